"""Close the gap on a line of equal workers: the weightings, a quick opening, and then the strategies."""

from __future__ import annotations

from fractions import Fraction

from msgspec import structs

from exact.native.bounds import covering
from exact.native.driver.scheduler import Scheduler
from exact.native.driver.strategies import FIRST_EFFORT, ends_for, make_strategies, most_threads
from exact.native.driver.targets import Targets
from exact.native.options import valid_for
from exact.native.state.incumbent import Incumbent
from exact.native.state.tasks import tasks_of
from malbp.reasoning import candidates

_LARGE = 2000  # tasks from which even the narrowest pass takes a while
_ALONE = 150_000  # steps before other threads are worth starting
_FIRST_AIM_WHEN_LARGE = Fraction(201, 200)  # of the bound
_FINEST_OPENING = 1.0005  # the ratio of two values that the opening still tells apart
_MEMORY_FOR_COVERING = 200 * 10**6


def close_the_gap(incumbent: Incumbent, memory: int, allowance: float | None = None) -> Targets:
    """With an `allowance` of steps, it keeps to one thread."""
    problem = incumbent.problem
    run = incumbent.run
    options = valid_for(problem, run.options)
    tasks = tasks_of(problem, options.dominance)
    capacities = problem.capacities(problem.cycle_time or incumbent.lower)
    if memory < _MEMORY_FOR_COVERING or not covering.is_worthwhile(tasks.times, capacities):
        options = structs.replace(options, patterns=False)
    threads = 1 if allowance else min(run.threads, most_threads(problem, options))
    targets = Targets(incumbent, tasks, options, memory // threads)
    targets.raise_the_bound()
    if incumbent.is_first_objective and not incumbent.is_over():
        _open(targets, ends_for(problem, options)[0])
    if not incumbent.is_over():
        scheduler = Scheduler(incumbent, make_strategies(targets, options))
        if allowance:
            scheduler.take_turns(until=lambda: targets.work > allowance)
        else:
            scheduler.finish(threads, lambda: targets.work > _ALONE)
    return targets


def _open(targets: Targets, ends: int) -> None:
    """A bisection with passes of width one, which need not be finer than they are good."""
    incumbent = targets.incumbent

    def is_found(value: Fraction) -> bool:
        if incumbent.is_over() or value >= incumbent.upper:
            return True
        if value > incumbent.lower and value * _FINEST_OPENING >= incumbent.upper:
            return True
        if targets.try_quickly(value, ends, FIRST_EFFORT).line:
            return True
        incumbent.ensure_a_line()
        return False

    first = incumbent.lower  # which is often the optimum
    if len(incumbent.problem.times) > _LARGE:  # then a good line comes before that gamble
        first *= _FIRST_AIM_WHEN_LARGE
    candidates.first_accepted(is_found, first, incumbent.denominator)
