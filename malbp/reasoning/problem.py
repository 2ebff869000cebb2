"""The question put to an instance, and the two together as a solver sees them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from malbp.basics.errors import InputError, counted
from malbp.basics.quantities import Number, show_time, to_machine_types, to_max_per_station, to_workers
from malbp.schema.instance import Instance

# A solver's line: for each station in order, its crew and its tasks.
Line: TypeAlias = Sequence[tuple[int, Sequence[int]]]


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
    if max_machine_types is not None and not instance._machines:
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
        None if cycle_time is None else instance._to_cycle_time(cycle_time, most),
        most,
        instance.rules.max_machine_types if max_machine_types is None else to_machine_types(max_machine_types),
    )


@dataclass(frozen=True)
class Problem:
    """What a solver is given: whole numbers, and no names.

    Tasks are numbered from 0, predecessors first. Times and cycle times are multiples of `unit`.
    Exactly one of `workers` and `cycle_time` is set, and the other is to be minimised.

    Tasks that must share a station come as one task. The other rules are empty where they cannot bind.
    """

    times: tuple[int, ...]
    predecessors: tuple[tuple[int, ...], ...]
    successors: tuple[tuple[int, ...], ...]
    workers: int | None
    cycle_time: Fraction | None
    max_per_station: int
    unit: Fraction
    max_crews: tuple[int, ...] = ()  # for each task
    apart: tuple[tuple[int, ...], ...] = ()
    machines: tuple[tuple[int, ...], ...] = ()  # for each task; types are numbered from 0
    max_machine_types: int | None = None

    @property
    def has_rules(self) -> bool:
        return bool(self.max_crews or self.apart or self.machines)

    @cached_property
    def _apart_groups(self) -> list[set[int]]:
        """For each task, the positions in `apart` of the groups that it is in."""
        groups: list[set[int]] = [set() for _ in self.times]
        for position, group in enumerate(self.apart):
            for task in group:
                groups[task].add(position)
        return groups

    def max_crew(self, task: int) -> int:
        return self.max_crews[task] if self.max_crews else self.max_per_station

    def capacities(self, cycle_time: Fraction) -> list[int]:
        """Entry k is the greatest load that a crew of k carries within `cycle_time`; entry 0 is 0."""
        numerator, denominator = cycle_time.numerator, cycle_time.denominator
        return [crew * numerator // denominator for crew in range(self.max_per_station + 1)]


def pose(instance: Instance, question: Question) -> Problem:
    """Scale the question to the instance's unit, and drop the workers and time that cannot be used."""
    (_, times, predecessors, successors, block_of), unit = instance._blocks, instance._network.unit
    most = min(question.max_per_station, question.workers or question.max_per_station)
    crews = [most] * len(times)
    for task in instance.tasks if instance._has_task_rules else ():
        crews[block_of[task.id]] = min(crews[block_of[task.id]], task.max_workers or most)
    most = max(crews)

    machines: list[set[int]] = []
    if question.max_machine_types and len(instance._machines) > question.max_machine_types:
        machines, number = [set() for _ in times], {name: kind for kind, name in enumerate(instance._machines)}
        for task in instance.tasks:
            machines[block_of[task.id]].update([number[task.machine]] if task.machine else [])
    return Problem(
        times,
        predecessors,
        successors,
        workers=question.workers and min(question.workers, sum(crews)),
        cycle_time=question.cycle_time and min(question.cycle_time / unit, Fraction(max(sum(times), 1))),
        max_per_station=most,
        unit=unit,
        max_crews=tuple(crews) if min(crews) < most else (),
        apart=tuple(tuple(sorted(block_of[id] for id in group)) for group in instance.rules.apart if len(group) > 1),
        machines=tuple(tuple(sorted(kinds)) for kinds in machines),
        max_machine_types=question.max_machine_types if machines else None,
    )
