from dataclasses import replace

import numpy as np
import pytest

from ditto_baselines.timetabling.checker import find_conflicts
from ditto_baselines.timetabling.delays import Days, draw_days, draw_delays_s
from ditto_baselines.timetabling.exact import score_s, solve_milp
from ditto_baselines.timetabling.search import Search, solve_lns
from ditto_gym.model.disturbances import Delay
from toy_lines import fits_by_brute_force, problem_of, random_problem, slow_score_s, train


def one_day(problem, max_weight=0.5, **delays_s):
    rows = {job.name: np.array(delays_s.get(job.name, [0] * 4), np.int32)[:, None] for job in problem.jobs}
    return Days(rows, max_weight)


def test_insertion_finds_a_place_exactly_when_brute_force_does():
    answers = []
    for seed in range(120):
        problem = random_problem(seed, 4, period_s=700)
        days, others = draw_days(problem, 1, seed), problem.only(["T0", "T1", "T2"])
        search = Search(others, days)
        before = search.timetable_of(search.first_solution({}).plan)
        search = Search(problem.only([*before, "T3"]), days)
        after = search.timetable_of(search.first_solution(before).plan)
        answers.append(fits_by_brute_force(problem, before, "T3"))
        assert ("T3" in after) == answers[-1], seed
        assert not find_conflicts(problem, after)
    assert 30 < sum(answers) < 90


@pytest.mark.parametrize("seed", range(4))
def test_the_compiled_recourse_agrees_with_a_slow_one(seed):
    problem = random_problem(seed, 12, period_s=6000)
    days = draw_days(problem, 5, seed)
    timetable = solve_lns(problem, days, 60, seed, iterations=20)
    assert not find_conflicts(problem, timetable)
    assert score_s(problem, timetable, days) == pytest.approx(slow_score_s(problem, timetable, days))


def test_both_solvers_find_the_buffer_that_a_hand_calculation_gives():
    # X loses 300 s on its first run: it is 300 s late at B and, with 100 s to spare, 200 s late at C. Booking the
    # 100 s before B makes both 200 s. Y is then unharmed if it starts last.
    problem = problem_of(train("X", 3600, spare_s=100), train("Y", 3750, window_s=300))
    days = one_day(problem, max_weight=0, X=[0, 300, 0, 0])
    proved = solve_milp(problem, days, 20)
    assert proved.optimal
    assert proved.bound_s == pytest.approx(100, abs=0.02)
    for timetable in (proved.timetable, solve_lns(problem, days, 60, iterations=100)):
        assert timetable["X"].booked_s[1] == 4000
        assert score_s(problem, timetable, days) == pytest.approx(100)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_reaches_the_proved_optimum(seed):
    problem = random_problem(seed, 5, period_s=2500)
    days = draw_days(problem, 3, seed)
    proved, found = solve_milp(problem, days, 60), solve_lns(problem, days, 60, iterations=500)
    assert proved.optimal
    assert not find_conflicts(problem, proved.timetable)
    assert len(found) == len(proved.timetable)
    assert slow_score_s(problem, proved.timetable, days) == pytest.approx(proved.bound_s, abs=0.5)
    assert slow_score_s(problem, found, days) <= 1.01 * proved.bound_s


def test_reordering_and_changing_platform_lessen_the_harm():
    problem = problem_of(train("X", 3600), train("Y", 3900))
    # X enters 1000 s late. Behind it, Y waits for the platform until 4960 + 180, and is 940 s late.
    late_entry = one_day(problem, max_weight=0, X=[1000, 0, 0, 0])
    assert score_s(problem, problem.draft, late_entry) == pytest.approx((1000 + 940) / 2)
    assert score_s(problem, problem.draft, replace(late_entry, reorder=True)) == pytest.approx(1000 / 2)
    # At the other platform Y need only keep its headway of 120 s.
    assert score_s(problem, problem.draft, replace(late_entry, replatform=True)) == pytest.approx((1000 + 820) / 2)
    assert solve_milp(problem, replace(late_entry, reorder=True), 20).bound_s == pytest.approx(500, abs=0.1)


def test_a_train_that_cannot_be_placed_is_named():
    problem = problem_of(train("X", 3600, fixed=True), train("Y", 3610, window_s=30), train("Z", 9000, spare_s=-1))
    days = draw_days(problem, 2, 0)
    assert problem.unscheduled(solve_lns(problem, days, 60, iterations=5)) == ["Y", "Z"]
    assert problem.unscheduled(solve_milp(problem, days, 20).timetable) == ["Y", "Z"]


def test_the_search_repeats_itself_and_keeps_its_best_on_ctrl_c():
    problem = random_problem(1, 8, period_s=6000)
    days = draw_days(problem, 5, 0)

    def interrupt(share):
        if 0.4 < share < 1:
            raise KeyboardInterrupt

    runs = [solve_lns(problem, days, 60, 7, iterations=100, report=interrupt) for _ in range(2)]
    assert runs[0] == runs[1]
    assert score_s(problem, runs[0], days) < score_s(problem, solve_lns(problem, days, 0), days)


@pytest.mark.parametrize(("law", "mean_s"), [("gamma", 2 * 100), ("weibull", 100 * np.sqrt(np.pi) / 2)])
def test_delays_follow_their_law(law, mean_s):
    drawn_s = draw_delays_s(Delay(probability=0.3, law=law, shape=2, scale_s=100), 50_000, np.random.default_rng(0))
    assert (drawn_s > 0).mean() == pytest.approx(0.3, abs=0.01)
    assert drawn_s[drawn_s > 0].mean() == pytest.approx(mean_s, rel=0.02)
