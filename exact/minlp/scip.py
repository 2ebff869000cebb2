"""Solve the nonlinear model with SCIP.

The model goes through the file that `malbp export` writes. Pyomo's own interface hides the callbacks that report
progress.
"""

from __future__ import annotations

import tempfile
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import pyscipopt
from pyomo.opt import WriterFactory

from exact.minlp.model import build, line_of
from exact.pyomo_models import count_nonzeros
from exact.search import LARGEST_TRUSTED, Search
from malbp import SolverError
from malbp.reasoning import candidates
from malbp.reasoning.bounds import simple_bound
from malbp.reasoning.figures import denominator_of
from malbp.reasoning.problem import Line

_MARGIN = Fraction(1, 4)  # of the least step between two values, by which SCIP's bound may be too high
_EVENTS = (pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND, pyscipopt.SCIP_EVENTTYPE.NODESOLVED)


class Scip:
    """It works in floats. Its lines are measured exactly, and its bounds count only while the numbers are small."""

    def __init__(self, search: Search) -> None:
        problem = search.problem
        most = problem.max_per_station
        self._search = search
        self._scale = min(Fraction(1), Fraction(LARGEST_TRUSTED, max(1, most * (most - 1)) * sum(problem.times)))
        self._scip = pyscipopt.Model()
        self._reported = 0  # lines
        search.lower = candidates.at_least(simple_bound(problem)[0], most)  # which the harness knows, and SCIP does not

    def solve(self) -> None:
        search = self._search
        run = search.run
        scip = self._scip
        self._model = build(search.problem, self._scale, search.check)
        scip.hideOutput()
        self._load()
        if run.start:
            search.offer_line(run.start, start=True)
        if search.line:
            self._start_from(search.line)
        scip.setParam("misc/catchctrlc", False)
        scip.setParam("randomization/randomseedshift", run.seed)
        scip.setParam("limits/time", run.time_left())
        scip.attachEventHandlerCallback(lambda *_: self._report(), _EVENTS)
        search.check()
        search.cancel = scip.interruptSolve
        scip.optimizeNogil()

        status = scip.getStatus()
        if status == "timelimit":
            run.stopped_by = "time limit"
        elif status not in ("optimal", "userinterrupt") and self._scale == 1:
            raise SolverError(f"SCIP answered {status!r} on a model that has a solution")
        if scip.getStage() >= pyscipopt.SCIP_STAGE.SOLVING:
            self._report()

    def _load(self) -> None:
        with tempfile.TemporaryDirectory(prefix="malbp-") as folder:
            path = Path(folder) / "model.nl"
            names = path.with_suffix(".col")  # where SCIP would take a carriage return for a part of the name
            with path.open("w") as file, names.open("w", newline="\n") as columns:
                written = WriterFactory("nl").write(
                    self._model, file, colstream=columns, symbolic_solver_labels=True, linear_presolve=False
                )
            self._scip.readProblem(str(path))
        by_name = {variable.name: variable for variable in self._scip.getVars()}
        self._variables = {id(variable): by_name[variable.name] for variable in written.variables}
        rows = written.constraints
        self._search.record_size(len(written.variables), len(rows), partial(count_nonzeros, rows))

    def _start_from(self, line: Line) -> None:
        model = self._model
        scip = self._scip
        solution = scip.createSol()
        for j, (crew, tasks) in enumerate(line):
            for variable in (model.y[j, crew], *(model.x[i, j] for i in tasks)):
                scip.setSolVal(solution, self._variables[id(variable)], 1)
        if self._search.problem.workers:
            scip.setSolVal(solution, self._variables[id(model.C)], float(self._search.upper * self._scale))
        scip.addSol(solution)

    def _report(self) -> None:
        scip = self._scip
        self._search.run.statistics["nodes"] = scip.getNTotalNodes()
        if scip.getNBestSolsFound() > self._reported:
            self._reported = scip.getNBestSolsFound()
            self._offer_line(scip.getBestSol())
        if self._scale == 1 and not scip.isInfinity(abs(scip.getDualbound())):
            self._offer_bound(Fraction(scip.getDualbound()))
        if self._search.is_proven and scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
            scip.interruptSolve()

    def _offer_line(self, solution: Any) -> None:
        line = line_of(self._search.problem, self._model, lambda variable: solution[self._variables[id(variable)]])
        if line:
            self._search.offer_line(line)

    def _offer_bound(self, dual: Fraction) -> None:
        most = denominator_of(self._search.problem)
        if self._scip.getNTotalNodes() <= 1:
            self._search.record_root_bound(dual)
        self._search.offer_bound(candidates.at_least(dual - _MARGIN / most**2, most))
