"""The first three cases are those that docs/capacity.md works out by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ditto_baselines.capacity.curve import fit_curve
from ditto_baselines.capacity.index import Margins, Place, Visit, cui, periods
from ditto_gym.model.base import parse_clock

SEVEN, EIGHT, NINE = (3600 * hour for hour in (7, 8, 9))


def visit(enter, leave=None, way=None, **flags):
    return Visit("T", parse_clock(enter), parse_clock(leave or enter), way, **flags)


def minutes(kind, visits, start_s=SEVEN, end_s=EIGHT):
    return cui(kind, visits, start_s, end_s, Margins()) * (end_s - start_s) / 60


def test_a_link_with_mixed_speeds():
    visits = [visit("7:05", "7:11"), visit("7:15", "7:25"), visit("7:35", "7:41"), visit("7:55", "8:05")]
    assert minutes("link", visits) == pytest.approx(3 + 7 + 3 + 7)
    assert minutes("link", visits, EIGHT, NINE) == 0


def test_a_flat_junction():
    moves = {"7:00": "main", "7:10": "main", "7:20": "branch", "7:40": "main", "8:00": "branch"}
    visits = [visit(time, way=way) for time, way in moves.items()]
    assert minutes("crossing", visits) == pytest.approx(3 + 3.5 + 3.5 + 3)
    assert minutes("crossing", visits, EIGHT, NINE) == pytest.approx(3)


def test_a_platform_with_a_train_over_the_edge_of_the_hour():
    visits = [
        visit("7:05", "7:07", stops=True),
        visit("7:15"),
        visit("7:25", "7:45", stops=True, reverses=True),
        visit("7:58", "8:02", stops=True),
    ]
    assert minutes("platform", visits) == pytest.approx(5 + 3 + 8 + 2)
    assert minutes("platform", visits, EIGHT, NINE) == pytest.approx(5)


def test_like_trains_in_a_flight_use_less_of_a_link():
    visits = [visit("7:05", "7:11"), visit("7:15", "7:21"), visit("7:35", "7:45"), visit("7:45", "7:55")]
    assert minutes("link", visits) == pytest.approx(3 + 3 + 3 + 7)


def test_an_opposing_train_waits_until_a_single_line_is_clear():
    visits = [visit("7:00", "7:08", "down"), visit("7:30", "7:36", "up")]
    assert minutes("link", visits) == pytest.approx(8 + 3 + 6 + 3)


def test_a_timetable_that_breaks_the_margins_is_above_one():
    assert cui("switch", [visit(f"7:{minute:02}") for minute in range(0, 60, 2)], SEVEN, EIGHT, Margins()) == 1.5


seconds = st.integers(0, 900)
visits = st.builds(
    lambda enter_s, stay_s, *rest: Visit("T", enter_s, enter_s + stay_s, *rest),
    *(st.integers(-900, 4000), seconds, st.integers(0, 2), st.booleans(), st.booleans()),
)
margins = st.builds(Margins, headway_s=seconds, junction_s=seconds, reoccupation_s=seconds, turnaround_s=seconds)


@settings(max_examples=300)
@given(st.sampled_from(["platform", "switch", "link"]), st.lists(visits, min_size=1, max_size=7), margins)
def test_adding_a_train_never_lowers_the_index(kind, timetable, margins):
    whole = cui(kind, timetable, 0, 3600, margins)
    for index in range(len(timetable)):
        assert cui(kind, timetable[:index] + timetable[index + 1 :], 0, 3600, margins) <= whole + 1e-12


def test_periods_are_clock_hours_and_runs_of_three():
    traffic = {Place("L", "link"): [visit("6:50", "7:10"), visit("9:10", "9:20")]}
    hours = [(start_s // 3600, end_s // 3600) for start_s, end_s in periods(traffic)]
    assert hours == [(6, 7), (7, 8), (8, 9), (9, 10), (6, 9), (9, 12)]


def test_the_fit_recovers_an_exponential():
    cuis = [step / 10 for step in range(10)]
    curve = fit_curve(cuis, [2 * 50**x for x in cuis])
    assert (curve.scale, curve.delay(1.0), curve.r_squared) == pytest.approx((2, 100, 1), rel=1e-5)


def test_the_knee_is_where_the_points_turn_up():
    cuis = [step / 20 for step in range(20)]
    assert fit_curve(cuis, [x + 30 * max(x - 0.35, 0) for x in cuis]).knee == pytest.approx(0.35, abs=0.01)
    assert fit_curve(cuis, [min(x, 0.5) for x in cuis]).knee is None
    assert fit_curve([0.1, 0.1, 0.2, 0.2], [1, 2, 3, 4]) is None
