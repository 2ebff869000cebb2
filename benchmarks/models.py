"""Seeded models for any line, and a long line with very many."""

import random
from dataclasses import replace
from pathlib import Path

from common import duration, print_table
from generated import generate

import malbp

_DEMANDS = (5, 3, 2)
_LACKS, _DIFFERS = 0.1, 0.3  # the share of the tasks that a model lacks, and by how much its times differ at most


def with_models(
    line: malbp.Instance, seed: int, demands: tuple[int, ...] = _DEMANDS, lacks: float = _LACKS
) -> malbp.Instance:
    rng, models = random.Random(seed), {f"model {number}": demand for number, demand in enumerate(demands, 1)}

    def drawn(task: malbp.Task) -> int:
        return 0 if rng.random() < lacks else max(1, round(task.time * rng.uniform(1 - _DIFFERS, 1 + _DIFFERS)))

    tasks = [replace(task, time=None, times={model: drawn(task) for model in models}) for task in line.tasks]
    return replace(line, tasks=tasks, models=models)


def many(_: Path) -> None:
    line = with_models(generate(1000), 0, tuple(random.Random(0).choices(range(1, 20), k=50)))

    def row(overload: str | None) -> list[object]:
        result = malbp.solve(line, 200, max_overload=overload, time_limit=10, memory_limit="2GB")
        return [overload or "none", duration(result.runtime), f"{result.gap:.2%}", f"{result.peak_memory / 1e6:.0f} MB"]

    print_table(("Overload", "Time", "Gap", "Memory"), map(row, (None, "25%", "0%")))
