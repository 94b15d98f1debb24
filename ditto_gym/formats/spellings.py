"""Numbers, times and dates as people type them into tables."""

import math
import re
from datetime import date
from functools import lru_cache

from ditto_gym.errors import InputError
from ditto_gym.model.base import LATEST_TIME_S

_TIME = re.compile(
    r"""(?:(?P<hours>\d{1,3})\s*[:.h]\s*(?P<minutes>[0-5]\d)(?:[:.](?P<seconds>[0-5]\d(?:[.,]\d+)?))?
         | (?P<hhmm>\d?\d[0-5]\d) | (?P<hour>\d\d?)(?=\s*[ap]))
        \s*(?P<half>h|½)?\s*(?:(?P<noon>[ap])\.?\s?m?\.?|uhr)?\s*(?:\(?\+(?P<days>\d)\s*d?\)?)?""",
    re.VERBOSE | re.ASCII,
)


def parse_number(text: str, *, decimal_comma: bool = False) -> float:
    """A finite number. With `decimal_comma`, ``1,234`` is a little over one; without, it is ambiguous."""
    digits = re.sub(r"(?<=\d)[\s'\u2019](?=\d{3})", "", text).replace("\u2212", "-")
    if "," in digits and "." in digits:
        digits = digits.replace("," if digits.rindex(",") < digits.rindex(".") else ".", "")
    elif not decimal_comma and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        remedy = f"Write {digits.replace(',', '.')} or {digits.replace(',', '')}."
        raise InputError(f"the comma in '{text}' may mark decimals or thousands", remedy=remedy)
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"'{text[:60]}' is not a number", remedy="Give a number, without a unit.")
    return value


@lru_cache(maxsize=2**17)
def parse_time(text: str) -> int:
    """Seconds after midnight from 8:05, 08:05:30, 0805, 0805H, 8.05, 8h05, 8:05 pm, 25:10 or 01:10+1."""
    match = _TIME.fullmatch(" ".join(text.casefold().split()))
    if match:
        hours, minutes = divmod(int(match["hhmm"]), 100) if match["hhmm"] else (0, int(match["minutes"] or 0))
        hours += int(match["hours"] or match["hour"] or 0)
        if match["noon"] and hours <= 12:
            hours = hours % 12 + 12 * (match["noon"] == "p")
        seconds = round(float((match["seconds"] or "0").replace(",", "."))) + 30 * bool(match["half"])
        time_s = 86_400 * int(match["days"] or 0) + 3600 * hours + 60 * minutes + seconds
        if time_s <= LATEST_TIME_S and not (match["noon"] == "a" and hours > 12):
            return time_s
    raise InputError(f"'{text[:60]}' is not a time", remedy="Write it as HH:MM or HH:MM:SS.")


def parse_date(text: str) -> date:
    """A date with the year first; any other order is ambiguous."""
    if match := re.fullmatch(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))(?:[ T]00:00(?::00)?)?", text.strip()):
        try:
            return date(*(int(part) for part in match.groups() if part))
        except ValueError:
            pass
    raise InputError(f"'{text[:60]}' is not a date with the year first", remedy="Write it as YYYY-MM-DD.")
