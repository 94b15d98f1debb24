from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

from ditto_gym import load_scenario, save_scenario
from ditto_gym.evaluation.audit import audit
from ditto_gym.planning.conflicts import timetable_conflicts
from junction import junction

SAMPLES = Path(__file__).parents[1] / "formats" / "railml"


def test_a_safe_table_exits_with_0(cli):
    run = cli("verify", "swansea", "--level", 3, "--json")
    assert (run.status, run.result["safe"], run.result["counterexample"]) == (0, True, None)


def test_an_unsafe_table_exits_with_1_and_is_drawn(cli, tmp_path):
    save_scenario(junction(B1={"reverse": []}), tmp_path / "faulty.yaml")
    run = cli("verify", tmp_path / "faulty.yaml", "--out", tmp_path, "--json")
    found = run.result["counterexample"]
    assert (run.status, run.result["safe"], found["hazard"], found["section"]) == (1, False, "run-through", "P")
    assert found["steps"][-1] == "Train A runs into P."
    assert found["faulty_rows"][0]["route"] == "B1"
    assert Path(found["picture"]).read_bytes().startswith(b"\x89PNG")


def test_a_time_out_says_unknown(cli):
    run = cli("verify", "swansea", "--seconds", 0)
    assert run.status == 1
    assert run.out.startswith("Unknown")


def test_import_reports_the_counts_and_the_additions(cli, tmp_path):
    run = cli("import", "railml", SAMPLES / "loop-2.railml", "--out", tmp_path / "loop.yaml", "--json")
    assert [run.result[key] for key in ("points", "signals", "routes", "trains")] == [2, 2, 1, 0]
    assert all(note in (tmp_path / "loop.yaml").read_text(encoding="utf-8") for note in run.result["assumptions"])
    assert cli("verify", tmp_path / "loop.yaml").status == 0


def check_traffic(cli, file, out):
    """The timetable runs to time on a calm day, and a random dispatcher finishes a disturbed one with a clean audit."""
    assert cli("import", "railml", file, "--traffic", "--trains", 8, "--out", out, "--json").result["trains"] >= 6
    scenario, rng = load_scenario(out), np.random.default_rng(0)
    for level, delays in ((2, False), (2, True), (3, False), (3, True)):
        env, done = gym.make(f"DittoGym/Level{level}-v0", scenario=scenario, delays=delays), False
        _, info = env.reset(seed=0)
        while not done:
            _, _, done, _, info = env.step(rng.choice(np.flatnonzero(info["action_mask"])) if delays else 1)
        assert info["metrics"]["trains_finished"] == len(scenario.timetable)
        assert audit(env.unwrapped.simulation.recording()) == []
        assert delays or (info["metrics"]["knock_on_cost"] == 0 and not timetable_conflicts(scenario, level))


def test_traffic_turns_round_at_a_terminus(cli, tmp_path):
    check_traffic(cli, SAMPLES / "fork-3.railml", tmp_path / "fork.yaml")
    assert {call.at for call in load_scenario(tmp_path / "fork.yaml").trains[0].calls} >= {"west", "Quay"}


@pytest.mark.parametrize("name", ["holmlia", "asker-full", "Example_1"])
def test_real_stations_run_as_environments(cli, tmp_path, public_data, name):
    check_traffic(cli, public_data / "railml" / f"{name}.railml", tmp_path / "station.yaml")
