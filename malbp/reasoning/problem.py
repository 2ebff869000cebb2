"""An instance and a question together, as a solver sees them."""

from __future__ import annotations

import operator
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from malbp.basics.derived import derived
from malbp.reasoning.blocks import blocks_of, in_blocks
from malbp.schema.instance import Instance, has_task_rules, machines_of
from malbp.schema.overload import under_limit
from malbp.schema.question import Question, is_numbered, numbers_today

# A solver's line: for each station in order, its crew and its tasks.
Line: TypeAlias = Sequence[tuple[int, Sequence[int]]]


@dataclass(frozen=True)
class Problem:
    """What a solver is given: whole numbers, and no names.

    Tasks are numbered from 0, predecessors first. Times and cycle times are multiples of `unit`.
    Exactly one of `workers` and `cycle_time` is set, and the other is to be minimised.

    Tasks that must share a station come as one task. The other rules are empty where they cannot bind.

    With several models, `times` are the means. Under a limit on the overload, `model_times` has further rows of
    times, which must fit each station's capacity as those do.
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
    max_stations: int | None = None
    stations: tuple[tuple[int, int], ...] = ()  # for each task, its first and last number, which follow the precedence
    today: tuple[tuple[int, ...], ...] = ()  # for each task, the number that each of its parts has today
    max_moves: int | None = None
    model_times: tuple[tuple[int, ...], ...] = ()  # for each model that can set a pace, its times over 1 + X

    @property
    def is_numbered(self) -> bool:
        return bool(self.stations)

    @property
    def has_rules(self) -> bool:
        return bool(self.max_crews or self.apart or self.machines or self.stations or self.model_times)

    def max_crew(self, task: int) -> int:
        return self.max_crews[task] if self.max_crews else self.max_per_station

    def load(self, tasks: Collection[int]) -> int:
        """What a crew must carry for these tasks: their time, in the row in which that is the most."""
        return max([sum([times[task] for task in tasks]) for times in rows_of(self)])

    def capacities(self, cycle_time: Fraction) -> list[int]:
        """Entry k is the greatest load that a crew of k carries within `cycle_time`; entry 0 is 0."""
        numerator, denominator = cycle_time.numerator, cycle_time.denominator
        return [crew * numerator // denominator for crew in range(self.max_per_station + 1)]


def rows_of(problem: Problem) -> tuple[tuple[int, ...], ...]:
    return (problem.times, *problem.model_times)


def heaviest_first(problem: Problem) -> Problem:
    """The same problem, with the row that has the most work as its `times`, and none that another outweighs."""
    if not problem.model_times:
        return problem
    rows: list[tuple[int, ...]] = []
    for times in sorted(rows_of(problem), key=sum, reverse=True):
        if all(any(map(operator.gt, times, other)) for other in rows):
            rows.append(times)
    return replace(problem, times=rows[0], model_times=tuple(rows[1:]))


@derived
def all_work(problem: Problem) -> int:
    """The load of one station with all the tasks."""
    return max(map(sum, rows_of(problem)))


@derived
def own_loads(problem: Problem) -> tuple[int, ...]:
    """For each task, the load of a station with only that."""
    return tuple(map(max, *rows_of(problem))) if problem.model_times else problem.times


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
    _, predecessors, successors, block_of = blocks_of(instance)
    unit, means, by_model = under_limit(instance, question.max_overload)
    times, *model_times = (in_blocks(instance, row) for row in (means, *by_model.values()))
    work = max(map(sum, (times, *model_times)))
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
    cap = question.max_stations
    problem = Problem(
        times,
        predecessors,
        successors,
        workers=question.workers
        and min(question.workers, sum(sorted(crews, reverse=True)[:cap]) if cap else sum(crews)),
        cycle_time=question.cycle_time and min(question.cycle_time / unit, Fraction(max(work, 1))),
        max_per_station=most,
        unit=unit,
        max_crews=tuple(crews) if min(crews) < most else (),
        apart=tuple(tuple(sorted(block_of[id] for id in group)) for group in instance.rules.apart if len(group) > 1),
        machines=tuple(tuple(sorted(kinds)) for kinds in machines),
        max_machine_types=question.max_machine_types if machines else None,
        model_times=tuple(dict.fromkeys(model_times)),
    )
    return _with_numbers(problem, instance, question) if is_numbered(instance, question) else problem


def _with_numbers(problem: Problem, instance: Instance, question: Question) -> Problem:
    """Without a cap, the stations go as far as any line could need."""
    block_of, count, cap = blocks_of(instance).of_task, len(problem.times), question.max_stations
    today: list[list[int]] = [[] for _ in problem.times]
    for id, number in numbers_today(question).items():
        today[block_of[id]].append(number)
    fixed = [(block_of[task.id], *task.stations) for task in instance.tasks if task.stations]
    most = min(count, problem.workers or count)
    if not fixed and not question.today and (cap or most) >= most:
        return problem
    furthest = most + max([len(question.today or ()), *(first - 1 for _, first, _ in fixed)])
    firsts, lasts = [1] * count, [min(cap or furthest, furthest)] * count
    for task, first, last in fixed:
        firsts[task], lasts[task] = max(firsts[task], first), min(lasts[task], last)
    for task in range(count):
        firsts[task] = max([firsts[task], *(firsts[before] for before in problem.predecessors[task])])
    for task in reversed(range(count)):
        lasts[task] = min([lasts[task], *(lasts[after] for after in problem.successors[task])])
    return replace(
        problem,
        max_stations=cap and min(cap, furthest),
        stations=tuple(zip(firsts, lasts, strict=True)),
        today=tuple(map(tuple, today)) if question.today else (),
        max_moves=min(question.max_moves or 0, len(numbers_today(question))) if question.today else None,
    )


def no_line(problem: Problem) -> int:
    """A bound that is beyond the worst value of any line, and so says that there is none."""
    return 1 + (all_work(problem) if problem.workers else len(problem.times) * problem.max_per_station)
