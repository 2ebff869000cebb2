"""Bounds on what the remaining workers can carry, at one cycle time.

A weighting gives each task a weight, and knows the most that a station of each crew can hold. A knapsack
over the crews then gives the most that r workers can carry. A state whose unfinished tasks weigh more than
that has no completion. Row 0 weighs tasks by their time, and any models' times follow. The others catch long tasks
that pack badly.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from malbp.kernels.jit import Floats, Ints, inner, kernel, unset_ints

# Weightings that fill less than this share of the workers' limit at the root are not worth their cost.
_LEAST_FILL = 0.8
_ROWS = 4
MOST_STEPS = 2_000_000  # of a knapsack over workers and crews


class Weighting(NamedTuple):
    weights: Ints  # [task]
    held: Ints  # [crew]


class Limits(NamedTuple):
    capacities: Ints  # [crew]
    weights: Ints  # [row, task]
    held: Ints  # [row, crew]
    carried: Ints  # [row, workers]
    models: int  # the rows after row 0 that are times too, and that no station may hold more of


def make_limits(
    times: Ints, capacities: list[int], workers: int, packing: bool, extra: Sequence[Weighting] = ()
) -> tuple[Limits, int]:
    """The limits for up to `workers`, and the first row that already fails at the root, or -1.

    `times` has a row for each row of times. The `extra` weightings get the rows after those.
    """
    rows = _ROWS if packing else 1
    given = len(times) + len(extra)
    size = given + rows - 1
    weights = unset_ints((size, times.shape[1]))
    held = unset_ints((size, len(capacities)))
    weights[: len(times)] = times
    held[: len(times)] = capacities
    if len(times) > 1:  # a row's loads may be multiples of more than the unit
        held[: len(times)] -= held[: len(times)] % np.maximum(np.gcd.reduce(times, axis=1, keepdims=True), 1)
    for row, weighting in enumerate(extra, len(times)):
        weights[row], held[row] = weighting
    carried = unset_ints((size, workers + 1))
    used, failing = weigh(weights, held, carried, given, np.zeros(size))
    return Limits(held[0], weights[:used], held[:used], carried[:used], len(times) - 1), failing


@kernel
def weigh(weights: Ints, held: Ints, carried: Ints, given: int, fills: Floats) -> tuple[int, int]:
    """Fill the rows after the `given` ones. Returns the rows in use, and the first that fails, or -1."""
    used = choose_weightings(weights, held, carried.shape[1] - 1, given, fills) if len(weights) > given else given
    failing = -1
    for row in range(used):
        total = 0
        for task in range(weights.shape[1]):
            total += weights[row, task]
        carried[row, 0] = 0
        exactly = min(carried.shape[1], max(MOST_STEPS // held.shape[1], held.shape[1]))
        for workers in range(1, exactly):
            most = 0
            for crew in range(1, min(workers + 1, held.shape[1])):
                most = max(most, carried[row, workers - crew] + held[row, crew])
            carried[row, workers] = min(most, total)
        if exactly < carried.shape[1]:
            extend(held[row], carried[row], exactly, total)
        if failing < 0 and carried[row, carried.shape[1] - 1] < total:
            failing = row
    return used, failing


@inner
def extend(held: Ints, carried: Ints, first: int, total: int) -> None:
    """From `first` workers on, settle for a bound: no mix of crews carries more a worker than the best crew."""
    best = 1
    for crew in range(2, len(held)):
        if min(held[crew], total) * best > min(held[best], total) * crew:
            best = crew
    each, over = divmod(min(held[best], total), best)
    for workers in range(first, len(carried)):
        full = carried[workers - 1] == total
        carried[workers] = total if full else min(total, workers * each + workers * over // best)


@inner
def choose_weightings(weights: Ints, held: Ints, workers: int, given: int, fills: Floats) -> int:
    """Keep the tightest of two families, as in malbp.bounds: counts of long tasks, and rounded sizes."""
    times, capacities = weights[0], held[0]
    count, most = len(times), len(capacities) - 1
    used = given
    for choice in range(count + 6 * min(most, 4)):
        longest, size = choice + 1, 0
        if choice >= count:
            size = capacities[most - (choice - count) // 6] // (2 + (choice - count) % 6) + 1
        elif times[choice] * 16 <= capacities[1] or (longest < count and times[longest] == times[choice]):
            continue
        total = longest
        if size:
            total = 0
            for task in range(count):
                total += times[task] // size
        rate = 0.0
        for crew in range(1, most + 1):
            rate = max(rate, holds(times, capacities[crew], longest, size) / crew)
        fill = total / (rate * workers) if rate else 0.0
        row = used
        if used == len(weights):
            row = given
            for other in range(given, used):
                row = other if fills[other] < fills[row] else row
        if fill <= max(_LEAST_FILL, fills[row]):
            continue
        fills[row], used = fill, max(used, row + 1)
        for task in range(count):
            weights[row, task] = times[task] // size if size else int(task < longest)
        for crew in range(most + 1):
            held[row, crew] = holds(times, capacities[crew], longest, size)
    return used


@inner
def holds(times: Ints, capacity: int, longest: int, size: int) -> int:
    """How many pieces of `size` fit a capacity; with no size, how many of the `longest` tasks do."""
    if size:
        return capacity // size
    fitted, load = 0, 0
    while fitted < longest and load + times[longest - 1 - fitted] <= capacity:
        load += times[longest - 1 - fitted]
        fitted += 1
    return fitted
