"""The state that follows from a station: its counters, its key, and its place in a later layer."""

from __future__ import annotations

from exact.native.people.appraisal import WHOLE, Appraisal
from exact.native.people.staff import Places
from exact.native.people.workspace import (
    COUNTED,
    CYCLE,
    FOUND,
    LAYER,
    LOST,
    MOVES,
    NUMBER,
    OPENED,
    PARENT,
    SPENT,
    STATION,
    STAYERS,
    STEPS,
    TAKEN,
    TASK,
    Search,
)
from exact.native.state.admission import WORK, Admission, has_stock
from exact.native.state.bits import has, toggle
from exact.native.state.machine_counters import count_user, draw
from exact.native.state.memory import NO_LIMIT, Memory, offer, write
from malbp.kernels.arrays import NO_LIMIT_OF_STOCK
from malbp.kernels.jit import Ints, inlined, inner


@inner
def count_the_lost(search: Search, appraisal: Appraisal, places: Places, state: Ints, size: int) -> int:
    """The people who have a station today, and can no longer stay there once this crew is placed."""
    homes, number, lost = places.people_homes, search.at[STATION], places.housed - state[appraisal.sets + STAYERS]
    search.at[LOST] = 0
    for person in range(len(homes)):
        is_free = has(state, 64 * appraisal.words + person)
        lost -= is_free and homes[person] > number
        search.at[LOST] += is_free and state[appraisal.sets + NUMBER] < homes[person] <= number
    for member in range(size):
        change = int(homes[search.crew[member]] > number) - int(homes[search.crew[member]] == number)
        lost, search.at[LOST] = lost + change, search.at[LOST] + change
    return int(lost)


@inlined
def add_child(
    search: Search,
    appraisal: Appraisal,
    places: Places,
    admission: Admission,
    memory: Memory,
    state: Ints,
    size: int,
    depth: int,
    moves: int,
    slots: int,
    need: float,
) -> None:
    at, child, by_place, counters = search.at, search.child, search.by_place, appraisal.sets
    is_a_line, spent = depth == appraisal.counts[0], at[SPENT] + CYCLE * (moves - at[COUNTED] + at[LOST])
    if not slots and not is_a_line:
        return
    at[STEPS] += 10
    for word in range(len(state)):
        child[word] = state[word] | search.load[word] if word < appraisal.words else state[word]
    for member in range(size):
        toggle(child, 64 * appraisal.words + search.crew[member])
    if places.stations:
        child[counters + NUMBER] = at[STATION]
        child[counters + OPENED] += places.is_new[at[STATION]]
        for step in range(depth):
            task = by_place[TASK, by_place[TAKEN, step]]
            for part in range(places.homes_from[task], places.homes_from[task + 1]):
                child[counters + MOVES] += places.homes[part] != at[STATION]
        for member in range(size):
            child[counters + STAYERS] += places.people_homes[search.crew[member]] == at[STATION]
        if is_a_line and 0 <= search.leavers < places.housed - child[counters + STAYERS]:
            return
    if has_stock(admission):
        waste = draw_machines(search, admission, state, size, depth, slots)
        if waste < 0:
            return
        spent += waste
    key, hash = int(need * WHOLE + appraisal.fee * spent), 0
    for word in range(len(child)):
        hash = (hash ^ child[word] ^ child[word] >> 29) * search.hashes[word]
        hash ^= hash >> 32
    layer = (at[LAYER] + size) % len(memory.counts)
    if is_a_line:
        at[FOUND] = 1
        write(search.line, key, hash, at[PARENT], spent, child)
    elif key < memory.limits[layer] or memory.limits[layer] == NO_LIMIT:
        offer(memory, layer, key, hash, at[PARENT], spent, child)


@inner
def draw_machines(search: Search, admission: Admission, state: Ints, size: int, depth: int, slots: int) -> int:
    """Set the child's counters. Returns the time for which the machines stand idle, or -1 if too few are left."""
    idle, first = 0, len(state) - admission.by_limit.shape[1]
    for change in (-1, 1):
        for kind in range(admission.by_type.shape[1]):
            if admission.counts[kind] and admission.rules.limits_of[kind, 0] != NO_LIMIT_OF_STOCK:
                idle += change * admission.by_type[WORK, kind] + (size * CYCLE if change > 0 else 0)
        if change > 0 and draw(admission, state[first:], search.child[first:], size, slots, search.capacities) < 0:
            idle = -(2**60)
        for step in range(depth):
            count_user(search.graph, admission, search.by_place[TASK, search.by_place[TAKEN, step]], change)
    return idle
