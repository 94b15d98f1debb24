"""From a feed to a scenario."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

from ditto_gym.errors import InputError
from ditto_gym.formats.gtfs.distances import Course, measure_hops, read_shapes
from ditto_gym.formats.gtfs.feed import Feed, FeedTrip, StopTime, read_trips
from ditto_gym.formats.gtfs.places import read_places, separate_lines
from ditto_gym.formats.importing import DAY_S, Imported, Period, Skipped, listed
from ditto_gym.formats.inference import Choices, LineMap, Stop, Trip, build_railway, infer_map
from ditto_gym.formats.inference.building import TYPICAL_DISTURBANCES, Railway
from ditto_gym.formats.text import Readable
from ditto_gym.formats.validation import validated
from ditto_gym.model import Scenario
from ditto_gym.model.base import LATEST_TIME_S, format_clock

EXPRESS_SHARE = 0.6
"""A train that stops at less than this share of the stations on its way is an express."""


def read_gtfs(
    file: Readable,
    day: date,
    period: Period = Period(),
    choices: Choices = Choices(),
    *,
    routes: Sequence[str] = (),
    trams: bool = False,
) -> Imported:
    """The trips of one service day that start within the period. The lines are those of the whole day."""
    feed = Feed(file)
    feed_trips = read_trips(feed, day, routes, trams)
    places = read_places(feed, {stop_time.stop_id for trip in feed_trips for stop_time in trip.stop_times})
    skipped, usable = [], []
    for trip, name in zip(feed_trips, _names(feed_trips), strict=True):
        try:
            usable.append((trip, Trip(name, _stops(trip, places.station_of), trip.mode)))
        except InputError as error:
            skipped.append(Skipped(name, error.cause))
    if not usable:
        cause = f"no trip can be used; {skipped[0].train}, for one: {skipped[0].reason}"
        raise InputError(cause, source=feed.name, remedy="Check stop_times.txt and stops.txt.")
    shapes = read_shapes(feed, {source.shape_id for source, _ in usable})
    courses = {
        (t.pattern, source.shape_id): Course(t.pattern, source.shape_id, _travelled(source)) for source, t in usable
    }
    hops, means = measure_hops(courses.values(), shapes, places.points)
    line_map = infer_map(Counter(trip.pattern for _, trip in usable), hops, places.points)
    journeys = {(trip.pattern, tuple(item.stop_id for item in source.stop_times)) for source, trip in usable}
    halls = separate_lines(sorted(journeys), line_map)
    usable = [(source, _in_halls(trip, line_map, halls)) for source, trip in usable]
    line_map = line_map.renamed(halls)
    trips = [run for source, trip in usable for run in _runs(trip, source.starts_s, line_map)]
    trips = sorted((t for t in trips if period.holds(t.stops[0].depart_s)), key=lambda t: (t.stops[0].depart_s, t.name))
    if not trips:
        raise InputError(f"no rail trip starts in that period of {day}", source=feed.name, remedy="Widen the period.")
    railway = build_railway(trips, line_map, choices)
    notes = ["Distances between stops come from " + listed(f"{means_} ({n})" for means_, n in means.most_common())]
    if halls:
        notes.append(f"Lines that only meet have stations of their own: {listed(sorted(set(halls.values())))}")
    notes += [
        f"{mode.name.capitalize()} trains are {mode.stock.length_m:g} m long, gain {mode.stock.acceleration_mps2:g} "
        f"m/s², and stop for {mode.dwell_s} s at least"
        for mode in dict.fromkeys(trip.mode for trip in trips)
    ]
    scenario = _scenario(feed, day, trips, line_map, railway)
    return Imported(
        scenario, {"stations": len(scenario.plan.locations)}, skipped, feed.notes + notes + railway.assumptions
    )


def _names(trips: Sequence[FeedTrip]) -> list[str]:
    """Train numbers, where they tell all trips apart."""
    numbers = [trip.short_name[:150] for trip in trips]
    return numbers if all(numbers) and len(set(numbers)) == len(numbers) else [trip.trip_id[-150:] for trip in trips]


def _stops(trip: FeedTrip, station_of: Mapping[str, str]) -> tuple[Stop, ...]:
    """Also merges the trip's calls at one station, and counts on past a midnight that is written 00:00."""
    stops: list[Stop] = []
    kept: list[StopTime] = []
    latest_s = 0.0
    for item in trip.stop_times:
        if item.stop_id not in station_of:
            raise InputError(f"its stop '{item.stop_id}' is not in stops.txt")
        at, times_s = station_of[item.stop_id], [item.arrive_s, item.depart_s]
        for index, time_s in enumerate(times_s if not math.isnan(item.depart_s) else ()):
            time_s += DAY_S * (time_s < latest_s - DAY_S / 2)
            if time_s < latest_s:
                raise InputError(
                    f"its times run backwards at {at}: {format_clock(time_s)} follows {format_clock(latest_s)}"
                )
            times_s[index] = latest_s = time_s
        if not stops or stops[-1].at != at:
            stops.append(Stop(at, times_s[0], times_s[1], item.stops))
            kept.append(item)
        elif not math.isnan(times_s[0]):
            stops[-1] = Stop(at, times_s[0] if math.isnan(stops[-1].arrive_s) else stops[-1].arrive_s, times_s[1])
    if len(stops) < 2:
        raise InputError("it calls at fewer than two stations")
    if math.isnan(stops[0].depart_s + stops[-1].arrive_s):
        raise InputError("its first or last stop has no time")
    if latest_s + max(trip.starts_s, default=0) > LATEST_TIME_S:
        raise InputError("it runs for weeks")
    trip.stop_times = kept
    return tuple(stops)


