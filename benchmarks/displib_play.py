"""Play DISPLIB problems in DittoGym/Displib-v0, and check every solution.

python benchmarks/displib_play.py FOLDER [NAME...] [--dispatchers random,fcfs] [--episodes 2]
"""

import argparse
import time
from pathlib import Path

from ditto_gym.envs.displib import DisplibEnv
from ditto_gym.evaluation.dispatchers import make_dispatcher
from ditto_gym.evaluation.displib import first_fault, objective


def checked_cost(env, dispatcher, seed):
    observation, info = env.reset(seed=seed)
    getattr(dispatcher, "start", lambda env: None)(env)
    while "metrics" not in info:
        observation, *_, info = env.step(dispatcher.act(observation, env.action_masks()))
    problem, solution = env.simulation.problem(), env.simulation.solution()
    if fault := first_fault(problem, solution):
        raise SystemExit(f"seed {seed}: {fault}")
    if objective(problem, solution) != info["metrics"]["cost"]:
        raise SystemExit(f"seed {seed}: the checker's cost differs from the environment's")
    return info["metrics"]["cost"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="beginnings of problems' names; by default all")
    parser.add_argument("--dispatchers", default="random,fcfs,overtake")
    parser.add_argument("--episodes", type=int, default=2, help="every second one has entry delays")
    options = parser.parse_args()
    names = options.dispatchers.split(",")
    print(f"| problem | {' | '.join(names)} | CPU s an episode |\n|---|" + "--:|" * (len(names) + 1))
    for path in sorted(options.folder.glob("*.json")):
        if path.name.startswith(tuple(options.names) or ""):
            env, began, costs = DisplibEnv(path), time.process_time(), {}
            for episode in range(options.episodes):
                env.simulation.delays = episode % 2 == 1
                for name in names:
                    costs.setdefault(name, checked_cost(env, make_dispatcher(name), 1_000_000 + episode))
            seconds = (time.process_time() - began) / options.episodes / len(names)
            print(f"| {path.stem} |", *(f"{cost:.0f} |" for cost in costs.values()), f"{seconds:.2f} |", flush=True)


if __name__ == "__main__":
    main()
