"""The question as the keywords of a function. parts.py says what each means, and a test holds the two together."""

from collections.abc import Iterable
from typing import Any, TypedDict

from malbp.basics.quantities import Number
from malbp.schema.result import AnySolution


class Conditions(TypedDict, total=False):
    """For a function that takes the workers by position."""

    cycle_time: Number | None
    max_per_station: int | None
    layout: str | None
    max_machine_types: int | None
    max_stations: int | None
    max_moves: int | None
    new_stations: int | None
    max_overload: Number | None
    stock: Any
    absent: str | Iterable[str] | None
    demand: int | None
    available: Number | None
    performance: Number | None
    allowance: Number | None
    prefer: str | None
    baseline: AnySolution | None


class Asked(Conditions, total=False):
    workers: int | None
