"""The question put to an instance."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from malbp.basics.errors import InputError, counted
from malbp.basics.quantities import Number, show_time, to_machine_types, to_max_per_station, to_workers
from malbp.schema.instance import Instance, cycle_time_for, machines_of


@dataclass(frozen=True)
class Question:
    """The shortest cycle time for `workers`, or the fewest workers for `cycle_time`."""

    workers: int | None
    cycle_time: Fraction | None
    max_per_station: int
    max_machine_types: int | None = None

    def __str__(self) -> str:
        return self._in_words("")

    def _in_words(self, time_unit: str) -> str:
        given = [counted(self.workers, "worker")] if self.workers else []
        given += [f"a cycle time of {show_time(self.cycle_time, time_unit)}"] if self.cycle_time else []
        types = (
            [f"at most {counted(self.max_machine_types, 'machine type')} a station"] if self.max_machine_types else []
        )
        return ", ".join([*given, f"at most {self.max_per_station} a station", *types])

    def to_dict(self) -> dict[str, Any]:
        cycle_time = None if self.cycle_time is None else str(self.cycle_time)
        types = {"max_machine_types": self.max_machine_types} if self.max_machine_types else {}
        return {"workers": self.workers, "cycle_time": cycle_time, "max_per_station": self.max_per_station, **types}


def ask(
    instance: Instance,
    workers: int | None = None,
    cycle_time: Number | None = None,
    max_per_station: int | None = None,
    max_machine_types: int | None = None,
) -> Question:
    """The question that the arguments ask, with what they leave open taken from the instance."""
    if not isinstance(instance, Instance):
        raise InputError(f"the instance is a {type(instance).__name__}; get one from malbp.read(...) first")
    if workers is not None and cycle_time is not None:
        raise InputError("give the workers or the cycle time, not both: the other is what gets minimised")
    if max_machine_types is not None and not machines_of(instance):
        remedy = "add a column 'machine', name one with --machine-column, or leave --max-machine-types out"
        raise InputError(f"no task has a machine; {remedy}", source=instance.name)
    if workers is None and cycle_time is None:
        workers = instance.workers
        cycle_time = None if workers else instance.cycle_time
    if workers is None and cycle_time is None:
        raise InputError(
            "the number of workers is not given; pass --workers W for the shortest cycle time, or "
            "--cycle-time C for the fewest workers (in Python: workers=W or cycle_time=C)",
            source=instance.name,
        )
    most = instance.max_per_station if max_per_station is None else to_max_per_station(max_per_station)
    return Question(
        None if workers is None else to_workers(workers),
        None if cycle_time is None else cycle_time_for(instance, cycle_time, most),
        most,
        instance.rules.max_machine_types if max_machine_types is None else to_machine_types(max_machine_types),
    )
