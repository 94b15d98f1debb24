"""What can go wrong in a day: random laws, and incidents that always happen."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ditto_gym.errors import InputError
from ditto_gym.model.base import Clock, Frozen, Name, NonNegative, Seconds, Share, Speed


class Delay(Frozen):
    """A Bernoulli trial and, if it comes up, a duration. The defaults are a Gamma fit to East Coast delays."""

    probability: Share = 0.0
    law: Literal["gamma", "weibull", "exponential", "normal"] = "gamma"
    shape: float = Field(default=1.56, ge=0.05, le=1000)
    """Of the Gamma and Weibull laws."""
    scale_s: float = Field(default=220.0, gt=0, le=86_400)
    """The scale; for the exponential and normal laws that is the mean."""
    deviation_s: NonNegative = 0.0
    """Of the normal law, which is cut off at zero."""
    max_s: Seconds = 3600


class Impairment(Delay):
    """A fault that leaves a train part of its speed, or of its traction, for a time."""

    factor: float = Field(default=0.5, ge=0.05, le=1)


class TrackFault(Delay):
    """Up to `count` faults a day, each with the given probability, on plain line that trains are booked over."""

    count: int = Field(default=1, ge=1, le=100)


class SpeedRestriction(TrackFault):
    speed_kmh: Speed = 40.0


class Incident(Frozen):
    """A disturbance that happens on every day."""

    kind: Literal["late_entry", "long_dwell", "slow_running", "line_stop", "weak_traction", "speed_limit", "blockage"]
    duration_s: Seconds
    train: Name | None = None
    at: Name | None = None
    """The stop of a long dwell."""
    after_km: NonNegative = 0.0
    """How far the train has run when its fault begins."""
    factor: float = Field(default=0.5, ge=0.05, le=1)
    sections: tuple[Name, ...] = ()
    start: Clock | None = None
    """When a speed limit or a blockage begins."""
    speed_kmh: Speed = 40.0

    @property
    def on_track(self) -> bool:
        return self.kind in ("speed_limit", "blockage")

    @model_validator(mode="after")
    def _check_subject(self) -> Self:
        needed = ["sections", "start"] if self.on_track else ["train"] + ["at"] * (self.kind == "long_dwell")
        for key in needed:
            if getattr(self, key) in (None, ()):
                raise InputError(f"this {self.kind} has no '{key}'", remedy=f"Give {' and '.join(needed)}.")
        return self


class Disturbances(Frozen):
    """Probabilities are per train, except that of a long dwell, which is per stop."""

    late_entry: Delay = Delay()
    long_dwell: Delay = Delay()
    slow_running: Impairment = Impairment()
    line_stop: Delay = Delay()
    weak_traction: Impairment = Impairment()
    speed_limit: SpeedRestriction = SpeedRestriction()
    blockage: TrackFault = TrackFault()
    incidents: tuple[Incident, ...] = ()
