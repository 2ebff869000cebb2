"""A lane has all that one thread writes to while it works on a pass."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from exact.native.people import stations, workspace
from exact.native.people.appraisal import BEYOND, WHOLE, Duals, appraise, make_appraisal
from exact.native.people.goal import Beam, Goal
from exact.native.people.pace_limit import PaceLimit
from exact.native.people.staff import Places, is_large, staff_of
from exact.native.people.workspace import COUNTERS, CYCLE, FOUND, LAYER, NEXT, STEPS, Search
from exact.native.state.admission import make_admission
from exact.native.state.bits import words_for
from exact.native.state.memory import NO_LIMIT, SET, make_memory
from malbp import Problem
from malbp.kernels.arrays import Graph, to_graph, to_rules
from malbp.kernels.jit import Floats, Ints, unset_ints, zero_ints

APPRAISED = 4  # states for each that is kept
_SLICE = 300_000  # steps between two looks at the clock
_ROUNDS, _FIRST_ROUNDS = 8, 60  # in which the weights are improved
_FEW_ROUNDS = 2  # on a large line, where one station changes the best weights little
_MOST_RIVALS = 20_000
_MULTIPLIERS = np.random.default_rng(0).integers(0, 2**62, 4096) | 1


class Lane:
    """`appraise` and `expand` return whether they came to the end of their states."""

    def __init__(
        self, problem: Problem, goal: Goal, beam: Beam, places: Places, pace_limit: PaceLimit, stop: Callable[[], bool]
    ) -> None:
        rules = to_rules(problem)
        most = problem.max_per_station
        tasks = len(problem.times)
        shares = shares_of(problem, pace_limit)
        words = words_for(tasks)
        sets = words + words_for(len(shares))
        has_counters = bool(places.stations or places.claims) or goal.reassigned is not None
        size = sets + COUNTERS * has_counters + places.claims + len(rules.stock)
        self.search = make_search(problem, goal, beam, shares, size)
        self.at = self.search.at
        self.appraisal = make_appraisal(shares, self.search.follows_a_twin, words, sets, beam.fee * WHOLE / CYCLE)
        self.memory = make_memory(size, 0, 0, most, APPRAISED * beam.width, 0, False)
        self._admission = make_admission(rules, np.arange(tasks), rules.stock)
        self._rivals = unset_ints((min(APPRAISED * beam.width, _MOST_RIVALS) * self.search.is_strict, size))
        self._rounds = _FEW_ROUNDS if is_large(problem) else _ROUNDS
        self._places = places
        self._pace_limit = pace_limit
        self._stop = stop

    def use(self, duals: Duals) -> None:
        for own, new in zip(self.appraisal.duals, duals, strict=True):
            own[:] = new

    def take_waiting(self, layer: int) -> tuple[Ints, int]:
        """The layer's states, which hold until the next are expanded, and its limit."""
        memory = self.memory
        index = layer % len(memory.counts)
        states = memory.waiting[index, : memory.counts[index]]
        limit = int(memory.limits[index])
        memory.counts[index] = 0
        memory.limits[index] = NO_LIMIT
        if len(states):
            memory.waiting_index[index] = 0
        return states, limit

    def appraise(self, states: Ints, weights: Floats, slots: Ints, layer: int) -> bool:
        progress = zero_ints(2)
        rounds = self._rounds if layer else _FIRST_ROUNDS
        while progress[0] < len(states):
            self.at[STEPS] += appraise(self.appraisal, states, weights, self._rivals, slots, rounds, progress, _SLICE)
            if self._stop():
                return False
        return True

    def expand(self, states: Ints, weights: Floats, first: int, layer: int) -> bool:
        at = self.at
        at[NEXT] = 0
        at[LAYER] = layer
        tools = (self.search, self.appraisal, self._pace_limit, self._places, self._admission, self.memory)
        while at[NEXT] < len(states):
            stations.expand(*tools, states, weights, first, at[STEPS] + _SLICE)
            if at[FOUND] or self._stop():
                return False
        return True


def shares_of(problem: Problem, pace_limit: PaceLimit) -> Floats:
    """Each person's times as shares of their cycle. A task is beyond them if their best crew is too slow."""
    staff = staff_of(problem)
    most = problem.max_per_station
    times = alone = staff.times
    if len(staff.machines.tasks):
        alone = times.copy()
        np.maximum.at(alone.T, staff.machines.tasks, staff.machines.times.T)
    with np.errstate(all="ignore"):
        rates = 1 / alone
        helpers = np.sort(rates, axis=0)[len(times) + 1 - most :].sum(axis=0)
        cycles = pace_limit.maybe[:-1, None] if most == 1 else pace_limit.maybe[-1]
        shares = np.minimum(np.where(times > 0, times / cycles, 0), BEYOND / 2)
        return np.where((times < np.inf) & ~(1 / (rates + helpers) > cycles), shares, BEYOND)


def make_search(problem: Problem, goal: Goal, beam: Beam, shares: Floats, size: int) -> Search:
    staff = staff_of(problem)
    graph = to_graph(problem)
    most = problem.max_per_station
    people, tasks = shares.shape
    arcs = (*graph[3:], *graph[1:3]) if beam.is_backwards else graph[1:]
    least = (np.minimum(shares.min(axis=0), most) * CYCLE * (1 - 1e-9)).astype(np.int64)
    sums = np.empty((tasks + 2, most + 3))
    return Search(
        graph=Graph(least, *arcs),
        times=staff.times,
        has_machines=bool(problem.own_machines),
        machines=staff.machines,
        follows_a_twin=staff.follows_a_twin,
        hashes=np.resize(_MULTIPLIERS, size),
        workers=goal.workers,
        moves=goal.moves or 0,
        reassigned=-1 if goal.reassigned is None else goal.reassigned,
        is_strict=beam.prunes and (goal.moves is None or not problem.homes),
        effort=beam.effort,
        capacities=np.arange(most + 1) * CYCLE,
        at=zero_ints(workspace.ENTRIES),
        line=zero_ints(SET + size),
        child=zero_ints(size),
        load=zero_ints(words_for(tasks)),
        needed=zero_ints(words_for(people)),
        crew=zero_ints(most),
        picks=zero_ints(most),
        useful=zero_ints(people),
        by_task=zero_ints((2, tasks)),
        cheapest=zero_ints((most + 1, tasks)),
        price_by=np.zeros((most + 1, tasks)),
        by_place=zero_ints((workspace.ROWS, tasks + 1)),
        surplus=np.zeros(1),
        figures=np.zeros((workspace.SHORTEST + 1, tasks + 1)),
        worth=np.zeros((2, tasks + 1, beam.buckets + 1)),
        sums=sums,
        occupied=np.zeros_like(sums) if problem.own_machines else sums,
    )
