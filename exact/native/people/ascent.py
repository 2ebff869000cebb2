"""Solve the programme over patterns: for the duals that prune the passes, and to raise the bound."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from exact.native.driver.scheduler import Strategy
from exact.native.people.appraisal import Duals
from exact.native.people.covering import Covering
from exact.native.people.goal import Goal
from exact.native.people.incumbent import WithPeople
from exact.native.people.pricing import crews_of
from malbp.reasoning import bounds

_SHARE, _LATER_SHARE = 1.0, 0.1  # while it is urgent, and after that
_FIRST_WORK = 5_000_000  # so that an easy line is done before HiGHS is imported
_SETTING_UP = 300_000  # steps that a new programme is worth
_STALE = Fraction(101, 100)  # duals for a cycle time that is so much longer are worth making anew
_COARSE, _FINE = Fraction(1, 3), Fraction(1, 12)  # of the gap: the steps of the bisection, while urgent and at the end
_FINEST = Fraction(1, 2000)  # of the bound


class Aim(NamedTuple):
    """A programme looks at the lines below this value."""

    value: Fraction
    is_for_duals: bool


@dataclass
class Ascent(Strategy):
    """Duals for the incumbent's value come first. Then it bisects for the highest value that it can refute."""

    incumbent: WithPeople
    work: int = _FIRST_WORK
    survivor: Fraction | None = None  # the least value that it cannot refute
    duals: dict[Fraction, Duals | None] = field(default_factory=dict)  # by cycle time
    covering: Covering | None = None
    aim: Aim | None = None  # of the programme that is under way

    def work_for_its_share(self) -> float:
        return self.work / (_SHARE if self.is_urgent() else _LATER_SHARE)

    def is_ready(self) -> bool:
        return self._next_aim(_FINE) is not None

    def is_urgent(self) -> bool:
        """Until the duals are there, and most of the bound."""
        return self._next_aim(_COARSE) is not None

    def duals_for(self, goal: Goal) -> Duals | None:
        """Those of the nearest cycle time that is no shorter. Any thread may ask."""
        duals = self.duals
        return duals.get(min((time for time in duals if time >= goal.cycle_time), default=goal.cycle_time))

    def _next_aim(self, resolution: Fraction) -> Aim | None:
        incumbent = self.incumbent
        if not (incumbent.run.options.patterns and incumbent.line and len(crews_of(incumbent.problem))):
            return None
        lower, upper, aim = incumbent.lower, incumbent.upper, self.aim
        if aim and aim.is_for_duals:
            return aim
        cycle_time = incumbent.goal_below(upper).cycle_time
        if not any(cycle_time <= time <= cycle_time * _STALE for time in self.duals):
            return Aim(upper, is_for_duals=True)
        if not incumbent.is_first_objective:
            return None
        high = min(self.survivor or upper, upper)
        value = incumbent.at_least((lower + high) / 2)
        if lower + max(lower * _FINEST, (upper - lower) * resolution) < value < high:
            return aim if aim and lower < aim.value < high else Aim(value, is_for_duals=False)
        return None if high == self.survivor else Aim(upper, is_for_duals=False)

    def step(self) -> None:
        incumbent = self.incumbent
        aim = self._next_aim(_FINE)
        if aim is None:
            return
        if self.covering is None or aim != self.aim:
            goal = incumbent.goal_below(aim.value)
            self.covering = Covering(incumbent.problem, goal, aim.is_for_duals, self.covering)
            self.covering.add_stations(incumbent.line or ())
            self.work += _SETTING_UP
        covering = self.covering
        before = covering.work
        has_ended = covering.improve(incumbent.is_over)
        self.work += covering.work - before
        if covering.is_refuted:
            incumbent.raise_bound(aim.value, bounds.PACKING)
        if has_ended and aim.is_for_duals:
            self.duals = self.duals | {covering.goal.cycle_time: covering.duals}
        elif has_ended and not covering.is_refuted:
            self.survivor = aim.value
        self.aim = None if has_ended else aim
