"""The incumbent and the bound, which the threads share, and their way to the harness."""

from __future__ import annotations

import math
import threading
import time
from fractions import Fraction
from typing import Protocol

import numpy as np

from malbp import Problem
from malbp.kernels import assignments
from malbp.kernels.arrays import to_graph, to_rules
from malbp.kernels.jit import Ints
from malbp.reasoning import bounds, candidates, numbering, sequences, stock
from malbp.reasoning.problem import Line, all_work, no_line
from malbp.reasoning.staffing import place_the_rest

# Verifying a line costs more than most passes on a small problem, so lines that follow each other quickly
# are passed on at most this often, in seconds, and for a tenth of the time at most.
_INTERVAL = 0.02
# Smoothing and passing on the last line take about this many times as long as passing on one line.
_FINISHING = 2
_FIRST_ALLOWANCE = Fraction(1, 16)  # above the bound, for a line in the given order


class Harness(Protocol):
    def time_left(self) -> float: ...
    def offer_line(self, line: Line) -> None: ...
    def offer_bound(self, bound: Fraction | int, basis: str = ...) -> None: ...


class Incumbent:
    def __init__(self, problem: Problem, run: Harness) -> None:
        self.problem, self.graph, self.rules = problem, to_graph(problem), to_rules(problem)
        self.denominator = problem.max_per_station if problem.workers else 1  # the largest of a candidate
        self.lower = candidates.at_least(bounds.simple_bound(problem)[0], self.denominator)
        # Until there is a line, just beyond the worst that one can be. A bound that gets there proves that there is
        # none.
        self.upper = candidates.above(Fraction(no_line(problem) - 1), self.denominator)
        self.assignment: assignments.Assignment | None = None
        self._run = run
        self._lock = threading.RLock()
        self._ended = False
        self._tried_in_order = bool(problem.together)  # whose groups the given order would part
        self._publishing = 0.0  # seconds that the last line took
        self._unpublished: assignments.Assignment | None = None
        self._next_publication = time.perf_counter() + _INTERVAL

    def is_over(self) -> bool:
        if self._ended:
            return True
        if self._unpublished and time.perf_counter() > self._next_publication:
            self.publish()
        if self._run.time_left() <= _FINISHING * self._publishing:
            self.end()
        return self._ended

    def has_settled(self, value: Fraction) -> bool:
        return self.is_over() or not self.lower <= value < self.upper

    def limits_at(self, value: Fraction) -> tuple[Fraction, int | None, Ints]:
        """What a line of this value keeps to: a cycle time or a workforce, any limit on its moves, and the stock."""
        return value, self.problem.max_moves, self.rules.stock

    def value_of(self, assignment: assignments.Assignment) -> Fraction | None:
        """None if its stations cannot be numbered, or equipped."""
        if self.problem.is_numbered and not numbering.number(self.problem, assignments.to_line(assignment)):
            return None
        if self.problem.stock and not stock.is_in_stock(self.problem, assignments.to_line(assignment)):
            return None
        cycle_time, workers = assignments.figures(self.problem, assignment)
        return cycle_time if self.problem.workers else Fraction(workers)

    def end(self) -> None:
        self._ended = True

    def improve(self, assignment: assignments.Assignment) -> bool:
        """Keep it, if it is better than the incumbent."""
        value = self.value_of(assignment)
        with self._lock:
            if value is None or value >= self.upper:
                return False
            self.upper = value
            self.assignment = self._unpublished = assignment
            if self.lower >= self.upper:
                self.end()
            return True

    def refute(self, value: Fraction, basis: str) -> None:
        """There is no line of this value, and so none below it."""
        with self._lock:
            if value >= self.lower:
                self.lower = candidates.above(value, self.denominator)
                if self.lower >= self.upper:
                    self.end()
                self._announce_bound(basis)

    def _announce_bound(self, basis: str) -> None:
        self._run.offer_bound(self.lower, basis)

    def publish(self, assignment: assignments.Assignment | None = None) -> None:
        """Pass on this line, or else the incumbent if it is new."""
        with self._lock:
            assignment, self._unpublished = assignment or self._unpublished, None
        if assignment:
            started = time.perf_counter()
            self._run.offer_line(assignments.to_line(assignment))
            self._publishing = time.perf_counter() - started
            self._next_publication = started + max(_INTERVAL, 10 * self._publishing)

    def ensure_a_line(self) -> None:
        """Without an incumbent, fill one station after another with the tasks in their given order.

        Under the shop floor's rules that may take too many workers at any cycle time, and then there is no line yet.
        """
        problem, allowance = self.problem, _FIRST_ALLOWANCE
        if problem.is_numbered and not self._tried_in_order:
            self._tried_in_order = True
            if plain := numbering.plain_line(problem):
                self.improve(assignments.to_assignment(place_the_rest(plain, problem), len(problem.times)))
        while self.assignment is None and not self._tried_in_order:
            cycle_time = problem.cycle_time or self.lower * (1 + allowance)
            capacities = problem.capacities(cycle_time)
            line = sequences.to_stations(problem, range(len(problem.times)), capacities, best=problem.has_rules)
            if sum(crew for crew, _ in line) <= (problem.workers or math.inf):
                self.improve(assignments.to_assignment(line, len(problem.times)))
            self._tried_in_order = problem.cycle_time is not None or cycle_time >= all_work(problem)
            allowance *= 2


class FewestMoves(Incumbent):
    """The search goes on among the lines that are as good as the `best`, and a line's value is now its moves."""

    def __init__(self, best: Incumbent, run: Harness) -> None:
        assert best.assignment is not None
        super().__init__(best.problem, run)
        self._best_value = best.upper
        self.denominator, self.lower, self.upper = 1, Fraction(0), Fraction((best.problem.max_moves or 0) + 1)
        self.improve(best.assignment)

    def limits_at(self, value: Fraction) -> tuple[Fraction, int | None, Ints]:
        return self._best_value, int(value), self.rules.stock

    def value_of(self, assignment: assignments.Assignment) -> Fraction | None:
        found = numbering.number(self.problem, assignments.to_line(assignment))
        is_as_good = super().value_of(assignment) == self._best_value
        return Fraction(found.moves) if found and is_as_good else None

    def _announce_bound(self, basis: str) -> None:
        """The harness takes no bound on the moves."""


class AsGoodButStraight(Incumbent):
    """The search for a straight line that has the value of the `best` U."""

    def __init__(self, best: Incumbent, straight: Problem, run: Harness) -> None:
        super().__init__(straight, run)
        self.lower, self.upper = best.upper, candidates.above(best.upper, self.denominator)

    def _announce_bound(self, basis: str) -> None:
        """A bound on the straight lines is none on the U."""


class FewestMachines(Incumbent):
    """For a problem that has both its workers and its cycle time. The last limit of the stock is the value."""

    def __init__(self, problem: Problem, start: Line, run: Harness) -> None:
        super().__init__(stock.with_at_most(problem, most := stock.total(problem, start)), run)
        self.denominator, self.lower, self.upper = 1, Fraction(stock.least_total(problem)), Fraction(most + 1)
        self.improve(assignments.to_assignment(start, len(problem.times)))

    def limits_at(self, value: Fraction) -> tuple[Fraction, int | None, Ints]:
        return value, self.problem.max_moves, np.append(self.rules.stock[:-1], int(value))

    def value_of(self, assignment: assignments.Assignment) -> Fraction | None:
        is_valid = super().value_of(assignment) is not None
        return Fraction(stock.total(self.problem, assignments.to_line(assignment))) if is_valid else None

    def _announce_bound(self, basis: str) -> None:
        """The harness takes no bound on the machines."""
