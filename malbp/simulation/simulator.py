"""Estimate a line's long-run cycle time, from two runs that start apart and double in length until they agree."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from malbp.reasoning.problem import Line
from malbp.simulation.batches import BATCHES, Batches, Snapshot, to_shares
from malbp.simulation.flow import BLOCKED, Flow, advance, last_left, make_flow
from malbp.simulation.sampling import draw_all, make_times
from malbp.simulation.starting import possible_bottlenecks
from malbp.simulation.variation import Estimate, Variation

_FIRST_BATCH = 4  # pieces
_LEAST_PIECES, _LEAST_DRAWS = 20_000, 2_000_000
_FIXED_PIECES = 5_000
_WANTED_SHARE_ERROR = 0.5  # of the error with which a share is still reported
_DRAWS_A_CALL, _MOST_CELLS = 2_000_000, 2_000_000  # a call takes some 50 ms
NO_SAMPLE = np.zeros((0, 0))


def estimate(
    variation: Variation,
    line: Line,
    paces: Sequence[float],
    buffer: int,
    seed: Sequence[int],
    precision: float,
    draws_for_shares: float,
    goes_on: Callable[[float], bool],
    own_tasks: Sequence[Sequence[int]] = (),
) -> Estimate | None:
    """Run until the interval is no wider than `precision` of the cycle time. `paces` are the stations' mean ones.

    It goes on until the shares are known too, but not beyond `draws_for_shares` task times. `goes_on` is told about how
    much is done, and may end it after the first few hundred pieces. It gives None if the line has not filled by then.
    Where workers differ, `own_tasks` has those of each, along the line. The `line` then has each crew's slowest.
    """
    crews = [crew for crew, _ in line]
    rng = np.random.default_rng(seed)
    times = make_times(variation, own_tasks or [tasks for _, tasks in line])
    tasks = sum(len(tasks) for _, tasks in line)
    rounds = max(1, min(_DRAWS_A_CALL // tasks, _MOST_CELLS // len(crews)))
    first, last = possible_bottlenecks(variation, line, paces, buffer)
    flows = [
        make_flow(crews, paces, first, buffer, rounds, named=bool(own_tasks)),
        make_flow(crews, paces, last, buffer, rounds, in_step=True, named=bool(own_tasks)),
    ]
    runs = [[_snapshot(flow)] for flow in flows]
    size = _FIRST_BATCH
    needed = least = max(_LEAST_PIECES, _LEAST_DRAWS // tasks)
    pieces = 0
    while True:
        for done in range(0, size, rounds):
            if len(runs[0]) > BATCHES and not goes_on(pieces / max(needed, 2 * BATCHES * size * len(runs))):
                found = Batches(runs, size, max(paces))
                precise = pieces >= least and _too_wide(found, precision) <= 1
                return found.to_estimate(precise) if found.has_filled else None
            for flow in flows:
                advance(flow, min(rounds, size - done), times, rng, NO_SAMPLE)
                pieces += min(rounds, size - done)
        for flow, snapshots in zip(flows, runs, strict=True):
            snapshots.append(_snapshot(flow))
        if len(runs[0]) > 2 * BATCHES:
            runs = [snapshots[::2] for snapshots in runs]
            size = 2 * size
            found = Batches(runs, size, max(paces))
            for_interval = pieces * _too_wide(found, precision) ** 2
            for_shares = pieces * (found.share_errors.max() / _WANTED_SHARE_ERROR) ** 2
            last_doubling = draws_for_shares / tasks / 2
            wanted = max(least, for_interval, min(for_shares, last_doubling))
            if pieces >= wanted:
                return found.to_estimate(precise=True)
            needed = pieces * 2 ** math.ceil(math.log2(wanted / pieces))


def blocked_with_fixed_times(
    crews: Sequence[int], paces: Sequence[float], buffer: int, goes_on: Callable[[], bool]
) -> list[float] | None:
    """The share of its time for which each station is blocked, in a line that starts empty. None if it is cut short.

    It holds from the slowest station on. Crews there may pass on their pieces in bunches, and so block each other.
    A crew's workers must be equally fast. Otherwise small buffers slow the line, which only `estimate` measures.
    """
    stations = len(crews)
    rng = np.random.default_rng(0)
    loads = [crew * pace for crew, pace in zip(crews, paces, strict=True)]
    zeros = [0.0] * stations
    # A flow starts with pieces in its crews' hands. Those are made of a second model, which takes no time.
    variation = Variation([1.0, 0.0], [loads, zeros], [zeros, zeros], [[]] * stations, False)
    times = make_times(variation, [[station] for station in range(stations)])
    rounds = max(1, min(_FIXED_PIECES, _MOST_CELLS // stations))
    flow = make_flow(crews, zeros, 0, buffer, rounds)
    flow.pieces[:] += 1
    for pieces in (sum(crews) + _FIXED_PIECES, _FIXED_PIECES):  # the warm-up, and the measurement
        flow.totals[:] = 0
        for _ in range(math.ceil(pieces / rounds)):
            if flow.at[0] * stations > _MOST_CELLS and not goes_on():
                return None
            advance(flow, rounds, times, rng, NO_SAMPLE)
    blocked: list[float] = to_shares(flow.totals)[BLOCKED].tolist()
    return blocked


def _snapshot(flow: Flow) -> Snapshot:
    return Snapshot(flow.totals.copy(), last_left(flow).copy())


def _too_wide(found: Batches, precision: float) -> float:
    """By what factor the interval is. Its end at the slowest pace does not count: that would favour low estimates."""
    return (found.spread + 2 * found.error) / (precision * found.cycle_time)


def rehearse() -> None:
    times = make_times(Variation([1.0], [[1.0]], [[1.0]], [[]], False), [[0]])
    advance(make_flow([1], [1.0], 0, 0, 1), 1, times, np.random.default_rng(0), NO_SAMPLE)
    draw_all(times, np.random.default_rng(0), np.zeros((1, 1)))
