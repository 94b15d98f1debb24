"""A level one-way line of two 20 km links, on which times can be worked out by hand."""

from ditto_gym.model import Scenario, Train

_RATES = {"acceleration_mps2": 1, "deceleration_mps2": 1}


def stopper(name, after_s=0, *, stock="fast", stops=True, **at_b):
    calls = [{"at": "A", "depart": 8 * 3600 + after_s}, *[{"at": "B", "dwell_s": 60} | at_b] * stops, {"at": "C"}]
    return Train(name=name, stock=stock, calls=calls)


def line(*, corridor=None, station=None, stock=None, **others):
    stations = [{"name": "A", "km": 0}, {"name": "B", "km": 20} | (station or {}), {"name": "C", "km": 40}]
    return Scenario(
        corridor={"tracks": "one-way", "speed_kmh": 200, "block_m": 1000, "stations": stations} | (corridor or {}),
        stock={
            "fast": {"length_m": 100, "max_speed_kmh": 200} | _RATES | (stock or {}),
            "slow": {"length_m": 100, "max_speed_kmh": 72} | _RATES,
        },
        **{"trains": [stopper("T")]} | others,
    )


def journey(day, train=0):
    """One train's samples, a second apart."""
    return day.recording.samples[day.recording.samples["train"] == train]
