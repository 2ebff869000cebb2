"""The lower bounds of a question."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from malbp.schema.question import Question
from malbp.schema.shown import Shown


@dataclass(frozen=True)
class Bound(Shown):
    """A lower bound on the cycle time, or on the workers when the cycle time is given. `gap` is a solution's to it."""

    name: str
    value: Fraction
    binding: bool
    why: str
    gap: float | None = None


class Bounds(tuple[Bound, ...], Shown):
    """Those of one `question`. `reached` is the value of the solution, if one was given."""

    question: Question
    reached: Fraction | None
