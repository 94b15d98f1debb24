import pytest

from ditto_gym.planning.conflicts import timetable_conflicts
from ditto_gym.planning.generator import SHAPES, generate
from ditto_gym.planning.insertion import PathRules, insert_paths
from plain_line import EIGHT_S, plain_line, play, train

TIGHT = PathRules(levels=(2,), buffer_s=0)


def test_a_train_takes_the_first_start_that_trying_each_in_turn_finds():
    fixed = train("slow", 0, "slow"), train("other", 800)
    rules = TIGHT.replace(step_s=60)
    placed = insert_paths(plain_line(*fixed), [train("new")], rules).scenario
    free_s = next(s for s in range(0, 1800, 60) if not timetable_conflicts(plain_line(*fixed, train("new", s))))
    assert placed.trains == (*fixed, train("new", free_s))


def test_a_slow_train_waits_in_the_loop_to_be_overtaken():
    scenario = plain_line(train("fast", 450), loops=1)
    ways = [train("slow", 0, "slow", dwell_s=30, platform=platform) for platform in "12"]
    placed = insert_paths(scenario, [ways], TIGHT.replace(later_s=0)).scenario
    wait = placed.trains[1].calls[1]
    assert (wait.platform, wait.least_dwell_s) == ("2", 30)
    assert EIGHT_S + 450 + 250 < wait.depart < EIGHT_S + 450 + 250 + 100
    assert timetable_conflicts(placed) == []


def test_a_train_without_a_path_is_named_and_the_rest_are_placed():
    result = insert_paths(plain_line(train("one")), [train("twin"), train("next", 600)], TIGHT.replace(later_s=30))
    assert result.unplaced == ["twin"]
    assert [each.name for each in result.scenario.trains] == ["one", "next"]


def test_a_service_moves_as_one_and_must_not_conflict_with_itself():
    service = train("half-hourly").replace(count=2, every_s=1800)
    result = insert_paths(
        plain_line(train("fixed", 1800)), [service, service.replace(name="bunched", every_s=20)], TIGHT
    )
    assert [run.entry_s - EIGHT_S for run in result.scenario.timetable] == [90, 1800, 1890]
    assert result.unplaced == ["bunched"]


@pytest.mark.parametrize("shape", SHAPES)
def test_inserted_trains_do_not_delay_one_another_in_the_simulator(shape):
    draft = generate(1, shape, trains=8, period_s=300)
    assert timetable_conflicts(draft)
    planned, unplaced = insert_paths(draft.replace(trains=()), draft.trains, PathRules(later_s=4 * 3600))
    assert unplaced == []
    for level in (2, 3):
        assert timetable_conflicts(planned, level) == []
        assert play(planned, level, delays=False).metrics()["knock_on_cost"] == 0
