"""The walk over one crew's loads.

A load is left out if a ready task could join it at no cost: a line stays one when that task is taken from its later
station, which gets faster, or closes. And a crew's load is left out if the crew could do without its slowest member.
Neither holds where stations claim today's, since either may cost moves.
"""

from __future__ import annotations

import numpy as np

from exact.native.people.appraisal import BEYOND, SLACK, WHOLE, Appraisal, floor_for
from exact.native.people.changes import is_known_to_all, reassigns_nobody_more
from exact.native.people.children import add_child
from exact.native.people.pace_limit import PaceLimit, near_tie_fits
from exact.native.people.staff import Machines, Places
from exact.native.people.workspace import (
    CHAIN,
    CUT,
    DUAL,
    EXTRA,
    FOUND,
    LAYER,
    LEFT,
    LEFT_BEFORE,
    MASS,
    OWED,
    PACE,
    PAST,
    PRICE,
    READY,
    READY_TASKS,
    REASSIGNED,
    RELEASER,
    SAVING,
    SHORTEST,
    SPENT,
    STACK,
    STACKED_BY,
    STATION,
    STEPS,
    TAKEN,
    TASK,
    WAITING,
    Search,
)
from exact.native.state.admission import Admission, admits, count_in, draws_on_stock
from exact.native.state.bits import has, toggle
from exact.native.state.memory import Memory
from malbp.kernels.jit import Floats, Ints, inlined, inner


@inlined
def price_without(search: Search, places: Places, size: int, task: int) -> float:
    """Of a task that is left to the others."""
    if places.stations and places.last[task] == search.at[STATION]:
        return BEYOND
    rank = member = 0
    while member < size:
        is_taken = search.cheapest[rank, task] == search.crew[member]
        rank, member = rank + is_taken, 0 if is_taken else member + 1
    return float(min(search.price_by[rank, task], BEYOND))


@inlined
def find_candidates(
    search: Search, appraisal: Appraisal, places: Places, size: int, maybe: float, may_learn: bool
) -> int:
    """The tasks that the crew can reach, depth first, so that those which hang on a task follow it at once.

    A task's pace is the crew's at that task alone. A load's pace is at least the sum of its tasks'.
    """
    graph, by_place, waiting, figures = search.graph, search.by_place, search.by_task[WAITING], search.figures
    count, stacked = 0, search.at[READY]
    for place in range(stacked):
        by_place[STACK, place], by_place[STACKED_BY, place] = by_place[READY_TASKS, place], -1
    while stacked:
        stacked -= 1
        task, releaser, rate, is_able = by_place[STACK, stacked], by_place[STACKED_BY, stacked], 0.0, True
        for member in range(size):
            rate += 1 / search.times[search.crew[member], task]
            is_able = is_able and appraisal.shares[search.crew[member], task] < BEYOND
        is_able = is_able and (may_learn or is_known_to_all(search, places, size, task))
        pace = 1 / rate
        chain = pace + (figures[CHAIN, releaser] if releaser >= 0 else 0.0)
        if not is_able or chain > maybe or (places.stations and places.first[task] > search.at[STATION]):
            continue
        by_place[TASK, count], by_place[RELEASER, count], by_place[PAST, count] = task, releaser, count + 1
        figures[PRICE, count], figures[PACE, count] = price_without(search, places, size, task), pace
        figures[DUAL, count] = appraisal.duals.tasks[task]
        figures[CHAIN, count] = chain
        for arc in range(graph.after_from[task], graph.after_from[task + 1]):
            waiting[graph.after[arc]] -= 1
            if waiting[graph.after[arc]] == 0:
                by_place[STACK, stacked], by_place[STACKED_BY, stacked] = graph.after[arc], count
                stacked += 1
        count += 1
    by_place[SAVING, count], figures[MASS, count] = 0, 0.0
    for place in range(count - 1, -1, -1):
        task, releaser = by_place[TASK, place], by_place[RELEASER, place]
        release(search, task, -1)
        figures[MASS, place] = figures[MASS, place + 1] + figures[PACE, place]
        by_place[SAVING, place] = by_place[SAVING, place + 1] + min(0, search.by_task[EXTRA, task])
        if releaser >= 0:
            by_place[PAST, releaser] = max(by_place[PAST, releaser], by_place[PAST, place])
    return count


@inlined
def release(search: Search, task: int, change: int) -> None:
    for arc in range(search.graph.after_from[task], search.graph.after_from[task + 1]):
        search.by_task[WAITING, search.graph.after[arc]] -= change


