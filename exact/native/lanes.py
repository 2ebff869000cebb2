"""The ways in which the driver searches. Each lane has its own pass shape, which grows as its passes fail."""

from __future__ import annotations

from dataclasses import dataclass

from exact.native.attempt import Outcome
from exact.native.beam import BOTH
from exact.native.tasks import BACK, FRONT

_FIRST_EFFORT = 500
_MOST_EFFORT = 2.0**60
_LEAST_ALLOWANCE = 30_000_000

# Shares of the work.
_BOTH_ENDS, _ONE_END, _SURVEY, _SURVEY_FROM_BELOW = 3.0, 0.6, 1.0, 0.2

# Factors on a width or an effort that was too small. With both too small, the effort grows less.
_WIDER, _WIDER_NEAR_A_PROOF, _NARROWER = 2, 4, 0.7
_LONGER, _LONGER_SURVEY_TOO, _LONGER_TOO = 4.0, 2.0, 1.5
_NEAR_A_PROOF = 1 / 3  # the share of its layers in which a pass overflowed, at most
_LEAST_WIDTH_NEAR_A_PROOF = 100

# A survey's promise: at its widest, at no depth, and added for the whole depth.
_SPENT, _SHALLOW, _DEEP = 0.01, 0.4, 3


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
            self.width = self.widest = max(1.0, self.width * _NARROWER)
        elif outcome.too_wide:
            # When few layers overflow, a proof is near, and costs no more for a width that is too large.
            near = outcome.too_wide < outcome.depth * _NEAR_A_PROOF and self.width > _LEAST_WIDTH_NEAR_A_PROOF
            self.width = min(self.widest, self.width * (_WIDER_NEAR_A_PROOF if near else _WIDER))
        if outcome.too_long:
            self.effort *= _LONGER if not outcome.too_wide else _LONGER_SURVEY_TOO if self.surveys else _LONGER_TOO
            self.effort = min(self.effort, _MOST_EFFORT)
        if self.surveys:
            # One that gets far may end in a proof. One at its widest would only repeat itself.
            self.promise = _SPENT if self.width == self.widest else _SHALLOW + _DEEP * outcome.depth


def make_lanes(ends: tuple[int, ...], surveys: bool) -> list[Lane]:
    lanes = [Lane(end, False, False, _BOTH_ENDS if end == BOTH else _ONE_END) for end in ends]
    if surveys:
        sides = [end for end in (FRONT, BACK) if end in ends]
        lanes += [
            Lane(end, True, below, _SURVEY_FROM_BELOW if below else _SURVEY) for below in (False, True) for end in sides
        ]
    return lanes
