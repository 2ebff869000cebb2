"""The fields of a simulation document."""

from typing import Any

from msgspec import Struct

FORMAT = "malbp-simulation"


class Figures(Struct):
    """For one size of the buffers."""

    buffer: int
    cycle_time: float | None  # the long-run mean time between finished pieces
    cycle_time_interval: list[float] | None  # [low, high] at 95%
    nominal_cycle_time: float  # the plan's own, with fixed times
    output_per_hour: float | None
    output_per_hour_interval: list[float] | None
    output: int | None  # in the time available
    bottleneck: int | None  # the number of the station with the highest share `critical`
    pieces: int  # that were measured: 0 if nothing varies, or there is no estimate
    precise: bool  # whether the run went on until its interval was within 0.3%
    reason: str | None  # why there is no estimate. The figures that need one are then null
    # Each has its `number`, `workers` and `tasks`, and the shares `busy`, `blocked`, `starved` and `critical` (it holds
    # up the line). A share that the run could not tell is null.
    stations: list[dict[str, Any]]


class SimulationDocument(Figures):
    instance: str
    time_unit: str | None
    cv: float | None
    distribution: str
    seed: int
    buffers: list[Figures]  # in rising order. The figures at the top level are for the first size that was given
    given: Figures | None  # with `improve`: those of the given plan
    improved: bool  # whether another has taken its place
    undecided: bool  # whether the time was too short to check another
    interrupted: bool
    plan: dict[str, Any]  # the solution document that the figures are for
