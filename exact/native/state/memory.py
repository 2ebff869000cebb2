"""The states that a pass remembers: those that wait in the next layers, and those that it has kept.

A state is one row: a few fields, the set of its finished tasks, and then any counters, such as its moves. The set and
the counters are compared word by word, so a clash of hashes can never drop a state.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from malbp.kernels.jit import Ints, inlined, inner, kernel, unset_ints, zero_ints

# A state's fields. The key is the price of its unfinished tasks; USED is 2 · its workers + its last station's side.
KEY, HASH, PARENT, USED, SET = range(5)
NO_LIMIT = 2**62

# In comparisons of two states: what is tried for each state, what dropping one is worth, and the most at a time.
_FIRST_COMPARISONS, _WORTH_OF_A_DROP, _MOST_COMPARISONS = 4, 1000, 30_000_000


class Memory(NamedTuple):
    """A station leads up to `reach` layers on, so layer w waits at index w modulo (`reach` + 1)."""

    waiting: Ints  # [layer, state, field]; room for twice the width
    waiting_index: NDArray[np.int32]  # [layer, slot]: open addressing; a state's number + 1
    counts: Ints  # [layer]
    limits: Ints  # [layer]: once the layer has overflowed, the key that a new state must beat
    kept: Ints  # [state, field]
    kept_index: NDArray[np.int32]
    keys: Ints  # scratch
    sifts: bool  # whether a state is dropped if another in its layer has done all its tasks
    comparisons: Ints  # one entry: those not yet counted as work
    words: int  # of a set of tasks
    same_set: NDArray[np.int32]  # [kept state]: with counters, the one before it with its tasks; see passes/rivals.py


def make_memory(words: int, counters: int, layers: int, reach: int, width: int, budget: int, sifts: bool) -> Memory:
    """Room for every layer at full width, or as much as `budget` bytes allow. The `words` include the `counters`."""
    affordable = _affordable(words, budget) - width * (2 * reach + 3)
    states = min(width * (layers + 1) + 2, max(2 * width + 2, affordable))
    return Memory(
        unset_ints((reach + 1, 2 * width, SET + words)),
        np.zeros((reach + 1, _slots(2 * width)), np.int32),
        zero_ints(reach + 1),
        np.array([NO_LIMIT] * (reach + 1)),
        unset_ints((states, SET + words)),
        np.zeros(_slots(states), np.int32),
        unset_ints(2 * width),
        sifts,
        zero_ints(1),
        words - counters,
        np.empty(states if counters else 0, np.int32),
    )


def widest(words: int, reach: int, budget: int) -> int:
    """The width at which the waiting layers take half of `budget` bytes."""
    return max(1, _affordable(words, budget) // (4 * reach + 6))


def _affordable(words: int, budget: int) -> int:
    """A state takes its row, and up to four slots of an index and a link, each of which has 31 bits."""
    return min(budget // (8 * (SET + words) + 20), 2**30)


def _slots(states: int) -> int:
    return 1 << (2 * states - 1).bit_length()


@inlined
def slot_for(index: NDArray[np.int32], states: Ints, hash: int, tasks: Ints) -> int:
    """The slot that holds this set of tasks, or else the free one where it belongs."""
    slot = hash & (len(index) - 1)
    while index[slot]:
        state = index[slot] - 1
        same = states[state, HASH] == hash
        word = 0
        while same and word < len(tasks):
            same = states[state, SET + word] == tasks[word]
            word += 1
        if same:
            break
        slot = (slot + 1) & (len(index) - 1)
    return slot


@inner
def offer(memory: Memory, layer: int, key: int, hash: int, parent: int, used: int, tasks: Ints) -> None:
    """Add a state to a waiting layer, unless it is there with as low a key."""
    states, index = memory.waiting[layer], memory.waiting_index[layer]
    slot = slot_for(index, states, hash, tasks)
    if index[slot] == 0:
        memory.counts[layer] += 1
        index[slot] = memory.counts[layer]
    elif states[index[slot] - 1, KEY] <= key:
        return
    state = index[slot] - 1
    write(states[state], key, hash, parent, used, tasks)
    if memory.counts[layer] == len(states):
        trim(memory, layer)


@kernel
def absorb(memory: Memory, layer: int, states: Ints, limit: int) -> None:
    """Add the states that waited for this layer in another memory, which had this limit."""
    memory.limits[layer] = min(memory.limits[layer], limit)
    for at in range(len(states)):
        state = states[at]
        if state[KEY] <= memory.limits[layer] or memory.limits[layer] == NO_LIMIT:
            offer(memory, layer, state[KEY], state[HASH], state[PARENT], state[USED], state[SET:])


@inlined
def write(state: Ints, key: int, hash: int, parent: int, used: int, tasks: Ints) -> None:
    state[KEY], state[HASH], state[PARENT], state[USED] = key, hash, parent, used
    for word in range(len(tasks)):
        state[SET + word] = tasks[word]


@inner
def trim(memory: Memory, layer: int) -> None:
    """Cut a waiting layer down to the width, keeping the lowest keys in their order."""
    states, index, count = memory.waiting[layer], memory.waiting_index[layer], memory.counts[layer]
    width = len(states) // 2
    limit, ties = NO_LIMIT, 0
    if count - (sift(memory, states, count) if memory.sifts else 0) > width:
        for state in range(count):
            memory.keys[state] = states[state, KEY]
        limit, ties = select(memory.keys, count, width - 1), width
        for state in range(count):
            ties -= states[state, KEY] < limit
    for slot in range(len(index)):
        index[slot] = 0
    kept = 0
    for state in range(count):
        if states[state, KEY] < limit or (states[state, KEY] == limit and ties > 0):
            ties -= states[state, KEY] == limit
            for field in range(states.shape[1]):
                states[kept, field] = states[state, field]
            index[slot_for(index, states, states[kept, HASH], states[kept, SET:])] = kept + 1
            kept += 1
    memory.counts[layer], memory.limits[layer] = kept, min(limit, memory.limits[layer])


@inner
def sift(memory: Memory, states: Ints, count: int) -> int:
    """Give each state the key NO_LIMIT if another has done all its tasks, with no higher counter. Returns how many.

    See passes/superiors.py. The best state that is left is compared with all the others, for as long as that pays.
    """
    left, rival, dropped, spent = memory.keys, 0, 0, 0
    for state in range(count):
        left[state] = state
        if states[state, KEY] < states[rival, KEY]:
            rival = state
    unsifted, counters = count, SET + memory.words
    while unsifted > 1 and spent < min(_FIRST_COMPARISONS * count + _WORTH_OF_A_DROP * dropped, _MOST_COMPARISONS):
        spent += unsifted
        kept, best, best_key = 0, 0, NO_LIMIT
        for position in range(unsifted):
            state, field = left[position], SET
            while field < counters and not states[state, field] & ~states[rival, field]:
                field += 1
            while counters <= field < states.shape[1] and states[rival, field] <= states[state, field]:
                field += 1
            if field < states.shape[1]:
                left[kept] = state
                kept += 1
                if states[state, KEY] < best_key:
                    best, best_key = state, states[state, KEY]
            elif state != rival:
                states[state, KEY] = NO_LIMIT
                dropped += 1
        unsifted, rival = kept, best
    memory.comparisons[0] += spent
    return dropped


@inner
def select(keys: Ints, count: int, rank: int) -> int:
    """The key that has this rank among the first `count`. Numba's own quickselect is slow to compile."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = keys[(low + high) // 2], low, high
        while left <= right:
            while keys[left] < pivot:
                left += 1
            while keys[right] > pivot:
                right -= 1
            if left <= right:
                keys[left], keys[right] = keys[right], keys[left]
                left, right = left + 1, right - 1
        if right < rank:
            low = left
        if rank < left:
            high = right
    return int(keys[rank])


