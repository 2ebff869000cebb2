"""The best weighting for bin packing with crews: the dual of Gilmore and Gomory's linear programme.

The programme covers the tasks with station patterns at the least workers, ignoring precedence and all
rules but max_workers, and is solved
by column generation. No proof rests on its floating point: the duals are cut down to whole weights, and an
exact knapsack then finds the most that each crew can hold. Any weights at all are valid with those limits.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from malbp.kernels.jit import Floats, Ints, inner, interpreted_as, kernel, zero_ints

ONE_WORKER = 2**20  # the weight that a dual value of 1 gets
TIGHTER = 0.01  # workers by which a programme must pass the total work, for its weights to be worth more
_MOST_CELLS = 4096  # of a full crew's capacity
MOST_SIZES = 160
_TINY = 1e-9


class Programme(NamedTuple):
    """Tasks are grouped by their largest crew and their size, both falling.

    The knapsack takes a group in bundles of 1, 2, 4... tasks, so the bundles that a crew may take come first.
    """

    sizes: Ints  # [group]
    counts: Ints
    max_crews: Ints
    capacities: Ints  # [crew]
    bundles: Ints  # [bundle]: its group and its number of tasks
    allowed: Ints  # [crew]: how many bundles it may take
    table: Ints  # [bundle, load]: the most weight within that load, from the earlier bundles
    inverse: Floats  # of the basis
    values: Floats  # of the basic columns
    duals: Floats
    column: Floats
    direction: Floats
    weights: Ints  # [0]: the best weights so far; [1]: the current ones
    held: Ints  # [0, crew]: under the best weights; [1, crew]: under the current ones
    bound: Floats  # one entry: the workers that the best weights prove necessary


def grain_for(times: Ints, capacities: list[int]) -> int:
    """Times and capacities are measured in whole grains. Rounding both down keeps every load feasible."""
    grain = capacities[-1] // _MOST_CELLS + 1
    while len(times) > MOST_SIZES and len(np.unique(times // grain)) > MOST_SIZES:
        grain += 1 + grain // 4
    return grain


def make_programme(times: Ints, max_crews: Ints, capacities: list[int]) -> tuple[Programme, Ints]:
    """The programme for these tasks, and each task's group, which is -1 if it counts nothing."""
    grain = grain_for(times, capacities)
    rooms = np.array(capacities) // grain
    base = _MOST_CELLS + 1
    keys = np.where(times >= grain, max_crews * base + times // grain, 0)
    negated, groups, counts = np.unique(-keys, return_inverse=True, return_counts=True)
    limits, sizes = np.divmod(-negated[negated < 0], base)
    count = len(sizes)
    fitting = np.minimum(counts[:count], rooms[limits] // sizes)
    bundles = np.array(
        [
            (group, min(1 << power, most + 1 - (1 << power)))
            for group, most in enumerate(fitting.tolist())
            for power in range(most.bit_length())
        ],
        np.int64,
    ).reshape(-1, 2)
    # The first basis has a pattern for each group alone, with its largest crew.
    programme = Programme(
        sizes,
        counts[:count].copy(),
        limits,
        rooms,
        bundles,
        np.searchsorted(-limits[bundles[:, 0]], -np.arange(len(rooms)), side="right"),
        zero_ints((len(bundles) + 1, rooms[-1] + 1)),
        np.diag(1 / fitting),
        counts[:count] / fitting,
        limits / fitting,
        np.zeros(count),
        np.zeros(count),
        zero_ints((2, count + 1)),
        zero_ints((2, len(rooms))),
        np.zeros(1),
    )
    return programme, np.where(groups < count, groups, -1)


def in_order(programme: Programme) -> Ints:
    """The best weights, lowered until they never rise as sizes fall among tasks of the same largest crew."""
    weights: Ints = programme.weights[0].copy()
    for limit in set(programme.max_crews.tolist()):
        alike = np.flatnonzero(programme.max_crews == limit)
        weights[alike] = np.minimum.accumulate(weights[alike])
    return weights


@kernel
def improve(programme: Programme, pivots: int) -> bool:
    """Make up to so many pivots. Returns whether the programme is solved, or can be taken no further."""
    duals, column, groups = programme.duals, programme.column, len(programme.sizes)
    for _ in range(pivots):
        # A smaller task can take a like one's place for free. These columns keep the duals in order.
        worst, reduced_cost, exchange = 0, 0.0, False
        for group in range(groups):
            column[group] = 0.0
            has_next = group + 1 < groups and programme.max_crews[group + 1] == programme.max_crews[group]
            drop = duals[group] - (duals[group + 1] if has_next else 0.0)
            if drop < reduced_cost:
                worst, reduced_cost, exchange = group, drop, has_next
        if reduced_cost < -_TINY:
            column[worst] = -1.0
            if exchange:
                column[worst + 1] = 1.0
        else:
            reduced_cost = price(programme)
        if reduced_cost >= -_TINY or not pivot(programme, reduced_cost):
            return True
    return False


@inner
def price(programme: Programme) -> float:
    """Put the most promising pattern in `column`, and return its reduced cost. Keeps the best weights."""
    table, weights, capacities = programme.table, programme.weights[1], programme.capacities
    total = 0
    for group in range(len(programme.sizes)):
        weights[group] = int(max(0.0, min(programme.duals[group], float(len(capacities)))) * ONE_WORKER)
        total += weights[group] * programme.counts[group]
    for bundle in range(len(programme.bundles)):
        group, tasks = programme.bundles[bundle, 0], programme.bundles[bundle, 1]
        add_bundle(table[bundle], table[bundle + 1], tasks * programme.sizes[group], tasks * weights[group])

    held, best = programme.held[1], 1
    for crew in range(1, len(capacities)):
        held[crew] = table[programme.allowed[crew], capacities[crew]]
        if held[crew] * best > held[best] * crew:
            best = crew
    if total * best > programme.bound[0] * held[best]:
        programme.bound[0] = total * best / held[best]
        for group in range(len(programme.sizes)):
            programme.weights[0, group] = weights[group]
        for crew in range(len(capacities)):
            programme.held[0, crew] = held[crew]

    load, reduced_cost = capacities[best], float(best)
    for bundle in range(programme.allowed[best] - 1, -1, -1):
        if table[bundle + 1, load] > table[bundle, load]:
            group, tasks = programme.bundles[bundle, 0], programme.bundles[bundle, 1]
            programme.column[group] += tasks
            reduced_cost -= tasks * programme.duals[group]
            load -= tasks * programme.sizes[group]
    return reduced_cost


def _add_bundle_at_once(without: Ints, with_: Ints, size: int, weight: int) -> None:
    with_[:size] = without[:size]
    np.maximum(without[size:], without[: len(without) - size] + weight, out=with_[size:])


@interpreted_as(_add_bundle_at_once)
def add_bundle(without: Ints, with_: Ints, size: int, weight: int) -> None:
    for load in range(size):
        with_[load] = without[load]
    target, same = with_[size:], without[size:]
    for load in range(len(target)):
        target[load] = max(same[load], without[load] + weight)


@inner
def pivot(programme: Programme, reduced_cost: float) -> bool:
    """One step of the revised simplex method, in which `column` enters the basis. False if none can leave."""
    inverse, values, direction = programme.inverse, programme.values, programme.direction
    groups = len(values)
    for row in range(groups):
        direction[row] = 0.0
    for group in range(groups):
        if programme.column[group]:
            for row in range(groups):
                direction[row] += inverse[row, group] * programme.column[group]
    leaving, step = -1, np.inf
    for row in range(groups):
        if direction[row] > 1e-7 and (values[row] + _TINY) / direction[row] < step:
            leaving, step = row, (values[row] + _TINY) / direction[row]
    if leaving < 0:
        return False
    pivot_row = inverse[leaving]
    for group in range(groups):
        pivot_row[group] /= direction[leaving]
        programme.duals[group] += reduced_cost * pivot_row[group]
    for row in range(groups):
        factor, target = direction[row], inverse[row]
        if row != leaving and factor:
            values[row] = max(0.0, values[row] - step * factor)
            for group in range(groups):
                target[group] -= factor * pivot_row[group]
    values[leaving] = step
    return True
