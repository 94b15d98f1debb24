import csv
from pathlib import Path

import pytest

from ditto_gym import load_scenario, save_scenario
from ditto_gym.evaluation.plans import Benchmark
from ditto_gym.formats.text import read_model
from ditto_gym.interlocking.routes import control_table

CONFIG = """
scenarios: [four-stations-loops]
levels: [2, 3]
disturbances: [usual, severe]
episodes: 3
dispatchers: [fcfs, priority, {name: chance, runs: [random], episodes: 2, disturbances: [usual]}]
against: [fcfs, priority]
pairs: [[chance, fcfs]]
"""


def rows_of(path):
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def test_list(cli):
    result = cli("list", "--json").result
    assert result["scenarios"][0] == "ecml" and "fcfs" in result["dispatchers"]


def test_check_counts_a_line_and_finds_two_trains_booked_together(cli, tmp_path):
    (tmp_path / "line.yaml").write_text("""
        format: 1
        corridor: {tracks: one-way, stations: [{name: A, km: 0}, {name: B, km: 9}]}
        trains: [{name: T, stock: dmu-75, count: 2, every_s: 10, calls: [{at: A, depart: "8:00"}, {at: B}]}]
    """)
    result = cli("check", tmp_path / "line.yaml", "--json").result
    assert (result["trains"], result["points"]) == (2, 0)
    assert result["timetable_conflicts"] >= 1
    assert "T-2" in cli("check", tmp_path / "line.yaml").out


def test_simulate_writes_tables_that_agree(cli, tmp_path):
    ran = cli("simulate", "four-stations-fast", "--no-delays", "--days", 2, "--out", tmp_path, "--json")
    assert (ran.status, ran.result["violations"], ran.result["trains_finished"]) == (0, 0, 16)
    events, occupancy, seconds = (rows_of(tmp_path / f"{name}.csv") for name in ("events", "occupancy", "trajectories"))
    assert ", ".join(events[0]) == "train, location, scheduled_arrival_s, arrival_s, scheduled_departure_s, departure_s"
    assert ", ".join(occupancy[0]) == "train, section, enter_s, leave_s"
    assert ", ".join(seconds[0]) == "time_s, train, section, offset_m, distance_m, speed_mps, authority_m"
    assert [event["location"] for event in events if event["train"] == "F-2"] == list("ABCD")
    held = {(row["train"], row["section"]): (float(row["enter_s"]), float(row["leave_s"])) for row in occupancy}
    for row in seconds:
        enter_s, leave_s = held[row["train"], row["section"]]
        assert enter_s <= float(row["time_s"]) <= leave_s
    assert {row["count"] for row in rows_of(tmp_path / "statistics" / "links.csv")} == {"32"}
    assert {path.name for path in tmp_path.iterdir()} >= {
        "replay.html",
        "stairway.png",
        "speed.png",
        "time-distance.png",
    }


def test_an_unsafe_table_is_refused_or_shown_to_go_wrong(cli, tmp_path):
    sound = load_scenario("four-stations-loops")
    route = next(route for route in control_table(sound.plan) if route.normal)
    row = {"name": "wrong", "entry": route.entry, "exit": route.exit, "normal": (), "reverse": route.normal}
    save_scenario(sound.replace(routes=[row]), tmp_path / "wrong.yaml")
    words = ("simulate", tmp_path / "wrong.yaml", "--out", tmp_path)
    assert "--allow-unsafe" in cli(*words).err
    ran = cli(*words, "--allow-unsafe", "--json")
    assert ran.status == 1 and ran.result["violations"] == len(ran.result["findings"]) > 0


def test_a_benchmark_file_and_its_report(cli, tmp_path):
    (tmp_path / "plan.yaml").write_text(CONFIG)
    words = ("benchmark", "--config", tmp_path / "plan.yaml", "--level", 3, "--workers", 1, "--out", tmp_path)
    ran = cli(*words, "--json")
    assert [(row["disturbances"], row["dispatcher"], len(row["costs"])) for row in ran.result["results"]] == [
        ("usual", "fcfs", 3),
        ("usual", "priority", 3),
        ("usual", "chance", 2),
        ("severe", "fcfs", 3),
        ("severe", "priority", 3),
    ]
    assert "| four-stations-loops, L3 |" in (tmp_path / "headline.md").read_text()
    assert "chance against fcfs" in cli("report", tmp_path).out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["benchmark", "ecmll"], "Did you mean 'ecml'"),
        (["benchmark", "single-track", "--dispatchers", "fcfs,fcsf"], "Did you mean 'fcfs'"),
        (["benchmark", "single-track", "--level", "2,4"], "levels"),
        (["benchmark", "single-track", "--driver", "nobody"], "nobody"),
        (["benchmark"], "no scenario"),
        (["simulate", "four-stations-fast", "--train", "F-99"], "no train 'F-99'"),
        (["simulate", "four-stations-fast", "--dispatcher", "operator:truediv"], "failed on seed 0"),
    ],
)
def test_bad_input_writes_nothing(cli, tmp_path, words, cause):
    ran = cli(*words, "--out", tmp_path / "out")
    assert (ran.status, cause in ran.err, "Traceback" in ran.err) == (2, True, False)
    assert not (tmp_path / "out").exists()


def test_the_published_benchmarks_use_unseen_seeds():
    plans = [read_model(path, Benchmark) for path in (Path(__file__).parents[2] / "configs").glob("benchmark*.yaml")]
    assert plans and all(plan.seed >= 1_000_000 for plan in plans)
