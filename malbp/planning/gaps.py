"""The bounds of a question, and how far a given solution is from them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from malbp.basics.errors import InputError
from malbp.basics.quantities import Number
from malbp.checking.verifier import verify
from malbp.reasoning.bounds import named_bounds
from malbp.reasoning.conflicts import infeasibility
from malbp.reasoning.problem import pose
from malbp.schema.instance import Instance
from malbp.schema.question import Given, Question, ask, has_goal
from malbp.schema.solution import Solution
from malbp.schema.verdict import Verdict
from malbp.solving import registry

# Positions of the bounds, from the simplest to the most laborious. Of equal bounds, only the first kind binds.
_KINDS = (slice(0, 2), slice(2, 3), slice(3, 6), slice(6, 7), slice(7, None))


@dataclass(frozen=True)
class Bound:
    """A lower bound on the cycle time, or on the workers when the cycle time is given."""

    name: str
    value: Fraction
    binding: bool
    why: str


def lower_bounds(
    instance: Instance,
    *,
    workers: int | None = None,
    cycle_time: Number | None = None,
    max_per_station: int | None = None,
    max_machine_types: int | None = None,
) -> tuple[Bound, ...]:
    """Every bound for this question. Of the greatest ones, the simplest are marked as binding."""
    question = ask(instance, locals())
    if cause := infeasibility(instance, question):
        raise InputError(cause, source=instance.name)
    return bounds_of(instance, question)


def bounds_of(instance: Instance, question: Question) -> tuple[Bound, ...]:
    """For a question without an evident conflict."""
    problem = pose(instance, question)
    found = list(named_bounds(problem))
    found += registry.compiled_bounds()(problem, max(value for _, value, _ in found))
    best, unit = max(value for _, value, _ in found), 1 if problem.workers is None else problem.unit
    binding = next(filter(None, ([name for name, value, _ in found[kind] if value == best] for kind in _KINDS)))
    return tuple(Bound(name, value * unit, name in binding, why) for name, value, why in found)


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
        if self.verdict is None:
            return None
        return Fraction(self.verdict.workers) if self.question.cycle_time else self.verdict.cycle_time


def find_gaps(instance: Instance, given: Given, solution: Solution | None) -> Gaps:
    """What is not given comes from the solution: its question, or else the workers that it has."""
    if has_goal(given):
        ask(instance, given)  # the verifier takes both goals at once, but a bound is on one
    verdict = None if solution is None else verify(instance, solution, **given)
    if verdict is not None and not verdict.valid:
        return Gaps(verdict.question, verdict)
    if verdict is None:
        question = ask(instance, given)
    else:
        question = verdict.question
        question = replace(question, workers=None if question.cycle_time else question.workers or verdict.workers)
    conflict = infeasibility(instance, question)
    return Gaps(question, verdict, conflict, () if conflict else bounds_of(instance, question))
