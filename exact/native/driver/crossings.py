"""The second objective on a U: few stations that work on both legs.

Passes look for an equally good line with one such station fewer. They widen until one has cut nothing, or a bounded
effort is spent.
"""

from __future__ import annotations

from collections.abc import Callable

from exact.native.driver.strategies import FIRST_EFFORT
from exact.native.driver.targets import PASS_COST, Targets
from exact.native.loads.candidates import SPLITTING
from exact.native.passes.prices import make_order
from exact.native.passes.run import Beam, run_pass
from exact.native.state.tasks import BOTH
from malbp.kernels.assignments import Assignment, to_line
from malbp.reasoning import legs

_STEPS, _SHARE_OF_THE_SEARCH = 3_000_000, 1 / 4
_FIRST_WIDTH, _WIDER, _LONGER = 4, 2, 1.5
_PRICES = (0.002, 0.5)  # of such a station, in workers; each pass draws one from this range


def fewest_crossings(
    targets: Targets, best: Assignment, multiple: float, should_stop: Callable[[], bool]
) -> Assignment:
    """A line of the incumbent's value, after this `multiple` of the usual effort."""
    problem, tasks, rng = targets.incumbent.problem, targets.tasks, targets.rng
    target = targets.at(targets.incumbent.upper)
    pruning = targets.pruning & ~SPLITTING  # both parts of a station could be on both legs
    width, effort, left = _FIRST_WIDTH, float(FIRST_EFFORT), multiple * (_STEPS + _SHARE_OF_THE_SEARCH * targets.work)
    while (crossings := legs.crossings(problem, to_line(best))) and left > 0 and not should_stop():
        prices, price = targets.prices(target, BOTH, rng), _PRICES[0] * (_PRICES[1] / _PRICES[0]) ** rng.random()
        order = make_order(tasks, prices, rng)
        beam = Beam(BOTH, width, int(effort), prices, order, left, max_crossings=crossings - 1, crossing_price=price)
        outcome = run_pass(tasks, target, beam, pruning, targets.budget, should_stop)
        left -= outcome.work + PASS_COST
        if outcome.assignment:
            best = outcome.assignment
        elif outcome.refuted or outcome.out_of_room:
            break
        else:
            width, effort = width * _WIDER, effort * _LONGER
    return best
