"""The state that is being expanded. Moving to the next one touches only the tasks in which they differ."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from exact.native.state.bits import ONE, has, toggle, words_for
from exact.native.state.tasks import BACK, FRONT, Tasks
from malbp.kernels.callees import lowest
from malbp.kernels.jit import Ints, inlined, inner, unset_ints, unsigned, zero_ints


class Frontier(NamedTuple):
    state: Ints  # as it is stored: `done`, and then any counters
    done: Ints  # the set of tasks that have a station, at either end
    waiting: Ints  # [side, task]: how many unfinished tasks must come first from that end
    free: Ints  # [side, word]: the set of tasks that wait for none, finished or not
    weights: Ints  # [row, task]
    remaining: Ints  # [row]: the weight of the unfinished tasks


def make_frontier(weights: Ints, counters: int) -> Frontier:
    rows, tasks = weights.shape
    words = words_for(tasks)
    state = zero_ints(words + counters)
    waiting = unset_ints((2, tasks))
    free = zero_ints((2, words))
    return Frontier(state, state[:words], waiting, free, weights, zero_ints(rows))


@inner
def begin(tasks: Tasks, frontier: Frontier) -> None:
    """Set a new frontier to the state in which nothing is done."""
    for task in range(len(tasks.times)):
        for side in range(2):
            frontier.waiting[side, task] = tasks.first[1 - side, task + 1] - tasks.first[1 - side, task]
            if frontier.waiting[side, task] == 0:
                toggle(frontier.free[side], task)
        for row in range(len(frontier.remaining)):
            frontier.remaining[row] += frontier.weights[row, task]


@inlined
def finish(tasks: Tasks, frontier: Frontier, side: int, task: int, change: int) -> None:
    """Tell those who wait for `task` from one end that it is finished (1), or no longer is (-1)."""
    for arc in range(tasks.first[side, task], tasks.first[side, task + 1]):
        other = tasks.releases[side, unsigned(arc)]
        before = frontier.waiting[side, unsigned(other)]
        frontier.waiting[side, unsigned(other)] = before - change
        frontier.free[side, unsigned(other >> 6)] ^= np.int64(before == 0 or before == change) << (other & 63)


@inner
def all_done(frontier: Frontier) -> bool:
    count = frontier.waiting.shape[1]
    for word in range(count >> 6):
        if frontier.done[word] != -1:
            return False
    return bool(count & 63 == 0 or frontier.done[count >> 6] == ~(-ONE << (count & 63)))


@inner
def move_to(tasks: Tasks, frontier: Frontier, state: Ints, ends: int) -> int:
    """Make `state` the frontier, for the `ends` that are in use. Returns how many tasks changed."""
    first_side, last_side = int(ends == BACK), int(ends != FRONT)
    changed = 0
    for word in range(len(frontier.done)):
        differing = frontier.done[word] ^ state[word]
        frontier.done[word] = state[word]
        while differing:
            bit = lowest(differing)
            differing ^= ONE << bit
            task = 64 * word + bit
            change = 1 if has(state, task) else -1
            for side in range(first_side, last_side + 1):
                finish(tasks, frontier, side, task, change)
            for row in range(len(frontier.remaining)):
                frontier.remaining[row] -= change * frontier.weights[row, task]
            changed += 1
    return changed
