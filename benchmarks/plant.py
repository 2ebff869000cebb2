"""Lines as plants have them: of 83 to 600 tasks, with machines, with a state today, or with many models."""

from __future__ import annotations

import random
import statistics
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from case_lists import graphs_in
from common import print_table
from generated import generate
from models import with_models

import malbp

_GRAPHS = ("ARC83", "MUKHERJE", "ARC111", "BARTHOL2", "SCHOLL")
_GENERATED = (150, 300, 600)
_MACHINES = (8, 4, 3, 2, 2, 1, 1, 1)  # how often each type is needed
_SEEDS, _SECONDS = {"machines": 5, "moves": 2, "models": 2}, 10
_KINDS = {
    "machines": "Two machine types a station",
    "moves": "One worker fewer, and few moves",
    "models": "Twelve models, no overload",
}


def questions(folder: Path, kind: str, seed: int) -> Iterator[tuple[str, malbp.Instance, dict[str, Any]]]:
    """The seed also says whether the first line has single workers or crews of three."""
    graphs = graphs_in(folder, (f"{name}.IN2" for name in _GRAPHS))
    lines = {name: malbp.read(graphs[f"{name}.IN2"]) for name in _GRAPHS}
    lines |= {f"{tasks} tasks": generate(tasks, seed, 30, 600, (0, 2)) for tasks in _GENERATED}
    for number, (name, line) in enumerate(lines.items()):
        workers = min(len(line.tasks) // 4, line.total_time // max(task.time for task in line.tasks))
        asked = {"workers": workers, "max_per_station": (1, 3)[(number + seed) % 2]}
        own_seed = 100 * seed + number
        if kind == "machines":
            drawn = random.Random(own_seed).choices(range(len(_MACHINES)), _MACHINES, k=len(line.tasks))
            tasks = [replace(task, machine=f"M{machine}") for task, machine in zip(line.tasks, drawn, strict=True)]
            line, asked = replace(line, tasks=tasks), asked | {"max_machine_types": 2}
        elif kind == "moves":
            today = malbp.solve(line, threads=1, time_limit=2, **asked)
            asked |= {"workers": workers - 1, "max_moves": len(line.tasks) // 8, "baseline": today}
        else:
            line, asked = with_models(line, own_seed, (1,) * 12, lacks=0.15), asked | {"max_overload": 0}
        yield name, line, asked


def gaps(folder: Path) -> None:
    def row(kind: str) -> list[object]:
        cases = [case for seed in range(_SEEDS[kind]) for case in questions(folder, kind, seed)]
        results = [malbp.solve(line, time_limit=_SECONDS, **asked) for _, line, asked in cases]
        results = [result for result in results if result.status != "infeasible"]
        found = [result.gap if result.stations else 1.0 for result in results]
        proven = sum(result.status == "optimal" for result in results)
        return [_KINDS[kind], len(results), proven, f"{statistics.mean(found):.2%}", f"{max(found):.2%}"]

    print_table(("Plant lines", "Cases", "Proven", "Mean gap", "Worst gap"), map(row, _KINDS))
