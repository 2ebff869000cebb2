"""The second objective: a more even line at the cycle time found, with a small, bounded effort.

Local moves (heuristics/smoothing.py) do the fine work, but a tight line allows few of them. So the layered
search runs again, over all loads and not just maximal ones, and keeps the states that are most even so far.
"""

from __future__ import annotations

import math
from dataclasses import replace

from exact.native.bounds.target import Target
from exact.native.loads.candidates import SUBSET_SUMS
from exact.native.passes.even_keys import make_spread
from exact.native.passes.prices import make_order
from exact.native.passes.run import Beam, run_pass
from exact.native.state.tasks import BOTH, Tasks
from heuristics.smoothing import Smoother
from malbp import Problem
from malbp.kernels.jit import unset_ints
from malbp.reasoning import legs
from malbp.reasoning.problem import Line

# The effort, in steps of the search. There is more for a line that is uneven, by the square of its utilizations'
# standard deviation up to _VERY_UNEVEN, and a share of the steps that the line took to find.
_STEPS, _STEPS_WHEN_UNEVEN, _MOST_STEPS = 1_500, 300_000, 2_000_000
_VERY_UNEVEN, _SHARE_OF_THE_SEARCH = 0.025, 1 / 8
# The local moves after a pass, in their usual efforts: for each of its steps, times that deviation; and at most.
_LOCAL_MOVES, _MOST_LOCAL = 1 / 300, 22
_PATIENCE, _LEAST_GAIN = 4, 0.004  # passes in a row that take less than this share off the variance

_EFFORT, _WIDER = 90, 6
_FIRST_STEPS = 650  # a pass with fewer would cost less than its set-up
# In deviations. The passes aim above and below the mean in turn, as other crews have another mean. Under rules the
# local moves keep the crews as they are, so the passes try more aims.
_ASIDES, _ASIDES_UNDER_RULES = (-0.15, 0.15) * 3, (-0.15, 0.15, 0.0, -0.4, 0.4, 0.0)
_MEMORY = 10**7


def most_even(problem: Problem, tasks: Tasks, line: Line, seed: int, multiple: float, searched: int = 0) -> Line:
    """A line that is no slower, with all workers placed, after this `multiple` of the usual effort.

    The passes widen while the effort lasts, and while they gain. The line took `searched` steps to find. On a U, no
    more stations come to work on both legs.
    """
    smoother = Smoother(problem, line, seed)
    cycle_time = float(smoother.cycle_time)
    mean, variance = smoother.improve(multiple)
    steps_a_state = smoother.workers * problem.max_per_station * len(problem.times)
    width = max(1, _FIRST_STEPS // steps_a_state)
    spent = 0
    expected = width * steps_a_state
    in_vain = 0
    target = None
    keeps_crews = problem.has_rules or problem.is_u  # as the local moves then do
    for turn, aside in enumerate(_ASIDES_UNDER_RULES if keeps_crews else _ASIDES, 1):
        deviation = math.sqrt(variance) / (cycle_time or 1)
        steps = _STEPS + _STEPS_WHEN_UNEVEN * min(1, deviation / _VERY_UNEVEN) ** 2 + _SHARE_OF_THE_SEARCH * searched
        if deviation < 1e-10 or spent + expected > multiple * min(steps, _MOST_STEPS):
            break
        if target is None:
            tasks = tasks._replace(dominators=unset_ints((2, len(tasks.times), 0)))
            order = make_order(tasks, tasks.times, None)
            if smoother.workers != problem.workers:
                problem = replace(problem, workers=smoother.workers, cycle_time=None)
            target = Target(problem, smoother.cycle_time, tasks)
        aim = mean + aside * math.sqrt(variance)
        spread = make_spread(aim, variance, problem.max_per_station)
        crossings = legs.crossings(problem, smoother.line()) if problem.is_u else None
        beam = Beam(BOTH, width, _EFFORT, tasks.times, order, spread=spread, max_crossings=crossings)
        outcome = run_pass(tasks, target, beam, SUBSET_SUMS, _MEMORY, bool)
        if outcome.refuted and turn > 2 and not keeps_crews:  # both aims have had a pass of some width
            break
        local = min(_LOCAL_MOVES * outcome.work * deviation, _MOST_LOCAL * multiple)
        before = variance
        if outcome.line:
            smoother.start_from(outcome.line)
        if outcome.line or local >= 1:
            mean, variance = smoother.improve(max(local, 0.5))
        in_vain = 0 if variance < before * (1 - _LEAST_GAIN) else in_vain + 1
        if in_vain >= _PATIENCE * multiple:
            break
        spent += outcome.work
        wider = 1 if outcome.is_whole and keeps_crews else _WIDER
        expected = outcome.work * wider
        width *= wider
    return smoother.line()
