"""Train an agent on some DISPLIB problems, and play others with it, beside the rules and the best known costs.

python benchmarks/displib_agent.py FOLDER
"""

import csv
import sys
from pathlib import Path

from common import publish_table
from displib_play import checked_cost

from ditto_agents.settings import Settings
from ditto_agents.training import train
from ditto_gym.envs.displib import DisplibEnv
from ditto_gym.evaluation.dispatchers import make_dispatcher

TRAINED = ("nor1_critical_0", "nor1_critical_6", "nor2_1", "smi_close_0", "smi_headway_2")
UNSEEN = (
    *("nor1_critical_2", "nor1_critical_4", "nor1_critical_8", "nor1_full_2", "nor1_full_4", "nor3_1"),
    *("nor4_small_1", "smi_close_4", "smi_headway_6", "swi_1", "wab_small_1"),
)
RULES = ("fcfs", "most-delayed", "overtake")
RUN = Path("runs/displib-agent")

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    problems = [str(folder / f"{name}.json") for name in TRAINED]
    train(Settings(scenarios=problems, steps=600_000, num_envs=60, validation_episodes=16), RUN)
    known = csv.DictReader((folder / "best-known.csv").read_text().splitlines())
    best = {row["instance"]: row["best_known_2025"] for row in known}
    lines = []
    for name in UNSEEN:
        env = DisplibEnv(folder / f"{name}.json")
        lines.append([name, best[name], *(f"{checked_cost(env, make_dispatcher(d), 0):.0f}" for d in (*RULES, RUN))])
    publish_table("displib-agent", ["problem", "best known", *RULES, "agent"], lines)
