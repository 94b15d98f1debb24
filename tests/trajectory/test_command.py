"""`ditto-gym trajectory` and the files that it reads."""

import json

import numpy as np
import pytest

from ditto_baselines.trajectory.cases import LINE80, line90
from ditto_gym import InputError
from ditto_gym.scenarios.lines import load_line, load_stock

TABLE = "start_km,end_km,speed_limit_kmh,gradient_permille\n"
TRACK = {
    "stops": {"unit": "km", "values": [0, 1, 2]},
    "speed limits": {"units": {"position": "m", "velocity": "m/s"}, "values": [[0, 20], [1500, 10]]},
    "curvatures": {
        "units": {"position": "m", "radius at start": "m", "radius at end": "m"},
        "values": [[0, "infinity", "infinity"], [400, "infinity", 705], [600, -705, -705], [800, 280, 280]],
    },
}
A_TO_B = ("trajectory", "line90", "--stock", "line90-fast", "--to-m", 30_000, "--point-mass", "--json")


def written(folder, name, content):
    (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return folder / name


def test_the_profile_is_written(cli, tmp_path):
    run = cli(*A_TO_B, "--time-s", 840, "--out", tmp_path)
    assert run.status == 0
    assert run.result["traction_j_per_kg"] == pytest.approx(4747.1, rel=0.001)
    profile = np.genfromtxt(tmp_path / "trajectory.csv", delimiter=",", names=True)
    work_kwh = np.maximum(profile["force_kn"][:-1], 0) @ np.diff(profile["position_m"]) / 3600
    assert work_kwh == pytest.approx(run.result["energy_kwh"])
    assert (profile["speed_mps"] <= profile["limit_mps"] + 1e-5).all()
    assert (tmp_path / "trajectory.png").read_bytes().startswith(b"\x89PNG")


def test_a_short_budget_is_answered_with_the_least_time(cli, tmp_path):
    run = cli(*A_TO_B, "--time-s", 600, "--out", tmp_path)
    assert run.status == 1
    assert run.result["running_time_s"] == run.result["minimum_time_s"] == pytest.approx(742.5, abs=0.2)


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        (("--initial-speed-mps", 40), 1, "100.0 km/h at most"),
        (("--time-s", "nan"), 2, "not a time budget"),
        (("--time-s", 900, "--method", "method3"), 2, "no method"),
        (("--stock", "line90-fest"), 2, "Did you mean 'line90-fast'"),
    ],
)
def test_refusals(cli, tmp_path, words, status, text):
    run = cli(*A_TO_B, *words, "--out", tmp_path)
    assert run.status == status
    assert text in run.out + run.err


def test_the_built_in_lines_are_the_papers(public_data):
    for ours, name in ((line90(), "line90"), (LINE80, "line80")):
        theirs = load_line(public_data / f"lines/{name}.csv")
        for key in ("edges_m", "speed_kmh", "gradient_permille"):
            assert getattr(ours, key) == pytest.approx(getattr(theirs, key))


def test_a_table_in_metres_and_any_order(tmp_path):
    text = "From (m);To (m);Speed (km/h);Gradient (permille);Radius m\n500;900;80;-2,5;705\n0;500;60;1;\n"
    line = load_line(written(tmp_path, "line.csv", text))
    assert (line.edges_m.tolist(), line.speed_kmh.tolist()) == ([0, 500, 900], [60, 80])
    assert line.climb_permille([100, 600]) == pytest.approx([1, -1.5])


def test_a_track_with_curves_and_other_units(tmp_path):
    line = load_line(written(tmp_path, "track.json", TRACK))
    assert line.stops_m == (0, 1000, 2000)
    assert line.speed_kmh[line.stretch_at([100, 1600])] == pytest.approx([72, 36])
    assert line.climb_permille([100, 700, 900]) == pytest.approx([0, 1, 2])
    assert line.climb_permille(500) == pytest.approx(650 / (1410 - 55))
    with pytest.warns(UserWarning, match="Did you mean 'gradients'"):
        load_line(written(tmp_path, "track.json", TRACK | {"gradient": {}}))


def test_a_ttobench_train(public_data):
    stock = load_stock(public_data / "ttobench/NL_Intercity_VIRM6.json")
    assert stock.inertia_kg == pytest.approx(391_000 * 1.06)
    assert stock.traction_n([1, 30]) == pytest.approx([213_900, 2_157_000 / 30])
    assert stock.regenerative_n([1, 30]) == pytest.approx([142_500, 3_616_000 / 30])
    assert stock.braking_n(20) == pytest.approx(0.66 * 391_000 * 1.06)
    assert stock.resistance_n(10) == pytest.approx(5854 + 20.6 * 36 + 36**2)
    assert (stock.efficiency, stock.regeneration) == pytest.approx((0.875, 0.7))


def test_a_train_with_only_a_regenerative_brake(tmp_path):
    values = {"mass": (100, "t"), "max speed": (40, "m/s"), "max traction force": (1e5, "N")}
    values |= {"max reg braking force": (-100, "kN"), "max reg braking power": (1, "MW")}
    train = {key: {"value": value, "unit": unit} for key, (value, unit) in values.items()}
    stock = load_stock(written(tmp_path, "train.json", train))
    assert stock.braking_n([5, 20, 40]) == pytest.approx([1e5, 5e4, 2.5e4], rel=0.001)


@pytest.mark.parametrize(
    ("load", "name", "content", "message"),
    [
        (load_line, "a.csv", TABLE + "0,1,80,0\n1.5,2,80,0\n", "line 3, start_km: the stretch starts 500 m after"),
        (load_line, "a.csv", TABLE + "0,1,0,0\n", "line 2, speed_limit_kmh: 0 is out of range"),
        (load_line, "a.csv", TABLE, "no rows"),
        (load_line, "a.json", TRACK | {"stops": {"unit": "mi", "values": [0, 1]}}, "stops.unit: 'mi' is not a known"),
        (load_line, "a.json", TRACK | {"stops": {"unit": "m", "values": [0, 9, 5]}}, "stops.values.2: .* do not rise"),
        (load_line, "a.json", [1], "a.json"),
        (load_stock, "a.json", {"mass": {"unit": "t", "value": 9}}, "no 'max speed'"),
        (load_stock, "a.json", {"mass": 9}, "mass: 9 is not keys"),
        (load_stock, "a.yaml", "length_m: 100\nmax_speed_kph: 90\n", "line 2.*Did you mean 'max_speed_kmh'"),
    ],
)
def test_bad_files(tmp_path, load, name, content, message):
    with pytest.raises(InputError, match=message):
        load(written(tmp_path, name, content))
