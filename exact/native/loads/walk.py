"""Enumerate the loads that the next station can take, depth first over its candidates.

Among the completions of a state with the fewest workers, take those whose next station has the smallest crew, and
among these one with the greatest load, the most tasks and the most dominant ones. That station passes every
pruning here, so they lose no optimum, alone or together. It can be taken to have some work, unless the shop floor's
rules keep tasks of zero time from joining another station. When moves count, a task can be brought forward only if it
makes no more moves here than later.

On a U, what is left after any station is a smaller U, and stays one with a task fewer. So a task that is ready at
either end can be brought forward, any first part of a load is a station, and two tasks that are ready at the same end
can swap.

Where it can, a pruning works by raising the `floor`, the least load that the station may end with.

`admission` is None on a straight line without rules, and `numbers` on one without rules on the stations' numbers. Numba
then leaves the branches for them out, which gives plain lines a fast path.
"""

from __future__ import annotations

from exact.native.bounds.moves import can_manage, count_ahead
from exact.native.bounds.weightings import Limits
from exact.native.loads import model_rows
from exact.native.loads.candidates import (
    CEILING,
    CHOSEN,
    COUNT,
    CREW,
    DEPTH,
    FLOOR,
    LEFT,
    LOAD,
    MAXIMAL,
    MAY_ADD_NOTHING,
    MOVES,
    NEEDS,
    NEXT,
    PRICE,
    REPEATED,
    SIDE,
    SPLITTING,
    STEPS,
    TABLE,
    Loads,
    can_add,
    end_at,
    is_listed,
    member,
    table_for_machines,
)
from exact.native.state.admission import (
    Admission,
    admits,
    can_replace,
    count_in,
    draws_on_stock,
    has_all_its_machines,
    has_mates,
    has_stock,
    stays_admitted,
)
from exact.native.state.bits import ONE, has, toggle
from exact.native.state.frontier import Frontier, finish
from exact.native.state.machine_counters import fee_for
from exact.native.state.station_numbers import SPARE_MOVES, StationNumbers
from exact.native.state.tasks import Tasks
from malbp.kernels.callees import highest
from malbp.kernels.jit import inlined, inner, unsigned

# What `next_load` returns.
FOUND, NO_MORE, PAUSED = range(3)


@inlined
def start_walk(loads: Loads, floor: int, ceiling: int) -> None:
    """A crew of 0 stands for a number that stays unused, and so gets no candidate."""
    loads.at[DEPTH] = 0
    loads.at[NEXT] = 0 if loads.at[CREW] else loads.at[COUNT]
    loads.at[CEILING] = ceiling
    loads.path[FLOOR, 0] = floor
    loads.path[NEEDS, 0] = 1


