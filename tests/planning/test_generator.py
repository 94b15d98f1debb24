import pytest
from hypothesis import given
from hypothesis import strategies as st

from ditto_gym.errors import InputError
from ditto_gym.interlocking.itinerary import Itineraries, LegKind
from ditto_gym.planning.generator import SHAPES, generate


def booked_legs(scenario):
    finder = Itineraries(scenario)
    return [finder.of(train).booked for train in scenario.timetable]


@given(st.integers(0, 10**6), st.sampled_from(SHAPES), st.integers(2, 7), st.integers(1, 4))
def test_every_train_has_a_way_that_makes_all_its_calls(seed, shape, stations, blocks):
    scenario = generate(seed, shape, stations=stations, blocks=blocks, link_km=2)
    for train, legs in zip(scenario.timetable, booked_legs(scenario), strict=True):
        assert [visit.call for leg in legs for visit in leg.visits] == list(range(len(train.calls)))


def test_the_seed_alone_decides():
    assert generate(3) == generate(3) != generate(4)


def test_each_shape_has_what_it_is_named_for():
    assert not any(section.one_way for section in generate(0, "single").plan.sections)
    assert generate(0, "loops").plan.points
    assert generate(0, "junction").corridor.branches
    legs = [leg for way in booked_legs(generate(0, "terminus")) for leg in way]
    assert any(leg.kind == LegKind.REVERSAL for leg in legs)


def test_freight_trains_are_too_long_for_some_loops_only():
    scenario = generate(0, "single", stations=10, long_share=1)
    lengths_m = {scenario.plan.section[name].length_m for name in scenario.plan.track_sections}
    assert all(min(lengths_m) < scenario.fleet[train.stock].length_m < max(lengths_m) for train in scenario.trains)


@pytest.mark.parametrize(("option", "message"), [({"shape": "ring"}, "not a shape"), ({"stations": 1}, "2 or more")])
def test_bad_options_are_named(option, message):
    with pytest.raises(InputError, match=message):
        generate(0, **option)
