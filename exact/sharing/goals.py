"""A problem with shared operations as arrays, and the goals that a search sets itself. For tags, see auction.py."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from heuristics.auction import TAGS, Shop
from malbp import Problem
from malbp.kernels.jit import Ints
from malbp.reasoning.problem import all_work
from malbp.reasoning.sharing import tasks_each
from malbp.schema.portions import PARTS

# The tags begin with those of the tasks and the machine types, and end with these.
NONE, PLACED, NEW_WORK = -3, -2, -1
NO_TIME = 1e-30  # in the place of 0, as kernels divide by times

Row = dict[int, Fraction]  # the times of some tasks, which together must fit the cycle time


class Load(NamedTuple):
    time: Fraction
    person: int
    parts: dict[int, int]  # that make it


class Goal(NamedTuple):
    cycle_time: Fraction
    is_strict: bool  # every load must be below it
    limits: Ints  # for each tag
    tasks_each: int
    # To a model, a line is the better for these:
    weights: Mapping[int, int] = {}  # few holders of these tags
    margin: Fraction = Fraction(0)  # loads that are below the cycle time, by up to this share of it

    def allows(self, load: Fraction) -> bool:
        return load < self.cycle_time if self.is_strict else load <= self.cycle_time


class Sharing:
    """`counted` is the tag whose holders are to be few, unless that is the cycle time."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.counted = (NEW_WORK if problem.workers else PLACED) if problem.cycle_time else None
        people, tasks = len(problem.people), len(problem.times)
        types = 1 + max((kind for kinds in problem.needs for kind in kinds), default=-1)
        self.rows: list[list[Row]] = []  # each person's own, and those of their machines
        for person, times in enumerate(problem.people):
            if person and times is problem.people[person - 1]:
                self.rows.append(self.rows[-1])
                continue
            own = {task: time for task, time in enumerate(times) if time is not None}
            machines = problem.own_machines[person] if problem.own_machines else ()
            self.rows.append([own, *({task: time for task, time in row if task in own} for row in machines)])

        self.limits = np.array([*problem.max_crews, *[people] * (types + 3)], np.int64)
        self.limits[NONE] += 1
        self.limits[PLACED] = problem.workers or people
        self.limits[NEW_WORK] = people if problem.max_moves is None else problem.max_moves
        for count, (kind,) in problem.stock:
            self.limits[tasks + kind] = count
        self.shop = self._shop(people, tasks, types)
        self.to_tidy = [*range(tasks), *(tasks + kind for kind in problem.to_set_up)]

    def _shop(self, people: int, tasks: int, types: int) -> Shop:
        problem = self.problem
        times, runs, machine_of = np.zeros((people, tasks)), np.zeros((people, tasks)), np.full(tasks, -1, np.int64)
        tags = np.empty((people, tasks, TAGS), np.int64)
        tags[:] = [(task, tasks + own[0] if own else NONE, PLACED, NEW_WORK) for task, own in enumerate(problem.needs)]
        for person, (own, *machines) in enumerate(self.rows):
            times[person, list(own)] = (np.array(list(own.values()), float) / PARTS).clip(NO_TIME)
            for machine, row in enumerate(machines):
                runs[person, list(row)] = (np.array(list(row.values()), float) / PARTS).clip(NO_TIME)
                machine_of[list(row)] = machine
            if problem.known:
                tags[person, list(problem.known[person]), -1] = NONE
        able_from = np.array([0, *(times > 0).sum(0).cumsum()], np.int64)
        able = np.array(times.T.nonzero()[1], np.int64)
        is_a_type = np.array([0] * tasks + [1] * types + [0] * 3, np.int64)
        most_types = problem.max_machine_types or tasks
        return Shop(times, runs, machine_of, tags % len(is_a_type), is_a_type, most_types, able_from, able)

    def goal_below(self, value: Fraction) -> Goal:
        """For a line that is better than this."""
        problem = self.problem
        if not (self.counted and problem.cycle_time):
            return Goal(value, True, self.limits, tasks_each(problem, 0))
        limits = self.limits.copy()
        limits[self.counted] = min(limits[self.counted], math.ceil(value) - 1)
        cycle_time = min(problem.cycle_time, Fraction(all_work(problem) + 1))
        return Goal(cycle_time, False, limits, tasks_each(problem, int(limits[PLACED])))

    def loads(self, parts: Ints) -> list[Load]:
        """Exactly, for each row of each person."""
        found = []
        for person, own in enumerate(map(parts_of, parts)):
            for row in self.rows[person]:
                counts = {task: count for task, count in own.items() if task in row}
                if counts:
                    time = Fraction(sum(row[task] * count for task, count in counts.items()), PARTS)
                    found.append(Load(time, person, counts))
        return found

    def holders_of(self, parts: Ints) -> Ints:
        """How many hold each tag."""
        people, tasks = parts.nonzero()
        held = np.zeros((len(parts), len(self.limits)), bool)
        held[people[:, None], self.shop.tags[people, tasks]] = True
        return held.sum(0, dtype=np.int64)  # type: ignore[no-any-return]

    def value_of(self, parts: Ints) -> Fraction:
        if self.counted:
            return Fraction(int(self.holders_of(parts)[self.counted]))
        return max(load.time for load in self.loads(parts))


def parts_of(own: Ints) -> dict[int, int]:
    """One person's, by task."""
    return {int(task): int(own[task]) for task in own.nonzero()[0]}
