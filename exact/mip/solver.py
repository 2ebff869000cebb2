"""The Pyomo model as a solver, and its export."""

from __future__ import annotations

from pathlib import Path

from msgspec import Struct

from exact.frame import Frame, Numbering, frame_with_people, make_frame
from exact.mip.highs import search_with_highs
from exact.mip.model import Linearisation, Model
from exact.mip.other_solvers import find_backend, search_with_other
from exact.modelling import check_memory, skip_crews_of_people, solve_model
from exact.pyomo_models import write_model
from heuristics.construction import first_line
from malbp import Problem, Run, Skip, Solver
from malbp.reasoning.bounds import common_bound
from malbp.reasoning.staffing import place_the_rest
from malbp.schema.features import EQUAL_WORKERS, FEWEST_MACHINES, PEOPLE

_LARGEST_OWN_LOAD = 10**4  # well within the tolerances; what the rounding lets through is forbidden in further rounds


class Options(Struct, frozen=True):
    start: bool = True
    linearisation: Linearisation = "split-load"
    numbering: Numbering = "stations"
    presolve: bool = True
    backend: str = "highs"


def solve(problem: Problem, run: Run) -> None:
    back_end = search_with_highs
    if run.options.backend != "highs":
        find_backend(run.options.backend)
        back_end = search_with_other
    solve_model(problem, run, back_end, run.options.numbering, _LARGEST_OWN_LOAD)


def export(problem: Problem, options: Options, path: Path) -> None:
    """The objective of the written model is the cycle time in the instance's unit, or the workers."""
    frame = _frame_to_export(problem, options)
    check_memory(frame, None)
    model = Model(frame, options.linearisation, lambda: None, rounded=False)
    if frame.people and frame.people.is_timed:
        model.pyomo.objective.set_value(float(problem.unit * frame.people.step) * model.pyomo.cycle_time)
    elif problem.workers is not None:
        model.pyomo.objective.set_value(float(problem.unit / frame.steps) / model.scale * model.pyomo.z)
    write_model(model.pyomo, path)


def _frame_to_export(problem: Problem, options: Options) -> Frame:
    skip_crews_of_people(problem)
    bound, _ = common_bound(problem)
    start = first_line(problem, bound, None) if options.start else None
    if not problem.people:
        return make_frame(problem, options.numbering, start and place_the_rest(start, problem), bound)
    frame = frame_with_people(problem, start, bound, _LARGEST_OWN_LOAD)
    if frame.is_empty:
        raise Skip("the people who are present make no line, so there is no model; `malbp solve` says why")
    return frame


SOLVER = Solver(
    solve,
    summary="the paper's model in Pyomo, solved by HiGHS",
    features=EQUAL_WORKERS | FEWEST_MACHINES | PEOPLE,
    options=Options,
    export=export,
)
