"""The load that is worth the most to each crew, at any prices for the tasks.

A station that has two tasks also has all that lie between them. A *pattern* is such a load, which a crew can do in
time, and which the rules on a station admit. Every station of every line is a pattern, wherever it stands.
"""

from __future__ import annotations

from typing import NamedTuple

from exact.native.people.appraisal import BEYOND
from exact.native.people.loads import buckets_a_unit, find_worth, fits
from exact.native.people.pace_limit import PaceLimit
from exact.native.people.workspace import NEXT, PACE, PAST, PRICE, STEPS, TAKEN, TASK, Search
from exact.native.state.admission import Admission, admits, count_in
from exact.native.state.bits import has, toggle
from malbp.kernels.jit import Floats, Ints, inlined, inner, kernel

NOBODY = -1  # fills up the row of a smaller crew


class Patterns(NamedTuple):
    crews: Ints  # [crew, member]
    shares: Floats  # [person, task]: of a cycle
    followers: Ints  # [task]: the set of all the tasks that wait for it
    behind: Ints  # [depth]: scratch, for the followers of a load
    # For each crew:
    held: Floats  # no pattern is worth more. It comes in as the worth from which one is wanted.
    loads: Ints  # the best that was found, or an empty one
    paces: Floats  # of that load


@kernel
def price(
    search: Search, pace_limit: PaceLimit, admission: Admission, patterns: Patterns, prices: Floats, until: int
) -> None:
    """From the crew `search.at[NEXT]` on, until the work has passed `until`."""
    at = search.at
    while at[NEXT] < len(patterns.crews) and at[STEPS] < until:
        size = 0
        for member in range(len(search.crew)):
            search.crew[member] = patterns.crews[at[NEXT], member]
            size += search.crew[member] != NOBODY
        search_crew(search, pace_limit, admission, patterns, prices, size)
        at[NEXT] += 1


@inner
def list_tasks(search: Search, shares: Floats, prices: Floats, size: int, maybe: float) -> int:
    """Those that the crew can do in time, in the order of the precedence. Returns how many."""
    count = 0
    for task in range(len(prices)):
        rate = 0.0
        member = 0
        while member < size and shares[search.crew[member], task] < BEYOND:
            rate += 1 / search.times[search.crew[member], task]
            member += 1
        if member == size and 1 / rate <= maybe:
            search.by_place[TASK, count] = task
            search.by_place[PAST, count] = count + 1
            search.figures[PRICE, count] = prices[task]
            search.figures[PACE, count] = 1 / rate
            count += 1
    return count


@inner
def search_crew(
    search: Search, pace_limit: PaceLimit, admission: Admission, patterns: Patterns, prices: Floats, size: int
) -> None:
    """Each task is taken, and then left out, for as long as the knapsack promises more."""
    at, by_place, sums = search.at, search.by_place, search.sums
    crew = at[NEXT]
    maybe = pace_limit.maybe[search.crew[0] if size == 1 else len(pace_limit.maybe) - 1]
    count = list_tasks(search, patterns.shares, prices, size, maybe)
    scale = buckets_a_unit(search, pace_limit, size, maybe)
    find_worth(search, PRICE, count, scale, int(maybe * scale))
    at[STEPS] += len(prices) // 4 + 2 * count
    until = at[STEPS] + search.effort
    depth = place = 0
    while True:
        at[STEPS] += 1
        room = int(max(0.0, maybe - sums[depth, -2]) * scale)
        can_gain = sums[depth, -1] + search.worth[PRICE, place, room] > patterns.held[crew]
        if place < count and can_gain and at[STEPS] < until:
            if joins(search, admission, patterns, size, depth, place) and fits(search, pace_limit, size, depth, place):
                take(search, admission, patterns, depth, place)
                depth += 1
                if sums[depth, -1] > patterns.held[crew]:
                    record(search, patterns, size, depth)
        elif depth:
            depth -= 1
            place = by_place[TAKEN, depth]
            toggle(search.load, by_place[TASK, place])
            if admission.rules.active:
                count_in(admission, by_place[TASK, place], -1)
        else:
            break
        place += 1
    if at[STEPS] >= until:  # it was cut short, so only the knapsack's word holds
        patterns.held[crew] = max(patterns.held[crew], search.worth[PRICE, 0, int(maybe * scale)])


@inlined
def joins(search: Search, admission: Admission, patterns: Patterns, size: int, depth: int, place: int) -> bool:
    """Not if one of its predecessors follows the load, and was left out. Without a price, it can only lie between."""
    graph, task = search.graph, search.by_place[TASK, place]
    if search.figures[PRICE, place] == 0 and not has(patterns.behind[depth], task):
        return False
    for arc in range(graph.before_from[task], graph.before_from[task + 1]):
        if has(patterns.behind[depth], graph.before[arc]) and not has(search.load, graph.before[arc]):
            return False
    return not admission.rules.active or admits(admission, task, size)


@inlined
def take(search: Search, admission: Admission, patterns: Patterns, depth: int, place: int) -> None:
    task = search.by_place[TASK, place]
    search.by_place[TAKEN, depth] = place
    search.sums[depth + 1, -1] = search.sums[depth, -1] + search.figures[PRICE, place]
    toggle(search.load, task)
    for word in range(len(search.load)):
        patterns.behind[depth + 1, word] = patterns.behind[depth, word] | patterns.followers[task, word]
    if admission.rules.active:
        count_in(admission, task, 1)


@inlined
def record(search: Search, patterns: Patterns, size: int, depth: int) -> None:
    crew = search.at[NEXT]
    rate = 0.0
    for member in range(size):
        rate += 1 / search.occupied[depth, member]
    patterns.held[crew] = search.sums[depth, -1]
    patterns.paces[crew] = 1 / rate
    for word in range(len(search.load)):
        patterns.loads[crew, word] = search.load[word]
