"""A problem's graph and rules, and a line, as the flat arrays that kernels work on."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from malbp.basics.derived import derived
from malbp.kernels.jit import Ints, zero_ints
from malbp.reasoning.figures import station_of_each
from malbp.reasoning.problem import Line, Problem, apart_groups, rows_of, stocked_types

_MOST_TASKS, _MOST_CREWS = 400, 20_000  # for the interpreter


class Graph(NamedTuple):
    """Task i's predecessors are `before[before_from[i]:before_from[i + 1]]`; `after` has its successors."""

    times: Ints
    before_from: Ints
    before: Ints
    after_from: Ints
    after: Ints


@derived
def to_rows(problem: Problem) -> Ints:
    """[row, task]: the times, and then the models'."""
    return np.array(rows_of(problem), np.int64)


@derived
def to_graph(problem: Problem) -> Graph:
    return Graph(np.array(problem.times, np.int64), *flat(problem.predecessors), *flat(problem.successors))


class RuleArrays(NamedTuple):
    """Task i carries the tags `tags[tags_from[i]:tags_from[i + 1]]`: machine types first, then groups kept apart.

    A machine type counts towards up to two limits of the `stock`: its own, and one on the total.

    A U-line has them `active` even without rules, so that the code for plain lines need not know of it.
    """

    active: bool
    is_u: bool
    max_types: int
    machine_tags: int
    tag_count: int
    max_crews: Ints
    tags_from: Ints
    tags: Ints
    stock: Ints  # [limit]
    limits_of: Ints  # [machine type, 0 or 1]; none at all without a stock
    mates: Ints  # [task]: the next, in a ring, of those that it must be together with; none at all without any


NO_LIMIT_OF_STOCK = -1
_NO_RULES = RuleArrays(False, False, 0, 0, 0, *[zero_ints(shape) for shape in (0, 0, 0, 0, (0, 2), 0)])


@derived
def to_rules(problem: Problem) -> RuleArrays:
    if not (problem.has_rules or problem.is_u):
        return _NO_RULES
    tasks = range(len(problem.times))
    stocked = set(stocked_types(problem))
    machines = problem.machines or [
        tuple(filter(stocked.__contains__, own)) for own in problem.needs or [()] * len(tasks)
    ]
    types = 1 + max((machine for kinds in machines for machine in kinds), default=-1)
    tags = [(*machines[task], *sorted(types + group for group in apart_groups(problem)[task])) for task in tasks]
    crews = np.array([problem.max_crew(task) for task in tasks], np.int64)
    limits_of = np.full((types if stocked else 0, 2), NO_LIMIT_OF_STOCK)
    for limit, (_, kinds) in enumerate(problem.stock):
        for kind in kinds:
            limits_of[kind, int(limits_of[kind, 0] != NO_LIMIT_OF_STOCK)] = limit
    stock = np.array([count for count, _ in problem.stock], np.int64)
    most_types = problem.max_machine_types or types + 1
    mates = np.arange(len(tasks) if problem.together else 0)
    for group in problem.together:
        mates[list(group)] = np.roll(group, 1)
    tag_count = types + len(problem.apart)
    return RuleArrays(True, problem.is_u, most_types, types, tag_count, crews, *flat(tags), stock, limits_of, mates)


def part_of(problem: Problem, rules: RuleArrays, tasks: list[int]) -> tuple[Graph, RuleArrays]:
    """These tasks alone, numbered from 0, on a straight line. They must be in order, and have all that lie between."""
    number = {task: position for position, task in enumerate(tasks)}
    before, after = (
        flat([[number[other] for other in arcs[task] if other in number] for task in tasks])
        for arcs in (problem.predecessors, problem.successors)
    )
    if rules.active:
        tags_from, tags = flat([rules.tags[slice(*rules.tags_from[task : task + 2])].tolist() for task in tasks])
        rules = rules._replace(max_crews=rules.max_crews[tasks], tags_from=tags_from, tags=tags, is_u=False)
    return Graph(np.array([problem.times[task] for task in tasks], np.int64), *before, *after), rules


def to_station_of(line: Line) -> list[int]:
    """For each task, the position of its station."""
    station_of = station_of_each(line)
    return [station_of[task] for task in range(len(station_of))]


def to_line(station_of: Ints, crews: Ints) -> Line:
    """`crews` may go on beyond the last station."""
    stations = station_of.tolist()
    members: list[list[int]] = [[] for _ in range(max(stations) + 1)]
    for task, station in enumerate(stations):
        members[station].append(task)
    return list(zip(crews.tolist(), members, strict=False))


def is_too_large_to_interpret(problem: Problem) -> bool:
    """A single call of a kernel could then outlast the compiler."""
    workers = problem.workers or sum(problem.times) / (problem.cycle_time or 1)
    return len(problem.times) > _MOST_TASKS or workers * problem.max_per_station > _MOST_CREWS


def flat(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    starts = np.fromiter(accumulate(map(len, lists), initial=0), np.int64, len(lists) + 1)
    return starts, np.fromiter(chain.from_iterable(lists), np.int64)
