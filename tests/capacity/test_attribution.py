import pytest

from ditto_baselines.capacity.attribution import split_delays
from ditto_baselines.rules.dispatchers import Random
from ditto_gym.scenarios import load_scenario
from plain_line import plain_line, play, train


def with_incident(scenario, **incident):
    return scenario.replace(disturbances={"incidents": [incident]})


@pytest.mark.parametrize("level", [2, 3])
def test_a_queue_behind_a_long_dwell_is_put_down_to_the_train_ahead_at_that_station(level):
    trains = train("first", dwell_s=30), train("second", 200), train("third", 300), train("clear", 3000)
    scenario = with_incident(plain_line(*trains), kind="long_dwell", train="first", at="B", duration_s=600)
    first, second, third, clear = split_delays(play(scenario, level))
    assert (first.total_s, first.primary_s) == pytest.approx((600, 600), abs=1)
    assert (first.knock_on_s, clear.knock_on_s, clear.total_s) == ({}, {}, 0)
    assert second.primary_s == third.primary_s == 0
    assert second.total_s > 450
    assert {cause.train for cause in second.knock_on_s} == {"first"}
    assert {cause.train for cause in third.knock_on_s} == {"second"}
    assert max(second.knock_on_s, key=second.knock_on_s.get).section == "B.1"


@pytest.mark.parametrize("level", [2, 3])
def test_a_wait_in_a_loop_is_put_down_to_the_opposing_train_on_the_single_line(level):
    trains = train("down", dwell_s=200, platform="1"), train("up", way="CBA", dwell_s=200, platform="2")
    line = plain_line(*trains, tracks="single", loops=1)
    down, up = split_delays(play(with_incident(line, kind="line_stop", train="up", after_km=2, duration_s=500), level))
    cause = max(down.knock_on_s, key=down.knock_on_s.get)
    assert cause.train == "up"
    assert cause.section.startswith(("B:", "B-C"))
    assert up.knock_on_s == {}


@pytest.mark.parametrize(("name", "level"), [("grantham", 2), ("single-track", 3), ("four-stations-loops", 3)])
def test_the_parts_add_up_for_each_train_and_match_the_engines_costs(name, level):
    scenario = load_scenario(name)
    for seed, dispatcher in enumerate([None, Random()]):
        simulation = play(scenario, level, seed, dispatcher)
        splits, knock_on_cost = split_delays(simulation), 0
        for split, each, state in zip(splits, scenario.timetable, simulation.rail.trains, strict=True):
            assert split.primary_s + sum(split.knock_on_s.values()) == pytest.approx(split.total_s)
            assert split.total_s * each.cost_per_minute / 60 == pytest.approx(state["lateness_cost"])
            knock_on_cost += sum(split.knock_on_s.values()) * each.cost_per_minute / 60
        assert knock_on_cost == pytest.approx(simulation.metrics()["knock_on_cost"], abs=1e-3)


@pytest.mark.parametrize("level", [2, 3])
def test_a_train_alone_has_no_knock_on_delay(level):
    line = load_scenario("single-track")
    scenario = line.replace(trains=line.timetable[:1])
    splits = [split_delays(play(scenario, level, seed))[0] for seed in range(12)]
    assert any(split.primary_s > 0 for split in splits)
    assert all(split.knock_on_s == {} and split.total_s == split.primary_s for split in splits)
