"""The fields of a sweep document."""

from typing import Any

from msgspec import Struct

FORMAT = "malbp-sweep"


class SweepDocument(Struct):
    instance: str
    interrupted: bool
    no_gain: list[int]  # the workforces with which one more worker gave no shorter cycle time
    proven_no_gain: list[int]  # those of them with which it cannot
    moves: list[int]  # for a sweep of moves, the limit of each result
    results: list[dict[str, Any]]  # a solution for each workforce
    one_per_station: list[dict[str, Any]]  # the same without crews; empty in a sweep of moves
