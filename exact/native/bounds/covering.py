"""The best weighting under patterns.py: the dual of covering each task with patterns, at the fewest workers.

HiGHS solves the linear programme, whose columns are generated. No proof rests on its floating point: the duals are
cut to whole weights, and the search of the patterns finds what each crew holds. Any weights are valid with that.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from exact.libraries import PRIMAL_SIMPLEX, new_highs
from exact.native.bounds import patterns
from exact.native.bounds.packing import ONE_WORKER, TIGHTER
from exact.native.bounds.patterns import GAIN, MEMBERS, SIZE, SPAN
from exact.native.state.tasks import Tasks
from malbp.kernels.arrays import RuleArrays
from malbp.kernels.jit import Floats, Ints, zero_ints

_MOST_TASKS = 2048
_MOST_CREW = 12
_MOST_DENSITY = 20_000  # the tasks, times the square of those at a full station

_FIRST_PATTERNS = 4  # for each task: tight ones, under weights that vary a little
_VARIATION = 0.01
_SMOOTHING = 0.5  # the share of the best weights, in those that are tried beside the duals
_NEAR_ENOUGH = 0.002  # workers between the programme's value and its bound
_WORK_A_PIVOT, _PIVOTS_AN_ITERATION = 5, 25  # for each task, in steps of the search; and of the interior method

# The interior method is slower than the simplex, but its duals make as few patterns tight as can be, and so prune more.
_INTERIOR = {"presolve": "off", "solver": "ipm", "run_crossover": "off"}
_MOST_FOR_INTERIOR = 200


def is_worthwhile(times: Ints, capacities: list[int]) -> bool:
    """With many tasks at a station there are too many patterns, and they all pack well."""
    at_a_station = len(times) * min(1, capacities[-1] / int(times.sum()))
    small = len(times) <= _MOST_TASKS and len(capacities) <= _MOST_CREW + 1
    return small and len(times) * at_a_station**2 <= _MOST_DENSITY


class Covering:
    """It keeps its patterns and its basis from one set of capacities to the next, up to a load of `longest`."""

    def __init__(self, tasks: Tasks, rules: RuleArrays, longest: int) -> None:
        import highspy  # only now, as easy lines never get here

        count = len(tasks.times)
        self.weights: Ints = zero_ints(count)  # the best so far
        self.bound = Fraction(0)  # the workers that they prove, at the present capacities
        self.work = count * count
        self._tasks = tasks
        self._rules = rules
        self._longest = longest
        self._spans = patterns.make_spans(tasks, rules, longest)
        self._max_crews = rules.max_crews[tasks.original] if rules.active else np.full(count, _MOST_CREW)
        self._capacities: list[int] = []
        self._columns: dict[bytes, tuple[int, int]] = {}  # for each pattern, its span and its largest crew
        self._solved = highspy.HighsModelStatus.kOptimal
        self._paused = highspy.HighsModelStatus.kIterationLimit
        options = _INTERIOR if count <= _MOST_FOR_INTERIOR else PRIMAL_SIMPLEX
        self._highs = new_highs(**options)
        none = np.zeros(0, np.int32)
        self._highs.addRows(count, np.ones(count), np.full(count, np.inf), 0, np.zeros(count, np.int32), none, none)
        self._exchanges = np.arange(count - 1, dtype=np.int32)
        pairs = np.repeat(np.arange(count, dtype=np.int32), 2)[1:-1]
        free = np.zeros(count - 1)
        signs = np.tile([-1.0, 1.0], count - 1)
        self._highs.addCols(count - 1, free, free, free + np.inf, len(pairs), 2 * self._exchanges, pairs, signs)
        self.exchanges_are_free = True

    def end_exchanges(self) -> None:
        """Until now a task could take the place of the next longer one.

        That keeps the duals in order, so they settle several times sooner. But it hides most of the precedence.
        """
        self.exchanges_are_free = False
        self._highs.changeColsCost(len(self._exchanges), self._exchanges, np.full(len(self._exchanges), _MOST_CREW))

    @property
    def is_tight(self) -> bool:
        """Whether the bound is above that of the total work."""
        return bool(self.bound > self._shares().sum() + TIGHTER)

    def held_under(self, weights: Ints, capacities: list[int]) -> Ints | None:
        """What each crew holds; None for capacities beyond the longest load. Any thread may call this."""
        if capacities[-1] > self._longest:
            return None
        pricing = patterns.make_pricing(self._tasks, self._rules, self._spans, capacities)
        patterns.price(pricing, weights, ONE_WORKER)
        return pricing.held

    def improve(self, capacities: list[int], workers: int, thorough: bool) -> bool:
        """Work a little. Returns whether that is the end: the bound exceeds `workers`, or it never will.

        If `thorough`, it then still goes on to the best weights.
        """
        if capacities != self._capacities:
            self._turn_to(capacities)
        if self.bound > workers:
            return True
        self._highs.run()
        info = self._highs.getInfo()
        pivots = max(info.simplex_iteration_count, 0) + _PIVOTS_AN_ITERATION * (1 + max(info.ipm_iteration_count, 0))
        self.work += _WORK_A_PIVOT * len(self.weights) * pivots
        if (status := self._highs.getModelStatus()) != self._solved:
            return bool(status != self._paused)
        value = self._highs.getObjectiveValue()
        duals = np.array(self._highs.getSolution().row_dual)
        added = self._try(_SMOOTHING * self.weights / ONE_WORKER + (1 - _SMOOTHING) * duals) + self._try(duals)
        # A few overrated patterns would lower every weight. It is cheaper to take their gain off their longest tasks.
        added += self._try(duals - self._pricing.found[:, GAIN] / ONE_WORKER)
        is_solved = not added or (value <= workers and (not thorough or value <= self.bound + _NEAR_ENOUGH))
        return self.bound > workers or is_solved

    def _turn_to(self, capacities: list[int]) -> None:
        self._capacities = capacities
        self.bound = Fraction(0)
        self._pricing = patterns.make_pricing(self._tasks, self._rules, self._spans, capacities)
        if self._columns:
            costs = self._costs(np.array(list(self._columns.values())))
            self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32) + len(self._exchanges), costs)
            self._try(self.weights / ONE_WORKER)
            return
        times = self._tasks.times
        rng = np.random.default_rng(0)
        self._add([(np.array([task]), int(time)) for task, time in enumerate(times)])
        shares = self._shares()
        self._try(shares)
        for _ in range(_FIRST_PATTERNS):
            self._price(shares + _VARIATION * rng.random(len(times)), ONE_WORKER // 2)

    def _shares(self) -> Floats:
        """Each task's time, in workers."""
        return self._tasks.times / max(capacity / crew for crew, capacity in enumerate(self._capacities) if crew)

    def _try(self, duals: Floats) -> int:
        """Keep these weights if they are the best, and add the patterns that they overrate. Returns how many."""
        known = len(self._columns)
        weights = self._price(duals, ONE_WORKER)
        held = self._pricing.held
        rate = max(Fraction(most, crew) for crew, most in enumerate(held.tolist()) if crew)
        if (bound := int(weights.sum()) / rate) > self.bound:
            self.bound = bound
            self.weights = weights * ONE_WORKER // math.ceil(rate)
        return len(self._columns) - known

    def _price(self, duals: Floats, worth: int) -> Ints:
        weights: Ints = (np.clip(duals, 0, len(self._capacities)) * ONE_WORKER).astype(np.int64)
        self.work += patterns.price(self._pricing, weights, worth)
        found = self._pricing.found[self._pricing.found[:, GAIN] > 0]
        self._add([(row[MEMBERS : MEMBERS + row[SIZE]], int(row[SPAN])) for row in found])
        return weights

    def _add(self, found: list[tuple[Ints, int]]) -> None:
        new = {key: (members, span) for members, span in found if (key := members.tobytes()) not in self._columns}
        if not new:
            return
        rows = np.concatenate([members for members, _ in new.values()]).astype(np.int32)
        starts = np.cumsum([0, *(len(members) for members, _ in new.values())], dtype=np.int32)[:-1]
        limits = np.array([[span for _, span in new.values()], np.minimum.reduceat(self._max_crews[rows], starts)]).T
        self._columns.update(zip(new, map(tuple, limits.tolist()), strict=True))
        lower = np.zeros(len(new))
        upper = np.full(len(new), np.inf)
        self._highs.addCols(len(new), self._costs(limits), lower, upper, len(rows), starts, rows, np.ones(len(rows)))

    def _costs(self, limits: Ints) -> Floats:
        """The smallest crew for each (span, largest crew). A pattern that has none is too dear to be used."""
        crews = np.maximum(np.searchsorted(self._capacities, limits[:, 0]), 1)
        fits = crews <= np.minimum(limits[:, 1], len(self._capacities) - 1)
        return np.where(fits, crews, 100.0 * len(self._capacities))
