import csv
import json

import pytest

from dispatching_problems import problem_of, run_over
from ditto_gym.evaluation.displib import first_fault, objective
from ditto_gym.formats.displib import read_problem, write_displib
from ditto_gym.model.dispatching import Problem, Solution


def solution(*events):
    return Solution(events=[{"time": time, "train": train, "operation": step} for time, train, step in events])


FOLLOWING = problem_of(run_over("a", "b", release=2), run_over("a", "b", release=2, start_lb=1))
GOOD = [(0, 0, 0), (0, 1, 0), (0, 0, 1), (5, 0, 2), (7, 1, 1), (10, 0, 3), (12, 1, 2), (17, 1, 3)]


def test_a_solution_worked_by_hand_is_accepted():
    assert first_fault(FOLLOWING, solution(*GOOD)) is None
    assert objective(FOLLOWING, solution(*GOOD)) == 27


@pytest.mark.parametrize(
    ("rule", "event", "events"),
    [
        ("reference", 2, [*GOOD[:2], (0, 2, 0)]),
        ("reference", 2, [*GOOD[:2], (0, 0, -1)]),
        ("time-order", 5, [*GOOD[:4], GOOD[5], GOOD[4], *GOOD[6:]]),
        ("entry", 1, GOOD[1:]),
        ("entry", None, [event for event in GOOD if event[1] == 0]),
        ("successor", 3, [*GOOD[:3], (5, 0, 3)]),
        ("exit", None, GOOD[:-1]),
        ("start-lb", 2, [*GOOD[:2], (0, 1, 1)]),
        ("start-ub", 1, [(0, 0, 0), (1, 1, 0)]),
        ("min-duration", 3, [*GOOD[:3], (4, 0, 2), *GOOD[4:]]),
        ("resource", 3, [*GOOD[:3], (4, 1, 1)]),
        ("release-time", 4, [*GOOD[:4], (6, 1, 1), *GOOD[5:]]),
    ],
)
def test_a_planted_fault_is_named(rule, event, events):
    fault = first_fault(FOLLOWING, solution(*events))
    assert (fault.rule, fault.event) == (rule, event)


@pytest.mark.parametrize("swap", [[(5, 0, 1), (5, 1, 1)], [(5, 1, 1), (5, 0, 1)]])
def test_a_swap_is_rejected_in_either_order(swap):
    problem = problem_of(run_over("a", "b", on_line=True), run_over("b", "a", on_line=True))
    assert first_fault(problem, solution((0, 0, 0), (0, 1, 0), *swap, (10, 0, 2), (10, 1, 2))).rule == "resource"


def test_at_one_time_the_leaver_must_be_listed_first():
    problem = problem_of(run_over("a", on_line=True), run_over("a"))
    start, end = [(0, 0, 0), (0, 1, 0)], (10, 1, 2)
    assert first_fault(problem, solution(*start, (5, 0, 1), (5, 1, 1), end)) is None
    assert first_fault(problem, solution(*start, (5, 1, 1), (5, 0, 1), end)).rule == "resource"


def test_the_longest_lock_out_counts_though_it_is_not_the_last():
    first = run_over("a", "a")
    first[1]["resources"][0]["release_time"] = 20
    problem = problem_of(first, run_over("a"))
    events = [(0, 0, 0), (0, 1, 0), (0, 0, 1), (5, 0, 2), (10, 0, 3)]
    assert first_fault(problem, solution(*events, (24, 1, 1), (30, 1, 2))).rule == "release-time"
    assert first_fault(problem, solution(*events, (25, 1, 1), (30, 1, 2))) is None


def test_terms_add_up_and_an_increment_is_due_at_its_threshold():
    terms = [{"threshold": 5, "increment": 7}, {"threshold": 2, "coeff": 3}, {"threshold": 6, "increment": 100}]
    problem = Problem(trains=[run_over("a")], objective=[term | {"train": 0, "operation": 2} for term in terms])
    assert objective(problem, solution((0, 0, 0), (0, 0, 1), (5, 0, 2))) == 7 + 9


def test_published_solutions_have_their_published_costs(cli, public_data):
    folder = public_data / "displib"
    rows = csv.DictReader((folder / "best-known.csv").read_text().splitlines())
    best = {row["instance"]: int(row["best_known_2025"]) for row in rows}
    cases = [(folder / path.name, path, best[path.stem]) for path in (folder / "solutions").iterdir()]
    for name, cost in {"headway1": 34, "swapping1": 30, "swapping2": 15}.items():
        cases.append((folder / f"tiny/{name}.json", folder / f"tiny/solution_{name}.json", cost))
    assert len(cases) == 8
    for problem, published, cost in cases:
        run = cli("displib", "check", problem, published, "--json")
        assert (run.status, run.result, run.err) == (0, {"feasible": True, "objective": cost}, "")


def test_the_command_names_the_rule_and_warns_of_a_wrong_claim(cli, tmp_path):
    write_displib(problem := tmp_path / "problem.json", FOLLOWING)
    assert read_problem(problem) == FOLLOWING
    write_displib(answer := tmp_path / "answer.json", solution(*GOOD[:3], (4, 1, 1)))
    run = cli("displib", "check", problem, answer)
    assert run.status == 1
    assert "train 0 still holds 'a'" in run.out
    write_displib(answer, solution(*GOOD).replace(objective_value=3))
    run = cli("displib", "check", problem, answer, "--json")
    assert (run.status, run.result["objective"]) == (0, 27)
    assert "gives 3" in run.err


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"successors": [1]}, "trains.0.1.successors: 1 is not a later operation"),
        ({"successors": [9]}, "trains.0.1.successors: 9 is not a later operation"),
        ({"successors": []}, "has no successor"),
        ({"min_duration": -1}, "trains.0.1.min_duration"),
        ({"min_duration": 1.5}, "not a whole number"),
        ({"start_lb": 10**30}, "out of range"),
        ({"min_durations": 1}, "Did you mean 'min_duration'"),
    ],
)
def test_a_bad_problem_is_refused_with_its_place(cli, tmp_path, change, words):
    train = run_over("a")
    train[1] |= change
    (path := tmp_path / "bad.json").write_text(json.dumps({"trains": [train], "objective": []}))
    run = cli("displib", "check", path, path)
    assert run.status == 2
    assert "bad.json" in run.err
    assert words in run.err
