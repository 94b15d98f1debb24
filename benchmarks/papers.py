"""Turn the output of `ditto-gym reproduce --json`, on standard input, into the tables of docs/papers.md."""

import json
import sys
from itertools import groupby

from ditto_gym.experiments.frame import find_experiment, title_of


def number(value):
    return "" if value is None else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def section(name, figures):
    notes = list(dict.fromkeys(figure["note"] for figure in figures if figure["note"]))
    lines = [f"### `{name}`", "", f"{title_of(find_experiment(name))}.", ""]
    lines += ["| figure | paper | ours | unit | note |", "|---|--:|--:|---|---|"]
    for figure in figures:
        note = notes.index(figure["note"]) + 1 if figure["note"] else ""
        cells = figure["name"], number(figure["paper"]), number(figure["ours"]), figure["unit"], note
        lines.append(f"| {' | '.join(map(str, cells))} |")
    return "\n".join([*lines, "", *(f"{place}. {note}" for place, note in enumerate(notes, 1))]).rstrip()


if __name__ == "__main__":
    groups = groupby(json.load(sys.stdin)["figures"], key=lambda figure: figure["experiment"])
    print("\n\n".join(section(name, list(figures)) for name, figures in groups))
