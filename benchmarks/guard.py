"""The deadlock guard against exhaustive search, on more and larger networks than the tests use."""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

from ditto_gym.planning.generator import SHAPES, generate

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from exhaustive import compare_with_search

if __name__ == "__main__":
    for level in (2, 3):
        counts = Counter()
        for seed, shape in enumerate([*SHAPES, "single"] * 4):
            sizes = {"stations": 3 + seed // 6 % 2, "trains": 5 if seed < 6 else 4, "link_km": 2, "blocks": 1}
            scenario = generate(100 + seed, shape, long_share=0.5, **sizes)
            counts += compare_with_search(scenario, level, np.random.default_rng(seed), walks=10)
        safe, unsafe = (counts[truth, True] + counts[truth, False] for truth in (True, False))
        print(f"Level {level}: allowed {counts[True, True]} of {safe} safe, {counts[False, True]} of {unsafe} unsafe")
