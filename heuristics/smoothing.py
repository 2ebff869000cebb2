"""Even out a line's utilizations without raising its cycle time or changing its workforce.

Each round anneals the tasks between the stations, and then cuts a random sequence of the line anew, which
can change the crews and the number of stations (but not under the shop floor's rules, or on a U). On a U each task
keeps its leg, and goes only to stations that work on that leg already.
The effort is bounded, and nothing is proven.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from heuristics.hga.operators import encoding, pick
from malbp.kernels.arrays import (
    NO_LIMIT_OF_STOCK,
    Graph,
    RuleArrays,
    to_graph,
    to_line,
    to_rows,
    to_rules,
    to_station_of,
)
from malbp.kernels.jit import Floats, Ints, inner, kernel, unset_ints, zero_ints
from malbp.reasoning import legs
from malbp.reasoning.figures import cycle_time_of, workers_of
from malbp.reasoning.numbering import number
from malbp.reasoning.problem import Line, Problem
from malbp.reasoning.staffing import place_the_rest

_EFFORT, _EFFORT_A_TASK = 4_000, 50  # a unit takes about ten nanoseconds
_SWEEPS = 3  # over the tasks, in a round
_HEAT, _COOLING = 1.4, 6  # in variances; it falls to zero in so many rounds, and then starts again
_BAND = 2  # a new cut lies within this many positions of the station that had its worker
_NEAR = 6  # a task swaps with one of this many longer or shorter ones
_IN, _OUT = 1, 2  # the legs of a U


class Assignment(NamedTuple):
    """A line. Each array has one entry a task, which is also the most stations that there can be."""

    station_of: Ints  # [task]
    crews: Ints  # [station]
    loads: Ints
    sizes: Ints  # the number of tasks


class Scratch(NamedTuple):
    rules: RuleArrays
    allowed: Ints  # [task, end]: the first and the last station that its numbers allow; or none at all
    legs: Ints  # [0, task] and [1, station]: the legs that it is on, as bits; or none at all
    model_times: Ints  # [row, task]
    model_loads: Ints  # [row, station]
    seen: Ints  # [tag]
    by_time: Ints
    order: Ints
    sequence: Ints
    work: Ints  # [position]: the time of the sequence before it
    lowest: Ints  # [workers]: the first position at which they may end
    first: Ints  # [workers]: where their positions start in the tables below
    costs: Floats
    came_from: Ints  # 1024 · position + crew


def make_assignment(tasks: int) -> Assignment:
    return Assignment(*[zero_ints(tasks) for _ in Assignment._fields])


def make_scratch(problem: Problem, line: Line, workers: int) -> Scratch:
    rows = to_rows(problem)
    rules = to_rules(problem)
    tasks = len(problem.times)
    cells = (workers + 1) * (2 * _BAND + 1) + tasks * problem.max_per_station
    return Scratch(
        rules,
        _allowed(problem, line),
        zero_ints((2, 0)),
        rows[1:],
        np.empty_like(rows[1:]),
        zero_ints(rules.tag_count),
        rows[0].argsort(kind="stable"),
        unset_ints(tasks),
        unset_ints(tasks),
        zero_ints(tasks + 1),
        unset_ints(workers + 1),
        zero_ints(workers + 2),
        np.empty(cells),
        unset_ints(cells),
    )


class Smoother:
    """For the lines that have the cycle time and the workers of the first, once all workers are placed."""

    def __init__(self, problem: Problem, line: Line, seed: int) -> None:
        line = place_the_rest(line, problem)
        self.cycle_time = cycle_time_of(problem, line)
        self.workers = workers_of(line)
        self._problem = problem
        self._capacities = np.array(problem.capacities(self.cycle_time))
        self._scratch = make_scratch(problem, line, self.workers)
        self._best = make_assignment(len(problem.times))
        self._current = make_assignment(len(problem.times))
        self._rng = np.random.default_rng(seed)
        self.start_from(line)

    def start_from(self, line: Line) -> None:
        self._best.station_of[:] = to_station_of(line)
        self._best.crews[: len(line)] = [crew for crew, _ in line]

    def line(self) -> Line:
        """The most even one since the last start."""
        return to_line(self._best.station_of, self._best.crews)

    def improve(self, multiple: float) -> tuple[float, float]:
        """With this `multiple` of the usual effort. Returns the mean and the variance of the line's paces."""
        problem = self._problem
        scratch = self._scratch
        if problem.is_u or problem.together:
            line = self.line()
            scratch = scratch._replace(legs=_legs(problem, line))
            problem = legs.folded(problem, line)
        effort = int(multiple * (_EFFORT + _EFFORT_A_TASK * len(problem.times)))
        return smooth(to_graph(problem), self._capacities, self._best, self._current, scratch, self._rng, effort)


