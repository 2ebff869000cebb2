"""The next station of a state: each number that it may have, and each crew."""

from __future__ import annotations

import numpy as np

from exact.native.people.appraisal import BEYOND, Appraisal, dual_surplus, open_state
from exact.native.people.loads import try_loads
from exact.native.people.pace_limit import PaceLimit
from exact.native.people.staff import Places
from exact.native.people.workspace import (
    COUNTED,
    CUT,
    EXTRA,
    FOUND,
    LAYER,
    MOVES,
    NEXT,
    NUMBER,
    OPENED,
    OWED,
    PARENT,
    READY,
    READY_TASKS,
    SPENT,
    STATION,
    STEPS,
    WAITING,
    Search,
)
from exact.native.state.admission import Admission, has_stock
from exact.native.state.bits import has
from exact.native.state.machine_counters import count_work, open_stock
from exact.native.state.memory import SET, USED, Memory
from malbp.kernels.jit import Floats, Ints, inlined, inner, kernel


@kernel
def expand(
    search: Search,
    appraisal: Appraisal,
    pace_limit: PaceLimit,
    places: Places,
    admission: Admission,
    memory: Memory,
    states: Ints,
    weights: Floats,
    first: int,
    until: int,
) -> None:
    """The `states` are numbered from `first`. It returns once a line is found, or the work has passed `until`."""
    at = search.at
    while at[NEXT] < len(states) and at[STEPS] < until and not at[FOUND]:
        state, own = states[at[NEXT], SET:], weights[at[NEXT]]
        at[PARENT], at[SPENT] = first + at[NEXT], states[at[NEXT], USED]
        at[NEXT] += 1
        open_state(appraisal, state)
        search.surplus[0] = dual_surplus(appraisal)
        find_the_ready(search, appraisal, state)
        rank_people(search, appraisal, own)
        if has_stock(admission):
            open_stock(admission, state[len(state) - admission.by_limit.shape[1] :])
            count_work(search.graph, admission, state)
        last = state[appraisal.sets + NUMBER] if places.stations else 0
        at[COUNTED] = (
            state[appraisal.sets + MOVES] + open_number(search, appraisal, places, last) if places.stations else 0
        )
        kinds_seen = 0
        for number in range(last + 1, max(places.stations, 1) + 1):
            if places.stations:
                is_first = not kinds_seen >> places.is_new[number] & 1
                kinds_seen |= 1 << places.is_new[number]
                is_open = state[appraisal.sets + OPENED] + places.is_new[number] <= places.new_stations
                if not is_open or not (is_first or places.is_worth_a_skip[number]):
                    continue
                at[OWED] = state[appraisal.sets + MOVES] + open_number(search, appraisal, places, number)
            at[STATION] = number
            if places.stations and not may_open(search, appraisal, places):
                break
            for size in range(1, min(len(search.crew), search.workers - at[LAYER]) + 1):
                try_crews(search, appraisal, pace_limit, places, admission, memory, state, own, size)


@inner
def find_the_ready(search: Search, appraisal: Appraisal, state: Ints) -> None:
    graph, ready = search.graph, 0
    for at in range(appraisal.counts[0]):
        task, waiting = appraisal.todo[at], 0
        for arc in range(graph.before_from[task], graph.before_from[task + 1]):
            waiting += not has(state, graph.before[arc])
        search.by_task[WAITING, task], search.by_place[READY_TASKS, ready] = waiting, task
        ready += waiting == 0
    search.at[READY] = ready


@inner
def rank_people(search: Search, appraisal: Appraisal, weights: Floats) -> None:
    """For each task, one more than a crew can take away."""
    cheapest, prices, ranks = search.cheapest, search.price_by, len(search.cheapest)
    for at in range(appraisal.counts[0]):
        task = appraisal.todo[at]
        for rank in range(ranks):
            cheapest[rank, task], prices[rank, task] = -1, np.inf
        for other in range(appraisal.counts[1]):
            person, rank = appraisal.free[other], ranks
            price = weights[person] * appraisal.shares[person, task]
            while rank and price < prices[rank - 1, task]:
                rank -= 1
                if rank + 1 < ranks:
                    cheapest[rank + 1, task], prices[rank + 1, task] = cheapest[rank, task], prices[rank, task]
            if rank < ranks:
                cheapest[rank, task], prices[rank, task] = person, price
    search.at[STEPS] += appraisal.counts[0] * appraisal.counts[1] // 4


