"""The paper's (1) to (6) as they are printed, with nothing added: no windows, no bounds and no order of the stations.

`x[i, j]`: task i is at station j. `y[j, k]`: station j has k workers. `C` is the cycle time.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import pyomo.environ as pyo

from malbp.reasoning.problem import Line, Problem


def stations_of(problem: Problem) -> range:
    """Enough for any line, since each station has a task and a worker."""
    return range(min(len(problem.times), problem.workers or len(problem.times)))


def build(problem: Problem, scale: Fraction, check: Callable[[], None]) -> Any:
    """The times are multiplied by `scale`. `check` is called often, and may raise to end the building."""
    tasks = range(len(problem.times))
    stations = stations_of(problem)
    crews = range(1, problem.max_per_station + 1)
    arcs = [(before, task) for task in tasks for before in problem.predecessors[task]]
    times = [float(time * scale) for time in problem.times]

    m = pyo.ConcreteModel("malbp")
    m.x = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    m.y = pyo.Var(stations, crews, domain=pyo.Binary)

    def workers_at(j: int) -> Any:
        return pyo.quicksum(k * m.y[j, k] for k in crews)

    def precedence(_: Any, before: int, after: int) -> Any:
        check()
        station_before, station_after = (pyo.quicksum(j * m.x[i, j] for j in stations[1:]) for i in (before, after))
        return station_before <= station_after

    def assignment(_: Any, i: int) -> Any:
        check()
        return pyo.quicksum(m.x[i, j] for j in stations) == 1

    def capacity(_: Any, j: int) -> Any:
        check()
        return pyo.quicksum(times[i] * m.x[i, j] for i in tasks) <= m.C * workers_at(j)

    def one_crew(_: Any, j: int) -> Any:
        return pyo.quicksum(m.y[j, k] for k in crews) <= 1

    workers = pyo.quicksum(workers_at(j) for j in stations)
    if problem.cycle_time is None:
        m.C = pyo.Var(domain=pyo.NonNegativeReals)
        m.objective = pyo.Objective(expr=m.C)  # (1)
        m.workforce = pyo.Constraint(expr=workers == problem.workers)  # (2)
    else:
        m.C = pyo.Param(initialize=float(problem.cycle_time * scale))
        m.objective = pyo.Objective(expr=workers)
    m.precedence = pyo.Constraint(arcs if len(stations) > 1 else [], rule=precedence)  # (3)
    m.assignment = pyo.Constraint(tasks, rule=assignment)  # (4)
    m.capacity = pyo.Constraint(stations, rule=capacity)  # (5)
    m.one_crew = pyo.Constraint(stations, rule=one_crew)  # (6)
    return m


def line_of(problem: Problem, model: Any, value: Callable[[Any], float]) -> Line:
    """The model lets a crew have no task, and a task of no time have no crew. That task joins the next station."""
    stations = stations_of(problem)
    tasks: list[list[int]] = [[] for _ in stations]
    for i in range(len(problem.times)):
        tasks[max(stations, key=lambda j: value(model.x[i, j]))].append(i)
    line: list[tuple[int, list[int]]] = []
    without_a_crew: list[int] = []
    for j in stations:
        crew = round(sum(k * value(model.y[j, k]) for k in range(1, problem.max_per_station + 1)))
        without_a_crew += tasks[j]
        if crew and without_a_crew:
            line.append((crew, without_a_crew))
            without_a_crew = []
    if line:
        line[-1][1].extend(without_a_crew)
    return line
