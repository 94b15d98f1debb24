"""Recorded episodes pin each environment id. If one changes on purpose, the id needs a new version.

`PYTHONPATH=tests python tests/envs/test_versions.py` records the cases that the file does not hold yet.
"""

import json
import zlib
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

import ditto_gym  # noqa: F401
from dispatching_problems import problem_of, run_over

RECORD = Path(__file__).parents[1] / "samples" / "episodes.json"
MEETING = problem_of(run_over("a", "b", "c"), run_over("c", "b", "a"), run_over("a", "b", "c", start_lb=3))
CASES = {
    **{
        f"Level{level}-v0 {name}": {"scenario": name}
        for level in (2, 3)
        for name in ("ecml", "grantham", "single-track", "four-stations-loops", "swansea", "line90-loops")
    },
    "Level3-v0 eco": {"scenario": "four-stations-loops", "driver": "eco"},
    "Displib-v0 meeting": {"problem": MEETING, "delays": True},
    "Drive-v0 line90": {},
}


def digest(case):
    env = gym.make(f"DittoGym/{case.split()[0]}", **CASES[case])
    observation, info = env.reset(seed=7)
    seen, rewards, masks = [observation], [], 0
    while "metrics" not in info:
        action = np.float32([1 - len(rewards) % 3 / 2])
        if "action_mask" in info:
            allowed, masks = info["action_mask"].nonzero()[0], zlib.crc32(info["action_mask"].tobytes(), masks)
            action = int(allowed[len(rewards) * 7919 % 13 % len(allowed)])
        observation, reward, *_, info = env.step(action)
        seen.append(observation)
        rewards.append(reward)
    # Weighted by place, so that features or rewards that change places show too.
    return {
        "steps": len(rewards),
        "masks": masks % 9973,
        "observations": float(np.abs(seen).sum(axis=0, dtype=float) @ np.arange(1, len(observation) + 1)),
        "rewards": float(rewards @ np.arange(1.0, len(rewards) + 1)),
        "cost": float(info["metrics"]["cost"]),
    }


@pytest.mark.parametrize("case", CASES)
def test_an_episode_is_as_it_was_recorded(case):
    assert digest(case) == pytest.approx(json.loads(RECORD.read_text())[case], rel=1e-6)


def test_every_id_is_pinned():
    ours = {name.removeprefix("DittoGym/") for name in gym.registry if name.startswith("DittoGym/")}
    assert ours == {case.split()[0] for case in CASES}


if __name__ == "__main__":
    recorded = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    RECORD.write_text(json.dumps({case: recorded.get(case) or digest(case) for case in CASES}, indent=1) + "\n")
