"""Change a line within all the rules: rebuild a stretch of it, shift a worker, or even out its stations."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Collection, Sequence
from random import Random
from typing import NamedTuple, TypeAlias

from malbp.reasoning.figures import station_of_each, workers_of
from malbp.reasoning.numbering import keeps_numbers_and_stock
from malbp.reasoning.problem import Line, Problem
from malbp.reasoning.sequences import OpenStation
from malbp.reasoning.stock import is_in_stock

FrozenLine: TypeAlias = tuple[tuple[int, tuple[int, ...]], ...]  # a line that can be a key

_REACH = 4  # the most stations by which evening out moves a task in one step
_MOST_SWAPS = 30  # that a task tries with one station
_LEAST_GAIN = 5e-4  # of two stations' cost; smaller gains are endless, and lost in the noise
_STEEPEST = 50.0  # exponent of a station's cost, beyond which that grows in a straight line


class Moments(NamedTuple):
    """For each task, what adds up at a station. The station's variance is `own` plus the squared size of `by_model`."""

    means: Sequence[float]
    own: Sequence[float]
    by_model: Sequence[complex]
    caution: float  # the deviations that are added to a load

    def pace(self, crew: int, tasks: Collection[int]) -> float:
        variance = sum(self.own[task] for task in tasks) + abs(sum(self.by_model[task] for task in tasks)) ** 2
        return (sum(self.means[task] for task in tasks) + self.caution * math.sqrt(variance)) / crew


def frozen(line: Line) -> FrozenLine:
    return tuple((crew, tuple(sorted(tasks))) for crew, tasks in line)


def shift_worker(problem: Problem, line: FrozenLine, giver: int, taker: int) -> FrozenLine | None:
    crews = [crew - (at == giver) + (at == taker) for at, (crew, _) in enumerate(line)]
    if giver == taker or not crews[giver] or crews[taker] > min(map(problem.max_crew, line[taker][1])):
        return None
    shifted = tuple((crew, tasks) for crew, (_, tasks) in zip(crews, line, strict=True))
    return shifted if is_in_stock(problem, shifted) else None


