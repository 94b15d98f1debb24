"""A disturbance that has not shown, and the length of one that has, change nothing that a dispatcher sees or does."""

import gymnasium as gym
import pytest

from ditto_gym import load_scenario
from ditto_gym.evaluation.dispatchers import make_dispatcher

SCENARIO = load_scenario("single-track").replace(disturbances={})
NUMBER, TRAIN = next((n, t) for n, t in enumerate(SCENARIO.timetable) if n > 2 and t.category != "freight")
STOP = next(index for index, call in enumerate(TRAIN.calls) if index and call.stops)
LINE = [section.name for section in SCENARIO.plan.sections if "-" in section.name][:4]
INCIDENTS = {
    "late_entry": {"train": TRAIN.name},
    "long_dwell": {"train": TRAIN.name, "at": TRAIN.calls[STOP].at},
    **{kind: {"train": TRAIN.name, "after_km": 4} for kind in ("line_stop", "slow_running", "weak_traction")},
    **{kind: {"sections": LINE, "start": TRAIN.entry_s} for kind in ("speed_limit", "blockage")},
}


def history(kind, duration_s, level, name):
    """All that was seen and chosen at each decision, and the time at which the incident could first show."""
    incident = INCIDENTS[kind] | {"kind": kind, "duration_s": duration_s}
    scenario = SCENARIO.replace(disturbances={"incidents": [incident]})
    env, dispatcher = gym.make(f"DittoGym/Level{level}-v0", scenario=scenario).unwrapped, make_dispatcher(name)
    (observation, info), reward, terminated, seen = env.reset(seed=11), 0.0, False, []
    getattr(dispatcher, "start", id)(env)
    while not terminated:
        action, now_s = dispatcher.act(observation, env.action_masks()), int(env.simulation.rail.day.now_s)
        seen.append((now_s, observation.tobytes(), info["action_mask"].tobytes(), reward, action))
        observation, reward, terminated, _, info = env.step(action)
    recording = env.simulation.recording()
    if kind == "long_dwell":
        return seen, recording.events[recording.events.train == NUMBER][STOP].arrival_s + TRAIN.calls[
            STOP
        ].least_dwell_s
    if "after_km" in incident:
        return seen, recording.samples.time_s[
            (recording.samples.train == NUMBER) & (recording.samples.distance_m > 4000)
        ][0]
    return seen, incident.get("start", int(env.simulation.rail.services[NUMBER].appear_s))


@pytest.mark.parametrize("kind", INCIDENTS)
@pytest.mark.parametrize(("level", "name"), [(2, "rollout"), (3, "agent-search"), (2, "cui"), (3, "overtake")])
def test_nothing_shows_before_its_time(level, name, kind):
    (none, _), (short, begins_s), (long, _) = (history(kind, s, level, name) for s in (0, 1500, 4000))
    for one, other, shown_s in ((none, short, begins_s), (short, long, begins_s + 1500)):
        before = [step for step in one if step[0] < shown_s]
        assert len(before) > 3
        assert before == other[: len(before)]
    assert none != short
