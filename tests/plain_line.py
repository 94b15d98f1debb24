"""A 10 km line at 20 m/s with 1 km blocks, on which blocking times can be worked out on paper."""

from ditto_baselines.rules.dispatchers import fcfs
from ditto_gym.engine.simulation import Simulation
from ditto_gym.model import Scenario, Train

STOCK = {"length_m": 200, "acceleration_mps2": 1, "deceleration_mps2": 1}
EIGHT_S = 8 * 3600


def plain_line(*trains, tracks="one-way", loops=0, **corridor):
    stations = [{"name": "A", "km": 0}, {"name": "B", "km": 5, "loops": loops}, {"name": "C", "km": 10}]
    plan = {"tracks": tracks, "speed_kmh": 72, "turnout_kmh": 72, "block_m": 1000, "station_m": 1000}
    return Scenario(
        corridor=plan | corridor | {"stations": stations},
        stock={"fast": STOCK | {"max_speed_kmh": 72}, "slow": STOCK | {"max_speed_kmh": 36}},
        trains=trains,
    )


def train(name, after_s=0, stock="fast", way="ABC", **at_b):
    """It passes its first station so long after eight."""
    calls = [{"at": way[0], "pass": EIGHT_S + after_s}, {"at": way[1]} | at_b, {"at": way[2]}]
    return Train(name=name, stock=stock, calls=calls)


def play(scenario, level=2, seed=0, dispatcher=None, **options):
    """A finished day, by default under first come, first served."""
    simulation, dispatcher = Simulation(scenario, level, **options), dispatcher or fcfs()
    simulation.reset(seed)
    while not simulation.done:
        simulation.step(dispatcher.act(simulation.observation, simulation.mask))
    return simulation