def rebuild(
    problem: Problem, moments: Moments, line: FrozenLine, part: range, count: int, rng: Random
) -> FrozenLine | None:
    """Put `count` stations with random crews in the place of those in `part`, each with its share of their work."""
    old = line[part.start : part.stop]
    most = problem.max_per_station
    workers = workers_of(old)
    disorder = rng.choice([0.5, 1.5, 4, len(old)])
    count = min(max(count, -(-workers // most)), workers)
    crews = _random_crews(workers, count, most, rng)
    rank = {task: at + disorder * rng.random() for at, (_, tasks) in enumerate(old) for task in tasks}
    waiting = {task: sum(before in rank for before in problem.predecessors[task]) for task in rank}
    ready = sorted((rank[task], task) for task in rank if not waiting[task])
    left = sum(moments.means[task] for task in rank)
    new = []
    for crew in crews:
        station = OpenStation(problem, crew)
        tasks = list[int]()
        passed_over = list[tuple[float, int]]()
        room = left * crew / workers if crew < workers else math.inf
        while ready and len(passed_over) < _MOST_SWAPS:
            _, task = entry = heapq.heappop(ready)
            if (tasks and moments.means[task] > 2 * room) or (problem.has_rules and not station.take(task)):
                passed_over.append(entry)
                continue
            tasks.append(task)
            room -= moments.means[task]
            left -= moments.means[task]
            for after in filter(rank.__contains__, problem.successors[task]):
                waiting[after] -= 1
                if not waiting[after]:
                    heapq.heappush(ready, (rank[after], after))
        if not tasks:
            return None
        for entry in passed_over:
            heapq.heappush(ready, entry)
        new.append((crew, tasks))
        workers -= crew
    rebuilt = line[: part.start] + frozen(new) + line[part.stop :]
    return rebuilt if not ready and keeps_numbers_and_stock(problem, rebuilt) else None


def _random_crews(workers: int, count: int, most: int, rng: Random) -> list[int]:
    """From nearly equal crews, to full ones beside single workers."""
    crews = [workers // count + (at < workers % count) for at in range(count)]
    for _ in range(rng.choice([0, 1, count])):
        giver = rng.randrange(count)
        taker = rng.randrange(count)
        if giver != taker:
            shifted = rng.randint(0, min(crews[giver] - 1, most - crews[taker]))
            crews[giver] -= shifted
            crews[taker] += shifted
    rng.shuffle(crews)
    return crews


def even_out(
    problem: Problem,
    moments: Moments,
    line: FrozenLine,
    aims: Sequence[float],
    scale: float,
    changed: Collection[int],
    goes_on: Callable[[], bool],
) -> FrozenLine:
    """Move and swap tasks while that lowers the sum of exp((pace - aim) / scale) over the stations.

    It starts at the `changed` stations, and goes on wherever something has changed.
    """
    means, own, by_model, caution = moments
    crews = [crew for crew, _ in line]
    members = [list(tasks) for _, tasks in line]
    at = station_of_each(line)
    sums = [(sum(means[t] for t in ts), sum(own[t] for t in ts), sum(by_model[t] for t in ts)) for ts in members]

    def cost(station: int, mean: float, variance: float, mix: complex) -> float:
        was = sums[station]
        deviation = math.sqrt(abs(was[1] + variance) + abs(was[2] + mix) ** 2)
        excess = ((was[0] + mean + caution * deviation) / crews[station] - aims[station]) / scale
        return math.exp(excess) if excess < _STEEPEST else math.exp(_STEEPEST) * (1 + excess - _STEEPEST)

    def span(task: int) -> tuple[int, int]:
        first = max([at[task] - _REACH, 0, *map(at.__getitem__, problem.predecessors[task])])
        return first, min([at[task] + _REACH, len(line) - 1, *map(at.__getitem__, problem.successors[task])])

    def is_swappable(task: int, partner: int) -> bool:
        first, last = span(partner)
        linked = partner in problem.predecessors[task] or partner in problem.successors[task]
        return first <= at[task] <= last and not linked

    def keeps_the_rules(*stations: int) -> bool:
        for station in stations:
            if not all(map(OpenStation(problem, crews[station]).take, members[station])):
                return False
        return keeps_numbers_and_stock(problem, list(zip(crews, members, strict=True)))

    def exchange(task: int, partner: int | None, there: int) -> bool:
        here = at[task]
        back = [] if partner is None else [partner]
        before = members[here], members[there]
        members[here] = [other for other in before[0] if other != task] + back
        members[there] = [other for other in before[1] if other != partner] + [task]
        if members[here] and (not problem.has_rules or keeps_the_rules(here, there)):
            at.update({task: there} | dict.fromkeys(back, here))
            return True
        members[here], members[there] = before
        return False

    def improve(task: int) -> int | None:
        here = at[task]
        first, last = span(task)
        for there in range(first, last + 1):
            if there == here:
                continue
            now = (cost(here, 0, 0, 0) + cost(there, 0, 0, 0)) * (1 - _LEAST_GAIN)
            for partner in (None, *members[there][:_MOST_SWAPS]):
                mean = means[task]
                variance = own[task]
                mix = by_model[task]
                if partner is not None:
                    mean -= means[partner]
                    variance -= own[partner]
                    mix -= by_model[partner]
                if (
                    cost(here, -mean, -variance, -mix) + cost(there, mean, variance, mix) < now
                    and (partner is None or is_swappable(task, partner))
                    and exchange(task, partner, there)
                ):
                    for station, sign in ((here, -1), (there, 1)):
                        was = sums[station]
                        sums[station] = was[0] + sign * mean, was[1] + sign * variance, was[2] + sign * mix
                    return there
        return None

    queue = dict.fromkeys(changed)
    while queue:
        station = next(iter(queue))
        del queue[station]
        for task in list(members[station]):
            if not goes_on():
                queue.clear()
                break
            if at[task] == station and (there := improve(task)) is not None:
                near = (station - 1, station, station + 1, there - 1, there, there + 1)
                queue |= dict.fromkeys(other for other in near if 0 <= other < len(line))
    return frozen(list(zip(crews, members, strict=True)))
