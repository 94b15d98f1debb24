import pytest
import yaml
from pydantic import ValidationError

from ditto_gym.errors import InputError
from ditto_gym.interlocking.routes import control_table
from ditto_gym.model import Corridor


def plan_of(text):
    return Corridor(**yaml.safe_load(text)).expand()


def line(middle="", more=""):
    return plan_of(f"{more}\nstations: [{{name: A, km: 0}}, {{name: B, km: 6, {middle}}}, {{name: C, km: 12}}]")


def ways(plan, start, finish):
    """Every path of permitted moves from one section to another."""
    section = plan.section[start]
    pending = [(move,) for leg in section.legs for move in (leg, leg.reversed()) if plan.permits(move)]
    while pending:
        path = pending.pop()
        if path[-1].section == finish:
            yield path
        else:
            pending += [(*path, move) for move in plan.beyond(path[-1].section, path[-1].leave) if plan.permits(move)]


def run_m(plan, path):
    """From the stopping place on the first section to that on the last."""
    between_m = sum(plan.section[move.section].length_m for move in path[:-1])
    return between_m - plan.stopping_offset_m(path[0]) + plan.stopping_offset_m(path[-1])


def test_a_loop_on_a_single_line_has_two_sets_of_points_and_a_signal_at_each_end_of_each_track():
    plan = line("loops: 1", "tracks: single")
    assert len(plan.points) == 2
    assert [(track.name, track.platform_m) for track in plan.location["B"].tracks] == [("2", 400), ("1", 400)]
    assert sum(signal.section.startswith("B.") for signal in plan.signals) == 4
    assert (plan.section["B.1"].speed_kmh, plan.section["B.2"].speed_kmh) == (160, 65)
    assert len(list(ways(plan, "A.1", "C.1"))) == len(list(ways(plan, "C.1", "A.1"))) == 2


def test_on_a_one_way_line_trains_stop_at_the_km_posts_whichever_track_they_take():
    plan = line("loops: 3", "tracks: one-way")
    assert [run_m(plan, path) for path in ways(plan, "A.1", "C.1")] == pytest.approx([12_000] * 4)
    assert not list(ways(plan, "C.1", "A.1"))


def test_a_link_is_cut_into_equal_blocks():
    plan = line(more="tracks: one-way\nblock_m: 1100")
    assert [s.length_m for s in plan.sections if s.name.startswith("A-B.")] == pytest.approx([1100] * 5)


def test_a_stretch_of_the_profile_keeps_its_length_and_an_up_train_meets_its_gradient_reversed():
    plan = line(more="profile: [{from_km: 2, to_km: 3.2, speed_kmh: 50, gradient_permille: 8}]")
    for start, finish, rise_permille in (("A.1", "C.1", 8), ("C.2", "A.2", -8)):
        (path,) = ways(plan, start, finish)
        slow = [move for move in path if plan.section[move.section].speed_kmh == 50]
        assert sum(plan.section[move.section].length_m for move in slow) == pytest.approx(1200)
        assert {plan.section[move.section].rise_permille(move) for move in slow} == {rise_permille}


def test_a_double_junction_has_two_sets_of_points_and_one_diamond_where_the_moves_cross():
    plan = line("junction: true", "branches: [{name: N, leaves: B, side: left, stations: [{name: D, km: 10}]}]")
    (diamond,) = (section.name for section in plan.sections if section.kind == "crossing")
    assert len(plan.points) == 2
    crosses = {
        (start, finish): any(move.section == diamond for path in ways(plan, start, finish) for move in path)
        for start, finish in (("A.1", "C.1"), ("A.1", "D.1"), ("C.2", "A.2"), ("D.2", "A.2"))
    }
    assert [move for move, crossing in crosses.items() if crossing] == [("A.1", "C.1"), ("D.2", "A.2")]
    assert not any(signal.section.startswith("B.") for signal in plan.signals)


def test_each_platform_of_a_terminus_is_reached_from_the_down_line_and_left_by_the_up_line():
    plan = plan_of("stations: [{name: A, km: 0}, {name: T, km: 4, terminus: true}]")
    assert len(plan.buffer_stops) == 2
    for platform in ("T.1", "T.2"):
        assert len(list(ways(plan, "A.1", platform))) == len(list(ways(plan, platform, "A.2"))) == 1


@pytest.mark.parametrize(("crossovers", "count"), [("true", 4), ("false", 1)])
def test_crossovers_let_trains_change_between_the_fast_and_the_slow_line(crossovers, count):
    plan = line(f"crossovers: {crossovers}", "tracks: quadruple")
    entry = next(name for name in plan.section if name.startswith("A-B.DF"))
    exits = [next(name for name in plan.section if name.startswith(f"B-C.{track}")) for track in ("DF", "DS")]
    assert sum(len(list(ways(plan, entry, finish))) for finish in exits) == count


def test_every_signal_has_a_route():
    plan = line("loops: 2, two_way: true", "tracks: quadruple")
    assert {route.entry for route in control_table(plan)} == set(plan.signal)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stations: [{name: A, km: 5}, {name: B, km: 1}]", r"stations.1.km: B at km 1 follows A"),
        ("stations: [{name: A, km: 0}, {name: B, km: 0.3}]", "too close"),
        ("stations: [{name: A, km: 0}, {name: A, km: 3}]", "two stations are called 'A'"),
        ("stations: [{name: A, km: 0, platform_m: 900}, {name: B, km: 3}]", "Raise length_m to 950"),
        ("tracks: dubble\nstations: [{name: A, km: 0}, {name: B, km: 3}]", "Did you mean 'double'"),
        ("stations: [{name: A, km: 0}, {name: B, km: 3, tracks: [{name: P, direction: up}]}]", "leads to no track"),
        ("stations: [{name: A, km: 0}, {name: B, km: 3, tracks: [{name: P, before: [X]}]}]", "no line 'X'"),
        ("stations: [{name: A, km: 0}, {name: B, km: 3}]\nbranches: [{name: N, leaves: A, joins: Z}]", "'Z' is not"),
    ],
)
def test_a_corridor_that_cannot_be_laid_says_why(text, message):
    with pytest.raises((InputError, ValidationError), match=message):
        plan_of(text)
