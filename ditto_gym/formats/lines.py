"""Line profiles as tables: a row for each stretch of constant limit and gradient."""

import numpy as np

from ditto_gym.errors import InputError
from ditto_gym.formats.sources import source_of
from ditto_gym.formats.text import Readable, Row, read_table
from ditto_gym.model.line import MOST_KMH, MOST_PERMILLE, Line, curve_resistance_permille

_METRES = {"start_km": 1000, "end_km": 1000, "start_m": 1, "end_m": 1}
_ALIASES = {
    "start_km": ["from_km"],
    "end_km": ["to_km"],
    "start_m": ["from_m"],
    "end_m": ["to_m"],
    "speed_limit_kmh": ["speed_kmh", "limit_kmh"],
    "gradient_permille": ["gradient_permil"],
}


def read_line_table(file: Readable) -> Line:
    """A CSV file or workbook. The rows may come in any order, and must cover the line once."""
    source = source_of(file)
    rows = list(read_table(source, ["speed_limit_kmh", "gradient_permille"], [*_METRES, "radius_m"], _ALIASES))
    if not rows:
        raise InputError("the table has no rows", source=str(source), remedy="Give a row for each stretch.")
    start, end = (_position_column(rows[0], name) for name in ("start", "end"))
    rows.sort(key=lambda row: row.number(start))
    edges_m = [rows[0].number(start) * _METRES[start]]
    for row in rows:
        gap_m = row.number(start) * _METRES[start] - edges_m[-1]
        if abs(gap_m) > 0.01:
            cause = f"the stretch starts {abs(gap_m):g} m {'after' if gap_m > 0 else 'before'} the end of the last"
            raise row.error(cause, start, "Let each start where another ends.")
        edges_m.append(row.number(end) * _METRES[end])
        if edges_m[-1] <= edges_m[-2]:
            raise row.error("the stretch has no length", end, "End it beyond its start.")
    return Line(
        np.array(edges_m),
        np.array([_within(row, "speed_limit_kmh", 1, MOST_KMH) for row in rows]),
        np.array([_within(row, "gradient_permille", -MOST_PERMILLE, MOST_PERMILLE) for row in rows]),
        curve_resistance_permille([_curvature_per_m(row) for row in rows]),
        name=source.name.partition(".")[0],
    )


def _position_column(row: Row, name: str) -> str:
    columns = [column for column in (f"{name}_km", f"{name}_m") if column in row]
    if len(columns) != 1:
        cause = f"the table has {'both' if columns else 'neither'} of the columns {name}_km and {name}_m"
        raise InputError(cause, source=row.header.source, remedy="Give exactly one.")
    return columns[0]


def _within(row: Row, column: str, least: float, most: float) -> float:
    if not least <= (value := row.number(column)) <= most:
        raise row.error(f"{value:g} is out of range", column, f"Give {least:g} to {most:g}.")
    return value


def _curvature_per_m(row: Row) -> float:
    """An empty cell or a radius of zero is straight track."""
    return 1 / row.number("radius_m") if row["radius_m"] and row.number("radius_m") else 0.0
