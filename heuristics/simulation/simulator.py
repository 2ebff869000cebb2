"""Estimate a line's long-run cycle time, with an interval, from one long run that is cut into batches."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from heuristics.jit import Floats, announcing
from heuristics.simulation.drawing import draw_all, make_times
from heuristics.simulation.flow import BLOCKED, BUSY, CRITICAL, STARVED, advance, make_flow
from malbp.reasoning.problem import Line
from malbp.reasoning.variation import Estimate, Variation

# The run has 100 batches, of which the first 20 are the warm-up. When it goes on, it doubles, and so do they.
_BATCHES, _WARM_UP = 100, 20
_STUDENT = {80: 1.990, 10: 2.262}  # the 97.5% point for so many batches
_FIRST_BATCH = 2
# Batches must be long against the line's memory, which grows with the pieces that it holds.
_LEAST_PIECES, _LEAST_TURNOVERS, _LEAST_DRAWS = 20_000, 60, 2_000_000
_DRAWS_A_CALL, _MOST_CELLS = 2_000_000, 2_000_000  # a call takes some 50 ms
NO_SAMPLE = np.zeros((0, 0))


def estimate(
    variation: Variation,
    line: Line,
    buffer: int,
    seed: Sequence[int],
    precision: float,
    goes_on: Callable[[float], bool],
) -> Estimate:
    """Run until the interval is within `precision`, or `goes_on` says no. That is told about how much is done.

    The line's tasks are the network's. The first few hundred pieces always run.
    """
    crews, rng = [crew for crew, _ in line], np.random.default_rng(seed)
    times = make_times(variation, [tasks for _, tasks in line])
    most = max(1, min(_DRAWS_A_CALL // int(times.first[-1]), _MOST_CELLS // len(crews)))
    flow = make_flow(crews, buffer, most)
    held = sum(crews) + buffer * (len(crews) - 1)
    needed = least = max(_LEAST_PIECES, _LEAST_TURNOVERS * held, _LEAST_DRAWS // int(times.first[-1]))
    # At the start and after each batch: the totals, and when a piece last left, as a mean over the stations.
    marks, size = [(flow.totals.copy(), 0.0)], _FIRST_BATCH
    while True:
        for done in range(0, size, most):
            if len(marks) > _BATCHES and not goes_on(int(flow.at[0]) / max(needed, 2 * _BATCHES * size)):
                return _to_estimate(marks, size, False)
            advance(flow, min(most, size - done), times, rng, NO_SAMPLE)
        marks.append((flow.totals.copy(), float(flow.left[buffer].mean())))
        if len(marks) > 2 * _BATCHES:
            marks, size = marks[::2], 2 * size
            found, pieces = _to_estimate(marks, size, True), _BATCHES * size
            wanted = pieces * (found.error / (precision * found.cycle_time)) ** 2 if found.cycle_time else 0
            if pieces >= max(least, wanted):
                return found
            needed = pieces * 2 ** math.ceil(math.log2(max(least, wanted) / pieces))


def _to_estimate(marks: list[tuple[Floats, float]], size: int, precise: bool) -> Estimate:
    """The interval is the wider of that from the batches and that from ten groups of them.

    The first is too narrow where batches are short against the line's memory. The second is rough, and a run would tend
    to end when it is narrow by chance.
    """
    kept = marks[-(_BATCHES - _WARM_UP) - 1 :]
    paces, totals = np.diff([clock for _, clock in kept]) / size, kept[-1][0] - kept[0][0]
    whole = totals[[BUSY, BLOCKED, STARVED]].sum(axis=0)
    totals[STARVED, whole == 0] = whole[whole == 0] = 1
    busy, blocked, starved = np.maximum(totals[[BUSY, BLOCKED, STARVED]] / whole, 0).tolist()
    return Estimate(
        float(paces.mean()),
        max(float(t * paces.reshape(n, -1).mean(axis=1).std(ddof=1)) / math.sqrt(n) for n, t in _STUDENT.items()),
        size * len(paces),
        precise,
        busy,
        blocked,
        starved,
        (totals[CRITICAL] / (totals[CRITICAL].sum() or 1)).tolist(),
    )


@cache
def warm_up() -> None:
    times = make_times(Variation([1.0], [[1.0]], [[1.0]], [[]], False), [[0]])
    with announcing("the simulator"):
        advance(make_flow([1], 0, 1), 1, times, np.random.default_rng(0), NO_SAMPLE)
        draw_all(times, np.random.default_rng(0), np.zeros((1, 1)))
