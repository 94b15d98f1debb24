import gymnasium as gym
import pytest

import ditto_gym
from ditto_baselines.capacity.projection import Projection
from ditto_gym.engine.simulation import Simulation
from ditto_gym.evaluation.dispatchers import make_dispatcher
from plain_line import plain_line, train


def test_the_projection_counts_the_other_trains_that_are_booked_over_each_route():
    # Three more trains pass platform 1 within the half hour, at 3 min each. None uses the loop.
    others = train("other", 300, platform="1").replace(count=3, every_s=300)
    scenario = plain_line(train("stopper", dwell_s=60, platform="2"), others, loops=1)
    simulation = Simulation(scenario, delays=False)
    simulation.reset(0)
    while simulation.mask[1:].sum() < 2:
        simulation.step(1)
    projection = Projection(scenario, window_s=1800)
    place = {place.name: place for place in projection.traffic}
    assert projection.index(simulation.rail, place["B.1"]) == pytest.approx(0.3)
    assert projection.index(simulation.rail, place["B.2"]) == 0
    assert projection.busiest(simulation.rail, 0) == pytest.approx(0.3)


def test_it_takes_only_allowed_actions_and_leaves_a_good_day_alone():
    env = gym.make("DittoGym/Level2-v0", scenario="grantham", delays=False).unwrapped
    dispatcher = make_dispatcher("cui")
    (observation, info), done = env.reset(seed=0), False
    dispatcher.start(env)
    while not done:
        observation, _, done, _, info = env.step(dispatcher.act(observation, env.action_masks()))
    assert (info["metrics"]["cost"], info["metrics"]["shield_interventions"]) == (0, 0)


def test_it_beats_first_come_first_served():
    results = ditto_gym.evaluate("ecml", ["fcfs", "cui"], episodes=20, seed=0)
    assert results.row("cui").change.high < 0
