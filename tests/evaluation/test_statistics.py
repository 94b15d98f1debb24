"""Three trains are booked from A at 0, 600 and 1,200 s, to stand at B for a minute, and to end 10 km on at C."""

from types import SimpleNamespace

import numpy as np
import pytest

from ditto_gym import service_statistics, simulate
from ditto_gym.evaluation.episodes import Day
from ditto_gym.model import Scenario

SCENARIO = Scenario(
    corridor={"tracks": "one-way", "stations": [{"name": name, "km": 5 * n} for n, name in enumerate("ABC")]},
    boarding={"door_s": 10, "alighting_s": 20, "slower_s": 1, "faster_share": 0, "headway_s": 300},
    trains=[
        {"name": "S", "stock": "dmu-75", "count": 3, "every_s": 600}
        | {"calls": [{"at": "A", "depart": 0}, {"at": "B", "boarding_per_hour": 360}, {"at": "C", "dwell_s": 0}]}
    ],
)
TIMES = ("scheduled_arrival_s", "arrival_s", "scheduled_departure_s", "departure_s")


def day(*late_s):
    """Each train loses its time between A and B."""
    events, samples = [], []
    for train, lost_s in enumerate(late_s):
        at = 600 * train
        events.append((train, 0, np.nan, np.nan, at, at))
        events.append((train, 1, at + 200, at + 200 + lost_s, at + 260, at + 260 + lost_s))
        events.append((train, 2, at + 500, at + 500 + lost_s, np.nan, np.nan))
        samples += [(train, 0), (train, 10_000)]
    recording = SimpleNamespace(
        scenario=SCENARIO,
        events=np.array(events, [("train", "i4"), ("call", "i4")] + [(name, "f8") for name in TIMES]),
        samples=np.array(samples, [("train", "i4"), ("distance_m", "f8")]),
    )
    return Day(0, {}, recording, [], b"", 0.0)


def test_one_day_by_hand():
    tables = service_statistics(day(0, 300, 0), interval_s=900)
    route = tables["routes"].set_index("route").loc["S"]
    assert (route["count"], route.mean_journey_s, route.std_journey_s) == pytest.approx((3, 600, 100 * 2**0.5))
    assert route.mean_speed_kmh == pytest.approx((72 + 45 + 72) / 3)
    assert tables["links"][["from", "to", "mean_running_s"]].values.tolist() == [["A", "B", 300], ["B", "C", 240]]
    assert tables["stops"][["location", "mean_dwell_s", "mean_delay_s"]].values.tolist() == [["B", 60, 100]]
    assert tables["throughput"].query("location == 'B'").trains_per_hour.tolist() == [4, 8]
    # Headways of 900 and 300 s: three passengers in four wait 450 s, and the fourth 150 s.
    at_b = tables["waiting"].set_index("location").loc["B"]
    assert (at_b.mean_wait_s, at_b.excess_wait_s, at_b.passengers) == (375, 75, 120)
    punctual = tables["punctuality"].set_index("route").loc["all"]
    assert (punctual.within_3_min, punctual.within_5_min) == (2 / 3, 1)


def test_spreads_by_train_run_over_days():
    tables = service_statistics([day(0, 300, 0), day(0, 100, np.nan)])
    assert tables["trains"][["count", "mean_delay_s", "std_delay_s"]].values.tolist() == [
        [2, 0, 0],
        [2, 200, 100],
        [1, 0, 0],
    ]
    assert tables["punctuality"].within_15_min.tolist() == [5 / 6, 5 / 6]


def test_a_late_train_finds_more_passengers_and_the_next_finds_fewer():
    late = SCENARIO.replace(disturbances={"incidents": [{"kind": "late_entry", "train": "S-2", "duration_s": 200}]})
    events = simulate(late).recording.events
    at_b = events[events["call"] == 1]
    gathered_s = np.array([300, *(at_b["arrival_s"][1:] - at_b["departure_s"][:-1])])
    assert gathered_s[1] > 700 > 400 > gathered_s[2]
    assert at_b["departure_s"] - at_b["arrival_s"] == pytest.approx(30 + gathered_s / 10, abs=1)
