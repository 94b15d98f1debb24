"""Line speeds at which the timetable can be kept."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low

from ditto_gym.formats.inference.linemap import LineMap, Link
from ditto_gym.formats.inference.trips import Trip
from ditto_gym.model import Stock
from ditto_gym.model.base import KMH

RECOVERY = 0.07
"""The share of a booked running time that is taken to be allowance."""
ROUNDING_S = 15
"""Taken off too where times are whole minutes."""
STEP_KMH = 5
SLOWEST_KMH = 40
REACHED_SHARE = 0.85
"""Beyond this share of the top speed that a hop allows, a higher limit gains only seconds."""


def fit_speeds(trips: Sequence[Trip], line_map: LineMap) -> dict[Link, float]:
    """Each link gets the highest speed that the quicker quarter of any service over it needs.

    Long booked times often hide waiting, so no link is slower than the median one.
    """
    booked_s: dict[tuple[str, str, Stock, int], list[float]] = defaultdict(list)
    for trip in trips:
        stock, in_minutes = trip.stock or trip.mode.stock, all(stop.depart_s % 60 == 0 for stop in trip.stops)
        for a, b in pairwise(trip.stops):
            dwell_s = max(0.0, trip.mode.dwell_s - (b.depart_s - b.arrive_s)) * b.stops
            running_s = (b.arrive_s - a.depart_s - dwell_s - ROUNDING_S * in_minutes) * (1 - RECOVERY)
            booked_s[a.at, b.at, stock, a.stops + 2 * b.stops].append(running_s)
    speed_kmh = dict.fromkeys(line_map.length_m, 0.0)
    for (start, end, stock, stops), times_s in booked_s.items():
        needed_kmh = _cruise_mps(line_map.hop_m(start, end), sorted(times_s)[len(times_s) // 4], stock, stops) / KMH
        for link in line_map.links(start, end):
            speed_kmh[link] = max(speed_kmh[link], min(needed_kmh, stock.max_speed_kmh))
    least_kmh = max(median_low(speed_kmh.values()), SLOWEST_KMH)
    return {link: STEP_KMH * math.ceil(max(speed, least_kmh) / STEP_KMH) for link, speed in speed_kmh.items()}


def _cruise_mps(length_m: float, time_s: float, stock: Stock, stops: int) -> float:
    """The lower root of time = length / v + v * lag, where starting (bit 1) and stopping (bit 2) make the lag."""
    middle_mps = min(stock.max_speed_kmh * KMH, length_m / max(time_s, 1.0)) / 2
    forces_n = (stock.traction_n(middle_mps), stock.braking_n(middle_mps))
    lag = sum(stock.inertia_kg / max(2 * float(n), 1.0) for bit, n in enumerate(forces_n) if stops >> bit & 1)
    reached_mps = REACHED_SHARE * math.sqrt(length_m / lag) if lag else math.inf
    if time_s <= 0 or time_s**2 < 4 * lag * length_m:
        return reached_mps
    return min(2 * length_m / (time_s + math.sqrt(time_s**2 - 4 * lag * length_m)), reached_mps)
