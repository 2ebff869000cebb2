"""Close the gap between the bound and the incumbent: a quick opening, and then the strategies on all threads."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from contextvars import copy_context
from fractions import Fraction

from msgspec import structs

from exact.native.bounds import covering
from exact.native.driver.strategies import FIRST_EFFORT, Strategy, ends_for, make_strategies, most_threads
from exact.native.driver.targets import Targets
from exact.native.options import Options, valid_for
from exact.native.state.incumbent import Incumbent
from exact.native.state.tasks import make_tasks
from malbp.kernels.arrays import to_rows
from malbp.reasoning import candidates

LARGE = 2000  # tasks from which even the narrowest pass takes a while

_ALONE = 150_000  # steps before other threads are worth starting
_FIRST_AIM_WHEN_LARGE = Fraction(201, 200)  # of the bound
_FINEST_OPENING = 1.0005  # the ratio of two values that the opening still tells apart
_MEMORY_FOR_COVERING = 200 * 10**6


class Scheduler:
    def __init__(self, incumbent: Incumbent, options: Options, seed: int, threads: int, memory: int) -> None:
        problem, options = incumbent.problem, valid_for(incumbent.problem, options)
        tasks = make_tasks(incumbent.graph, incumbent.rules, options.dominance, to_rows(problem))
        capacities = problem.capacities(problem.cycle_time or incumbent.lower)
        if memory < _MEMORY_FOR_COVERING or not covering.is_worthwhile(tasks.times, capacities):
            options = structs.replace(options, patterns=False)
        self._incumbent = incumbent
        self._first_ends = ends_for(problem, options)[0]
        self._options = options
        self._strategies: list[Strategy] = []  # which an easy line never needs
        self._threads = min(threads, most_threads(problem, options))
        self.targets = Targets(incumbent, tasks, options, seed, memory // self._threads)
        self.threads_used = 1
        self._lock = threading.Lock()
        self._failure: BaseException | None = None

    def search(self, allowance: float = math.inf) -> None:
        """With an `allowance` of steps, on one thread."""
        incumbent = self._incumbent
        self.targets.raise_the_bound()
        if not incumbent.is_over() and type(incumbent) is Incumbent:  # a second objective starts from a line
            first = incumbent.lower  # which is often the optimum
            if len(incumbent.problem.times) > LARGE:  # then a good line comes before that gamble
                first *= _FIRST_AIM_WHEN_LARGE
            candidates.first_accepted(self._is_found_quickly, first, incumbent.denominator)
        if incumbent.is_over():
            return
        self._strategies = make_strategies(incumbent.problem, self._options)
        alone = _ALONE if self._threads > 1 and allowance == math.inf else allowance
        self._serve(until=lambda: self.targets.work > alone)
        if incumbent.is_over() or allowance < math.inf:
            return
        self.threads_used = self._threads
        helpers = [
            threading.Thread(target=copy_context().run, args=[self._help], name="malbp-native")
            for _ in range(self._threads - 1)
        ]
        for helper in helpers:
            helper.start()
        try:
            self._serve()
        finally:
            incumbent.end()
            for helper in helpers:
                helper.join()
        if self._failure:
            raise self._failure

    def _is_found_quickly(self, value: Fraction) -> bool:
        """The opening: a bisection with passes of width one, which need not be finer than they are good."""
        incumbent = self._incumbent
        if incumbent.is_over() or value >= incumbent.upper:
            return True
        if value > incumbent.lower and value * _FINEST_OPENING >= incumbent.upper:
            return True
        if self.targets.try_quickly(value, self._first_ends, FIRST_EFFORT).assignment:
            return True
        incumbent.ensure_a_line()
        return False

    def _help(self) -> None:
        try:
            self._serve()
        except BaseException as error:
            self._failure = error
            self._incumbent.end()

    def _serve(self, until: Callable[[], bool] = bool) -> None:
        while not self._incumbent.is_over() and not until():
            with self._lock:
                ready = [each for each in self._strategies if not each.busy and each.is_ready(self.targets)]
                strategy = min(ready, key=lambda each: each.work)
                strategy.busy = True
            strategy.step(self.targets)
            strategy.busy = False
