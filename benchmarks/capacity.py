"""The dispatcher `cui` against `fcfs` on unseen days. With --tune, the search for its settings on training days."""

import sys
from itertools import product

import gymnasium as gym
import numpy as np
from common import publish_table

from ditto_baselines.capacity.dispatcher import Cui, CuiSettings
from ditto_gym.evaluation.dispatchers import make_dispatcher
from ditto_gym.evaluation.intervals import paired_change

SETTINGS = list(product(("ecml", "grantham"), (2, 3)))
TRAINING_DAYS, UNSEEN_DAYS = range(40), range(1_000_000, 1_000_100)
CHOICES = {
    "limit": (0.0, 0.2, 0.4, 0.6),
    "load_min": (0.5, 1.0, 3.0),
    "change_min": (0.25, 0.5, 1.0),
    "caution": (1.5, 2.0, 4.0),
    "window_s": (600.0, 900.0, 1800.0),
}


def knock_on_costs(env, dispatcher, seeds):
    """This leaves out the audit of `ditto-gym benchmark`, which takes longer than the day."""
    costs = []
    for seed in seeds:
        (observation, _), done = env.reset(seed=seed), False
        if hasattr(dispatcher, "start"):
            dispatcher.start(env)
        while not done:
            observation, _, done, _, info = env.step(dispatcher.act(observation, env.action_masks()))
        costs.append(info["metrics"]["knock_on_cost"])
    return np.array(costs)


def tune(envs):
    """One pass over the settings, each in turn."""

    def means(settings):
        return np.array([knock_on_costs(env, Cui(settings), TRAINING_DAYS).mean() for env in envs])

    best = CuiSettings()
    reference, scores = means(best), {best: 1.0}
    for name, values in CHOICES.items():
        for settings in (best.replace(**{name: value}) for value in values):
            if settings not in scores:
                scores[settings] = np.mean(means(settings) / reference)
                print(f"{scores[settings]:.3f} of the defaults' cost: {settings}", flush=True)
        best = min(scores, key=scores.get)
    print("best:", best)


def compare(envs):
    others = {"cui": Cui(), "cui, index ignored": Cui(CuiSettings(load_min=0, limit=-1))}
    rows = []
    for setting, env in zip(SETTINGS, envs, strict=True):
        reference = knock_on_costs(env, make_dispatcher("fcfs"), UNSEEN_DAYS)
        rows.append([*setting, "fcfs", round(reference.mean(), 1), None])
        for name, dispatcher in others.items():
            costs = knock_on_costs(env, dispatcher, UNSEEN_DAYS)
            change = paired_change(costs[None], reference[None])
            interval = f"{change.mean:+.1f} ({change.low:+.1f} to {change.high:+.1f})"
            rows.append([*setting, name, round(costs.mean(), 1), interval])
    publish_table("cui", ["scenario", "level", "dispatcher", "knock-on cost", "against fcfs (95%)"], rows)


if __name__ == "__main__":
    envs = [gym.make(f"ditto_gym:DittoGym/Level{level}-v0", scenario=name).unwrapped for name, level in SETTINGS]
    (tune if "--tune" in sys.argv else compare)(envs)
