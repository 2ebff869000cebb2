"""The bounds of a question, and how far a given solution is from them."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from malbp.basics.errors import InputError, counted
from malbp.basics.keywords import taking
from malbp.planning.baseline import say_what_is_left_behind
from malbp.planning.verifying import verify
from malbp.reasoning.bounds import named_bounds
from malbp.reasoning.conflicts import insist_on_a_line
from malbp.reasoning.posing import pose
from malbp.results.bound import Bound, Bounds
from malbp.results.verdict import InvalidPlan
from malbp.schema.asking import ask
from malbp.schema.instance import Instance
from malbp.schema.line import gap, question_answered_by
from malbp.schema.question import KEYWORDS, Question, has_goal
from malbp.schema.solution import AnySolution
from malbp.solving import registry

# How laborious a bound is, if it is not one of the simple ones. Of equal bounds, only the least laborious bind.
_EFFORTS = {
    "capacity rounding": 1,
    **dict.fromkeys(("task counting", "rounded sizes", "longest chain"), 2),
    "packing programme": 3,
    "priced work": 3,
    "station patterns": 4,
}


@taking(KEYWORDS)
def lower_bounds(instance: Instance, *, solution: AnySolution | None = None, **keywords: Any) -> Bounds:
    """Every bound for this question. Of the greatest ones, the simplest are marked as binding.

    With a `solution`, each has its gap, and what the arguments leave open comes from the solution.
    """
    reached = None
    if solution is None or has_goal(keywords):  # the verifier takes both goals at once, but a bound is on one
        question = ask(instance, keywords)
    if solution is None:
        say_what_is_left_behind(instance, keywords)
    else:
        verdict = verify(instance, solution, **keywords)
        if not verdict.valid:
            raise InvalidPlan(
                verdict, *(own.at("the solution is invalid, so it has no gap") for own in verdict.violations)
            )
        instance, question, reached = verdict.instance, question_answered_by(verdict), verdict.value
    if question.least_change:
        raise InputError("only a search bounds the changes of ‹least_change›; `malbp solve` gives that bound")
    insist_on_a_line(instance, question)
    bounds = Bounds(_bounds_of(instance, question, reached))
    bounds.instance = instance
    bounds.question = question
    bounds.reached = reached
    return bounds


def _bounds_of(instance: Instance, question: Question, reached: Fraction | None) -> list[Bound]:
    problem = pose(instance, question)
    found = list(named_bounds(problem))
    if not found:
        return []
    if problem.is_shared:
        found += registry.compiled("sharing")(problem)
    elif not problem.people:  # the programmes pack the standard times
        found += registry.compiled("bounds")(problem, max(value for _, value, _ in found))
    if problem.workers != question.workers:
        name, value, why = found[0]
        who, which = ("person", "present") if problem.people else ("worker", "for whom there is room")
        found[0] = name, value, f"{why} among the {counted(problem.workers or 0, who)} {which}"
    best = max(value for _, value, _ in found)
    efforts = {name: _EFFORTS.get(name, 0) for name, value, _ in found if value == best}
    binding = [name for name, effort in efforts.items() if effort == min(efforts.values())]
    unit = 1 if problem.workers is None else problem.unit
    return [Bound(name, value * unit, name in binding, why, gap(reached, value * unit)) for name, value, why in found]
