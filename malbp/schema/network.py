"""Check that tasks form a precedence network, and put it in the form that solvers work on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from malbp.basics import graph, limits
from malbp.basics.errors import MOST_SOUGHT, InputError, quote, suggest
from malbp.basics.faults import Fault
from malbp.basics.times import common_denominator, in_units, total_of
from malbp.schema.task import Task

_MOST_SUGGESTIONS = 5  # each scans every id
_MOST_SHOWN_OF_A_LOOP = 40
_DIGITS_WHEN_ROUNDED = 12


class Network(NamedTuple):
    """Tasks numbered so that predecessors come first, with times as whole multiples of `unit`.

    Unless it `is_exact`, they are rounded down. A bound then still holds, but a line may be slower than it seems.
    """

    ids: tuple[str, ...]
    times: tuple[int, ...]
    unit: Fraction
    predecessors: tuple[tuple[int, ...], ...]
    successors: tuple[tuple[int, ...], ...]
    is_exact: bool


def build_network(tasks: Sequence[Task]) -> Network:
    """Raise an input error that lists every fault."""
    check_size(len(tasks), sum(len(task.predecessors) for task in tasks))
    places = [f"entry {number} of the tasks" for number in range(1, len(tasks) + 1)]
    index: dict[str, int] = {}
    problems = []
    for position, task in enumerate(tasks):
        first = index.setdefault(task.id, position)
        if first != position:
            sentence = f"the id {quote(task.id)} is repeated from {places[first]}; give each task its own id"
            problems.append(Fault(sentence, places=[places[first]]).at(places[position]))
    predecessors = [[index[before] for before in task.predecessors if before in index] for task in tasks]
    for position, (task, known) in enumerate(zip(tasks, predecessors, strict=True)):
        for before in task.predecessors if len(known) < len(task.predecessors) else ():
            if before not in index and len(problems) < MOST_SOUGHT:
                hint = suggest(before, index) if len(problems) < _MOST_SUGGESTIONS else ""
                sentence = f"task {quote(task.id)} has the unknown predecessor {quote(before)}{hint}"
                problems.append(Fault(f"{sentence}; correct the id or add that task").at(places[position]))
    order = graph.topological_order(predecessors)
    if len(order) < len(tasks):
        loop = graph.find_loop(predecessors, order)
        ids = [tasks[position].id for position in loop]
        problems.append(loop_fault(ids).at(places[loop[0]]))
    if problems:
        raise InputError(*problems)

    renumbered = {position: number for number, position in enumerate(order)}
    ordered = tuple([tuple(sorted(map(renumbered.__getitem__, predecessors[position]))) for position in order])
    exact = [tasks[position].time for position in order]
    times, unit = in_whole_numbers(exact)
    is_exact = sum(times) * unit == total_of(exact)
    return Network(tuple(tasks[p].id for p in order), times, unit, ordered, graph.reverse(ordered), is_exact)


def check_size(tasks: int, arcs: int = 0) -> None:
    if not tasks:
        raise InputError("there are no tasks; give at least one")
    for count, most, what in ((tasks, limits.MAX_TASKS, "tasks"), (arcs, limits.MAX_ARCS, "arcs")):
        if count > most:
            raise InputError(f"there are {count:,} {what}, over the limit of {most:,}; split the line")


def loop_fault(ids: list[str]) -> Fault:
    shown = [id if id.isprintable() and len(id) <= 80 else quote(id) for id in ids]
    if len(shown) > _MOST_SHOWN_OF_A_LOOP:
        shown[_MOST_SHOWN_OF_A_LOOP - 5 : -5] = [f"({len(shown) - _MOST_SHOWN_OF_A_LOOP} more)"]
    chain = " -> ".join([*shown, shown[0]])
    return Fault(f"the precedence has a loop: {chain}; remove one of these arcs", "loop", tasks=ids)


def in_whole_numbers(times: Sequence[Fraction], first: Sequence[Fraction] = ()) -> tuple[tuple[int, ...], Fraction]:
    """The times as multiples of the largest unit that divides them all.

    If that takes more digits than solvers can hold, they are rounded down to a unit that keeps some of them exact:
    the `first` ones if it can, and then the simplest.
    """
    scale = common_denominator(times)
    whole = in_units(times, scale)
    if sum(whole) // (math.gcd(*whole) or 1) >= 10**limits.MAX_DIGITS:
        total = Fraction(sum(whole), scale)
        scale = _widened(1, [time.denominator for time in first], (10**limits.MAX_DIGITS - 1) // total)
        scale = _widened(scale, sorted({time.denominator for time in times}), 10**_DIGITS_WHEN_ROUNDED // total)
        scale *= max(1, 10**_DIGITS_WHEN_ROUNDED // (scale * total))
        whole = in_units(times, scale)
    step = math.gcd(*whole) or 1
    return tuple([time // step for time in whole]), Fraction(step, scale)


def _widened(scale: int, denominators: Sequence[int], most: int) -> int:
    """The least multiple of it that has each of these denominators in turn, as far as there is room."""
    for denominator in denominators:
        if math.lcm(scale, denominator) <= most:
            scale = math.lcm(scale, denominator)
    return scale
