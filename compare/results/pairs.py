"""Is one solver better than another, or was it chance? Wilcoxon's signed-rank test, on pairs of like runs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from statistics import NormalDist, fmean, mean
from typing import Any, NamedTuple

from compare.results.runs import ANSWERS, known
from malbp.results.result import Result

SHIFT = 1.0  # seconds that are added to each time, so that tiny times do not rule a ratio
_MOST_FOR_EXACT = 100  # differences


@dataclass(frozen=True)
class PairedTest:
    """In how many of the `pairs` the solver was better, worse, faster and slower than the one that it is `against`.

    `value_p` and `time_p` are two-sided: the chance of differences this one-sided, if neither solver is ahead.
    `start_only` and `against_start_only` count the pairs in which that side only returned its start. It is not better
    in those.
    """

    solver: str
    against: str
    pairs: int
    better: int
    worse: int
    value_p: float
    faster: int
    slower: int
    time_p: float
    start_only: int = 0
    against_start_only: int = 0


class Score(NamedTuple):
    """Of a solver's runs on one case. The value is infinite if one of them has no line."""

    value: Fraction | float
    time: float
    results: Sequence[Result]

    @property
    def start_only(self) -> bool:
        return all(result.start_only for result in self.results)

    def earned(self, other: Score) -> Fraction | float:
        """Its value against the `other`. A run that only returned its start is no better than that."""
        if self.value >= other.value:
            return self.value
        values: list[Any] = [other.value if result.start_only else result.value or 0 for result in self.results]
        average: Fraction = mean(values)
        return min(other.value, average)

    def beats(self, other: Score) -> bool:
        return self.earned(other) < other.value


def time_of(result: Result, time_limit: float) -> float:
    """A run without an answer counts as the whole limit."""
    return result.runtime if result.status in ANSWERS else time_limit


def score(results: Sequence[Result], time_limit: float) -> Score:
    values = known(result.value for result in results)
    average = mean(values) if len(values) == len(results) else math.inf
    return Score(average, fmean(time_of(result, time_limit) for result in results), results)


def paired_tests(solvers: Sequence[str], blocks: Sequence[Mapping[str, Score]]) -> tuple[PairedTest, ...]:
    """For each two solvers that meet in two blocks or more. A block is a case, or a seed."""
    tests = []
    for solver, against in combinations(solvers, 2):
        pairs = [(block[solver], block[against]) for block in blocks if solver in block and against in block]
        if len(pairs) > 1:
            by_value = _tally([_excess(own.earned(other), other.earned(own)) for own, other in pairs])
            by_time = _tally([_excess(own.time + SHIFT, other.time + SHIFT) for own, other in pairs])
            starts = sum(own.start_only for own, _ in pairs), sum(other.start_only for _, other in pairs)
            tests.append(PairedTest(solver, against, len(pairs), *by_value, *by_time, *starts))
    return tuple(tests)


def _excess(own: Fraction | float, other: Fraction | float) -> Fraction | float:
    """As a share of the greater, since cases differ in scale. It is negative if `own` is the smaller."""
    if own == other:
        return 0
    return 1 - other / own if own > other else own / other - 1


def _tally(differences: list[Fraction | float]) -> tuple[int, int, float]:
    return sum(each < 0 for each in differences), sum(each > 0 for each in differences), signed_rank_p(differences)


def signed_rank_p(differences: Sequence[Fraction | float]) -> float:
    """Zeros are left out, and equal sizes share their ranks. Ranks are doubled here, which keeps them whole."""
    sizes = Counter(max(each, -each) for each in differences if each)
    rank_of = {}
    below = 0
    for size in sorted(sizes):
        rank_of[size] = 2 * below + sizes[size] + 1
        below += sizes[size]
    ranks = [rank_of[size] for size in sizes.elements()]
    positive = sum(rank_of[each] for each in differences if each > 0)
    lesser = min(positive, sum(ranks) - positive)
    if len(ranks) > _MOST_FOR_EXACT:
        by_chance = NormalDist(sum(ranks) / 2, math.hypot(*ranks) / 2)
        return min(1.0, 2 * by_chance.cdf(lesser + 1))
    ways = [1] + [0] * lesser  # to give signs to the ranks so far, by the sum of the positive ones
    for rank in ranks:
        ways[rank:] = [without + with_it for without, with_it in zip(ways[rank:], ways, strict=False)]
    return min(1.0, 2 * sum(ways) / 2.0 ** len(ranks))
