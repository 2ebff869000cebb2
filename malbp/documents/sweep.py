"""The fields of a sweep document. docs/reference/formats.md says what each means."""

from typing import Any

from msgspec import Struct

FORMAT = "malbp-sweep"


class SweepDocument(Struct):
    instance: str
    interrupted: bool
    no_gain: list[int]
    proven_no_gain: list[int]
    moves: list[int]
    results: list[dict[str, Any]]
    one_per_station: list[dict[str, Any]]
