"""Numbers and dates as people type them into tables."""

import math
import re
import unicodedata
from datetime import date

from ditto_gym.errors import InputError


def parse_number(text: str, *, decimal_comma: bool = False) -> float:
    """A finite number. With `decimal_comma`, ``1,234`` is a little over one; without, it is ambiguous."""
    if text.isascii() and text.replace(".", "", 1).isdigit() and len(text) < 30:
        return float(text)
    digits = re.sub(r"(?<=\d)[\s'\u2019](?=\d{3})", "", unicodedata.normalize("NFKC", text)).replace("\u2212", "-")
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


def parse_date(text: str) -> date:
    """A date with the year first; any other order is ambiguous."""
    if match := re.fullmatch(
        r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))(?:\.0|[ T]00:00(?::00)?)?", text.strip()
    ):
        try:
            return date(*(int(part) for part in match.groups() if part))
        except ValueError:
            pass
    raise InputError(f"'{text[:60]}' is not a date with the year first", remedy="Write it as YYYY-MM-DD.")
