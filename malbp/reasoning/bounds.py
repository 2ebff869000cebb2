"""The lower bounds that every solver may use, each by name.

Most are stated as the fewest workers that given capacities need. Such a count that exceeds the workforce
refutes the cycle time, and with it every shorter one.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

from malbp.basics.derived import derived
from malbp.reasoning import candidates, sequences
from malbp.reasoning.problem import Problem, all_work, own_loads, rows_of
from malbp.schema.features import EQUAL_WORKERS, LEAST_CHANGE, PEOPLE, RESTRICTIONS, SHARED, SHARING, STOCK

# What a result's bound rests on.
LONGEST_TASK = "longest task"
TOTAL_WORK = "total work"
PACKING = "packing"
MACHINE_WORK = "machine work"
SEARCH = "exhausted search"
CHECKED_PROOF = "checked proof"

# Tables over workers and crews get at most this many steps; past it a weaker, valid form is used.
_MOST_STEPS = 60_000
_MOST_ROWS = 6  # of times, the heaviest first, that the counts are applied to
_MOST_WEIGHTINGS = 8


class Weighting(NamedTuple):
    """Weights for the tasks, of which a crew of k holds at most `held[k]`."""

    total: int
    held: list[int]


def named_bounds(problem: Problem) -> Iterator[tuple[str, Fraction, str]]:
    """The name, the value and the reason of each that is valid here, simplest first."""
    known = simple_bound(problem)[0]
    for bound in _valid_for(problem, _SIMPLE):
        yield bound.name, bound.function(problem), bound.why
    for bound in _valid_for(problem, _COUNTS):
        yield bound.name, _apply(problem, bound.function, known), bound.why


@derived
def simple_bound(problem: Problem) -> tuple[Fraction, str]:
    """The better of the bounds that cost nothing, and what it rests on."""
    found = [(bound.function(problem), bound.basis) for bound in _valid_for(problem, _SIMPLE)]
    return max(found, key=lambda pair: pair[0], default=(Fraction(0), SEARCH))


def common_bound(problem: Problem) -> tuple[Fraction, str]:
    """The best of all the bounds, in the problem's unit, and what it rests on."""
    best, basis = simple_bound(problem)
    for bound in _valid_for(problem, _COUNTS):
        value = _apply(problem, bound.function, best)
        if value > best:
            best, basis = value, bound.basis
    return best, basis


def total_work(problem: Problem) -> Fraction:
    """W workers do at most W·C of work in a cycle."""
    if problem.cycle_time is not None:
        return Fraction(max(1, math.ceil(all_work(problem) / problem.cycle_time)))
    return Fraction(all_work(problem), problem.workers)


def longest_task(problem: Problem) -> Fraction:
    """The longest task lies within one station, which does at most K·C in a cycle, or less with a smaller crew."""
    if problem.cycle_time is not None:
        return Fraction(max(1, math.ceil(max(own_loads(problem)) / problem.cycle_time)))
    if problem.max_crews:
        return max(map(Fraction, own_loads(problem), problem.max_crews))
    return Fraction(max(own_loads(problem)), problem.max_per_station)


def machine_work(problem: Problem) -> Fraction:
    """Only as many workers can do a machine's work as there are machines. For a cycle time, see conflicts.py."""
    if problem.cycle_time is not None:
        return Fraction(1)
    return max(
        Fraction(problem.load([task for task, own in enumerate(problem.needs) if kinds[0] in own]), max(count, 1))
        for count, kinds in problem.stock
    )


@derived
def least_work(problem: Problem) -> Fraction:
    """A crew of k works k times its pace on a piece. That is no less than its tasks' least times."""
    least = _least_times(problem)
    if problem.cycle_time is not None:
        return Fraction(max(1, math.ceil(sum(least) / problem.cycle_time)))
    longest = max(least)
    for rows in zip(*problem.own_machines, strict=True):
        longest = max(longest, *(min(time for _, time in uses) for uses in zip(*rows, strict=True)))
    return max(Fraction(sum(least), problem.workers), Fraction(longest, problem.max_per_station))


def _least_times(problem: Problem) -> list[Fraction | int]:
    """For each task, that of whoever is fastest at it."""
    rows = {id(row): row for row in problem.people}.values()  # equal workers have the same one
    return [min((time for time in times if time is not None), default=0) for times in zip(*rows, strict=True)]


