"""The bounds of a question, and how far a given solution is from them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from malbp.checking.verifier import verify
from malbp.reasoning.bounds import Bound, bounds_of
from malbp.reasoning.conflicts import infeasibility
from malbp.schema.instance import Instance
from malbp.schema.question import Given, Question, ask, has_goal
from malbp.schema.solution import Solution
from malbp.schema.verdict import Verdict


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
