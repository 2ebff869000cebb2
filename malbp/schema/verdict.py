"""What the verifier says of a line."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from malbp.basics.quantities import plain
from malbp.schema.question import Question


@dataclass(frozen=True)
class Verdict:
    """Every violation in plain words, and the line's figures as recomputed."""

    violations: tuple[str, ...]
    question: Question
    cycle_time: Fraction
    workers: int
    spare_workers: int
    loads: tuple[Fraction, ...]
    utilizations: tuple[float, ...]
    utilization_std: float
    notes: tuple[str, ...] = ()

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
        }
