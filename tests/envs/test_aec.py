import subprocess
import sys
from collections import Counter

import gymnasium as gym
import numpy as np
import pytest
from pettingzoo.test import api_test, seed_test

import ditto_gym


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize("scenario", ["single-track", "four-stations-loops", "four-stations-fast"])
def test_pettingzoos_own_checks_pass(scenario, level):
    api_test(ditto_gym.envs.aec_env(scenario=scenario, level=level), num_cycles=200)
    seed_test(lambda: ditto_gym.envs.aec_env(scenario=scenario, level=level), num_cycles=200)


def play_both(scenario, level, seed, **options):
    """Random actions in both fronts at once. Gives each train's total reward, and the day's metrics."""
    trains = ditto_gym.envs.aec_env(scenario, level, **options)
    single = gym.make(f"DittoGym/Level{level}-v0", scenario=scenario, **options)
    trains.reset(seed=seed)
    observation, info = single.reset(seed=seed)
    generator, totals = np.random.default_rng(seed), Counter()
    for agent in trains.agent_iter():
        seen, reward, finished, _, _ = trains.last()
        totals[agent] += reward
        if finished:
            trains.step(None)
            continue
        np.testing.assert_array_equal(seen["observation"], observation)
        np.testing.assert_array_equal(seen["action_mask"], info["action_mask"])
        assert not any(trains.observe(other)["action_mask"].any() for other in trains.agents if other != agent)
        action = generator.choice(np.flatnonzero(seen["action_mask"]))
        trains.step(action)
        observation, reward, _, _, info = single.step(action)
        assert sum(trains.rewards.values()) == pytest.approx(reward, abs=1e-6)
    assert sum(totals.values()) == pytest.approx(-info["metrics"]["cost"])
    return totals, info["metrics"], single.unwrapped


@pytest.mark.parametrize(("scenario", "level"), [("grantham", 2), ("single-track", 3), ("four-stations-fast", 2)])
def test_each_train_pays_its_own_lateness_and_the_rewards_sum_to_the_single_one(scenario, level):
    totals, _, env = play_both(scenario, level, seed=2)
    events = env.simulation.recording().events
    for number, train in enumerate(env.scenario.timetable):
        late_s = np.maximum(events["arrival_s"] - events["scheduled_arrival_s"], 0)[events["train"] == number]
        charged = [False, *(call.stops and not call.operational for call in train.calls[1:-1]), True]
        assert totals[train.name] == pytest.approx(-train.cost_per_minute * late_s[charged].sum() / 60, abs=1e-6)


def test_the_rewards_carry_the_price_of_a_deadlock():
    assert any(play_both("single-track", 2, seed, deadlock_guard=False)[1]["deadlock"] for seed in range(20))


def test_the_fronts_are_attributes_that_load_only_when_used():
    code = (
        "import sys, ditto_gym; assert not {'mesa', 'pettingzoo'} & set(sys.modules);"
        "ditto_gym.envs.aec_env, ditto_gym.abm.RailwayModel"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
