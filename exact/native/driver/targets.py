"""The targets that are open, and the passes on them. What is learnt about one carries over to the next."""

from __future__ import annotations

import math
import random
import threading
from fractions import Fraction

from exact.native.bounds.packing import MOST_SIZES, ONE_WORKER
from exact.native.bounds.target import Target
from exact.native.driver.ascent import Ascent
from exact.native.loads.candidates import MAXIMAL, REMEMBER, SMALLEST_CREW, SPLITTING, SUBSET_SUMS, SUPERIORS
from exact.native.options import Options
from exact.native.passes.prices import (
    blend,
    first_scarcity,
    learn_scarcity,
    make_order,
    make_prices,
    on_chains,
    vary_scarcity,
    with_chains,
    with_urgency,
)
from exact.native.passes.run import Beam, Outcome, run_pass
from exact.native.state.incumbent import Incumbent
from exact.native.state.station_numbers import places_of
from exact.native.state.tasks import Tasks
from malbp.kernels.jit import Floats, Ints
from malbp.reasoning import bounds, candidates

# In steps of the search, of which there are some fifty in a microsecond.
PASS_COST = 5_000
_PROGRAMME_COST = 80  # for each pair of sizes
_SEARCH_BETWEEN_PROGRAMMES = 2  # times the cost of one
_RARER_IN_VAIN = 2  # after a programme that is no tighter than the total work

_WITHOUT_DUALS = 0.4  # of the passes, while the programme is no tighter than the total work
_KEPT_TARGETS = 16

# A U offers each station more tasks to fill it with, so short tasks and those with many followers matter less.
_LEAST_THRIFT_ON_A_U, _LONGEST_FIRST_ON_A_U = 0.1, 0.4  # the latter is a share of the passes


