"""The line of `priority`, which cpsat and highs start from. It needs no compiler and no search."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from heuristics.ready_tasks import BACK, FRONT, ReadyTasks
from heuristics.staffed_start import staffed_line
from malbp.reasoning import candidates, sequences
from malbp.reasoning.figures import value_of, workers_of
from malbp.reasoning.numbering import number, plain_line
from malbp.reasoning.problem import Line, Problem, all_work
from malbp.reasoning.staffing import place_the_rest
from malbp.reasoning.stock import is_in_stock

# Larger lines get one priority and one direction, so that the start stays quick.
_MOST_TASKS_FOR_ALL_WAYS = 2_000
_MOST_READY = 200  # tasks that are tried for a station, besides those that it releases


def first_line(
    problem: Problem, bound: Fraction, given: Line | None, should_stop: Callable[[], bool] = bool
) -> Line | None:
    """The constructed line, or the `given` one if that is better."""
    if problem.people:
        lines = [given, staffed_line(problem, bound, should_stop)]
    elif problem.is_numbered:
        lines = [given, construct(problem, bound, should_stop), plain_line(problem)]
        lines = [place_the_rest(line, problem) for line in lines if line and number(problem, line)]
    else:
        lines = [given, construct(problem, bound, should_stop)]
    return min(filter(None, lines), key=partial(value_of, problem), default=None)


def construct(problem: Problem, bound: Fraction, should_stop: Callable[[], bool] = bool) -> Line | None:
    """The best line that any of the priorities gives, where `bound` is a lower bound.

    There is one even when told to stop, unless the shop floor's rules need more stations or machines than there are.
    Nor is there one on a U with tasks that must be together.
    """
    if problem.together:
        return None
    directions = [[FRONT], [BACK]]
    if problem.is_u:
        directions.insert(0, [FRONT, BACK])
    ways = [(ends, weight) for weight in (1.0, 0.0, 0.25) for ends in directions]
    if len(problem.times) > _MOST_TASKS_FOR_ALL_WAYS:
        ways = ways[:1]
    priorities = [(ends, _ranks(problem, ends, weight)) for ends, weight in ways]
    enough = problem.workers or bound
    lines: list[Line] = []

    def merit(line: Line) -> tuple[bool, Fraction | float]:
        return not is_in_stock(problem, line), workers_of(line)

    def is_kept(cycle_time: Fraction) -> bool:
        if lines and should_stop():
            return True  # which ends the bisection
        capacities = problem.capacities(cycle_time)
        best = sequences.to_stations(problem, range(len(problem.times)), capacities, best=True)
        for ends, ranks in priorities:
            if merit(best) <= (False, enough) or should_stop():
                break
            sequence = _fill_stations(problem, capacities, ranks, ends, should_stop)
            if sequence:
                best = min(best, sequences.to_stations(problem, sequence, capacities, best=True), key=merit)
        if merit(best) > (False, problem.workers or math.inf):
            return False
        lines.append(best)
        return True

    if problem.cycle_time is None:
        candidates.first_accepted(lambda c: is_kept(c) or c >= all_work(problem), bound, problem.max_per_station)
    else:
        is_kept(problem.cycle_time)
    return min(lines, key=partial(value_of, problem), default=None)


def _ranks(problem: Problem, ends: list[int], weight: float) -> list[tuple[float, int]]:
    """A task's priority is its time, plus `weight` times the longest chain that waits for it."""
    times = problem.times
    tasks = range(len(times))
    chains = [[0] * len(tasks) for _ in ends]
    for end, chain in zip(ends, chains, strict=True):
        following = (problem.successors, problem.predecessors)[end]
        for task in tasks if end == BACK else reversed(tasks):
            chain[task] = max((chain[other] + times[other] for other in following[task]), default=0)
    return [(-times[task] - weight * max(own), task) for task, *own in zip(tasks, *chains, strict=True)]


def _fill_stations(
    problem: Problem,
    capacities: list[int],
    ranks: list[tuple[float, int]],
    ends: list[int],
    should_stop: Callable[[], bool],
) -> list[int] | None:
    """A feasible sequence. Each station is filled for a few crews, and keeps the load with the most for each worker."""
    ready = ReadyTasks(problem, ends, ranks.__getitem__)
    crews = sorted({1, *range(len(capacities))[1:][-3:], *problem.max_crews})
    sequence = []
    while ready:
        if should_stop():
            return None
        loads = {crew: ready.fill(crew, problem.times, capacities[crew], _MOST_READY)[0] for crew in crews}
        _, tasks = max(
            loads.items(), key=lambda load: (sum(problem.times[t] for t in load[1]) / load[0], bool(load[1]))
        )
        ready.remove(tasks)
        sequence += tasks
    if ends == [BACK]:
        sequence.reverse()
    return sequence
