"""Solve the programme over patterns: for the duals that prune the passes, and to raise the bound."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from exact.native.driver.scheduler import Strategy
from exact.native.people.appraisal import Duals
from exact.native.people.covering import Covering, crews_of
from exact.native.people.goal import Goal
from exact.native.people.incumbent import WithPeople
from malbp.reasoning import bounds

_SHARE = 1.0
_FIRST_WORK = 5_000_000  # so that an easy line is done before HiGHS is imported
_SETTING_UP = 300_000  # steps that a new programme is worth
_STALE = Fraction(1005, 1000)  # duals for a cycle time that is so much longer are worth making anew
_FINEST = Fraction(1001, 1000)  # times the bound: the bisection goes no finer


@dataclass
class Ascent(Strategy):
    """Duals for the incumbent's value come first. Then it bisects for the highest value that it can refute."""

    incumbent: WithPeople
    work: int = _FIRST_WORK
    survivor: Fraction | None = None  # the least value that it cannot refute
    duals: dict[Fraction, Duals | None] = field(default_factory=dict)  # by cycle time
    covering: Covering | None = None
    aim: tuple[Fraction, bool] | None = None  # of a programme that is under way: its value, and whether it is for duals

    def work_for_its_share(self) -> float:
        return self.work / _SHARE

    def is_ready(self) -> bool:
        incumbent = self.incumbent
        is_wanted = incumbent.run.options.patterns and incumbent.line is not None
        return is_wanted and self._next_aim() is not None and len(crews_of(incumbent.problem)) > 0

    def duals_for(self, goal: Goal) -> Duals | None:
        """Those of the nearest cycle time that is no shorter. Any thread may ask."""
        duals = self.duals
        return duals.get(min((time for time in duals if time >= goal.cycle_time), default=goal.cycle_time))

    def _next_aim(self) -> tuple[Fraction, bool] | None:
        incumbent = self.incumbent
        lower, upper = incumbent.lower, incumbent.upper
        if self.aim and (self.aim[1] or lower < self.aim[0] <= upper):
            return self.aim
        cycle_time = incumbent.goal_below(upper).cycle_time
        if not any(cycle_time <= time <= cycle_time * _STALE for time in self.duals):
            return upper, True
        high = min(self.survivor or upper, upper)
        value = incumbent.at_least((lower + high) / 2)
        if not incumbent.is_first_objective:
            return None
        if lower * _FINEST < value < high:
            return value, False
        return (upper, False) if lower < upper and high != self.survivor else None

    def step(self) -> None:
        incumbent = self.incumbent
        aim = self._next_aim()
        if aim is None:
            return
        value, is_for_duals = aim
        if self.covering is None or aim != self.aim:
            self.covering = Covering(incumbent.problem, incumbent.goal_below(value), is_for_duals, self.covering)
            self.work += _SETTING_UP
        covering = self.covering
        before = covering.work
        has_ended = covering.improve(incumbent.is_over)
        self.work += covering.work - before
        self.aim = None if has_ended else aim
        if covering.is_refuted:
            incumbent.raise_bound(value, bounds.PACKING)
        elif has_ended and not is_for_duals:
            self.survivor = min(value, self.survivor or value)
        if has_ended and is_for_duals:
            self.duals = self.duals | {covering.goal.cycle_time: covering.duals}
