"""A feasible timetable for a track plan that has none."""

import random
from collections.abc import Iterator
from itertools import cycle, islice, product

from ditto_gym.errors import InputError
from ditto_gym.interlocking.faults import check_gradients
from ditto_gym.interlocking.itinerary import Itineraries
from ditto_gym.model import Call, Disturbances, Scenario, Train
from ditto_gym.planning.insertion import insert_paths

START_S = 7 * 3600
PERIOD_S = 3600
_STOCK = ("emu-100", "dmu-90", "dmu-75")
"""The longest first."""
_DWELL_S = 60
_TURNING_S = 300


def with_traffic(scenario: Scenario, num_trains: int = 12, seed: int = 0) -> Scenario:
    """Up to so many trains in an hour, free of conflict at both levels, with late entries and long dwells.

    Trains run between the ends of the plan. They call at the stations on their way, run through, or turn at a terminus.
    """
    journeys = list(_Journeys(scenario).all())
    if not journeys:
        remedy = "Check that it has two ends, or an end and a station, with signals that allow the run."
        raise InputError("no train can run on this track plan", remedy=remedy)
    random.Random(seed).shuffle(journeys)
    requests = [
        journey.shifted(START_S + 60 * (number * PERIOD_S // num_trains // 60), f"T{number + 1:02}")
        for number, journey in enumerate(islice(cycle(journeys), num_trains))
    ]
    delays = Disturbances(late_entry={"probability": 0.35}, long_dwell={"probability": 0.1, "scale_s": 80})
    return insert_paths(scenario, requests).scenario.replace(disturbances=delays)


class _Journeys:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.plan, self.finder = scenario, scenario.plan, Itineraries(scenario)
        self.stations = {
            track.section: place.name for place in self.plan.locations for track in place.tracks if track.platform_m
        }

    def all(self) -> Iterator[Train]:
        open_ends, buffered = self._ends()
        through = self._through(open_ends) or self._through(open_ends + buffered)
        unserved = dict.fromkeys(self.stations.values())
        for train in through:
            first, last = train.calls
            passed = (self.stations.get(move.section) for leg in self.finder.of(train).booked for move in leg.path)
            stops = [name for name in dict.fromkeys(passed) if name and name not in (first.at, last.at)]
            yield train
            if stops and (stopping := self._train(first.at, stops, last.at, _DWELL_S)):
                yield from (stopping, stopping)
                unserved = {name: None for name in unserved if name not in stops}
        for station in unserved:
            turning = (self._train(end, [station], end, _TURNING_S) for end in open_ends or buffered if end != station)
            yield from islice(filter(None, turning), 2)

    def _ends(self) -> tuple[list[str], list[str]]:
        """The locations at open ends, and those at buffer stops."""
        ends: dict[bool, dict[str, None]] = {False: {}, True: {}}
        for place in self.plan.locations:
            for joint in (end for track in place.tracks for end in self.plan.section[track.section].ends):
                if len(self.plan.joints[joint]) == 1:
                    ends[joint in self.plan.buffer_stops][place.name] = None
        return list(ends[False]), list(ends[True])

    def _through(self, ends: list[str]) -> list[Train]:
        return [train for a, b in product(ends, ends) if a != b and (train := self._train(a, [], b, 0))]

    def _train(self, origin: str, stops: list[str], destination: str, dwell_s: int) -> Train | None:
        """The journey with the longest stock that can make it."""
        open_ends, _ = self._ends()
        first = Call(at=origin, passes=0) if origin in open_ends else Call(at=origin, depart=0, operational=True)
        last = Call(at=destination) if destination in open_ends else Call(at=destination, dwell_s=0, operational=True)
        calls = (first, *(Call(at=name, dwell_s=dwell_s) for name in stops), last)
        for stock in _STOCK:
            train = Train(name="T", stock=stock, category="commuter" if stops else "express", calls=calls)
            try:
                check_gradients(self.scenario, train, self.finder.of(train))
            except InputError:
                continue
            return train
        return None
