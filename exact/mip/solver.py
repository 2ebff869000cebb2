"""The Pyomo model as a solver, and its export."""

from __future__ import annotations

from pathlib import Path

from msgspec import Struct

from exact.frame import Frame, Numbering, make_frame
from exact.mip.highs import search_with_highs
from exact.mip.model import Linearisation, Model
from exact.mip.other import find_backend, search_with_other
from exact.modelling import Search, check_memory, solve_model, solve_with_people
from exact.pyomo_models import write_model
from exact.rounds import Rounds
from heuristics.construction import first_line
from malbp import Problem, Run, Skip, Solver
from malbp.reasoning.bounds import common_bound
from malbp.schema.features import EQUAL_WORKERS, FEWEST_MACHINES, PEOPLE

_BYTES_A_TERM = 700
_LARGEST_OWN_LOAD = 10**4  # well within the tolerances; what the rounding lets through is forbidden in further rounds


class Options(Struct, frozen=True):
    start: bool = True
    linearisation: Linearisation = "split-load"
    numbering: Numbering = "stations"
    presolve: bool = True
    backend: str = "highs"


def solve(problem: Problem, run: Run) -> None:
    if run.options.backend != "highs":
        find_backend(run.options.backend)
    if problem.people:
        solve_with_people(problem, run, _search, _LARGEST_OWN_LOAD, _BYTES_A_TERM)
    else:
        solve_model(problem, run, _search, run.options.numbering, _BYTES_A_TERM)


def _search(search: Search) -> None:
    model = Model(search.frame, search.run.options.linearisation, search.check)
    (search_with_highs if search.run.options.backend == "highs" else search_with_other)(search, model)


def export(problem: Problem, options: Options, path: Path) -> None:
    """The objective of the written model is the cycle time in the instance's unit, or the workers."""
    frame = _frame_to_export(problem, options)
    check_memory(frame, _BYTES_A_TERM, None)
    model = Model(frame, options.linearisation, lambda: None, rounded=False)
    if frame.people and frame.people.is_timed:
        model.pyomo.objective.set_value(float(problem.unit * frame.people.step) * model.pyomo.cycle_time)
    elif problem.workers is not None:
        model.pyomo.objective.set_value(float(problem.unit / frame.steps) / model.scale * model.pyomo.z)
    write_model(model.pyomo, path)


def _frame_to_export(problem: Problem, options: Options) -> Frame:
    if not problem.people:
        bound = common_bound(problem)
        start = first_line(problem, bound[0], None) if options.start else None
        return make_frame(problem, options.numbering, start, bound)
    rounds = Rounds(problem, _LARGEST_OWN_LOAD)
    if options.start:
        rounds.construct()
    if (frame := rounds.frame()).is_empty:
        raise Skip("the people who are present make no line, so there is no model; `malbp solve` says why")
    return frame


SOLVER = Solver(
    solve,
    summary="the paper's model in Pyomo, solved by HiGHS",
    features=EQUAL_WORKERS | FEWEST_MACHINES | PEOPLE,
    options=Options,
    export=export,
)
