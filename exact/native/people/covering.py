"""Cover the tasks with the patterns of patterns.py, in fractions, and use each person as little as can be.

HiGHS solves that linear programme, whose columns are generated. Its duals give each task a *price*, and each person a
*worth*. No proof rests on them as they come: the worths are raised until no crew has a pattern that is worth more than
its members. If the prices then add up to more than the worths of those who can be placed, there is no line.

That holds under every feature, as what the patterns leave out only rules out more lines.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from exact.native.people import patterns
from exact.native.people.appraisal import SLACK, Duals
from exact.native.people.goal import Beam, Goal
from exact.native.people.lane import make_search, shares_of
from exact.native.people.pace_limit import check_near_ties, make_pace_limit
from exact.native.people.patterns import NOBODY, Patterns
from exact.native.people.staff import speeds_of, staff_of
from exact.native.people.workspace import NEXT, STEPS
from exact.native.state.admission import make_admission
from exact.native.state.bits import members_of, to_words, words_for
from malbp import Problem
from malbp.basics.derived import derived
from malbp.kernels.arrays import to_rules
from malbp.kernels.jit import Floats, Ints, zero_ints
from malbp.reasoning.figures import pace_of
from malbp.reasoning.problem import Line, people_of

_MOST_TASKS, _MOST_CREWS, _MOST_TRIED = 1000, 50_000, 400_000
# Steps: for all crews at first, and for each. The first duals are wild, and not worth an exact search.
_FIRST_EFFORT, _LEAST_EFFORT, _MOST_EFFORT, _MORE_EFFORT = 20_000_000, 2000, 200_000, 1.3
_SLICE = 300_000  # steps between two looks at the clock
_BUCKETS = 200
_LEAST_GAIN = 1e-6  # of a pattern that is added, where a person is worth 1 on average
_NEAR_ENOUGH = 0.008  # between the programme's value and its bound
_SMOOTHING = 0.6  # the share of the best duals in those that are tried
_LOWERED = 0.7  # the people's part of the first duals that are tried, which can only be raised
_MOST_WORTH = 2.5  # in duals for the passes. Or else all the worth may go to one who is fully used, and prune nothing.
_WORK_A_PIVOT = 5  # for each row, in steps of the search
_PIVOTS = 600  # between two looks at the clock
_PRIMAL = {"simplex_strategy": 4, "simplex_iteration_limit": _PIVOTS}  # as new columns leave a basis feasible
_OPTIONS: dict[str, Any] = {"output_flag": False, "presolve": "off", **_PRIMAL}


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


class Covering:
    """It ends once the goal is refuted or never will be, or, if it `is_for_duals`, with the best of those.

    It starts from the duals of an `earlier` one, and from those of its patterns that still keep the pace.
    """

    def __init__(self, problem: Problem, goal: Goal, is_for_duals: bool, earlier: Covering | None) -> None:
        self.goal = goal
        self.work = 0
        self._is_for_duals = is_for_duals
        self.best: Floats | None = None  # of the duals
        self._need = 0.0  # under those: the tasks over the people
        self._problem = problem
        self._pace_limit = make_pace_limit(problem, goal.cycle_time, goal.a_tie_fits)
        shares = shares_of(problem, self._pace_limit)
        self._people, self._tasks = shares.shape
        crews = crews_of(problem)
        effort = max(_LEAST_EFFORT, min(_MOST_EFFORT, _FIRST_EFFORT // (1 + len(crews))))
        self._search = make_search(problem, goal, Beam(False, 1, effort, buckets=_BUCKETS), shares, 0)
        self._search.sums[0] = 0
        self._admission = make_admission(to_rules(problem), np.arange(self._tasks))
        words = words_for(self._tasks)
        self._patterns = Patterns(
            crews,
            shares,
            _followers(problem),
            behind=zero_ints((self._tasks + 1, words)),
            held=np.zeros(len(crews)),
            loads=zero_ints((len(crews), words)),
            paces=np.zeros(len(crews)),
        )
        self.columns: list[tuple[float, Ints, list[int]]] = []  # each has a pace, a crew, and its tasks
        self._highs = self._empty_programme()
        speeds = speeds_of(problem)
        guess = np.concatenate([(speeds[:, None] * shares).min(axis=0).clip(max=_MOST_WORTH), speeds, [0]])
        if earlier and earlier.best is not None:
            guess = earlier.best.copy()
            self._add([column for column in earlier.columns if column[0] < self._pace_limit.sure[-1]])
        guess[self._tasks :] *= _LOWERED
        self._guess: Floats | None = guess

    def add_stations(self, line: Line) -> None:
        """Those that keep the pace. With a near line's, the programme need not look for a first cover."""
        problem = self._problem
        place = staff_of(problem).original.argsort()
        for crew, tasks in line:
            pace = float(pace_of(problem, people_of(crew), tasks))
            if pace < self._pace_limit.sure[-1]:
                self._add([(pace, place[list(people_of(crew))], list(tasks))])

    def _empty_programme(self) -> Any:
        """It has a row for each task, one for each person, and one for all the people together."""
        import highspy  # only now, as easy lines never get here

        highs: Any = highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        tasks, people = self._tasks, self._people
        for row in range(tasks + people + 1):
            highs.addRow(float(row < tasks), np.inf, 0, [], [])
        highs.addCol(people, 0, np.inf, people + 1, tasks + np.arange(people + 1), [1] * people + [self.goal.workers])
        for task in range(tasks):
            highs.addCol(2 * people, 0, np.inf, 1, [task], [1])  # leaves it undone, for more than all people are worth
        for person in range(people * self._is_for_duals):
            highs.addCol(_MOST_WORTH, 0, np.inf, 1, [tasks + person], [1])
        return highs

    def improve(self, should_stop: Callable[[], bool]) -> bool:
        """Work a little. Returns whether that is the end."""
        if self._guess is not None:
            self._try(self._guess, should_stop)
            self._guess = None
            return self.is_refuted
        highs = self._highs
        highs.run()
        pivots = max(0, highs.getInfo().simplex_iteration_count)
        self.work += _WORK_A_PIVOT * highs.getNumRow() * (1 + pivots)
        if pivots >= _PIVOTS:
            return False
        at_most = highs.getObjectiveValue() / self._people
        if not highs.getSolution().dual_valid or (at_most <= SLACK and not self._is_for_duals):
            return True
        duals = np.maximum(highs.getSolution().row_dual, 0)
        if self.best is not None:
            duals += _SMOOTHING * (self.best - duals)
        has_gained = self._try(duals, should_stop)
        is_near_enough = self._is_for_duals and at_most <= self._need + _NEAR_ENOUGH
        return self.is_refuted or is_near_enough or not has_gained

    def _try(self, by_row: Floats, should_stop: Callable[[], bool]) -> bool:
        """Returns whether these duals lead to better ones, or to new patterns."""
        gains = self._price(self._to_duals(by_row), should_stop)
        if gains is None:
            return False
        by_row[self._tasks : -1] += self._raises(gains)
        is_better = self._keep_if_better(by_row)
        return self._add_the_best(gains) or is_better

    @property
    def duals(self) -> Duals | None:
        """The best so far."""
        return None if self.best is None else self._to_duals(self.best)

    @property
    def is_refuted(self) -> bool:
        return self._need > SLACK

    def _to_duals(self, by_row: Floats) -> Duals:
        return Duals(by_row[: self._tasks], by_row[self._tasks : -1], by_row[-1:])

    def _keep_if_better(self, by_row: Floats) -> bool:
        duals = self._to_duals(by_row)
        supply = duals.people.sum() + duals.floor[0] * self.goal.workers
        need = float(duals.tasks.sum() / supply)
        if need <= self._need * SLACK:
            return False
        self.best = by_row * (self._people / supply)
        self._need = need
        return True

    def _price(self, duals: Duals, should_stop: Callable[[], bool]) -> Floats | None:
        """What each crew's best pattern is worth beyond its members. None if that is not known for certain."""
        found, at = self._patterns, self._search.at
        members = np.append(duals.people + duals.floor, 0)[found.crews].sum(axis=1)
        found.held[:] = members + _LEAST_GAIN
        found.loads[:] = 0
        at[NEXT] = at[STEPS] = 0
        while at[NEXT] < len(found.crews):
            if should_stop():
                return None
            patterns.price(self._search, self._pace_limit, self._admission, found, duals.tasks, at[STEPS] + _SLICE)
        self.work += int(at[STEPS])
        self._search = self._search._replace(effort=min(_MOST_EFFORT, int(self._search.effort * _MORE_EFFORT)))
        were_right = check_near_ties(self._problem, self._pace_limit, self.goal.cycle_time)
        return found.held - members if were_right else None

    def _raises(self, gains: Floats) -> Floats:
        """For each person: their part of the most that one of their crews has gained, and more than any rounding."""
        crews = self._patterns.crews
        parts = np.zeros(self._people + 1)  # the last is NOBODY's
        np.maximum.at(parts, crews, (gains / (crews != NOBODY).sum(axis=1))[:, None])
        return parts[:-1] + _LEAST_GAIN

    def _add_the_best(self, gains: Floats) -> bool:
        found = self._patterns
        crews = np.flatnonzero(found.loads.any(axis=1))
        best = crews[np.argsort(-gains[crews])][: 2 * self._highs.getNumRow()]
        self._add([(found.paces[crew], found.crews[crew], members_of(found.loads[crew])) for crew in best])
        return len(best) > 0

    def _add(self, columns: list[tuple[float, Ints, list[int]]]) -> None:
        self.columns += columns
        for _, crew, tasks in columns:
            members = crew[crew != NOBODY]
            rows = np.concatenate([tasks, self._tasks + members, [self._tasks + self._people]])
            entries = [1] * len(tasks) + [-1] * len(members) + [-len(members)]
            self._highs.addCol(0, 0, np.inf, len(rows), rows, entries)
