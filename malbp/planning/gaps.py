"""The bounds of a question, and how far a given solution is from them."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Unpack

from malbp.basics.errors import InputError, counted
from malbp.basics.keywords import taking
from malbp.checking.verifier import check
from malbp.planning.baseline import say_what_is_left_behind
from malbp.reasoning.bounds import named_bounds
from malbp.reasoning.conflicts import infeasibility
from malbp.reasoning.problem import pose
from malbp.schema.instance import Instance
from malbp.schema.keywords import Asked
from malbp.schema.question import Given, Question, ask, has_goal
from malbp.schema.result import AnySolution, gap, to_solution
from malbp.schema.shown import Shown
from malbp.schema.solution import Solution
from malbp.schema.verdict import Verdict, question_of, value_of
from malbp.solving import registry

# How laborious a bound is, if it is not one of the simple ones. Of equal bounds, only the least laborious bind.
_EFFORTS = {
    "capacity rounding": 1,
    **dict.fromkeys(("task counting", "rounded sizes", "longest chain"), 2),
    "packing programme": 3,
    "station patterns": 4,
}


@dataclass(frozen=True)
class Bound(Shown):
    """A lower bound on the cycle time, or on the workers when the cycle time is given. `gap` is a solution's to it."""

    name: str
    value: Fraction
    binding: bool
    why: str
    gap: float | None = None


class Bounds(tuple[Bound, ...], Shown):
    """A tuple that a notebook shows as a table."""


@taking(Asked)
def lower_bounds(
    instance: Instance, *, solution: AnySolution | None = None, **asked: Unpack[Asked]
) -> tuple[Bound, ...]:
    """Every bound for this question. Of the greatest ones, the simplest are marked as binding.

    With a `solution`, each has its gap, and what the arguments leave open comes from the solution.
    """
    gaps = find_gaps(instance, asked, None if solution is None else to_solution(solution))
    if gaps.verdict is not None and not gaps.verdict.valid:
        raise InputError(*(f"the solution is invalid, so it has no gap: {fault}" for fault in gaps.verdict.violations))
    if gaps.conflict:
        raise InputError(gaps.conflict, source=instance.name)
    return gaps.bounds


def _bounds_of(instance: Instance, question: Question, reached: Fraction | None) -> Bounds:
    """For a question without an evident conflict."""
    problem = pose(instance, question)
    found = list(named_bounds(problem))
    if not found:
        return Bounds()
    if not problem.people:  # the programmes pack the standard times
        found += registry.compiled("bounds")(problem, max(value for _, value, _ in found))
    if problem.workers != question.workers:
        name, value, why = found[0]
        who, which = ("person", "present") if problem.people else ("worker", "for whom there is room")
        found[0] = name, value, f"{why} among the {counted(problem.workers or 0, who)} {which}"
    best, unit = max(value for _, value, _ in found), 1 if problem.workers is None else problem.unit
    efforts = {name: _EFFORTS.get(name, 0) for name, value, _ in found if value == best}
    binding = [name for name, effort in efforts.items() if effort == min(efforts.values())]
    return Bounds(
        Bound(name, value * unit, name in binding, why, gap(reached, value * unit)) for name, value, why in found
    )


@dataclass(frozen=True)
class Gaps:
    """There are no bounds if the solution's `verdict` is negative, or if a `conflict` rules out any line."""

    question: Question
    verdict: Verdict | None = None
    conflict: str | None = None
    bounds: tuple[Bound, ...] = ()

    @property
    def value(self) -> Fraction | None:
        """The solution's, of what the question minimises."""
        return None if self.verdict is None else value_of(self.verdict)


def find_gaps(instance: Instance, given: Given, solution: Solution | None) -> Gaps:
    """What is not given comes from the solution: its question, or else the workers that it has."""
    if has_goal(given):
        ask(instance, given)  # the verifier takes both goals at once, but a bound is on one
    verdict = None if solution is None else check(instance, solution, given)
    if verdict is not None and not verdict.valid:
        return Gaps(verdict.question, verdict)
    question = ask(instance, given) if verdict is None else question_of(verdict)
    say_what_is_left_behind(instance, {**given, **vars(question)} if verdict else given)
    if conflict := infeasibility(instance, question):
        return Gaps(question, verdict, conflict)
    reached = None if verdict is None else value_of(verdict)
    return Gaps(question, verdict, bounds=_bounds_of(instance, question, reached))
