"""Put the tables and the picture that the benchmarks left in runs/ into the README and the docs.

A page holds a table between `<!-- runs/FILE.md -->` and `<!-- end -->`.
"""

import re
import shutil
from pathlib import Path

QUOTE = re.compile(r"<!-- (runs/\S+) -->\n.*?<!-- end -->", re.DOTALL)


def quoted(match):
    source = Path(match[1])
    return f"<!-- {match[1]} -->\n{source.read_text()}<!-- end -->" if source.exists() else match[0]


if __name__ == "__main__":
    for page in [Path("README.md"), *Path("docs").glob("*.md")]:
        page.write_text(QUOTE.sub(quoted, page.read_text()))
    if (picture := Path("runs/benchmark/headline.png")).exists():
        shutil.copy(picture, "docs/headline.png")
