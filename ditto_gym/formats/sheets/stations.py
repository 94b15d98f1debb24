"""The stations of one line, with their distances in kilometres or in miles and chains."""

import re
from itertools import pairwise

from ditto_gym.errors import InputError
from ditto_gym.formats.sheets.timetable import ALIASES, given
from ditto_gym.formats.text import Readable, Row, read_table

KM_PER_MILE = 1.609344
CHAINS_PER_MILE = 80
_COLUMNS = {
    "station": ("location", *ALIASES["location"]),
    "name": ("title",),
    "km": ("kilometres", "kilometers", "kilometre", "kilometer", "km post", "distance km", "position km"),
    "miles": ("mile", "mi", "mileage", "milepost", "distance miles"),
    "chains": ("chain", "ch"),
    "mileschains": ("miles and chains", "m ch"),
}
_MILES_AND_CHAINS = re.compile(r"(\d+) ?(?:m|mi|miles?|[:-]| ) ?(?:(\d\d?(?:\.\d+)?) ?(?:ch?|chains?)?)?", re.ASCII)


def read_stations(file: Readable) -> tuple[dict[str, float], dict[str, str]]:
    """Km posts by station, in rising order; and the titles, where there are both a station and a name column."""
    try:
        rows = read_table(file, ("station",), list(_COLUMNS)[1:], _COLUMNS)
    except InputError as error:
        try:
            rows = read_table(file, ("name",), list(_COLUMNS)[2:], _COLUMNS)
        except InputError:
            raise error from None
    found: dict[str, tuple[float, Row]] = {}
    for row in rows:
        name = row.text("station" if "station" in row else "name")
        if name.casefold().rstrip(":") in ("total", "totals", "sum"):
            continue
        if name in found:
            raise row.error(f"{name} is given twice", remedy="Keep one of the two.")
        found[name] = round(_km(row), 3), row
    if len(found) < 2:
        raise InputError("a line needs two stations", source=str(file), remedy="Add a row for each.")
    order = sorted(found, key=lambda name: found[name][0])
    for a, b in pairwise(order):
        if found[a][0] == found[b][0]:
            raise found[b][1].error(f"{a} and {b} are in the same place", remedy="Give each its own distance.")
    titles = {name: row["name"] if "station" in row else "" for name, (_, row) in found.items()}
    return {name: found[name][0] for name in order}, titles


def _km(row: Row) -> float:
    if given(row, "km") or ("km" in row and "miles" not in row):
        km = row.number("km")
    elif "miles" in row or "mileschains" in row:
        km = KM_PER_MILE * _miles(row)
    else:
        raise row.error("the table has no distances", remedy="Add a column km, or miles and chains.")
    if abs(km) > 10_000:
        raise row.error(f"km {km:g} is out of range", remedy="Give kilometres, not metres.")
    return km


def _miles(row: Row) -> float:
    column = "miles" if "miles" in row else "mileschains"
    text = row.text(column).casefold()
    if match := _MILES_AND_CHAINS.fullmatch(text):
        miles, chains = float(match[1]), float(match[2] or 0)
    elif column == "mileschains":
        miles, fraction = divmod(row.number(column), 1)
        chains = round(100 * fraction)
    else:
        miles, chains = row.number(column), row.number("chains") if given(row, "chains") else 0.0
    if not 0 <= chains < CHAINS_PER_MILE:
        raise row.error(f"{chains:g} chains is not part of a mile", remedy="A mile has 80 chains.")
    return miles + chains / CHAINS_PER_MILE