def even_out(problem: Problem, line: Line, seed: int, multiple: float) -> Line:
    """A line with all workers placed, after this `multiple` of the usual effort."""
    smoother = Smoother(problem, line, seed)
    smoother.improve(multiple)
    return smoother.line()


def _legs(problem: Problem, line: Line) -> Ints:
    """The last station is at the turn, and so on both. A task that must stay with others is on none."""
    bits = zero_ints((2, len(problem.times)))
    bits[0] = _IN
    bits[0, list(legs.exit_tasks(problem, line))] = _OUT
    for station, (_, tasks) in enumerate(line):
        bits[1, station] = np.bitwise_or.reduce(bits[0, list(tasks)])
    bits[1, len(line) - 1] = _IN | _OUT
    bits[0, [task for group in problem.together for task in group]] = 0
    return bits


def _allowed(problem: Problem, line: Line) -> Ints:
    """Under the shop floor's rules the stations stay as they are, and so do their numbers."""
    found = problem.is_numbered and number(problem, line)
    if not found:
        return unset_ints((0, 2))
    first, last = np.array(problem.stations).T
    return np.stack([np.searchsorted(found.numbers, first), np.searchsorted(found.numbers, last, "right") - 1], axis=1)


@kernel
def smooth(
    graph: Graph,
    capacities: Ints,
    best: Assignment,
    assignment: Assignment,
    scratch: Scratch,
    rng: Generator,
    effort: int,
) -> tuple[float, float]:
    stations = copy_assignment(graph.times, best, assignment)
    best_mean, least = variance(assignment, stations)
    spent, rounds = 0, 0
    while spent < effort and least > 0:
        heat = least * _HEAT * (1.0 - (rounds % _COOLING) / (_COOLING - 1)) ** 2
        for _ in range(_SWEEPS):
            spent += anneal(graph, capacities, assignment, stations, scratch, rng, heat)
        for again in range(2):
            mean, spread = variance(assignment, stations)
            if spread < least * (1 - 1e-12):
                best_mean, least = mean, spread
                copy_assignment(graph.times, assignment, best)
            if again == 0 and not scratch.rules.active and len(scratch.lowest) * len(capacities) < effort:
                shuffle(graph, assignment, stations, scratch, rng)
                if rounds % (2 * _COOLING) == 0:  # aim beside the mean, to leave this arrangement of crews
                    mean += math.sqrt(spread) * (4.0 * rng.random() - 2.0)
                spent += cut_anew(capacities, assignment, stations, scratch, mean, spread)
                stations = recount(graph.times, assignment)
        rounds += 1
    return best_mean, least


@inner
def copy_assignment(times: Ints, source: Assignment, target: Assignment) -> int:
    for task in range(len(times)):
        target.station_of[task], target.crews[task] = source.station_of[task], source.crews[task]
    return recount(times, target)


@inner
def recount(times: Ints, assignment: Assignment) -> int:
    """Work out the loads and sizes from the tasks' stations, and return the number of stations."""
    stations = 0
    for task in range(len(times)):
        assignment.loads[task], assignment.sizes[task] = 0, 0
    for task in range(len(times)):
        assignment.loads[assignment.station_of[task]] += times[task]
        assignment.sizes[assignment.station_of[task]] += 1
        stations = max(stations, assignment.station_of[task] + 1)
    return stations


@inner
def variance(assignment: Assignment, stations: int) -> tuple[float, float]:
    """The mean and the variance of the paces."""
    total, squares = 0.0, 0.0
    for station in range(stations):
        total += assignment.loads[station] / assignment.crews[station]
    mean = total / stations
    for station in range(stations):
        deviation = assignment.loads[station] / assignment.crews[station] - mean
        squares += deviation * deviation
    return mean, squares / stations


