"""Raise the bound by the programme over patterns, and keep its weights for the passes."""

from __future__ import annotations

from fractions import Fraction

from exact.native.bounds.covering import Covering
from exact.native.bounds.target import Target
from exact.native.bounds.weightings import Weighting
from exact.native.state.incumbent import Incumbent
from exact.native.state.tasks import Tasks
from malbp.kernels.arrays import to_rules
from malbp.kernels.jit import Ints
from malbp.reasoning import bounds, candidates

_AIM = Fraction(1, 3)  # of the way from the bound to the least cycle time that the programme cannot refute


class Ascent:
    """It bisects for the highest bound, with exchanges and again without, and then weighs both ends of the gap.

    One thread at a time may `step`. Any may ask for weights.
    """

    def __init__(self, incumbent: Incumbent, tasks: Tasks) -> None:
        self._incumbent = incumbent
        self._tasks = tasks
        self._covering: Covering | None = None
        self._weights: dict[Fraction, Ints] = {}  # by cycle time
        self._aim: Fraction | None = None
        self.in_vain = 0  # all the work so far, until the programme is tighter than the total work
        self._has_been_tight = False
        self._survivors: dict[Fraction, bool] = {}  # the values that it cannot refute; and has it their best weights?

    def next_aim(self) -> Fraction | None:
        incumbent = self._incumbent
        most = self._incumbent.denominator
        if incumbent.line is None:
            return None
        if self._aim is not None and incumbent.lower <= self._aim < incumbent.upper:
            return self._aim
        if incumbent.problem.cycle_time:
            return None if self._survivors else incumbent.lower
        beyond = min([incumbent.upper, *self._survivors])
        if incumbent.lower < beyond:
            return candidates.at_most(incumbent.lower + (beyond - incumbent.lower) * _AIM, most)
        ends = (incumbent.lower, incumbent.next_below())
        return next((end for end in ends if not self._survivors.get(end)), None)

    def step(self) -> tuple[int, bool]:
        """Work a little. Returns the work, and whether there are new weights."""
        incumbent = self._incumbent
        problem = self._incumbent.problem
        aim = self.next_aim()
        if aim is None:
            return 0, False
        if self._covering is None:
            longest = problem.capacities(problem.cycle_time or incumbent.upper)[-1]
            self._covering = Covering(self._tasks, to_rules(problem), longest)
        covering = self._covering
        cycle_time = problem.cycle_time or aim
        workers = problem.workers or int(aim)
        before = covering.work
        thorough = aim == incumbent.lower or any(value <= aim for value in self._survivors)
        ended = covering.improve(problem.capacities(cycle_time), workers, thorough)
        self._aim = None if ended else aim
        refuted = ended and covering.bound > workers
        if refuted:
            incumbent.refute(aim, bounds.PACKING)
        elif ended:
            self._survivors[aim] = thorough
        is_new = (refuted or (ended and thorough)) and covering.is_tight
        if is_new:
            self._weights = self._weights | {cycle_time: covering.weights}
        if covering.exchanges_are_free and any(value <= incumbent.lower for value in self._survivors):
            covering.end_exchanges()
            self._survivors = {}
        self._has_been_tight |= covering.is_tight
        self.in_vain = 0 if self._has_been_tight else covering.work
        return covering.work - before, is_new

    def weights_for(self, value: Fraction) -> Ints | None:
        """Those of the nearest cycle time that is no longer."""
        known = self._weights
        cycle_time = self._incumbent.problem.cycle_time or value
        return known.get(max((solved for solved in known if solved <= cycle_time), default=cycle_time))

    def weigh(self, target: Target, weights: Ints) -> None:
        """Give the target these weights, unless its loads are longer than the patterns'."""
        assert self._covering is not None
        held = self._covering.held_under(weights, target.capacities)
        if held is not None:
            target.weigh_by_patterns(Weighting(weights, held))
