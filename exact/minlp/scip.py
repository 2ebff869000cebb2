"""Solve the nonlinear model with SCIP.

The model goes through the file that `malbp export` writes. Pyomo's own interface hides the callbacks that report
progress.
"""

from __future__ import annotations

import math
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any

import pyscipopt
from pyomo.repn.plugins.nl_writer import NLWriter

from exact.minlp.model import build, line_of
from exact.modelling import LARGEST_TRUSTED, Stopped, begin
from exact.pyomo_models import count_nonzeros
from heuristics.construction import cycle_time_of, value_of
from malbp import Problem, Run, SolverError
from malbp.reasoning import candidates
from malbp.reasoning.bounds import simple_bound
from malbp.reasoning.problem import Line
from malbp.reasoning.staffing import place_the_rest

_MARGIN = Fraction(1, 4)  # of the least step between two values, by which SCIP's bound may be too high
_EVENTS = (pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND, pyscipopt.SCIP_EVENTTYPE.NODESOLVED)


class Scip:
    """It works in floats. Its lines are measured exactly, and its bounds count only while the numbers are small."""

    def __init__(self, problem: Problem, run: Run) -> None:
        most = problem.max_per_station
        largest = max(1, most * (most - 1)) * sum(problem.times)
        self._problem = problem
        self._unit = begin(problem, run)
        self._run = run
        self._scale = min(Fraction(1), Fraction(LARGEST_TRUSTED, largest))
        self._bound = candidates.at_least(simple_bound(problem)[0], most)  # which the harness knows, and SCIP does not
        self._value: Fraction | None = None
        self._scip = pyscipopt.Model()
        self._is_solving = False
        self._reported = 0  # lines

    def solve(self) -> None:
        run, scip = self._run, self._scip
        self._model = build(self._problem, self._scale, self._check)
        scip.hideOutput()
        self._load()
        if run.start:
            self._start_from(place_the_rest(run.start, self._problem))
        scip.setParam("misc/catchctrlc", False)
        scip.setParam("randomization/randomseedshift", run.seed)
        scip.setParam("limits/time", run.time_left())
        scip.attachEventHandlerCallback(lambda *_: self._report(), _EVENTS)
        self._check()
        self._is_solving = True
        scip.optimizeNogil()

        status = scip.getStatus()
        if status == "timelimit":
            run.stopped_by = "time limit"
        elif status not in ("optimal", "userinterrupt") and self._scale == 1:
            raise SolverError(f"SCIP answered {status!r} on a model that has a solution")
        if scip.getStage() >= pyscipopt.SCIP_STAGE.SOLVING:
            self._report()

    def cancel(self) -> None:
        if self._is_solving:
            self._scip.interruptSolve()

    def _check(self) -> None:
        if self._run.should_stop():
            raise Stopped

    def _load(self) -> None:
        with tempfile.TemporaryDirectory(prefix="malbp-") as folder:
            path = Path(folder) / "model.nl"
            with path.open("w") as file, path.with_suffix(".col").open("w") as columns:
                written = NLWriter().write(
                    self._model, file, colstream=columns, symbolic_solver_labels=True, linear_presolve=False
                )
            self._scip.readProblem(str(path))
        by_name = {variable.name: variable for variable in self._scip.getVars()}
        self._variables = {id(variable): by_name[variable.name] for variable in written.variables}
        self._run.statistics.update(
            variables=len(written.variables),
            constraints=len(written.constraints),
            nonzeros=count_nonzeros(written.constraints),
        )

    def _start_from(self, line: Line) -> None:
        model, scip = self._model, self._scip
        self._value = value_of(self._problem, line)
        solution = scip.createSol()
        for j, (crew, tasks) in enumerate(line):
            for variable in (model.y[j, crew], *(model.x[i, j] for i in tasks)):
                scip.setSolVal(solution, self._variables[id(variable)], 1)
        if self._problem.workers:
            scip.setSolVal(solution, self._variables[id(model.C)], float(self._value * self._scale))
        scip.addSol(solution)

    def _report(self) -> None:
        scip = self._scip
        self._run.statistics["nodes"] = scip.getNTotalNodes()
        if scip.getNBestSolsFound() > self._reported:
            self._reported = scip.getNBestSolsFound()
            self._offer_line(scip.getBestSol())
        if self._scale == 1 and not scip.isInfinity(abs(scip.getDualbound())):
            self._offer_bound(Fraction(scip.getDualbound()))
        if self._value == self._bound and scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
            scip.interruptSolve()

    def _offer_line(self, solution: Any) -> None:
        problem = self._problem
        line = line_of(problem, self._model, lambda variable: solution[self._variables[id(variable)]])
        if not line or (problem.cycle_time is not None and cycle_time_of(line, problem) > problem.cycle_time):
            return  # it fits only within SCIP's tolerance
        value = value_of(problem, place_the_rest(line, problem))
        self._value = min(value, self._value or value)
        self._run.offer_line(line)

    def _offer_bound(self, dual: Fraction) -> None:
        problem = self._problem
        if problem.workers is None:
            bound = Fraction(math.ceil(dual - _MARGIN))
        else:
            bound = candidates.at_least(dual - _MARGIN / problem.max_per_station**2, problem.max_per_station)
        if self._scip.getNTotalNodes() <= 1:
            self._run.statistics["root_bound"] = float(dual * self._unit)
        if bound > self._bound:
            self._bound = bound
            self._run.offer_bound(bound)
