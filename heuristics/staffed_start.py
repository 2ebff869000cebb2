"""The line of `priority` with people, one person a station."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial

from malbp.reasoning.numbering import number
from malbp.reasoning.problem import Crew, Line, Problem, all_work, people_of
from malbp.reasoning.sequences import OpenStation
from malbp.reasoning.stock import is_in_stock

_TRIES = 12  # of a cycle time, by bisection


def staffed_line(problem: Problem, bound: Fraction, should_stop: Callable[[], bool]) -> Line | None:
    """The best of a few tries in both directions. It works in floats, so it may just miss a given cycle time."""
    times = [[math.inf if time is None else float(time) for time in row] for row in problem.people]

    def lines_for(cycle_time: float) -> list[Line]:
        lines = (_fill_stations(problem, times, cycle_time, backward, should_stop) for backward in (False, True))
        return [
            line
            for line in filter(None, lines)
            if is_in_stock(problem, line) and (not problem.is_numbered or number(problem, line))
        ]

    slowest = partial(slowest_load, problem)
    if problem.cycle_time is not None:
        return min(lines_for(float(problem.cycle_time)), key=len, default=None)
    found, low, high = list[Line](), float(bound), float(all_work(problem))
    for _ in range(_TRIES):
        middle = math.sqrt(low * high) or high / 2
        if lines := lines_for(middle):
            found += lines
            high = float(min(map(slowest, lines)))
        else:
            low = middle
    return min(found, key=slowest, default=None)


def load_of(problem: Problem, person: int, tasks: Iterable[int]) -> Fraction:
    return Fraction(sum(filter(None, (problem.people[person][task] for task in tasks))))


def slowest_load(problem: Problem, line: Line) -> Fraction:
    return max(load_of(problem, people_of(crew)[0], tasks) for crew, tasks in line)


def _fill_stations(
    problem: Problem, times: list[list[float]], cycle_time: float, backward: bool, should_stop: Callable[[], bool]
) -> Line | None:
    """Each station goes to the person whose tasks leave the least work to the others, each task at its fastest."""
    following = problem.predecessors if backward else problem.successors
    waiting = dict(enumerate(map(len, problem.successors if backward else problem.predecessors)))
    free, line = set(range(len(times))), list[tuple[int, Sequence[int]]]()

    def fill(person: int) -> tuple[tuple[int, float], int, list[int]]:
        """They take first what they are best at, compared with the others."""
        own, room, station, left = times[person], cycle_time, OpenStation(problem, 1), dict(waiting)
        others = {task: second if own[task] == first else first for task, (first, second, *_) in fastest.items()}

        def entry(task: int) -> tuple[float, int]:
            return own[task] - others[task] if own[task] <= cycle_time else math.inf, task

        queue, tasks = sorted(entry(task) for task, count in left.items() if not count), []
        while queue:
            _, task = heapq.heappop(queue)
            if own[task] <= room and station.take(task):
                room -= own[task]
                tasks.append(task)
                del left[task]
                for other in following[task]:
                    left[other] -= 1
                    if not left[other]:
                        heapq.heappush(queue, entry(other))
        rest = [others[task] for task in left if others[task] <= cycle_time]
        return (len(left) - len(rest), sum(rest)), person, tasks

    while waiting:
        if len(line) == (problem.workers or len(times)) or should_stop():
            return None
        fastest = {task: sorted([math.inf, *(times[person][task] for person in free)]) for task in waiting}
        if not (choices := [choice for choice in map(fill, free) if choice[2]]):
            return None
        _, person, tasks = min(choices)
        free.remove(person)
        line.append((Crew([person]), sorted(tasks)))
        for task in tasks:
            del waiting[task]
            for other in following[task]:
                waiting[other] -= 1
    return line[::-1] if backward else line
