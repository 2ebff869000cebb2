"""Give a line's stations their numbers, so that no solver has to.

A line keeps the rules on numbers if its stations have rising numbers that suit their tasks, with few enough moves.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from itertools import groupby
from typing import NamedTuple

from malbp.reasoning.problem import Line, Problem
from malbp.reasoning.sequences import OpenStation


class Numbering(NamedTuple):
    numbers: list[int]
    moves: int


class _Step(NamedTuple):
    """Numbers for the stations so far: how many tasks they keep in place, the last, and the step before."""

    kept: int
    number: int
    before: _Step | None


def number(problem: Problem, line: Line) -> Numbering | None:
    """The numbers with the fewest moves, and otherwise the lowest; None if no numbers keep the rules.

    A station takes either the lowest number that it can, or one that some of its tasks have today. Only those steps
    are carried on that no lower number matches in the tasks that it keeps in place.
    """
    steps = [_Step(0, 0, None)]
    for _, tasks in line:
        first, last = max(problem.stations[task][0] for task in tasks), min(problem.stations[task][1] for task in tasks)
        today = Counter(at for task in tasks for at in problem.today[task]) if problem.today else Counter[int]()
        earlier, steps = steps, []
        ends = [step.number for step in earlier]
        for at in sorted({*today, *(max(first, end + 1) for end in ends)}):
            if first <= at <= last and at > ends[0]:
                before = earlier[bisect_right(ends, at - 1) - 1]
                if not steps or before.kept + today[at] > steps[-1].kept:
                    steps.append(_Step(before.kept + today[at], at, before))
        if not steps:
            return None
    step, numbers = steps[-1], []
    moves = sum(map(len, problem.today)) - step.kept
    while step.before:
        numbers.append(step.number)
        step = step.before
    return None if problem.max_moves is not None and moves > problem.max_moves else Numbering(numbers[::-1], moves)


def plain_line(problem: Problem) -> Line | None:
    """A first try: each task where it is today, or else spread evenly, as far as precedence and its numbers allow."""
    most, total = problem.max_per_station, sum(problem.times) + 1
    wanted = math.ceil((problem.workers or total / (problem.cycle_time or 1)) / most)
    spread, done, at = min(wanted, problem.max_stations or wanted), 0, list[int]()
    for task, (first, last) in enumerate(problem.stations):
        own = (problem.today[task] or (1,))[0] if problem.today else 1 + done * spread // total
        at.append(max([min(own, last), first, *(at[before] for before in problem.predecessors[task])]))
        done += problem.times[task]
    line = []
    for _, group in groupby(sorted(range(len(at)), key=at.__getitem__), at.__getitem__):
        tasks = list(group)
        crew = max(1, math.ceil(problem.load(tasks) / problem.cycle_time)) if problem.cycle_time else 1
        if crew > most or not all(map(OpenStation(problem, crew).take, tasks)):
            return None
        line.append((crew, tasks))
    return line if len(line) <= (problem.workers or len(line)) and number(problem, line) else None