@inner
def keep_layer(memory: Memory, layer: int, kept: int, forget: bool) -> tuple[int, int]:
    """Move a waiting layer behind the `kept` states. Returns their new count, and the layer's limit.

    The best comes first, so that a line leaves the least for its last station.

    A set that an earlier layer reached with fewer workers is dropped, unless we are to `forget`.
    """
    states = memory.waiting[layer]
    if memory.counts[layer] > (1 if memory.sifts else len(states) // 2):
        trim(memory, layer)
    total, count, best = kept, memory.counts[layer], 0
    for state in range(count):
        if states[state, KEY] < states[best, KEY]:
            best = state
    for turn in range(count):
        state = best - turn if turn == 0 or turn == best else turn  # the best and the first change places
        if not forget:
            slot = slot_for(memory.kept_index, memory.kept, states[state, HASH], states[state, SET:])
            if memory.kept_index[slot]:
                continue
            memory.kept_index[slot] = total + 1
        for field in range(states.shape[1]):
            memory.kept[total, field] = states[state, field]
        total += 1
    if memory.counts[layer]:
        for slot in range(memory.waiting_index.shape[1]):
            memory.waiting_index[layer, slot] = 0
    limit = memory.limits[layer]
    memory.counts[layer], memory.limits[layer] = 0, NO_LIMIT
    return total, limit
