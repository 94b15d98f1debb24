import pytest

from ditto_gym.planning.conflicts import timetable_conflicts
from plain_line import plain_line, train


def test_the_level_2_headway_is_the_blocking_time_of_one_block():
    # 10 s of lookahead, then 200 m to brake, 50 m of setback, the 1 km block and the 200 m train at 20 m/s: 82.5 s.
    assert timetable_conflicts(plain_line(train("one"), train("two", 86))) == []
    (conflict,) = timetable_conflicts(plain_line(train("one"), train("two", 70)))
    assert (conflict.first, conflict.second) == ("one", "two")
    assert conflict.end_s - conflict.start_s == pytest.approx(12.5, abs=2)
    assert "two needs" in str(conflict)


def test_an_overlap_adds_a_block_to_the_headway():
    # The overlap is locked with the route before it, so 1,000 m replaces the 50 m of setback: 130 s.
    assert timetable_conflicts(plain_line(train("one"), train("two", 125), setback_m=0))
    assert not timetable_conflicts(plain_line(train("one"), train("two", 135), setback_m=0))


def test_a_fast_train_may_close_up_further_on_a_slow_one_at_level_3():
    # Over the 10 km the fast train gains 500 s. With 2 km blocks Level 2 needs over 200 s more than that at the end.
    def conflicts(after_s, level):
        scenario = plain_line(train("slow", 0, "slow"), train("fast", after_s), block_m=4000, station_m=300)
        return len(timetable_conflicts(scenario, level))

    assert [conflicts(400, 2), conflicts(400, 3)] == [1, 1]
    assert [conflicts(650, 2), conflicts(650, 3)] == [1, 0]


@pytest.mark.parametrize("level", [2, 3])
def test_opposing_trains_conflict_unless_they_cross_in_the_loop(level):
    def crossing(platform):
        trains = train("down", dwell_s=200, platform="1"), train("up", way="CBA", dwell_s=200, platform=platform)
        return timetable_conflicts(plain_line(*trains, tracks="single", loops=1), level)

    assert crossing("2") == []
    assert len(crossing("1")) == 1


def test_a_train_does_not_conflict_with_itself_when_it_turns_round():
    scenario = plain_line(train("shuttle", way="ABA", dwell_s=60), train("later", 3600), tracks="single")
    assert timetable_conflicts(scenario) == []
