"""Make a line's crews small without slowing it: a worker must learn every task of the station."""

from __future__ import annotations

import heapq
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

from malbp.reasoning import legs, numbering
from malbp.reasoning.problem import Line, Problem, parts_a_group

_MOST_STEPS, _LEAST_STEPS = 600_000, 300  # in all, and for each station
_MOST_BITS = 10**6  # of a set of subset sums
_MOST_TO_RENUMBER = 500  # stations


def to_learn(line: Line) -> int:
    return sum(crew * len(tasks) for crew, tasks in line)


def with_small_crews(problem: Problem, line: Line, cycle_time: Fraction) -> Line:
    """Each crew is as small as it can be, and no station is left that its own crew could run as two.

    Without rules all workers must be placed. Those who are over cut stations further, which needs nobody to learn more.
    """
    splitter = _Splitter(legs.folded(problem, line), problem.capacities(cycle_time))
    stations = splitter.split_all([splitter.staffed(tasks) for _, tasks in legs.in_order(problem, line)])
    left = 0 if problem.has_rules or problem.to_set_up else (problem.workers or 0) - sum(crew for crew, _ in stations)
    return splitter.spread(stations, left) if left > 0 else stations


class _Splitter:
    def __init__(self, problem: Problem, capacities: list[int]) -> None:
        self._problem, self._capacities, self._steps = problem, capacities, _MOST_STEPS

    def staffed(self, tasks: Sequence[int]) -> tuple[int, Sequence[int]]:
        return bisect_left(self._capacities, self._problem.load(tasks), 1), tasks

    def split_all(self, line: Line) -> list[tuple[int, Sequence[int]]]:
        problem, waiting, done = self._problem, list(reversed(line)), list[tuple[int, Sequence[int]]]()
        while waiting:
            crew, tasks = waiting.pop()
            halves = self._halves(crew, tasks)
            if halves and problem.is_numbered:
                whole = [*done, *halves, *reversed(waiting)]
                halves = halves if len(whole) <= _MOST_TO_RENUMBER and numbering.number(problem, whole) else []
            waiting += reversed(halves)
            done += [] if halves else [(crew, tasks)]
        return done

    def spread(self, line: Line, left: int) -> Line:
        """Cut the stations with the most to learn. Once each has one task, only crews can grow."""
        queue = [
            (-crew * len(tasks) if len(tasks) > 1 else 0, (at, 0), crew, tasks) for at, (crew, tasks) in enumerate(line)
        ]
        heapq.heapify(queue)
        while left and queue[0][0]:
            _, (at, offset), crew, tasks = heapq.heappop(queue)
            middle, left = len(tasks) // 2, left + crew
            for start, (size, part) in ((0, self.staffed(tasks[:middle])), (middle, self.staffed(tasks[middle:]))):
                heapq.heappush(queue, (-size * len(part) if len(part) > 1 else 0, (at, offset + start), size, part))
                left -= size
        stations = [(crew, tasks) for _, _, crew, tasks in sorted(queue, key=lambda entry: entry[1])]
        split = self.split_all(stations)
        left += sum(crew for crew, _ in stations) - sum(crew for crew, _ in split)
        return self.spread(split, left) if left and any(len(tasks) > 1 for _, tasks in split) else split

    def _halves(self, crew: int, tasks: Sequence[int]) -> list[tuple[int, Sequence[int]]]:
        """If a station splits into several at all, it splits into two. A part of it keeps every rule that it keeps."""
        load, capacities = sum(self._problem.times[task] for task in tasks), self._capacities
        for first in sorted(range(1, crew if len(tasks) > 1 else 0), key=lambda first: abs(2 * first - crew))[:16]:
            chosen = self._first_part(tasks, load, capacities[first], capacities[crew - first])
            if chosen:
                return [self.staffed([task for task in tasks if (task in chosen) == early]) for early in (True, False)]
        return []

    def _first_part(self, tasks: Sequence[int], whole: int, most: int, for_the_rest: int) -> set[int] | None:
        """Some of the tasks, but not all, with all their predecessors here, such that both parts fit these loads."""
        problem, least = self._problem, whole - for_the_rest
        if least > most:
            return None
        times, before, here = problem.times, problem.predecessors, set(tasks)
        with_sums, rest, sums = most * len(tasks) <= 100 * _MOST_BITS and most <= _MOST_BITS, [0], [1]
        for task in reversed(tasks):
            rest.append(rest[-1] + times[task])
            sums.append((sums[-1] | sums[-1] << min(times[task], most + 1)) & (2 << most) - 1 if with_sums else 0)
        chosen: set[int] = set()
        stack: list[tuple[int, int, int | None]] = [(0, 0, None)]  # a position, the load, and a task to take out first
        allowed = max(_LEAST_STEPS + 2 * len(tasks), self._steps // 4)
        while stack and allowed:
            allowed, self._steps = allowed - 1, self._steps - 1
            position, load, undone = stack.pop()
            chosen.discard(-1 if undone is None else undone)
            if (
                load >= least
                and 0 < len(chosen) < len(tasks)
                and problem.load(chosen) <= most
                and problem.load(here - chosen) <= for_the_rest
                and not parts_a_group(problem, chosen)
            ):
                return chosen
            needed, ahead = max(0, least - load), len(tasks) - position
            if (
                not ahead
                or rest[ahead] < needed
                or (with_sums and not sums[ahead] >> needed & (2 << most - load - needed) - 1)
            ):
                continue
            task = tasks[position]
            fits = load + times[task] <= most and all(other in chosen or other not in here for other in before[task])
            stack.append((position + 1, load, task if fits else None))
            if fits:
                chosen.add(task)
                stack.append((position + 1, load + times[task], None))
        return None
