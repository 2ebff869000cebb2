"""The Pyomo model as a solver, and by itself."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from msgspec import Struct

from exact.building import Built, Modify, to_options
from exact.frame import Numbering
from exact.mip.highs import search_with_highs
from exact.mip.model import Linearisation, Model
from exact.mip.other_solvers import find_backend, search_with_other
from exact.modelling import solve_model, whole_frame
from exact.pyomo_models import write_model
from exact.search import Search
from exact.sharing.back_ends import HIGHS
from exact.sharing.search import solve_shared
from malbp import Problem, Run, Solver
from malbp.schema.features import EQUAL_WORKERS, FEWEST_MACHINES, LEAST_CHANGE, PEOPLE, SHARED

_LARGEST_OWN_LOAD = 10**4  # well within the tolerances; what the rounding lets through is forbidden in further rounds


class Options(Struct, frozen=True, forbid_unknown_fields=True):
    start: bool = True
    linearisation: Linearisation = "split-load"
    numbering: Numbering = "stations"
    presolve: bool = True
    backend: str = "highs"


def solve(problem: Problem, run: Run, modify: Modify | None = None) -> None:
    if problem.is_shared and not modify and run.options.backend == "highs":
        solve_shared(problem, run, HIGHS)
        return
    back_end = search_with_highs
    if run.options.backend != "highs":
        find_backend(run.options.backend)
        back_end = search_with_other
    solve_model(Search(problem, run, modify), back_end, _LARGEST_OWN_LOAD)


def build(problem: Problem, **options: Any) -> Built:
    """The model of `highs`, with any of its `options`. Its objective is in the instance's unit."""
    return _whole_model(problem, to_options(Options, options)).built(problem)


def export(problem: Problem, options: Options, path: Path, modify: Modify | None = None) -> None:
    model = _whole_model(problem, options)
    model.change(problem, modify)
    write_model(model.pyomo, path)


def _whole_model(problem: Problem, options: Options) -> Model:
    frame = whole_frame(problem, options.numbering, options.start, _LARGEST_OWN_LOAD)
    model = Model(frame, options.linearisation, lambda: None, rounded=False)
    if frame.people and frame.people.is_timed:
        model.pyomo.objective.set_value(float(problem.unit * frame.people.step) * model.pyomo.cycle_time)
    elif problem.workers is not None:
        model.pyomo.objective.set_value(float(problem.unit / frame.steps) / model.scale * model.pyomo.z)
    return model


SOLVER = Solver(
    solve,
    summary="the paper's model in Pyomo, solved by HiGHS",
    features=EQUAL_WORKERS | FEWEST_MACHINES | LEAST_CHANGE | PEOPLE | SHARED,
    options=Options,
    export=export,
)


def solver(modify: Modify | None = None, **options: Any) -> Solver:
    """`highs` with any of its `options`. `modify(built)` changes each model before it is solved."""
    return SOLVER.variant(
        "highs",
        {"modify": modify},
        solve=partial(solve, modify=modify),
        export=partial(export, modify=modify),
        chosen=options,
        needs_a_second_opinion=bool(modify),
    )
