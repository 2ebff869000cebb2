"""The priority rules of the textbooks: fill one station after another, each with the best task that is ready and fits.

Positional weights are those of Helgeson and Birnie (1961). With crews, a station is filled for each crew, and the one
with the most work for each worker is kept.
"""

from __future__ import annotations

from bisect import insort
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

from malbp.basics.graph import weight_reached
from malbp.reasoning import candidates
from malbp.reasoning.problem import Line, Problem, all_work, rows_of
from malbp.reasoning.sequences import OpenStation
from malbp.schema.features import OVERLOAD, STATION_RULES

VALID_FOR = STATION_RULES | OVERLOAD  # what can be decided for one station, without a look at the others


def positional_weight(problem: Problem) -> Sequence[int]:
    """A task's time, and that of all that follow it."""
    return weight_reached(problem.times, problem.successors, range(len(problem.times))[::-1])


def longest_task(problem: Problem) -> Sequence[int]:
    return problem.times


def most_followers(problem: Problem) -> Sequence[int]:
    """Those that follow it at any distance count."""
    return weight_reached([1] * len(problem.times), problem.successors, range(len(problem.times))[::-1])


_RULES = {"positional-weight": positional_weight, "longest-task": longest_task, "most-followers": most_followers}


def line_by_rule(problem: Problem, rule: str, bound: Fraction, should_stop: Callable[[], bool]) -> Line | None:
    """With the workers given, it is the line of the shortest cycle time at which they are enough for the rule.

    A longer cycle time can need more workers, so bisection may miss that one. It gives an answer in case time runs out.
    Then each cycle time from the `bound` on is tried at which the rule would decide anything differently.
    """
    priorities = _RULES[rule](problem)
    if problem.cycle_time is not None:
        return _Filling(problem, priorities, problem.cycle_time).line(should_stop)
    longest = Fraction(all_work(problem))
    found: list[Line] = []

    def is_settled(cycle_time: Fraction) -> bool:
        line = _Filling(problem, priorities, cycle_time).line(should_stop)
        if line:
            found.append(line)
        return bool(line) or cycle_time >= longest or should_stop()

    by_bisection = candidates.first_accepted(is_settled, bound, problem.max_per_station)
    cycle_time = bound
    while cycle_time < by_bisection and not should_stop():
        filling = _Filling(problem, priorities, cycle_time)
        if line := filling.line(should_stop):
            return line
        cycle_time = filling.next_cycle_time()
    return found[-1] if found else None


class _Filling:
    """The rule at one cycle time. Ties go to the one that is listed first."""

    def __init__(self, problem: Problem, priorities: Sequence[int], cycle_time: Fraction) -> None:
        tasks = range(len(problem.times))
        listed = problem.listed or tasks
        self._problem = problem
        self._capacities = problem.capacities(cycle_time)
        self._ranks = [(-priorities[task], listed[task], task) for task in tasks]
        self._waiting = list(map(len, problem.predecessors))
        self._ready = sorted(self._ranks[task] for task in tasks if not self._waiting[task])
        self._least_refused = dict.fromkeys(range(1, len(self._capacities)), all_work(problem) * len(self._capacities))

    def line(self, should_stop: Callable[[], bool]) -> Line | None:
        """None if it needs more workers than there are."""
        line = []
        workers = 0
        while self._ready:
            stations = [(crew, self._fill(crew)) for crew in self._least_refused]
            crew, tasks = max(stations, key=self._work_for_each)
            workers += crew
            if not tasks or workers > (self._problem.workers or workers) or should_stop():
                return None
            line.append((crew, tasks))
            self._take(tasks)
        return line

    def next_cycle_time(self) -> Fraction:
        """The shortest at which a task would fit that was refused."""
        return min(Fraction(load, crew) for crew, load in self._least_refused.items())

    def _work_for_each(self, station: tuple[int, list[int]]) -> tuple[Fraction, bool]:
        crew, tasks = station
        return Fraction(self._problem.load(tasks), crew), bool(tasks)

    def _fill(self, crew: int) -> list[int]:
        """A task that does not fit now will not fit later, so each is looked at once."""
        problem = self._problem
        rows = rows_of(problem)
        station = OpenStation(problem, crew)
        queue = list(self._ready)
        done_before = Counter[int]()
        loads = [0] * len(rows)
        tasks = []
        while queue:
            *_, task = queue.pop(0)
            with_it = [load + times[task] for load, times in zip(loads, rows, strict=True)]
            if max(with_it) > self._capacities[crew]:
                self._least_refused[crew] = min(self._least_refused[crew], max(with_it))
            elif station.take(task):
                loads = with_it
                tasks.append(task)
                for successor in problem.successors[task]:
                    done_before[successor] += 1
                    if done_before[successor] == self._waiting[successor]:
                        insort(queue, self._ranks[successor])
        return tasks

    def _take(self, tasks: list[int]) -> None:
        for task in tasks:
            self._ready.remove(self._ranks[task])
            for successor in self._problem.successors[task]:
                self._waiting[successor] -= 1
                if not self._waiting[successor]:
                    insort(self._ready, self._ranks[successor])
