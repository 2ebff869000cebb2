"""An instance and a question together, as a solver sees them."""

from __future__ import annotations

import math
import operator
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

from malbp.basics.derived import derived
from malbp.basics.frozen import set_fields
from malbp.basics.times import in_units
from malbp.reasoning.machine_rows import Sparse
from malbp.schema import features

# A solver's line: for each station in order, its crew and its tasks.
Line: TypeAlias = Sequence[tuple[int, Sequence[int]]]


class Crew(int):
    """A crew's size, which also knows its `people` by their numbers."""

    people: tuple[int, ...]

    def __new__(cls, people: Iterable[int]) -> Crew:
        members = tuple(sorted(map(operator.index, people)))
        crew = super().__new__(cls, len(members))
        crew.people = members
        return crew

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.people,)


def people_of(crew: int) -> tuple[int, ...]:
    return crew.people if isinstance(crew, Crew) else ()


@dataclass(frozen=True)
class Problem:
    """What a solver is given: whole numbers, and no names.

    Tasks are numbered from 0, predecessors first. Times and cycle times are multiples of `unit`.
    Exactly one of `workers` and `cycle_time` is set, and the other is to be minimised. With the feature
    'fewest_machines' both are set, and the machines of the types `to_set_up` are to be minimised. A solver
    then offers no bound.

    With the feature 'least_change' both are set too, and the changes are to be minimised: `weight_of_a_person` for each
    who gets a task that is not `known` to them, and 1 for each move from `today`. Where people work and stations have
    no numbers, the moves are from the `homes` instead, and any one station may stand for each of those.

    Tasks that must share a station come as one task. The other rules are empty where they cannot bind. No two tasks of
    a group in `apart` share a station, and a station has at most `max_machine_types` of its tasks' `machines`.

    A line needs no numbers for its stations: the harness finds those with the fewest moves. A cap and fixed tasks are
    both posed with `stations` and `max_stations`, so a solver names those two features together.

    With several models, `times` are the means. Under a limit on the overload, `model_times` has further rows of
    times, which must fit each station's capacity as those do. With the feature 'machine_time' it has a row for each
    machine that could set the pace.

    Each limit of the `stock` is a count and some machine types. A station needs a machine for each worker, of each type
    that its tasks' `needs` have. The machines of a limit's types must not add up to more than its count.

    With `new_stations`, so many numbers are kept free before, between and after today's stations, which therefore have
    the multiples of one more. No more than `new_stations` of the free numbers may be used.

    With `people`, each who is present has a row of their own times, with None for a task that they cannot do. These are
    in `unit` too, but need not be whole. `times` then only has the standard times, and `workers` is the most to place.
    Their machines' rows are in `own_machines`, and a person's load is the greatest in any of their rows.
    People may be faster, so no bound follows from `times`, `load` or `capacities`, and a bound is not rounded up.
    If all the people are equal, a solver gets the line without them.

    On a U-line, which has the feature 'layout', a line does not say which leg a task is on: that follows from the
    stations. Tasks are not merged there, and the groups that must share a station are in `together`.

    With the feature 'shared', there are always `people`, if only equal ones. A line has a crew of one for each worker,
    whose tasks are a dict with the twentieths that they do of each. `max_crews` limits those who share a task, and
    `max_moves` those who get a task that is not `known` to them. The precedence does not bind.

    `features` names all that it has beyond a plain line.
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
    model_times: tuple[tuple[int, ...], ...] = ()  # a model's are its times over 1 + X
    features: frozenset[str] = frozenset()
    # For the second objective, which a solver is free to ignore:
    to_learn: tuple[int, ...] = ()  # for each task, how many parts it has, if small crews are preferred
    crews_today: tuple[int, ...] = ()  # for each of today's stations, if moves count
    to_set_up: tuple[int, ...] = ()  # the machine types, if few machines are preferred
    # And more rules:
    needs: tuple[tuple[int, ...], ...] = ()  # like `machines`, but for the stock and for `to_set_up`
    stock: tuple[tuple[int, tuple[int, ...]], ...] = ()
    new_stations: int = 0
    people: tuple[tuple[Fraction | None, ...], ...] = ()
    people_today: tuple[int, ...] = ()  # for each person, the number of their station today, or 0
    known: tuple[frozenset[int], ...] = ()  # for each person, their tasks today
    homes: tuple[tuple[int, ...], ...] = ()  # like `today`
    together: tuple[tuple[int, ...], ...] = ()  # no two groups overlap
    listed: tuple[int, ...] = ()  # for each task, its position in the user's list, if that is not its number
    own_machines: tuple[tuple[Sparse, ...], ...] = ()  # for each person and each machine
    max_tasks_each: int | None = None  # None leaves it to the workers that a line has

    def __post_init__(self) -> None:
        """A feature that has a field here counts only if that is set. Any other stays as it is given."""
        posed = {
            features.TOGETHER: self.together,
            features.MAX_WORKERS: self.max_crews,
            features.APART: self.apart,
            features.MACHINE_TYPES: self.machines,
            features.CAP: self.max_stations,
            features.FIXED: self.stations,
            features.MOVES: self.today,
            features.ROWS.intersection(self.features) or features.OVERLOAD: self.model_times or self.own_machines,
            features.STOCK: self.stock,
            features.NEW_STATIONS: self.new_stations,
            features.PEOPLE: self.people,
        }
        others = frozenset(self.features).difference(*posed)
        set_fields(self, features=others.union(*(feature for feature, value in posed.items() if value)))

    @property
    def is_numbered(self) -> bool:
        return bool(self.stations)

    @property
    def has_rules(self) -> bool:
        return bool(self.features - features.PEOPLE - features.LAYOUT)

    @property
    def is_u(self) -> bool:
        return self.features >= features.LAYOUT

    @property
    def is_shared(self) -> bool:
        return self.features >= features.SHARED

    def max_crew(self, task: int) -> int:
        return self.max_crews[task] if self.max_crews else self.max_per_station

    def load(self, tasks: Collection[int]) -> int:
        """What a crew must carry for these tasks: their time, in the row in which that is the most."""
        return max([sum(map(times.__getitem__, tasks)) for times in rows_of(self)])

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
        peak = times.index(max(times))  # a machine's row is mostly zeros
        if all(times[peak] > other[peak] or any(map(operator.gt, times, other)) for other in rows):
            rows.append(times)
    return replace(problem, times=rows[0], model_times=tuple(rows[1:]))


@derived
def all_work(problem: Problem) -> int:
    """The load of one station with all the tasks. With people, one that no station passes."""
    if problem.people:
        machines = ([time for _, time in row] for own in problem.own_machines for row in own)
        return max(map(_rounded_up_total, (*problem.people, *machines)))
    return max(map(sum, rows_of(problem)))


def _rounded_up_total(row: Sequence[Fraction | None]) -> int:
    times = [time for time in row if time is not None]
    scale = math.lcm(*{time.denominator for time in times})
    return math.ceil(Fraction(sum(in_units(times, scale)), scale))


@derived
def own_loads(problem: Problem) -> tuple[int, ...]:
    """For each task, the load of a station with only that, and those that must be together with it."""
    alone = tuple(map(max, *rows_of(problem))) if problem.model_times else problem.times
    in_groups = {task: load for group in problem.together for load in [problem.load(group)] for task in group}
    return tuple(in_groups.get(task, load) for task, load in enumerate(alone)) if in_groups else alone


def parts_a_group(problem: Problem, tasks: Collection[int]) -> bool:
    """Whether these have some, but not all, of the tasks that must be together."""
    return any(0 < len(set(group).intersection(tasks)) < len(group) for group in problem.together)


@derived
def apart_groups(problem: Problem) -> list[set[int]]:
    """For each task, the positions in `apart` of the groups that it is in."""
    groups: list[set[int]] = [set() for _ in problem.times]
    for position, group in enumerate(problem.apart):
        for task in group:
            groups[task].add(position)
    return groups


@derived
def stocked_types(problem: Problem) -> list[int]:
    """Those that some limit of the stock counts."""
    return sorted({kind for _, kinds in problem.stock for kind in kinds})


def weight_of_a_person(problem: Problem) -> int:
    """Who gets new work, among the changes. It is more than all the moves that there can be."""
    return 1 + sum(map(len, problem.homes or problem.today))


def no_line(problem: Problem) -> int:
    """A bound that is beyond the worst value of any line, and so says that there is none."""
    if problem.features >= features.LEAST_CHANGE:
        return weight_of_a_person(problem) * (1 + len(problem.known))
    if problem.is_shared and not problem.workers:
        return 1 + len(problem.people)
    return 1 + (all_work(problem) if problem.workers else len(problem.times) * problem.max_per_station)
