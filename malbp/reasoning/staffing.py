"""Place the workers that a solver's line leaves over, without slowing any station."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from malbp.reasoning import legs, numbering, stock
from malbp.reasoning.figures import cycle_time_of
from malbp.reasoning.problem import Line, Problem, parts_a_group

_NO_LOAD = 1e-6  # less than any other station has for each worker, so that it is filled last
_MOST_HALVINGS = 64


def place_the_rest(line: Line, problem: Problem) -> Line:
    """A line with all of the problem's workers, who are never more than its tasks allow, if it has room for them.

    Stations with fewer workers than today get them first, and then the slowest with room. When all crews are full, a
    station is cut in two. Its halves need at most one worker more at the same pace, as
    ceil(a) + ceil(b) <= ceil(a + b) + 1. With several rows of times they may need more than are left.
    """
    left = (problem.workers or 0) - sum(crew for crew, _ in line)
    while left > 0:
        line, left = _fill_crews(line, problem, left)
        if not left or problem.is_numbered:  # another station may have no number
            break
        pace = cycle_time_of(problem, line)
        cut: list[tuple[int, Sequence[int]]] = []
        shelf = stock.Shelf(problem, line)
        for crew, tasks in legs.in_order(problem, line):
            halves = _halves(problem, tasks, pace) if left and len(tasks) > 1 else []
            more = sum(size for size, _ in halves) - crew
            if halves and more <= left and shelf.swap([(crew, tasks)], halves):
                cut += halves
                left -= more
            else:
                cut.append((crew, tasks))
        if len(cut) == len(line):
            break
        line = cut
    return line


def _fill_crews(line: Line, problem: Problem, left: int) -> tuple[Line, int]:
    crews = [crew for crew, _ in line]
    most = [problem.max_per_station] * len(line)
    if problem.max_crews:
        most = [min(map(problem.max_crew, tasks)) for _, tasks in line]
    loads = [problem.load(tasks) for _, tasks in line]
    shelf = stock.Shelf(problem, line)

    def from_the_shelf(index: int) -> bool:
        return shelf.swap([], [(1, line[index][1])])

    equips = from_the_shelf if problem.stock else None
    found = problem.crews_today and numbering.number(problem, line)
    if found:
        today = list(map(min, most, numbering.crews_today(problem, found.numbers)))
        crews, left = _raise_crews(loads, crews, list(map(max, crews, today)), left, equips)
    crews, left = _raise_crews(loads, crews, most, left, equips)
    return [(crew, tasks) for crew, (_, tasks) in zip(crews, line, strict=True)], left


def _raise_crews(
    loads: Sequence[int], crews: list[int], most: list[int], left: int, equips: Callable[[int], bool] | None
) -> tuple[list[int], int]:
    """`equips` takes the machines for another worker of a station from the stock, if they are there."""
    if left > 2 * len(crews) and not equips:
        raised = _in_bulk(loads, crews, most, left)
        crews, left = raised, left - sum(raised) + sum(crews)
    scale = max(most) ** 2  # two paces that differ do so by at least one over this, so whole numbers keep their order
    slowest = [(-(loads[index] * scale // crew), index) for index, crew in enumerate(crews) if crew < most[index]]
    heapq.heapify(slowest)
    while left and slowest:
        _, index = heapq.heappop(slowest)
        if equips and not equips(index):
            continue
        crews[index] += 1
        left -= 1
        if crews[index] < most[index]:
            heapq.heappush(slowest, (-(loads[index] * scale // crews[index]), index))
    return crews, left


def _in_bulk(loads: Sequence[int], crews: list[int], most: list[int], left: int) -> list[int]:
    """Bisect for a pace to which the workers left can bring all stations, with about one over for each."""
    available = sum(crews) + left
    if sum(most) <= available:
        return most
    works = [load or _NO_LOAD for load in loads]
    too_fast, slow = min(works) / max(most), float(max(works))
    for _ in range(_MOST_HALVINGS):
        pace = math.sqrt(too_fast * slow)
        needed = [
            max(crew, min(full, math.ceil(work / pace))) for work, crew, full in zip(works, crews, most, strict=True)
        ]
        if sum(needed) > available:
            too_fast = pace
        elif available - sum(needed) <= len(crews):
            return needed
        else:
            slow, crews = pace, needed
    return crews


def _halves(problem: Problem, tasks: Sequence[int], pace: Fraction) -> Line:
    halves = tasks[: len(tasks) // 2], tasks[len(tasks) // 2 :]
    if parts_a_group(problem, halves[0]):
        return []
    return [(max(1, math.ceil(problem.load(half) / (pace or 1))), half) for half in halves]
