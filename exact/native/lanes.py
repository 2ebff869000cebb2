"""The ways in which the driver searches. Each lane has its own pass shape, which grows as its passes fail."""

from __future__ import annotations

from dataclasses import dataclass

from exact.native.attempt import Outcome
from exact.native.beam import BOTH
from exact.native.tasks import BACK, FRONT

_FIRST_EFFORT = 500
_MOST_EFFORT = 2.0**60
_LEAST_ALLOWANCE = 30_000_000


@dataclass
class Lane:
    ends: int
    surveys: bool
    from_below: bool  # it aims just above the bound, where the others aim just below the incumbent
    share: float  # of the work
    promise: float = 1.0  # a factor on the share
    width: float = 2.0
    effort: float = _FIRST_EFFORT
    widest: float = 2.0**30
    work: float = 0.0  # done so far, over the share
    busy: bool = False

    def allowance(self, all_work: int) -> float:
        """The work after which a pass is given up for now. A survey's can soar from one pass to the next."""
        return max(_LEAST_ALLOWANCE, all_work * self.share * self.promise / 2) if self.surveys else _MOST_EFFORT

    def charge(self, work: int) -> None:
        self.work += work / (self.share * self.promise)

    def grow(self, outcome: Outcome) -> None:
        """Relieve what made a pass cut its search short."""
        if outcome.out_of_room:
            self.width = self.widest = max(1.0, self.width * 0.7)
        elif outcome.too_wide:
            # When few layers overflow, a proof is near, and costs no more for a width that is too large.
            self.width = min(
                self.widest, self.width * (4 if outcome.too_wide < outcome.depth / 3 and self.width > 100 else 2)
            )
        if outcome.too_long:
            self.effort *= 4.0 if not outcome.too_wide else 2.0 if self.surveys else 1.5
            self.effort = min(self.effort, _MOST_EFFORT)
        if self.surveys:
            # One that gets far may end in a proof. One at its widest would only repeat itself.
            self.promise = 0.01 if self.width == self.widest else 0.4 + 3 * outcome.depth


def make_lanes(ends: tuple[int, ...], surveys: bool) -> list[Lane]:
    lanes = [Lane(end, False, False, 3.0 if end == BOTH else 0.6) for end in ends]
    if surveys:
        sides = [end for end in (FRONT, BACK) if end in ends]
        lanes += [Lane(end, True, below, 0.2 if below else 1.0) for below in (False, True) for end in sides]
    return lanes
