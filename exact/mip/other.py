"""Solve the Pyomo model with another solver that Pyomo knows. It reports only when it ends."""

from __future__ import annotations

import logging
import math
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.base import LegacySolverWrapper

from exact.baseline import Search
from exact.mip.answers import Answers
from exact.mip.model import Model
from malbp import InputError
from malbp.errors import quote, suggest

# Pyomo's older interfaces have no common names for the time limit and the relative gap.
_OPTIONS = {
    "cbc": ("seconds", "ratioGap"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "glpk": ("tmlim", "mipgap"),
    "gurobi": ("TimeLimit", "MIPGap"),
    "scip": ("limits/time", "limits/gap"),
    "xpress": ("maxtime", "miprelstop"),
}
_MARGIN = 0.9  # of the time left, so that its answer is back before the limit


def find_backend(name: str) -> Any:
    known = list(pyo.SolverFactory)
    if name not in known:
        raise InputError(f"Pyomo knows no solver {quote(name)}{suggest(name, known)}; see `pyomo help --solvers`")
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        backend = pyo.SolverFactory(name)
        if not backend.available(exception_flag=False):
            raise InputError(f"Pyomo cannot find the solver {quote(name)}; install it, or put it on the PATH")
    return backend


def search_with_other(search: Search, model: Model) -> None:
    name = search.run.options.backend
    backend, seconds = find_backend(name), _MARGIN * search.run.time_left()
    arguments: dict[str, Any] = {"timelimit": seconds}
    if isinstance(backend, LegacySolverWrapper) or name.startswith("appsi_"):
        setattr(backend.config, "mip_gap" if name.startswith("appsi_") else "rel_gap", 0)
    elif options := _OPTIONS.get(name.partition("_")[0]):
        arguments = {"options": dict(zip(options, (max(1, math.floor(seconds)), 0), strict=True))}
    if search.frame.start and getattr(backend, "warm_start_capable", bool)():
        arguments["warmstart"] = True

    answers = Answers(search, model)
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        results = backend.solve(model.pyomo, load_solutions=False, **arguments)
        if len(results.solution) and results.solution(0).variable:
            model.pyomo.solutions.load_from(results, default_variable_value=0)
            values = [variable.value or 0 for variable in model.pyomo.x.values()]
            if all(abs(value - round(value)) < 1e-4 for value in values) and any(values):
                answers.offer_line(lambda variable: variable.value or 0)
    # With its gap tolerance unknown, a solver's "optimal" may only mean "within 0.01%".
    bound = results.problem.lower_bound
    if isinstance(bound, int | float):
        exact = "options" in arguments or hasattr(backend, "config")
        answers.offer_bound(bound if exact else bound * 0.9999)
