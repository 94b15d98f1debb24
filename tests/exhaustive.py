"""The deadlock guard beside a search of every order of moves, which shares no code with it."""

from collections import Counter
from functools import cache

from ditto_gym.engine.guard import reset_guard, try_move
from ditto_gym.engine.guard_tables import Guard
from ditto_gym.engine.layout import compile_scenario


def compare_with_search(scenario, level, generator, walks):
    """Walk at random through states, and count each possible move by (is safe, guard allows)."""
    compiled = compile_scenario(scenario, level)
    steps = [step.guard for step in compiled.track.steps]

    def moves(state):
        """A state gives each train's step, and its place in that step's queue."""
        for train, (here, place) in enumerate(state):
            load = Counter()
            for other, (there, _) in enumerate(state):
                load.update(steps[there].holds if other != train else {})
            for target in steps[here].successors if place == 0 else ():
                if all(load[name] <= most for name, most in steps[target].needs.items()):
                    yield train, target, after(state, train, target)

    def after(state, train, target):
        left, joined = steps[state[train][0]].queue, steps[target].queue
        moved = [(step, place - (left is not None and steps[step].queue == left)) for step, place in state]
        moved[train] = (target, sum(joined is not None and steps[step].queue == joined for step, _ in state))
        return tuple(moved)

    @cache
    def can_finish(state):
        return not any(steps[step].successors for step, _ in state) or any(can_finish(s) for *_, s in moves(state))

    guard, counts = Guard(compiled.layout["guard"]), Counter()
    for _ in range(walks):
        reset_guard(guard)
        state = tuple((int(start), 0) for start in guard.starts)
        while possible := list(moves(state)):
            verdicts = [try_move(guard, train, target, False) for train, target, _ in possible]
            counts.update((can_finish(move[2]), verdict) for move, verdict in zip(possible, verdicts, strict=True))
            allowed = [move for move, verdict in zip(possible, verdicts, strict=True) if verdict]
            # Trains that have come least far go first more often, which crowds the network.
            allowed.sort(key=lambda move: state[move[0]][0] - guard.starts[move[0]])
            train, target, state = allowed[int(len(allowed) * generator.random() ** 2)]
            assert try_move(guard, train, target, True)
        assert not any(steps[step].successors for step, _ in state)
    return counts
