"""`ditto-gym displib check`."""

from pathlib import Path
from typing import Annotated

import typer

from ditto_gym.cli.common import JsonFlag, finish, note

ProblemArgument = Annotated[Path, typer.Argument(metavar="PROBLEM", help="A DISPLIB problem file.")]


def check(
    problem_file: ProblemArgument,
    solution_file: Annotated[Path, typer.Argument(metavar="SOLUTION", help="A DISPLIB solution file.")],
    as_json: JsonFlag = False,
) -> None:
    """Give a solution's cost, or name the first rule that it breaks."""
    from ditto_gym.evaluation.displib import first_fault, objective
    from ditto_gym.formats.displib import read_problem, read_solution

    problem, solution = read_problem(problem_file), read_solution(solution_file)
    if fault := first_fault(problem, solution):
        result = {"feasible": False, "objective": None, "rule": fault.rule, "event": fault.event, "fault": str(fault)}
        return finish(result, as_json, f"Infeasible: {fault}", yes=False)
    cost = objective(problem, solution)
    if solution.objective_value != cost:
        claim = "no objective_value" if solution.objective_value is None else solution.objective_value
        note(f"warning: {solution_file} gives {claim}, but its events cost {cost}")
    return finish({"feasible": True, "objective": cost}, as_json)
