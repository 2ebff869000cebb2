"""Second objectives about the crews: little to learn, or few workers who change their station.

Both are sums over the stations, so a pass can keep the cheapest states. The passes widen until one has cut nothing, or
a bounded effort is spent.
"""

from __future__ import annotations

import numpy as np

from exact.native.bounds.target import Target
from exact.native.loads.candidates import SMALLEST_CREW, SUBSET_SUMS
from exact.native.passes.prices import make_order
from exact.native.passes.run import Beam, run_pass
from exact.native.state.incumbent import Incumbent
from exact.native.state.tasks import FRONT, tasks_of
from malbp.reasoning import numbering, splitting
from malbp.reasoning.problem import Line
from malbp.reasoning.staffing import place_the_rest

_STEPS = 3_000_000
_FIRST_WIDTH, _WIDER, _EFFORT, _LONGER = 16, 8, 200, 3
_MEMORY = 10**8


def least_to_learn(incumbent: Incumbent, best: Line) -> Line:
    problem = incumbent.problem
    cycle_time = problem.cycle_time or incumbent.upper
    line = splitting.with_small_crews(problem, best, cycle_time)
    cost = sum((crew - 1) * problem.to_learn[task] for crew, tasks in line for task in tasks)
    found = _cheapest(incumbent, None, cost)
    if found:
        return splitting.with_small_crews(problem, found, cycle_time)
    return line


def fewest_arrivals(incumbent: Incumbent, best: Line) -> Line:
    """With no more moves of tasks than the `best` has."""
    line = place_the_rest(best, incumbent.problem)
    found = numbering.number(incumbent.problem, line)
    assert found is not None
    cost = numbering.arrivals(incumbent.problem, [crew for crew, _ in line], found.numbers)
    return _cheapest(incumbent, found.moves, cost) or best


def _cheapest(incumbent: Incumbent, moves: int | None, cost: int) -> Line | None:
    """A line of the incumbent's value that costs less, if one is found."""
    if not cost:
        return None
    problem = incumbent.problem
    should_stop = incumbent.run.should_stop
    tasks = tasks_of(problem, False)
    target = Target(problem, incumbent.upper, tasks)
    target.max_moves = moves
    prices = np.zeros_like(tasks.times)
    pruning = SUBSET_SUMS
    if problem.to_learn:
        prices = np.array(problem.to_learn)[tasks.original]
        pruning |= SMALLEST_CREW  # a smaller crew has no more to learn
    order = make_order(tasks, tasks.times, None)
    best = None
    width = _FIRST_WIDTH
    effort = _EFFORT
    left = _STEPS
    while cost and left > 0 and not should_stop():
        beam = Beam(FRONT, width, effort, prices, order, left, cost=cost)
        outcome = run_pass(tasks, target, beam, pruning, _MEMORY, should_stop)
        if outcome.line:
            best = outcome.line
            cost = outcome.key
        if outcome.is_whole or outcome.out_of_room:
            break
        left -= outcome.work + width
        width *= _WIDER
        effort *= _LONGER
    return best
