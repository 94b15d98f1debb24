"""A dispatching problem as read-only tables, for kernels. Operations are numbered through all trains."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ditto_gym.engine.bundles import Bundle, fixed
from ditto_gym.engine.compiling import kernel
from ditto_gym.model.dispatching import Event, Problem, Solution

NEVER = 2**62

OPERATION = np.dtype(
    [
        ("start_lb", "i8"),
        ("start_ub", "i8"),  # NEVER where there is none
        ("min_duration", "i8"),
        ("train", "i4"),
        ("first_usage", "i4"),  # each first_/end_ pair is a half-open range of rows in its table
        ("end_usage", "i4"),
        ("first_successor", "i4"),
        ("end_successor", "i4"),
        ("first_term", "i4"),
        ("end_term", "i4"),
    ],
    align=True,
)
USAGE = np.dtype([("resource", "i8"), ("release_time", "i8")], align=True)
TERM = np.dtype([("threshold", "i8"), ("coeff", "f8"), ("increment", "f8")], align=True)


class Tables(Bundle):
    operations = fixed(OPERATION)
    usages = fixed(USAGE)
    successors = fixed(np.int32)
    terms = fixed(TERM)
    entries = fixed(np.int32)  # each train's first operation, and then the number of operations

    @property
    def num_resources(self) -> int:
        return int(self.usages["resource"].max(initial=-1)) + 1

    def with_operations(self, operations: NDArray[Any]) -> "Tables":
        """The same graphs with other bounds or durations."""
        return Tables({**self.layout, "operations": operations})


def tabulate(problem: Problem) -> Tables:
    terms_at = defaultdict(list)
    for term in problem.objective:
        terms_at[term.train, term.operation].append((term.threshold, term.coeff, term.increment))
    resources: dict[str, int] = {}
    rows: list[tuple[int, ...]] = []
    usages: list[tuple[int, int]] = []
    successors: list[int] = []
    terms: list[tuple[int, int, int]] = []
    entries = [0]
    for train, operations in enumerate(problem.trains):
        for index, operation in enumerate(operations):
            first_usage, first_successor, first_term = len(usages), len(successors), len(terms)
            release_times: dict[int, int] = {}
            for usage in operation.resources:
                resource = resources.setdefault(usage.resource, len(resources))
                release_times[resource] = max(usage.release_time, release_times.get(resource, 0))
            usages += release_times.items()
            successors += [entries[-1] + successor for successor in dict.fromkeys(operation.successors)]
            terms += terms_at.get((train, index), ())
            start_ub = NEVER if operation.start_ub is None else operation.start_ub
            ranges = (first_usage, len(usages), first_successor, len(successors), first_term, len(terms))
            rows.append((operation.start_lb, start_ub, operation.min_duration, train, *ranges))
        entries.append(len(rows))
    columns = {"operations": rows, "usages": usages, "successors": successors, "terms": terms, "entries": entries}
    return Tables({name: np.array(column, Tables.fields[name].dtype) for name, column in columns.items()})


def solution_of(problem: Problem, tables: Tables, operations: NDArray[Any], times: NDArray[Any]) -> Solution:
    """The solution that starts these operations, in this order, at these times."""
    trains = tables.operations["train"][operations]
    steps = operations - tables.entries[trains]
    events = tuple(
        Event(time=time, train=train, operation=step)
        for time, train, step in zip(times.tolist(), trains.tolist(), steps.tolist(), strict=True)
    )
    started = {(event.train, event.operation): event.time for event in events}
    visited = (term for term in problem.objective if (term.train, term.operation) in started)
    return Solution(
        events=events, objective_value=sum(term.cost(started[term.train, term.operation]) for term in visited)
    )


@kernel
def start_cost(terms: NDArray[Any], operation: Any, time: int) -> float:
    """What it costs to start an operation at this time."""
    cost = 0.0
    for index in range(operation.first_term, operation.end_term):
        term = terms[index]
        if time >= term.threshold:
            cost += term.increment + term.coeff * (time - term.threshold)
    return cost
