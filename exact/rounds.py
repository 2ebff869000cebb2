"""A run of cpsat or highs on a line with people: one model after another, until the answer is exact."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from exact.frame import Frame, make_frame
from exact.own_times import own_times
from heuristics.staffed_start import slowest_load, staffed_line
from malbp import Problem, Run, Skip
from malbp.reasoning.bounds import common_bound
from malbp.reasoning.problem import Line, all_work, no_line


class Rounds:
    """It stands between the back end and the `run`, and measures each line exactly.

    The first model has the start among its solutions. Each later one asks for a better line than the best, and forbids
    the stations that fitted only by rounding. With whole times of a modest size, the first one settles the question.
    """

    def __init__(self, problem: Problem, largest: int, run: Run | None = None) -> None:
        """`largest` is the greatest number that the back end is trusted with."""
        if problem.max_per_station > 1:
            raise Skip("with people, it takes only one person a station; pass --max-per-station 1, or use native")
        self._problem, self._largest, self._run = problem, largest, run
        self._best: Line | None = None
        self._value: Fraction | None = None
        self._bound = common_bound(problem)[0]
        self._met: set[tuple[int, ...]] = set()

    def construct(self, should_stop: Callable[[], bool] = lambda: False) -> None:
        if line := staffed_line(self._problem, self._bound, should_stop):
            self.offer_line(line, start=True)

    def offer_line(self, line: Line, *, start: bool = False) -> None:
        problem = self._problem
        self._met.update(() if start else (tuple(tasks) for _, tasks in line))
        slowest = slowest_load(problem, line)
        if problem.cycle_time is not None and slowest > problem.cycle_time:
            return
        value = slowest if problem.workers else Fraction(len(line))
        if self._value is None or value < self._value:
            self._best, self._value = line, value
        if self._run:
            self._run.offer_line(line, start=start)

    def offer_bound(self, bound: Fraction | int) -> None:
        self._bound = max(self._bound, Fraction(bound))
        if self._run:
            self._run.offer_bound(bound)

    def frames(self) -> Iterator[Frame]:
        """They end once the question is settled, or a round has brought nothing new."""
        known = None
        while self._bound < (no_line(self._problem) if self._value is None else self._value):
            if known == (self._value, len(self._met)):
                return
            is_first, known = known is None, (self._value, len(self._met))
            yield self.frame(better=not is_first and self._value is not None)

    def frame(self, better: bool = False) -> Frame:
        """That of the fewest equal workers, each as fast at a task as the fastest person. The people are added."""
        problem, value = self._problem, self._value
        if problem.workers:
            longest = Fraction(all_work(problem)) if value is None else value
            people = own_times(problem, self._bound, longest, better, self._largest, self._met)
            fewest, most = Fraction(1), Fraction(problem.workers)
        else:
            assert problem.cycle_time is not None
            people = own_times(problem, Fraction(0), problem.cycle_time, False, self._largest, self._met)
            fewest, most = self._bound, Fraction(len(problem.people)) if value is None else value - better
        tasks = range(len(problem.times))
        least = tuple(min((times[task] for times in people.times if task in times), default=0) for task in tasks)
        equal = replace(problem, times=least, people=(), workers=None, cycle_time=Fraction(max(1, people.capacity)))
        frame = make_frame(equal, "stations", None if better else self._best, (fewest, ""), most)
        return replace(frame, people=people, to_beat=value if better else None)
