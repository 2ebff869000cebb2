"""Cover the tasks with the patterns of patterns.py, in fractions, and use each person as little as can be.

HiGHS solves that linear programme, whose columns are generated. Its duals give each task a *price*, and each person a
*worth*. No proof rests on them as they come: the worths are raised until no crew has a pattern that is worth more than
its members. If the prices then add up to more than the worths of those who can be placed, there is no line.

That holds under every feature that goes with people. The patterns leave out the stock and the stations' numbers, which
only rule out more lines. It would not hold on a U.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from exact.libraries import PIVOTS, PRIMAL_SIMPLEX, new_highs
from exact.native.people.appraisal import SLACK, Duals
from exact.native.people.goal import Goal
from exact.native.people.pricing import Pattern, Pricing
from exact.native.people.staff import speeds_of, staff_of
from malbp import Problem
from malbp.kernels.jit import Floats
from malbp.reasoning.figures import pace_of
from malbp.reasoning.problem import Line, people_of

_NEAR_ENOUGH = 0.008  # between the programme's value and its bound
_SMOOTHING = 0.6  # the share of the best duals in those that are tried
_LOWERED = 0.7  # the people's part of the first duals that are tried, which can only be raised
_MOST_WORTH = 2.5  # in duals for the passes. Or else all the worth may go to one who is fully used, and prune nothing.
_PATTERNS_A_ROW = 2  # that are added at a time
_WORK_A_PIVOT = 5  # for each row, in steps of the search


class Covering:
    """It ends once the goal is refuted or never will be, or, if it `is_for_duals`, with the best of those.

    It starts from the duals of an `earlier` one, and from those of its patterns that still keep the pace.
    """

    def __init__(self, problem: Problem, goal: Goal, is_for_duals: bool, earlier: Covering | None) -> None:
        self.goal = goal
        self.best: Floats | None = None  # of the duals, by row
        self.patterns: list[Pattern] = []
        self._need = 0.0  # under the best duals: the tasks over the people
        self._is_for_duals = is_for_duals
        self._problem = problem
        self._pricing = Pricing(problem, goal)
        self._people = len(problem.people)
        self._tasks = len(problem.times)
        self._highs = self._empty_programme()
        self._pivots = 0
        speeds = speeds_of(problem)
        prices = (speeds[:, None] * self._pricing.shares).min(axis=0).clip(max=_MOST_WORTH)
        guess = np.concatenate([prices, speeds, [0]])
        if earlier and earlier.best is not None:
            guess = earlier.best.copy()
            self._add_if_in_time(earlier.patterns)
        guess[self._tasks :] *= _LOWERED
        self._guess: Floats | None = guess

    @property
    def work(self) -> int:
        return self._pricing.work + _WORK_A_PIVOT * (self._tasks + self._people) * self._pivots

    @property
    def duals(self) -> Duals | None:
        """The best so far."""
        return None if self.best is None else self._to_duals(self.best)

    @property
    def is_refuted(self) -> bool:
        return self._need > SLACK

    def add_stations(self, line: Line) -> None:
        """With those of a near line, the programme need not look for a first cover."""
        place = staff_of(self._problem).original.argsort()
        for crew, tasks in line:
            people = list(people_of(crew))
            self._add_if_in_time([Pattern(float(pace_of(self._problem, people, tasks)), place[people], list(tasks))])

    def _empty_programme(self) -> Any:
        """It has a row for each task, one for each person, and one for all the people together."""
        highs = new_highs(**PRIMAL_SIMPLEX)
        tasks, people = self._tasks, self._people
        for row in range(tasks + people + 1):
            highs.addRow(float(row < tasks), np.inf, 0, [], [])
        highs.addCol(people, 0, np.inf, people + 1, tasks + np.arange(people + 1), [1] * people + [self.goal.workers])
        for task in range(tasks):
            highs.addCol(2 * people, 0, np.inf, 1, [task], [1])  # leaves it undone, for more than all people are worth
        for person in range(people * self._is_for_duals):
            highs.addCol(_MOST_WORTH, 0, np.inf, 1, [tasks + person], [1])
        return highs

    def improve(self, should_stop: Callable[[], bool]) -> bool:
        """Work a little. Returns whether that is the end."""
        if self._guess is not None:
            self._try(self._guess, should_stop)
            self._guess = None
            return self.is_refuted
        highs = self._highs
        highs.run()
        pivots = max(0, highs.getInfo().simplex_iteration_count)
        self._pivots += 1 + pivots
        if pivots >= PIVOTS:
            return False
        at_most = highs.getObjectiveValue() / self._people
        if not highs.getSolution().dual_valid or (at_most <= SLACK and not self._is_for_duals):
            return True
        duals = np.maximum(highs.getSolution().row_dual, 0)
        if self.best is not None:
            duals += _SMOOTHING * (self.best - duals)
        has_gained = self._try(duals, should_stop)
        is_near_enough = self._is_for_duals and at_most <= self._need + _NEAR_ENOUGH
        return self.is_refuted or is_near_enough or not has_gained

    def _try(self, by_row: Floats, should_stop: Callable[[], bool]) -> bool:
        """Returns whether these duals lead to better ones, or to new patterns."""
        if not self._pricing.search(self._to_duals(by_row), should_stop):
            return False
        by_row[self._tasks : -1] += self._pricing.raises()
        found = self._pricing.best_patterns(_PATTERNS_A_ROW * len(by_row))
        self._add(found)
        return self._keep_if_better(by_row) or bool(found)

    def _to_duals(self, by_row: Floats) -> Duals:
        return Duals(by_row[: self._tasks], by_row[self._tasks : -1], by_row[-1:])

    def _keep_if_better(self, by_row: Floats) -> bool:
        duals = self._to_duals(by_row)
        supply = duals.people.sum() + duals.floor[0] * self.goal.workers
        need = float(duals.tasks.sum() / supply)
        if need <= self._need * SLACK:
            return False
        self.best = by_row * (self._people / supply)
        self._need = need
        return True

    def _add_if_in_time(self, patterns: list[Pattern]) -> None:
        self._add([pattern for pattern in patterns if pattern.pace < self._pricing.pace_limit.sure[-1]])

    def _add(self, patterns: list[Pattern]) -> None:
        self.patterns += patterns
        for _, crew, tasks in patterns:
            rows = np.concatenate([tasks, self._tasks + crew, [self._tasks + self._people]])
            entries = [1] * len(tasks) + [-1] * len(crew) + [-len(crew)]
            self._highs.addCol(0, 0, np.inf, len(rows), rows, entries)