def shared_work(problem: Problem) -> Fraction:
    """Each piece of a task takes at least the time of whoever is fastest at it."""
    if problem.features >= LEAST_CHANGE:
        return Fraction(0)
    work = sum(_least_times(problem))
    if problem.cycle_time is None:
        return Fraction(work, problem.workers)
    by_count = math.ceil(len(problem.times) / (problem.max_tasks_each or len(problem.times)))
    return Fraction(max(by_count, math.ceil(work / problem.cycle_time)))


def capacity_rounding(problem: Problem, capacities: Sequence[int]) -> int:
    """Loads are whole, so a crew of k carries floor(k·C); the best mix of crews must carry all the work."""
    return _workers_to_carry(sum(problem.times), capacities)


def task_counting(problem: Problem, capacities: Sequence[int]) -> int:
    """Of the m longest tasks, a station holds no more than the shortest of them that fit together."""
    return _hardest_to_carry(_long_tasks(problem, capacities))


def rounded_sizes(problem: Problem, capacities: Sequence[int]) -> int:
    """Measured in whole pieces of size q, tasks count floor(t/q), and a station holds floor(capacity/q)."""
    return _hardest_to_carry(_whole_pieces(problem, capacities))


def weightings(problem: Problem, capacities: Sequence[int]) -> list[Weighting]:
    """The most demanding of those that `task_counting` and `rounded_sizes` rest on."""
    return _most_demanding(_long_tasks(problem, capacities) + _whole_pieces(problem, capacities))


