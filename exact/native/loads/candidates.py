"""List the tasks that the next station can take, and work out what any tail of that list can add to a load.

On a U the station takes tasks from both ends at once: those whose predecessors are done, and those whose successors
are. A task that the load may release from either end is listed twice, and is taken at the first place where it is
ready.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact.native.state.admission import Admission, machine_set, needs_another_machine
from exact.native.state.bits import ONE, has, toggle, words_for
from exact.native.state.frontier import Frontier
from exact.native.state.tasks import BACK, BOTH, FRONT, Tasks
from malbp.kernels.arrays import RuleArrays
from malbp.kernels.callees import lowest
from malbp.kernels.jit import Floats, Ints, inlined, inner, interpreted_as, unset_ints, zero_ints

# The prunings that can be switched off, as bits.
SMALLEST_CREW, MAXIMAL, SPLITTING, SUBSET_SUMS, REMEMBER, SUPERIORS = (1 << bit for bit in range(6))

# Entries of `Loads.at`. Of the list: its length, whether it has subset sums, and how many tables of tails it has.
COUNT, HAS_SUMS, TABLES = range(3)
# Of the station: its end of the line or both, its crew, the workers left after it, the most that the walk may add to
# it, and whether it may add nothing.
SIDE, CREW, LEFT, CEILING, MAY_ADD_NOTHING = range(3, 8)
# Of the walk: the tasks in the load, the position to try next, and the steps that it has left.
DEPTH, NEXT, STEPS = range(8, 11)

# Rows of `Loads.path`, which has a column for each depth: the position that is chosen there; and up to there the load,
# the least load to end with, the price, the crew that is needed, the moves, and where the table of tails starts.
CHOSEN, LOAD, FLOOR, PRICE, NEEDS, MOVES, TABLE = range(7)

REPEATED = 2  # in `Loads.ends`, added to the end of a task's second place

_SAMPLED_STATIONS = 8  # a sample has work for at least this many
_ALWAYS_SAMPLED = 8  # of the longest tasks
_MOST_SUM_WORDS = 320
_MOST_SUM_ROWS = 1024
_MOST_TABLES = 16
_ALL = np.uint64(2**64 - 1)


class Loads(NamedTuple):
    """The candidates for the next station, in a feasible order, and the state of a depth-first walk over them.

    A table of tails says what the candidates from each position on can add. The first counts them all. A station that
    has all the machine types that it may have gets its own, which counts only the tasks that can still join. The tables
    lie one after another in `rest` and `sums`.
    """

    pruning: int
    prices: Ints  # [task]: the states with the cheapest unfinished tasks are kept
    task_rates: Floats  # [task]: no less than its price for a unit of its time
    order: Ints  # [side, rank]: the tasks in the order in which they are tried
    rank: Ints  # [side, task]
    candidates: Ints
    ends: Ints  # [position]: the end from which it is taken there
    place: Ints  # [task]: its last position among the candidates
    chain: Ints  # [side, task]: the time of its longest chain of candidates; zero between uses
    queue: Ints  # a set of ranks, which alternate between the ends if both are used; empty between uses
    rest: Ints  # [position]: the time of the candidates from there on
    rates: Floats  # [position]: their highest price for a unit of time
    sums: NDArray[np.uint64]  # [position, word]: the set of their subset sums
    machine_sets: Ints  # [table]
    rows: Ints  # see model_rows.py
    path: Ints
    at: Ints


def make_loads(
    tasks: Tasks, rules: RuleArrays, prices: Ints, order: Ints, capacity: int, models: int, pruning: int
) -> Loads:
    count = len(tasks.times)
    words = capacity // 64 + 1
    listed = 2 * count if rules.is_u else count
    tables = _MOST_TABLES if rules.max_types < rules.machine_tags < 63 else 1
    has_sums = pruning & SUBSET_SUMS and words * tables <= _MOST_SUM_WORDS
    return Loads(
        pruning,
        prices,
        prices / np.maximum(tasks.times, 1) * (1 + 1e-12),
        order,
        order.argsort(),
        unset_ints(listed),
        unset_ints(listed),
        zero_ints(count),
        zero_ints((2, count)),
        zero_ints(words_for(listed)),
        unset_ints(tables * (listed + 1)),
        np.empty(listed + 1),
        np.empty((tables * (min(listed, _MOST_SUM_ROWS) + 1) if has_sums else 0, words), np.uint64),
        zero_ints(tables),
        unset_ints((3, listed + 2 if models else 0, models + 1)),
        zero_ints((TABLE + 1, count + 1)),
        zero_ints(STEPS + 1),
    )


@inner
def queue_ready(tasks: Tasks, frontier: Frontier, loads: Loads, side: int, capacity: int, enough: int) -> int:
    """Queue the tasks that are ready, and return how many were left out.

    Far more than `enough` would take longer to list than to search, so then a sample of all sizes is queued.
    """
    ready = loads.candidates  # which is free until they are gathered
    first, last = int(side == BACK), int(side != FRONT)
    count = work = 0
    for word in range(len(frontier.done)):
        bits = (frontier.free[first, word] | frontier.free[last, word]) & ~frontier.done[word]
        while bits:
            bit = lowest(bits)
            bits ^= ONE << bit
            ready[count] = 64 * word + bit
            work += tasks.times[ready[count]]
            count += 1
    stride = 1
    if count >= 2 * enough:
        stride = max(1, min(count // enough, work // capacity // _SAMPLED_STATIONS))
    position = queued = 0
    while position < count:
        end = last if frontier.waiting[first, ready[position]] else first
        toggle(loads.queue, slot_of(loads, side, end, ready[position]))
        queued += 1
        position += stride if queued > _ALWAYS_SAMPLED else 1
    return int(count - queued)


@inlined
def slot_of(loads: Loads, side: int, end: int, task: int) -> int:
    """In the queue."""
    return int(2 * loads.rank[end, task] + end if side == BOTH else loads.rank[end, task])


@inner
def gather(tasks: Tasks, frontier: Frontier, loads: Loads, side: int, capacity: int) -> int:
    """List the queued tasks and all that they release within `capacity`: always the first in rank that is ready."""
    queue, waiting, chain = loads.queue, frontier.waiting, loads.chain
    count = word = 0
    while word < len(queue):
        if queue[word] == 0:
            word += 1
            continue
        slot = 64 * word + lowest(queue[word])
        toggle(queue, slot)
        end, rank = (slot & 1, slot >> 1) if side == BOTH else (side, slot)
        task = loads.order[end, rank]
        loads.ends[count] = end + REPEATED * (side == BOTH and is_listed(loads, task, count))
        loads.candidates[count] = task
        loads.place[task] = count
        count += 1
        length = chain[end, task] + tasks.times[task]
        for arc in range(tasks.first[end, task], tasks.first[end, task + 1]):
            other = tasks.releases[end, arc]
            waiting[end, other] -= 1
            chain[end, other] = max(chain[end, other], length)
            if waiting[end, other] or chain[end, other] + tasks.times[other] > capacity or has(frontier.done, other):
                continue
            if side != BOTH or not has(frontier.free[1 - end], other):  # or else it was ready from the start
                slot = slot_of(loads, side, end, other)
                toggle(queue, slot)
                word = min(word, slot >> 6)
    for position in range(count):
        task, end = loads.candidates[position], end_at(loads, position)
        for arc in range(tasks.first[end, task], tasks.first[end, task + 1]):
            waiting[end, tasks.releases[end, arc]] += 1
            chain[end, tasks.releases[end, arc]] = 0
    loads.at[COUNT] = count
    return count


@inner
def sum_up_tails(tasks: Tasks, loads: Loads) -> int:
    """Work out the first table, ignoring precedence. Returns the effort."""
    count = int(loads.at[COUNT])
    loads.rates[count] = 0.0
    for position in range(count - 1, -1, -1):
        loads.rates[position] = max(loads.rates[position + 1], loads.task_rates[loads.candidates[position]])
    loads.at[HAS_SUMS] = (count + 1) * len(loads.machine_sets) <= len(loads.sums)
    loads.at[TABLES] = 0
    return add_table(tasks, loads)


@inner
def add_table(tasks: Tasks, loads: Loads) -> int:
    """Of the candidates that are not marked in the first row of `chain`."""
    count, sums = int(loads.at[COUNT]), loads.sums
    words = int(sums.shape[1]) if loads.at[HAS_SUMS] else 0
    start = loads.at[TABLES] * (count + 1)
    loads.at[TABLES] += 1
    loads.rest[start + count] = 0
    for word in range(words):
        sums[start + count, word] = word == 0
    for position in range(count - 1, -1, -1):
        task, row = loads.candidates[position], start + position
        time = 0 if loads.chain[0, task] else tasks.times[task]
        loads.rest[row] = loads.rest[row + 1] + time
        if words and position:
            add_to_sums(sums[row + 1], sums[row], time)
    return count + count * words // 16


@inner
def table_for_machines(tasks: Tasks, loads: Loads, admission: Admission) -> int:
    """Where the table for the load's machine types starts. A task that waits for one that is left out is too.

    On a U, it may yet come from the other end.
    """
    present, count, side = machine_set(admission), loads.at[COUNT], loads.at[SIDE]
    table = 1
    while table < loads.at[TABLES] and loads.machine_sets[table] != present:
        table += 1
    if table == len(loads.machine_sets):
        return 0
    if table == loads.at[TABLES]:
        is_left_out = loads.chain[0]  # which is free between two lists
        for position in range(count):
            task = loads.candidates[position]
            if is_left_out[task] or needs_another_machine(admission, task):
                is_left_out[task] = 1
                if side != BOTH:
                    for arc in range(tasks.first[side, task], tasks.first[side, task + 1]):
                        is_left_out[tasks.releases[side, arc]] = is_listed(loads, tasks.releases[side, arc], count)
        loads.machine_sets[table] = present
        add_table(tasks, loads)
        for position in range(count):
            is_left_out[loads.candidates[position]] = 0
    return int(table * (count + 1))


def _add_to_sums_at_once(without: NDArray[np.uint64], with_: NDArray[np.uint64], time: int) -> None:
    sums = int.from_bytes(without.tobytes(), "little")
    bits = 64 * len(without)
    sums |= sums << min(int(time), bits)
    with_[:] = np.frombuffer(sums.to_bytes(bits // 4, "little"), "<u8", len(without))


@interpreted_as(_add_to_sums_at_once)
def add_to_sums(without: NDArray[np.uint64], with_: NDArray[np.uint64], time: int) -> None:
    """The subset sums once a task of `time` may be added: the old ones, and those shifted by it."""
    skipped = min(time >> 6, len(without))
    up, down = np.uint64(time & 63), np.uint64(63 - (time & 63))
    for word in range(skipped):
        with_[word] = without[word]
    if skipped < len(without):
        with_[skipped] = without[skipped] | without[0] << up
        target, same, upper = with_[skipped + 1 :], without[skipped + 1 :], without[1:]
        for word in range(len(target)):
            target[word] = same[word] | upper[word] << up | without[word] >> down >> np.uint64(1)


@inlined
def can_add(loads: Loads, row: int, least: int, most: int) -> bool:
    """Whether some of the candidates from this row of a table on may sum to between `least` and `most`."""
    if least <= 0:
        return True
    if least > most or loads.rest[row] < least:
        return False
    if not loads.at[HAS_SUMS]:
        return True
    word = least >> 6
    bits = loads.sums[row, word] & _ALL << np.uint64(least & 63)
    while word < most >> 6:
        if bits:
            return True
        word += 1
        bits = loads.sums[row, word]
    return bool(bits & _ALL >> np.uint64(63 - (most & 63)))


@inlined
def is_listed(loads: Loads, task: int, before: int) -> bool:
    """Whether the task is a candidate, and its last position comes `before` this one."""
    return bool(loads.place[task] < before and loads.candidates[loads.place[task]] == task)


@inlined
def end_at(loads: Loads, position: int) -> int:
    return int(loads.ends[position] & 1)


@inlined
def member(loads: Loads, depth: int) -> int:
    """The task that the walk took at this depth."""
    return int(loads.candidates[loads.path[CHOSEN, depth]])
