"""The track plan: sections that meet at joints, signals, and the places that timetables name."""

from collections import defaultdict
from functools import cached_property
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from ditto_gym.errors import InputError, suggest
from ditto_gym.model.base import Frozen, Name, NonNegative, Speed, require_unique

Lie = Literal["normal", "reverse"]
Gradient = Annotated[float, Field(ge=-150, le=150)]


class Move(NamedTuple):
    """One way through a section, from joint to joint."""

    section: str
    enter: str
    leave: str

    def reversed(self) -> "Move":
        return Move(self.section, self.leave, self.enter)


class Section(Frozen):
    """A piece of track that is detected and locked as one. Its number of ends says what it is."""

    name: Name
    ends: tuple[Name, ...] = Field(min_length=2, max_length=4)
    """Joints. Plain line: (a, b). Points: (stem, normal, reverse). Crossing: (a, b, c, d), a to b and c to d."""
    length_m: float = Field(ge=0.1, le=1e6)
    speed_kmh: Speed
    gradient_permille: Gradient = 0.0
    """Uphill is positive, for a train that runs forward: from the first end, or from c to d."""
    one_way: bool = False
    """Trains may only run forward."""
    reverse_speed_kmh: Speed | None = None
    """The limit over the reverse leg of points, where it is lower."""
    points: Name | None = None
    """What control tables call the points in this section, if not by the section's name."""
    line: Name | None = None
    """What timetables call this running line, such as FL or SL."""

    @property
    def kind(self) -> Literal["plain", "points", "crossing"]:
        return "plain" if len(self.ends) == 2 else "points" if len(self.ends) == 3 else "crossing"

    @property
    def points_name(self) -> str:
        return self.points or self.name

    @cached_property
    def legs(self) -> tuple[Move, ...]:
        """The forward ways through: normal before reverse."""
        pairs = {"plain": [(0, 1)], "points": [(0, 1), (0, 2)], "crossing": [(0, 1), (2, 3)]}[self.kind]
        return tuple(Move(self.name, self.ends[a], self.ends[b]) for a, b in pairs)

    def is_forward(self, move: Move) -> bool:
        return move in self.legs

    def lie(self, move: Move) -> Lie | None:
        """How the points must lie for the move, or None if the section has none."""
        if self.kind != "points":
            return None
        return "reverse" if self.ends[2] in (move.enter, move.leave) else "normal"

    def limit_kmh(self, move: Move) -> float:
        if self.reverse_speed_kmh is not None and self.lie(move) == "reverse":
            return min(self.reverse_speed_kmh, self.speed_kmh)
        return self.speed_kmh

    def rise_permille(self, move: Move) -> float:
        return self.gradient_permille if self.is_forward(move) else -self.gradient_permille


class Signal(Frozen):
    """A signal or block marker. It faces trains that leave `section` at `joint`."""

    name: Name
    section: Name
    joint: Name
    setback_m: NonNegative = 0.0
    """How far short of the joint it stands. That length is its overlap; with none, the next section is."""


class Track(Frozen):
    """One track of a location. Trains stop, and are timed, at the far end of its section, or at the signal there."""

    name: Name
    section: Name
    platform_m: NonNegative = 0.0
    """Length of the platform; 0 if there is none."""


class Location(Frozen):
    """A station or other timing point."""

    name: Name
    title: str = ""
    km: float | None = None
    """Where diagrams draw it."""
    tracks: tuple[Track, ...] = Field(min_length=1)


class RouteRow(Frozen):
    """A control-table row that the user writes. Columns that are left out are derived from the plan."""

    name: Name
    entry: Name
    """The signal at which the route starts."""
    exit: Name
    """The signal at which it ends, or the joint at an end of the track."""
    via: tuple[Name, ...] = ()
    """Sections that pick the path, where several lead from entry to exit."""
    normal: tuple[Name, ...] | None = None
    reverse: tuple[Name, ...] | None = None
    clear: tuple[Name, ...] | None = None
    overlap: tuple[Name, ...] | None = None
    flank: dict[Name, Lie] | None = None
    release: dict[Name, Name] | None = None
    """For each set of points, the section that the tail must clear before they are unlocked."""