@inner
def window(graph: Graph, allowed: Ints, station_of: Ints, task: int, stations: int) -> tuple[int, int]:
    """The first and the last station that precedence and its numbers allow the task."""
    first, last = (allowed[task, 0], allowed[task, 1]) if len(allowed) else (0, stations - 1)
    for arc in range(graph.before_from[task], graph.before_from[task + 1]):
        first = max(first, station_of[graph.before[arc]])
    for arc in range(graph.after_from[task], graph.after_from[task + 1]):
        last = min(last, station_of[graph.after[arc]])
    return first, last


@inner
def anneal(
    graph: Graph, capacities: Ints, assignment: Assignment, stations: int, scratch: Scratch, rng: Generator, heat: float
) -> int:
    """For each task, try a move to another station and a swap with a task of about its time."""
    times, station_of, loads, crews = graph.times, assignment.station_of, assignment.loads, assignment.crews
    mean = variance(assignment, stations)[0]
    for row in range(len(scratch.model_times)):
        for station in range(stations):
            scratch.model_loads[row, station] = 0
        for task in range(len(times)):
            scratch.model_loads[row, station_of[task]] += scratch.model_times[row, task]
    for trial in range(2 * len(times)):
        task, other = scratch.by_time[trial // 2], -1
        source = station_of[task]
        first, last = window(graph, scratch.allowed, station_of, task, stations)
        if first == last:
            continue
        if trial % 2:
            other = scratch.by_time[(trial // 2 - _NEAR + pick(rng, 2 * _NEAR + 1)) % len(times)]
            target, moved = station_of[other], times[task] - times[other]
        else:
            target, moved = first + pick(rng, last - first + 1), times[task]
        if target == source or not first <= target <= last or (other < 0 and assignment.sizes[source] == 1):
            continue
        if loads[target] + moved > capacities[crews[target]] or loads[source] - moved > capacities[crews[source]]:
            continue
        lost, gained = moved / crews[source], moved / crews[target]
        shift = (gained - lost) / stations
        change = lost * (lost - 2 * (loads[source] / crews[source] - mean))
        change += gained * (gained + 2 * (loads[target] / crews[target] - mean)) - stations * shift * shift
        if change > heat * rng.random():
            continue
        station_of[task] = target
        if other >= 0:
            first, last = window(graph, scratch.allowed, station_of, other, stations)
            if not first <= source <= last:
                station_of[task] = source
                continue
            station_of[other] = source
        if scratch.rules.active and not (
            obeys(scratch, assignment, task)
            and (other < 0 or obeys(scratch, assignment, other))
            and shift_models(scratch, capacities, crews, task, other, source, target)
        ):
            station_of[task] = source
            if other >= 0:
                station_of[other] = target
            continue
        if other < 0:
            assignment.sizes[source] -= 1
            assignment.sizes[target] += 1
        loads[source] -= moved
        loads[target] += moved
        mean += shift
    return 8 * len(times)


@inner
def shift_models(
    scratch: Scratch, capacities: Ints, crews: Ints, task: int, other: int, source: int, target: int
) -> bool:
    """Move the task's times for each model, and the other's back, if they all fit."""
    times, loads = scratch.model_times, scratch.model_loads
    for shifting in range(2):
        for row in range(len(times)):
            moved = times[row, task] - (times[row, other] if other >= 0 else 0)
            here, there = loads[row, source] - moved, loads[row, target] + moved
            if shifting:
                loads[row, source], loads[row, target] = here, there
            elif here > capacities[crews[source]] or there > capacities[crews[target]]:
                return False
    return True


@inner
def obeys(scratch: Scratch, assignment: Assignment, task: int) -> bool:
    """Whether the station that the task has just joined still keeps the rules."""
    rules, station = scratch.rules, assignment.station_of[task]
    if rules.max_crews[task] < assignment.crews[station]:
        return False
    if scratch.legs.shape[1] and not scratch.legs[0, task] & scratch.legs[1, station]:
        return False
    if rules.tags_from[task] == rules.tags_from[task + 1]:
        return True
    for tag in range(rules.tag_count):
        scratch.seen[tag] = 0
    types = 0
    for member in range(len(assignment.station_of)):
        if assignment.station_of[member] == station:
            for entry in range(rules.tags_from[member], rules.tags_from[member + 1]):
                tag = rules.tags[entry]
                if tag >= rules.machine_tags and scratch.seen[tag]:
                    return False
                types += tag < rules.machine_tags and not scratch.seen[tag]
                scratch.seen[tag] = 1
    return types <= rules.max_types and is_in_stock(scratch, assignment, task)


@inner
def is_in_stock(scratch: Scratch, assignment: Assignment, task: int) -> bool:
    """For the limits that the task's machines count towards."""
    rules = scratch.rules
    for entry in range(rules.tags_from[task], rules.tags_from[task + 1]):
        if rules.tags[entry] < len(rules.limits_of):
            for limit in rules.limits_of[rules.tags[entry]]:
                if limit != NO_LIMIT_OF_STOCK and machines_of(scratch, assignment, limit) > rules.stock[limit]:
                    return False
    return True


@inner
def machines_of(scratch: Scratch, assignment: Assignment, limit: int) -> int:
    rules, is_equipped, machines = scratch.rules, scratch.order, 0  # which only lines without rules are shuffled in
    for kind in range(len(rules.limits_of)):
        if rules.limits_of[kind, 0] == limit or rules.limits_of[kind, 1] == limit:
            for station in range(len(is_equipped)):
                is_equipped[station] = 0
            for task in range(len(is_equipped)):
                for entry in range(rules.tags_from[task], rules.tags_from[task + 1]):
                    if rules.tags[entry] == kind and not is_equipped[assignment.station_of[task]]:
                        is_equipped[assignment.station_of[task]] = 1
                        machines += assignment.crews[assignment.station_of[task]]
    return machines


@inner
def shuffle(graph: Graph, assignment: Assignment, stations: int, scratch: Scratch, rng: Generator) -> None:
    """A random feasible sequence that passes through the stations in order."""
    encoding(graph, rng, scratch.order, scratch.sequence)
    filled, position = scratch.work, 0
    for station in range(stations):
        filled[station] = position
        position += assignment.sizes[station]
    for task in scratch.order:
        scratch.sequence[filled[assignment.station_of[task]]] = task
        filled[assignment.station_of[task]] += 1
    scratch.work[0] = 0
    for position in range(len(scratch.sequence)):
        scratch.work[position + 1] = scratch.work[position] + graph.times[scratch.sequence[position]]


@inner
def cut_anew(
    capacities: Ints, assignment: Assignment, stations: int, scratch: Scratch, mean: float, spread: float
) -> int:
    """The split of the sequence with the least sum of (pace - mean)² - spread. Returns the effort.

    With the assignment's own mean and variance its own split sums to zero, so the best split is no less even.
    """
    work, lowest, first, costs = scratch.work, scratch.lowest, scratch.first, scratch.costs
    tasks, workers, most = len(work) - 1, len(lowest) - 1, len(capacities) - 1
    rate = (capacities[most] + 1) / most
    lowest[0], first[1], costs[0] = 0, 1, 0.0
    used, start, effort = 0, 0, 0
    for station in range(stations):
        end = start + assignment.sizes[station]
        for _ in range(assignment.crews[station]):
            used += 1
            low, high = max(1, start - _BAND), min(tasks, end + _BAND)
            while work[tasks] - work[low] > (workers - used) * rate:
                low += 1
            while work[high] > used * rate:
                high -= 1
            lowest[used], first[used + 1] = low, first[used] + max(0, high - low + 1)
            for position in range(low, high + 1):
                cell = first[used] + position - low
                costs[cell] = np.inf
                for crew in range(1, min(most, used) + 1):
                    offset, share = first[used - crew] - lowest[used - crew], 1 / crew
                    for cut in range(min(position, first[used - crew + 1] - offset) - 1, lowest[used - crew] - 1, -1):
                        load = work[position] - work[cut]
                        effort += 1
                        if load > capacities[crew]:
                            break
                        deviation = load * share - mean
                        cost = costs[offset + cut] + deviation * deviation - spread
                        if cost < costs[cell]:
                            costs[cell], scratch.came_from[cell] = cost, 1024 * cut + crew
        start = end

    count = 0
    for writing in range(2):  # first count the stations, then write them from the last to the first
        used, position, station = workers, tasks, count
        while used > 0:
            cut, crew = divmod(scratch.came_from[first[used] + position - lowest[used]], 1024)
            if writing:
                station -= 1
                assignment.crews[station] = crew
                for member in range(cut, position):
                    assignment.station_of[scratch.sequence[member]] = station
            else:
                count += 1
            used, position = used - crew, cut
    return effort + 4 * tasks
