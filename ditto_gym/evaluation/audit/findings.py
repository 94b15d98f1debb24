"""From a recording to a list of violations."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ditto_gym.evaluation.audit import sweep
from ditto_gym.evaluation.audit.sweep import Fault
from ditto_gym.model import Network, Scenario
from ditto_gym.model.base import GRAVITY_MPS2, KMH, format_clock

KINDS = tuple(fault.name.lower() for fault in Fault)


class Recorded(Protocol):
    """What the audit reads of a recording."""

    @property
    def scenario(self) -> Scenario: ...
    @property
    def level(self) -> int: ...
    @property
    def samples(self) -> NDArray[Any]: ...
    @property
    def passages(self) -> NDArray[Any]: ...
    @property
    def point_moves(self) -> NDArray[Any]: ...


@dataclass(frozen=True)
class Violation:
    """A fault of one kind by one train on one passage through a section, when it first showed."""

    kind: str
    time_s: float
    train: str
    section: str
    other_train: str | None = None

    def __str__(self) -> str:
        trains = self.train + (f" and {self.other_train}" if self.other_train else "")
        return f"{format_clock(self.time_s)} {self.kind.replace('_', ' ')}: {trains} in {self.section}"


class Auditor:
    """Audits many days of one scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._ways = _ways(scenario.plan)
        self._trains = _trains(scenario)

    def __call__(self, recording: Recorded) -> list[Violation]:
        steps = self._steps(recording.passages)
        samples, moves = _by_time(recording.samples), _by_time(recording.point_moves)
        trains = self._trains.copy()
        numbers = np.arange(len(trains))
        trains["next_run"] = np.searchsorted(steps["train"], numbers)
        trains["end"] = np.searchsorted(steps["train"], numbers, side="right")
        for records, field, size in ((samples, "train", len(trains)), (moves, "section", len(self._ways))):
            if len(records) and not 0 <= records[field].min() <= records[field].max() < size:
                raise ValueError(f"the recording names a {field} that its scenario lacks")
        if len(lost := samples[(trains["next_run"] == trains["end"])[samples["train"]]]):
            return [self._violation(Fault.DISCONTINUITY, *(lost[0][key] for key in ("time_s", "train", "section")))]
        sections = np.zeros(len(self._ways), sweep.SECTION)
        sections["time_s"] = -np.inf
        sweep.sweep(samples, moves, steps, trains, sections, recording.level == 2)
        found = [
            self._violation(fault, step["fault_s"][fault], step["train"], step["section"], step["other"][fault])
            for number, fault in np.argwhere(np.isfinite(steps["fault_s"]))
            for step in [steps[number]]
        ]
        return sorted(found, key=lambda violation: violation.time_s)

    def _violation(self, fault: int, time_s: float, train: int, section: int, other: int = -1) -> Violation:
        trains, sections = self._scenario.timetable, self._scenario.plan.sections
        other_name = trains[other].name if other >= 0 else None
        return Violation(KINDS[fault], float(time_s), trains[train].name, sections[section].name, other_name)

    def _steps(self, passages: NDArray[Any]) -> NDArray[Any]:
        """Each train's path, as the track plan describes it. Of the recorded times only those of placing are used."""
        passages = passages[np.argsort(passages["train"], kind="stable")]
        steps: NDArray[Any] = self._ways[passages["section"], passages["enter_end"], passages["leave_end"]]
        for field in ("train", "start_m"):
            steps[field] = passages[field]
        placed = passages["placed"].astype(bool)
        steps["placed_s"] = np.where(placed, passages["enter_s"], np.nan)
        before, after = steps[:-1], steps[1:]
        same_train = before["train"] == after["train"]
        joined = (before["leave_joint"] == after["enter_joint"]) & (before["section"] != after["section"])
        joined &= np.abs(before["start_m"] + before["length_m"] - after["start_m"]) <= sweep.SLACK_M
        continues = same_train & (~placed[1:] | (joined & (before["placed_s"] == after["placed_s"])))
        steps["starts_run"][1:] = ~continues
        steps["starts_run"][:1] = True
        steps["possible"][1:] &= joined | ~continues
        return steps


def audit(recording: Recorded) -> list[Violation]:
    """Every violation of safety in a recorded day, in order of time."""
    return Auditor(recording.scenario)(recording)


def _by_time(records: NDArray[Any]) -> NDArray[Any]:
    times_s = records["time_s"]
    return records if (times_s[1:] >= times_s[:-1]).all() else records[np.argsort(times_s, kind="stable")]


def _ways(plan: Network) -> NDArray[Any]:
    """A step for every section and pair of its ends, whether or not rails join the two."""
    ways = np.zeros((len(plan.sections), 4, 4), sweep.STEP)
    ways["fault_s"], ways["limit_mps"] = np.inf, np.inf
    ways["section"] = np.arange(len(plan.sections))[:, None, None]
    ways["length_m"] = np.array([section.length_m for section in plan.sections])[:, None, None]
    joints = {name: number for number, name in enumerate(plan.joints)}
    for number, section in enumerate(plan.sections):
        for move in (way for leg in section.legs for way in (leg, leg.reversed())):
            way = ways[number, section.ends.index(move.enter), section.ends.index(move.leave)]
            way["possible"] = plan.permits(move)
            way["enter_joint"], way["leave_joint"] = joints[move.enter], joints[move.leave]
            way["forward"] = section.is_forward(move)
            way["plain"], way["points"] = section.kind == "plain", section.kind == "points"
            way["reverse"] = section.lie(move) == "reverse"
            way["limit_mps"] = section.limit_kmh(move) * KMH
            way["open_end"] = len(plan.joints[move.leave]) == 1 and move.leave not in plan.buffer_stops
    return ways


def _trains(scenario: Scenario) -> NDArray[Any]:
    trains = np.zeros(len(scenario.timetable), sweep.TRAIN)
    steepest = max(abs(section.gradient_permille) for section in scenario.plan.sections) / 1000
    for name in {train.stock for train in scenario.timetable}:
        stock = scenario.fleet[name]
        speeds_mps = np.linspace(0, stock.max_speed_kmh * KMH, 200)
        retarding_n = stock.braking_n(speeds_mps) + stock.resistance_n(speeds_mps)
        these = np.array([train.stock == name for train in scenario.timetable])
        trains["length_m"][these] = stock.length_m
        trains["max_speed_mps"][these] = speeds_mps[-1]
        trains["max_braking_mps2"][these] = retarding_n.max() / stock.inertia_kg + GRAVITY_MPS2 * steepest
    trains["head"] = -1
    return trains