@inlined
def next_load(
    tasks: Tasks,
    limits: Limits,
    frontier: Frontier,
    loads: Loads,
    admission: Admission | None,
    numbers: StationNumbers | None,
    least_price: int,
) -> int:
    """Walk on to the next load with a price above `least_price`, for as long as `at[STEPS]` lasts.

    A load that is found is in `frontier.done`, and in the path, until the next call.
    """
    path, at, prices, rates, capacities = loads.path, loads.at, loads.prices, loads.rates, limits.capacities
    count, crew, capacity = at[COUNT], at[CREW], at[CEILING]
    depth, position, steps = at[DEPTH], at[NEXT], at[STEPS]
    has_rows = admission is not None and limits.models > 0
    step = 2 + limits.models // 8 if has_rows else 1
    given_up = count + 1  # as a position: there is nothing more at this depth, not even the load so far
    outcome = PAUSED
    while steps > 0:
        steps -= 1
        load, floor, price, table = path[LOAD, depth], path[FLOOR, depth], path[PRICE, depth], path[TABLE, depth]
        room = capacity - load
        scanned_from = position
        deeper = False
        while position < count:
            task = loads.candidates[unsigned(position)]
            time = tasks.times[unsigned(task)]
            if (
                time > room
                or not is_ready(frontier, loads, admission, position)
                or not may_join(limits, loads, admission, depth, task)
            ):
                position += 1
                continue
            if (
                floor > capacity
                or load + loads.rest[table + position] < floor
                or price + room * rates[position] < least_price
                or is_hopeless(tasks, limits, frontier, loads, admission, numbers, depth, position)
            ):
                position = given_up
                break

            steps -= step
            tail = table + position + 1
            raised, needs = floor, path[NEEDS, depth]
            gain = prices[task]
            if admission is not None and has_stock(admission):
                gain -= crew * fee_for(admission, task)
            may_pay = price + gain + (room - time) * rates[position + 1] >= least_price
            deeper = may_pay and can_add(loads, tail, floor - load - time, room - time)
            if deeper and not has_rows:
                raised = max(raised, dominance_floor(tasks, frontier, loads, admission, position, position))
                while capacities[needs] < load + time:
                    needs += 1
                if loads.pruning & SPLITTING and needs < crew and load + time > 0:
                    # The tasks so far make a smaller station, so the others must not fit the rest of the crew.
                    raised = max(raised, load + time + capacities[crew - needs] + 1)
                if raised > floor:
                    deeper = raised <= capacity and can_add(loads, tail, raised - load - time, room - time)
            if numbers is not None and deeper and numbers.extra[task] > 0:
                steps -= numbers.places.stations // 2 + 8
                deeper = affords_move(tasks, limits, frontier, loads, numbers, depth, position)
            if loads.pruning & MAXIMAL and not has_rows and could_be_added(admission, numbers, task):
                floor = max(floor, capacity - time + 1)  # if this task is left out, it must not fit in the end
            if not deeper:
                position += 1
                continue

            path[CHOSEN, depth] = position
            path[FLOOR, depth] = floor
            depth += 1
            path[LOAD, depth] = load + time
            path[FLOOR, depth] = raised
            path[PRICE, depth] = price + gain
            path[NEEDS, depth] = needs
            take(tasks, frontier, loads, admission, position, 1)
            if numbers is not None:
                path[MOVES, depth] = path[MOVES, depth - 1] + numbers.extra[task]
                count_ahead(tasks, numbers, task, -1)
            if admission is not None:
                if len(loads.machine_sets) > 1 and table == 0 and has_all_its_machines(admission):
                    table = table_for_machines(tasks, loads, admission)
                path[TABLE, depth] = table
            break
        steps -= (min(position, count) - scanned_from) >> 3
        if deeper:
            position += 1
            continue

        if position == count and load >= floor and price > least_price and (depth > 0 or at[MAY_ADD_NOTHING]):
            position = given_up
            if not is_hopeless(tasks, limits, frontier, loads, admission, numbers, depth, count):
                if has_rows:
                    steps -= step + (count >> 3)
                if crew == 0 or not is_needless(tasks, limits, frontier, loads, admission, numbers, depth):
                    outcome = FOUND
                    break
        if depth == 0:
            outcome = NO_MORE
            break
        depth -= 1
        take(tasks, frontier, loads, admission, path[CHOSEN, depth], -1)
        if numbers is not None:
            count_ahead(tasks, numbers, member(loads, depth), 1)
        position = path[CHOSEN, depth] + 1
    at[DEPTH], at[NEXT], at[STEPS] = depth, position, steps
    return outcome


@inner
def abandon_walk(tasks: Tasks, frontier: Frontier, loads: Loads, admission: Admission | None) -> None:
    for depth in range(loads.at[DEPTH]):
        take(tasks, frontier, loads, admission, loads.path[CHOSEN, depth], -1)


@inlined
def take(
    tasks: Tasks, frontier: Frontier, loads: Loads, admission: Admission | None, position: int, change: int
) -> None:
    """Put a candidate in the load (1), or take it out again (-1)."""
    task = loads.candidates[position]
    toggle(frontier.done, task)
    finish(tasks, frontier, end_at(loads, position), task, change)
    if admission is not None:
        count_in(admission, task, change)


@inlined
def is_ready(frontier: Frontier, loads: Loads, admission: Admission | None, position: int) -> bool:
    """A task that was ready at its first position has had its turn there."""
    task = unsigned(loads.candidates[unsigned(position)])
    if admission is None:
        return bool(frontier.waiting[loads.at[SIDE], task] == 0)
    end = end_at(loads, position)
    if frontier.waiting[end, task]:
        return False
    return bool(loads.ends[position] < REPEATED or frontier.waiting[1 - end, task] > 0)


@inlined
def may_join(limits: Limits, loads: Loads, admission: Admission | None, depth: int, task: int) -> bool:
    """For a task that is ready, and whose own time fits."""
    if admission is None:
        return True
    if limits.models and not model_rows.fits_in_rows(limits, loads, depth, task):
        return False
    return admits(admission, task, loads.at[CREW])


