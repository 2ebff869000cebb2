"""The ways in which the driver searches. Each lane has its own pass shape, which grows as its passes fail."""

from __future__ import annotations

from dataclasses import dataclass

from exact.native.attempt import Outcome
from exact.native.beam import BOTH
from exact.native.tasks import BACK, FRONT

FIRST_EFFORT = 500
_MOST_EFFORT = 2.0**60


@dataclass
class Lane:
    ends: int
    surveys: bool
    from_below: bool  # it aims just above the bound, where the others aim just below the incumbent
    share: float  # of the work
    width: float = 2.0
    effort: float = FIRST_EFFORT
    widest: float = 2.0**30
    work: float = 0.0
    busy: bool = False

    def grow(self, outcome: Outcome) -> None:
        """Relieve what made a pass cut its search short."""
        if outcome.out_of_room:
            self.width = self.widest = max(1.0, self.width * 0.7)
        elif outcome.too_wide:
            self.width = min(self.widest, 2 * self.width)
        if self.surveys and self.width == self.widest:
            self.share = max(
                self.share / 2, 0.01
            )  # it would only repeat itself, where the other lanes vary their prices
        if outcome.too_long:
            self.effort *= 4.0 if not outcome.too_wide else 2.0 if self.surveys else 1.5
            self.effort = min(self.effort, _MOST_EFFORT)


def make_lanes(ends: tuple[int, ...], surveys: bool) -> list[Lane]:
    lanes = [Lane(end, False, False, 3.0 if end == BOTH else 0.8) for end in ends]
    if surveys:
        sides = [end for end in (FRONT, BACK) if end in ends]
        lanes += [Lane(end, True, below, 0.25 if below else 1.0) for below in (False, True) for end in sides]
    return lanes
