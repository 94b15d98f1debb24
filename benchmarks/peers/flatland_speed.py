"""Flatland with 50 trains on a 50 by 50 grid, and tree observations of depth 2. Prints one JSON line.

One episode is driven along shortest paths. The 30 steps in which most trains move are then played again, and only
`step` is timed: CPU time, best of three.
"""

import json
import time
from importlib.metadata import version

from flatland.core.env_observation_builder import DummyObservationBuilder
from flatland.envs.line_generators import sparse_line_generator
from flatland.envs.observations import TreeObsForRailEnv
from flatland.envs.predictions import ShortestPathPredictorForRailEnv
from flatland.envs.rail_env import RailEnv
from flatland.envs.rail_env_action import RailEnvActions
from flatland.envs.rail_generators import sparse_rail_generator
from flatland.envs.step_utils.states import TrainState

TRAINS, SIDE, CITIES, WINDOW, SEED = 50, 50, 6, 30, 1
MOVES = (RailEnvActions.MOVE_FORWARD, RailEnvActions.MOVE_LEFT, RailEnvActions.MOVE_RIGHT)


class SwitchedTree(TreeObsForRailEnv):
    """Observations that are off on the way to the timed steps."""

    on = False

    def get_many(self, handles=None):
        return super().get_many(handles) if self.on else {}


def make(builder=None):
    return RailEnv(
        SIDE,
        SIDE,
        number_of_agents=TRAINS,
        rail_generator=sparse_rail_generator(CITIES, max_rails_between_cities=2, max_rail_pairs_in_city=2),
        line_generator=sparse_line_generator(),
        obs_builder_object=builder or DummyObservationBuilder(),
    )


def on_map(env):
    return [agent for agent in env.agents if agent.current_configuration is not None]


def shortest_path_actions(env):
    """Forward wins ties. Flatland's own policy picks from a set, so it varies between processes."""
    distance, actions = env.distance_map.get(), dict.fromkeys(env.get_agent_handles(), MOVES[0])
    for agent in on_map(env):
        moves = [env.rail.apply_action_independent(action, agent.current_configuration) for action in MOVES]
        options = [(distance[(agent.handle, *move[0][0], move[0][1])], i) for i, move in enumerate(moves) if move]
        actions[agent.handle] = MOVES[min(options)[1]]
    return actions


def cpu_s(call, *arguments):
    began = time.process_time()
    call(*arguments)
    return time.process_time() - began


def measure():
    env = make()
    env.reset(random_seed=SEED)
    script, active, moving, done = [], [], [], False
    while not done:
        script.append(shortest_path_actions(env))
        done = env.step(script[-1])[2]["__all__"]
        active.append(len(on_map(env)))
        moving.append(sum(agent.state == TrainState.MOVING for agent in env.agents))
    first = max(range(len(script) - WINDOW), key=lambda step: sum(moving[step : step + WINDOW]))
    tree = SwitchedTree(max_depth=2, predictor=ShortestPathPredictorForRailEnv(30))
    observed, spells_s = make(tree), []
    for _ in range(3):
        tree.on = False
        observed.reset(random_seed=SEED)
        for actions in script[:first]:
            observed.step(actions)
        tree.on = True
        spells_s.append(sum(cpu_s(observed.step, actions) for actions in script[first : first + WINDOW]))
        assert len(on_map(observed)) == active[first + WINDOW - 1], "the replay diverged"
    twin = make()
    return {
        "version": version("flatland-rl"),
        "agent_steps_per_s": TRAINS * WINDOW / min(spells_s),
        "on_map_agent_steps_per_s": sum(active[first : first + WINDOW]) / min(spells_s),
        "clone_s": min(cpu_s(twin.clone_from, env) for _ in range(3)),
    }


if __name__ == "__main__":
    print(json.dumps(measure()))
