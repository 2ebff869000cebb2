"""The question put to an instance, and the two together as a solver sees them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from malbp.errors import InputError, counted
from malbp.instance import Instance
from malbp.quantities import Number, show, to_cycle_time, to_max_per_station, to_workers

# A solver's line: for each station in order, its crew and its tasks.
Line: TypeAlias = Sequence[tuple[int, Sequence[int]]]


@dataclass(frozen=True)
class Question:
    """The shortest cycle time for `workers`, or the fewest workers for `cycle_time`."""

    workers: int | None
    cycle_time: Fraction | None
    max_per_station: int

    def __str__(self) -> str:
        given = [counted(self.workers, "worker")] if self.workers else []
        given += [f"a cycle time of {show(self.cycle_time)}"] if self.cycle_time else []
        return ", ".join([*given, f"at most {self.max_per_station} a station"])

    def to_dict(self) -> dict[str, Any]:
        cycle_time = None if self.cycle_time is None else str(self.cycle_time)
        return {"workers": self.workers, "cycle_time": cycle_time, "max_per_station": self.max_per_station}


def ask(
    instance: Instance, workers: int | None = None, cycle_time: Number | None = None, max_per_station: int | None = None
) -> Question:
    """The question that the arguments ask, with what they leave open taken from the instance."""
    if not isinstance(instance, Instance):
        raise InputError(f"the instance is a {type(instance).__name__}; get one from malbp.read(...) first")
    if workers is not None and cycle_time is not None:
        raise InputError("give the workers or the cycle time, not both: the other is what gets minimised")
    if workers is None and cycle_time is None:
        workers = instance.workers
        cycle_time = None if workers else instance.cycle_time
    if workers is None and cycle_time is None:
        raise InputError(
            "the number of workers is not given; pass --workers W for the shortest cycle time, or "
            "--cycle-time C for the fewest workers (in Python: workers=W or cycle_time=C)",
            source=instance.name,
        )
    return Question(
        None if workers is None else to_workers(workers),
        None if cycle_time is None else to_cycle_time(cycle_time),
        instance.max_per_station if max_per_station is None else to_max_per_station(max_per_station),
    )


@dataclass(frozen=True)
class Problem:
    """What a solver is given: whole numbers, and no names.

    Tasks are numbered from 0, predecessors first. Times and cycle times are multiples of `unit`.
    Exactly one of `workers` and `cycle_time` is set, and the other is to be minimised.
    """

    times: tuple[int, ...]
    predecessors: tuple[tuple[int, ...], ...]
    successors: tuple[tuple[int, ...], ...]
    workers: int | None
    cycle_time: Fraction | None
    max_per_station: int
    unit: Fraction

    def capacities(self, cycle_time: Fraction) -> list[int]:
        """Entry k is the greatest load that a crew of k carries within `cycle_time`; entry 0 is 0."""
        numerator, denominator = cycle_time.numerator, cycle_time.denominator
        return [crew * numerator // denominator for crew in range(self.max_per_station + 1)]


def pose(instance: Instance, question: Question) -> Problem:
    """Scale the question to the instance's unit, and drop the workers and time that cannot be used."""
    _, times, unit, predecessors, successors = instance._network
    crew = question.max_per_station
    if question.cycle_time is not None:
        cycle_time = min(question.cycle_time / unit, Fraction(max(sum(times), 1)))
        return Problem(times, predecessors, successors, None, cycle_time, crew, unit)
    assert question.workers is not None
    workers = min(question.workers, len(times) * crew)
    return Problem(times, predecessors, successors, workers, None, min(crew, workers), unit)
