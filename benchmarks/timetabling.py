"""The timetabling methods against each other, and the robust timetable in the simulator.

python benchmarks/timetabling.py small|large [--seed N] [--count N] [--milp-seconds S] [--lns-seconds S]
python benchmarks/timetabling.py robust PLANNED [--seed N] [--count N]
"""

import argparse
import time

import numpy as np
from common import print_table, publish_table
from scipy import stats

import ditto_gym
from ditto_baselines.timetabling.checker import find_conflicts
from ditto_baselines.timetabling.delays import draw_days
from ditto_baselines.timetabling.derive import derive_problem
from ditto_baselines.timetabling.exact import score_s, solve_milp
from ditto_baselines.timetabling.instances import random_instance
from ditto_baselines.timetabling.search import solve_lns
from ditto_gym.engine.recording import alone

DAYS = 10


def compare(options):
    """LNS is held to CPU time. HiGHS reads the wall clock, so on a busy machine give it more with --milp-seconds."""
    small, rows, seed = options.part == "small", [], options.seed
    while len(rows) < (options.count or (20 if small else 5)):
        sizes = {"stations": 3 + seed % 2, "trains": 6 + seed % 3, "period_s": 1800} if small else {}
        scenario = random_instance(seed, **sizes)
        problem = derive_problem(scenario)
        days = draw_days(problem, DAYS, seed)
        solve_lns(problem, days, 0)  # Compiles.
        began_s = time.process_time()
        exact = solve_milp(problem, days, options.milp_seconds)
        milp_s = time.process_time() - began_s
        if exact.optimal or not small:
            found = solve_lns(
                problem, days, options.lns_seconds or (10 if small else 60), seed, clock=time.process_time
            )
            assert not find_conflicts(problem, found) + find_conflicts(problem, exact.timetable)
            exact_s, found_s = (score_s(problem, timetable, days) for timetable in (exact.timetable, found))
            placed = f"{len(exact.timetable)}, {len(found)} of {len(problem.jobs)}"
            figures = milp_s, exact.bound_s, exact_s, found_s, 100 * (found_s / exact_s - 1)
            rows.append([seed, placed, *figures])
        seed += 1
    print_table(["seed", "placed: MILP, LNS", "MILP CPU s", "bound", "MILP", "LNS", "LNS over MILP, %"], rows)
    gaps = [row[-1] for row in rows]
    print(f"mean {np.mean(gaps):+.2f}%, worst {max(gaps):+.2f}%; {seed - options.seed - len(rows)} left unproved")


def journeys_s(scenario):
    events = alone(scenario, 2).events
    trains = (events[events["train"] == number] for number in range(len(scenario.timetable)))
    return sum(calls["scheduled_arrival_s"][-1] - calls["scheduled_departure_s"][0] for calls in trains)


def robust(options):
    scenarios, rows = [ditto_gym.load_scenario(name) for name in ("ecml", options.planned)], []
    print("trains and booked journey time, s:", [(len(each.timetable), float(journeys_s(each))) for each in scenarios])
    for dispatcher in ("timetable", "fcfs"):
        results = [
            ditto_gym.evaluate(scenario, dispatcher, episodes=options.count or 200, seed=options.seed).summary()
            for scenario in scenarios
        ]
        for key, name in (("knock_on_costs", "knock-on cost"), ("costs", "cost")):
            plain, planned = (np.array(result["results"][0][key]) for result in results)
            low, high = stats.ttest_rel(planned, plain).confidence_interval()
            rows.append(
                [dispatcher, name, f"{plain.mean():.1f}", f"{planned.mean():.1f}", f"{low:+.1f} to {high:+.1f}"]
            )
    publish_table("robust", ["dispatcher", "mean of", "ecml", "robust", "difference, 95%"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["small", "large", "robust"])
    parser.add_argument("planned", nargs="?", help="the scenario file that was planned from ecml")
    parser.add_argument("--seed", type=int, default=1_000_000)
    parser.add_argument("--count", type=int, help="of instances, or of days")
    parser.add_argument("--milp-seconds", type=float, default=60)
    parser.add_argument("--lns-seconds", type=float, help="by default 10 for small and 60 for large")
    options = parser.parse_args()
    (robust if options.part == "robust" else compare)(options)


if __name__ == "__main__":
    main()
