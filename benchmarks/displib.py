"""The solver against DISPLIB's best known costs.

python benchmarks/displib.py FOLDER [NAME...] [--seconds 60] [--workers 2]
"""

import argparse
import csv
import time
from pathlib import Path

from ditto_baselines.rescheduling.solver import Solver, solve
from ditto_gym.evaluation.displib import first_fault, objective
from ditto_gym.formats.displib import read_problem
from ditto_gym.model.dispatching import Problem


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the problems and best-known.csv")
    parser.add_argument("names", nargs="*", help="beginnings of problems' names; by default all")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1_000_000)
    options = parser.parse_args()
    solve(Problem(trains=(), objective=()), iterations=0)  # Compiles.
    print("| problem | trains | best known | first plan, CPU s | cost | gap | CPU s |\n|---|" + "--:|" * 6)
    for row in csv.DictReader((options.folder / "best-known.csv").read_text().splitlines()):
        name, best = row["instance"], int(row["best_known_2025"])
        if not name.startswith(tuple(options.names) or ""):
            continue
        problem = read_problem(options.folder / f"{name}.json")
        began = time.process_time()
        solve(problem, seed=options.seed, iterations=0)
        first_s, began = time.process_time() - began, time.process_time()
        solution = Solver(problem, seed=options.seed, workers=options.workers).run(seconds=options.seconds).solution
        used_s = time.process_time() - began
        if fault := first_fault(problem, solution) if solution else "no solution":
            raise SystemExit(f"{name}: {fault}")
        cost = objective(problem, solution)
        gap = f"{cost / best - 1:+.1%}" if best else "-"
        print(f"| {name} | {row['trains']} | {best} | {first_s:.2f} | {cost} | {gap} | {used_s:.0f} |", flush=True)


if __name__ == "__main__":
    main()
