"""Why a run is ended before its time limit. The solver is only told to stop, and never why."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from fractions import Fraction

from compare.running.jobs import Job
from malbp.results.result import Result


class Ending(Enum):
    INTERRUPTED = auto()
    SKIPPED = auto()
    AT_THE_OPTIMUM = auto()


@dataclass
class Control:
    """Any thread may use it."""

    stop_at_optimum: bool = False
    optima: dict[str, tuple[Fraction, str]] = field(default_factory=dict)  # by case: the value, and who proved it first
    skipped: set[tuple[str, str]] = field(default_factory=set)  # the cases and solvers whose runs are to end
    stop: threading.Event = field(default_factory=threading.Event)  # ends all
    failure: str | None = None  # why the runs could not go on

    def fail(self, reason: str) -> None:
        self.failure = reason
        self.stop.set()

    def learn(self, job: Job, result: Result) -> bool:
        """Returns whether the run has proven a new optimum to stop at."""
        if not self.stop_at_optimum or result.status != "optimal" or result.value is None or job.case in self.optima:
            return False
        self.optima[job.case] = result.value, job.entrant.label
        return True

    def ending(self, job: Job, so_far: Result | None = None) -> Ending | None:
        if self.stop.is_set():
            return Ending.INTERRUPTED
        if (job.case, job.entrant.label) in self.skipped:
            return Ending.SKIPPED
        optimum, prover = self.optima.get(job.case, (None, job.entrant.label))
        if prover != job.entrant.label and so_far and so_far.value is not None and optimum is not None:
            return Ending.AT_THE_OPTIMUM if so_far.value <= optimum else None
        return None

    def explain(self, job: Job, result: Result, ending: Ending | None) -> Result:
        """To the solver, every ending is an interruption."""
        if not result.interrupted or ending in (None, Ending.INTERRUPTED):
            return result
        if result.status == "error":
            return replace(result, interrupted=False)
        if result.status == "optimal":  # it had its answer by itself
            return replace(result, interrupted=False, stopped_by="proof")
        if ending is Ending.SKIPPED:
            return replace(result, reason="it was cut short at your request")
        reason = f"it was ended at the optimum that {self.optima[job.case][1]} had proven"
        return replace(result, interrupted=False, stopped_at_optimum=True, stopped_by="proof", reason=reason)