@inlined
def buckets_a_unit(search: Search, pace_limit: PaceLimit, size: int, maybe: float) -> float:
    """Of time, in the knapsack. One person's times are whole steps, so more than one a step would tell nothing."""
    most = (search.worth.shape[2] - 1) / max(maybe, 1e-300)
    step = pace_limit.steps[search.crew[0]]
    if size > 1 or step == np.inf:
        return float(most)
    return float(min(most, SLACK / min(step, maybe + 1e-300)))


@inlined
def find_worth(search: Search, row: int, count: int, scale: float, buckets: int) -> None:
    """The most that the candidates from each place on can be worth: a knapsack on their tree, with times cut down."""
    worth = search.worth[row]
    for bucket in range(buckets + 1):
        worth[count, bucket] = 0.0
    for place in range(count - 1, -1, -1):
        own, without, further = worth[place], worth[search.by_place[PAST, place]], worth[place + 1]
        price, size = search.figures[row, place], min(int(search.figures[PACE, place] * scale), buckets + 1)
        for bucket in range(size):
            own[bucket] = without[bucket]
        own, without = own[size:], without[size:]
        for bucket in range(buckets + 1 - size):
            own[bucket] = max(without[bucket], further[bucket] + price)


@inlined
def fits(search: Search, pace_limit: PaceLimit, size: int, depth: int, place: int) -> bool:
    """With the candidate at this place. The sums of the next depth are set."""
    now, then, task = search.sums[depth], search.sums[depth + 1], search.by_place[TASK, place]
    who, pace = search.crew[0], now[-2] + search.figures[PACE, place]
    then[0] = then[-2] = pace
    if size > 1:
        rate, who = 0.0, len(pace_limit.sure) - 1
        for member in range(size):
            then[member] = now[member] + search.times[search.crew[member], task]
            rate += 1 / then[member]
        pace = 1 / rate
    if pace > pace_limit.maybe[who]:
        return False
    if search.has_machines:
        pace = pace_with_machines(search.machines, search.crew, size, search.load, task, then, search.occupied, depth)
        if pace > pace_limit.maybe[who]:
            return False
    if pace <= pace_limit.sure[who]:
        return True
    return near_tie_fits(pace_limit, search.crew, size, search.occupied[depth + 1], search.load, task)


@inner
def pace_with_machines(
    machines: Machines, crew: Ints, size: int, load: Ints, task: int, sums: Floats, occupied: Floats, depth: int
) -> float:
    """Of the `load` with one more task, for which the crew needs `sums`. It sets `occupied` for the next depth."""
    rate = 0.0
    for member in range(size):
        longest = max(sums[member], occupied[depth, member])
        for machine in machines.used[machines.used_from[task] : machines.used_from[task + 1]]:
            total = 0.0
            for use in range(machines.uses_from[machine], machines.uses_from[machine + 1]):
                if machines.tasks[use] == task or has(load, machines.tasks[use]):
                    total += machines.times[crew[member], use]
            longest = max(longest, total)
        occupied[depth + 1, member] = longest
        rate += 1 / longest
    return float(occupied[depth + 1, 0] if size == 1 else 1 / rate)


@inlined
def take(search: Search, admission: Admission, task: int, change: int) -> None:
    release(search, task, change)
    toggle(search.load, task)
    if admission.rules.active:
        count_in(admission, task, change)


