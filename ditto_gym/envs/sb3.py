"""A vector environment as Stable-Baselines3 wants it, masks included. It needs the `train` extra."""

from collections.abc import Sequence
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvObs, VecEnvStepReturn

from ditto_gym.envs.vector import DecisionVectorEnv


class SB3VecEnv(VecEnv):
    """`SB3VecEnv(gymnasium.make_vec("DittoGym/Level2-v0", num_envs=64))` can be handed to MaskablePPO."""

    def __init__(self, envs: Any) -> None:
        self.envs: DecisionVectorEnv = envs.unwrapped
        self.envs.metadata["autoreset_mode"] = AutoresetMode.SAME_STEP
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)
        self._actions = np.zeros(envs.num_envs, int)
        self._returns, self._lengths = np.zeros(envs.num_envs), np.zeros(envs.num_envs, int)

    def reset(self) -> VecEnvObs:
        observations, _ = self.envs.reset(seed=self._seeds)
        self._reset_seeds()
        self._reset_options()
        self._returns[:] = self._lengths[:] = 0
        return observations

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, terminated, truncated, info = self.envs.step(self._actions)
        self._returns += rewards
        self._lengths += 1
        last = info.get("final_info", info)
        infos: list[dict[str, Any]] = [{"elapsed_s": elapsed_s} for elapsed_s in last["elapsed_s"].tolist()]
        for index in np.flatnonzero(terminated | truncated):
            infos[index] |= {
                "terminal_observation": info["final_obs"][index],
                "TimeLimit.truncated": not terminated[index],
                "episode": {"r": float(self._returns[index]), "l": int(self._lengths[index])},
            }
            if terminated[index]:
                metrics = last["metrics"].items()
                infos[index]["metrics"] = {key: values[index].item() for key, values in metrics if key[0] != "_"}
            self._returns[index] = self._lengths[index] = 0
        return observations, rewards.astype(np.float32), terminated | truncated, infos

    def env_method(self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any) -> list[Any]:
        result = getattr(self.envs, method_name)(*args, **kwargs)
        return [result[index] if method_name == "action_masks" else result for index in self._get_indices(indices)]

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self.envs, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        setattr(self.envs, attr_name, value)

    def env_is_wrapped(
        self, wrapper_class: type[gym.Wrapper[Any, Any, Any, Any]], indices: VecEnvIndices = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def get_images(self) -> Sequence[None]:
        return [None] * self.num_envs

    def close(self) -> None:
        self.envs.close()
