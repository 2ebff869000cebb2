"""From a MIP solver's floating-point answers to exact lines and bounds."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from exact.mip.model import Model
from exact.modelling import Search
from heuristics.construction import cycle_time_of
from malbp.reasoning.problem import Line


class Answers:
    """`line` is the best so far. Bounds are passed on only if the model is of the run's own question."""

    def __init__(self, search: Search, model: Model, *, with_bounds: bool = True) -> None:
        self._with_bounds = with_bounds and model.exact and not search.frame.counts_machines
        self.line: Line | None = search.frame.start
        self._search = search
        self._offers, self._frame, self._model = search.offers, search.frame, model
        self._value = self._frame.upper if self._frame.start and not self._frame.people else None
        self._bound = Fraction(0) if self._frame.people else self._frame.lower
        self._objective = -math.inf

    @property
    def proven(self) -> bool:
        return self._value == self._bound

    def offer_line(self, value: Callable[[Any], float]) -> None:
        line, problem = self._model.line(value), self._frame.problem
        if self._frame.people:  # the rounds measure it
            self._offers.offer_line(line)
            return
        if problem.cycle_time is not None and cycle_time_of(line, problem) > problem.cycle_time:
            return  # it fits only within the solver's tolerance
        reached = self._frame.value(line)
        if self._value is None or reached < self._value:
            self._value, self.line = reached, line
        self._offers.offer_line(line)

    def offer_bound(self, objective: float | None, at_the_root: bool = False) -> None:
        if self._with_bounds and objective is not None and self._objective < objective < math.inf:
            self._objective = objective
            self._bound = max(self._bound, self._frame.bound(math.ceil(objective - 0.1)))
            self._offers.offer_bound(self._bound)
            if at_the_root:
                self._search.record_root_bound(self._bound)
