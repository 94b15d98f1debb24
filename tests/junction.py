"""A small junction: lines from A and B meet at points P, and run on to a platform from which trains turn back."""

from ditto_gym.model import Network, RouteRow, Scenario

ENDS = {
    "A": ("west", "a"),
    "B": ("south", "b"),
    "P": ("c", "a", "b"),
    "C": ("c", "d"),
    "D": ("d", "stop"),
}
PLAN = Network(
    sections=[{"name": name, "ends": ends, "length_m": 300, "speed_kmh": 60} for name, ends in ENDS.items()],
    signals=[
        {"name": "SA", "section": "A", "joint": "a"},
        {"name": "SB", "section": "B", "joint": "b"},
        {"name": "SC", "section": "C", "joint": "d"},
        {"name": "SD", "section": "D", "joint": "d"},
    ],
    locations=[{"name": "END", "tracks": [{"name": "1", "section": "D", "platform_m": 250}]}],
    buffer_stops=["stop"],
)
TABLE = [
    {"name": "A1", "entry": "SA", "exit": "SC", "normal": ["P"], "clear": ["P", "C"], "overlap": ["D"]},
    {"name": "B1", "entry": "SB", "exit": "SC", "reverse": ["P"], "clear": ["P", "C"], "overlap": ["D"]},
    {"name": "C1", "entry": "SC", "exit": "stop", "clear": ["D"]},
    {"name": "D1", "entry": "SD", "exit": "south", "reverse": ["P"], "clear": ["C", "P", "B"], "release": {"P": "P"}},
]


def junction(**changes):
    """The junction with its written table, in which the named rows have other columns."""
    return Scenario(network=PLAN, routes=[RouteRow(**row | changes.get(row["name"], {})) for row in TABLE])
