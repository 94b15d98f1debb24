"""The CPU time that `lns` takes to replan, over one unseen day of each scenario of the suite at each level."""

import time
from itertools import product

from common import publish_table

from ditto_baselines.rescheduling.online.dispatchers import lns
from ditto_gym.envs.dispatch import DispatchEnv
from ditto_gym.scenarios.library import SUITE


def replans_s(env, seed):
    dispatcher, (observation, info), times_s = lns(), env.reset(seed=seed), []
    dispatcher.start(env)
    while "metrics" not in info:
        began_s, before = time.process_time(), dispatcher.replans
        action = dispatcher.act(observation, env.action_masks())
        if dispatcher.replans > before:
            times_s.append(time.process_time() - began_s)
        observation, *_, info = env.step(action)
    return times_s


if __name__ == "__main__":
    replans_s(DispatchEnv(SUITE[-1]), 0)  # Compiles.
    rows = []
    for name, level in product(SUITE, (2, 3)):
        times_s = replans_s(DispatchEnv(name, level), 1_000_000)
        rows.append([name, level, len(times_s), f"{sum(times_s) / len(times_s):.2f}", f"{max(times_s):.2f}"])
    publish_table("replanning", ["scenario", "level", "replans", "mean, s", "longest, s"], rows)
