import math

import pytest

from dispatching_problems import optimum, problem_of, random_problem, run_over
from ditto_baselines.rescheduling.solver import Solver, solve
from ditto_gym.errors import InputError
from ditto_gym.evaluation.displib import first_fault, objective
from ditto_gym.formats.displib import read_problem, write_displib


def checked_cost(problem, result):
    assert first_fault(problem, result.solution) is None
    assert result.solution.objective_value == objective(problem, result.solution)
    return result.solution.objective_value


def test_the_heavier_train_goes_first():
    problem = problem_of(run_over("a", "b"), run_over("b", "a", start_lb=2), weights=[1, 10])
    assert checked_cost(problem, solve(problem, iterations=50)) == 22 + 10 * 12


def test_small_problems_reach_the_optimum_of_brute_force_or_are_proved_infeasible():
    infeasible = 0
    for seed in range(60):
        problem = random_problem(seed, deadlines=True)
        result, least = solve(problem, iterations=2000), optimum(problem)
        if least == math.inf:
            infeasible += 1
            assert (result.solution, result.proved) == (None, True)
        else:
            assert checked_cost(problem, result) == least, seed
    assert 3 < infeasible < 40


def test_a_rolling_horizon_keeps_trains_apart_across_its_cuts():
    # Each pair meets on a single line, where the heavy train must go first though it comes a unit later.
    trains = [
        run_over(*line, release=1, start_lb=30 * pair + late)
        for pair in range(40)
        for late, line in enumerate(("ab", "ba"))
    ]
    problem = problem_of(*trains, weights=[1, 9] * 40)
    least = sum(30 * pair + 22 + 9 * (30 * pair + 11) for pair in range(40))
    assert checked_cost(problem, solve(problem, iterations=2000)) == least


def test_a_seed_and_an_iteration_limit_repeat_the_solution():
    problem = random_problem(2, num_trains=12, length=6, num_resources=40)
    first, again, other = (solve(problem, seed=seed, iterations=100, workers=2) for seed in (1, 1, 2))
    assert first == again
    assert first.solution != other.solution


def test_the_best_is_kept_between_runs():
    solver = Solver(problem := random_problem(2, num_trains=12, length=6, num_resources=40))
    assert solver.best.solution is None
    constructed = checked_cost(problem, solver.run(iterations=0))
    assert checked_cost(problem, solver.run(iterations=500)) < constructed
    with pytest.raises(InputError, match="needs a limit"):
        solver.run()


@pytest.mark.parametrize(("name", "best"), [("nor1_critical_4", 1506), ("smi_headway_4", 24797), ("swi_1", 0)])
def test_public_problems_reach_their_best_known_cost(public_data, name, best):
    problem = read_problem(public_data / "displib" / f"{name}.json")
    assert checked_cost(problem, solve(problem, iterations=3000)) == best


def test_the_command_writes_a_solution_that_checks(cli, tmp_path):
    write_displib(problem := tmp_path / "problem.json", problem_of(run_over("a", "b"), run_over("b", "a")))
    run = cli("displib", "solve", problem, "--seconds", 0.2, "--out", out := tmp_path / "out.json", "--json")
    assert (run.status, run.result["objective"]) == (0, 30)
    assert cli("displib", "check", problem, out, "--json").result == {"feasible": True, "objective": 30}
    assert cli("displib", "solve", problem, "--out", problem).status == 2


@pytest.mark.parametrize("name", ["infeasible1", "infeasible2"])
def test_an_infeasible_problem_ends_with_status_1(cli, public_data, tmp_path, name):
    run = cli("displib", "solve", public_data / f"displib/tiny/{name}.json", "--out", tmp_path / "out.json", "--json")
    assert (run.status, run.result["feasible"], run.result["proved"]) == (1, False, True)
    assert not (tmp_path / "out.json").exists()
