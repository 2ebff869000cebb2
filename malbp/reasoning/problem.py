"""An instance and a question together, as a solver sees them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from malbp.basics.derived import derived
from malbp.reasoning.blocks import blocks_of
from malbp.schema.instance import Instance, has_task_rules, machines_of, network_of
from malbp.schema.question import Question

# A solver's line: for each station in order, its crew and its tasks.
Line: TypeAlias = Sequence[tuple[int, Sequence[int]]]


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

    def max_crew(self, task: int) -> int:
        return self.max_crews[task] if self.max_crews else self.max_per_station

    def capacities(self, cycle_time: Fraction) -> list[int]:
        """Entry k is the greatest load that a crew of k carries within `cycle_time`; entry 0 is 0."""
        numerator, denominator = cycle_time.numerator, cycle_time.denominator
        return [crew * numerator // denominator for crew in range(self.max_per_station + 1)]


@derived
def apart_groups(problem: Problem) -> list[set[int]]:
    """For each task, the positions in `apart` of the groups that it is in."""
    groups: list[set[int]] = [set() for _ in problem.times]
    for position, group in enumerate(problem.apart):
        for task in group:
            groups[task].add(position)
    return groups


def pose(instance: Instance, question: Question) -> Problem:
    """Scale the question to the instance's unit, and drop the workers and time that cannot be used."""
    (_, times, predecessors, successors, block_of), unit = blocks_of(instance), network_of(instance).unit
    most = min(question.max_per_station, question.workers or question.max_per_station)
    crews = [most] * len(times)
    for task in instance.tasks if has_task_rules(instance) else ():
        crews[block_of[task.id]] = min(crews[block_of[task.id]], task.max_workers or most)
    most = max(crews)

    machines: list[set[int]] = []
    if question.max_machine_types and len(machines_of(instance)) > question.max_machine_types:
        machines, number = [set() for _ in times], {name: kind for kind, name in enumerate(machines_of(instance))}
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
