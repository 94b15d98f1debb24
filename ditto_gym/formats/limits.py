"""How much input is accepted. Each limit lies well above a national timetable."""

MAX_DOCUMENT_BYTES = 256 * 2**20
"""A file that is read whole: YAML, JSON, XML or a workbook."""
MAX_STREAM_BYTES = 8 * 2**30
"""A file that is read line by line, once unpacked: CIF, GTFS or CSV."""
MAX_LINE_CHARS = 2**20
MAX_EXPANSION = 500
"""Unpacked over packed size. Timetables reach about 30."""
EXPANSION_GRACE_BYTES = 16 * 2**20
"""Below this unpacked size any ratio is harmless."""
MAX_MEMBERS = 10_000
"""Files in an archive or a folder."""
MAX_DEPTH = 64
"""Nesting in YAML, JSON and XML."""
MAX_VALUES = 20_000_000
"""Values in a YAML file, or elements in an XML file."""
MAX_ALIASED_VALUES = 2_000_000
"""Values that YAML aliases add."""
MAX_TRAINS = 200_000
"""Single trains in a scenario, once services and frequencies are expanded."""
MAX_SECTIONS = 100_000
"""Blocks that an importer lays."""
