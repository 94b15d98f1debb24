"""GTFS feeds: one day's rail trips, on a network that is inferred from them."""

from ditto_gym.formats.gtfs.importer import read_gtfs

__all__ = ["read_gtfs"]
