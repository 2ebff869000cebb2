"""The project's own lists of cases, in `cases/`. `python benchmarks/case_lists.py GRAPHS` writes them anew.

A list names Scholl's graphs by their files, and has the bound and the best value of a run of `native`.
"""

from __future__ import annotations

import csv
import math
import sys
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import malbp
from malbp.basics import files

_LISTS = Path(__file__).with_name("cases")
_SECONDS = 60
_LADDER = """JACKSON:8 MITCHELL:16 HESKIA:14 SAWYER30:22 KILBRID:12 KILBRID:20 WARNECKE:29 TONGE70:35 WEE-MAG:56
    ARC83:42 MUKHERJE:47 BARTHOL2:74 SCHOLL:74"""
_scratch = tempfile.TemporaryDirectory()


def graphs_in(folder: Path, needed: Iterable[str]) -> dict[str, Path]:
    found = {path.name.upper(): path for path in sorted(folder.resolve().rglob("*")) if path.suffix.upper() == ".IN2"}
    if missing := sorted(set(needed) - found.keys()):
        sys.exit(f"{folder} lacks {', '.join(missing)}; docs/methods/benchmarks.md says where they are published")
    return found


@cache
def own_suite(folder: Path, name: str) -> Path:
    """A suite file for one of the lists, with its graphs where they are in this folder."""
    header, *rows = csv.reader((_LISTS / f"{name}.csv").read_text(encoding="utf-8").splitlines())
    graphs = graphs_in(folder, (row[0] for row in rows))
    with (suite := Path(_scratch.name) / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *([graphs[graph], *rest] for graph, *rest in rows)])
    return suite


def write_lists(folder: Path) -> None:
    """`crews` has each graph with a quarter, a half and three quarters as many workers as tasks, and at least 3."""
    ladder = [(f"{name}.IN2", int(workers), 3) for name, workers in (case.split(":") for case in _LADDER.split())]
    lines = {name: malbp.read(path) for name, path in graphs_in(folder, (case[0] for case in ladder)).items()}
    crews = [
        (name, max(3, math.ceil(len(line.tasks) * quarters / 4)), most)
        for name, line in sorted(lines.items(), key=lambda entry: len(entry[1].tasks))
        for quarters in (1, 2, 3)
        for most in (2, 3)
    ]
    for name, cases in {"ladder": ladder, "crews": crews}.items():
        rows = ["instance,workers,max_per_station,lower,upper"]
        for graph, workers, most in cases:
            result = malbp.solve(lines[graph], workers, max_per_station=most, time_limit=_SECONDS)
            rows.append(f"{graph},{workers},{most},{result.lower_bound},{result.cycle_time}")
        files.write_text(_LISTS / f"{name}.csv", "\n".join(rows) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write_lists(Path(sys.argv[1]))
