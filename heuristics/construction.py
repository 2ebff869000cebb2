"""The line of `priority`, which cpsat and highs start from. It needs no compiler and no search."""

from __future__ import annotations

import heapq
import math
from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Callable
from fractions import Fraction

from malbp.basics.graph import Neighbours
from malbp.reasoning import candidates, sequences
from malbp.reasoning.numbering import number, plain_line
from malbp.reasoning.problem import Line, Problem, all_work
from malbp.reasoning.staffing import place_the_rest
from malbp.reasoning.stock import is_in_stock

# Larger lines get one priority and one direction, so that the start stays quick.
_MOST_TASKS_FOR_ALL_WAYS = 2_000
_FRONT, _BACK = (0,), (1,)  # the ends of the line that a station takes its tasks from


def first_line(
    problem: Problem, bound: Fraction, given: Line | None, should_stop: Callable[[], bool] = lambda: False
) -> Line | None:
    """The constructed line, or the `given` one if that is better."""
    constructed = construct(problem, bound, should_stop)
    lines = list(filter(None, (given, constructed)))
    if problem.is_numbered:
        lines = [
            place_the_rest(line, problem)
            for line in filter(None, (*lines, plain_line(problem)))
            if number(problem, line)
        ]
    return min(lines, key=lambda line: value_of(problem, line), default=None)


def construct(problem: Problem, bound: Fraction, should_stop: Callable[[], bool] = lambda: False) -> Line | None:
    """The best line that any of the priorities gives, where `bound` is a lower bound.

    There is one even when told to stop, unless the shop floor's rules need more stations or machines than there are.
    Nor is there one on a U with tasks that must be together.
    """
    if problem.together:
        return None
    ends = [_FRONT + _BACK] * problem.is_u + [_FRONT, _BACK]
    ways = [(sides, weight) for weight in (1.0, 0.0, 0.25) for sides in ends]
    ways = ways if len(problem.times) <= _MOST_TASKS_FOR_ALL_WAYS else ways[:1]
    priorities = {way: _priorities(problem, *way) for way in ways}
    lines: list[Line] = []

    def rank(line: Line) -> tuple[bool, Fraction | int]:
        return not is_in_stock(problem, line), workers_of(line)

    def workers_at(cycle_time: Fraction, enough: Fraction | int) -> float:
        if lines and should_stop():
            return 0  # which ends the bisection
        capacities = problem.capacities(cycle_time)
        best = sequences.to_stations(problem, range(len(problem.times)), capacities, best=True)
        for (sides, _), priority in priorities.items():
            if rank(best) <= (False, enough) or should_stop():
                break
            if sequence := _fill_stations(problem, capacities, priority, sides, should_stop):
                best = min(best, sequences.to_stations(problem, sequence, capacities, best=True), key=rank)
        if not is_in_stock(problem, best):
            return math.inf
        if problem.workers is None or workers_of(best) <= problem.workers:
            lines.append(best)
        return workers_of(best)

    if problem.cycle_time is not None:
        workers_at(problem.cycle_time, bound)
        return next(iter(lines), None)
    workers = problem.workers
    assert workers is not None
    total = all_work(problem)
    candidates.first_accepted(lambda c: workers_at(c, workers) <= workers or c >= total, bound, problem.max_per_station)
    return min(lines, key=lambda line: cycle_time_of(line, problem), default=None)


def value_of(problem: Problem, line: Line) -> Fraction:
    return Fraction(workers_of(line)) if problem.workers is None else cycle_time_of(line, problem)


def workers_of(line: Line) -> int:
    return sum(crew for crew, _ in line)


def cycle_time_of(line: Line, problem: Problem) -> Fraction:
    return max(Fraction(problem.load(tasks), crew) for crew, tasks in line)


def _following(problem: Problem) -> tuple[Neighbours, Neighbours]:
    """For each end, the tasks that wait for each."""
    return problem.successors, problem.predecessors


def _priorities(problem: Problem, sides: tuple[int, ...], weight: float) -> list[float]:
    """A task's time, plus `weight` times the longest chain that waits for it."""
    tasks = range(len(problem.times))
    chains = [[0] * len(tasks) for _ in sides]
    for side, own in zip(sides, chains, strict=True):
        for task in tasks if side else reversed(tasks):
            own[task] = max((own[other] + problem.times[other] for other in _following(problem)[side][task]), default=0)
    return [time + weight * max(own) for time, *own in zip(problem.times, *chains, strict=True)]


def _fill_stations(
    problem: Problem,
    capacities: list[int],
    priority: list[float],
    sides: tuple[int, ...],
    should_stop: Callable[[], bool],
) -> list[int] | None:
    """A feasible sequence, from filling station after station with the best task that is ready and fits."""
    times, following = problem.times, _following(problem)
    waiting = {side: list(map(len, following[1 - side])) for side in sides}
    opened = {task for counts in waiting.values() for task, count in enumerate(counts) if not count}  # ready, or done
    ready = sorted((-priority[task], task) for task in opened)
    crews = sorted({1, *range(len(capacities))[1:][-3:], *problem.max_crews})
    sequence: list[int] = []

    def released_by(task: int) -> list[tuple[int, int]]:
        return [(side, other) for side in sides for other in following[side][task] if other not in opened]

    def fill(crew: int) -> list[int]:
        room, station = capacities[crew], sequences.OpenStation(problem, crew) if problem.has_rules else None
        queue, released, tasks = ready[:200], Counter[tuple[int, int]](), list[int]()
        queued: set[int] = set()
        while queue:
            _, task = heapq.heappop(queue)
            fits = times[task] <= room and (not problem.model_times or problem.load([*tasks, task]) <= capacities[crew])
            if fits and (station is None or station.take(task)):
                room -= times[task]
                tasks.append(task)
                for side, other in released_by(task):
                    released[side, other] += 1
                    if released[side, other] == waiting[side][other] and other not in queued:
                        queued.add(other)
                        heapq.heappush(queue, (-priority[other], other))
        return tasks

    while ready:
        if should_stop():
            return None
        loads = [(fill(crew), crew) for crew in crews]
        tasks, _ = max(loads, key=lambda load: (sum(times[t] for t in load[0]) / load[1], bool(load[0])))
        for task in tasks:
            del ready[bisect_left(ready, (-priority[task], task))]
            for side, other in released_by(task):
                waiting[side][other] -= 1
                if not waiting[side][other]:
                    opened.add(other)
                    insort(ready, (-priority[other], other))
        sequence += tasks
    return sequence[::-1] if sides == _BACK else sequence