class Targets:
    """All threads share it. `work` counts their steps, and `budget` is each one's memory in bytes."""

    def __init__(self, incumbent: Incumbent, tasks: Tasks, options: Options, budget: int) -> None:
        self.incumbent = incumbent
        self.tasks = tasks
        self.budget = budget
        self.rng = random.Random(incumbent.run.seed)
        self.ascent = Ascent(incumbent, tasks)
        self.work = 0
        self.strides = {False: Fraction(0), True: Fraction(0)}  # beyond the nearest target, from above and from below
        self.pruning = (
            SMALLEST_CREW
            | options.maximal * MAXIMAL
            | options.splitting * SPLITTING
            | options.subset_sums * SUBSET_SUMS
            | options.remember * (REMEMBER | options.superiors * SUPERIORS)
        )
        self._packs = options.packing
        self._lock = threading.Lock()
        self._open: dict[Fraction, Target] = {}
        self._duals: Floats | None = None
        self._packs_badly = False
        self._scarcity = first_scarcity(len(incumbent.problem.stock))
        self._opening: tuple[Ints | None, Ints] | None = None  # the first pass's prices and order
        self._programme_cost = _PROGRAMME_COST * min(MOST_SIZES, len(set(incumbent.problem.times))) ** 2
        self._next_programme = self._programme_cost if options.packing else math.inf

    def at(self, value: Fraction) -> Target:
        """The latest targets are kept, with all that has been learnt about them."""
        with self._lock:
            target = self._open.pop(value, None)
            if target is None:
                incumbent = self.incumbent
                first_value, max_moves, stock = incumbent.limits_at(value)
                target = Target(incumbent.problem, first_value, self.tasks, self._packs)
                target.max_moves = max_moves
                target.stock = stock
            self._open[value] = target
            if len(self._open) > _KEPT_TARGETS:
                del self._open[next(iter(self._open))]
        weights = self.ascent.weights_for(value)
        if weights is not None and weights is not target.pattern_weights:
            target.pattern_weights = weights
            self.ascent.weigh(target, weights)
        return target

    def raise_the_bound(self) -> None:
        """As far as the weightings alone can."""
        incumbent = self.incumbent

        def survives(value: Fraction) -> bool:
            if incumbent.is_over() or value >= incumbent.upper:
                return True
            basis = self.at(value).refuted_by
            if basis:
                incumbent.refute(value, basis)
            return not basis

        candidates.first_accepted(survives, incumbent.lower, incumbent.denominator)

    def try_quickly(self, value: Fraction, ends: int, effort: int) -> Outcome:
        """A pass of width one, with the usual prices."""
        target = self._with_programme(value)
        if self._opening is None or self._duals is not None:
            prices = self.prices(target, ends, None)
            self._opening = prices, make_order(self.tasks, prices, None)
        return self._run(value, target, Beam(ends, 1, effort, *self._opening, scarcity=self._scarcity))

    def try_varied(self, value: Fraction, ends: int, width: int, effort: int) -> Outcome:
        """A pass with prices that vary at random."""
        target = self._with_programme(value)
        prices = self.prices(target, ends, self.rng)
        is_plain = self.incumbent.problem.is_u and self.rng.random() < _LONGEST_FIRST_ON_A_U
        order = make_order(self.tasks, None if is_plain else prices, self.rng)
        scarcity = vary_scarcity(self._scarcity, self.rng)
        return self._run(value, target, Beam(ends, width, effort, prices, order, scarcity=scarcity))

    def survey(self, value: Fraction, ends: int, width: int, effort: int, allowance: float) -> Outcome:
        beam = Beam(ends, width, effort, None, make_order(self.tasks, None, None), allowance)
        return self._run(value, self._with_programme(value), beam)

    def prices(self, target: Target, ends: int, rng: random.Random | None) -> Ints:
        duals = self._duals
        problem = self.incumbent.problem
        if target.pattern_weights is not None:
            duals = target.pattern_weights / ONE_WORKER
        elif rng and not self._packs_badly and rng.random() < _WITHOUT_DUALS:
            duals = None
        times = blend(target.rows, target.workers * target.capacities[-1] // problem.max_per_station + 1, rng)
        thrift = _LEAST_THRIFT_ON_A_U ** rng.random() if rng and problem.is_u else 1.0
        capacity = target.capacities[-1] / problem.max_per_station
        prices = make_prices(self.tasks, times, capacity, ends, duals, rng, thrift)
        if rng and problem.machines and problem.max_machine_types:
            gap = float(self.incumbent.upper / (self.incumbent.lower or 1) - 1)
            prices = with_chains(prices, on_chains(problem)[self.tasks.original], gap, rng)
        return with_urgency(prices, places_of(problem)[ends], rng) if problem.is_numbered else prices

    def _with_programme(self, value: Fraction) -> Target:
        """The target, with the packing programme's weighting if it is time for another."""
        target = self.at(value)
        if self.work >= self._next_programme and not target.has_programme and not target.refuted_by:
            self._next_programme = self.work + _SEARCH_BETWEEN_PROGRAMMES * self._programme_cost
            self._duals = target.solve_programme(lambda: self.incumbent.has_decided(value))
            self._packs_badly = bool(target.refuted_by or target.surveyed_row)
            if not self._packs_badly:
                self._programme_cost *= _RARER_IN_VAIN
        return target

    def _run(self, value: Fraction, target: Target, beam: Beam) -> Outcome:
        incumbent = self.incumbent
        if target.refuted_by:
            incumbent.refute(value, target.refuted_by)
            return Outcome(0, refuted=True)
        outcome = run_pass(self.tasks, target, beam, self.pruning, self.budget, lambda: incumbent.has_decided(value))
        self.work += outcome.work + PASS_COST
        if outcome.refusals is not None and self._scarcity is not None and not outcome.line:
            self._scarcity = learn_scarcity(self._scarcity, outcome.refusals)
        if outcome.line:
            incumbent.improve(outcome.line)
        elif outcome.refuted:
            incumbent.refute(value, bounds.SEARCH)
        return outcome
