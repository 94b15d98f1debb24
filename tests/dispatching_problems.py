"""Small DISPLIB problems for tests, and their optimum by brute force."""

import math
import random

from ditto_gym.model.dispatching import Problem


def run_over(*resources, duration=5, release=0, on_line=False, start_lb=0):
    """A train that takes these resources one after another. With `on_line` it holds the first at time 0."""
    steps = [
        {"min_duration": duration, "start_lb": start_lb, "resources": [{"resource": name, "release_time": release}]}
        for name in resources
    ]
    steps = [*([] if on_line else [{}]), *steps, {}]
    steps[0]["start_ub"] = 0
    return [step | {"successors": [index + 1][: len(steps) - 1 - index]} for index, step in enumerate(steps)]


def problem_of(*trains, weights=None):
    """Each train costs its exit time."""
    weights = weights or [1] * len(trains)
    terms = [{"train": n, "operation": len(train) - 1, "coeff": weights[n]} for n, train in enumerate(trains)]
    return Problem(trains=trains, objective=terms)


def random_problem(seed, num_trains=3, length=3, num_resources=4, deadlines=False):
    """Layers of one or two operations, with zero durations, release times, steps in cost and trains on the line."""
    rng = random.Random(seed)
    trains, terms = [], []
    for train in range(num_trains):
        widths = [1, *(rng.choice((1, 1, 2)) for _ in range(length - 1)), 1]
        operations = []
        for layer, width in enumerate(widths):
            first = len(operations) + width
            for _ in range(width):
                holds = 0 < layer < length or (layer == 0 and rng.random() < 0.3)
                names = rng.choices(range(num_resources), k=rng.choice((1, 1, 2))) if holds else []
                operations.append(
                    {
                        "successors": list(range(first, first + widths[layer + 1])) if layer < length else [],
                        "min_duration": rng.choice((0, 2, 5, 9)),
                        "start_lb": rng.choice((0, 0, 6)) if layer else 0,
                        "start_ub": 0 if layer == 0 else 25 if deadlines and rng.random() < 0.2 else None,
                        "resources": [{"resource": f"r{n}", "release_time": rng.choice((0, 0, 3))} for n in names],
                    }
                )
        terms.append({"train": train, "operation": len(operations) - 1, "threshold": 8, "coeff": rng.randint(1, 3)})
        terms.append({"train": train, "operation": rng.randrange(len(operations)), "threshold": 7, "increment": 6})
        trains.append(operations)
    return Problem(trains=trains, objective=terms)


def optimum(problem):
    """The least cost over every order of events, each as early as it can be; infinite if there is none."""

    def best(places, starts, locks, clock):
        moves = [
            (train, target)
            for train, place in enumerate(places)
            for target in (problem.trains[train][place].successors if place >= 0 else [0])
        ]
        held = [problem.trains[train][place].resources if place >= 0 else () for train, place in enumerate(places)]
        least = math.inf if moves else 0
        for train, target in moves:
            operation = problem.trains[train][target]
            wanted = {usage.resource for usage in operation.resources}
            if any(usage.resource in wanted for other, uses in enumerate(held) if other != train for usage in uses):
                continue
            ready = starts[train] + problem.trains[train][places[train]].min_duration if places[train] >= 0 else 0
            frees = [until for name, owner, until in locks if name in wanted and owner != train]
            time = max(clock, ready, operation.start_lb, *frees)
            if operation.start_ub is not None and time > operation.start_ub:
                continue
            key = (
                (*places[:train], target, *places[train + 1 :]),
                (*starts[:train], time, *starts[train + 1 :]),
                frozenset(
                    lock
                    for lock in (*locks, *((use.resource, train, time + use.release_time) for use in held[train]))
                    if lock[2] > time
                ),
                time,
            )
            if key not in known:
                known[key] = best(*key)
            own = sum(term.cost(time) for term in problem.objective if (term.train, term.operation) == (train, target))
            least = min(least, own + known[key])
        return least

    known = {}
    return best((-1,) * len(problem.trains), (0,) * len(problem.trains), frozenset(), 0)
