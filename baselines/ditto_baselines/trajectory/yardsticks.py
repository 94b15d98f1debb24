"""Plans and the engine, each measured against the other."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ditto_baselines.trajectory.run import Plan, Run
from ditto_baselines.trajectory.single import optimise
from ditto_gym.engine.clock import run_until
from ditto_gym.engine.episode import draw, start_alone
from ditto_gym.engine.layout import compile_scenario
from ditto_gym.engine.motion import JOULES_PER_KWH, speed_after
from ditto_gym.engine.simulation import Simulation
from ditto_gym.errors import InputError
from ditto_gym.interlocking.itinerary import Itineraries
from ditto_gym.model import Scenario
from ditto_gym.scenarios.lines import booked_lines, scenario_of

_CATCH_UP_PER_S = 0.05


class Replay(NamedTuple):
    running_time_s: float
    energy_kwh: float
    excess_mps: float
    """The most by which the plan asked for more than the engine's limit. Supervision would not have allowed it."""


def replay(plan: Plan) -> Replay:
    """Drive a plan that ends at rest through the engine, second by second."""
    run = plan.run
    if run.final_speed_mps > 0:
        raise InputError("the plan does not end at rest", remedy="Replay one that does.")
    stock = run.stock.replace(length_m=max(run.train_length_m, 1.0))
    simulation = Simulation(scenario_of(run.line, stock, run.start_m, run.end_m), driver="steered")
    rail = simulation.rail
    draw(rail, 0, False, False, False)
    start_alone(rail, 0)
    train, excess_mps = rail.trains[0], 0.0
    run_until(rail, 1)
    train.speed_mps, train.room_m, train.wake_s, start_m = run.initial_speed_mps, 0.0, 0, run.start_m
    train.energy_j = 0.0
    while not rail.day.done:
        time_s, at_m = rail.day.now_s - 1, start_m + train.head_m
        # A point mass is 1 m long in the engine.
        excess_mps = max(excess_mps, float(plan.speed_at(at_m - run.point_mass)) - train.ceiling_mps)
        behind_m = np.interp(time_s, plan.time_s, plan.position_m) - at_m
        wanted_mps = np.interp(time_s + 1, plan.time_s, plan.speed_mps) + _CATCH_UP_PER_S * behind_m
        reachable_mps = [
            speed_after(rail.fleet, rail.fleet.stocks[0], train.speed_mps, train.rise, d) for d in (-1.0, 0.0, 1.0)
        ]
        train.demand = np.interp(wanted_mps, reachable_mps, (-1, 0, 1)) if time_s + 3 < plan.running_time_s else 1.0
        run_until(rail, rail.day.now_s + 1)
    return Replay(float(rail.progress[1].arrival_s) - 1, float(train.energy_j) / JOULES_PER_KWH, excess_mps)


def optimum_kwh(scenario: Scenario, number: int) -> float | None:
    """The least energy with which a train of the timetable, alone on its booked route, keeps its booked times.

    None if it enters or leaves the network at speed.
    """
    train, layout = scenario.timetable[number], compile_scenario(scenario, 2).layout
    if not (train.calls[0].stops and train.calls[-1].stops):
        return None
    calls = layout["calls"][layout["services"]["first_call"][number] :]
    stock, energy_kwh = scenario.fleet[train.stock], 0.0
    for booked in booked_lines(Itineraries(scenario), train):
        ends = [call for call in sorted(booked.calls_m) if train.calls[call].stops]
        for first, last in pairwise(ends):
            run = Run(booked.line, stock, booked.calls_m[first], booked.calls_m[last])
            energy_kwh += optimise(run, max(calls[last]["arrive_s"] - calls[first]["depart_s"], 1)).energy_kwh
    return energy_kwh
