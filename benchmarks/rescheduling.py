"""`lns` and `lns-hindsight` against the best rule of each scenario of the suite, on the same days.

python benchmarks/rescheduling.py [--episodes 100] [--levels 2 3] [--out runs/rescheduling.jsonl]

Episodes are added to the file as they end, and those that it holds are not played again.
"""

import argparse
import json
import time
from itertools import product
from pathlib import Path

import pandas as pd
from scipy.stats import ttest_rel

from ditto_gym.envs.dispatch import DispatchEnv
from ditto_gym.evaluation.dispatchers import make_dispatcher

SUITE = ("ecml", "grantham", "single-track", "four-stations-loops")
RULES = ("fcfs", "timetable", "priority", "most-delayed", "overtake")
PLANNERS = ("lns", "lns-hindsight")
KEY = ["seed", "level", "scenario", "dispatcher"]


def play(env, dispatcher, seed):
    observation, info = env.reset(seed=seed)
    getattr(dispatcher, "start", lambda env: None)(env)
    times_s = []
    while "metrics" not in info:
        began = time.process_time()
        action = dispatcher.act(observation, env.action_masks())
        times_s.append(time.process_time() - began)
        observation, *_, info = env.step(action)
    replan_s = sum(times_s) / getattr(dispatcher, "replans", 1)
    return {"cost": info["metrics"]["knock_on_cost"], "replan_s": replan_s, "longest_s": max(times_s)}


def report(rows):
    print("| scenario | level | days | best rule | `lns` | `lns-hindsight` | CPU s a replan, mean and longest |")
    print("|---|--:|--:|---|--:|--:|--:|")
    changes = []
    for (scenario, level), group in rows.groupby(["scenario", "level"]):
        costs = group.pivot(index="seed", columns="dispatcher", values="cost").dropna()
        rule = costs[list(RULES)].mean().idxmin()
        base, cells, lns = costs[rule].mean(), [], group[group.dispatcher == "lns"]
        for name in PLANNERS:
            low, high = ttest_rel(costs[name], costs[rule]).confidence_interval()
            mean = costs[name].mean()
            cells.append(f"{mean:.0f}: {mean / base - 1:+.0%} ({low / base:+.0%} to {high / base:+.0%})")
        changes.append(costs["lns"].mean() / base - 1)
        times = f"{lns.replan_s.mean():.2f}, {lns.longest_s.max():.2f}"
        print(f"| {scenario} | {level} | {len(costs)} | `{rule}` {base:.0f} | {' | '.join(cells)} | {times} |")
    print(f"\nOn average `lns` changes the best rule's knock-on cost by {sum(changes) / len(changes):+.0%}.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--episodes", type=int, default=100)
    parser.add_argument("--levels", type=int, nargs="+", default=[2, 3])
    parser.add_argument("--seed", type=int, default=1_000_000)
    parser.add_argument("--out", type=Path, default=Path("runs/rescheduling.jsonl"))
    options = parser.parse_args()
    options.out.parent.mkdir(parents=True, exist_ok=True)
    options.out.touch()
    done = {tuple(json.loads(line)[key] for key in KEY) for line in options.out.read_text().splitlines()}
    seeds, envs = range(options.seed, options.seed + options.episodes), {}
    for key in product(seeds, options.levels, SUITE, RULES + PLANNERS):
        seed, level, scenario, name = key
        if key in done:
            continue
        if not envs:
            play(DispatchEnv(SUITE[-1]), make_dispatcher("lns"), 0)  # Compiles.
        if (scenario, level) not in envs:
            envs[scenario, level] = DispatchEnv(scenario, level)
        row = dict(zip(KEY, key, strict=True)) | play(envs[scenario, level], make_dispatcher(name), seed)
        with options.out.open("a") as stream:
            print(json.dumps(row), file=stream)
    report(pd.read_json(options.out, lines=True))


if __name__ == "__main__":
    main()
