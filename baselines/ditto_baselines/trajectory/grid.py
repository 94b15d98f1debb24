"""The default method: a fine grid in distance, with kinetic energy as the state.

Motion is then linear in the unknowns but for one small Davis term, and running time is convex.
"""

from typing import NamedTuple

import casadi
import numpy as np

from ditto_baselines.trajectory.program import Expression, Forces, Program, net_work
from ditto_baselines.trajectory.run import Plan, means

_CRAWL_MPS = 0.02


class Motion(NamedTuple):
    """The unknown motion of one train over the nodes of its least-time plan."""

    speed_mps: Expression
    durations_s: Expression
    work_j_per_kg: Expression
    """Energy drawn less energy returned, per kg of inertia."""


def by_grid(fastest: Plan, time_s: float, *, exactly: bool) -> Plan:
    """The plan of least energy that takes at most, or exactly, the given time."""
    program = Program()
    motion = add_motion(program, fastest, slowed(fastest, time_s))
    program.require(casadi.sum1(motion.durations_s), time_s if exactly else -np.inf, time_s)
    program.minimise(motion.work_j_per_kg / np.diff(fastest.position_m).mean())
    return Plan(fastest.run, fastest.position_m, program.value(motion.speed_mps))


def add_motion(program: Program, fastest: Plan, guess: Plan) -> Motion:
    """Add a train's equations of motion, limits and forces to a program."""
    run, nodes_m = fastest.run, fastest.position_m
    forces, steps_m = Forces(run.stock), np.diff(nodes_m)
    # Speeds at the ends stay numbers: the root of a kinetic energy of zero has no derivative.
    scale = guess.speed_mps.max()
    inner = scale * program.unknown(
        guess.speed_mps[1:-1] ** 2 / 2 / scale,
        np.minimum(_CRAWL_MPS, fastest.speed_mps[1:-1] / 2) ** 2 / 2 / scale,
        run.ceilings_mps(nodes_m)[1:-1] ** 2 / 2 / scale,
    )
    first_mps, last_mps = fastest.speed_mps[[0, -1]]
    kinetic = casadi.vertcat(first_mps**2 / 2, inner, last_mps**2 / 2)
    speed_mps = casadi.vertcat(first_mps, casadi.sqrt(2 * inner), last_mps)
    force, work = net_work(program, forces, guess.force_n / run.stock.inertia_kg, speed_mps, steps_m, mean=True)
    gain = (kinetic[1:] - kinetic[:-1]) / steps_m
    program.require(gain - force + means(forces.resistance(speed_mps)) + run.climbs_mps2(nodes_m), 0, 0)
    return Motion(speed_mps, casadi.DM(steps_m) / means(speed_mps), work)


def slowed(fastest: Plan, time_s: float) -> Plan:
    """A first guess: the least-time plan, cut off at the speed that makes it take the given time."""
    low_mps, high_mps = 0.0, float(fastest.speed_mps.max())
    for _ in range(20):
        top_mps = (low_mps + high_mps) / 2
        speed_mps = fastest.speed_mps.copy()
        speed_mps[1:-1] = np.minimum(speed_mps[1:-1], top_mps)
        plan = Plan(fastest.run, fastest.position_m, speed_mps)
        low_mps, high_mps = (top_mps, high_mps) if plan.running_time_s > time_s else (low_mps, top_mps)
    return plan
