"""The layered search. One pass of it asks: are this many workers enough at these capacities?

A state is a set of finished tasks, with a few counters. It is expanded by one station, with each crew and each load.
States are layered by the workers that they use, or under rules on the stations' numbers by their last number. A layer
keeps its `width` states with the lowest keys, and a state gets `effort` steps for each crew. A pass that ends without a
line, and has cut nothing, proves that there is none.

On a U each station takes its tasks from both ends. Under a limit on the stations that do, it tries either end alone
first, and the state's last counter has how many have taken from both.

As in loads/walk.py, `admission` and `numbers` are None where the line has no such rules.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from exact.native.bounds.weightings import Limits
from exact.native.loads import candidates, model_rows
from exact.native.loads.candidates import (
    COUNT,
    CREW,
    DEPTH,
    LEFT,
    LOAD,
    MOVES,
    PRICE,
    REMEMBER,
    SIDE,
    SMALLEST_CREW,
    STEPS,
    SUPERIORS,
    Loads,
    member,
)
from exact.native.loads.walk import FOUND, NO_MORE, abandon_walk, next_load, start_walk
from exact.native.passes import by_number, even_keys, rivals
from exact.native.passes.superiors import has_superior
from exact.native.passes.survey import Survey, note_cut, note_layer
from exact.native.state import machine_counters
from exact.native.state.admission import Admission, has_stock, is_u
from exact.native.state.frontier import Frontier, all_done, begin, move_to
from exact.native.state.memory import HASH, KEY, NO_LIMIT, SET, USED, Memory, keep_layer, offer, write
from exact.native.state.station_numbers import DUE, SPARE_MOVES, StationNumbers
from exact.native.state.tasks import BACK, BOTH, FRONT, Tasks
from malbp.kernels.jit import Floats, Ints, inlined, inner, kernel

# Goals of a pass. Only for the first does it end at its first line.
ANY, MOST_EVEN, CHEAPEST = range(3)

# Entries of `Search.at`. Of the pass: the layer and the kept state that it expands, how many states are kept, the key
# that a line must beat, and whether one has.
LAYER, STATE, KEPT, BEST_KEY, HAS_LINE = range(5)
# Of that state, with the tasks that are due: its key, its hash, the time of those tasks, and its largest crew.
BASE_KEY, BASE_HASH, DUE_LOAD, LARGEST_CREW = range(5, 9)
# Of the walk for one crew: where its states wait, their key before any load, and its steps.
NEXT_LAYER, CREW_KEY, EFFORT_LEFT = range(9, 12)
# The first kept state that may outdo another; the steps so far; and how often a layer, a walk or the memory was cut.
FIRST_RIVAL, WORK, TOO_WIDE, TOO_LONG, OUT_OF_ROOM = range(12, 17)

_DIVE = 3  # steps for each candidate on top of the effort, so that a walk reaches its first load
_STEPS_A_READY_TASK = 8
_LEAST_WIDTH_FOR_SUPERIORS, _STEPS_FOR_SUPERIORS = 64, 20
_COMPARISONS_A_STEP = 8
_SAMPLE = 3  # states of a layer that vote on its end


class Search(NamedTuple):
    tasks: Tasks
    limits: Limits
    frontier: Frontier
    loads: Loads
    memory: Memory
    survey: Survey
    workers: int
    last_layer: int
    ends: int
    effort: int
    goal: int
    max_crossings: int  # on a U; below zero without a limit
    crossing_price: int
    spread: Floats  # see even_keys.py
    at: Ints


@kernel
def advance(search: Search, admission: Admission | None, numbers: StationNumbers | None, until: int) -> bool:
    """Go on until the pass has done `until` steps, or ends. Returns whether it has. A line ends at `kept[-1]`."""
    tasks, limits, frontier, loads, memory = search.tasks, search.limits, search.frontier, search.loads, search.memory
    at, is_priced = search.at, search.goal == ANY
    if at[KEPT] == 0:
        start(tasks, frontier, memory, numbers, search.ends, at)
        if numbers is not None and not by_number.may_begin(tasks, limits, frontier, numbers, search.workers):
            return True
    while at[WORK] < until:
        if at[EFFORT_LEFT] <= 0:
            if not next_walk(search, admission, numbers):
                return True
            continue
        steps = min(at[EFFORT_LEFT], until - at[WORK])
        loads.at[STEPS] = steps
        while True:
            least_price = at[CREW_KEY] - memory.limits[at[NEXT_LAYER]] if is_priced else -NO_LIMIT
            if numbers is not None:
                least_price += numbers.gain[0] * numbers.move_price
            outcome = next_load(tasks, limits, frontier, loads, admission, numbers, least_price)
            if outcome != FOUND:
                break
            add_state(search, admission, numbers)
            if at[HAS_LINE] and is_priced:
                return True
        at[WORK] += steps - loads.at[STEPS]
        at[EFFORT_LEFT] -= steps - loads.at[STEPS]
        if outcome == NO_MORE:
            at[EFFORT_LEFT] = 0
        elif at[EFFORT_LEFT] <= 0:
            at[TOO_LONG] += 1
            note_cut(search.survey, at[LAYER], -at[BASE_KEY])
            abandon_walk(tasks, frontier, loads, admission)
    return False


@inner
def start(
    tasks: Tasks, frontier: Frontier, memory: Memory, numbers: StationNumbers | None, side: int, at: Ints
) -> None:
    """Put the state in which nothing is done in layer 0. Keys count from its own, as zero."""
    begin(tasks, frontier)
    if numbers is not None:
        frontier.state[-1] = numbers.places.forced
        for task in range(len(tasks.times)):
            by_number.hold_back(frontier, side, task, 1)
    zero = at[KEPT]  # a literal would make Numba compile `offer` once more
    offer(memory, zero, zero, zero, zero - 1, zero, frontier.state)
    at[LAYER] = at[STATE] = -1


@inner
def next_walk(search: Search, admission: Admission | None, numbers: StationNumbers | None) -> bool:
    """Turn to the next crew, state or layer. False when there is none."""
    at, loads = search.at, search.loads
    while loads.at[CREW] >= at[LARGEST_CREW]:
        counts_crossings = admission is not None and search.max_crossings >= 0
        if not counts_crossings or at[STATE] < 0 or loads.at[SIDE] == BOTH:
            at[STATE] += 1
        while at[STATE] == at[KEPT]:
            if not next_layer(search, admission, numbers):
                return False
        if counts_crossings:
            loads.at[SIDE] = (loads.at[SIDE] + 1) % (BOTH + 1)
        if not open_state(search, admission, numbers):
            loads.at[CREW] = at[LARGEST_CREW]
            return True  # so that the caller can look at the clock
    loads.at[CREW] += 1
    open_crew(search, admission, numbers)
    return True


@inlined
def next_layer(search: Search, admission: Admission | None, numbers: StationNumbers | None) -> bool:
    """Keep the states that wait in the next layer. False if the pass ends there."""
    at, memory, loads, survey = search.at, search.memory, search.loads, search.survey
    if at[KEPT] + memory.waiting.shape[1] // 2 >= len(memory.kept):
        at[OUT_OF_ROOM] = 1
        return False
    at[LAYER] += 1
    layer = at[LAYER] % len(memory.counts)
    at[WORK] += 1 + memory.counts[layer]
    forget = len(memory.same_set) > 0 or not loads.pruning & REMEMBER  # with counters, `rivals` does the remembering
    at[KEPT], limit = keep_layer(memory, layer, at[KEPT], forget)
    at[WORK] += memory.comparisons[0] // _COMPARISONS_A_STEP
    memory.comparisons[0] = 0
    if limit != NO_LIMIT:
        at[TOO_WIDE] += 1
        note_cut(survey, at[LAYER], -limit)
    if survey.row >= 0 and not note_layer(survey, search.limits, memory.kept[at[STATE] : at[KEPT]], at[LAYER]):
        return False
    if at[LAYER] == search.last_layer:
        return False
    if at[STATE] == at[KEPT]:
        return True

    loads.at[SIDE] = search.ends
    if search.ends == BOTH and not is_u(admission):
        loads.at[SIDE] = choose_side(search)
    if numbers is not None:
        at[WORK] += len(numbers.places.first)
        by_number.turn_to(search.frontier, numbers, search.ends, at[LAYER] + 1)
        if not by_number.has_earlier_rivals(numbers):
            at[FIRST_RIVAL] = at[STATE]
    if admission is not None and len(memory.same_set):
        rivals.remember(memory, at[STATE], at[KEPT])
    return True


@inlined
def choose_side(search: Search) -> int:
    """The end with fewer candidates. Its unavoidable idle time then shows early, and the easy part comes last."""
    tasks, frontier, loads, at = search.tasks, search.frontier, search.loads, search.at
    capacity, states = search.limits.capacities[-1], at[KEPT] - at[STATE]
    samples = min(states, _SAMPLE)
    more_in_front = 0
    for sample in range(samples):
        state = search.memory.kept[at[STATE] + sample * states // samples]
        at[WORK] += move_to(tasks, frontier, state[SET:], search.ends)
        for side in range(2):
            count = candidates.queue_ready(tasks, frontier, loads, side, capacity, search.effort // _STEPS_A_READY_TASK)
            count += candidates.gather(tasks, frontier, loads, side, capacity)
            more_in_front += count if side == FRONT else -count
            at[WORK] += count
    return BACK if more_in_front > 0 else FRONT


@inlined
def open_state(search: Search, admission: Admission | None, numbers: StationNumbers | None) -> bool:
    """Move the frontier to the next state, and list its candidates. False if it need not be expanded."""
    tasks, limits, frontier, loads, memory = search.tasks, search.limits, search.frontier, search.loads, search.memory
    at, capacities, side = search.at, limits.capacities, loads.at[SIDE]
    state = memory.kept[at[STATE]]
    done, workers_left = state[SET:], search.workers - (state[USED] >> 1)
    at[BASE_KEY], at[BASE_HASH], at[DUE_LOAD] = state[KEY], state[HASH], 0
    at[LARGEST_CREW] = min(len(capacities) - 1, workers_left)
    loads.at[CREW] = 0
    if admission is not None and len(memory.same_set):
        at[WORK] += 4
        if loads.pruning & REMEMBER and rivals.is_outdone(
            memory, at[STATE], state[HASH], done[: memory.words], at[FIRST_RIVAL]
        ):
            return False
        if side == BOTH and 0 <= search.max_crossings <= state[-1]:
            return False
        at[BASE_KEY] += search.crossing_price * (side == BOTH)
        machine_counters.open_stock(admission, done[memory.words :])
    if numbers is not None and admission is not None:
        at[WORK] += len(tasks.times) // 4
        at[LARGEST_CREW] = by_number.put_in_due_tasks(loads, admission, numbers, state, at[LARGEST_CREW])
        at[BASE_KEY] += (numbers.moves - numbers.at[SPARE_MOVES] - state[-1]) * numbers.move_price
        for task in numbers.due[: numbers.at[DUE]]:
            at[BASE_KEY] -= loads.prices[task]
            at[BASE_HASH] ^= tasks.hashes[task]
            at[DUE_LOAD] += tasks.times[task]
        if at[LARGEST_CREW] <= loads.at[CREW] or at[DUE_LOAD] > capacities[at[LARGEST_CREW]]:
            return False
        done = numbers.with_due
    at[WORK] += move_to(tasks, frontier, done, search.ends)

    if loads.pruning & SUPERIORS and memory.waiting.shape[1] >= 2 * _LEAST_WIDTH_FOR_SUPERIORS:
        at[WORK] += _STEPS_FOR_SUPERIORS
        most_done = at[LAYER] * (capacities[-1] + 1) // (len(capacities) - 1)
        idle = most_done - (limits.carried[0, search.workers] - frontier.remaining[0])
        for end in range(int(side == BACK), 1 + int(side != FRONT)):
            if has_superior(tasks, frontier, memory, at[STATE], end, idle):
                return False
    if search.goal == MOST_EVEN and at[STATE]:
        even_keys.note_cost(search.spread, state[KEY], frontier.remaining[0], workers_left)

    left_out = candidates.queue_ready(
        tasks, frontier, loads, side, capacities[-1], search.effort // _STEPS_A_READY_TASK
    )
    if left_out:
        at[TOO_LONG] += 1
        note_cut(search.survey, at[LAYER], -state[KEY])
    at[WORK] += len(frontier.done) + left_out // 4
    at[WORK] += candidates.gather(tasks, frontier, loads, side, capacities[-1] - at[DUE_LOAD])
    at[WORK] += candidates.sum_up_tails(tasks, loads)
    if admission is not None and limits.models:
        at[WORK] += model_rows.sum_up_rows(limits, loads)
    if admission is not None and has_stock(admission):
        at[WORK] += len(tasks.times) // 4
        machine_counters.count_work(tasks, admission, frontier.done)
    if numbers is not None:
        by_number.sum_up_gains(loads, numbers)
    return True


@inlined
def open_crew(search: Search, admission: Admission | None, numbers: StationNumbers | None) -> None:
    """Start the walk for the next crew, unless it can take no load."""
    tasks, limits, frontier, loads, memory = search.tasks, search.limits, search.frontier, search.loads, search.memory
    at, capacities, crew, work = search.at, limits.capacities, loads.at[CREW], frontier.remaining[0]
    most = len(capacities) - 1
    left = search.workers - (memory.kept[at[STATE], USED] >> 1) - crew
    at[NEXT_LAYER] = (at[LAYER] + crew) % len(memory.counts)
    at[CREW_KEY] = at[BASE_KEY]
    at[WORK] += 1
    due = at[:0]  # no tasks, as a kernel cannot allocate an empty array
    if numbers is not None:
        left = min(left, (search.last_layer - at[LAYER] - 1) * most)
        at[NEXT_LAYER] = (at[LAYER] + 1) % len(memory.counts)
        at[CREW_KEY] += crew * numbers.worker_price
        due = numbers.due[: numbers.at[DUE]]
    loads.at[LEFT] = left

    # The workers after this station must manage the rest, and a load that a smaller crew could carry is left to that.
    floor = max(0, work - limits.carried[0, left])
    ceiling = capacities[crew] - at[DUE_LOAD]
    if loads.pruning & SMALLEST_CREW and not limits.models and (crew > 1 or (admission is None and search.goal == ANY)):
        floor = max(floor, capacities[crew - 1] - at[DUE_LOAD] + 1)
    dive = _DIVE * loads.at[COUNT]
    if search.goal == MOST_EVEN:
        dive = _DIVE * len(tasks.times)
        lightest = min(tasks.times[-1], 1)  # with tasks of no time, a station can be without load
        floor = max(floor, lightest)
        ceiling = min(ceiling, work - lightest * (left // most))
        if left:
            low, high = even_keys.loads_within(
                search.spread, memory.limits[at[NEXT_LAYER]], at[BEST_KEY], crew, work, left
            )
            floor = max(floor, math.ceil(max(low, 0.0)))
            ceiling = min(ceiling, math.floor(min(high, NO_LIMIT)))
    if floor > ceiling:
        return
    if admission is not None and limits.models and not model_rows.start_in_rows(limits, frontier, loads, due):
        return
    if numbers is not None and not by_number.may_start(tasks, limits, frontier, loads, numbers, ceiling):
        return
    start_walk(loads, floor, ceiling)
    at[EFFORT_LEFT] = search.effort + dive


@inlined
def add_state(search: Search, admission: Admission | None, numbers: StationNumbers | None) -> None:
    """The load that the walk has found ends a line, or else makes a state, if that can lead to one."""
    tasks, limits, frontier, loads, memory = search.tasks, search.limits, search.frontier, search.loads, search.memory
    at, depth, crew, left = search.at, loads.at[DEPTH], loads.at[CREW], loads.at[LEFT]
    load, work = loads.path[LOAD, depth], frontier.remaining[0]
    used = 2 * ((memory.kept[at[STATE], USED] >> 1) + crew) + (FRONT if is_u(admission) else loads.at[SIDE])
    # Once all the work is placed, tasks of zero time can join the last station, but not if there are rules.
    is_line = load == work and ((admission is None and search.goal != CHEAPEST) or all_done(frontier))
    if search.goal == MOST_EVEN:
        key = even_keys.key_after(search.spread, load, crew, work, left)
        is_line = is_line and left == 0
    elif search.goal == CHEAPEST:
        key = memory.kept[at[STATE], KEY] + cost_of(search, numbers, search.workers - (used >> 1) if is_line else 0)
        if key >= at[BEST_KEY]:
            return
        if numbers is not None:  # a further counter keeps the states with other workers apart
            frontier.state[-3] = used
    else:
        key = at[CREW_KEY] - loads.path[PRICE, depth]
        loads.at[STEPS] -= depth
    if numbers is not None:
        key += loads.path[MOVES, depth] * numbers.move_price
        frontier.state[-1] = numbers.moves - numbers.at[SPARE_MOVES] + loads.path[MOVES, depth]
        frontier.state[-2] = memory.kept[at[STATE], -2] + (crew > 0 and by_number.is_new(numbers))
    if admission is not None and search.max_crossings >= 0:
        frontier.state[-1] = memory.kept[at[STATE], -1] + (loads.at[SIDE] == BOTH)
    if admission is not None and has_stock(admission):
        price = draw_machines(search, admission)
        if price < 0:
            return
        key += price if search.goal == ANY else 0

    if is_line:
        if key < at[BEST_KEY]:
            at[BEST_KEY], at[HAS_LINE] = key, 1
            write(memory.kept[-1], key, at[BASE_HASH], at[STATE], used, frontier.state)
        return
    if key >= memory.limits[at[NEXT_LAYER]] or not can_be_carried(limits, frontier, loads):
        return
    if numbers is not None:
        at[WORK] += numbers.has_deadlines * len(tasks.times) // 4 + numbers.places.stations // 2
        if not by_number.may_go_on(tasks, limits, frontier, loads, numbers):
            return
    hash = at[BASE_HASH]
    for earlier in range(depth):
        hash ^= tasks.hashes[member(loads, earlier)]
    offer(memory, at[NEXT_LAYER], key, hash, at[STATE], used, frontier.state)


@inner
def draw_machines(search: Search, admission: Admission) -> int:
    """For the load's station. Returns their price, less the fees that the walk has paid, or -1 if some are short."""
    tasks, loads, words = search.tasks, search.loads, search.memory.words
    unpaid = loads.path[PRICE, loads.at[DEPTH]]
    for depth in range(loads.at[DEPTH]):
        machine_counters.count_user(tasks, admission, member(loads, depth), -1)
        unpaid -= loads.prices[member(loads, depth)]
    before, after = search.memory.kept[search.at[STATE], SET + words :], search.frontier.state[words:]
    price = machine_counters.draw(admission, before, after, loads.at[CREW], loads.at[LEFT], search.limits.capacities)
    for depth in range(loads.at[DEPTH]):
        machine_counters.count_user(tasks, admission, member(loads, depth), 1)
    loads.at[STEPS] -= 2 + admission.by_type.shape[1]
    return int(price + unpaid) if price >= 0 else -1


@inlined
def cost_of(search: Search, numbers: StationNumbers | None, spare: int) -> int:
    """Of the station: its tasks' prices for each worker but the first, and 1 for each worker more than today.

    The workers who are `spare` at the end of a line will be more than today somewhere.
    """
    loads, at = search.loads, search.at
    of_those_due = search.memory.kept[at[STATE], KEY] - at[BASE_KEY]
    cost = (loads.at[CREW] - 1) * (loads.path[PRICE, loads.at[DEPTH]] + of_those_due)
    if numbers is not None and len(numbers.places.crews):
        cost += spare + max(0, loads.at[CREW] - numbers.places.crews[at[LAYER]])
    return int(cost)


@inlined
def can_be_carried(limits: Limits, frontier: Frontier, loads: Loads) -> bool:
    """Whether the workers left can carry what the load leaves, under each weighting. The floor has seen to row 0."""
    for row in range(1, len(frontier.remaining)):
        weight = frontier.remaining[row]
        for depth in range(loads.at[DEPTH]):
            weight -= limits.weights[row, member(loads, depth)]
        if weight > limits.carried[row, loads.at[LEFT]]:
            return False
    return True
