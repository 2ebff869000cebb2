"""One yes-or-no question, 'do these capacities and workers allow a line?', and what is known about it."""

from __future__ import annotations

import copy
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from exact.native.bounds import packing
from exact.native.bounds.weightings import Limits, Weighting, make_limits
from exact.native.state.tasks import BACK, FRONT, Tasks
from malbp import Problem
from malbp.kernels.arrays import RuleArrays, to_rows, to_rules
from malbp.kernels.jit import Floats, Ints
from malbp.reasoning import bounds

_PIVOTS = 100  # between two looks at the clock
_MOST_SLICES = 100


class Target:
    """`value` is a cycle time, or a number of workers when the cycle time is given."""

    def __init__(self, problem: Problem, value: Fraction, tasks: Tasks, packs: bool = True) -> None:
        self.problem = problem
        self.rules = to_rules(problem)
        self.workers = problem.workers or int(value)
        self.capacities = problem.capacities(problem.cycle_time or value)
        self.max_moves = problem.max_moves
        self.stock = self.rules.stock
        self.refuted_by: str | None = None
        self.has_programme = False
        self._times = tasks.times
        self._original = tasks.original
        self._packs = packs
        self.pattern_weights: Ints | None = None
        self._by_size: Weighting | None = None
        self._by_pattern: Weighting | None = None
        self.rows = to_rows(problem).take(tasks.original, axis=1)
        self.surveyed_row = 0
        self._weigh()

    def view(self, ends: int) -> tuple[Limits, Limits, int]:
        """The limits for a pass from these ends, those for one from the other end, and the row to survey.

        Surveys tighten the limits in place while other threads read them. That is safe: an entry is valid
        before and after its one write.
        """
        by_end, row = self._state
        return by_end[ends], by_end[BACK if ends == FRONT else FRONT], row

    def for_part(self, tasks: Ints, rules: RuleArrays, workers: int) -> Target:
        """The same question about some of the tasks, with what the weightings know. It is not to be surveyed."""
        part = copy.copy(self)
        limits = self._state[0][-1]
        limits = limits._replace(weights=limits.weights.take(tasks, axis=1))
        part.rules = rules
        part.workers = min(workers, self.workers)
        part._state = (limits, limits, limits), 0  # noqa: SLF001
        return part

    def solve_programme(self, abandon: Callable[[], bool]) -> Floats:
        """Add the linear programme's weighting, and return its weights in workers."""
        self.has_programme = True
        most = len(self.capacities) - 1
        max_crews = self.rules.max_crews[self._original] if self.rules.active else np.full(len(self._times), most)
        programme, groups = packing.make_programme(self._times, max_crews, self.capacities)
        for _ in range(_MOST_SLICES):
            if packing.improve(programme, _PIVOTS) or programme.bound[0] > self.workers or abandon():
                break
        # Lowering weights keeps them valid, and surveys need them in order among tasks that can swap.
        weights: Ints = packing.in_order(programme)[groups]
        if programme.bound[0]:
            rate = max(capacity / crew for crew, capacity in enumerate(self.capacities) if crew)
            tighter = programme.bound[0] > self._times.sum() / rate + packing.TIGHTER
            self._by_size = Weighting(weights, programme.held[0])
            self.surveyed_row = int(tighter) * len(self.rows)
            self._weigh()
        return weights / packing.ONE_WORKER

    def weigh_by_patterns(self, weighting: Weighting) -> None:
        """No survey uses these weights: of two tasks that can swap, the longer may be the lighter."""
        self._by_pattern = weighting
        self._weigh()

    def _weigh(self) -> None:
        # The row is read first, and set last, so that it never names a weighting that another thread has yet to add.
        row = self.surveyed_row
        extra = [weighting for weighting in (self._by_size, self._by_pattern) if weighting]
        both, failing = make_limits(self.rows, self.capacities, self.workers, self._packs, extra)
        front = both._replace(carried=both.carried.copy())
        back = both._replace(carried=both.carried.copy())
        self._state = (front, back, both), row
        if failing >= 0:
            self.refuted_by = bounds.PACKING if failing >= len(self.rows) else bounds.TOTAL_WORK
