"""The examples in the manual do what it says."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml

import ditto_gym

PAGE = (Path(__file__).parents[2] / "docs" / "agents-and-drivers.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def days():
    names = {}
    for code in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(code, names)
    for model in names["days"].values():
        assert model.audit() == [] and model.metrics()["trains_finished"] == 16
    return {name: model.recording() for name, model in names["days"].items()}


def test_a_train_agent_changes_how_trains_are_driven(days):
    samples = days["Gentle"].samples
    assert np.diff(samples[samples["train"] == 0]["speed_mps"]).max() == pytest.approx(0.3)


def test_a_radio_block_centre_changes_how_far_authority_is_given(days):
    samples = days["ShortSighted"].samples
    assert samples["authority_m"].max() == pytest.approx(800)
    # A second's running and the braking distance fill it: v + v²/2 = 800.
    assert samples["speed_mps"].max() == pytest.approx(39.0, abs=0.1)


def test_a_control_centre_changes_who_goes_first(days):
    def express_exits_s(recording):
        exits = recording.events[recording.events["call"] == 3]
        return exits["arrival_s"][[train.category == "express" for train in recording.scenario.timetable]]

    usual = ditto_gym.simulate("four-stations-loops", level=3).recording
    assert express_exits_s(days["ExpressFirst"]).mean() < express_exits_s(usual).mean() - 60


def test_the_drivers_in_the_manual_are_valid():
    [text] = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
    scenario = ditto_gym.load_scenario("four-stations").replace(**yaml.safe_load(text))
    assert (scenario.drivers["fast"].gipps, scenario.drivers["slow"].gap_m) == (True, 100)
