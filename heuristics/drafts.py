"""A draft is a line that may break a target's conditions. Local moves mend it, until it breaks none.

Each condition has a weight, which grows while it is broken and fades afterwards. A move is made if it lessens the
weighted faults, or adds only a little. So a fault that no move mends becomes worth several others, and travels to where
there is room. Weights only steer: a draft counts as a line when its faults, which are whole numbers, are all zero.

The crews' limits and the stations' numbers are never broken. A station may have no crew, and then holds nothing.
"""

from __future__ import annotations

from typing import NamedTuple

from numpy.random import Generator

from heuristics.hga.operators import pick
from malbp.kernels.arrays import NO_LIMIT_OF_STOCK, Graph, RuleArrays
from malbp.kernels.jit import Floats, Ints, inlined, inner, kernel

# Rows of `faults` and `weights`, for each station: the time above its capacity, summed over the rows of times; the
# tasks too many for its rules; and whether one of its tasks is on the wrong side of another.
OVERLOAD, RULES, ORDER = range(3)
# Entries of `Draft.at`: the workers and the moves that are left, which may be negative; the sum of the faults; how
# many stations are listed as faulty; and how many machines the stock is short of.
SPARE_WORKERS, SPARE_MOVES, FAULTS, FAULTY, SHORT = range(5)
NEXT, PREVIOUS = range(2)
NO_TASK = -1  # its row of times, the last, is all zero

# In mean task times: by how much a move may raise the weighted faults; and what a fault other than overload counts.
_HEAT, _A_FAULT = 0.1, 0.2
_RISE, _GROWTH, _FADING, _MOST_WEIGHT = 0.05, 0.01, 0.001, 1e4  # in a round
_PRICE_STEP, _LEAST_PRICE = 1.02, 0.01  # of a move from today's station
# Shares of the trials: of a task at a faulty station; past a predecessor or a successor; and to today's station.
_AT_A_FAULT, _OUT_OF_ORDER, _HOMEWARD = 0.7, 0.1, 0.25
_MOST_PARTNERS = 4
# The factor on the price of a machine in a round, while it is short and while it is not. And the share of that price
# which a second task of its type costs at a station, a third half as much, and so on: that draws them together.
_DEARER, _CHEAPER, _A_FURTHER_TASK = 1.02, 0.995, 0.3


class Draft(NamedTuple):
    graph: Graph
    rules: RuleArrays
    times: Ints  # [task, row]
    mean: float  # of the times
    allowed: Ints  # [task, end]: its first and last station
    homes_from: Ints  # task i's parts are today at `homes[homes_from[i]:homes_from[i + 1]]`
    homes: Ints
    station_of: Ints
    ring: Ints  # [task, NEXT or PREVIOUS] among the tasks of its station
    head: Ints  # [station]: one of its tasks, or NO_TASK
    crews: Ints
    loads: Ints  # [station, row]
    counts: Ints  # [station, tag]
    types: Ints  # [station, n]: how many machine types have more than n tasks there
    faults: Ints
    weights: Floats
    arc_weights: Floats  # in the order of `graph.before`
    same_arc: Ints  # for each entry of `graph.after`, its place in `graph.before`
    price: Floats  # one entry
    stock: Ints  # [limit]
    spare: Ints  # [limit]: machines, which may be negative
    machine_prices: Floats  # [limit], and a last entry of 0
    faulty: Ints
    at: Ints


@kernel
def mend(draft: Draft, capacities: Ints, rng: Generator, rounds: int) -> int:
    """Returns the rounds that were left when the draft became a line, or else -1."""
    tasks, at = len(draft.station_of), draft.at
    for task in range(tasks):
        if draft.ring[task, NEXT] == NO_TASK:  # the draft is new
            enter(draft, task, draft.station_of[task])
            count_tags(draft, task, draft.station_of[task], 1)
            for row in range(draft.times.shape[1]):
                draft.loads[draft.station_of[task], row] += draft.times[task, row]
    for left in range(rounds - 1, -1, -1):
        shift_workers(draft, capacities)
        weigh_faults(draft, capacities)
        price_machines(draft)
        for _ in range(tasks):
            if at[FAULTS] == 0 and at[SPARE_MOVES] >= 0 and at[SHORT] == 0:
                return left
            try_a_move(draft, capacities, rng)
    return -1


@inlined
def overload(draft: Draft, station: int, capacity: int, added: int, removed: int) -> int:
    """With one task more and one fewer."""
    total = 0
    for row in range(draft.times.shape[1]):
        total += max(0, draft.loads[station, row] + draft.times[added, row] - draft.times[removed, row] - capacity)
    return total


