"""Files that a release wrote or read. They never change, and every later release must open them."""

import json
from pathlib import Path

import ditto_gym
from ditto_agents.driver import Driver, drive
from ditto_agents.settings import Settings
from ditto_gym.envs.drive import DriveEnv
from ditto_gym.formats.text import read_model

SAMPLES = Path(__file__).parent / "samples"


def test_a_scenario_of_format_1():
    scenario = ditto_gym.load_scenario(SAMPLES / "scenario-1" / "scenario.yaml")
    assert [(train.name, train.entry_s) for train in scenario.timetable] == [
        ("E-1", 28800),
        ("W", 28890),
        ("E-2", 30000),
    ]
    assert (scenario.signalling.margin_m, scenario.disturbances.incidents[0].duration_s) == (150, 90)
    assert ditto_gym.simulate(scenario, "fcfs").metrics["trains_finished"] == 3


def test_a_training_run_of_format_1():
    run = SAMPLES / "training-1"
    recorded = json.loads((run / "run.json").read_text())["settings"]
    assert Settings(**recorded) == read_model(run / "settings.yaml", Settings)
    results = ditto_gym.evaluate("four-stations-loops", {"fcfs": "fcfs", "run": run}, level=3, episodes=10)
    assert results.row("run").change.high < 0


def test_a_driver_of_format_1():
    env = DriveEnv("line90")
    trained, flat_out = drive(env, Driver(SAMPLES / "driver-1").act, 0), drive(env, lambda seen: [1.0], 0)
    assert trained["finished"]
    assert trained["energy_kwh"] < 0.8 * flat_out["energy_kwh"]


def test_settings_files_of_format_1(cli, tmp_path):
    folder = SAMPLES / "settings-1"
    ranked = cli("benchmark", "--config", folder / "benchmark.yaml", "--out", tmp_path, "--json").result["results"]
    assert [(row["dispatcher"], len(row["costs"])) for row in ranked] == [("fcfs", 3), ("rules", 2)]
    words = ["timetable", "four-stations", "--config", folder / "timetable.yaml", "--out", tmp_path / "planned.yaml"]
    assert cli(*words, "--json").result["method"] == "m1"
