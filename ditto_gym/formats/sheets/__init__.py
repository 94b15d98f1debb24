"""Timetables and tables of stations as CSV or xlsx."""

from ditto_gym.formats.sheets.importer import read_onto_network, read_onto_stations
from ditto_gym.formats.sheets.timetable import write_timetable

__all__ = ["read_onto_network", "read_onto_stations", "write_timetable"]
