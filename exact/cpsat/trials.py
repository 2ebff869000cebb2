"""The search with the cumulative model: trials of one value after another, until the line and the bound meet.

No one way to search suits all lines, and a way that fails seldom succeeds with a little more effort. So the ways take
turns, a trial that is not decided within its effort is dropped, and each round has twice the effort of the last.
The ways and their order are tuned on the lists of docs/methods/benchmarks.md.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ortools.sat.python import cp_model

from exact.cpsat.cumulative import CumulativeModel
from exact.cpsat.running import solve, subsolvers
from exact.frame import Frame, frame_for_trial
from exact.libraries import new_cp_solver
from exact.search import Search
from malbp.reasoning import candidates
from malbp.reasoning.figures import denominator_of
from malbp.reasoning.problem import Line


class _Way(NamedTuple):
    """How a trial searches. With no end of the line to fill the stations from, CP-SAT chooses its own branches.

    In a `corridor`, each task stays within so many numbers of its station in the incumbent. That model is small, but
    its failure proves nothing.
    """

    from_front: bool = False
    from_back: bool = False
    corridor: int | None = None
    hinted: bool = False  # it begins at the incumbent
    effort: float = 0.2  # in CP-SAT's deterministic seconds, so that a run on one thread can be repeated
    size: int = 40_000  # the most assignments that this effort is enough for

    @property
    def fills_stations(self) -> bool:
        return self.from_front or self.from_back


_SMALL = 5_000  # assignments. CP-SAT's own branching settles few models that are larger.
_WAYS = (
    _Way(from_front=True, from_back=True, corridor=6),
    _Way(effort=0.5, size=_SMALL),
    _Way(from_front=True, corridor=8),
    _Way(from_back=True, corridor=8),
    _Way(from_front=True),
    _Way(hinted=True, effort=4, size=_SMALL),
    _Way(from_back=True),
)
# Under rules, a station seldom takes all the work that fits. So these, which mend the incumbent, go first.
_WAYS_UNDER_RULES = (_Way(corridor=2, hinted=True, effort=0.3), _Way(hinted=True, effort=1))
_GROWTH = 2  # of the effort from round to round, of a step after a success, and of a corridor that has no line
_WIDEST = 0.7  # of the whole model. A corridor that is wider saves too little to do without a proof.
_SHRINKING = 4  # of a step after a failure

# Each trial has a new model, which is nearly all clauses. Presolve and the LP cost more on it than they save.
_PARAMETERS = """
    cp_model_presolve: false
    cp_model_probing_level: 0
    symmetry_level: 0
    use_sat_inprocessing: false
    linearization_level: 0
    restart_algorithms: LUBY_RESTART
    initial_polarity: POLARITY_TRUE
    use_feasibility_jump: false
