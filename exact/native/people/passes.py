"""A pass: stations are added from one end, and each layer has the states that have placed so many people.

A layer keeps only its best states. If none had to go, and no line is found, then there is none.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from exact.native.driver.errands import Errands
from exact.native.people.appraisal import Duals
from exact.native.people.goal import Beam, Goal
from exact.native.people.lane import APPRAISED, Lane
from exact.native.people.pace_limit import PaceLimit, check_near_ties
from exact.native.people.staff import make_places, speeds_of, staff_of
from exact.native.people.workspace import COUNTERS, CUT, FOUND, NUMBER, STEPS
from exact.native.state.bits import members_of, to_words, words_for
from exact.native.state.memory import KEY, NO_LIMIT, PARENT, SET, absorb
from malbp import Problem
from malbp.kernels.jit import Floats, Ints, zero_ints
from malbp.reasoning.problem import Crew, Line

_PARTS = 24  # into which a layer is cut for two threads


@dataclass
class Outcome:
    work: int
    line: Line | None = None
    is_whole: bool = False
    too_wide: Sequence[int] = ()  # the layers
    sizes: Sequence[int] = ()  # of the layers, up to the first that is too wide


def widest(problem: Problem, memory: int) -> int:
    """A layer's states with their weights, while they wait, are sorted and are kept."""
    state = 8 * (SET + words_for(len(problem.times)) + words_for(len(problem.people)) + COUNTERS + len(problem.stock))
    waiting = APPRAISED * (2 * (problem.max_per_station + 2) * (state + 16) + 16 * len(problem.people))
    return max(1, memory // (waiting + (problem.workers or len(problem.people)) * state))


def run_pass(
    problem: Problem,
    goal: Goal,
    pace_limits: Sequence[PaceLimit],
    beam: Beam,
    abandon: Callable[[], bool],
    errands: Errands | None = None,
    duals: Callable[[], Duals | None] = lambda: None,
) -> Outcome:
    """The `pace_limits` must be for the goal's cycle time. With `errands`, a helper needs the second one.

    Each layer asks for the best `duals` that hold at that cycle time.
    """
    this = _Pass(problem, goal, pace_limits, beam, abandon, errands)
    is_finished = this.run(duals)
    outcome = Outcome(sum(int(lane.at[STEPS]) for lane in this.lanes))
    if not is_finished:
        return outcome
    were_right = [check_near_ties(problem, pace_limit, goal.cycle_time) for pace_limit in pace_limits]
    outcome.too_wide = this.too_wide
    outcome.sizes = this.sizes
    outcome.is_whole = all(were_right) and not this.has_cut()
    if finder := this.finder():
        line = _to_line(problem, finder.search.line, np.concatenate(this.kept))
        outcome.line = line if beam.is_backwards else line[::-1]
    return outcome


class _Pass:
    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        pace_limits: Sequence[PaceLimit],
        beam: Beam,
        abandon: Callable[[], bool],
        errands: Errands | None,
    ) -> None:
        places = make_places(problem, beam.is_backwards, goal.moves is not None)
        self.lanes = [Lane(problem, goal, beam, places, pace_limit, abandon) for pace_limit in pace_limits]
        self.kept = list[Ints]()
        self.too_wide = list[int]()
        self.sizes = list[int]()
        self._count = 0  # of the kept states
        self._most = problem.max_per_station
        self._inherited = deque[Floats](maxlen=self._most)  # the weights of the layers that a state can come from
        self._stations = places.stations
        self._workers = goal.workers
        self._beam = beam
        self._errands = errands
        self._speeds = speeds_of(problem)
        appraisal = self.lanes[0].appraisal
        self._people = slice(SET + appraisal.words, SET + appraisal.sets)  # among a state's fields

    def run(self, duals: Callable[[], Duals | None]) -> bool:
        """Returns whether it has a line, or else came to its end."""
        for layer in range(self._workers):
            if newest := duals():
                for lane in self.lanes:
                    lane.use(newest)
            states, weights, is_cut = self._arrivals(layer) if layer else self._root()
            if not self._appraise(states, weights, layer):
                return False
            alive = int(np.count_nonzero(states[:, KEY] < NO_LIMIT))
            if not self.too_wide:
                self.sizes.append(len(states))
            if is_cut or alive > self._beam.width:
                self.too_wide.append(layer)
            if self._beam.must_be_whole and self.has_cut():
                return False
            best = states[:, KEY].argsort(kind="stable")[: min(alive, self._beam.width)]
            if not self._expand(states[best], weights[best], layer):
                return self.finder() is not None
            if not any(lane.memory.counts.any() for lane in self.lanes):
                break
        return True

    def has_cut(self) -> bool:
        return bool(self.too_wide) or any(lane.at[CUT] for lane in self.lanes)

    def finder(self) -> Lane | None:
        return next((lane for lane in self.lanes if lane.at[FOUND]), None)

    def _root(self) -> tuple[Ints, Floats, bool]:
        lane = self.lanes[0]
        people = len(lane.appraisal.shares)
        root = zero_ints((1, len(lane.search.line)))
        root[0, self._people] = to_words(np.ones(people, bool))
        return root, self._speeds[None].copy(), False

    def _arrivals(self, layer: int) -> tuple[Ints, Floats, bool]:
        """The states in the order that `appraise` needs, their parents' weights, and whether some found no room."""
        first, *others = self.lanes
        for other in others:
            absorb(first.memory, layer % (self._most + 1), *other.take_waiting(layer))
        states, limit = first.take_waiting(layer)
        tasks = states[:, SET : self._people.start]
        done = np.bitwise_count(tasks.view(np.uint64)).sum(axis=1, dtype=np.uint16)  # which sorts by radix
        states = states.take(np.lexsort((~done, *states[:, self._people].T)), axis=0)
        weights = np.concatenate(list(self._inherited))
        parents = states[:, PARENT] - (self._count - len(weights))
        return states, weights.take(parents, axis=0), limit != NO_LIMIT

    def _appraise(self, states: Ints, weights: Floats, layer: int) -> bool:
        slots = np.full(len(states), self._workers - layer)
        if self._stations:
            slots = np.minimum(slots, self._most * (self._stations - states[:, self._people.stop + NUMBER]))
        return self._in_parts(states, lambda lane, part: lane.appraise(states[part], weights[part], slots[part], layer))

    def _expand(self, states: Ints, weights: Floats, layer: int) -> bool:
        first = self._count
        self.kept.append(states)
        self._inherited.append(weights)
        self._count += len(states)

        def expand(lane: Lane, part: slice) -> bool:
            return not self.finder() and lane.expand(states[part], weights[part], first + part.start, layer)

        return self._in_parts(states, expand)

    def _in_parts(self, states: Ints, work: Callable[[Lane, slice], bool]) -> bool:
        """States with the same people stay in one part, where each can meet its superiors."""
        if self._errands is None:
            return work(self.lanes[0], slice(0, len(states)))
        people = states[:, self._people]
        starts = np.flatnonzero((people[1:] != people[:-1]).any(axis=1)) + 1
        starts = np.append(starts, len(states))
        wanted = np.arange(0, len(states), 1 + len(states) // _PARTS)[1:]
        cuts = np.unique([0, *starts[starts.searchsorted(wanted)], len(states)])
        parts = [slice(*ends) for ends in pairwise(cuts.tolist())]
        return self._errands.run(lambda thread, part: work(self.lanes[thread], part), parts)


def _to_line(problem: Problem, state: Ints, kept: Ints) -> list[tuple[int, list[int]]]:
    """From its last station to its first."""
    words = words_for(len(problem.times))
    original = staff_of(problem).original
    line = list[tuple[int, list[int]]]()
    while state[SET : SET + words].any():
        changed = (state ^ kept[state[PARENT]])[SET:]
        state = kept[state[PARENT]]
        crew = original[members_of(changed[words : words + words_for(len(original))])]
        line.append((Crew(crew), members_of(changed[:words])))
    return line
