"""The dispatcher `cui` against `fcfs` on unseen days. With --tune, the search for its settings on training days."""

import sys
from functools import partial
from itertools import product

import gymnasium as gym
import numpy as np
from common import print_table

import ditto_gym
from ditto_baselines.capacity.dispatcher import Cui, CuiSettings

SCENARIOS, LEVELS = ("ecml", "grantham"), (2, 3)
CHOICES = {
    "limit": (0.0, 0.2, 0.4, 0.6),
    "load_min": (0.5, 1.0, 3.0),
    "change_min": (0.25, 0.5, 1.0),
    "caution": (1.5, 2.0, 4.0),
    "window_s": (600.0, 900.0, 1800.0),
}


def training_costs(envs, dispatcher):
    """Summed over the training days. This leaves out the audit, which takes longer than the day."""
    costs = np.zeros(len(envs))
    for (index, env), seed in product(enumerate(envs), range(40)):
        (observation, _), done = env.reset(seed=seed), False
        dispatcher.start(env)
        while not done:
            observation, _, done, _, info = env.step(dispatcher.act(observation, env.action_masks()))
        costs[index] += info["metrics"]["knock_on_cost"]
    return costs


def tune():
    """One pass over the settings, each in turn."""
    envs = [gym.make(f"DittoGym/Level{level}-v0", scenario=name).unwrapped for name in SCENARIOS for level in LEVELS]
    best = CuiSettings()
    reference, scores = training_costs(envs, Cui(best)), {best: 1.0}
    for name, values in CHOICES.items():
        for settings in (best.replace(**{name: value}) for value in values):
            if settings not in scores:
                scores[settings] = np.mean(training_costs(envs, Cui(settings)) / reference)
                print(f"{scores[settings]:.3f} of the defaults' cost: {settings}", flush=True)
        best = min(scores, key=scores.get)
    print("best:", best)


def compare():
    blind = CuiSettings(load_min=0, limit=1e9)
    dispatchers = {"fcfs": "fcfs", "cui": "cui", "cui without the index": partial(Cui, blind), "overtake": "overtake"}
    results = ditto_gym.evaluate(SCENARIOS, dispatchers, level=LEVELS, episodes=100)
    rows = [
        [
            *(row.setting.scenario, row.setting.level, row.dispatcher, round(row.knock_on_cost.mean, 1)),
            row.change and f"{row.change.mean:+.1f} ({row.change.low:+.1f} to {row.change.high:+.1f})",
        ]
        for row in results.rows
    ]
    print_table(["scenario", "level", "dispatcher", "knock-on cost", "against fcfs (95%)"], rows)


if __name__ == "__main__":
    tune() if "--tune" in sys.argv else compare()
