"""Give a line's stations their numbers, so that no solver has to.

A line keeps the rules on numbers if its stations have rising numbers that suit their tasks, with few enough moves.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from malbp.reasoning.problem import Line, Problem, people_of
from malbp.reasoning.sequences import OpenStation
from malbp.reasoning.stock import is_in_stock

_MOST_UNUSED = 4  # numbers in a row that are passed over only so that more workers can stay
_A_TASK = 2**32  # that stays in place counts for so many workers who do
_NUMBER = attrgetter("number")


class Numbering(NamedTuple):
    numbers: list[int]
    moves: int


class _Step(NamedTuple):
    """Numbers for the stations so far: how many tasks and workers they keep in place, the last, and the step before."""

    kept: int
    number: int
    before: _Step | None


def number(problem: Problem, line: Line) -> Numbering | None:
    """The numbers that move the fewest tasks, then the fewest people, and are lowest; None if none keep the rules.

    A station takes one of the lowest numbers that it can, or one that some of its tasks have today. For each count of
    new stations, only those steps are carried on that no lower number matches in what it keeps in place.
    """
    steps = [[_Step(0, 0, None)]]
    for crew, tasks in line:
        first, last = max(problem.stations[task][0] for task in tasks), min(problem.stations[task][1] for task in tasks)
        today = Counter(at for task in tasks for at in problem.today[task]) if problem.today else Counter[int]()
        earlier, steps = steps, [[] for _ in range(min(len(steps), problem.new_stations) + 1)]
        lowest = {max(first, step.number + 1) for own in earlier for step in own}
        stayers = Counter(problem.people_today[one] for one in people_of(crew)) if problem.people_today else None
        numbers = sorted({*today, *(stayers or ()), *(at for start in lowest for at in _nearby(problem, start))})
        for at, there in zip(numbers, crews_today(problem, numbers), strict=True):
            if first <= at <= last:
                staying = stayers[at] if stayers else min(crew, there)
                _step_to(at, today[at] * _A_TASK + staying, earlier, steps[is_a_gap(problem, at) :])
        if not any(steps):
            return None
    step, numbers = max((own[-1] for own in steps if own), key=lambda step: step.kept), []
    moves = sum(map(len, problem.today)) - step.kept // _A_TASK
    while step.before:
        numbers.append(step.number)
        step = step.before
    return None if problem.max_moves is not None and moves > problem.max_moves else Numbering(numbers[::-1], moves)


def _step_to(at: int, kept: int, earlier: list[list[_Step]], steps: list[list[_Step]]) -> None:
    """For each count of new stations, from the best step with a lower number."""
    for old, new in zip(earlier, steps, strict=False):
        lower = bisect_left(old, at, key=_NUMBER)
        if lower and (not new or old[lower - 1].kept + kept > new[-1].kept):
            new.append(_Step(old[lower - 1].kept + kept, at, old[lower - 1]))


def keeps_numbers_and_stock(problem: Problem, line: Line) -> bool:
    """These are the rules that no station keeps by itself."""
    if problem.stock and not is_in_stock(problem, line):
        return False
    return not problem.is_numbered or number(problem, line) is not None


def _nearby(problem: Problem, start: int) -> Iterable[int]:
    """From this number on: the first that is in a gap, and the first few that are not."""
    step = problem.new_stations + 1
    first = start + -start % step
    others = range(first, first + step * (1 + _MOST_UNUSED * bool(problem.crews_today)), step)
    return (start + (start == first), *others) if problem.new_stations else others


def is_a_gap(problem: Problem, number: int) -> bool:
    """Whether it is kept free for a new station."""
    return number % (problem.new_stations + 1) > 0


def numbers_today(problem: Problem, numbers: Sequence[int], today: int) -> list[int]:
    """Each station's number in a line of `today` stations. It is 0 in a gap, but goes on beyond the last one."""
    homes = []
    for number in numbers:
        home, offset = divmod(number, problem.new_stations + 1)
        homes.append(home + offset if home == today or not offset else 0)
    return homes


def crews_today(problem: Problem, numbers: Iterable[int]) -> list[int]:
    """The number 0 is that of someone who is spare today."""
    known = problem.crews_today
    return [known[number - 1] if 1 <= number <= len(known) else 0 for number in numbers]


def arrivals(problem: Problem, crews: Iterable[int], numbers: Iterable[int]) -> int:
    """How many workers are at a station at which they are not today."""
    return sum(max(0, crew - today) for crew, today in zip(crews, crews_today(problem, numbers), strict=True))


def first_try(problem: Problem) -> list[int]:
    """For each task its number today, or else one that spreads the work, as far as precedence and its numbers allow."""
    most, total = problem.max_per_station, sum(problem.times) + 1
    wanted = math.ceil((problem.workers or total / (problem.cycle_time or 1)) / most)
    spread, done, at = min(wanted, problem.max_stations or wanted), 0, list[int]()
    for task, (first, last) in enumerate(problem.stations):
        own = (problem.today[task] or (1 + problem.new_stations,))[0] if problem.today else 1 + done * spread // total
        at.append(max([min(own, last), first, *(at[before] for before in problem.predecessors[task])]))
        done += problem.times[task]
    return at


def plain_line(problem: Problem) -> Line | None:
    """The first try, if it keeps the rules."""
    at, most, line = first_try(problem), problem.max_per_station, []
    for _, group in groupby(sorted(range(len(at)), key=at.__getitem__), at.__getitem__):
        tasks = list(group)
        crew = max(1, math.ceil(problem.load(tasks) / problem.cycle_time)) if problem.cycle_time else 1
        if crew > most or not all(map(OpenStation(problem, crew).take, tasks)):
            return None
        line.append((crew, tasks))
    is_staffed = len(line) <= (problem.workers or len(line))
    return line if is_staffed and is_in_stock(problem, line) and number(problem, line) else None
