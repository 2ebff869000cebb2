"""Machines that run on alone: which sets the pace, and each station's standard work combination table."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from malbp.basics import limits
from malbp.basics.errors import MOST_NAMED
from malbp.checking.verifier import judge
from malbp.reports import words
from malbp.results.result import Result
from malbp.schema.crews import task_loads
from malbp.schema.instance import tasks_by_id
from malbp.schema.line import pace_to_keep, pacing_machines, with_more_places
from malbp.schema.machine_time import running_among
from malbp.schema.station import EvaluatedStation, machine_in_words
from malbp.schema.task import Task

_MARGIN = Fraction(26, 25)  # of a time axis, beyond what it must show


def on_the_pace(result: Result, time: words.Written) -> str | None:
    pacing = pacing_machines(result)
    if not pacing:
        return None
    each = [f"{machine_in_words(machine)} at {station.title}" for station, machine in pacing[:MOST_NAMED]]
    subject = " and ".join(each) + (", among others," if pacing[MOST_NAMED:] else "")
    if pacing[1:]:
        found = f"T{subject[1:]} set the pace."
    else:
        found = f"T{subject[1:]} sets the pace: it needs {time(pacing[0][1].load)} for each piece."
    places = {tasks_by_id(result.instance)[id].places for _, machine in pacing for id in machine.tasks}
    if max(places) == limits.MAX_PLACES:
        return found
    more = "a second one" if places == {1} else "one more place"
    more += " of each" if pacing[1:] else ""
    more += f" (places {max(places) + 1})" if len(places) == 1 else ""
    return f"{found} With {more}, {_with_more_places(result, time)}."


def _with_more_places(result: Result, time: words.Written) -> str:
    """For a new balance if one was found, and else for these stations."""
    other = result.with_a_place_more
    if other and other.value and result.value:
        found = words.would_be(other, time) + (" too" if other.value == result.value else "")
        if other.value < result.value and not result.question.cycle_time:
            found += f" after a new balance: {words.excess(result.value, other.value)} more output"
        return found
    same = judge(with_more_places(result), result.stations, result.question)
    return f"these stations would have a cycle time of {time(same.cycle_time)}"


class Step(NamedTuple):
    """A row of a combination table. Its bars are each a start and a length, in per cent of the time axis."""

    task: Task
    time: Fraction
    by_hand: tuple[float, float]
    by_machine: list[tuple[float, float]]  # what runs on past the end of a cycle starts again on the left


class Combination(NamedTuple):
    """One worker's cycle. In a crew, each has as many takts for a piece as there are workers."""

    station: EvaluatedStation
    steps: list[Step]
    allowed: Fraction
    allowed_at: float
    waiting: list[tuple[float, float]]
    ticks: list[tuple[str, float]]


def combinations(result: Result) -> Iterator[Combination]:
    takt = pace_to_keep(result)
    for station in result.stations:
        yield _combination(result, station, takt * station.workers)


def _combination(result: Result, station: EvaluatedStation, allowed: Fraction) -> Combination:
    tasks = [tasks_by_id(result.instance)[id] for id in station.tasks]
    times = task_loads(station, result.instance)
    starts = _starts(tasks, times)
    spans = sorted((start, start + time) for start, time in zip(starts, times, strict=True))
    cycle = max(allowed, station.occupied, *(end for _, end in spans)) or Fraction(1)

    def bar(start: Fraction, end: Fraction) -> tuple[float, float]:
        left, right = (float(100 * time / cycle / _MARGIN) for time in (start, end))
        return round(left, 2), round(right - left, 2)

    steps = []
    for task, start, time in zip(tasks, starts, times, strict=True):
        loaded = start + time
        done = loaded + task.machine_time
        runs = [bar(loaded, min(done, cycle))] if task.machine_time else []
        if done > cycle:
            runs.append(bar(Fraction(0), min(done - cycle, cycle)))
        steps.append(Step(task, time, bar(start, loaded), runs))
    waiting = [bar(end, start) for (_, end), (start, _) in pairwise([*spans, (cycle, cycle)]) if end < start]
    marks = [(words.rounded(tick), bar(tick, tick)[0]) for tick in ticks(cycle)]
    return Combination(station, steps, allowed, bar(allowed, allowed)[0], waiting, marks)


def _starts(tasks: list[Task], times: list[Fraction]) -> list[Fraction]:
    """In their order, unless a machine must be served again after its run. That comes first, and the rest fills in."""
    served_again = {
        machine.name
        for machine in running_among(tasks)
        if any(task.machine_time and task.places == 1 for task in machine.tasks[:-1])
    }
    left = sorted(range(len(tasks)), key=lambda at: tasks[at].machine not in served_again)
    starts = [Fraction(0)] * len(tasks)
    free: dict[str, Fraction] = {}
    now = Fraction(0)
    while left:
        at = min(left, key=lambda at: max(now, free.get(tasks[at].machine, now))) if served_again else left[0]
        left.remove(at)
        task = tasks[at]
        starts[at] = max(now, free.get(task.machine, now))
        now = starts[at] + times[at]
        if task.machine in served_again and task.places == 1:
            free[task.machine] = now + task.machine_time
    return starts


def ticks(end: Fraction) -> list[Fraction]:
    """Round times from 0, at most ten."""
    tenth = Fraction(10) ** (math.floor(math.log10(end)) - 1)
    step = next(size * tenth for size in (2, 5, 10) if end < 10 * size * tenth or size == 10)
    return [count * step for count in range(end // step + 1)]
