"""What both cpsat and highs know before they build their model: bounds, a start, and where each task can be."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, TypeAlias

from exact.own_times import OwnTimes
from heuristics.construction import value_of
from malbp.basics.graph import weight_reached
from malbp.reasoning import candidates
from malbp.reasoning.bounds import common_bound
from malbp.reasoning.numbering import is_a_gap, number
from malbp.reasoning.problem import Line, Problem, all_work, no_line, own_loads, rows_of, stocked_types
from malbp.reasoning.staffing import place_the_rest

Numbering: TypeAlias = Literal["workers", "stations"]


@dataclass(frozen=True)
class Frame:
    """The index sets and constants of the model.

    Stations are numbered from 0: one after another, or by their first worker, which leaves numbers unused.
    The cycle time C enters as the whole number Z = ceil(`steps` · C). Two candidates differ by at least
    1 / (K·(K-1)), so that many steps keep them all apart, and stay far below lcm(1..K).

    On a U, a model also chooses each task's leg. `earliest` then has its first station on the way in and on the way
    out.

    With `people`, the `problem` is a relaxation that has equal workers, and a model adds who does what.
    """

    problem: Problem
    numbering: Numbering
    lower: Fraction  # bounds on what is minimised
    upper: Fraction
    basis: str
    start: Line | None
    workers: int  # the workforce, or at most this many
    capacities: list[int]  # at the longest cycle time that the model allows
    windows: list[range]  # the stations that each task can be at
    stations: range
    counts_machines: bool = False  # as its objective, among the lines with so many workers or fewer
    people: OwnTimes | None = None
    to_beat: Fraction | None = None  # the value of a known line, if the model holds only better ones
    earliest: Sequence[tuple[int, int]] = ()

    @property
    def steps(self) -> int:
        most = self.problem.max_per_station
        return 1 if self.problem.workers is None else max(1, most * (most - 1))

    @property
    def assignments(self) -> int:
        return sum(map(len, self.windows))

    def objective(self, value: Fraction) -> int:
        return math.ceil(value * self.steps)

    def bound(self, objective: int) -> Fraction:
        """The bound that follows when the model's objective is at least `objective`."""
        if self.people:
            return min(
                objective * self.people.step if self.people.is_timed else Fraction(objective), self.if_infeasible
            )
        if self.problem.workers is None:
            return Fraction(objective)
        return candidates.above(Fraction(objective - 1, self.steps), self.problem.max_per_station)

    @property
    def if_infeasible(self) -> Fraction:
        """The bound that follows when the model has no solution."""
        return self.to_beat or Fraction(no_line(self.people.problem if self.people else self.problem))

    def value(self, line: Line) -> Fraction:
        return value_of(self.problem, line)

    def crews(self, station: int) -> range:
        """Each earlier station has a worker or more, which limits this one's crew."""
        return range(1, min(self.problem.max_per_station, self.workers - station * (not self.has_gaps)) + 1)

    @property
    def may_spare_workers(self) -> bool:
        """Otherwise some optimal line has them all."""
        problem = self.problem
        return problem.is_numbered or bool(problem.model_times or problem.stock or problem.together)

    @property
    def has_gaps(self) -> bool:
        """Whether a number may stay unused before one that is used."""
        return _has_gaps(self.problem)

    def at_home(self) -> Iterator[tuple[int, int]]:
        """(task, station) for each of the user's tasks that could stay where it is today."""
        for task, numbers in enumerate(self.problem.today):
            yield from ((task, number - 1) for number in numbers if number - 1 in self.windows[task])

    def gaps(self) -> list[int]:
        """The stations that would be new."""
        return [station for station in self.stations if is_a_gap(self.problem, station + 1)]

    @property
    def least_at_home(self) -> int:
        return sum(map(len, self.problem.today)) - (self.problem.max_moves or 0)

    def covering(self, worker: int) -> list[tuple[int, int]]:
        """The (station, crew) pairs that employ this worker, when stations are numbered by workers."""
        firsts = range(max(0, worker - self.problem.max_per_station + 1), worker + 1)
        return [(station, crew) for station in firsts for crew in self.crews(station) if station + crew > worker]

    def crews_for(self, task: int) -> range:
        """The crews that are large enough for the task, and that its max_workers allows."""
        return range(bisect_left(self.capacities, own_loads(self.problem)[task], 1), self.problem.max_crew(task) + 1)

    def machine_users(self, tasks: Sequence[int]) -> dict[int, list[int]]:
        """For each machine type among these tasks, those that need it."""
        return _users(self.problem.machines, tasks)

    def counted_users(self, tasks: Sequence[int]) -> dict[int, list[int]]:
        """The same, for the types whose machines are counted."""
        counted = {*stocked_types(self.problem), *(self.problem.to_set_up if self.counts_machines else ())}
        return {kind: users for kind, users in _users(self.problem.needs, tasks).items() if kind in counted}

    def apart_at(self) -> Iterator[tuple[int, list[int]]]:
        """(station, tasks) for each two or more tasks that could be there, and must be apart."""
        for group in self.problem.apart:
            for station in self.stations:
                if len(tasks := [task for task in group if station in self.windows[task]]) > 1:
                    yield station, tasks

    def together_at(self) -> Iterator[tuple[int, int, int]]:
        """(station, task, task) for each station of two that must be together. They have the same window."""
        for group in self.problem.together:
            yield from ((station, group[0], task) for task in group[1:] for station in self.windows[task])

    @property
    def may_be_infeasible(self) -> bool:
        problem = self.problem
        is_tight = self.people or problem.is_numbered or problem.stock or (problem.has_rules and problem.workers)
        return bool(is_tight or problem.together) and not self.start

    @property
    def is_empty(self) -> bool:
        """Whether it is plain without a model that there is no line."""
        if (people := self.people) and (
            people.least > people.capacity or not all(map(people.able, range(len(self.windows))))
        ):
            return True
        return not all(self.windows) or self.lower > self.upper or len(list(self.at_home())) < self.least_at_home

    def arcs(self) -> Iterator[tuple[int, int]]:
        """The arcs that the windows do not already enforce."""
        for task, predecessors in enumerate(self.problem.predecessors):
            yield from (
                (p, task) for p in predecessors if self.problem.is_u or self.windows[p][-1] > self.windows[task][0]
            )

    def tasks_by_station(self) -> list[list[int]]:
        tasks: list[list[int]] = [[] for _ in self.stations]
        for task, window in enumerate(self.windows):
            for station in window:
                tasks[station].append(task)
        return tasks

    def numbered(self, line: Line) -> Iterator[tuple[int, int, Sequence[int]]]:
        """(station, crew, tasks) for each of the line's stations."""
        if self.has_gaps and (found := number(self.problem, line)):
            yield from ((at - 1, crew, tasks) for at, (crew, tasks) in zip(found.numbers, line, strict=True))
            return
        station = 0
        for crew, tasks in line:
            yield station, crew, tasks
            station += crew if self.numbering == "workers" else 1


