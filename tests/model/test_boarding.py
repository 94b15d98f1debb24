import pytest

from ditto_gym.model import Boarding, Train
from ditto_gym.model.boarding import passenger_queues


def test_dwell_follows_the_passengers_who_have_gathered():
    boarding = Boarding(door_s=8, alighting_s=12, slower_s=2, faster_s=1, faster_share=0.25)
    # 40 passengers in 10 minutes: 30 at 2 s and 10 at 1 s.
    assert boarding.dwell_s(240, 600) == pytest.approx(8 + 12 + 60 + 10)


def test_passengers_queue_by_station_and_next_stop():
    start, stop = {"at": "A", "depart": 0}, {"at": "B", "boarding_per_hour": 60}
    trains = [
        Train(name="slow", stock="s", calls=[start, stop, {"at": "C"}]),
        Train(name="fast", stock="s", calls=[start, {"at": "B"}, {"at": "C"}]),
        Train(name="goods", stock="s", category="freight", calls=[start, stop, {"at": "C"}]),
    ]
    assert passenger_queues(trains) == {("A", "B"): [(0, 0)], ("B", "C"): [(0, 1)], ("A", "C"): [(1, 0)]}
