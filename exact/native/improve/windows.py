"""Improve a line in place, by solving one window of its stations after another again.

The line keeps to a target's capacities, with too many workers. A narrow pass over a window, with no more workers than
it has, packs its first stations tightly and leaves the idle time in the last. The next window overlaps it and carries
that on, until it adds up to a worker. No window ever gets worse, so luck in one place is never lost in another.

On a U, each task stays on the leg that it had when the sweeps started.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exact.native.bounds.target import Target
from exact.native.passes.prices import make_order
from exact.native.passes.run import Beam, run_pass
from exact.native.state.incumbent import Incumbent
from exact.native.state.tasks import BACK, FRONT, Tasks, make_tasks
from malbp.basics.graph import topological_order
from malbp.kernels.arrays import part_of, to_rows
from malbp.kernels.jit import Ints
from malbp.reasoning import candidates, legs, sequences
from malbp.reasoning.figures import workers_of

# Many narrow passes gain more than a few wide ones. A sweep draws its size and width from these ranges.
_STATIONS, _WIDTHS, _EFFORT = (12, 30), (4, 16), 300
_WINDOW_COST = 15_000  # steps, besides those of its pass
_MEMORY = 10**8

_AIM = Fraction(1, 2)  # of the gap, below the incumbent
_EASING = Fraction(1, 3)  # of the way back to the incumbent
_PATIENCE = 4  # sweeps that save no worker, before the aim is eased


class Windows:
    """One thread at a time may use it."""

    def __init__(self, incumbent: Incumbent, tasks: Tasks, pruning: int, rng: random.Random) -> None:
        self._incumbent = incumbent
        self._tasks = tasks
        self._pruning = pruning
        self._rng = rng
        self._aim = incumbent.upper  # which is too high, so that the first aim is chosen anew
        self._line: list[tuple[int, Sequence[int]]] = []
        self._folded = incumbent.problem
        self._ranks: list[int] = []  # each task's place in its order
        self.end = BACK  # at which the next sweep starts
        self.in_vain = 0  # sweeps since one saved a worker

    def next_aim(self) -> Fraction:
        """A line that keeps to one cycle time keeps to any longer one, so easing the aim loses nothing."""
        incumbent = self._incumbent
        most = self._incumbent.denominator
        highest = incumbent.next_below()
        if self._aim > highest:
            reach = (highest - incumbent.lower) * _AIM if incumbent.problem.workers else 0
            self._aim = max(candidates.at_least(highest - reach, most), incumbent.lower)
            self._start_from_the_incumbent()
        elif self.in_vain >= _PATIENCE and self._aim < highest:
            self._aim = candidates.at_least(self._aim + (highest - self._aim) * _EASING, most)
            self.in_vain = 0
        self._aim = max(self._aim, incumbent.lower)
        return self._aim

    def sweep(self, target: Target, prices: Ints) -> int:
        """Go once along the line. Returns the work."""
        line = self._line
        rng = self._rng
        size = rng.randint(*_STATIONS)
        width = rng.randint(*_WIDTHS)
        before = workers_of(line)
        passed = -rng.randrange(size // 2)
        work = 0
        while passed < max(1, len(line) - size // 2) and not self._incumbent.is_over():
            first = passed if self.end == FRONT else len(line) - passed - size
            work += self._solve_again(slice(max(first, 0), max(first + size, 1)), target, prices, width)
            passed += size // 2
        self.end = 1 - self.end
        self.in_vain += 1
        if workers_of(line) < before:
            self.in_vain = 0
        if workers_of(line) <= target.workers:
            self._incumbent.improve(list(line))
        return work

    def _solve_again(self, window: slice, target: Target, prices: Ints, width: int) -> int:
        stations = self._line[window]
        members = sorted((task for _, tasks in stations for task in tasks), key=self._ranks.__getitem__)
        graph, rules = part_of(self._folded, target.rules, members)
        if not graph.times.any():
            return _WINDOW_COST
        tasks = make_tasks(graph, rules, to_rows(target.problem).take(members, axis=1), dominance=True)
        places = self._tasks.numbers[members][tasks.original]  # among the prices and weights
        part = target.for_part(places, rules, workers_of(stations))
        beam = Beam(self.end, width, _EFFORT, prices[places], make_order(tasks, prices[places], self._rng))
        outcome = run_pass(tasks, part, beam, self._pruning, _MEMORY, self._incumbent.is_over)
        if outcome.line:
            self._line[window] = [(crew, [members[task] for task in load]) for crew, load in outcome.line]
        return _WINDOW_COST + outcome.work

    def _start_from_the_incumbent(self) -> None:
        """Split the stations that are too slow for the aim."""
        problem = self._incumbent.problem
        best = self._incumbent.line
        assert best is not None
        capacities = problem.capacities(problem.cycle_time or self._aim)
        self._line = []
        self.in_vain = 0
        line = legs.in_order(problem, best)
        self._folded = legs.folded(problem, line)
        self._ranks = np.argsort(topological_order(self._folded.predecessors)).tolist()
        for crew, tasks in line:
            if problem.load(tasks) <= capacities[crew]:
                self._line.append((crew, tasks))
            else:
                self._line += sequences.to_stations(problem, tasks, capacities, best=False)