@inner
def shift_workers(draft: Draft, capacities: Ints) -> None:
    """Take off the workers who are too many, where that hurts least. Then place one where that gains more."""
    crews, at = draft.crews, draft.at
    while True:
        giver, loss, taker, gain = -1, 0.0, -1, 0.0
        for station in range(len(crews)):
            crew, weight = crews[station], draft.weights[OVERLOAD, station]
            now = overload(draft, station, capacities[crew], NO_TASK, NO_TASK)
            machines = 0.0
            for kind in range(len(draft.rules.limits_of)):
                machines += draft.mean * fee(draft, kind) if draft.counts[station, kind] else 0.0
            if crew:
                more = weight * (overload(draft, station, capacities[crew - 1], NO_TASK, NO_TASK) - now) - machines
                if giver < 0 or more < loss:
                    giver, loss = station, more
            if now and crew + 1 < len(capacities) and has_room(draft, station):
                less = weight * (now - overload(draft, station, capacities[crew + 1], NO_TASK, NO_TASK)) - machines
                if less > gain:
                    taker, gain = station, less
        if at[SPARE_WORKERS] >= 0 and loss >= 0:
            break
        crews[giver] -= 1
        at[SPARE_WORKERS] += 1
    if taker >= 0 and at[SPARE_WORKERS]:
        crews[taker] += 1
        at[SPARE_WORKERS] -= 1
    elif taker >= 0 and giver >= 0 and gain > loss:
        crews[taker] += 1
        crews[giver] -= 1


@inlined
def has_room(draft: Draft, station: int) -> bool:
    """Whether all its tasks allow another worker."""
    task = draft.head[station]
    while draft.rules.max_crews[task] > draft.crews[station]:
        task = draft.ring[task, NEXT]
        if task == draft.head[station]:
            return True
    return False


@inner
def weigh_faults(draft: Draft, capacities: Ints) -> None:
    """Count them anew, and let the weights and the price of a move follow."""
    graph, faults, station_of, at = draft.graph, draft.faults, draft.station_of, draft.at
    at[FAULTS] = at[FAULTY] = 0
    for station in range(len(draft.crews)):
        faults[OVERLOAD, station] = overload(draft, station, capacities[draft.crews[station]], NO_TASK, NO_TASK)
        faults[ORDER, station] = 0
    for task in range(len(station_of)):
        for arc in range(graph.before_from[task], graph.before_from[task + 1]):
            late = max(0, station_of[graph.before[arc]] - station_of[task])
            draft.arc_weights[arc] = next_weight(draft.arc_weights[arc], late)
            faults[ORDER, station_of[task]] |= late
            faults[ORDER, station_of[graph.before[arc]]] |= late
            at[FAULTS] += late
    for station in range(len(draft.crews)):
        for kind in range(ORDER):
            draft.weights[kind, station] = next_weight(draft.weights[kind, station], faults[kind, station])
            at[FAULTS] += faults[kind, station]
        if faults[OVERLOAD, station] or faults[RULES, station] or faults[ORDER, station]:
            draft.faulty[at[FAULTY]] = station
            at[FAULTY] += 1
    price = draft.price[0] * _PRICE_STEP if at[SPARE_MOVES] < 0 else draft.price[0] / _PRICE_STEP
    draft.price[0] = min(max(price, _LEAST_PRICE), _MOST_WEIGHT**2)


@inner
def price_machines(draft: Draft) -> None:
    """Count them anew, and let their prices follow."""
    draft.at[SHORT] = 0
    for limit in range(len(draft.stock)):
        draft.spare[limit] = draft.stock[limit]
    for kind in range(len(draft.rules.limits_of)):
        for station in range(len(draft.crews)):
            if draft.counts[station, kind]:
                take_machines(draft, kind, draft.crews[station])
    for limit in range(len(draft.stock)):
        price = draft.machine_prices[limit] * (_DEARER if draft.spare[limit] < 0 else _CHEAPER)
        draft.machine_prices[limit] = min(max(price, _LEAST_PRICE), _MOST_WEIGHT**2)


@inlined
def take_machines(draft: Draft, kind: int, count: int) -> None:
    for limit in draft.rules.limits_of[kind]:
        if limit != NO_LIMIT_OF_STOCK:
            draft.at[SHORT] += max(0, count - draft.spare[limit]) - max(0, -draft.spare[limit])
            draft.spare[limit] -= count


@inlined
def fee(draft: Draft, kind: int) -> float:
    limits = draft.rules.limits_of
    return float(draft.machine_prices[limits[kind, 0]] + draft.machine_prices[limits[kind, 1]])


