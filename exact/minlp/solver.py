"""The nonlinear model as a solver, and its export. Without SCIP, it skips every problem."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path

from exact.minlp.model import build, stations_of
from exact.modelling import copies_in_memory
from exact.pyomo_models import write_model
from exact.search import Search
from malbp import Problem, Run, Skip, Solver

_HAS_SCIP = find_spec("pyscipopt") is not None
if _HAS_SCIP:
    from exact.minlp.scip import Scip

_BYTES_A_TERM = 1000
_SUMMARY = "the paper's nonlinear model as it is printed, solved by SCIP"
_NO_SCIP = 'SCIP is not installed; run `pip install pyscipopt`, which is the extra "malbp[minlp]"'


def solve(problem: Problem, run: Run) -> None:
    if not _HAS_SCIP:
        raise Skip(_NO_SCIP)
    _check_memory(problem, run.memory_limit)
    search = Search(problem, run)
    search.watch(Scip(search).solve)


def export(problem: Problem, _: None, path: Path) -> None:
    """The times are in the instance's unit."""
    _check_memory(problem, None)
    write_model(build(problem, problem.unit, lambda: None), path)


def _check_memory(problem: Problem, limit: int | None) -> None:
    stations = len(stations_of(problem))
    assignments = len(problem.times) * stations
    terms = 3 * assignments + stations * (2 * sum(map(len, problem.predecessors)) + 3 * problem.max_per_station)
    copies_in_memory(terms * _BYTES_A_TERM, assignments, limit)


SOLVER = Solver(
    solve,
    summary=_SUMMARY if _HAS_SCIP else f"{_SUMMARY}. It is skipped here: {_NO_SCIP}",
    export=export,
)