"""
_SUBSOLVERS = ["no_lp", "quick_restart_no_lp", "default_lp", "quick_restart", "max_lp", "probing"]  # for more threads


class Trials:
    def __init__(self, search: Search, frame: Frame) -> None:
        self._search = search
        self._frame = frame
        self._denominator = denominator_of(frame.problem)
        self._drop = (frame.upper - frame.lower) / 2  # how far below the incumbent the next trial is
        self._rise = self._drop / 2  # and how far above the bound
        self._tried: set[tuple[Fraction, _Way, Fraction]] = set()
        self._seed = search.run.seed

    def run(self) -> None:
        search = self._search
        if not search.line:
            self._find_any_line()
        ways = list(_WAYS)
        if search.problem.has_rules:
            ways = [*_WAYS_UNDER_RULES, *_WAYS]
        while search.line and not search.is_proven:
            for way in ways:
                is_decided = self._try(search.lower, way)  # the bound is often the optimum
                self._from_above(way)
                if is_decided:
                    self._from_below(way)
            ways = [way._replace(effort=way.effort * _GROWTH, size=way.size * _GROWTH) for way in ways]

    def _find_any_line(self) -> None:
        frame = frame_for_trial(self._frame, self._frame.upper)
        if self._decide(frame, _Way(effort=math.inf)) == cp_model.INFEASIBLE:
            self._search.offer_infeasibility(self._frame, "CP-SAT")

    def _from_above(self, way: _Way) -> None:
        """Go down from the incumbent, in steps that grow with each success and shrink with each failure.

        After a refutation comes the least step, since one more refutation there ends the search.
        """
        search = self._search
        while not search.is_proven:
            before = search.upper
            if not self._try(max(candidates.below(before - self._drop, self._denominator), search.lower), way):
                self._drop /= _SHRINKING
                return
            self._drop = min(_GROWTH * (before - search.upper), (search.upper - search.lower) / 2)

    def _from_below(self, way: _Way) -> None:
        """Go up from the bound in the same way."""
        search = self._search
        while not search.is_proven:
            self._rise = min(self._rise, (search.upper - search.lower) / 2)
            if not self._try(candidates.at_most(search.lower + self._rise, self._denominator), way):
                self._rise /= _SHRINKING
                return
            self._rise *= _GROWTH

    def _try(self, aim: Fraction, way: _Way) -> bool:
        """Whether the trial decided if there is a line with this value. That line, or the bound, is passed on."""
        search = self._search
        search.check()
        trial = aim, way, search.upper
        if trial in self._tried or aim >= search.upper:
            return False
        self._tried.add(trial)

        frame = whole = frame_for_trial(self._frame, aim)
        if way.corridor and search.line:
            frame = _around(whole, search.line, way.corridor)
        if frame.assignments > _WIDEST * whole.assignments:
            frame = whole
        if frame.assignments > way.size:
            return False
        nodes = search.run.statistics["nodes"]
        status = self._decide(frame, way)
        if status != cp_model.INFEASIBLE:
            return status == cp_model.OPTIMAL
        if way.corridor and frame is not whole:
            return self._try(aim, way._replace(corridor=way.corridor * _GROWTH))

        has_branched = search.run.statistics["nodes"] > nodes
        search.offer_bound(candidates.above(aim, self._denominator), at_the_root=not has_branched)
        return True

    def _decide(self, frame: Frame, way: _Way) -> cp_model.CpSolverStatus:
        if frame.is_empty:
            return cp_model.INFEASIBLE
        if way.hinted:
            frame = replace(frame, start=self._search.line)
        model = CumulativeModel(frame, self._search.check)
        if way.fills_stations:
            model.fill_stations(way.from_front, way.from_back)
        solver = self._solver_for(way)
        status = solve(self._search, solver, model)
        if status == cp_model.OPTIMAL:
            self._search.offer_line(model.line(solver.value))
        return status

    def _solver_for(self, way: _Way) -> cp_model.CpSolver:
        threads = self._search.run.threads_used = subsolvers(self._search, 1)
        self._seed = (self._seed + 1) % 2**31  # or a trial with more effort would first repeat the last one
        solver = new_cp_solver(self._seed)
        parameters = solver.parameters
        parameters.merge_text_format(_PARAMETERS)
        parameters.num_workers = threads
        parameters.max_deterministic_time = way.effort * threads  # it counts the work of all
        if threads > 1:
            parameters.num_full_subsolvers = threads
            if way.fills_stations:
                parameters.subsolvers.append("fixed")
            parameters.subsolvers.extend(_SUBSOLVERS)
        elif way.fills_stations:
            parameters.search_branching = cp_model.FIXED_SEARCH
        return solver


def _around(frame: Frame, line: Line, corridor: int) -> Frame:
    """The frame in which each task stays near its station in this line, as far as its window allows."""
    windows = list(frame.windows)
    for station, _, tasks in frame.numbered(line):
        for task in tasks:
            window = windows[task]
            windows[task] = range(max(window.start, station - corridor), min(window.stop, station + corridor + 1))
    return replace(frame, windows=windows)
