"""A day of CIF workings, put on a network whose locations are TIPLOCs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import chain, pairwise

from ditto_gym.errors import InputError
from ditto_gym.formats.cif.formations import category_of, runs_empty, stock_of
from ditto_gym.formats.cif.records import read_schedules
from ditto_gym.formats.cif.workings import Timing, Working, workings_on
from ditto_gym.formats.importing import DAY_S, Imported, Period, Skipped, check_count, listed, tallied, with_trains
from ditto_gym.formats.text import Readable
from ditto_gym.interlocking.faults import check_gradients
from ditto_gym.interlocking.itinerary import Itineraries, Itinerary
from ditto_gym.model import Call, Scenario, Stock, Train
from ditto_gym.model.base import format_clock

AWAY_TIMING_POINTS = 3
"""A train with so many unknown timing points in a row, and none at a station between, has gone another way."""


def read_cif(
    files: Sequence[Readable],
    network: Scenario,
    day: date,
    period: Period = Period(),
    *,
    overnight: bool = False,
    edge_trains: bool = False,
) -> Imported:
    """The trains that start on the day. With `overnight`, also the day before's trains from midnight on."""
    days = [day, day - timedelta(1)] if overnight and day > date.min else [day]
    today, *before = workings_on(days, read_schedules(files), network.plan.location)
    touching = [(working, cancelled) for working, cancelled in today if working.timings]
    touching += [(late, cancelled) for w, cancelled in chain(*before) if (late := _after_midnight(w)).timings]
    check_count(len(touching), str(files[0]))
    stock = dict(map(stock_of, {w.status + w.formation: w for w, _ in touching if w.is_train}.values()))
    own_stock = {name: item for name, item in stock.items() if name not in network.fleet}
    placer = _Placer(with_trains(network, (), own_stock), period, edge_trains)
    for working, cancelled in touching:
        placer.add(working, cancelled)
    running = [working for working, cancelled in today if working.is_train and not cancelled]
    counts = {"trains_running": len(running), "trains_elsewhere": sum(not working.timings for working in running)}
    used = Counter(train.stock for train in placer.trains)
    scenario = with_trains(
        network,
        placer.trains,
        {name: item for name, item in own_stock.items() if name in used},
        name=f"{network.name[:180]}-{day}",
        description=f"The CIF timetable of {day} on {network.name}",
    )
    typical = "Typical rolling stock stands in, chosen by power type and speed: "
    notes = [typical + listed(f"{count} {name}" for name, count in used.most_common())] if used else []
    return Imported(scenario, counts, sorted(placer.skipped), notes + tallied(placer.notes))


def _after_midnight(working: Working) -> Working:
    timings = []
    for timing in working.timings:
        times = (timing.arrive, timing.depart, timing.passes)
        arrive, depart, passes = (None if t is None or t < DAY_S else t - DAY_S for t in times)
        if (moved := timing._replace(arrive=arrive, depart=depart, passes=passes)).times:
            timings.append(moved)
    return working._replace(uid=f"{working.uid}-overnight", timings=tuple(timings))


def _unreached(fault: InputError) -> int:
    """The call that no route leads to, or 0 if the fault is another."""
    return int(str(fault.key).partition(".")[2]) if fault.cause.startswith("no route") else 0


