"""What the verifier says of a line."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from malbp.basics.quantities import plain
from malbp.schema.instance import Instance
from malbp.schema.question import Question
from malbp.schema.result import Result, both_forms
from malbp.schema.shown import Shown
from malbp.schema.solution import Solution


@dataclass(frozen=True)
class Verdict(Shown):
    """Every violation in plain words, and the line's figures as recomputed.

    The fields from `optimal` to `interrupted` are for `verify(..., optimal=True)`. `optimal` is None if that was not
    asked, or could not be decided in time. `better` has a line with a better value.
    """

    violations: tuple[str, ...]
    question: Question
    cycle_time: Fraction
    workers: int
    spare_workers: int
    loads: tuple[Fraction, ...]
    utilizations: tuple[float, ...]
    utilization_std: float
    notes: tuple[str, ...] = ()
    optimal: bool | None = None
    lower_bound: Fraction | None = None
    gap: float | None = None
    better: Result | None = None
    interrupted: bool = False
    moves: int | None = None
    model_loads: tuple[Mapping[str, Fraction], ...] = ()

    @property
    def valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "violations": list(self.violations),
            "notes": list(self.notes),
            "question": self.question.to_dict(),
            "cycle_time": float(self.cycle_time),
            "cycle_time_exact": str(self.cycle_time),
            "workers": self.workers,
            "spare_workers": self.spare_workers,
            "utilization_std": self.utilization_std,
            "loads": [plain(load) for load in self.loads],
            "model_loads": [{model: plain(load) for model, load in loads.items()} for loads in self.model_loads],
            "moves": self.moves,
            "optimal": self.optimal,
            **both_forms("lower_bound", self.lower_bound),
            "gap": self.gap,
            "better": self.better and self.better.to_dict(),
            "interrupted": self.interrupted,
        }


def line_figures(verdict: Verdict) -> dict[str, Any]:
    """The fields of a result that the verifier computes."""
    names = ("loads", "utilizations", "cycle_time", "workers", "spare_workers", "utilization_std", "moves")
    return {name: getattr(verdict, name) for name in (*names, "model_loads")}


def question_of(verdict: Verdict) -> Question:
    """The question that the line answers. Without a goal, it is for the workers that the line has."""
    question = verdict.question
    return replace(question, workers=None if question.cycle_time else question.workers or verdict.workers)


def value_of(verdict: Verdict) -> Fraction:
    """The line's figure of what that question minimises."""
    return Fraction(verdict.workers) if verdict.question.cycle_time else verdict.cycle_time


def as_result(instance: Instance, solution: Solution, verdict: Verdict) -> Result:
    """The line with its recomputed figures, for the reports."""
    return Result(
        instance=instance,
        question=question_of(verdict),
        solver="given",
        status="feasible",
        stations=solution.stations,
        **line_figures(verdict),
    )
