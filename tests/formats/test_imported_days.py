"""Imported railways run: on time when nothing goes wrong, and safely whatever the dispatcher does."""

from datetime import date

import gymnasium as gym
import numpy as np
import pytest

from ditto_gym import load_scenario
from ditto_gym.engine.recording import alone
from ditto_gym.evaluation.audit import audit
from ditto_gym.evaluation.dispatchers import make_dispatcher
from ditto_gym.formats.cif import read_cif
from ditto_gym.formats.gtfs import read_gtfs
from ditto_gym.formats.importing import Period
from ditto_gym.formats.inference import Choices
from ditto_gym.formats.sheets import read_onto_network
from ditto_gym.formats.trackula import read_trackula
from formats.samples import SCENARIO, TIMETABLE, TRACKULA, feed, write_feed


def play(scenario, level, name, delays):
    env = gym.make(f"DittoGym/Level{level}-v0", scenario=scenario, delays=delays).unwrapped
    observation, info = env.reset(seed=0)
    dispatcher = make_dispatcher(name)
    getattr(dispatcher, "start", id)(env)
    while "metrics" not in info:
        observation, *_, info = env.step(dispatcher.act(observation, env.action_masks()))
    assert audit(env.simulation.recording()) == []
    assert info["metrics"]["trains_finished"] == len(scenario.timetable)
    return info["metrics"]


PUBLIC = {
    "ecml": lambda data: read_cif([data / "cif/atoc-2020-03-20.zip"], load_scenario("ecml"), date(2020, 3, 21)),
    "caltrain": lambda data: read_gtfs(data / "gtfs/caltrain.zip", date(2017, 10, 4)),
    "bart": lambda data: read_gtfs(data / "gtfs/bart.zip", date(2018, 6, 6), Period(7 * 3600, 9 * 3600)),
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_timetable_runs_to_time_at_both_levels(public_data, name):
    scenario = PUBLIC[name](public_data).scenario
    assert min(play(scenario, level, "fcfs", delays=False)["ppm"] for level in (2, 3)) >= 0.9


@pytest.mark.parametrize("way", [1, -1])
def test_least_running_times_on_the_east_coast_are_near_the_real_ones(way):
    first, *others = ["RTFD", "NEWANG", "GTHM", "PBRO", "HNTNGDN"][::way]
    start, end = ["PBRO", "HNTNGDN"][::way]
    trains = [
        {"name": "a", "stock": "express-125", "calls": [{"at": first, "pass": 0}, *({"at": at} for at in others)]},
        {"name": "b", "stock": "emu-100", "calls": [{"at": start, "depart": 60}, {"at": end, "dwell_s": 60}]},
    ]
    events = alone(load_scenario("ecml").replace(trains=trains), flat_out=True).events
    minutes = np.delete(events.arrival_s[1:] - events.departure_s[:-1], 4) / 60
    shares = minutes / [*[9.5, 7.5, 14, 9][::way], 14]
    assert 0.85 <= shares.min() <= shares.max() <= 1.05, shares


@pytest.mark.parametrize("tracks", [1, 2])
def test_an_inferred_triangle_is_safe_under_a_random_dispatcher(tmp_path, tracks):
    places = {"W": (-6, 0), "A": (-2, 0), "B": (2, 0), "E": (6, 0), "C": (0, 2), "N": (0, 6)}
    trips = {"1": "W 08:00 A 08:04 B 08:08 E 08:12", "2": "N 08:00 C 08:04 A 08:08 W 08:12"}
    trips |= {"3": "E 08:00 B 08:04 C 08:08 N 08:12", "4": "W 08:03 A 08:08 W 08:13"}
    folder = write_feed(tmp_path / "feed", feed(places, trips))
    scenario = read_gtfs(folder, date(2024, 5, 1), Period(), Choices(tracks)).scenario
    assert not any(play(scenario, level, "random", delays=True)["deadlock"] for level in (2, 3))


def test_a_trackula_network_runs(write):
    table = TIMETABLE.replace("Zürich", "1").replace("Besançon", "2").replace("Málaga", "4").replace("er,1", "er,")
    scenario = read_onto_network(write(table, "trains.csv"), read_trackula(write(TRACKULA)).scenario).scenario
    assert play(scenario, 2, "fcfs", delays=False)["ppm"] == 1


def test_a_running_time_that_cannot_be_made_is_warned_of_once_with_its_line(write, caplog):
    gym.make("DittoGym/Level2-v0", scenario=write(SCENARIO, "easy.yaml"))
    assert not caplog.messages
    scenario = load_scenario(write(SCENARIO.replace("08:23", "08:16"), "tight.yaml"))
    gym.make("DittoGym/Level2-v0", scenario=scenario)
    gym.make_vec("DittoGym/Level3-v0", num_envs=1, scenario=scenario)
    (message,) = caplog.messages
    assert "tight.yaml, line 15, trains.0.calls.2: train early cannot make its running time to Málaga" in message
