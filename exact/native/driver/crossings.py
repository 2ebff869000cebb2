"""The second objective on a U: few stations that work on both legs.

A straight line has none, so one that is as good is sought first. Then passes look for a line with one such station
fewer. They widen until one has cut nothing, or a bounded effort is spent.
"""

from __future__ import annotations

from exact.native.driver.search import close_the_gap
from exact.native.driver.strategies import FIRST_EFFORT
from exact.native.driver.targets import PASS_COST, Targets
from exact.native.loads.candidates import SPLITTING
from exact.native.passes.prices import make_order
from exact.native.passes.run import Beam, run_pass
from exact.native.state.incumbent import AsGoodButStraight
from exact.native.state.tasks import BOTH
from malbp import Run
from malbp.reasoning import legs
from malbp.reasoning.problem import Line

_STEPS, _SHARE_OF_THE_SEARCH = 3_000_000, 1 / 4  # for each of the two
_FIRST_WIDTH, _WIDER, _LONGER = 4, 2, 1.5
_CHEAPEST, _DEAREST = 0.002, 0.5  # the price of such a station, in workers; each pass draws one from this range


def fewest_crossings(targets: Targets, best: Line, run: Run) -> Line:
    """A line that is as good as the `best`, which is optimal."""
    steps = run.options.smoothing * (_STEPS + _SHARE_OF_THE_SEARCH * targets.work)
    if not steps or run.should_stop():
        return best
    straight = AsGoodButStraight(targets.incumbent)
    close_the_gap(straight, targets.budget, steps)
    return straight.line or _with_fewer(targets, best, steps, run)


def _with_fewer(targets: Targets, best: Line, left: float, run: Run) -> Line:
    problem = targets.incumbent.problem
    tasks = targets.tasks
    rng = targets.rng
    target = targets.at(targets.incumbent.upper)
    width = _FIRST_WIDTH
    effort = float(FIRST_EFFORT)
    pruning = targets.pruning & ~SPLITTING  # both parts of a station could be on both legs
    while left > 0 and not run.should_stop() and (crossings := legs.crossings(problem, best)):
        prices = targets.prices(target, BOTH, rng)
        price = _CHEAPEST * (_DEAREST / _CHEAPEST) ** rng.random()
        order = make_order(tasks, prices, rng)
        beam = Beam(BOTH, width, int(effort), prices, order, left, max_crossings=crossings - 1, crossing_price=price)
        outcome = run_pass(tasks, target, beam, pruning, targets.budget, run.should_stop)
        left -= outcome.work + PASS_COST
        if outcome.line:
            best = outcome.line
        elif outcome.refuted or outcome.out_of_room:
            break
        else:
            width *= _WIDER
            effort *= _LONGER
    return best