def _long_tasks(problem: Problem, capacities: Sequence[int]) -> list[Weighting]:
    times = sorted(problem.times)
    work = [0, *accumulate(times)]
    firsts = [first for first, time in enumerate(times) if time and (not first or times[first - 1] < time)]
    firsts = firsts[:: -1 - len(firsts) * len(capacities) * 16 // _MOST_STEPS]
    held = [[bisect_right(work, work[first] + c) - 1 - first for c in capacities] for first in firsts]
    return [Weighting(len(times) - first, own) for first, own in zip(firsts, held, strict=True)]


def _whole_pieces(problem: Problem, capacities: Sequence[int]) -> list[Weighting]:
    """These are dual feasible functions, extended to crews. The telling sizes just fail to divide a capacity."""
    counts = Counter(problem.times).items()
    sizes = sorted({capacity // parts + 1 for capacity in capacities[1:][-4:] for parts in range(2, 8)})
    return [
        Weighting(sum(time // size * count for time, count in counts), [capacity // size for capacity in capacities])
        for size in sizes
    ]


def longest_chain(problem: Problem, capacities: Sequence[int]) -> int:
    """The tasks of one chain come in a fixed order, so the line needs at least their best split."""
    chain = chain_of(problem)
    times = [problem.times[task] for task in chain]
    is_long = sum(times) * (len(capacities) - 1) ** 2 > _MOST_STEPS * capacities[-1]
    if is_long or not sequences.is_quick_to_split(problem, sum(times), capacities):
        return _workers_to_carry(sum(times), capacities)
    return sum(crew for crew, _, _ in sequences.split(problem, chain, capacities))


@derived
def chain_of(problem: Problem) -> list[int]:
    """The chain with the most work, from its last task to its first."""
    ending_at: list[int] = []
    for time, predecessors in zip(problem.times, problem.predecessors, strict=True):
        ending_at.append(time + max((ending_at[before] for before in predecessors), default=0))
    chain = [ending_at.index(max(ending_at))]
    while predecessors := problem.predecessors[chain[-1]]:
        chain.append(max(predecessors, key=ending_at.__getitem__))
    return chain


class _Bound(NamedTuple):
    function: Callable[..., Any]
    basis: str
    valid_for: frozenset[str]
    why: str
    needs: frozenset[str] = frozenset()

    @property
    def name(self) -> str:
        return self.function.__name__.replace("_", " ")


# Only the longest chain rests on the precedence. On a U, a station may take from both of its ends.
_SIMPLE = (
    _Bound(total_work, TOTAL_WORK, EQUAL_WORKERS, "all the work, shared out with no idle time"),
    _Bound(longest_task, LONGEST_TASK, EQUAL_WORKERS, "the longest task, with as large a crew as it needs or may have"),
    _Bound(machine_work, MACHINE_WORK, EQUAL_WORKERS, "a machine's work, shared out among those in stock", STOCK),
    _Bound(
        least_work,
        TOTAL_WORK,
        RESTRICTIONS | PEOPLE,
        "each task by whoever is fastest at it, with no idle time",
        PEOPLE,
    ),
    _Bound(shared_work, TOTAL_WORK, SHARING, "each task by whoever is fastest at it, with no idle time", SHARED),
)
_COUNTS = (  # these build on the simple ones, and so are valid for no more than those
    _Bound(capacity_rounding, TOTAL_WORK, EQUAL_WORKERS, "a crew's load is a whole number of time steps"),
    _Bound(task_counting, PACKING, EQUAL_WORKERS, "only so many long tasks fit in a station"),
    _Bound(rounded_sizes, PACKING, EQUAL_WORKERS, "the tasks, cut down to whole pieces, must still fit"),
    _Bound(longest_chain, PACKING, RESTRICTIONS, "the longest chain of tasks must be split in its order"),
)


def _valid_for(problem: Problem, bounds: Sequence[_Bound]) -> list[_Bound]:
    return [bound for bound in bounds if bound.needs <= problem.features <= bound.valid_for]


def _apply(problem: Problem, needed: Callable[[Problem, Sequence[int]], int], known: Fraction) -> Fraction:
    """Raise a `known` bound, which is at least the simple ones, as far as a count of workers allows.

    Rules can make the count too high at any cycle time. No line is slower than all the work, so that ends it.
    """
    if not any(problem.times):
        return known

    def most_needed(cycle_time: Fraction) -> int:
        return max(needed(row, row.capacities(cycle_time / step)) for step, row in _single_rows(problem))

    if problem.cycle_time is not None:
        return max(known, Fraction(most_needed(problem.cycle_time)))
    workers, total = problem.workers, all_work(problem)
    assert workers is not None
    return candidates.first_accepted(
        lambda cycle_time: cycle_time >= total or most_needed(cycle_time) <= workers, known, problem.max_per_station
    )


def _single_rows(problem: Problem) -> list[tuple[int, Problem]]:
    return _rows_alone(problem) if problem.model_times else [(1, problem)]


@derived
def _rows_alone(problem: Problem) -> list[tuple[int, Problem]]:
    """A line must carry each row of times. Each is a problem of its own, in the largest step that divides its times."""
    rows = [(math.gcd(*times), times) for times in sorted(rows_of(problem), key=sum, reverse=True)[:_MOST_ROWS]]
    return [(step, replace(problem, times=tuple(t // step for t in times), model_times=())) for step, times in rows]


def _hardest_to_carry(weightings: list[Weighting]) -> int:
    return max((_workers_to_carry(total, held) for total, held in _most_demanding(weightings)), default=1)


def _most_demanding(weightings: list[Weighting]) -> list[Weighting]:
    def workers(weighting: Weighting) -> float:
        return min(weighting.total * crew / held for crew, held in enumerate(weighting.held) if held)

    return sorted([weighting for weighting in weightings if weighting.total], key=workers)[-_MOST_WEIGHTINGS:]


def _workers_to_carry(total: int, held: Sequence[int]) -> int:
    """The fewest workers whose crews together hold `total`, when a crew of k holds `held[k]`."""
    crews = range(1, len(held))
    best = 1
    for crew in crews:
        if held[crew] * best > held[best] * crew:
            best = crew
    if best * len(held) ** 2 > _MOST_STEPS:
        return -(-total * best // held[best])
    # Some optimal mix has fewer than `best` crews of other sizes: among that many, a few always sum to a
    # multiple of `best`, and can be replaced at no loss.
    certain = max(0, total // held[best] - len(held))
    rest = total - certain * held[best]
    return certain * best + next(workers for workers, most in enumerate(most_carried(held)) if most >= rest)


def most_carried(held: Sequence[int]) -> Iterator[int]:
    """What 0, 1, 2 and more workers hold in the best mix of crews, when a crew of k holds `held[k]`."""
    crews = range(1, len(held))
    carried = [0]
    while True:
        yield carried[-1]
        carried.append(max([carried[-crew] + held[crew] for crew in crews[: len(carried)]]))
