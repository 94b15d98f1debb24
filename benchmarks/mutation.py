"""Drop or flip each table entry of Swansea and of a small junction, at the levels given (by default both).

Every counterexample must replay on the engine's locking code, and name the changed row. On the junction, every verdict
must agree with a search of all states with three trains, one more than the proof's model has.
"""

import runpy
import sys
from collections import Counter
from pathlib import Path

from common import publish_table

from ditto_gym import load_scenario, verify

TESTS = Path(__file__).parents[1] / "tests"
KINDS = ["safe", "collision", "run-through", "derailment"]


def main() -> None:
    tools = runpy.run_path(str(TESTS / "mutation.py"))
    plans = {"junction": runpy.run_path(str(TESTS / "junction.py"))["junction"](), "swansea": load_scenario("swansea")}
    rows, wrong = [], []
    for name, scenario in plans.items():
        for level in map(int, sys.argv[1:] or "23"):
            counts = Counter()
            for change, mutant in tools["mutants"](scenario):
                verdict = verify(mutant, level)  # It raises unless the counterexample replays to the same hazard.
                found = verdict.counterexample
                counts[found.hazard.kind if found else "safe"] += 1
                agrees = name != "junction" or verdict.safe == (not tools["hazard_by_enumeration"](mutant, level, 3))
                if verdict.safe is None or not agrees or (found and list(found.faults) != [change.split(":")[0]]):
                    wrong.append(f"{name}, Level {level}, {change}")
            rows.append([name, level, counts.total(), *(counts[kind] for kind in KINDS)])
    publish_table("mutation", ["plan", "level", "mutants", *KINDS], rows)
    print("Wrong:", "; ".join(wrong) or "none")
    raise SystemExit(bool(wrong))


if __name__ == "__main__":
    main()
