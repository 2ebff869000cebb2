"""The fields of a simulation document. docs/reference/formats.md says what each means."""

from typing import Any

from msgspec import Struct

FORMAT = "malbp-simulation"


class Figures(Struct):
    """For one size of the buffers."""

    buffer: int
    cycle_time: float | None
    cycle_time_interval: list[float] | None
    nominal_cycle_time: float
    output_per_hour: float | None
    output_per_hour_interval: list[float] | None
    output: int | None
    bottleneck: int | None
    pieces: int
    precise: bool
    reason: str | None
    stations: list[dict[str, Any]]


class SimulationDocument(Figures):
    instance: str
    time_unit: str | None
    cv: float | None
    distribution: str
    seed: int
    buffers: list[Figures]
    given: Figures | None
    improved: bool
    undecided: bool
    interrupted: bool
    plan: dict[str, Any]
