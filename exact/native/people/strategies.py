"""The strategies that take turns on a line of people. Each has a share of all the work so far."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from exact.native.driver.errands import HELPER, Errands
from exact.native.driver.scheduler import Strategy
from exact.native.people.ascent import Ascent
from exact.native.people.goal import Beam, Goal
from exact.native.people.incumbent import WithPeople
from exact.native.people.pace_limit import PaceLimit, make_pace_limit
from exact.native.people.passes import Outcome, run_pass
from exact.native.people.subproblem import Subproblem
from malbp.reasoning import bounds
from malbp.reasoning.changes import reassigned_in
from malbp.reasoning.figures import workers_of

FINEST = Fraction(1, 100)  # of the value: a bisection goes no finer

_FIRST_WIDTH, _EFFORT, _MOST_EFFORT = 2, 4000, 30_000_000  # the effort is for each unit of width
_GROWTH = 3
_WIDE, _VERY_WIDE = 400, 4000  # two threads work together on a wide pass
_NEARLY_WHOLE, _LEAP = (4, 5), 300  # after a wide or a very wide pass has cut only so few layers, it grows so much
_WORSE_END = 0.04  # its least share
_FEES = (0.02, 0.005, 0.08)
_PART_SIZES, _PART_WIDTHS = (6, 28), (4, 30)  # in people, and in states
_FROM_BELOW = 0.1  # the share of those passes
_FIRST_CREDIT, _LEAST_SHARE = 5_000_000, 0.15  # the share of the repairs falls while they gain nothing
_SETTING_UP = 60_000  # steps that the work around a pass is worth
_PATIENCE = 0.002  # seconds for which a helper waits for an errand


@dataclass
class Helping(Strategy):
    """Where a second thread goes while a wide pass is under way, as no other wide one starts then."""

    passes: list[Passes] = field(default_factory=list)
    errands: Errands = field(default_factory=Errands)

    def _owners(self) -> list[Passes]:
        return [each for each in self.passes if each.is_busy and each.is_wide()]

    def is_wanted(self) -> bool:
        return bool(self._owners())

    def work_for_its_share(self) -> float:
        """It is always ready, as the last resort of a thread."""
        return min((owner.work_for_its_share() for owner in self._owners()), default=math.inf)

    def step(self) -> None:
        self.errands.run_one(HELPER, _PATIENCE)


@dataclass
class Passes(Strategy):
    """On the whole line. `from_above` has the passes from each end. On one thread there is no `helping`."""

    incumbent: WithPeople
    widest: int
    from_above: list[FromAbove]
    ascent: Ascent
    helping: Helping | None
    work: int = 0
    width: int = _FIRST_WIDTH
    turns: int = 0
    # Of the last goal, for each thread, with what is known of its near ties:
    limits: dict[Goal, list[PaceLimit]] = field(default_factory=dict)

    def is_wide(self) -> bool:
        return self.width >= _WIDE

    def is_ready(self) -> bool:
        """A very wide pass may take all the time that is left, so it waits for the duals and the bound."""
        if self.width > _VERY_WIDE and self.ascent.is_urgent():
            return False
        return not (self.helping and self.is_wide() and self.helping.is_wanted())

    def try_below(self, value: Fraction, is_backwards: bool, must_be_whole: bool = False) -> Outcome:
        incumbent = self.incumbent
        goal = incumbent.goal_below(value)
        errands = self.helping.errands if self.helping and self.is_wide() else None
        limits = self.limits.get(goal, [])
        while len(limits) < (2 if errands else 1):
            limits.append(make_pace_limit(incumbent.problem, goal.cycle_time, goal.a_tie_fits))
        self.limits = {goal: limits}
        effort = min(_EFFORT * self.width, _MOST_EFFORT)
        fee = _FEES[self.turns % len(_FEES)]
        outcome = run_pass(
            incumbent.problem,
            goal,
            limits,
            Beam(is_backwards, self.width, effort, fee, incumbent.run.options.maximal, must_be_whole),
            lambda: incumbent.is_over() or not incumbent.lower < value <= incumbent.upper,
            errands,
            lambda: self.ascent.duals_for(goal),
        )
        self.work += outcome.work + _SETTING_UP
        self.turns += 1
        if outcome.line:
            incumbent.improve(outcome.line)
        elif outcome.is_whole:
            incumbent.raise_bound(value, bounds.SEARCH)
        return outcome

    def _widen(self, factor: int) -> None:
        self.width = min(self.width * factor, self.widest)


@dataclass
class FromAbove(Passes):
    """Ever wider passes from one end, below the incumbent. After a success they aim further below."""

    is_backwards: bool = False
    sizes: Sequence[int] = (1,)  # of their first layers
    stride: Fraction = Fraction(0)

    def work_for_its_share(self) -> float:
        return self.work / self.share()

    def share(self) -> float:
        """The end that branches less gets most of it. They are compared at the last layer that both have seen."""
        layer = min(len(end.sizes) for end in self.from_above) - 1
        merits = [1 / (1 + end.sizes[layer]) ** 2 for end in self.from_above]
        return max(_WORSE_END, merits[self.is_backwards] / sum(merits))

    def step(self) -> None:
        incumbent = self.incumbent
        upper = incumbent.upper
        value = min(upper, incumbent.at_least(max(upper * (1 - self.stride), (incumbent.lower + upper) / 2)))
        outcome = self.try_below(value, self.is_backwards)
        if outcome.line:
            self.stride = max(2 * self.stride, FINEST / 2)
        elif value < upper:
            self.stride = self.stride / 4 if self.stride > FINEST / 2 else Fraction(0)
        elif incumbent.upper == upper:
            self.sizes = outcome.sizes or self.sizes
            self._widen(self._growth(outcome))

    def _growth(self, outcome: Outcome) -> int:
        """A wide pass from the better end is followed by a much wider one, which may be whole."""
        if not self.is_wide() or self.share() < 1 / 2:
            return _GROWTH
        is_nearly_whole = len(outcome.too_wide) <= _NEARLY_WHOLE[self.width > _VERY_WIDE]
        return _LEAP if is_nearly_whole else _GROWTH**2


@dataclass(kw_only=True)
class FromBelow(Passes):
    """A bisection for the highest value that a pass of its width refutes. Then the width grows."""

    too_high: Fraction

    def work_for_its_share(self) -> float:
        return self.work / _FROM_BELOW

    def step(self) -> None:
        incumbent = self.incumbent
        high = min(self.too_high, incumbent.upper)
        value = incumbent.at_least((incumbent.lower + high) / 2)
        better_end = max(self.from_above, key=FromAbove.share)
        if not incumbent.lower * (1 + FINEST) < value < high:
            self._widen(_GROWTH**2)
            self.too_high = incumbent.upper
            self.work += _SETTING_UP
        elif not self.try_below(value, better_end.is_backwards, must_be_whole=True).is_whole:
            self.too_high = value


@dataclass
class Repairs(Strategy):
    """Narrow passes on parts of the incumbent. One that is no better still takes its place, and so the line drifts."""

    incumbent: WithPeople
    rng: random.Random
    work: int = 0
    credit: int = _FIRST_CREDIT  # the work up to which they keep their whole share

    def work_for_its_share(self) -> float:
        return self.work / max(_LEAST_SHARE, (self.credit / max(self.credit, self.work)) ** 2)

    def is_ready(self) -> bool:
        return self.incumbent.line is not None

    def step(self) -> None:
        incumbent = self.incumbent
        rng = self.rng
        line = incumbent.line
        assert line is not None
        size = min(rng.randint(*_PART_SIZES), rng.randint(len(line) // 3, 2 * len(line) // 3 + 1))
        part = Subproblem(incumbent.problem, line, rng.random() < 0.5, size, rng)
        goal = incumbent.goal_below(incumbent.upper)
        spare = goal.workers - workers_of(line)
        if incumbent.objective == "workers" and rng.random() < 0.5:
            spare += 1
        workers = min(part.workers + spare, len(part.problem.people))
        goal = goal._replace(workers=workers, moves=part.problem.max_moves)
        if goal.reassigned is not None:
            elsewhere = reassigned_in(incumbent.problem, part.staying)
            goal = goal._replace(reassigned=max(0, goal.reassigned - elsewhere + (rng.random() < 0.5)))
        limit = make_pace_limit(part.problem, goal.cycle_time, goal.a_tie_fits)
        width = rng.randint(*_PART_WIDTHS)
        beam = Beam(rng.random() < 0.5, width, _EFFORT * width, rng.choice(_FEES))
        outcome = run_pass(part.problem, goal, [limit], beam, incumbent.is_over)
        self.work += outcome.work + _SETTING_UP
        if outcome.line and incumbent.improve(part.into_the_whole(outcome.line)):
            self.credit = self.work + _FIRST_CREDIT
