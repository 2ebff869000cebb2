"""Shared operations: how soon there is a plan, how near its bound it ends, and the memory that this takes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from common import duration, print_table
from people import sewing_line

import malbp

_STOCK = 1.4  # machines of a type, over the people that its work would fill


def _with_a_stock(line: malbp.Instance) -> malbp.Instance:
    work: Any = Counter()
    for task in line.tasks:
        work[task.machine] += task.time / line.total_time
    stock = {machine: 1 + math.ceil(_STOCK * share * len(line.people)) for machine, share in work.items()}
    return replace(line, rules=malbp.Rules(stock=stock))


def _cases(folder: Path) -> Iterator[tuple[str, malbp.Instance, dict[str, Any]]]:
    """The jeans are a made-up workbook, which is measured if it is in or under the folder."""
    for path in list(folder.rglob("jeans.xlsx"))[:1]:
        jeans = malbp.read(path, skills=path.with_name("jeans-skills.xlsx"), stock="Machines")
        yield "Jeans: 35 operations, 28 people, 2 each", jeans, {"max_tasks_each": 2, "time_limit": 10}
    for operations, people, seconds in ((60, 45, 10), (200, 150, 30)):
        for seed, skills in ((4, "at random"), (5, "by machine")):
            line = _with_a_stock(sewing_line(seed, operations, people))
            yield f"{operations} operations, {people} people, skills {skills}", line, {"time_limit": seconds}


def gaps(folder: Path) -> None:
    def row(name: str, line: malbp.Instance, asked: dict[str, Any]) -> list[object]:
        result = malbp.solve(line, layout="shared", memory_limit="2GB", **asked)
        first = next(seconds for seconds, value, _ in result.history if value)
        made = f"{result.output_per_hour:.1f}" if result.output_per_hour else "-"
        memory = f"{result.peak_memory / 10**6:.0f} MB"
        return [name, f"{asked['time_limit']} s", duration(first), made, f"{result.gap:.1%}", memory]

    headings = ("Line", "Limit", "First plan", "An hour", "Gap", "Peak memory")
    print_table(headings, (row(*case) for case in _cases(folder)))
