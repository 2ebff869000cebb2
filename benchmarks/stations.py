"""The ladder with a cap on stations, with fixed tasks, and with one worker fewer within a few moves."""

from __future__ import annotations

import math
import random
import statistics
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from case_lists import own_suite
from common import duration, print_table

import compare
import malbp
from compare.describing.suites import read_suite
from malbp.formats.hints import Hints


def questions(folder: Path, rule: str) -> Iterator[tuple[malbp.Instance, dict[str, Any]]]:
    """Tasks are fixed to where they are in a line with crews of two, so that there is a line."""
    for seed, case in enumerate(read_suite(own_suite(folder, "ladder"), Hints(), {}).cases):
        line, workers = case.instance, case.question.workers
        if rule == "cap":
            yield line, {"workers": workers, "max_stations": math.ceil(workers / 3)}
        elif rule == "moves":
            yield line, {"workers": workers - 1, "max_moves": 5, "baseline": malbp.solve(line, workers, threads=1)}
        else:
            pairs = malbp.solve(line, workers, max_per_station=2, threads=1, time_limit=2).stations
            at = {id: number for number, station in enumerate(pairs, 1) for id in station.tasks}
            fixed = random.Random(seed).sample(sorted(at), 5)
            tasks = [replace(task, stations=at[task.id]) if task.id in fixed else task for task in line.tasks]
            yield replace(line, tasks=tasks), {"workers": workers}


def ladder(folder: Path) -> None:
    def row(rule: str, name: str) -> list[object]:
        ran = [
            compare.run(line, solvers="native,cpsat", time_limit=10, **asked) for line, asked in questions(folder, rule)
        ]
        assert all(case.consistent for case in ran), [case.contradictions for case in ran]
        pairs = [case.results for case in ran]
        proven = [sum(pair[side].status == "optimal" for pair in pairs) for side in (0, 1)]
        ahead = [
            sum((pair[side].value or math.inf) < (pair[1 - side].value or math.inf) for pair in pairs)
            for side in (0, 1)
        ]
        return [name, *proven, *ahead, duration(statistics.median(native.runtime for native, _ in pairs))]

    rules = {
        "cap": "A third as many stations as workers",
        "fixed": "Five fixed tasks",
        "moves": "One worker fewer, 5 moves",
    }
    headings = ("Rule", "Proven by native", "By cpsat", "native ahead", "cpsat ahead", "Median of native")
    print_table(headings, (row(*entry) for entry in rules.items()))
