"""The second objective: a more even line at the cycle time found, with a small, bounded effort.

Local moves (heuristics/smoothing.py) do the fine work, but a tight line allows few of them. So the layered
search runs once more, over all loads and not just maximal ones, and keeps the states that are most even so far.
Against a line whose paces have mean m and variance v, a station costs (pace - m)² - v; any line whose stations
cost less than zero in all has a smaller variance.
"""

from __future__ import annotations

import math

import numpy as np

from exact.native import beam
from exact.native.admission import make_admission
from exact.native.attempt import trace_back
from exact.native.bounds import Limits, make_limits
from exact.native.frontier import Frontier, make_frontier
from exact.native.loads import (
    DEPTH,
    FOUND,
    LOAD,
    STEPS,
    SUBSET_SUMS,
    Loads,
    abandon_walk,
    make_loads,
    next_load,
    start_walk,
)
from exact.native.memory import HASH, KEY, NO_LIMIT, Memory, make_memory, offer
from exact.native.prices import make_order
from exact.native.survey import NONE, make_survey
from exact.native.tasks import Tasks
from heuristics import assignments
from heuristics.arrays import Graph, RuleArrays, to_rules
from heuristics.jit import Ints, inlined, kernel
from heuristics.smoothing import even_out
from malbp import Problem

_CELLS = 250_000  # the width, times the workers, the crews and the square of the tasks
_MOST_CELLS = 5_000_000
_EFFORT = 100
_PASSES = 2
_ONE = 2.0**32  # the key of a cost of one variance


def most_even(
    problem: Problem,
    graph: Graph,
    tasks: Tasks,
    assignment: assignments.Assignment,
    seed: int,
    multiple: float,
    searched: int = 0,
) -> assignments.Assignment:
    """An assignment that is no slower, with all workers placed, after this `multiple` of the usual effort.

    A line that took many steps to find, `searched`, can afford a little more.
    """
    best = even_out(problem, graph, assignment, seed, multiple)
    cycle_time, workers = assignments.figures(graph.times, best)
    cells = multiple * min(_CELLS + searched // 2, _MOST_CELLS)
    width = int(cells / (workers * problem.max_per_station * len(problem.times) ** 2))
    for _ in range(_PASSES if width else 0):
        found = _search(tasks, to_rules(problem), problem.capacities(cycle_time), workers, best, min(width, 4096))
        if found is None:
            break
        best = even_out(problem, graph, found, seed, multiple / 2)
    return best


def _search(
    tasks: Tasks, rules: RuleArrays, capacities: list[int], workers: int, rival: assignments.Assignment, width: int
) -> assignments.Assignment | None:
    stations = np.count_nonzero(rival.sizes)
    paces = (rival.loads[:stations] / rival.crews[:stations]).tolist()
    mean = sum(paces) / stations
    variance = sum((pace - mean) ** 2 for pace in paces) / stations
    if variance < 1e-20 * mean**2:
        return None
    count = len(tasks.times)
    limits, _ = make_limits(tasks.times, capacities, workers, False)
    this = beam.Pass(
        workers,
        beam.BOTH,
        _EFFORT,
        SUBSET_SUMS,
        tasks.times,
        np.ones(count),
        np.zeros(10, np.int64),
        make_survey(NONE, 0, workers),
    )
    memory = make_memory(count, workers, len(capacities) - 1, width, 10**7)
    plain = tasks._replace(dominators=np.empty((2, count, 0), np.int64))
    loads = make_loads(
        make_admission(rules, tasks.original), make_order(tasks, tasks.times, None), capacities[-1], SUBSET_SUMS
    )
    if not search_evenly(
        plain, limits, make_frontier(count, 1), loads, memory, this, limits.capacities.copy(), mean, variance
    ):
        return None
    assignment = assignments.make_assignment(count)
    trace_back(tasks.original, memory.kept, len(memory.kept) - 1, assignment)
    return assignment


@kernel
def search_evenly(
    tasks: Tasks,
    limits: Limits,
    frontier: Frontier,
    loads: Loads,
    memory: Memory,
    this: beam.Pass,
    ceilings: Ints,
    mean: float,
    variance: float,
) -> bool:
    """Whether a more even line was found. It ends at the last row of `memory.kept`.

    A state's key is its cost so far plus its outlook, in variances.
    """
    at, most = this.at, len(ceilings) - 1
    beam.start(tasks, limits, frontier, memory, this)
    best, lightest = -1e-9, min(tasks.times[-1], 1)  # with tasks of no time, a station can be without load
    while beam.next_walk(tasks, limits, frontier, loads, memory, this):
        crew, side, parent, work = at[beam.CREW], at[beam.SIDE], at[beam.STATE], frontier.remaining[0]
        left, layer = this.workers - at[beam.LAYER] - crew, (at[beam.LAYER] + crew) % (most + 1)
        cost = memory.kept[parent, KEY] / _ONE - outlook(work, left + crew, most, mean) / variance if parent else 0.0

        # The key is a parabola in the load. It must stay within what the layer and the best line allow.
        allowed = min(memory.limits[layer] / _ONE, best + left) - cost + 1
        floor = max(lightest, work - limits.carried[0, left])
        ceiling = min(limits.capacities[crew], work - lightest * (left // most))
        if left:
            near, far = 1 / crew**2, 1 / (left * most)
            centre = (near * crew * mean + far * (work - left * mean)) / (near + far)
            spare = allowed * variance - (centre / crew - mean) ** 2 - outlook(work - centre, left, most, mean)
            if spare < 0:
                continue
            reach = math.sqrt(spare / (near + far))
            floor, ceiling = max(floor, math.ceil(centre - reach)), min(ceiling, math.floor(centre + reach))
        if floor > ceiling:
            continue

        ceilings[crew], loads.at[STEPS] = ceiling, this.effort + 3 * len(tasks.times)
        start_walk(loads, floor)
        no_price = at[beam.OUT_OF_ROOM] - NO_LIMIT
        while next_load(tasks, frontier, loads, this.prices, ceilings, side, crew, this.pruning, no_price) == FOUND:
            if loads.at[DEPTH] == 0:
                continue
            load = loads.path[LOAD, loads.at[DEPTH]]
            key = cost - 1 + ((load / crew - mean) ** 2 + outlook(work - load, left, most, mean)) / variance
            if left == 0 and key < best and beam.is_whole(frontier, loads):
                best = key
                beam.record_last(memory, len(memory.kept) - 1, parent, 2 * crew + side, frontier.done)
            elif left and key * _ONE < memory.limits[layer]:
                hash = memory.kept[parent, HASH] ^ beam.hash_of_load(tasks, loads)
                offer(memory, layer, int(key * _ONE), hash, parent, 2 * crew + side, frontier.done)
        abandon_walk(tasks, frontier, loads, side)
    return best < -1e-9


@inlined
def outlook(work: float, workers: int, most: int, mean: float) -> float:
    """The least sum of (pace - mean)² with which so many workers can do this work: equal paces, full crews."""
    return (work - workers * mean) ** 2 / (workers * most) if workers else 0.0
