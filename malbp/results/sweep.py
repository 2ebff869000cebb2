"""The best line for each of several workforces, or limits on moves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from malbp.basics.quantities import plain
from malbp.documents import structs
from malbp.documents.sweep import FORMAT, SweepDocument
from malbp.results.result import Result
from malbp.schema.instance import Instance
from malbp.schema.shown import Shown


@dataclass(frozen=True)
class Sweep(Shown):
    """`results` and `one_per_station` have one entry for each workforce, in rising order.

    `no_gain` holds the workforces with which one more worker gave no shorter cycle time, and
    `proven_no_gain` those of them with which it cannot.

    A sweep of `moves` has only `results`, one for each of those limits.
    """

    instance: Instance
    results: tuple[Result, ...]
    one_per_station: tuple[Result, ...]
    no_gain: tuple[int, ...]
    interrupted: bool = False
    proven_no_gain: tuple[int, ...] = ()
    moves: tuple[int, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        document = structs.filled(
            SweepDocument,
            self,
            instance=self.instance.name,
            results=[result.to_dict() for result in self.results],
            one_per_station=[result.to_dict() for result in self.one_per_station],
        )
        return structs.to_document(FORMAT, document)

    def to_rows(self) -> list[dict[str, Any]]:
        """A row for each workforce, for a DataFrame."""

        def figures(result: Result, prefix: str = "") -> dict[str, Any]:
            cycle_time = None if result.cycle_time is None else plain(result.cycle_time)
            others = {name: getattr(result, name) for name in ("output_per_hour", "efficiency", "status")}
            return {prefix + name: value for name, value in {"cycle_time": cycle_time, **others}.items()}

        if self.moves:
            return [
                {"max_moves": limit, "moves": result.moves, "workers": result.workers, **figures(result)}
                for limit, result in zip(self.moves, self.results, strict=True)
            ]
        return [
            {
                "workers": result.question.workers,
                **figures(result),
                "stations": len(result.stations),
                "no_gain": int(result.question.workers in self.no_gain),
                **figures(alone, "one_per_station_"),
                "time_unit": self.instance.time_unit,
            }
            for result, alone in zip(self.results, self.one_per_station, strict=True)
        ]
