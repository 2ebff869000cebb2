"""A line as the arrays that kernels work on."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from heuristics.jit import Ints, inner, kernel
from malbp.reasoning.problem import Line


class Plan(NamedTuple):
    """Each array has one entry a task, which is also the most stations that there can be."""

    station_of: Ints  # [task]
    crews: Ints  # [station]
    loads: Ints
    sizes: Ints  # the number of tasks


def make_plan(tasks: int) -> Plan:
    return Plan(*np.zeros((4, tasks), np.int64))


def to_plan(line: Line, tasks: int) -> Plan:
    station_of, plan = [0] * tasks, make_plan(tasks)
    for station, (_, members) in enumerate(line):
        for task in members:
            station_of[task] = station
    plan.station_of[:], plan.crews[: len(line)] = station_of, [crew for crew, _ in line]
    return plan


def to_line(plan: Plan) -> Line:
    station_of = plan.station_of.tolist()
    members: list[list[int]] = [[] for _ in range(max(station_of) + 1)]
    for task, station in enumerate(station_of):
        members[station].append(task)
    return list(zip(plan.crews.tolist(), members, strict=False))


def figures(times: Ints, plan: Plan) -> tuple[Fraction, int]:
    """The cycle time and the workers."""
    load, crew, workers = measure(times, plan)
    return Fraction(int(load), int(crew)), int(workers)


@kernel
def measure(times: Ints, plan: Plan) -> tuple[int, int, int]:
    """The load and the crew of the slowest station, and the workers."""
    slowest, workers = 0, 0
    for station in range(recount(times, plan)):
        workers += plan.crews[station]
        if plan.loads[station] * plan.crews[slowest] > plan.loads[slowest] * plan.crews[station]:
            slowest = station
    return plan.loads[slowest], plan.crews[slowest], workers


@inner
def recount(times: Ints, plan: Plan) -> int:
    """Work out the loads and sizes from the tasks' stations, and return the number of stations."""
    stations = 0
    for task in range(len(times)):
        plan.loads[task], plan.sizes[task] = 0, 0
    for task in range(len(times)):
        plan.loads[plan.station_of[task]] += times[task]
        plan.sizes[plan.station_of[task]] += 1
        stations = max(stations, plan.station_of[task] + 1)
    return stations
