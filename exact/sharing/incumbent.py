"""What a search knows so far, and its two ways to learn more: an auction, and a trial of the model."""

from __future__ import annotations

import math
import threading
from fractions import Fraction
from typing import Any

from numpy.random import Generator

from exact.sharing.back_ends import BackEnd, Effort
from exact.sharing.goals import Goal, Load, Sharing, parts_of
from exact.sharing.model import Model
from heuristics.auction import Market, auction
from malbp import Problem, Run
from malbp.basics.times import common_step
from malbp.kernels.jit import Ints, zero_ints
from malbp.reasoning.bounds import SEARCH, simple_bound
from malbp.reasoning.problem import Crew, no_line, people_of
from malbp.schema.portions import PARTS

_BIDS_AT_ONCE = 20_000


class Incumbent:
    """The optimum is between `lower` and `upper`. That is the value of `parts`, or beyond any until there is a line."""

    def __init__(self, problem: Problem, run: Run, back_end: BackEnd, kept_back: float) -> None:
        self.run = run
        self.sharing = Sharing(problem)
        self.pairs = len(self.sharing.shop.able)
        self.parts: Ints | None = None
        self.lower, self.upper = simple_bound(problem)[0], Fraction(no_line(problem))
        self.is_starting = False  # its lines only start a baseline
        self._back_end = back_end
        self._kept_back = kept_back
        rows = {id(row): row for rows in self.sharing.rows for row in rows if row}.values()
        self._steps = {Fraction(1)} if self.sharing.counted else {common_step(row.values()) / PARTS for row in rows}
        self._overloads: list[Load] = []
        self._lock = threading.Lock()
        start: Any = run.start
        if start and all(people_of(crew)[0] < len(problem.people) for crew, _ in start):
            self.parts = zero_ints(self.sharing.shop.times.shape)
            for crew, tasks in start:
                self.parts[people_of(crew)[0], list(tasks)] = list(tasks.values())
            self.upper = self.sharing.value_of(self.parts)

    def is_over(self) -> bool:
        return self.lower >= self.upper or self.run.time_left() <= (0 if self.parts is None else self._kept_back)

    def offer_bound(self, bound: Fraction, basis: str = SEARCH) -> None:
        """A load is a whole number of its row's steps, and so is the cycle time."""
        bound = min(math.ceil(bound / step) * step for step in self._steps)
        with self._lock:
            self.lower = max(self.lower, bound)
            self.run.offer_bound(bound, basis)

    def by_auction(self, market: Market, goal: Goal, rounds: int, rng: Generator) -> bool:
        """Whether it reaches the goal, within so many rounds for each task."""
        time = float(goal.cycle_time) * (1 - 1e-11 if goal.is_strict else 1 + 1e-13) + 1e-20
        rounds *= len(market.short)
        at_once = min(rounds, 1 + _BIDS_AT_ONCE * len(market.short) // self.pairs)
        for _ in range(0, rounds, at_once):
            if auction(self.sharing.shop, market, time, goal.limits, goal.tasks_each, at_once, rng):
                return self._offer(market.parts.copy(), goal)
            if self.run.should_stop():
                break
        return False

    def by_model(self, goal: Goal, effort: Effort) -> bool:
        """Whether it proves that no line reaches the goal."""
        if effort.should_stop():
            return False
        model = Model(self.sharing, goal, self._back_end.largest, list(self._overloads))
        nonzeros = sum(len(terms) for terms, _, _ in model.rows)
        self.run.statistics.update(variables=len(model.tops), constraints=len(model.rows), nonzeros=nonzeros)
        effort = effort._replace(seconds=min(effort.seconds, self.run.time_left()))
        return self._back_end.solve(model, effort, lambda parts: self._offer(parts, goal))

    def _offer(self, parts: Ints, goal: Goal) -> bool:
        """Whether it reaches the goal exactly."""
        loads = self.sharing.loads(parts)
        overloads = [load for load in loads if not goal.allows(load.time)]
        value = self.sharing.value_of(parts) if self.sharing.counted else max(load.time for load in loads)
        with self._lock:
            self._overloads += overloads
            if not overloads and value <= self.upper:
                self.parts, self.upper = parts, value
                line: Any = [(Crew([person]), parts_of(own)) for person, own in enumerate(parts) if own.any()]
                self.run.offer_line(line, start=self.is_starting)
        return not overloads
