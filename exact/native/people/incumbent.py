"""The incumbent of a line with people, for one objective at a time."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Literal, TypeAlias

from exact.native.people.goal import Goal
from exact.native.people.staff import staff_of
from exact.native.state.incumbent import Incumbent
from malbp import Problem, Run
from malbp.reasoning import bounds
from malbp.reasoning.changes import moves_in, reassigned_in
from malbp.reasoning.figures import cycle_time_of, value_of
from malbp.reasoning.problem import Line, no_line, weight_of_a_person

# Each is named as in a `Goal`. Those before it are held as the line has them.
Objective: TypeAlias = Literal["cycle_time", "workers", "reassigned", "moves"]


class WithPeople(Incumbent):
    """The harness knows the `start`. Once there is a line, the `reserve` of seconds is left for later objectives."""

    takes_ties = True  # so that repairs drift

    def __init__(self, problem: Problem, run: Run, objective: Objective, start: Line | None, reserve: float) -> None:
        super().__init__(problem, run)
        self.objective = objective
        self.is_first_objective = objective in ("cycle_time", "workers")
        self.line = start
        self.lower = Fraction(0)
        self.upper = self._measure(start) if start else Fraction(no_line(problem))
        self._reserve = max(0.0, reserve)
        self._goal = Goal(
            problem.cycle_time or Fraction(0), True, problem.workers or len(problem.people), problem.max_moves
        )
        if start and objective == "moves" and problem.known:
            self._goal = self._goal._replace(reassigned=reassigned_in(problem, start))
        if self.is_first_objective:
            self.raise_bound(*bounds.simple_bound(problem))
        self._end_if_proven()

    def goal_below(self, value: Fraction) -> Goal:
        if self.objective == "cycle_time":
            return self._goal._replace(cycle_time=value, a_tie_fits=False)
        most = math.ceil(value) - 1
        if self.objective == "workers":
            most = min(most, len(self.problem.people))
        return self._goal._replace(**{self.objective: most})  # type: ignore[arg-type]

    def at_least(self, value: Fraction) -> Fraction:
        """The least value from here on that a line might have."""
        if self.objective != "cycle_time":
            return Fraction(math.ceil(value))
        if self.problem.max_per_station > 1:
            return value
        return min(math.ceil(value / step) * step for step in set(staff_of(self.problem).steps))

    def value_of(self, line: Line) -> Fraction | None:
        """A pass may have been wrong about a near tie, so the cycle time is checked."""
        if self.objective != "cycle_time" and cycle_time_of(self.problem, line) > self._goal.cycle_time:
            return None
        return self._measure(line)

    def improve(self, line: Line) -> bool:
        """Each is passed on, as it may be better than the next in an earlier objective that is not proven."""
        is_better = super().improve(line)
        self.publish()
        return is_better

    def raise_bound(self, bound: Fraction, basis: str) -> None:
        if self.objective == "workers" and bound > len(self.problem.people):
            bound = Fraction(no_line(self.problem))
        super().raise_bound(min(self.at_least(bound), self.upper), basis)

    def _measure(self, line: Line) -> Fraction:
        if self.is_first_objective:
            return value_of(self.problem, line)
        return Fraction((moves_in if self.objective == "moves" else reassigned_in)(self.problem, line))

    def _offer_bound(self, basis: str) -> None:
        """The moves come second to the people, and so bound nothing where those count."""
        if self.objective == "reassigned":
            self.run.offer_bound(self.lower * weight_of_a_person(self.problem), basis)
        elif not self.problem.known:
            self.run.offer_bound(self.lower, basis)

    def _time_left(self) -> float:
        return self.run.time_left() - (self._reserve if self.line else 0)