def _travelled(trip: FeedTrip) -> tuple[float, ...]:
    return tuple(item.travelled for item in trip.stop_times)


def _in_halls(trip: Trip, line_map: LineMap, halls: Mapping[tuple[str, str], str]) -> Trip:
    if not halls:
        return trip
    pattern = trip.pattern
    neighbours = [line_map.way(pair)[1] for pair in (*pairwise(pattern), pattern[:-3:-1])]
    stops = (stop._replace(at=halls.get((stop.at, n), stop.at)) for stop, n in zip(trip.stops, neighbours, strict=True))
    return replace(trip, stops=tuple(stops))


def _runs(trip: Trip, starts_s: Sequence[int], line_map: LineMap) -> Iterator[Trip]:
    trip = trip.filled([line_map.hop_m(a, b) for a, b in pairwise(trip.pattern)])
    if not starts_s:
        yield trip
    for start_s in sorted(set(starts_s)):
        by_s = start_s - trip.stops[0].depart_s
        stops = (s._replace(arrive_s=max(s.arrive_s + by_s, 0), depart_s=s.depart_s + by_s) for s in trip.stops)
        yield replace(trip, name=f"{trip.name}-{format_clock(start_s).replace(':', '')}", stops=tuple(stops))


def _scenario(feed: Feed, day: date, trips: Sequence[Trip], line_map: LineMap, railway: Railway) -> Scenario:
    modes = {trip.mode.name: trip.mode.stock for trip in trips}
    data = {
        "name": f"{Path(feed.name).resolve().stem[:100]}-{day}",
        "description": f"The rail trips of {day}, on a network inferred from them",
        "corridor": railway.corridor,
        "stock": {
            name: stock.replace(max_speed_kmh=min(stock.max_speed_kmh, railway.top_speed_kmh))
            for name, stock in modes.items()
        },
        "trains": [_train(trip, booked, line_map) for trip, booked in zip(trips, railway.bookings, strict=True)],
        "disturbances": TYPICAL_DISTURBANCES,
    }
    return validated(Scenario, data, source=feed.name)


def _train(trip: Trip, bookings: list[dict[str, str]], line_map: LineMap) -> dict[str, Any]:
    way, calls, last = line_map.way(trip.pattern), [], len(trip.stops) - 1
    for index, (stop, booking) in enumerate(zip(trip.stops, bookings, strict=True)):
        times = {"arrive": stop.arrive_s, "depart": stop.depart_s, "dwell_s": trip.mode.dwell_s}
        if index in (0, last):
            times = {"arrive": stop.arrive_s} if index else {"depart": stop.depart_s}
        elif not stop.stops and not line_map.turns_round(*trip.pattern[index - 1 : index + 2]):
            times = {"pass": stop.depart_s}
        calls.append({"at": stop.at, **times, **booking})
    is_express = sum(stop.stops for stop in trip.stops) < EXPRESS_SHARE * len(way)
    category = "express" if is_express else "regional" if trip.mode.name == "rail" else "commuter"
    return {"name": trip.name, "stock": trip.mode.name, "category": category, "calls": calls}