@inlined
def is_hopeless(
    tasks: Tasks,
    limits: Limits,
    frontier: Frontier,
    loads: Loads,
    admission: Admission | None,
    numbers: StationNumbers | None,
    depth: int,
    position: int,
) -> bool:
    """Whatever it takes from this position on, the load has too many moves, part of a group, or too little in a row."""
    if numbers is not None and loads.path[MOVES, depth] + numbers.gain[position] > numbers.at[SPARE_MOVES]:
        return True
    if admission is None:
        return False
    if len(admission.rules.mates) and lacks_a_mate(tasks, frontier, loads, admission, depth, position):
        return True
    return limits.models > 0 and not model_rows.can_be_filled(limits, loads, depth, position)


@inner
def lacks_a_mate(
    tasks: Tasks, frontier: Frontier, loads: Loads, admission: Admission, depth: int, position: int
) -> bool:
    """Whether the tasks that must be together with the load's are not all still to come, with room for them."""
    mates, room = admission.rules.mates, loads.at[CEILING] - loads.path[LOAD, depth]
    for earlier in range(depth):
        mate = tasks.numbers[mates[tasks.original[member(loads, earlier)]]]
        while not has(frontier.done, mate):  # round the ring, as far as the next one that is in the load
            room -= tasks.times[mate]
            if room < 0 or loads.place[mate] < position or not is_listed(loads, mate, loads.at[COUNT]):
                return True
            mate = tasks.numbers[mates[tasks.original[mate]]]
    return False


@inlined
def could_be_added(admission: Admission | None, numbers: StationNumbers | None, task: int) -> bool:
    """At no cost to any load that goes on from this one, if only its time fits."""
    if numbers is not None and numbers.extra[task] > 0:
        return False
    return admission is None or (stays_admitted(admission, task) and not has_mates(admission, task))


@inlined
def affords_move(
    tasks: Tasks, limits: Limits, frontier: Frontier, loads: Loads, numbers: StationNumbers, depth: int, position: int
) -> bool:
    """Whether taking this task leaves enough moves for the workers after this station to manage."""
    task = loads.candidates[position]
    spare = numbers.at[SPARE_MOVES] - loads.path[MOVES, depth] - numbers.extra[task] - numbers.gain[position + 1]
    if spare < 0:
        return False
    room = loads.at[CEILING] - loads.path[LOAD, depth] - tasks.times[task]
    toggle(frontier.done, task)
    count_ahead(tasks, numbers, task, -1)
    manages = can_manage(tasks, numbers, frontier.done, spare, room, limits.capacities, loads.at[LEFT])
    count_ahead(tasks, numbers, task, 1)
    toggle(frontier.done, task)
    return manages


@inlined
def dominance_floor(
    tasks: Tasks, frontier: Frontier, loads: Loads, admission: Admission | None, position: int, before: int
) -> int:
    """A ready task that dominates this candidate, and was left out `before` a position, must not fit in its place."""
    task, side, is_complete = loads.candidates[position], end_at(loads, position), before == loads.at[COUNT]
    for word in range(tasks.dominators.shape[2] - 1, -1, -1):  # the shortest such task is the one that binds
        left_out = tasks.dominators[side, task, word] & frontier.free[side, word] & ~frontier.done[word]
        while left_out:
            bit = highest(left_out)
            left_out ^= ONE << bit
            other = 64 * word + bit
            if not is_listed(loads, other, before):
                continue
            if admission is None or can_replace(admission, other, task, loads.at[CREW], is_complete):
                return int(loads.at[CEILING] + 1 - tasks.times[other] + tasks.times[task])
    return 0


@inlined
def is_needless(
    tasks: Tasks,
    limits: Limits,
    frontier: Frontier,
    loads: Loads,
    admission: Admission | None,
    numbers: StationNumbers | None,
    depth: int,
) -> bool:
    """The prunings of a complete load, for what the floor could not tell on the way."""
    load, count = loads.path[LOAD, depth], loads.at[COUNT]
    if admission is None or not limits.models:
        for earlier in range(depth):
            if load < dominance_floor(tasks, frontier, loads, admission, loads.path[CHOSEN, earlier], count):
                return True
    if admission is None:
        return False
    if loads.pruning & MAXIMAL:
        for position in range(count):
            task = loads.candidates[position]
            if tasks.times[task] > loads.at[CEILING] - load or has(frontier.done, task):
                continue
            if not is_ready(frontier, loads, admission, position) or has_mates(admission, task):
                continue
            is_free = (numbers is None or numbers.extra[task] <= 0) and not draws_on_stock(admission, task)
            if is_free and may_join(limits, loads, admission, depth, task):
                return True
    if not limits.models:
        return False
    if model_rows.is_dominated(tasks, limits, frontier, loads, admission, depth):
        return True
    return loads.at[CREW] > 1 and model_rows.splits(limits, loads, depth)
