"""The shield and the audit, each as the other's test."""

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ditto_gym
from ditto_gym.evaluation.audit import audit
from ditto_gym.interlocking.routes import control_table
from ditto_gym.planning.generator import SHAPES, generate
from ditto_gym.scenarios import built_in_names

POLICIES = {
    "masked": lambda random, mask: random.choice(mask.nonzero()[0]),
    "unmasked": lambda random, mask: random.integers(len(mask)),
    "hold": lambda random, mask: 0,
}


def played(scenario, level, policy, seed, **options):
    """The metrics of a day, and the kinds of violation in it."""
    env = gym.make(f"DittoGym/Level{level}-v0", scenario=scenario, **options)
    random, info = np.random.default_rng(seed), env.reset(seed=seed)[1]
    while "metrics" not in info:
        info = env.step(POLICIES[policy](random, info["action_mask"]))[-1]
    simulation = env.unwrapped.simulation
    recording = simulation.recording()
    # The audit reads a replay, which must be the day that was played.
    np.testing.assert_array_equal(recording.events["arrival_s"], simulation.rail.progress["arrival_s"])
    return info["metrics"], {violation.kind for violation in audit(recording)}


def assert_safe(scenario, level, seed):
    for policy in POLICIES:
        metrics, kinds = played(scenario, level, policy, seed)
        assert (kinds, metrics["deadlock"], metrics["trains_finished"]) == (set(), False, metrics["trains"]), policy


@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize("name", built_in_names())
def test_careless_policies_are_safe_on_built_in_scenarios(name, level):
    assert_safe(name, level, seed=level)


@given(st.integers(0, 10**6), st.sampled_from(SHAPES), st.integers(2, 5), st.integers(1, 10), st.sampled_from([2, 3]))
def test_careless_policies_are_safe_on_generated_networks(seed, shape, stations, trains, level):
    assert_safe(generate(seed, shape, stations=stations, trains=trains), level, seed)


@pytest.mark.parametrize(
    ("corrupt", "expected"),
    [
        (lambda route: {"normal": route.reverse, "reverse": route.normal}, {"derailment", "run_through"}),
        (lambda route: {"clear": (), "overlap": ()}, {"collision"}),
    ],
    ids=["points the wrong way", "no track proved clear"],
)
def test_the_audit_catches_a_corrupted_control_table(corrupt, expected):
    sound = ditto_gym.load_scenario("four-stations-loops")
    rows = [
        {"name": route.name, "entry": route.entry, "exit": route.exit, "via": [move.section for move in route.path]}
        | corrupt(route)
        for route in control_table(sound.plan)
    ]
    options = {"allow_unsafe": True, "deadlock_guard": False}
    assert played(sound, 2, "masked", 0, **options)[1] == set()
    assert played(sound.replace(routes=rows), 2, "masked", 0, **options)[1] >= expected


def test_without_the_guard_single_track_deadlocks_but_nothing_crashes():
    days = [played("single-track", 2, "masked", seed, deadlock_guard=False) for seed in range(10)]
    assert any(metrics["deadlock"] and metrics["trains_finished"] < metrics["trains"] for metrics, _ in days)
    assert not any(kinds for _, kinds in days)