@inlined
def try_loads(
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
    """Each candidate is taken, and then left out. A load must be worth enough for the others to do the rest."""
    at, by_place, sums, crew = search.at, search.by_place, search.sums, search.crew
    may_learn = search.reassigned < 0 or state[appraisal.sets + REASSIGNED] < search.reassigned
    maybe = pace_limit.maybe[crew[0] if size == 1 else len(pace_limit.maybe) - 1]
    count = find_candidates(search, appraisal, places, size, maybe, may_learn)
    at[STEPS] += 4 + 4 * count
    if not count:
        return
    slots = search.workers - at[LAYER] - size
    slots = min(slots, len(crew) * (places.stations - at[STATION])) if places.stations else slots
    scale = buckets_a_unit(search, pace_limit, size, maybe)
    least_dual = search.surplus[0] - appraisal.duals.floor[0] * slots
    for member in range(size):
        least_dual += appraisal.duals.people[crew[member]]
    if least_dual > 0:  # or else any table will do, as none has a negative entry
        find_worth(search, DUAL, count, scale, int(maybe * scale))
        at[STEPS] += count
        if search.worth[DUAL, 0, int(maybe * scale)] < least_dual:
            return
    floor, supply = floor_for(appraisal, weights, slots + size)
    demand, supply = 0.0, supply + floor * slots
    for member in range(size):
        supply -= max(0.0, weights[crew[member]] - floor)
    for place in range(appraisal.counts[0]):
        demand += price_without(search, places, size, appraisal.todo[place])
    supply, hair = max(supply, 1e-9) if slots else 1e-9, 1e-12 * demand + 1e-9
    find_worth(search, PRICE, count, scale, int(maybe * scale))
    at[STEPS] += count + appraisal.counts[0] // 4

    layer, until = (at[LAYER] + size) % len(memory.counts), at[STEPS] + search.effort // 4
    for column in range(sums.shape[1]):
        sums[0, column] = 0.0
    depth = place = left = 0
    is_plain, figures = search.is_strict and size == 1 and not admission.rules.active, search.figures
    figures[SHORTEST, 0], sure = np.inf, pace_limit.sure[crew[0]] / SLACK
    moves, wanted = at[OWED], least_worth(search, appraisal, memory.limits[layer], demand - hair, supply)
    while True:
        at[STEPS] += 1
        room = int(max(0.0, maybe - sums[depth, -2]) * scale)
        is_worthy = sums[depth, -1] + search.worth[PRICE, place, room] >= wanted
        is_worthy = is_worthy and sums[depth, -3] + search.worth[DUAL, place, room] >= least_dual
        can_fill = sums[depth, -2] + figures[MASS, place] + figures[SHORTEST, left] > sure
        if can_fill and is_worthy and moves + by_place[SAVING, place] <= search.moves:
            if place < count:
                task = by_place[TASK, place]
                is_open = search.by_task[WAITING, task] == 0 and (
                    not admission.rules.active or admits(admission, task, size)
                )
                if is_open and fits(search, pace_limit, size, depth, place):
                    sums[depth + 1, -1] = sums[depth, -1] + search.figures[PRICE, place]
                    sums[depth + 1, -3] = sums[depth, -3] + search.figures[DUAL, place]
                    by_place[TAKEN, depth], by_place[LEFT_BEFORE, depth] = place, left
                    take(search, admission, task, 1)
                    depth, place, moves = depth + 1, place + 1, moves + search.by_task[EXTRA, task]
                else:
                    place = by_place[PAST, place]
                continue
            if depth and not (
                search.is_strict and is_wasteful(search, pace_limit, places, admission, size, depth, left)
            ):
                need = max(0.0, demand - sums[depth, -1] - hair) / supply
                add_child(search, appraisal, places, admission, memory, state, size, depth, moves, slots, need)
                wanted = least_worth(search, appraisal, memory.limits[layer], demand - hair, supply)
        if depth == 0:
            return
        depth -= 1
        place, left = by_place[TAKEN, depth], by_place[LEFT_BEFORE, depth] + 1
        take(search, admission, by_place[TASK, place], -1)
        by_place[LEFT, left - 1], moves = place, moves - search.by_task[EXTRA, by_place[TASK, place]]
        is_free = is_plain and search.by_task[EXTRA, by_place[TASK, place]] <= 0
        is_free = is_free and not uses_a_machine(search, by_place[TASK, place])
        is_free = is_free and is_known_to_all(search, places, size, by_place[TASK, place])
        figures[SHORTEST, left] = min(figures[SHORTEST, left - 1], figures[PACE, place] if is_free else np.inf)
        place = by_place[PAST, place]
        if at[FOUND] or at[STEPS] > until:
            at[CUT], wanted = 1, np.inf


@inlined
def uses_a_machine(search: Search, task: int) -> bool:
    return search.has_machines and bool(search.machines.used_from[task] < search.machines.used_from[task + 1])


@inlined
def least_worth(search: Search, appraisal: Appraisal, limit: int, demand: float, supply: float) -> float:
    """For the rest to be possible, and for the key to be below the `limit` of a full layer."""
    return float(demand - supply * max(0.0, min(SLACK, (limit - appraisal.fee * search.at[SPENT]) / WHOLE)))


@inlined
def is_wasteful(
    search: Search, pace_limit: PaceLimit, places: Places, admission: Admission, size: int, depth: int, left: int
) -> bool:
    for at in range(left - 1, -1, -1):
        place = search.by_place[LEFT, at]
        task = search.by_place[TASK, place]
        if search.by_task[EXTRA, task] > 0 or not fits(search, pace_limit, size, depth, place):
            continue
        if search.reassigned >= 0 and not reassigns_nobody_more(search, places, size, depth, task):
            continue
        if not admission.rules.active or (admits(admission, task, size) and not draws_on_stock(admission, task)):
            return True
    rate, least = 0.0, np.inf
    for member in range(size):
        rate += 1 / search.occupied[depth, member]
        least = min(least, 1 / search.occupied[depth, member])
    return bool(size > 1 and (rate - least) * pace_limit.sure[-1] > SLACK)
