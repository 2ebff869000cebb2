"""Solve the model with CP-SAT or HiGHS. Each offers the lines that it finds, and says if it proves there is none."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from exact.libraries import new_cp_solver, new_highs
from exact.sharing.model import Model
from malbp.kernels.jit import Ints

POLL = 0.01

Offer = Callable[[Ints], object]


class Effort(NamedTuple):
    seconds: float
    seed: int
    should_stop: Callable[[], bool]
    is_for_a_bound: bool  # and not for a line


class BackEnd(NamedTuple):
    solve: Callable[[Model, Effort, Offer], bool]
    largest: int  # of the numbers that it is trusted with


def _with_cpsat(model: Model, effort: Effort, offer: Offer) -> bool:
    from ortools.sat.python import cp_model

    cp = cp_model.CpModel()
    variables = [cp.new_int_var(0, top, "") for top in model.tops]

    def total(terms: dict[int, int]) -> Any:
        return cp_model.LinearExpr.weighted_sum([variables[at] for at in terms], list(terms.values()))

    for terms, least, most in model.rows:
        cp.add_linear_constraint(total(terms), least or cp_model.INT_MIN, most)
    if model.objective:
        cp.minimize(total(model.objective))
    solver = new_cp_solver(effort.seed)
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = effort.seconds
    solver.parameters.linearization_level = int(effort.is_for_a_bound)

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            offer(model.parts(lambda at: self.value(variables[at])))

    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, cp, Reporter())
        while wait([solving], POLL).not_done:
            if effort.should_stop():
                solver.stop_search()
    return bool(solving.result() == cp_model.INFEASIBLE)


def _with_highs(model: Model, effort: Effort, offer: Offer) -> bool:
    import highspy

    if any(not terms and (least or most < 0) for terms, least, most in model.rows):  # HiGHS passes those over
        return True
    highs = new_highs(time_limit=effort.seconds, random_seed=effort.seed, mip_rel_gap=0.0)
    count = len(model.tops)
    every = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.array(model.tops, float))
    highs.changeColsIntegrality(count, every, np.ones(count, np.uint8))
    highs.changeColsCost(count, every, np.array([model.objective.get(at, 0) for at in range(count)], float))
    for terms, least, most in model.rows:
        columns, factors = np.array(list(terms), np.int32), np.array(list(terms.values()), float)
        highs.addRow(least or -np.inf, most, len(terms), columns, factors)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(effort.should_stop()))
    highs.cbMipImprovingSolution.subscribe(lambda event: offer(model.parts(event.data_out.mip_solution.__getitem__)))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:  # its presolve may have done it all
        offer(model.parts(highs.getSolution().col_value.__getitem__))
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible)


CPSAT, HIGHS = BackEnd(_with_cpsat, 10**6), BackEnd(_with_highs, 10**4)
