"""All that a pass over a line of people works with, in the arrays that its kernels share."""

from __future__ import annotations

from typing import NamedTuple

from exact.native.people.staff import Machines
from malbp.kernels.arrays import Graph
from malbp.kernels.jit import Floats, Ints

CYCLE = 2**20  # in the times of the graph, and a move or a machine in the field USED
# A state's counters, if numbers or changes matter. Any claims come after them, and then those of the stock.
NUMBER, MOVES, OPENED, REASSIGNED, COUNTERS = range(5)
# In `Search.at`. Of the pass: the next state, the work, whether a walk was cut short, and whether it has a line.
# Of the open state: its number, its layer, its field USED, and how many of its tasks are ready.
# Of the open station: its number, the moves if it stays empty, and those already counted in USED.
NEXT, STEPS, CUT, FOUND, PARENT, LAYER, SPENT, READY, STATION, OWED, COUNTED, ENTRIES = range(12)
# Rows of `by_task`: its unfinished predecessors, and its moves here beyond the least that it makes if it is left.
WAITING, EXTRA = range(2)
# Rows of `by_place`. For a candidate: its task, the one that released it, the first that does not hang on it, and the
# moves that those from here on can save. For the walk: the places taken, how many were left out before each, and those.
# And the ready tasks, and a stack of tasks with their releasers.
TASK, RELEASER, PAST, SAVING, TAKEN, LEFT_BEFORE, LEFT, READY_TASKS, STACK, STACKED_BY, ROWS = range(11)


class Search(NamedTuple):
    graph: Graph  # as seen from the pass's end. Its times are the tasks' least.
    times: Floats  # [person, task]
    has_machines: bool
    machines: Machines
    follows_a_twin: Ints
    hashes: Ints  # for each task, and then each person
    workers: int
    moves: int  # that are allowed
    reassigned: int  # how many may get new work, or -1 if that does not count
    is_strict: bool  # whether loads are left out as loads.py says
    effort: int  # the most steps for the crews of one size
    capacities: Ints  # [size]
    at: Ints
    line: Ints  # the last state of one
    # Scratch.
    child: Ints
    load: Ints  # a set of tasks
    needed: Ints  # a set of people
    crew: Ints
    picks: Ints  # [member]: their places in `useful`
    useful: Ints  # the free people who can do a ready task
    by_task: Ints
    cheapest: Ints  # [rank, task]: the people with the lowest prices for it
    price_by: Floats  # [rank, task]
    by_place: Ints
    surplus: Floats  # one entry: the open state's `dual_surplus`
    figures: Floats  # [row, place]
    worth: Floats  # [PRICE or DUAL, place, bucket]
    sums: Floats  # [depth, member, and then the DUAL, the PACE and the PRICE from the end]
    occupied: Floats  # [depth, member]: their sum, or that of a machine if it is more. Without machines it is `sums`.


# Rows of `figures`. For a candidate: its price, its dual, its pace, that with its releasers', and that of all from
# it on. For the walk: the least pace among so many that were left out though they would have cost nothing.
PRICE, DUAL, PACE, CHAIN, MASS, SHORTEST = range(6)