@inner
def open_number(search: Search, appraisal: Appraisal, places: Places, number: int) -> int:
    """Returns the least moves of the unfinished tasks at later stations."""
    owed = 0
    for at in range(appraisal.counts[0]):
        task, here, later = appraisal.todo[at], 0, 0
        for part in range(places.homes_from[task], places.homes_from[task + 1]):
            alike = 0
            for other in range(places.homes_from[task], places.homes_from[task + 1]):
                alike += places.homes[other] == places.homes[part]
            here = alike if places.homes[part] == number else here
            later = max(later, alike) if places.homes[part] > number else later
        search.by_task[EXTRA, task] = later - here
        owed += places.homes_from[task + 1] - places.homes_from[task] - later
    search.at[STEPS] += appraisal.counts[0]
    return owed


@inner
def may_open(search: Search, appraisal: Appraisal, places: Places) -> bool:
    """If not, then neither may any later number."""
    moves = search.at[OWED]
    for at in range(appraisal.counts[0]):
        moves += min(0, search.by_task[EXTRA, appraisal.todo[at]])
        if places.last[appraisal.todo[at]] < search.at[STATION]:
            return False
    return bool(moves <= search.moves)


@inner
def try_crews(
    search: Search,
    appraisal: Appraisal,
    pace_limit: PaceLimit,
    places: Places,
    admission: Admission,
    memory: Memory,
    state: Ints,
    weights: Floats,
    size: int,
) -> None:
    """Where there are too many, those of the people who suit the ready tasks best come first."""
    at, crew, picks, useful, count = search.at, search.crew, search.picks, search.useful, 0
    for other in range(appraisal.counts[1]):
        person, merit = appraisal.free[other], -1.0
        for place in range(at[READY]):
            task = search.by_place[READY_TASKS, place]
            if appraisal.shares[person, task] < BEYOND:
                merit = max(
                    merit, (search.price_by[0, task] + 1e-9) / (weights[person] * appraisal.shares[person, task] + 1e-9)
                )
        if is_after_a_free_twin(search, appraisal, state, person):
            merit = appraisal.taken[person - 1]  # so that it stays behind its twin
        appraisal.taken[person], place = merit, count  # `taken` is free while a state is expanded
        while merit >= 0 and place and appraisal.taken[useful[place - 1]] < merit:
            useful[place] = useful[place - 1]
            place -= 1
        useful[place] = person
        count += merit >= 0
    until, member, picks[0] = at[STEPS] + search.effort, 0, -1
    while member >= 0 and not at[FOUND]:
        picks[member] += 1
        at[STEPS] += 1
        if picks[member] + size - member > count:
            member -= 1
            continue
        if at[STEPS] > until:
            at[CUT] = 1
            return
        person = crew[member] = useful[picks[member]]
        if is_after_a_free_twin(search, appraisal, state, person) and not (member and crew[member - 1] == person - 1):
            continue
        if not shares_a_ready_task(search, appraisal, member + 1):
            continue
        if member + 1 < size:
            member += 1
            picks[member] = picks[member - 1]
        else:
            try_loads(search, appraisal, pace_limit, places, admission, memory, state, weights, size)


@inlined
def is_after_a_free_twin(search: Search, appraisal: Appraisal, state: Ints, person: int) -> bool:
    return bool(search.follows_a_twin[person] and has(state, 64 * appraisal.words + person - 1))


@inlined
def shares_a_ready_task(search: Search, appraisal: Appraisal, size: int) -> bool:
    for place in range(search.at[READY]):
        member = 0
        while member < size and appraisal.shares[search.crew[member], search.by_place[READY_TASKS, place]] < BEYOND:
            member += 1
        if member == size:
            return True
    return False
