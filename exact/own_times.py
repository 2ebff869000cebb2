"""People's own times as the whole numbers of a model, for one person a station."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from malbp.reasoning.problem import Problem


@dataclass(frozen=True)
class OwnTimes:
    """For the lines whose loads are at most `longest`, or below it if that is `strict`.

    Times count in `step`s, and are rounded down unless they are `whole`. So each such line is a solution of the model,
    and the model's bounds hold. A solution need not be such a line: the `covers` forbid those that were met.
    """

    problem: Problem
    longest: Fraction
    strict: bool
    step: Fraction
    whole: bool
    times: list[dict[int, int]]  # for each person, of the tasks that they can do in that time
    lower: Fraction  # a bound on the cycle time, if that is minimised
    met: Sequence[tuple[int, ...]]  # the tasks of the stations of earlier solutions

    @property
    def is_timed(self) -> bool:
        return self.problem.workers is not None

    @property
    def capacity(self) -> int:
        return math.ceil(self.longest / self.step) - 1 if self.strict else self.longest // self.step

    @property
    def least(self) -> int:
        """The lowest cycle time in the model."""
        if not self.is_timed:
            return self.capacity
        return math.ceil(self.lower / self.step) if self.whole else self.lower // self.step

    def able(self, task: int) -> list[int]:
        return [person for person, times in enumerate(self.times) if task in times]

    def covers(self) -> Iterator[tuple[int, list[int], int]]:
        """(person, tasks, most): that person has time for only so many of these tasks.

        The longest tasks of a station that together are too long form a cover. Any that is longer than each of them can
        take the place of one.
        """
        for person, times in enumerate(self.times):
            exact = {task: self.problem.people[person][task] or Fraction(0) for task in times}
            for tasks in self.met:
                cover, load = [], Fraction(0)
                for task in sorted(exact.keys() & tasks, key=exact.__getitem__, reverse=True):
                    cover.append(task)
                    if not _fits(load := load + exact[task], self.longest, self.strict):
                        longer = [other for other in exact if exact[other] >= exact[cover[0]]]
                        yield person, sorted({*cover, *longer}), len(cover) - 1
                        break


def own_times(
    problem: Problem, lower: Fraction, longest: Fraction, strict: bool, largest: int, met: Iterable[tuple[int, ...]]
) -> OwnTimes:
    """No number of the model exceeds `largest`."""
    rows = [
        {task: time for task, time in enumerate(row) if time is not None and _fits(time, longest, strict)}
        for row in problem.people
    ]
    step = _common_step({time for row in rows for time in row.values()}, longest / largest)
    whole, step = step is not None, step or longest / largest
    times = [{task: time // step for task, time in row.items()} for row in rows]
    return OwnTimes(problem, longest, strict, step, whole, times, lower, sorted(met))


def _fits(load: Fraction, longest: Fraction, strict: bool) -> bool:
    return load < longest if strict else load <= longest


def _common_step(times: Iterable[Fraction], finest: Fraction) -> Fraction | None:
    """The greatest of which all the times are multiples, unless that is finer than `finest`."""
    step = Fraction(0)
    for time in filter(None, times):
        step = Fraction(math.gcd(step.numerator, time.numerator), math.lcm(step.denominator, time.denominator))
        if step < finest:
            return None
    return step or finest or Fraction(1)
