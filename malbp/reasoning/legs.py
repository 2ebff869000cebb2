"""The legs of a solver's line on a U. They follow from its stations, so a line does not carry them.

With the legs held fixed, a U is a straight line again: fold the way out back over the way in, and its arcs turn round.
All that improves a straight line in place then serves for a U.
"""

from __future__ import annotations

from dataclasses import replace

from malbp.basics import graph
from malbp.reasoning.problem import Line, Problem
from malbp.schema.features import LAYOUT


def exit_tasks(problem: Problem, line: Line) -> set[int]:
    """Those on the way out, such that as few stations as can be work on both legs."""
    station_of = {task: station for station, (_, tasks) in enumerate(line) for task in tasks}
    leaving: set[int] = set()
    entering: set[int] = set()
    for task, before in enumerate(problem.predecessors):
        if any(other in leaving or station_of[other] > station_of[task] for other in before):
            leaving.add(task)
    for task, after in reversed(list(enumerate(problem.successors))):
        if any(other in entering or station_of[other] > station_of[task] for other in after):
            entering.add(task)
    for _, tasks in line:
        if entering.isdisjoint(tasks) and not leaving.isdisjoint(tasks):
            leaving.update(tasks)
    return leaving


def crossings(problem: Problem, line: Line) -> int:
    """How many stations work on both legs."""
    leaving = exit_tasks(problem, line)
    return sum(not leaving.isdisjoint(tasks) and not leaving.issuperset(tasks) for _, tasks in line)


def in_order(problem: Problem, line: Line) -> Line:
    """Each station's tasks in an order that can be cut anywhere into two stations. On a U, the exits run backwards."""
    leaving = exit_tasks(problem, line) if problem.is_u else set()
    last = 2 * len(problem.times)
    return [(crew, sorted(tasks, key=lambda task: last - task if task in leaving else task)) for crew, tasks in line]


def straightened(problem: Problem) -> Problem:
    """With all tasks on the way in."""
    return replace(problem, features=problem.features - LAYOUT)


def folded(problem: Problem, line: Line) -> Problem:
    """The straight problem whose lines keep each task on the leg that it has in this one.

    The way in comes before the way out in any case, so those arcs are dropped. Tasks keep their numbers, and so those
    on the way out are not numbered in their order.
    """
    if not problem.is_u:
        return problem
    leaving = exit_tasks(problem, line)
    before = tuple(
        problem.successors[task] if task in leaving else problem.predecessors[task]
        for task in range(len(problem.times))
    )
    return replace(straightened(problem), predecessors=before, successors=graph.reverse(before))
