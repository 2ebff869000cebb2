"""The CP-SAT baseline as a solver."""

from __future__ import annotations

import math
from typing import Annotated

from msgspec import Meta, Struct
from ortools.sat.python import cp_model

from exact.baseline import Search, run_baseline
from exact.cpsat.model import Linearisation, Model
from exact.frame import Numbering
from malbp import Problem, Run, Skip, Solver, SolverError

_BYTES_A_TERM = 700
_FULL_PORTFOLIO = 8


class Options(Struct, frozen=True):
    start: bool = True
    linearisation: Linearisation = "implied"
    numbering: Numbering = "workers"
    subsolvers: Annotated[int, Meta(ge=1, le=1024)] | None = None


def solve(problem: Problem, run: Run) -> None:
    run_baseline(problem, run, _search, run.options.numbering, _BYTES_A_TERM)


def _search(search: Search) -> None:
    frame, run = search.frame, search.run
    objective = frame.objective(frame.upper)
    largest = max(frame.steps * sum(frame.problem.times), objective * frame.problem.max_per_station**2)
    if objective >= 2**53 or largest >= 2**60:  # its bounds come back as floats
        raise Skip("the times have too many digits for CP-SAT's 64-bit sums; round them")
    model = Model(frame, run.options.linearisation, search.check)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = run.time_left()
    solver.parameters.random_seed = run.seed
    solver.parameters.catch_sigint_signal = False
    solver.parameters.absolute_gap_limit = 0
    # One thread means one; with more, CP-SAT shares them among its whole portfolio.
    solver.parameters.num_workers = run.options.subsolvers or (
        1 if run.threads == 1 else max(run.threads, _FULL_PORTFOLIO)
    )
    search.cancel = solver.stop_search

    def offer_bound(bound: float) -> None:
        if math.isfinite(bound):
            run.offer_bound(frame.bound(round(bound)))

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            run.offer_line(model.line(self.value))

    solver.best_bound_callback = offer_bound
    status = solver.solve(model.cp, Reporter())
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        run.offer_line(model.line(solver.value))
        offer_bound(solver.best_objective_bound)
    elif status == cp_model.INFEASIBLE and frame.may_be_infeasible:
        run.offer_bound(frame.upper + 1)
    elif status != cp_model.UNKNOWN:
        raise SolverError(f"CP-SAT answered {solver.status_name(status)} on a model that has a solution")


SOLVER = Solver(solve, summary="the paper's model in CP-SAT", honours_rules=True, options=Options)