class Network(Frozen):
    """A microscopic track plan. A joint with one section is an open end, unless it is a buffer stop."""

    sections: tuple[Section, ...] = Field(min_length=1)
    signals: tuple[Signal, ...] = ()
    locations: tuple[Location, ...] = ()
    buffer_stops: tuple[Name, ...] = ()
    drawing: dict[Name, tuple[float, float]] = {}
    """Where schematics draw each joint: metres along, and tracks across."""

    @cached_property
    def section(self) -> dict[str, Section]:
        return {section.name: section for section in self.sections}

    @cached_property
    def points(self) -> dict[str, Section]:
        """The sections with points, by the name of the points."""
        return {section.points_name: section for section in self.sections if section.kind == "points"}

    @cached_property
    def signal(self) -> dict[str, Signal]:
        return {signal.name: signal for signal in self.signals}

    @cached_property
    def location(self) -> dict[str, Location]:
        return {location.name: location for location in self.locations}

    @cached_property
    def track_sections(self) -> frozenset[str]:
        """The sections that are a track of some location."""
        return frozenset(track.section for location in self.locations for track in location.tracks)

    @cached_property
    def joints(self) -> dict[str, list[Section]]:
        """The one or two sections that meet at each joint."""
        joints = defaultdict(list)
        for section in self.sections:
            for end in section.ends:
                joints[end].append(section)
        return dict(joints)

    @cached_property
    def _signal_at(self) -> dict[tuple[str, str], Signal]:
        return {(signal.section, signal.joint): signal for signal in self.signals}

    def signal_after(self, move: Move) -> Signal | None:
        """The signal that a train meets at the end of the move."""
        return self._signal_at.get((move.section, move.leave))

    def stopping_offset_m(self, move: Move) -> float:
        """How far into the section a train stops."""
        signal = self.signal_after(move)
        return self.section[move.section].length_m - (signal.setback_m if signal else 0.0)

    def beyond(self, section: str, joint: str) -> list[Move]:
        """The ways on over a joint, normal before reverse, whether or not trains may run that way."""
        return [
            move
            for other in self.joints[joint]
            if other.name != section
            for leg in other.legs
            for move in (leg, leg.reversed())
            if move.enter == joint
        ]

    def permits(self, move: Move) -> bool:
        section = self.section[move.section]
        return not section.one_way or section.is_forward(move)

    @model_validator(mode="after")
    def _check_track(self) -> Self:
        require_unique((section.name for section in self.sections), "sections", "sections")
        require_unique((s.points_name for s in self.sections if s.kind == "points"), "sets of points", "sections")
        for index, section in enumerate(self.sections):
            key = f"sections.{index}.ends"
            if len(set(section.ends)) < len(section.ends):
                raise InputError(f"section '{section.name}' names a joint twice", key=key, remedy="Rename one end.")
            for end in section.ends:
                if len(self.joints[end]) > 2:
                    cause = f"{len(self.joints[end])} sections meet at joint '{end}'"
                    raise InputError(cause, key=key, remedy="Join two at most; points are a section with three ends.")
        for index, joint in enumerate(self.buffer_stops):
            if len(self.joints.get(joint, ())) != 1:
                remedy = suggest(joint, (name for name, met in self.joints.items() if len(met) == 1))
                raise InputError(f"'{joint}' is not an end of the track", key=f"buffer_stops.{index}", remedy=remedy)
        return self

    @model_validator(mode="after")
    def _check_signals(self) -> Self:
        require_unique((signal.name for signal in self.signals), "signals", "signals")
        for index, signal in enumerate(self.signals):
            key = f"signals.{index}"
            berth = self._known_section(signal.section, f"{key}.section")
            if signal.joint not in berth.ends:
                cause = f"'{signal.joint}' is not an end of section '{berth.name}'"
                raise InputError(cause, key=f"{key}.joint", remedy=suggest(signal.joint, berth.ends))
            if signal.setback_m >= berth.length_m:
                cause = f"signal '{signal.name}' is set back beyond its {berth.length_m:g} m section"
                raise InputError(cause, key=f"{key}.setback_m", remedy="Shorten the setback.")
            if (twin := self._signal_at[signal.section, signal.joint]) is not signal:
                cause = f"signals '{signal.name}' and '{twin.name}' stand in the same place"
                raise InputError(cause, key=key, remedy="Remove one.")
        return self

    @model_validator(mode="after")
    def _check_locations(self) -> Self:
        require_unique((location.name for location in self.locations), "locations", "locations")
        for index, location in enumerate(self.locations):
            for number, track in enumerate(location.tracks):
                key = f"locations.{index}.tracks.{number}.section"
                if self._known_section(track.section, key).kind != "plain":
                    cause = f"track '{track.name}' of {location.name} lies on points or a crossing"
                    raise InputError(cause, key=key, remedy="Name a section of plain line.")
        return self

    def _known_section(self, name: str, key: str) -> Section:
        if name not in self.section:
            raise InputError(f"there is no section '{name}'", key=key, remedy=suggest(name, self.section))
        return self.section[name]
