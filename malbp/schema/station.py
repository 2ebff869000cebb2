"""A station, as it is given and as the verifier has evaluated it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from malbp.basics import limits
from malbp.basics.errors import InputError, quote
from malbp.basics.frozen import Frozen, set_fields
from malbp.basics.quantities import is_list, to_count, to_id, to_ratio

MAX_NUMBER = 10**9
NO_PORTIONS = Frozen[Fraction]()


@dataclass(frozen=True, init=False, eq=False)
class Station:
    """A crew of `workers`, each of whom does all of `tasks`. Without a `number`, its number is its position.

    `label` is what its table calls it, or today's line. `people` names its crew, on a line that has people.
    `exit_tasks` are those of its tasks that are done on the way out, on a U-line. With shared operations, a station is
    one worker, and `portions` has their share of the pieces of each of their tasks.
    """

    workers: int
    tasks: tuple[str, ...]
    number: int | None
    label: str | None = field(repr=False)
    people: tuple[str, ...] = field(repr=False)
    exit_tasks: tuple[str, ...] = field(repr=False)
    portions: Mapping[str, Fraction] = field(repr=False)

    def __init__(
        self,
        workers: int,
        tasks: Iterable[str | int],
        number: int | None = None,
        *,
        label: str | None = None,
        people: Iterable[str] = (),
        exit_tasks: Iterable[str | int] = (),
        portions: Mapping[Any, Any] = NO_PORTIONS,
    ) -> None:
        set_fields(
            self,
            tasks=_to_ids(tasks, "the tasks"),
            # A crew that is too small or too large is for the verifier to report.
            workers=to_count(workers, "the crew", limits.MAX_WORKERS, least=-limits.MAX_WORKERS),
            number=None if number is None else to_count(number, "the number", MAX_NUMBER),
            label=label,
            people=_to_ids(people, "the people") if people else (),
            exit_tasks=_to_ids(exit_tasks, "the exit tasks") if exit_tasks else (),
            portions=NO_PORTIONS,
        )
        if portions:
            set_fields(self, portions=_to_portions(portions, self.tasks))

    def __eq__(self, other: object) -> bool:
        """Whatever they are called, and whether or not they are evaluated."""
        return isinstance(other, Station) and _essence(self) == _essence(other)

    def __hash__(self) -> int:
        return hash(_essence(self))

    @property
    def entry_tasks(self) -> tuple[str, ...]:
        """Those that are done on the way in, which on a straight line are all."""
        leaving = set(self.exit_tasks)
        return tuple([id for id in self.tasks if id not in leaving])


class MachineLoad(NamedTuple):
    """For how long a station's `tasks` take up a machine, for each piece. One that a task has to itself has no name."""

    machine: str
    tasks: tuple[str, ...]
    load: Fraction


@dataclass(frozen=True, init=False, eq=False, repr=False)
class EvaluatedStation(Station):
    """A station of a result or a verdict.

    Its `load` is the time of its tasks, or with several models its mean. With people it is the time that they spend on
    a piece, on the mean over the pieces that they make. Its `pace` is the time between two pieces: the load over the
    crew, or more if a machine or a limit on the overload holds it up.
    """

    name: str  # what people call it: its label, or else its place
    place: int  # its number, or else its position
    home: int | None  # its number in today's line, if that has it
    load: Fraction
    pace: Fraction
    utilization: float
    model_loads: Mapping[str, Fraction]
    occupied: Fraction  # the time between a worker's pieces: the load, or more if they must wait for a machine
    machine_loads: tuple[MachineLoad, ...]  # of those that run on alone

    def __init__(self, **fields: object) -> None:
        """Each line that a solver offers gets new ones, so they are neither checked nor set one by one."""
        object.__setattr__(self, "__dict__", fields)

    @property
    def title(self) -> str:
        return f"{'worker' if self.portions else 'station'} {self.name}"

    @property
    def mean_pace(self) -> Fraction:
        """Without regard to any limit on the overload."""
        return self.occupied / max(self.workers, 1)

    @property
    def machine_load(self) -> Fraction:
        """That of its busiest machine, if any runs on alone."""
        return max((machine.load for machine in self.machine_loads), default=Fraction(0))

    @property
    def slowest_machine(self) -> MachineLoad | None:
        """If the crew must wait for it."""
        return max(self.machine_loads, key=lambda machine: machine.load) if self.occupied > self.load else None

    @property
    def model_paces(self) -> dict[str, Fraction]:
        return {model: load / max(self.workers, 1) for model, load in self.model_loads.items()}


def _essence(station: Station) -> tuple[object, ...]:
    return station.workers, station.tasks, station.number, station.people, station.exit_tasks, station.portions


def _to_portions(given: object, tasks: Sequence[str]) -> Mapping[str, Fraction]:
    """Those of tasks that the station does not have count for nothing."""
    if not isinstance(given, Mapping):
        raise InputError(f'the portions are {quote(given)}; give each under its task\'s id: {{"A": "13/20"}}')
    portions = {to_id(id, "a task"): to_ratio(portion, f"the portion of {quote(id)}") for id, portion in given.items()}
    for id, portion in portions.items():
        if not 0 <= portion <= 1 or portion.denominator > 10**limits.MAX_DIGITS * 100:
            raise InputError(f"the portion of {quote(id)} is {quote(str(portion))}; give a share up to 1, as 13/20")
    return Frozen((id, portions[id]) for id in tasks if id in portions)


def _to_ids(ids: Iterable[str | int], what: str) -> tuple[str, ...]:
    if type(ids) in (list, tuple) and {str}.issuperset(map(type, ids)):  # as nearly all are
        return tuple(ids)  # type: ignore[arg-type]
    if not is_list(ids):
        raise InputError(f'{what} are {quote(ids)}; give a list of ids: ["A", "B"]')
    return tuple(id if type(id) is str else to_id(id, "a task") for id in ids)


def machine_in_words(machine: MachineLoad) -> str:
    if machine.machine:
        return f"the machine {quote(machine.machine)}"
    return f"the machine of task {quote(machine.tasks[0])}"


def largest_crew(stations: Sequence[Station]) -> int:
    return max((station.workers for station in stations), default=1)


def crossings(stations: Sequence[Station]) -> int:
    """How many stations work on both legs of a U."""
    return sum(0 < len(station.exit_tasks) < len(station.tasks) for station in stations)


def numbers_of(stations: Sequence[Station]) -> list[int]:
    return [station.number or position for position, station in enumerate(stations, 1)]


def labels_of(stations: Sequence[Station]) -> list[str]:
    """If each has its own."""
    labels = [station.label for station in stations if station.label is not None]
    return labels if len(set(labels)) == len(stations) else []


def names_of(stations: Sequence[Station]) -> list[str]:
    """What people call them."""
    return [station.label or str(number) for station, number in zip(stations, numbers_of(stations), strict=True)]


def has_other_names(stations: Sequence[Station]) -> bool:
    """Than their numbers."""
    return names_of(stations) != list(map(str, numbers_of(stations)))


def are_rising(numbers: Sequence[int]) -> bool:
    return list(numbers) == sorted(set(numbers))
