"""Search every crew's patterns under given duals, and mend the duals so that they hold for all of them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from exact.native.people import patterns
from exact.native.people.appraisal import Duals
from exact.native.people.goal import Beam, Goal
from exact.native.people.lane import make_search, shares_of
from exact.native.people.pace_limit import check_near_ties, make_pace_limit
from exact.native.people.patterns import NOBODY, Patterns
from exact.native.people.staff import staff_of
from exact.native.people.workspace import NEXT, STEPS
from exact.native.state.admission import make_admission
from exact.native.state.bits import members_of, to_words, words_for
from malbp import Problem
from malbp.basics.derived import derived
from malbp.kernels.arrays import to_rules
from malbp.kernels.jit import Floats, Ints, zero_ints

_MOST_TASKS, _MOST_CREWS, _MOST_TRIED = 1000, 50_000, 400_000
# Steps: for all crews at first, and for each. The first duals are wild, and not worth an exact search.
_FIRST_EFFORT, _LEAST_EFFORT, _MOST_EFFORT, _MORE_EFFORT = 20_000_000, 2000, 200_000, 1.3
_SLICE = 300_000  # steps between two looks at the clock
_BUCKETS = 200
_LEAST_GAIN = 1e-6  # of a pattern that counts, where a person is worth 1 on average


class Pattern(NamedTuple):
    pace: float
    crew: Ints  # as places among the staff
    tasks: list[int]


@derived
def crews_of(problem: Problem) -> Ints:
    """All whose members have a task in common. None at all on a line that is too large for the programme."""
    if len(problem.times) > _MOST_TASKS:
        return zero_ints((0, 0))
    able = to_words(np.isfinite(staff_of(problem).times))
    everyone = np.arange(len(able))
    crews = np.full((len(able), problem.max_per_station), NOBODY)
    crews[:, 0] = everyone
    common = able
    found = [crews]
    for member in range(1, problem.max_per_station):
        if len(crews) * len(able) > _MOST_TRIED:
            return crews[:0]
        can_join = (common[:, None] & able).any(axis=2) & (everyone > crews[:, [member - 1]])
        smaller, person = np.nonzero(can_join)
        common = common[smaller] & able[person]
        crews = crews[smaller]
        crews[:, member] = person
        found.append(crews)
    crews = np.concatenate(found)
    return crews if len(crews) <= _MOST_CREWS else crews[:0]


@derived
def _followers(problem: Problem) -> Ints:
    follows = np.zeros((len(problem.times),) * 2, bool)
    for task in reversed(range(len(follows))):
        for successor in problem.successors[task]:
            follows[task] |= follows[successor]
            follows[task, successor] = True
    return to_words(follows)


class Pricing:
    """For one goal."""

    def __init__(self, problem: Problem, goal: Goal) -> None:
        self.work = 0
        self.pace_limit = make_pace_limit(problem, goal.cycle_time, goal.a_tie_fits)
        self.shares = shares_of(problem, self.pace_limit)
        self._problem = problem
        self._cycle_time = goal.cycle_time
        crews = crews_of(problem)
        effort = max(_LEAST_EFFORT, min(_MOST_EFFORT, _FIRST_EFFORT // (1 + len(crews))))
        self._search = make_search(problem, goal, Beam(False, 1, effort, buckets=_BUCKETS), self.shares, 0)
        self._search.sums[0] = 0
        tasks = len(problem.times)
        self._admission = make_admission(to_rules(problem), np.arange(tasks))
        self._gains = np.zeros(len(crews))  # what each one's best pattern is worth beyond its members
        self._found = Patterns(
            crews,
            self.shares,
            _followers(problem),
            behind=zero_ints((tasks + 1, words_for(tasks))),
            held=np.zeros(len(crews)),
            loads=zero_ints((len(crews), words_for(tasks))),
            paces=np.zeros(len(crews)),
        )

    def search(self, duals: Duals, should_stop: Callable[[], bool]) -> bool:
        """Returns whether what it has found is certain."""
        found, at = self._found, self._search.at
        members = np.append(duals.people + duals.floor, 0)[found.crews].sum(axis=1)
        found.held[:] = members + _LEAST_GAIN
        found.loads[:] = 0
        at[NEXT] = at[STEPS] = 0
        while at[NEXT] < len(found.crews):
            if should_stop():
                return False
            patterns.price(self._search, self.pace_limit, self._admission, found, duals.tasks, at[STEPS] + _SLICE)
        self.work += int(at[STEPS])
        self._search = self._search._replace(effort=min(_MOST_EFFORT, int(self._search.effort * _MORE_EFFORT)))
        self._gains = found.held - members
        return check_near_ties(self._problem, self.pace_limit, self._cycle_time)

    def raises(self) -> Floats:
        """For each person: their part of the most that one of their crews has gained, and more than any rounding."""
        crews = self._found.crews
        sizes = (crews != NOBODY).sum(axis=1)
        parts = np.zeros(len(self.shares) + 1)  # the last is NOBODY's
        np.maximum.at(parts, crews, (self._gains / sizes)[:, None])
        return parts[:-1] + _LEAST_GAIN

    def best_patterns(self, count: int) -> list[Pattern]:
        """At most one of each crew."""
        found = self._found
        gainers = np.flatnonzero(found.loads.any(axis=1))
        best = []
        for at in gainers[np.argsort(-self._gains[gainers])][:count]:
            crew = found.crews[at]
            best.append(Pattern(found.paces[at], crew[crew != NOBODY], members_of(found.loads[at])))
        return best
