"""Move and swap tasks between stations of fixed capacities, until none is overloaded.

Every state keeps the precedence and the shop floor's rules. A step that adds overload is taken by chance, as in
simulated annealing. Tasks are numbered as in the problem.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact.native.admission import Admission, admits, count_in, make_admission
from heuristics.arrays import Graph, RuleArrays
from heuristics.jit import Ints, inlined, inner, kernel
from malbp.reasoning.problem import Line

CHANCES = 256  # thresholds, from which each step draws one

_SWEEPS_A_REORDERING = 64
_INDEX = 2**31 - 1  # as a mask, it tells the compiler that an index is not negative
_LEFT, _RIGHT, _LEFT_AGAIN, _ONE = np.uint64(13), np.uint64(7), np.uint64(17), np.uint64(1)


class Layout(NamedTuple):
    """A station with a crew of 0 takes no task, and all that it has is overload."""

    admission: Admission
    times: Ints  # with one more task, of no time, that fills the free places of the stations
    station_of: Ints
    earliest: Ints  # [task]: the stations that precedence allows it
    latest: Ints
    place: Ints  # [task]: among its station's members
    members: NDArray[np.int32]  # [station, place]
    sizes: Ints  # [station]
    crews: Ints
    excess: Ints  # [station]: its load less its capacity
    random: NDArray[np.uint64]  # the generator's state, and the sweeps so far


def make_layout(graph: Graph, rules: RuleArrays, line: Line, capacities: list[int], seed: int) -> Layout:
    count, sizes = len(graph.times), np.array([len(tasks) for _, tasks in line])
    listed, stations = np.concatenate([tasks for _, tasks in line]), np.repeat(np.arange(len(line)), sizes)
    station_of, place = np.zeros((2, count), np.int64)
    station_of[listed], place[listed] = stations, np.arange(count) - (np.cumsum(sizes) - sizes)[stations]
    members = np.full((len(line), sizes.max() + 8), count, np.int32)
    members[station_of, place] = np.arange(count)
    times, crews = np.append(graph.times, 0), np.array([crew for crew, _ in line])
    layout = Layout(
        make_admission(rules, np.arange(count)),
        times,
        station_of,
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        place,
        members,
        sizes,
        crews,
        times[members].sum(axis=1) - np.array(capacities)[crews],
        np.array([(seed + 1) * 0x9E3779B97F4A7C15 % 2**64 | 1, 0], np.uint64),
    )
    return layout


def to_line(layout: Layout) -> list[tuple[int, list[int]]]:
    """Without the stations that have been emptied."""
    stations = zip(layout.crews.tolist(), layout.members.tolist(), layout.sizes.tolist(), strict=True)
    return [(crew, sorted(members[:size])) for crew, members, size in stations if size]


@kernel
def anneal(graph: Graph, layout: Layout, thresholds: Ints, sweeps: int) -> int:
    """In each sweep, each task tries one step. Returns the overload, as soon as there is none."""
    times, station_of, excess, count = layout.times, layout.station_of, layout.excess, len(layout.station_of)
    overload, state = 0, layout.random[0]
    for station in range(len(excess)):
        overload += max(0, excess[station])
    for task in range(count if layout.random[1] == 0 else 0):
        find_window(graph, layout, task)
    for _ in range(sweeps):
        for task in range(count):
            state ^= state << _LEFT
            state ^= state >> _RIGHT
            state ^= state << _LEFT_AGAIN
            draw, first = np.int64(state >> _ONE), layout.earliest[task]
            source = station_of[task] & _INDEX
            target = (first + ((draw & 0xFFFFFF) * (layout.latest[task] - first + 1) >> 24)) & _INDEX
            other = layout.members[target, ((draw >> 24 & 0xFFFF) * (layout.sizes[target] + 1) >> 16) & _INDEX] & _INDEX
            moved, there, here = times[task] - times[other], excess[target], excess[source]
            change = max(0, there + moved) - max(0, there) + max(0, here - moved) - max(0, here)
            if (change > thresholds[draw >> 40 & CHANCES - 1]) | (source == target):
                continue
            if is_allowed(graph, layout, task, target, other):
                move(graph, layout, task, target)
                if other < count:
                    move(graph, layout, other, source)
                overload += change
                if overload == 0:
                    return 0
        layout.random[1] += _ONE
        if int(layout.random[1]) % _SWEEPS_A_REORDERING == 0:
            reorder(graph, layout, int(layout.random[1]) // _SWEEPS_A_REORDERING % 2)
    layout.random[0] = state
    return int(overload)


@inlined
def is_allowed(graph: Graph, layout: Layout, task: int, target: int, other: int) -> bool:
    """Whether the task may go to the target station, while `other` comes from there."""
    source, swaps = layout.station_of[task], other < len(layout.station_of)
    if swaps:
        if not layout.earliest[other] <= source <= layout.latest[other] or layout.crews[source] == 0:
            return False
        first, second = (task, other) if source < target else (other, task)
        for arc in range(graph.after_from[first], graph.after_from[first + 1]):
            if graph.after[arc] == second:
                return False
    elif layout.sizes[target] + 1 == layout.members.shape[1]:
        return False
    if layout.crews[target] == 0:
        return False
    if not layout.admission.rules.active:
        return True
    return is_admitted(layout, task, target, other) and (not swaps or is_admitted(layout, other, source, task))


@inner
def is_admitted(layout: Layout, task: int, station: int, leaving: int) -> bool:
    admitted = False
    for change in (1, -1):
        for place in range(layout.sizes[station]):
            if layout.members[station, place] != leaving:
                count_in(layout.admission, layout.members[station, place], change)
        admitted = admitted or (change == 1 and admits(layout.admission, task, layout.crews[station]))
    return admitted


@inlined
def move(graph: Graph, layout: Layout, task: int, target: int) -> None:
    source, members, sizes = layout.station_of[task], layout.members, layout.sizes
    sizes[source] -= 1
    last = members[source, sizes[source]]
    members[source, layout.place[task]], layout.place[last] = last, layout.place[task]
    members[source, sizes[source]] = len(layout.station_of)
    members[target, sizes[target]], layout.place[task], layout.station_of[task] = task, sizes[target], target
    sizes[target] += 1
    layout.excess[source] -= layout.times[task]
    layout.excess[target] += layout.times[task]
    for arc in range(graph.before_from[task], graph.before_from[task + 1]):
        before = graph.before[arc]
        if target < layout.latest[before]:
            layout.latest[before] = target
        elif source == layout.latest[before]:
            find_window(graph, layout, before)
    for arc in range(graph.after_from[task], graph.after_from[task + 1]):
        after = graph.after[arc]
        if target > layout.earliest[after]:
            layout.earliest[after] = target
        elif source == layout.earliest[after]:
            find_window(graph, layout, after)


@inlined
def find_window(graph: Graph, layout: Layout, task: int) -> None:
    first, last = 0, len(layout.sizes) - 1
    for arc in range(graph.before_from[task], graph.before_from[task + 1]):
        first = max(first, layout.station_of[graph.before[arc]])
    for arc in range(graph.after_from[task], graph.after_from[task + 1]):
        last = min(last, layout.station_of[graph.after[arc]])
    layout.earliest[task], layout.latest[task] = first, last


@inner
def reorder(graph: Graph, layout: Layout, parity: int) -> None:
    """Let neighbouring stations change places where no arc joins them. It costs nothing, and opens new steps."""
    members, sizes = layout.members, layout.sizes
    for left in range(parity, len(sizes) - 1, 2):
        right, joined = left + 1, False
        for place in range(sizes[left]):
            for arc in range(graph.after_from[members[left, place]], graph.after_from[members[left, place] + 1]):
                joined = joined or layout.station_of[graph.after[arc]] == right
        if joined:
            continue
        for place in range(max(sizes[left], sizes[right])):
            members[left, place], members[right, place] = members[right, place], members[left, place]
        for values in (sizes, layout.crews, layout.excess):
            values[left], values[right] = values[right], values[left]
        for station in range(left, right + 1):
            for place in range(sizes[station]):
                layout.station_of[members[station, place]] = station
    for task in range(len(layout.station_of)):
        find_window(graph, layout, task)