def _users(machines: Sequence[Sequence[int]], tasks: Sequence[int]) -> dict[int, list[int]]:
    users: dict[int, list[int]] = {}
    for task in tasks if machines else ():
        for machine in machines[task]:
            users.setdefault(machine, []).append(task)
    return users


def make_frame(
    problem: Problem,
    numbering: Numbering,
    start: Line | None,
    bound: tuple[Fraction, str] | None = None,
    worst: Fraction | None = None,
) -> Frame:
    """`worst` is the greatest value of interest, if that is not the start's."""
    lower, basis = bound or common_bound(problem)
    if start and problem.workers:
        start = place_the_rest(start, problem)
    upper = worst or (value_of(problem, start) if start else _upper_bound(problem))
    workers = problem.workers or int(upper)
    capacities = problem.capacities(problem.cycle_time or upper)

    # The workers up to a task's station do all its ancestors, and those from it on do all its descendants.
    most = problem.max_per_station
    rate = max(Fraction(capacities[crew], crew) for crew in range(1, most + 1)) or 1
    tasks = range(len(problem.times))
    heads, tails = (
        [
            max(1, math.ceil(max(work) / rate))
            for work in zip(*(weight_reached(times, arcs, order) for times in rows_of(problem)), strict=True)
        ]
        for arcs, order in ((problem.predecessors, tasks), (problem.successors, tasks[::-1]))
    )
    numbering = "stations" if problem.is_numbered else numbering
    count = workers if numbering == "workers" else min(workers, len(tasks), problem.max_stations or workers)

    def first_station(workers_up_to_it: int) -> int:
        return max(0, workers_up_to_it - most) if numbering == "workers" else (workers_up_to_it - 1) // most

    windows = [
        range(first_station(head), min(count, workers - tail + 1)) for head, tail in zip(heads, tails, strict=True)
    ]
    earliest = []
    if problem.is_u:  # on the way out, it is the descendants that the workers up to its station do
        earliest = [(first_station(head), first_station(tail)) for head, tail in zip(heads, tails, strict=True)]
        mates = {task: group for group in problem.together for task in group}
        windows = [range(max(min(earliest[mate]) for mate in mates.get(task, [task])), count) for task in tasks]
    elif _has_gaps(problem):
        count = max(last for _, last in problem.stations)
        windows = [
            range(max(first - 1, (head - 1) // most), min(last, count - (tail - 1) // most))
            for (first, last), head, tail in zip(problem.stations, heads, tails, strict=True)
        ]
    elif problem.is_numbered:
        windows = [
            range(w.start, min(w.stop, count - (tail - 1) // most)) for w, tail in zip(windows, tails, strict=True)
        ]
    stations = range(count)
    return Frame(
        problem, numbering, lower, upper, basis, start, workers, capacities, windows, stations, earliest=earliest
    )


def frame_for_machines(problem: Problem, numbering: Numbering, start: Line | None) -> Frame:
    """For a problem that has both its workers and its cycle time."""
    worst = Fraction(problem.workers or 0)
    frame = make_frame(replace(problem, workers=None), numbering, start, (Fraction(1), ""), worst)
    return replace(frame, counts_machines=True)


def frame_for_trial(frame: Frame, aim: Fraction) -> Frame:
    """For the question whether some line has the value `aim`. The cycle time and the workers are then both given."""
    problem, workers = frame.problem, aim
    if problem.workers is not None:
        workers = Fraction(problem.workers)
        problem = replace(problem, workers=None, cycle_time=aim)
    return make_frame(problem, frame.numbering, None, (workers, ""), workers)


def _has_gaps(problem: Problem) -> bool:
    return problem.is_numbered and (bool(problem.today) or set(problem.stations) != {(1, problem.max_stations)})


def _upper_bound(problem: Problem) -> Fraction:
    """A value that some line reaches, known without building one.

    With m stations filled in order, a capacity of total/m plus the longest task is enough. Given the cycle
    time, each task can have its own crew, and two neighbouring full crews together exceed one capacity.
    """
    total, longest, most = all_work(problem), max(problem.times), problem.max_per_station
    if problem.workers is not None and problem.has_rules:
        return Fraction(total)  # if there is a line at all
    if problem.workers is not None:
        loads = {crew: min(total, total // (problem.workers // crew) + longest) for crew in range(1, most + 1)}
        return min(Fraction(load, crew) for crew, load in loads.items())
    assert problem.cycle_time is not None
    alone = sum(max(1, math.ceil(time / problem.cycle_time)) for time in own_loads(problem))
    full = problem.capacities(problem.cycle_time)[-1]
    return Fraction(alone if problem.has_rules else min(alone, most * (2 * (total // (full + 1)) + 1)))
