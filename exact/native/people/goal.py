"""What a pass looks for, and how."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple


class Goal(NamedTuple):
    """The most that a line may have of each. None is no limit."""

    cycle_time: Fraction
    a_tie_fits: bool
    workers: int
    moves: int | None
    reassigned: int | None = None


@dataclass(frozen=True)
class Beam:
    is_backwards: bool
    width: int
    effort: int
    fee: float = 0.0  # for a move or an idle machine, as a share of all the time that is left
    prunes: bool = True
    must_be_whole: bool = False
    buckets: int = 32  # into which a cycle is cut, for the most that a load can be worth
