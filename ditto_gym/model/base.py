"""What all parts of the model share: immutability, names, clock times and units."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from ditto_gym.errors import InputError

KMH = 1 / 3.6
"""One km/h in m/s."""
GRAVITY_MPS2 = 9.81
LATEST_TIME_S = 14 * 86_400


class Frozen(BaseModel):
    """A validated value that never changes."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        populate_by_name=True,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**{name: getattr(self, name) for name in self.model_fields_set} | changes)


def parse_clock(value: object) -> object:
    """Turn ``H:MM`` or ``H:MM:SS`` into seconds after midnight. Hours may pass 24; numbers pass through."""
    if not isinstance(value, str) or re.fullmatch(r"\s*\d+\s*", value):
        return value
    match = re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", value.strip())
    if match is None:
        raise InputError(f"'{value}' is not a time", remedy="Write it as HH:MM or HH:MM:SS.")
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return 3600 * hours + 60 * minutes + seconds


def format_clock(time_s: float) -> str:
    """Seconds after midnight as ``HH:MM``, with seconds only where there are some."""
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def require_unique(names: Iterable[str], what: str, key: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {what} are called '{name}'", key=key, remedy="Give each a name of its own.")


Name = Annotated[str, Field(min_length=1, max_length=200)]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Speed = Annotated[float, Field(ge=1, le=600)]
Seconds = Annotated[int, Field(ge=0, le=86_400)]
Clock = Annotated[
    int,
    Field(ge=0, le=LATEST_TIME_S),
    BeforeValidator(parse_clock),
    WithJsonSchema({"type": ["string", "integer"], "description": "HH:MM, HH:MM:SS or seconds after midnight"}),
]
