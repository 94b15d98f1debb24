"""DISPLIB's problem and solution files, by the specification of 2025-09-17. It allows no key for a version."""

from collections.abc import Iterable

from ditto_gym.formats.output import AnyPath, write_json
from ditto_gym.formats.text import Readable, read_document
from ditto_gym.model.dispatching import Problem, Solution


def is_problem(name: str) -> bool:
    """Is this a DISPLIB problem, rather than a scenario?"""
    if not name.endswith((".json", ".json.gz")):
        return False
    data = read_document(name, json=True).data
    return isinstance(data, dict) and "objective" in data


def read_problem(file: Readable) -> Problem:
    return read_document(file, json=True).validate(Problem)


def read_solution(file: Readable) -> Solution:
    return read_document(file, json=True).validate(Solution)


def write_displib(path: AnyPath, content: Problem | Solution, *, inputs: Iterable[AnyPath] = ()) -> None:
    write_json(path, content.model_dump(exclude_none=True), inputs=inputs, indent=None)
