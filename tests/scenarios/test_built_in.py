from pathlib import Path

import pytest

from ditto_gym.engine.recording import alone
from ditto_gym.model import Train
from ditto_gym.planning.conflicts import timetable_conflicts
from ditto_gym.scenarios import load_scenario
from plain_line import play

EXAMPLE = Path(__file__).parents[2] / "configs" / "my-line.yaml"


@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize("name", ["ecml", "grantham", "single-track", EXAMPLE])
def test_a_planned_timetable_runs_to_time_when_nothing_goes_wrong(name, level):
    scenario = load_scenario(name)
    assert timetable_conflicts(scenario, level) == []
    assert play(scenario, level, delays=False).metrics()["cost"] == 0


@pytest.mark.parametrize("name", ["four-stations", "four-stations-loops", "four-stations-fast"])
def test_the_four_station_timetables_are_the_printed_ones(name):
    trains = load_scenario(name).timetable
    assert [train.entry_s - trains[0].entry_s for train in trains] == list(range(0, 16 * 180, 180))
    assert {tuple(call.least_dwell_s for call in train.calls[1:]) for train in trains} == {(60, 60, 0)}


def test_ecml_has_a_peak_of_all_kinds_of_train_at_peterborough():
    scenario = load_scenario("ecml")
    through = [
        scenario.timetable[event.train]
        for event in alone(scenario).events
        if scenario.timetable[event.train].calls[event.call].at == "PBRO" and 7 * 3600 <= event.departure_s < 9 * 3600
    ]
    assert 55 <= len(through) <= 60
    assert {train.category for train in through} == {"express", "regional", "commuter", "freight"}
    assert {track.name for track in scenario.plan.location["PBRO"].tracks} == {*"1234567", "DF", "GL"}


@pytest.mark.parametrize(
    ("name", "miles", "chains"),
    [
        ("HNTNGDN", 58, 70),
        ("PBRO", 76, 29),
        ("SOKEJN", 99, 60),
        ("GTHM", 105, 38),
        ("NEWANG", 120, 8),
        ("RTFD", 138, 49),
    ],
)
def test_ecml_has_the_printed_mileages(name, miles, chains):
    assert load_scenario("ecml").plan.location[name].km == pytest.approx((miles + chains / 80) * 1.609344, abs=0.001)


def least_minutes(stock, stations, **stop):
    first = {"at": stations[0], "depart" if stop else "pass": 0}
    train = Train(name="T", stock=stock, calls=[first, *({"at": at} | stop for at in stations[1:])])
    events = alone(load_scenario("ecml").replace(trains=(train,))).events
    return list((events.arrival_s[1:] - events.departure_s[:-1]) / 60)


@pytest.mark.parametrize("way", [1, -1])
def test_ecml_running_times_are_near_the_least_in_the_national_timetable(way):
    ours = least_minutes("express-125", ["RTFD", "NEWANG", "GTHM", "PBRO", "HNTNGDN"][::way])[::way]
    ours += least_minutes("emu-100", ["PBRO", "HNTNGDN"][::way], dwell_s=0)
    for minutes, real in zip(ours, [9.5, 7.5, 14, 9, 14], strict=True):
        assert 0.85 <= minutes / real <= 1.05
