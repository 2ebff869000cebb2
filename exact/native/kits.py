"""The kits of the native solver. The search is compiled apart for plain lines, for rules, and for numbered stations.

A U-line takes the kit for rules.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from exact.native.bounds import patterns
from exact.native.bounds.target import Target
from exact.native.improve.repairs import make_draft
from exact.native.passes.prices import make_order
from exact.native.passes.run import Beam, run_pass
from exact.native.state.tasks import FRONT, tasks_of
from heuristics import drafts
from heuristics.smoothing import even_out
from malbp import Problem
from malbp.kernels.arrays import to_rules
from malbp.reasoning.legs import straightened


def kits_for(problem: Problem) -> list[str]:
    if problem.today:
        return ["numbers"]
    if problem.is_u:
        return ["rules", *kits_for(straightened(problem))]
    own = ["rules" if problem.has_rules else "plain"]
    if problem.is_numbered:
        own.insert(0, "numbers")  # surveys leave the numbers out, and so take the other
    easier = relaxed(problem)
    if easier:
        own += kits_for(easier)
    return own


def relaxed(problem: Problem) -> Problem | None:
    """Without the rules that tie stations to each other. None if it has none, or if moves count."""
    if problem.today or not (problem.is_numbered or problem.stock):
        return None
    return replace(problem, max_stations=None, stations=(), stock=())


def _rehearse_bounds(problem: Problem) -> None:
    rules = to_rules(problem)
    tasks = tasks_of(problem, True)
    Target(problem, Fraction(4), tasks).solve_programme(bool)
    pricing = patterns.make_pricing(tasks, rules, patterns.make_spans(tasks, rules, 4), [0, 4])
    patterns.price(pricing, tasks.times, 1)


def _rehearse(problem: Problem) -> None:
    tasks = tasks_of(problem, True)
    order = make_order(tasks, None, None)
    # A line is found at the first of these, and a survey learns something at the second.
    for cycle_time, prices in ((5, tasks.times), (4, None))[: 1 if problem.is_numbered else 2]:
        target = Target(problem, Fraction(cycle_time), tasks)
        line = run_pass(tasks, target, Beam(FRONT, 4, 100, prices, order), 0, 10**6, bool).line
        if line:
            even_out(problem, line, 0, 0.01)
            if problem.has_rules:
                drafts.mend(make_draft(problem, line), np.array(target.capacities), np.random.default_rng(0), 1)
    _rehearse_bounds(problem)


_PLAIN = Problem((2, 3, 2), ((), (0,), (1,)), ((1,), (2,), ()), 2, None, 1, Fraction(1))

plain = partial(_rehearse, _PLAIN)
rules = partial(_rehearse, replace(_PLAIN, apart=((0, 2),)))
numbers = partial(_rehearse, replace(_PLAIN, stations=((1, 2),) * 3))
bounds = partial(_rehearse_bounds, _PLAIN)
