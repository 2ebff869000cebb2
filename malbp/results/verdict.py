"""What `verify` says of a line."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from malbp.basics.errors import InputError, counted
from malbp.basics.quantities import show
from malbp.documents import structs
from malbp.documents.solution import GIVEN, Status, VerdictDocument
from malbp.results.result import Baseline, Result
from malbp.schema.line import INCOMPLETE, EvaluatedLine, gap, is_whole, question_answered_by
from malbp.schema.shown import Shown
from malbp.schema.solution import to_entry


@dataclass(frozen=True, kw_only=True, repr=False)
class Verdict(EvaluatedLine, Shown):
    """Every violation in plain words, and the line's figures as recomputed.

    It is true if the line is valid, and no proof has a fault.
    """

    cycle_time: Fraction
    workers: int
    notes: tuple[str, ...] = ()
    changes: tuple[str, ...] = ()  # what was edited since the plan was saved
    baseline: Baseline | None = None
    claimed_bound: Fraction | None = None  # that the solution states
    # With `optimal` or a `proof`:
    optimal: bool | None = None  # None if that was not asked, or could not be decided
    lower_bound: Fraction | None = None
    bound_basis: str | None = None
    better: Result | None = None
    interrupted: bool = False
    checked_bound: Fraction | None = None  # that the proof was found to show
    proof_fault: str | None = None  # why it does not hold

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def gap(self) -> float | None:
        return gap(self.value, self.lower_bound)

    @property
    def claimed_bound_checked(self) -> bool | None:
        """Whether a proof has shown the claimed bound. None if there is no claim."""
        if self.claimed_bound is None:
            return None
        return self.checked_bound is not None and self.checked_bound >= self.claimed_bound

    @property
    def plan(self) -> Result | None:
        """A valid line as a result. It is what `save` and the charts show of a verdict."""
        return self._result if self.valid else None

    @property
    def marked_plan(self) -> Result | None:
        """The same for an invalid line, if that has each task once."""
        return self._result if not self.valid and is_whole(self) else None

    @cached_property
    def _result(self) -> Result:
        status: Status = "optimal" if self.lower_bound == self.value else "feasible"
        return Result.of(
            self,
            question=question_answered_by(self),
            solver=GIVEN,
            status=status if self.valid else "invalid",
            lower_bound=self.lower_bound,
            bound_basis=self.bound_basis,
            checked_bound=self.checked_bound,
            baseline=self.baseline,
        )

    def __bool__(self) -> bool:
        return self.valid and self.proof_fault is None

    def __repr__(self) -> str:
        found = f"{counted(len(self.violations), 'violation')} {self.violations}" if self.violations else "valid"
        return f"<Verdict: {found}, cycle time {show(self.cycle_time)}, {self.workers} workers>"

    def to_dict(self) -> dict[str, Any]:
        document = structs.filled(
            VerdictDocument,
            self,
            question=self.question.to_dict(),
            time_unit=self.instance.time_unit or None,
            better=self.better and self.better.to_dict(),
            stations=self.question.layout and [to_entry(station, self.question.is_u) for station in self.stations],
        )
        return dict(structs.to_dict(document))


class InvalidPlan(InputError):
    """A plan that was to be used is not valid enough for that. To the commands that is an answer, and no mistake."""

    def __init__(self, verdict: Verdict, *problems: str, source: str | None = None) -> None:
        super().__init__(*problems, source=source)
        self.verdict = verdict


def to_plan(outcome: Result | Verdict) -> Result:
    """What a report shows of a result or a verdict."""
    if isinstance(outcome, Result):
        return outcome
    if not isinstance(outcome, Verdict):
        raise InputError(f"a {type(outcome).__name__} has no figures to show; give what solve or verify returns for it")
    plan = outcome.plan or outcome.marked_plan
    if plan is None:
        fault = next((fault for fault in outcome.violations if fault.kind in INCOMPLETE), outcome.violations[0])
        raise InputError(f"only a line with each task once can be shown, and here {fault}; correct that first")
    return plan
