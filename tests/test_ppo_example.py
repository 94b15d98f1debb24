import runpy
from pathlib import Path

import pytest

import ditto_gym


def test_the_example_learns_to_beat_chance():
    pytest.importorskip("torch").set_num_threads(1)
    example = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "ppo.py"))
    policies = {f"after {updates}": example["train"]("four-stations-loops", updates) for updates in (0, 5)}
    results = ditto_gym.evaluate("four-stations-loops", {"random": "random"} | policies, episodes=30)
    assert results.row("after 5").verdict == "better"
    assert results.row("after 5").mean("cost") < results.row("after 0").mean("cost")
