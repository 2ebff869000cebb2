"""What a simulation of a plan found."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from malbp.basics.quantities import plain
from malbp.documents import structs
from malbp.documents.simulation import FORMAT, Figures, SimulationDocument
from malbp.results.result import Result
from malbp.schema.shown import Shown


class SimulatedStation(NamedTuple):
    """Its workers' time is `busy`, `blocked` or `starved`. For the share `critical`, it holds up the line.

    A share is None if the run was too short to tell.
    """

    number: int
    workers: int
    tasks: tuple[str, ...]
    busy: float | None
    blocked: float | None
    starved: float | None
    critical: float | None


@dataclass(frozen=True, repr=False, kw_only=True)
class Simulation(Shown):
    """How `plan` runs when times vary, with room for `buffer` pieces between two stations.

    `cycle_time` is the long-run mean time between finished pieces, and its interval is at 95%. It is measured on
    `pieces`, and is `precise` unless the time ran out first. If that was before the line had filled, there is no
    estimate: all figures are None, and `reason` says so. `buffers` has a simulation for each size that was asked for.

    After a search, `given` is that of the plan that it started from, and `improved` says that `plan` is another. It is
    `undecided` if the time was too short to compare two lines.
    """

    plan: Result
    buffer: int
    cycle_time: float | None
    cycle_time_interval: tuple[float, float] | None
    stations: tuple[SimulatedStation, ...]
    pieces: int
    precise: bool
    cv: Fraction | None
    distribution: str
    seed: int
    buffers: tuple[Simulation, ...] = ()
    given: Simulation | None = None
    improved: bool = False
    interrupted: bool = False
    undecided: bool = False
    reason: str | None = None

    @property
    def bottleneck(self) -> int | None:
        """The number of the station that holds up the line most often. None if the run was too short to tell."""
        shares = {station.number: station.critical for station in self.stations if station.critical is not None}
        return max(shares, key=shares.__getitem__, default=None)

    @property
    def output_per_hour(self) -> float | None:
        """None when the time unit is not known."""
        return self.plan.per_hour(self.cycle_time)

    @property
    def output(self) -> int | None:
        """The whole pieces that are made in the time available, on average."""
        if self.precise and not self.pieces:  # nothing varies, so the plan's exact figure holds
            return self.plan.output
        return self.plan.pieces_made(self.cycle_time)

    def __repr__(self) -> str:
        if self.cycle_time_interval is None:
            return f"<Simulation: no estimate for buffer {self.buffer}: {self.reason}>"
        low, high = self.cycle_time_interval
        return f"<Simulation: cycle time {self.cycle_time:.5g} ({low:.5g} to {high:.5g}), buffer {self.buffer}>"

    def to_rows(self) -> list[dict[str, Any]]:
        """A row for each buffer size and station, for a DataFrame."""
        return [
            {"buffer": run.buffer, "cycle_time": run.cycle_time}
            | dict(zip(("cycle_time_low", "cycle_time_high"), run.cycle_time_interval or (None, None), strict=True))
            | {"output_per_hour": run.output_per_hour, "station": station.number}
            | {name: getattr(station, name) for name in ("workers", "busy", "blocked", "starved", "critical")}
            | {"reason": run.reason}
            for run in self.buffers or (self,)
            for station in run.stations
        ]

    def to_dict(self) -> dict[str, Any]:
        """The simulation document."""
        document = structs.filled(
            SimulationDocument,
            self,
            instance=self.plan.instance.name,
            time_unit=self.plan.instance.time_unit or None,
            cv=None if self.cv is None else plain(self.cv),
            buffers=list(map(_to_figures, self.buffers)),
            given=self.given and _to_figures(self.given),
            plan=self.plan.to_dict(),
            **_derived(self),
        )
        return structs.to_document(FORMAT, document)


def _to_figures(run: Simulation) -> Figures:
    return structs.filled(Figures, run, **_derived(run))


def _derived(run: Simulation) -> dict[str, Any]:
    """The fields of the `Figures` that are not its attributes as they are."""
    rates = [run.plan.per_hour(time) for time in reversed(run.cycle_time_interval or (None, None))]
    return {
        "nominal_cycle_time": run.plan.cycle_time,
        "output_per_hour_interval": None if None in rates else rates,
        "stations": [station._asdict() | {"tasks": list(station.tasks)} for station in run.stations],
    }
