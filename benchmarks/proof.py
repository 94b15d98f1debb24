"""CPU time to prove each built-in scenario, and a generated station larger than Newark, at both levels.

Further arguments are railML files, which are proved without trains and with.
"""

import sys
import time

from common import publish_table

from ditto_gym import Scenario, load_scenario, verify
from ditto_gym.formats.railml import read_railml
from ditto_gym.interlocking.routes import control_table
from ditto_gym.planning.station_traffic import with_traffic
from ditto_gym.scenarios import built_in_names


def station() -> Scenario:
    """Newark has 22 points and 34 signals. No signal here is set back, so every route has an overlap to protect."""
    stations = [{"name": "A", "km": 0}, {"name": "B", "km": 5, "tracks": 6}, {"name": "C", "km": 10}]
    plan = Scenario(corridor={"tracks": "quadruple", "block_m": 1500, "stations": stations}).plan
    return Scenario(name="station", network=plan.replace(signals=[s.replace(setback_m=0) for s in plan.signals]))


def main() -> None:
    cases = [(load_scenario(name), False) for name in built_in_names()] + [(station(), False), (station(), True)]
    for plan in (read_railml(file).scenario for file in sys.argv[1:]):
        cases += [(plan, False), (with_traffic(plan).replace(name=f"{plan.name}, with trains"), False)]
    rows = []
    for scenario, whole in cases:
        start_s = time.process_time()
        verdict = verify(scenario, whole=whole)
        plan, cpu_s = scenario.plan, round(time.process_time() - start_s, 1)
        sizes = len(plan.points), len(plan.signals), len(control_table(plan, scenario.routes))
        rows.append([scenario.name + ", whole" * whole, *sizes, verdict.pieces, verdict.safe, cpu_s])
    publish_table("proof", ["plan", "points", "signals", "routes", "pieces", "safe", "CPU s"], rows)
    raise SystemExit(not all(row[-2] for row in rows))


if __name__ == "__main__":
    main()
