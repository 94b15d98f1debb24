"""libsumo on the line of `four-stations-fast`. Prints one JSON line, and opens no socket.

16 trains (250 m, 200 km/h, 1 m/s² either way) leave from rest every 180 s and stop for 60 s at km 20 and km 40.
Only `simulationStep` is timed, with no state read: CPU time, best of three.
"""

import json
import os
import subprocess
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import libsumo
import sumo

BIN = Path(sumo.SUMO_HOME) / "bin"
TRAINS, HEADWAY_S, LINE_M, SPEED_MPS = 16, 180, 60_000, 200 / 3.6
# 100 kN on 100 t, with no resistance.
STOCK = (
    f'<vType id="t" vClass="rail" length="250" maxSpeed="{SPEED_MPS}" accel="1.0" decel="1.0" speedFactor="1" '
    'speedDev="0" carFollowModel="Rail" trainType="custom" mass="100000" massFactor="1" speedTable="0 60" '
    'tractionTable="100 100" resistanceTable="0 0"/>'
)
LAYOUTS = {
    "fixed_block": (1000, []),
    "moving_block": (1000, ["--railsignal-moving-block"]),
    "moving_block_long_edges": (20_000, ["--railsignal-moving-block"]),
}


def build(folder: Path, edge_m: int) -> list[str]:
    """Write the line and its trains, and return the command that runs them."""
    count = LINE_M // edge_m
    kinds = ["dead_end", *["rail_signal"] * (count - 1), "dead_end"]
    nodes = "".join(f'<node id="n{i}" x="{i * edge_m}" y="0" type="{kind}"/>' for i, kind in enumerate(kinds))
    edges = "".join(
        f'<edge id="e{i}" from="n{i}" to="n{i + 1}" speed="{SPEED_MPS}" allow="rail"/>' for i in range(count)
    )
    (folder / "line.nod.xml").write_text(f"<nodes>{nodes}</nodes>")
    (folder / "line.edg.xml").write_text(f"<edges>{edges}</edges>")
    convert = "-n line.nod.xml -e line.edg.xml -o line.net.xml --precision 4 --no-internal-links --xml-validation never"
    environment = os.environ | {"SUMO_HOME": sumo.SUMO_HOME}
    subprocess.run([BIN / "netconvert", *convert.split()], cwd=folder, env=environment, check=True, capture_output=True)
    stops = "".join(
        f'<stop lane="e{m // edge_m - 1}_0" endPos="{edge_m - 10}" duration="60"/>' for m in (20_000, 40_000)
    )
    trains = "".join(
        f'<vehicle id="v{i}" type="t" route="r" depart="{i * HEADWAY_S}" departSpeed="0">{stops}</vehicle>'
        for i in range(TRAINS)
    )
    route = " ".join(f"e{i}" for i in range(count))
    (folder / "line.rou.xml").write_text(f'<routes>{STOCK}<route id="r" edges="{route}"/>{trains}</routes>')
    options = "--step-length 1 --no-step-log --duration-log.disable --time-to-teleport -1 --xml-validation never"
    options += " --xml-validation.net never --xml-validation.routes never"
    return [str(BIN / "sumo"), "-n", str(folder / "line.net.xml"), "-r", str(folder / "line.rou.xml"), *options.split()]


def survey(command: list[str]) -> tuple[int, int]:
    """An untimed run that checks the scenario, and counts its steps and train-seconds."""
    libsumo.start(command)
    steps = train_seconds = stops = arrivals = collisions = 0
    while libsumo.simulation.getMinExpectedNumber():
        libsumo.simulationStep()
        steps += 1
        train_seconds += libsumo.vehicle.getIDCount()
        stops += libsumo.simulation.getStopStartingVehiclesNumber()
        arrivals += libsumo.simulation.getArrivedNumber()
        collisions += libsumo.simulation.getCollidingVehiclesNumber()
    libsumo.close()
    assert (arrivals, stops, collisions) == (TRAINS, 2 * TRAINS, 0)
    return steps, train_seconds


def stepping_s(command: list[str], steps: int) -> float:
    libsumo.start(command)
    began = time.process_time()
    for _ in range(steps):
        libsumo.simulationStep()
    taken_s = time.process_time() - began
    libsumo.close()
    return taken_s


if __name__ == "__main__":
    result = {"version": version("eclipse-sumo")}
    with tempfile.TemporaryDirectory() as scratch:
        for name, (edge_m, extra) in LAYOUTS.items():
            command = build(Path(scratch).resolve(), edge_m) + extra
            steps, train_seconds = survey(command)
            result[name] = train_seconds / min(stepping_s(command, steps) for _ in range(3))
    print(json.dumps(result))