class _Placer:
    def __init__(self, scenario: Scenario, period: Period, edge_trains: bool) -> None:
        self.scenario, self.period, self.edge_trains = scenario, period, edge_trains
        self.itineraries = Itineraries(scenario)
        self.locations = scenario.plan.location
        self.stations = [place for place in self.locations.values() if any(t.platform_m for t in place.tracks)]
        self.lines = {section.line for section in scenario.plan.sections if section.line}
        self.trains: list[Train] = []
        self.skipped: list[Skipped] = []
        self.notes: Counter[str] = Counter()
        self._checked: set[Itinerary] = set()

    def add(self, working: Working, cancelled: bool) -> None:
        if reason := self._objection(working, cancelled):
            self.skipped.append(Skipped(working.name, reason))
            return
        pending, count = list(self._visits(working.timings)), 0
        while pending:
            timings = pending.pop(0)
            name = working.name + (f"-part{count + 1}" if count else "")
            if reason := self._objection_to(timings):
                self.skipped.append(Skipped(name, reason))
                continue
            notes: list[str] = []
            train = self._train(name, working, timings, notes)
            if (fault := self._fault(train)) is None:
                self.trains.append(train)
                self.notes.update(notes)
                count += 1
            elif not (cut := _unreached(fault)):
                self.skipped.append(Skipped(name, fault.cause))
            elif (stray := self._stray(train, cut)) is not None:
                self.notes[f"{timings[stray].at} lies off the way of a train that passes it, and is left out"] += 1
                pending.insert(0, [*timings[:stray], *timings[stray + 1 :]])
            else:
                self.notes[f"No route leads from {timings[cut - 1].at} to {timings[cut].at}: trains are cut there"] += 1
                pending[:0] = [timings[:cut], timings[cut:]]

    def _stray(self, train: Train, cut: int) -> int | None:
        """A passing time, at the break in the train's way, without which it gets further."""
        calls = train.calls
        for index in (cut - 1, cut) if calls[cut - 1].at != calls[cut].at else ():
            if 0 < index < len(calls) - 1 and not calls[index].stops:
                fault = self._fault(train.replace(calls=calls[:index] + calls[index + 1 :]))
                if fault is None or _unreached(fault) > index:
                    return index
        return None

    def _objection(self, working: Working, cancelled: bool) -> str | None:
        if cancelled:
            return "it is cancelled on this day"
        if not working.is_train:
            return "it is a bus or a ship"
        times = [time_s for timing in working.timings for time_s in timing.times]
        if any(later_s - time_s > DAY_S * 3 / 4 for time_s, later_s in pairwise(times)) or times[-1] > 7 * DAY_S:
            return "its times run backwards"
        return None

    def _objection_to(self, timings: Sequence[Timing]) -> str | None:
        places = dict.fromkeys(timing.at for timing in timings)
        if len(places) < 2:
            return f"it is timed on the network only at {timings[0].at}"
        if timings[0].depart is None and timings[0].passes is None:
            return f"it has no time of departure from {timings[0].at}"
        if not self.period.holds(entry_s := timings[0].times[-1]):
            return f"it enters at {format_clock(entry_s)}, outside the period"
        clips = len(places) == 2 <= len(self.stations) and sum(station.name in places for station in self.stations) < 2
        if clips and not self.edge_trains:
            return f"it only clips the network, from {' to '.join(places)}; --edge-trains keeps it"
        return None

    def _visits(self, timings: Sequence[Timing]) -> Iterator[Sequence[Timing]]:
        """The journey, cut wherever it leaves the network to come back later."""
        start = 0
        for index, (last, timing) in enumerate(pairwise(timings), 1):
            if timing.num_unknown_before >= AWAY_TIMING_POINTS and self._station_between(last.at, timing.at):
                self.notes[f"Trains leave the network at {last.at} and come back at {timing.at}"] += 1
                yield timings[start:index]
                start = index
        yield timings[start:]

    def _station_between(self, a: str, b: str) -> bool:
        low_km, high_km = sorted(self.locations[name].km or 0.0 for name in (a, b))
        return any(low_km < (station.km or 0.0) < high_km for station in self.stations)

    def _train(self, name: str, working: Working, timings: Sequence[Timing], notes: list[str]) -> Train:
        category, stock = category_of(working), stock_of(working)[0]
        passengers = category != "freight" and not runs_empty(working)
        onward = [
            next((line for line in (timing.line, following.path) if line in self.lines), None)
            for timing, following in pairwise(timings)
        ]
        calls = tuple(
            self._call(timing, line, self.scenario.fleet[stock], passengers, notes)
            for timing, line in zip(timings, [*onward, None], strict=True)
        )
        weight = 1.0 if runs_empty(working) else None
        return Train(name=name, stock=stock, category=category, weight=weight, calls=calls)

    def _call(self, timing: Timing, line: str | None, stock: Stock, passengers: bool, notes: list[str]) -> Call:
        tracks = {track.name: track.platform_m for track in self.locations[timing.at].tracks}
        names = (timing.platform, timing.platform.lstrip("0").rstrip("ABCabc"))
        platform = next((name for name in names if name in tracks), None)
        stops = timing.passes is None
        boards = stops and passengers and timing.passengers
        if timing.platform and (platform is None or (boards and not tracks[platform])):
            notes.append(f"{timing.at} has no platform {timing.platform}, so any is used")
            platform = None
        if boards and (tracks[platform] if platform else max(tracks.values())) < stock.length_m:
            place = f"platform {platform} of {timing.at}" if platform else timing.at
            notes.append(f"The stand-in train is too long for {place}, so the stop is marked as operational")
            boards = False
        times = {"arrive": timing.arrive, "depart": timing.depart, "pass": timing.passes}
        call = {"at": timing.at, **times, "platform": platform, "line": line, "operational": stops and not boards}
        return Call.model_validate(call)

    def _fault(self, train: Train) -> InputError | None:
        try:
            itinerary = self.itineraries.of(train)
            if itinerary not in self._checked:
                check_gradients(self.scenario, train, itinerary)
                self._checked.add(itinerary)
        except InputError as error:
            return error
        return None
