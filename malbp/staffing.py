"""Place the workers that a solver's line leaves over, without slowing any station."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from fractions import Fraction

from malbp.problem import Line


def place_the_rest(line: Line, times: Sequence[int], workers: int, most: int) -> Line:
    """A line of exactly `workers`, who number at most tasks · `most`. Each station's tasks are in order.

    The slowest stations with room get workers first. When all crews are full, a station is cut in two.
    Its halves need at most one worker more at the same pace, as ceil(a) + ceil(b) <= ceil(a + b) + 1.
    """
    left = workers - sum(crew for crew, _ in line)
    while left > 0:
        line, left = _fill_crews(line, times, left, most)
        cut: list[tuple[int, Sequence[int]]] = []
        for crew, tasks in line:
            if left and len(tasks) > 1:
                cut += _halves(crew, tasks, times)
                left -= 1
            else:
                cut.append((crew, tasks))
        line = cut
    return line


def _fill_crews(line: Line, times: Sequence[int], left: int, most: int) -> tuple[Line, int]:
    crews = [crew for crew, _ in line]
    loads = [sum(times[task] for task in tasks) for _, tasks in line]
    slowest = [(-Fraction(loads[index], crew), index) for index, crew in enumerate(crews) if crew < most]
    heapq.heapify(slowest)
    while left and slowest:
        _, index = heapq.heappop(slowest)
        crews[index] += 1
        left -= 1
        if crews[index] < most:
            heapq.heappush(slowest, (-Fraction(loads[index], crews[index]), index))
    return [(crew, tasks) for crew, (_, tasks) in zip(crews, line, strict=True)], left


def _halves(crew: int, tasks: Sequence[int], times: Sequence[int]) -> list[tuple[int, Sequence[int]]]:
    first, second = tasks[: len(tasks) // 2], tasks[len(tasks) // 2 :]
    load = sum(times[task] for task in tasks)
    share = max(1, -(-crew * sum(times[task] for task in first) // max(load, 1)))
    return [(share, first), (crew + 1 - share, second)]
