"""Count a line's machines. A station needs one for each worker, of each type among its tasks."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from malbp.reasoning.problem import Line, Problem


def types_at(problem: Problem, tasks: Collection[int]) -> set[int]:
    return {kind for task in tasks for kind in problem.needs[task]} if problem.needs else set()


def machines_in(problem: Problem, line: Line) -> Counter[int]:
    needed = Counter[int]()
    for crew, tasks in line if problem.needs else ():
        needed.update(dict.fromkeys(types_at(problem, tasks), crew))
    return needed


def is_in_stock(problem: Problem, line: Line) -> bool:
    return Shelf(problem, []).swap([], line)


class Shelf:
    """What a line leaves of each limit of the stock."""

    def __init__(self, problem: Problem, line: Line) -> None:
        self._problem = problem
        self._left = [count - needed for (count, _), needed in zip(problem.stock, self._drawn(line), strict=True)]

    def swap(self, old: Line, new: Line) -> bool:
        """Change some stations for others, if the stock allows it."""
        left = [
            left + back - taken for left, back, taken in zip(self._left, *map(self._drawn, (old, new)), strict=True)
        ]
        is_enough = min(left, default=0) >= 0
        if is_enough:
            self._left = left
        return is_enough

    def _drawn(self, line: Line) -> list[int]:
        needed = machines_in(self._problem, line if self._problem.stock else [])
        return [sum(map(needed.__getitem__, kinds)) for _, kinds in self._problem.stock]


def total(problem: Problem, line: Line) -> int:
    """Of the machines to set up."""
    return sum(map(machines_in(problem, line).__getitem__, problem.to_set_up))


def least_total(problem: Problem) -> int:
    """At the problem's cycle time: each type's work, shared out with no idle time."""
    work = Counter[int]()
    for time, kinds in zip(problem.times, problem.needs, strict=True):
        work.update(dict.fromkeys(kinds, time))
    return sum(max(1, math.ceil(work[kind] / (problem.cycle_time or math.inf))) for kind in problem.to_set_up)


def with_at_most(problem: Problem, machines: int) -> Problem:
    """With a last limit, on the total."""
    return replace(problem, stock=(*problem.stock, (machines, problem.to_set_up)))
