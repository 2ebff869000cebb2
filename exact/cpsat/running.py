"""Run CP-SAT on a model."""

from __future__ import annotations

import math
from typing import Any

from ortools.sat.python import cp_model

from exact.building import apply
from exact.cpsat.model import Model
from exact.frame import steps_of
from exact.libraries import new_cp_solver
from exact.search import Search
from malbp import Skip, SolverError
from malbp.reasoning.problem import all_work

_FULL_PORTFOLIO = 8
_LARGE = 2**40  # a number from which the sums over a model can overflow
_TOO_MANY_DIGITS = "with crews this large, the times have too many digits for CP-SAT's 64-bit sums; round them"


def minimise(search: Search, model: Model) -> None:
    """Solve a model that has an objective, and pass on each line and bound as it is found."""
    frame = model.frame
    solver = new_cp_solver(search.run.seed)
    solver.parameters.num_workers = search.run.threads_used = subsolvers(search, _FULL_PORTFOLIO)
    is_first = True

    def offer_bound(bound: float) -> None:
        nonlocal is_first
        if math.isfinite(bound):
            if bound >= 2**53:  # the float may have been rounded up
                bound = math.nextafter(bound, 0)
            search.offer_objective_bound(frame, round(bound), at_the_root=is_first)
            is_first = False

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            search.offer_line(model.line(self.value))

    solver.best_bound_callback = offer_bound
    status = solve(search, solver, model, Reporter())
    if status in (cp_model.FEASIBLE, cp_model.UNKNOWN):  # it may stop a little early, so as not to be late
        search.run.stopped_by = "time limit"
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        search.offer_line(model.line(solver.value))
        search.offer_objective_bound(frame, solver.response_proto.inner_objective_lower_bound)
    elif status == cp_model.INFEASIBLE:
        search.offer_infeasibility(frame, "CP-SAT")


def refuse_large_numbers(largest: int) -> None:
    if largest >= 2**62:
        raise Skip(_TOO_MANY_DIGITS)


def solve(
    search: Search, solver: cp_model.CpSolver, model: Model, reporter: cp_model.CpSolverSolutionCallback | None = None
) -> cp_model.CpSolverStatus:
    proto = model.cp.proto
    if search.modify:
        apply(search.modify, model.built(search.problem), lambda: len(proto.constraints))
    search.record_size(len(proto.variables), len(proto.constraints), lambda: sum(map(_terms, proto.constraints)))
    search.cancel = solver.stop_search
    solver.parameters.max_time_in_seconds = search.run.time_left()
    status = solver.solve(model.cp, reporter)
    search.run.statistics["nodes"] += solver.num_branches
    if status == cp_model.MODEL_INVALID:
        if steps_of(search.problem) * all_work(model.frame.problem) >= _LARGE:
            raise Skip(_TOO_MANY_DIGITS)
        raise SolverError(f"CP-SAT refused the model: {model.cp.validate()}")
    return status


def subsolvers(search: Search, portfolio: int) -> int:
    """Each is a thread, with a copy of the model. Without a limit, at least the `portfolio` shares the cores."""
    run = search.run
    if run.threads == 1:
        portfolio = 1
    wanted = run.options.subsolvers or run.max_threads or max(run.threads, portfolio)
    if run.memory_limit:
        wanted = min(wanted, search.copies)
    return min(wanted, run.max_threads or wanted)


def _terms(constraint: Any) -> int:
    """How many variables it names, for the kinds that our models have."""
    count = len(constraint.enforcement_literal)
    for kind in ("bool_or", "bool_and", "exactly_one", "at_most_one"):
        if getattr(constraint, f"has_{kind}")():
            return count + len(getattr(constraint, kind).literals)
    if constraint.has_lin_max():
        return count + len(constraint.lin_max.exprs) + 1
    return count + len(constraint.linear.vars)
