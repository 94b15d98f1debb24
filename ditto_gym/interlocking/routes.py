"""Routes from signal to signal, each with its control-table row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ditto_gym.errors import InputError, suggest
from ditto_gym.model.network import Lie, Move, Network, RouteRow, Signal

Path = tuple[Move, ...]
MAX_PATHS_PER_SIGNAL = 20_000


@dataclass(frozen=True, eq=False)
class Route:
    """`path` is where the rails lead. The other fields are the row, which is all that the interlocking obeys."""

    name: str
    entry: str
    exit: str
    path: Path
    normal: tuple[str, ...]
    reverse: tuple[str, ...]
    clear: tuple[str, ...]
    overlap: tuple[str, ...]
    flank: dict[str, Lie]
    release: dict[str, str]
    """For each set of points, the section of the path that frees them; by default, its last."""
    trailing: dict[str, Lie]
    """Trailing points just past the exit signal, and how they must lie for a train that overruns it."""

    @property
    def lies(self) -> dict[str, Lie]:
        """Every set of points that the row throws, those in its overlap too."""
        return (self.trailing if self.overlap else {}) | self.locked

    @property
    def locked(self) -> dict[str, Lie]:
        """Every set of points that the row sets and locks."""
        lies: dict[str, Lie] = dict(self.flank)
        lies.update((points, "normal") for points in self.normal)
        lies.update((points, "reverse") for points in self.reverse)
        return lies


def control_table(plan: Network, rows: Sequence[RouteRow] = ()) -> list[Route]:
    """All routes of a plan. Rows given for a signal replace those derived for it."""
    routes = [_written_route(plan, row, f"routes.{index}") for index, row in enumerate(rows)]
    written = {row.entry for row in rows}
    for signal in plan.signals:
        if signal.name not in written:
            routes += _derived_routes(plan, signal)
    return routes


def paths_to_next_signal(plan: Network, section: str, joint: str) -> Iterator[Path]:
    """Every permitted path out of a section that ends at the first signal, or at an end of the track."""
    pending: list[Path] = [(move,) for move in reversed(plan.beyond(section, joint))]
    for _ in range(MAX_PATHS_PER_SIGNAL):
        if not pending:
            return
        path = pending.pop()
        while plan.permits(path[-1]):
            onward = plan.beyond(path[-1].section, path[-1].leave)
            if plan.signal_after(path[-1]) or not onward:
                if not _spoils_own_overlap(plan, path):
                    yield path
                break
            if any(move.section == onward[0].section for move in path):
                break
            pending += [(*path, move) for move in onward[1:]]
            path = (*path, onward[0])
    raise InputError(f"too many paths lead on from section '{section}'", remedy="Add signals between the points.")


def route_over(plan: Network, name: str, entry: str, path: Path) -> Route:
    """The row that a path needs."""
    lies = points_on(plan, path)
    release = {points: plan.points[points].name for points in lies}
    flank: dict[str, Lie] = {}
    for move in path:
        for points in _flank_points(plan, move):
            if points not in lies:
                flank[points], release[points] = "normal", move.section
    return Route(
        name=name,
        entry=entry,
        exit=_exit_of(plan, path),
        path=path,
        normal=tuple(points for points, lie in lies.items() if lie == "normal"),
        reverse=tuple(points for points, lie in lies.items() if lie == "reverse"),
        clear=tuple(move.section for move in path),
        overlap=tuple(move.section for move in overrun_moves(plan, path)[:1]),
        flank=flank,
        release=release,
        trailing=_trailing(plan, path),
    )


def points_on(plan: Network, moves: Sequence[Move]) -> dict[str, Lie]:
    """How points must lie for the moves."""
    return {plan.section[m.section].points_name: lie for m in moves if (lie := plan.section[m.section].lie(m))}


def overrun_moves(plan: Network, path: Path) -> list[Move]:
    """Where a train goes that slides past the signal at the end of a path. A setback keeps it in its own section."""
    signal = plan.signal_after(path[-1])
    return [] if signal is None or signal.setback_m > 0 else plan.beyond(signal.section, signal.joint)


def _trailing(plan: Network, path: Path) -> dict[str, Lie]:
    overrun = overrun_moves(plan, path)
    return points_on(plan, overrun) if len(overrun) == 1 else {}


def _spoils_own_overlap(plan: Network, path: Path) -> bool:
    """Round a balloon loop to a signal just before its own points, which cannot lie both ways. No row is safe."""
    return any(points_on(plan, path).get(points, lie) != lie for points, lie in _trailing(plan, path).items())


def _exit_of(plan: Network, path: Path) -> str:
    signal = plan.signal_after(path[-1])
    return signal.name if signal else path[-1].leave


def _flank_points(plan: Network, move: Move) -> Iterator[str]:
    """Points whose reverse leg leads, with no signal between, to an end of the section that the move leaves unused.

    Only the normal lie is ever called for, so two routes never compete for flank points alone.
    """
    for end in plan.section[move.section].ends:
        if end in (move.enter, move.leave):
            continue
        walked = Move(move.section, move.enter, end)
        while not plan.signal_after(walked) and (onward := plan.beyond(walked.section, walked.leave)):
            walked = onward[0]
            section = plan.section[walked.section]
            if plan.signal_after(walked.reversed()):
                break
            if section.kind != "plain":
                if section.kind == "points" and walked.enter == section.ends[2]:
                    yield section.points_name
                break


def _straightest_first(plan: Network, signal: Signal) -> list[Path]:
    def turns(path: Path) -> int:
        return sum(plan.section[move.section].lie(move) == "reverse" for move in path)

    return sorted(paths_to_next_signal(plan, signal.section, signal.joint), key=turns)


def paths_between(plan: Network, entry: str, exit_name: str) -> list[Path]:
    """From a signal to the next one or to an end of the track, the straightest first."""
    return [path for path in _straightest_first(plan, plan.signal[entry]) if _exit_of(plan, path) == exit_name]


def _derived_routes(plan: Network, signal: Signal) -> list[Route]:
    """One route to each exit, and more only where they serve different tracks of a location."""
    routes: dict[tuple[str, frozenset[str]], Route] = {}
    for path in _straightest_first(plan, signal):
        exit_name = _exit_of(plan, path)
        key = (exit_name, frozenset(move.section for move in path if move.section in plan.track_sections))
        if key not in routes:
            twins = sum(route.exit == exit_name for route in routes.values())
            name = f"{signal.name} > {exit_name}" + (f" ({twins + 1})" if twins else "")
            routes[key] = route_over(plan, name, signal.name, path)
    return list(routes.values())


def _written_route(plan: Network, row: RouteRow, key: str) -> Route:
    if row.entry not in plan.signal:
        cause = f"route {row.name} starts at unknown signal '{row.entry}'"
        raise InputError(cause, key=f"{key}.entry", remedy=suggest(row.entry, plan.signal))
    fitting = [p for p in paths_between(plan, row.entry, row.exit) if set(row.via) <= {m.section for m in p}]
    if not fitting:
        paths = _straightest_first(plan, plan.signal[row.entry])
        cause = f"no path of route {row.name} leads from {row.entry} to '{row.exit}'" + " that way" * bool(row.via)
        raise InputError(cause, key=f"{key}.exit", remedy=suggest(row.exit, {_exit_of(plan, p) for p in paths}))
    derived = route_over(plan, row.name, row.entry, fitting[0])
    columns: dict[str, Any] = {name: value for name, value in row if value is not None and name != "via"}
    columns["release"] = derived.release | (row.release or {})
    if row.overlap is not None and set(derived.overlap) - set(row.overlap):
        columns["trailing"] = {}
    route = replace(derived, **columns)
    named = (
        ("points", [*route.lies, *route.release], plan.points),
        ("section", [*route.clear, *route.overlap], plan.section),
        ("release section", route.release.values(), derived.clear),
    )
    for what, names, known in named:
        for name in names:
            if name not in known:
                raise InputError(f"route {row.name} has no {what} '{name}'", key=key, remedy=suggest(name, known))
    if both := set(route.normal) & set(route.reverse):
        cause = f"route {row.name} wants points {min(both)} both normal and reverse"
        raise InputError(cause, key=key, remedy="List them once.")
    return route
