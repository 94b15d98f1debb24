"""The safety sweep: careless policies on every built-in scenario at both levels, each day audited.

python benchmarks/safety.py [SCENARIO...] [--episodes 1000] [--disturbances usual] [--out DIR]
"""

import argparse
import math
import sys

import numpy as np
from common import print_table

import ditto_gym
from ditto_gym.cli.common import progress
from ditto_gym.scenarios import built_in_names


class RandomMasked:
    def start(self, env):
        self.random = np.random.default_rng(env.np_random_seed)

    def act(self, observation, mask):
        allowed = mask.nonzero()[0]
        return allowed[int(self.random.random() * len(allowed))]


class RandomUnmasked(RandomMasked):
    def act(self, observation, mask):
        return int(self.random.random() * len(mask))


def always_hold(observation, mask):
    return 0


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("scenarios", nargs="*", default=built_in_names())
    parser.add_argument(
        "--episodes", type=int, default=1000, help="for each scenario and level, shared by the policies"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--disturbances", default="usual")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", help="a folder, from which a stopped sweep resumes")
    options = vars(parser.parse_args())
    options["episodes"] = math.ceil(options["episodes"] / 3)
    policies = {name: f"safety:{name}" for name in ("RandomMasked", "RandomUnmasked", "always_hold")}
    with progress("Sweeping", 6 * len(options["scenarios"]) * options["episodes"]) as advance:
        results = ditto_gym.evaluate(dispatchers=policies, level=(2, 3), progress=advance, **options)
    lines = []
    for row in results.rows:
        bad = [day.seed for run in row.runs for day in run if day.violations or day.unfinished or day.deadlock]
        totals = [row.total(name) for name in ("violations", "deadlock", "unfinished")]
        lines.append(
            [row.setting.scenario, row.setting.level, row.dispatcher, row.days, *totals, row.failure or bad[:5]]
        )
    print_table(["scenario", "level", "policy", "days", "violations", "deadlocks", "unfinished", "bad seeds"], lines)
    return any(line[-1] for line in lines)


if __name__ == "__main__":
    sys.exit(main())
