"""The British rail timetable format, CIF."""

from ditto_gym.formats.cif.placing import read_cif
from ditto_gym.formats.cif.records import read_stanox

__all__ = ["read_cif", "read_stanox"]