@inlined
def added_fees(draft: Draft, task: int, other: int, source: int, target: int) -> float:
    """For the task's machines, where the `other` that goes the opposite way does not need them too."""
    rules, fees = draft.rules, 0.0
    for entry in range(rules.tags_from[task], rules.tags_from[task + 1]):
        kind = rules.tags[entry]
        differs = kind < len(rules.limits_of)
        # An empty range for NO_TASK, which has no tags.
        for theirs in range(rules.tags_from[other], rules.tags_from[other + 1] if other != NO_TASK else 0):
            differs = differs and rules.tags[theirs] != kind
        if differs:
            there, here = draft.counts[target, kind], draft.counts[source, kind] - 1
            more = draft.crews[target] * (_A_FURTHER_TASK / there if there else 1.0)
            fees += fee(draft, kind) * (more - draft.crews[source] * (_A_FURTHER_TASK / here if here else 1.0))
    return fees


@inlined
def next_weight(weight: float, fault: int) -> float:
    weight -= (weight - 1) * _FADING
    return min(weight + _RISE + weight * _GROWTH, _MOST_WEIGHT) if fault else weight


@inlined
def try_a_move(draft: Draft, capacities: Ints, rng: Generator) -> None:
    """Of a task to another station: in exchange for one of a few there, or else by itself."""
    if draft.at[FAULTY] and rng.random() < _AT_A_FAULT:
        task = any_task(draft, draft.faulty[pick(rng, draft.at[FAULTY])], rng)
    else:
        task = pick(rng, len(draft.station_of))
    if task == NO_TASK:
        return
    target = any_station(draft, task, rng)
    if target == draft.station_of[task] or not may_go(draft, task, target):
        return
    other, heat = any_task(draft, target, rng), _HEAT * rng.random()
    for tried in range(1, _MOST_PARTNERS + 2):
        if exchange(draft, capacities, task, other, target, heat) or other == NO_TASK:
            return
        other = draft.ring[other, NEXT]
        if other == draft.head[target] or tried == _MOST_PARTNERS:
            other = NO_TASK


@inlined
def exchange(draft: Draft, capacities: Ints, task: int, other: int, target: int, heat: float) -> bool:
    """Unless that adds more than `heat` to the weighted faults. What costs least to work out comes first."""
    at, crews, faults, weights, source = draft.at, draft.crews, draft.faults, draft.weights, draft.station_of[task]
    moves = added_moves(draft, task, source, target) + added_moves(draft, other, target, source)
    may_mend_more = faults[RULES, source] | faults[RULES, target] | faults[ORDER, source] | faults[ORDER, target]
    there = overload(draft, target, capacities[crews[target]], task, other) - faults[OVERLOAD, target]
    allowed = draft.mean * (heat - draft.price[0] * moves) - weights[OVERLOAD, target] * there
    if len(draft.stock):
        allowed -= draft.mean * added_fees(draft, task, other, source, target)
        if other != NO_TASK:
            allowed -= draft.mean * added_fees(draft, other, task, target, source)
    if allowed + weights[OVERLOAD, source] * faults[OVERLOAD, source] < 0 and not may_mend_more:
        return False
    here = overload(draft, source, capacities[crews[source]], other, task) - faults[OVERLOAD, source]
    allowed -= weights[OVERLOAD, source] * here
    if (allowed < 0 and not may_mend_more) or (other != NO_TASK and not may_go(draft, other, source)):
        return False

    late, order = added_lateness(draft, task, target)
    if other != NO_TASK:
        draft.station_of[task] = target
        more = added_lateness(draft, other, source)
        draft.station_of[task] = source
        late, order = late + more[0], order + more[1]
    allowed -= draft.mean * _A_FAULT * order
    if allowed < 0 and not faults[RULES, source] and not faults[RULES, target]:
        return False
    broken_here, broken_there = faults[RULES, source], faults[RULES, target]
    exchange_tags(draft, task, other, source, target)
    broken_here, broken_there = faults[RULES, source] - broken_here, faults[RULES, target] - broken_there
    if allowed < draft.mean * _A_FAULT * (weights[RULES, source] * broken_here + weights[RULES, target] * broken_there):
        exchange_tags(draft, task, other, target, source)
        return False

    faults[OVERLOAD, source] += here
    faults[OVERLOAD, target] += there
    at[FAULTS] += here + there + broken_here + broken_there + late
    at[SPARE_MOVES] -= moves
    move(draft, task, target)
    if other != NO_TASK:
        move(draft, other, source)
    return True


@inlined
def any_task(draft: Draft, station: int, rng: Generator) -> int:
    """The head goes round the ring in uneven steps."""
    for _ in range(1 + pick(rng, 2) if draft.head[station] != NO_TASK else 0):
        draft.head[station] = draft.ring[draft.head[station], NEXT]
    return int(draft.head[station])


