"""The heaviest load that a crew can take, under any weights for the tasks.

Unlike bin packing, this sees precedence and the shop floor's rules. A station that has two tasks also has all that lie
between them. So a pair's span, the time of both and of those between, must fit the station, and the rules must admit
them all. A pattern is a load in which every pair does. Every station of every line is a pattern. On a U the tasks
between may be elsewhere, so there a span is only the time of the two.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from exact.native.bounds.packing import add_bundle
from exact.native.state.admission import Admission, admits, count_in, make_admission
from exact.native.state.bits import ONE, has, toggle, words_for
from exact.native.state.tasks import BACK, FRONT, Tasks
from malbp.kernels.arrays import RuleArrays
from malbp.kernels.callees import lowest
from malbp.kernels.jit import Ints, inlined, inner, kernel, zero_ints

NEVER = 2**62  # the span of tasks that can share no station

# Entries of a row of `Pricing.found`, which its tasks follow.
GAIN, SPAN, SIZE, MEMBERS = range(4)

_MOST_CELLS = 2048  # of a full crew's capacity, in the knapsack that bounds the search
_MOST_MEMBERS = 28  # of a pattern that is recorded
_STEPS_A_FIRST_TASK = 4000


class Pricing(NamedTuple):
    """What is needed to search the patterns at given capacities."""

    times: Ints
    spans: Ints  # [task, task]
    admission: Admission
    capacities: Ints
    grain: int
    table: Ints  # [task, grains]: the most weight within so many grains, of the tasks from this one on
    path: Ints
    found: Ints  # [task]: the best pattern in which it is the longest, if that gains anything
    held: Ints  # [crew]: no pattern is heavier


def make_spans(tasks: Tasks, rules: RuleArrays, longest: int) -> Ints:
    """A span above `longest` counts as NEVER."""
    count = len(tasks.times)
    spans = np.add.outer(tasks.times, tasks.times)
    beyond = zero_ints((2, count, words_for(count)))
    if not rules.is_u:
        widen(tasks, make_admission(rules, tasks.original), tasks.numbers, beyond, longest, spans)
    return spans


def make_pricing(tasks: Tasks, rules: RuleArrays, spans: Ints, capacities: list[int]) -> Pricing:
    count = len(tasks.times)
    grain = capacities[-1] // _MOST_CELLS + 1
    return Pricing(
        tasks.times,
        spans,
        make_admission(rules, tasks.original),
        np.array(capacities),
        grain,
        zero_ints((count + 1, capacities[-1] // grain + 1)),
        zero_ints(count),
        zero_ints((count, MEMBERS + _MOST_MEMBERS)),
        zero_ints(len(capacities)),
    )


@kernel
def widen(tasks: Tasks, admission: Admission, in_order: Ints, beyond: Ints, longest: int, spans: Ints) -> None:
    """Add the tasks between each two to their span. `beyond[side, i]` gets all tasks that wait for i from that end."""
    count, words = len(tasks.times), beyond.shape[2]
    for side in range(2):
        for step in range(count):
            task = in_order[count - 1 - step if side == FRONT else step]
            toggle(beyond[side, task], task)
            for arc in range(tasks.first[side, task], tasks.first[side, task + 1]):
                for word in range(words):
                    beyond[side, task, word] |= beyond[side, tasks.releases[side, arc], word]
    for first in range(count):
        for last in range(count):
            if first != last and has(beyond[FRONT, first], last):
                span = span_of(tasks.times, admission, beyond[FRONT, first], beyond[BACK, last], longest)
                spans[first, last], spans[last, first] = span, span


@inner
def span_of(times: Ints, admission: Admission, after: Ints, before: Ints, longest: int) -> int:
    for tag in range(len(admission.counts)):
        admission.counts[tag] = 0
    span = 0
    for word in range(len(after)):
        between = after[word] & before[word]
        while between:
            bit = lowest(between)
            between ^= ONE << bit
            span += times[64 * word + bit]
            if span > longest or (admission.rules.active and not admits(admission, 64 * word + bit, 1)):
                return NEVER
            if admission.rules.active:
                count_in(admission, 64 * word + bit, 1)
    return span


@kernel
def price(pricing: Pricing, weights: Ints, worth: int) -> int:
    """Fill in `held` and `found`, and return the work. A pattern gains what it weighs above `worth` for each worker."""
    times, table, count = pricing.times, pricing.table, len(weights)
    for task in range(count - 1, -1, -1):
        add_bundle(table[task + 1], table[task], min(times[task] // pricing.grain, table.shape[1]), weights[task])
        pricing.found[task, GAIN] = 0
    work = table.size // 16
    for crew in range(1, len(pricing.capacities)):
        pricing.held[crew] = crew * worth
        for first in range(count):
            if weights[first] and times[first] <= pricing.capacities[crew] and joins(pricing, first, crew, 0):
                work += search(pricing, weights, crew, first, crew * worth)
    return work


@inner
def search(pricing: Pricing, weights: Ints, crew: int, first: int, cost: int) -> int:
    """Depth first through the patterns whose longest task is `first`, for as long as the knapsack promises more."""
    times, table, path, grain = pricing.times, pricing.table, pricing.path, pricing.grain
    best, depth, task, room, weight, steps = cost, 0, first, pricing.capacities[crew], 0, 0
    while True:
        steps += 1
        if task < len(times) and weight + table[task, room // grain] > best and steps < _STEPS_A_FIRST_TASK:
            at_most = weight + weights[task] + table[task + 1, (room - times[task]) // grain]
            if weights[task] and at_most > best and joins(pricing, task, crew, depth):
                path[depth], depth, room, weight = task, depth + 1, room - times[task], weight + weights[task]
                if pricing.admission.rules.active:
                    count_in(pricing.admission, task, 1)
                if weight > best:
                    best = weight
                    record(pricing, depth, pricing.capacities[crew] - room, weight - cost)
                task = first_that_fits(times, task + 1, room)
                continue
        elif depth:
            depth -= 1
            task = path[depth]
            room, weight = room + times[task], weight - weights[task]
            if pricing.admission.rules.active:
                count_in(pricing.admission, task, -1)
        if depth == 0:
            break
        task += 1
    if steps >= _STEPS_A_FIRST_TASK:  # it was cut short, so only the knapsack's word holds
        best = max(best, weights[first] + table[first + 1, (room - times[first]) // grain])
    pricing.held[crew] = max(pricing.held[crew], best)
    return steps


@inlined
def joins(pricing: Pricing, task: int, crew: int, depth: int) -> bool:
    for member in range(depth):
        if pricing.spans[pricing.path[member], task] > pricing.capacities[crew]:
            return False
    return not pricing.admission.rules.active or admits(pricing.admission, task, crew)


@inlined
def first_that_fits(times: Ints, low: int, room: int) -> int:
    high = len(times)
    while low < high:
        if times[(low + high) // 2] > room:
            low = (low + high) // 2 + 1
        else:
            high = (low + high) // 2
    return low


@inlined
def record(pricing: Pricing, size: int, load: int, gain: int) -> None:
    row = pricing.found[pricing.path[0]]
    if gain > row[GAIN] and size <= _MOST_MEMBERS:
        row[GAIN], row[SPAN], row[SIZE] = gain, load, size
        for member in range(size):
            row[MEMBERS + member] = pricing.path[member]
            for other in range(member):
                row[SPAN] = max(row[SPAN], pricing.spans[pricing.path[member], pricing.path[other]])
