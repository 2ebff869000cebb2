"""The people and the stations' numbers as arrays, and what a line changes from today's."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from malbp import Problem
from malbp.basics.derived import derived
from malbp.kernels.arrays import flat
from malbp.kernels.jit import Floats, Ints
from malbp.reasoning import numbering
from malbp.reasoning.figures import float_times
from malbp.reasoning.problem import Line, people_of


class Staff(NamedTuple):
    """People who are alike stand next to each other, and a line takes the first of them first."""

    original: Ints  # each person's number in the problem
    follows_a_twin: Ints
    times: Floats
    steps: list[Fraction]  # each load of a person is a multiple of theirs


@derived
def times_of(problem: Problem) -> Floats:
    """[person, task], which is infinite where they cannot do it."""
    return np.array(float_times(problem))


@derived
def staff_of(problem: Problem) -> Staff:
    alike: dict[object, list[int]] = {}
    for person, row in enumerate(problem.people):
        ratios = tuple([time and time.as_integer_ratio() for time in row])
        alike.setdefault((ratios, problem.people_today and problem.people_today[person]), []).append(person)
    order = [(person, at > 0) for group in alike.values() for at, person in enumerate(group)]
    original, follows = (np.array(column, np.int64) for column in zip(*order, strict=True))
    return Staff(original, follows, times_of(problem)[original], [_step(problem.people[one]) for one, _ in order])


def _step(row: Sequence[Fraction | None]) -> Fraction:
    times = [time for time in row if time]
    return Fraction(math.gcd(*[t.numerator for t in times]) or 1, math.lcm(*[t.denominator for t in times]))


class Changes(NamedTuple):
    moves: int  # of tasks
    leavers: int  # the people who have a station today, and do not stay there


def changes_in(problem: Problem, line: Line) -> Changes:
    found = problem.is_numbered and numbering.number(problem, line)
    numbers, moves = found or (range(1, len(line) + 1), 0)
    placed = {person: at for (crew, _), at in zip(line, numbers, strict=True) for person in people_of(crew)}
    return Changes(moves, sum(placed.get(one) != home for one, home in enumerate(problem.people_today) if home))


class Places(NamedTuple):
    """Stations count from 1 at the pass's end. There are none if their numbers do not matter."""

    stations: int
    first: Ints  # [task]
    last: Ints
    homes_from: Ints  # task i's parts are today at `homes[homes_from[i]:homes_from[i + 1]]`
    homes: Ints
    people_homes: Ints  # [person], or 0
    is_new: Ints  # [number]
    is_worth_a_skip: Ints  # [number]: any other is no better than the first that is free, and as new as it
    housed: int  # the people who have a station today, if perhaps one that no line reaches
    may_skip: bool
    new_stations: int


def make_places(problem: Problem, is_backwards: bool, counts_people: bool) -> Places:
    tasks = len(problem.times)
    staff = staff_of(problem)
    ranges = problem.stations or ((1, min(tasks, len(problem.people)) * counts_people),) * tasks
    stations = max(last for _, last in ranges)

    def turned(number: int) -> int:
        return stations + 1 - number if is_backwards else number

    ends = np.array([[turned(number) for number in pair] for pair in ranges], np.int64).T
    first, last = (ends[::-1] if is_backwards else ends).copy()
    homes_from, homes = flat([[turned(at) for at in own] for own in problem.today or [()] * tasks])
    today = [problem.people_today[one] if counts_people else 0 for one in staff.original]
    people_homes = np.array([turned(at) if 0 < at <= stations else 0 for at in today], np.int64)
    is_new = np.array([numbering.is_a_gap(problem, turned(number)) for number in range(stations + 1)], np.int64)
    starts = [start + more for start in set(first.tolist()) for more in range(problem.new_stations + 2) if start > 1]
    worth = np.isin(np.arange(stations + 1), [*starts, *homes, *people_homes]).astype(np.int64)
    return Places(
        stations,
        first,
        last,
        homes_from,
        homes,
        people_homes,
        is_new,
        worth,
        sum(map(bool, today)),
        problem.is_numbered,
        problem.new_stations,
    )
