"""A plan while it is being laid."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ditto_gym.model.corridor.lines import Place, Span
from ditto_gym.model.corridor.spec import Corridor, Direction
from ditto_gym.model.network import Location, Section, Signal

SPARE_M = 10.0
"""The least length of a berth behind its signal."""


class Tip(NamedTuple):
    """Where a track of a link meets a station."""

    joint: str
    offset_m: float
    """From the station's km post; down is positive."""


@dataclass
class Draft:
    corridor: Corridor
    sections: list[Section] = field(default_factory=list)
    signals: list[Signal] = field(default_factory=list)
    locations: list[Location] = field(default_factory=list)
    buffer_stops: list[str] = field(default_factory=list)
    drawing: dict[str, tuple[float, float]] = field(default_factory=dict)
    tips: dict[tuple[Span, str, Place], Tip] = field(default_factory=dict)

    def lay_plain(
        self,
        name: str,
        ends: tuple[str, str],
        direction: Direction,
        length_m: float,
        speed_kmh: float,
        gradient_permille: float,
        line: str | None = None,
    ) -> None:
        """`ends` and the gradient are as a down train meets them."""
        up = direction == "up"
        self.sections.append(
            Section(
                name=name,
                ends=ends[::-1] if up else ends,
                length_m=round(length_m, 6),
                speed_kmh=speed_kmh,
                gradient_permille=(-gradient_permille if up else gradient_permille) or 0.0,
                one_way=direction != "both",
                line=line,
            )
        )

    def signal(self, section: str, joint: str, way: Direction) -> None:
        name = f"{section} {way}"
        self.signals.append(Signal(name=name, section=section, joint=joint, setback_m=self.corridor.setback_m))

    def draw(self, joint: str, along_m: float, across: float) -> None:
        self.drawing[joint] = (round(along_m, 2), round(across, 3))
