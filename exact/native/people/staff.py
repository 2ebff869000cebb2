"""The people and the stations' numbers as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact.native.state.bits import to_words, words_for
from malbp import Problem
from malbp.basics.derived import derived
from malbp.basics.times import common_step
from malbp.kernels.arrays import flat
from malbp.kernels.jit import Floats, Ints, zero_ints
from malbp.reasoning import numbering
from malbp.reasoning.figures import float_times
from malbp.reasoning.machine_rows import Sparse

_LARGE = 50_000
_TINY = 1e-9  # for one who can do nothing that takes time


class Machines(NamedTuple):
    """Those that run on alone. A *use* is a task in a machine's row."""

    uses_from: Ints  # machine m has the uses from `uses_from[m]` up to `uses_from[m + 1]`
    tasks: Ints  # [use]
    times: Floats  # [person, use]
    used_from: Ints  # task i uses the machines `used[used_from[i]:used_from[i + 1]]`
    used: Ints


class Staff(NamedTuple):
    """People who are alike stand next to each other, and a line takes the first of them first."""

    original: Ints  # each person's number in the problem
    follows_a_twin: Ints
    times: Floats
    machines: Machines
    steps: list[Fraction]  # each load of a person is a multiple of theirs


def is_large(problem: Problem) -> bool:
    """Even the narrowest pass then takes a good part of a second."""
    return len(problem.people) * len(problem.times) >= _LARGE


@derived
def times_of(problem: Problem) -> Floats:
    """[person, task], which is infinite where they cannot do it."""
    return np.array(float_times(problem))


@derived
def speeds_of(problem: Problem) -> Floats:
    """For each of the staff, at the tasks that they can do, and 1 on average. They are the first guess at weights."""
    times = staff_of(problem).times
    can_do = np.isfinite(times)
    own = np.where(can_do, times, 0)
    usual = own.sum(axis=0) / can_do.sum(axis=0).clip(1)
    speeds: Floats = (can_do @ usual + _TINY) / (own.sum(axis=1) + _TINY)
    return speeds / float(speeds.mean())


@derived
def staff_of(problem: Problem) -> Staff:
    alike: dict[object, list[int]] = {}
    for person, row in enumerate(problem.people):
        ratios = tuple([time and time.as_integer_ratio() for time in row])
        machines = problem.own_machines and problem.own_machines[person]
        alike.setdefault((ratios, machines, problem.known and problem.known[person]), []).append(person)
    order = [(person, at > 0) for group in alike.values() for at, person in enumerate(group)]
    original, follows = (np.array(column, np.int64) for column in zip(*order, strict=True))
    own_machines = problem.own_machines or [()] * len(order)
    in_machines = [[time for row in own_machines[person] for _, time in row] for person, _ in order]
    rows = ([*problem.people[person], *more] for (person, _), more in zip(order, in_machines, strict=True))
    steps = [common_step(filter(None, row)) for row in rows]
    machines_used = _machines(own_machines[0], np.array(in_machines, float), len(problem.times))
    return Staff(original, follows, times_of(problem)[original], machines_used, steps)


def _machines(rows: Sequence[Sparse], times: Floats, tasks: int) -> Machines:
    used: list[list[int]] = [[] for _ in range(tasks)]
    for machine, row in enumerate(rows):
        for task, _ in row:
            used[task].append(machine)
    uses_from, users = flat([[task for task, _ in row] for row in rows])
    return Machines(uses_from, users, times, *flat(used))


class Places(NamedTuple):
    """Stations count from 1 at the pass's end. There are none if their numbers do not matter."""

    stations: int
    first: Ints  # [task]
    last: Ints
    homes_from: Ints  # task i's parts are today at `homes[homes_from[i]:homes_from[i + 1]]`
    homes: Ints
    holders: Ints  # [task]: the set of the people who have it today
    able: Ints  # [task]: the set of those who can do it
    claims: int  # the words for a set of today's stations, if stations claim them; see changes.py
    is_new: Ints  # [number]
    is_worth_a_skip: Ints  # [number]: any other is no better than the first that is free, and as new as it
    new_stations: int


def make_places(problem: Problem, is_backwards: bool, counts_claims: bool) -> Places:
    tasks = len(problem.times)
    ranges = problem.stations or ((1, 0),) * tasks
    stations = max(last for _, last in ranges)

    def turned(number: int) -> int:
        return stations + 1 - number if is_backwards and stations else number

    ends = np.array([[turned(number) for number in pair] for pair in ranges], np.int64).T
    first, last = (ends[::-1] if is_backwards else ends).copy()
    homes_from, homes = flat([[turned(at) for at in own] for own in problem.today or problem.homes or [()] * tasks])
    claims = words_for(1 + int(homes.max(initial=0))) if problem.homes and counts_claims else 0
    is_new = np.array([numbering.is_a_gap(problem, turned(number)) for number in range(stations + 1)], np.int64)
    starts = [start + more for start in set(first.tolist()) for more in range(problem.new_stations + 2) if start > 1]
    worth = np.isin(np.arange(stations + 1), [*starts, *homes]).astype(np.int64)
    return Places(
        stations, first, last, homes_from, homes, *_sets_of(problem), claims, is_new, worth, problem.new_stations
    )


@derived
def _sets_of(problem: Problem) -> tuple[Ints, Ints]:
    """For each task: those who have it today and can do it, and all who can. Empty unless changes count."""
    if not problem.known:
        return zero_ints((0, 0)), zero_ints((0, 0))
    staff = staff_of(problem)
    able = np.isfinite(staff.times)
    known = np.zeros_like(able)
    for row, person in zip(known, staff.original, strict=True):
        row[list(problem.known[person])] = True
    return np.array([to_words(own) for own in (known & able).T]), np.array([to_words(own) for own in able.T])