@inlined
def any_station(draft: Draft, task: int, rng: Generator) -> int:
    """Mostly one between its predecessors and its successors."""
    graph, station_of, own, chance = draft.graph, draft.station_of, draft.station_of[task], rng.random()
    if chance < _HOMEWARD and draft.homes_from[task] < draft.homes_from[task + 1]:
        home = draft.homes[draft.homes_from[task]]
        if home != own:
            return int(home)
    first, last = 0, len(draft.crews) - 1
    for arc in range(graph.before_from[task], graph.before_from[task + 1]):
        first = max(first, min(own, station_of[graph.before[arc]]))
    for arc in range(graph.after_from[task], graph.after_from[task + 1]):
        last = min(last, max(own, station_of[graph.after[arc]]))
    if first == last or chance > 1 - _OUT_OF_ORDER:
        first, last = first - 1, last + 1
    station = first + pick(rng, last - first)
    return station + int(station >= own)


@inlined
def may_go(draft: Draft, task: int, station: int) -> bool:
    is_allowed = draft.allowed[task, 0] <= station <= draft.allowed[task, 1]
    return bool(is_allowed and draft.crews[station] <= draft.rules.max_crews[task])


@inlined
def added_moves(draft: Draft, task: int, source: int, target: int) -> int:
    moves = 0
    if len(draft.homes) and task != NO_TASK:
        for entry in range(draft.homes_from[task], draft.homes_from[task + 1]):
            moves += int(draft.homes[entry] == source) - int(draft.homes[entry] == target)
    return moves


@inlined
def added_lateness(draft: Draft, task: int, target: int) -> tuple[int, float]:
    """By how many stations more a task comes after its successor, if this one goes there; and the weight of that."""
    graph, station_of, source = draft.graph, draft.station_of, draft.station_of[task]
    late, weight = 0, 0.0
    for arc in range(graph.before_from[task], graph.before_from[task + 1]):
        earlier = station_of[graph.before[arc]]
        change = max(0, earlier - target) - max(0, earlier - source)
        late, weight = late + change, weight + change * draft.arc_weights[arc]
    for arc in range(graph.after_from[task], graph.after_from[task + 1]):
        later = station_of[graph.after[arc]]
        change = max(0, target - later) - max(0, source - later)
        late, weight = late + change, weight + change * draft.arc_weights[draft.same_arc[arc]]
    return late, weight


@inlined
def exchange_tags(draft: Draft, task: int, other: int, source: int, target: int) -> None:
    count_tags(draft, task, source, -1)
    count_tags(draft, task, target, 1)
    if other != NO_TASK:
        count_tags(draft, other, target, -1)
        count_tags(draft, other, source, 1)


@inlined
def count_tags(draft: Draft, task: int, station: int, change: int) -> None:
    """The task joins a station (1), or leaves it (-1). The tasks of its rarest machine types are those too many."""
    rules, counts, types = draft.rules, draft.counts, draft.types
    for entry in range(rules.tags_from[task], rules.tags_from[task + 1]):
        tag = rules.tags[entry]
        alike = min(counts[station, tag], counts[station, tag] + change)
        counts[station, tag] += change
        if alike == 0 and tag < len(rules.limits_of):
            take_machines(draft, tag, change * draft.crews[station])
        if tag >= rules.machine_tags:
            draft.faults[RULES, station] += change * int(alike > 0)
        elif alike < types.shape[1]:
            other_types = min(types[station, alike], types[station, alike] + change)
            types[station, alike] += change
            draft.faults[RULES, station] += change * int(other_types >= rules.max_types)


@inner
def move(draft: Draft, task: int, target: int) -> None:
    source, after, before = draft.station_of[task], draft.ring[task, NEXT], draft.ring[task, PREVIOUS]
    draft.ring[after, PREVIOUS], draft.ring[before, NEXT] = before, after
    draft.head[source] = NO_TASK if after == task else after
    enter(draft, task, target)
    for row in range(draft.times.shape[1]):
        draft.loads[source, row] -= draft.times[task, row]
        draft.loads[target, row] += draft.times[task, row]


@inlined
def enter(draft: Draft, task: int, station: int) -> None:
    ring, before = draft.ring, draft.head[station]
    if before == NO_TASK:
        before = ring[task, NEXT] = task
    after = ring[before, NEXT]
    ring[task, PREVIOUS], ring[task, NEXT] = before, after
    ring[before, NEXT] = ring[after, PREVIOUS] = task
    draft.head[station], draft.station_of[task] = task, station
