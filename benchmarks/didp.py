"""The fastest general peer: domain-independent dynamic programming (didppy), as a plug-in solver.

The model follows the usual DIDP form for line balancing, extended to crews. A state is the unfinished tasks and
the idle time of the open station, which is a resource: more is better. A station opens only when no task fits
the open one. The dual bounds are the work, and two counts of long tasks, each at the best crew's rate.
CABS answers 'are W workers enough?' inside a bisection that starts from malbp's common bound and constructed
line, tries both directions, and doubles the time for each question from round to round.
"""

from __future__ import annotations

from fractions import Fraction

import didppy as dp

from heuristics.construction import construct
from malbp import Problem, Run, Skip
from malbp.reasoning import candidates
from malbp.reasoning.bounds import common_bound
from malbp.reasoning.figures import cycle_time_of, workers_of
from malbp.reasoning.problem import Line


def solve(problem: Problem, run: Run) -> None:
    if problem.workers is None or sum(problem.times) >= 2**30:
        raise Skip("this model needs a given workforce, and times that fit 32 bits")
    lower, basis = common_bound(problem)
    run.offer_bound(lower, basis)
    line = construct(problem, lower, run.should_stop)
    assert line is not None
    run.offer_line(line, start=True)
    upper, most, seconds = cycle_time_of(problem, line), problem.max_per_station, 0.02
    while lower < upper and not run.should_stop():
        low = lower  # below this, the round has had no answer
        while low < upper and not run.should_stop():
            target = candidates.at_most((low + candidates.below(upper, most)) / 2, most)
            for backward in (False, True):
                found, refuted = _ask(problem, target, backward, min(seconds, run.time_left()), run.threads)
                if found or refuted:
                    break
            if found:
                run.offer_line(found)
                upper = cycle_time_of(problem, found)
                continue
            low = candidates.above(target, most)
            if refuted:
                lower = low
                run.offer_bound(lower)
        seconds *= 2


def _ask(problem: Problem, target: Fraction, backward: bool, seconds: float, threads: int) -> tuple[Line, bool]:
    """A line within the target, if one is found, and whether there is proven to be none."""
    assert problem.workers is not None
    model = _model(problem, problem.capacities(target), backward)
    threads = threads if seconds > 0.1 else 1  # they pay only on wide beams
    solver = dp.CABS(model, time_limit=seconds, primal_bound=problem.workers + 1, threads=threads, quiet=True)
    solution, _ = solver.search_next()
    stations: list[tuple[int, list[int]]] = []
    for transition in solution.transitions:
        kind, number = transition.name.split()
        if kind == "open":
            stations.append((int(number), []))
        else:
            stations[-1][1].append(int(number))
    line = [station for station in stations[:: -1 if backward else 1] if station[1]]
    assert workers_of(line) <= problem.workers
    return line, solution.is_infeasible


def _model(problem: Problem, capacities: list[int], backward: bool) -> dp.Model:
    times, crews = problem.times, range(1, len(capacities))
    model = dp.Model()
    task = model.add_object_type(number=len(times))
    unfinished = model.add_set_var(object_type=task, target=list(range(len(times))))
    idle = model.add_int_resource_var(target=-1, less_is_better=False)
    before = problem.successors if backward else problem.predecessors
    waits_for = model.add_set_table([list(tasks) for tasks in before], object_type=task)
    model.add_base_case([unfinished.is_empty()])

    nothing_fits = []
    for i in sorted(range(len(times)), key=lambda i: -times[i]):
        possible = [unfinished.contains(i), idle >= times[i], unfinished.isdisjoint(waits_for[i])]
        effects = [(unfinished, unfinished.remove(i)), (idle, idle - times[i])]
        model.add_transition(dp.Transition(f"do {i}", dp.IntExpr.state_cost(), possible, effects))
        nothing_fits.append(~possible[0] | ~possible[1] | ~possible[2])
    for crew in crews:
        cost = crew + dp.IntExpr.state_cost()
        model.add_transition(dp.Transition(f"open {crew}", cost, nothing_fits, [(idle, capacities[crew])]))

    for size in {1, capacities[1] // 2 + 1, capacities[1] // 3 + 1}:
        pieces = model.add_int_table([t // size for t in times])
        held, crew = max(((capacities[k] // size, k) for k in crews), key=lambda pair: pair[0] / pair[1])
        if held:
            model.add_dual_bound(((pieces[unfinished] - dp.max(idle, 0) // size) * crew + held - 1) // held)
    return model
