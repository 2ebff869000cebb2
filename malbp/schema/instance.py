"""The instance schema: tasks, precedence and the question that goes with them."""

from __future__ import annotations

import copy
import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from malbp.basics import documents, limits
from malbp.basics.errors import MOST_SOUGHT, InputError, quote, refuse
from malbp.basics.quantities import Number, is_decimal, plain, to_count, to_id, to_max_per_station, to_text, to_workers
from malbp.basics.times import common_denominator, rounded, to_cycle_time, to_time, to_written
from malbp.reasoning.blocks import Blocks, merge
from malbp.schema.network import Network, build_network
from malbp.schema.reading import Reading
from malbp.schema.rules import Rules, to_rules

FORMAT = "malbp-instance"
VERSION = 1
DEFAULT_MAX_PER_STATION = 3

# Notices of rounded times. The commands leave them out, since they print the whole reading.
ROUNDING = logging.getLogger("malbp.rounding")

_TASK_FIELDS = ("id", "time", "predecessors", "name", "machine", "max_workers")
_FIELDS = ("name", "time_unit", "workers", "cycle_time", "max_per_station", "credit")


@dataclass(frozen=True, init=False)
class Task:
    """An indivisible piece of work, and the ids of the tasks that come before it.

    `machine` is the kind that it needs, if any. Its station has a crew of at most `max_workers`.
    """

    id: str
    time: Fraction
    predecessors: tuple[str, ...]
    name: str
    machine: str
    max_workers: int | None

    if TYPE_CHECKING:  # an attribute, but no field
        _rounded: ClassVar[bool]

    def __init__(
        self,
        id: str | int,
        time: Number,
        predecessors: Iterable[str | int] = (),
        name: str = "",
        *,
        machine: str = "",
        max_workers: int | None = None,
    ) -> None:
        id = to_id(id, "the id")
        of_task = f"of task {quote(id)}"
        if isinstance(predecessors, str | bytes | Mapping) or not isinstance(predecessors, Iterable):
            raise InputError(f'the predecessors {of_task} are {quote(predecessors)}; give a list: ["A", "B"]')
        exact, was_rounded = to_time(time, f"the time {of_task}")
        vars(self).update(
            id=id,
            time=exact,
            _rounded=was_rounded,
            predecessors=tuple(dict.fromkeys(to_id(p, f"a predecessor {of_task}") for p in predecessors)),
            name=to_text(name, f"the name {of_task}"),
            machine=to_text(machine, f"the machine {of_task}"),
            max_workers=None
            if max_workers is None
            else to_count(max_workers, f"max_workers {of_task}", limits.MAX_WORKERS),
        )


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A line to balance.

    `tasks` are `Task` objects, or mappings with the same fields. `workers` or `cycle_time` is the
    question asked when `solve` is given neither. `reading` says how a file was read, and is not saved.
    """

    tasks: tuple[Task, ...]
    name: str
    time_unit: str
    workers: int | None
    cycle_time: Fraction | None
    max_per_station: int
    rules: Rules
    credit: str
    reading: Reading | None = field(compare=False)

    if TYPE_CHECKING:  # an attribute, but no field
        _network: ClassVar[Network]

    def __init__(
        self,
        tasks: Iterable[Task | Mapping[str, Any]],
        *,
        name: str = "",
        time_unit: str = "",
        workers: int | None = None,
        cycle_time: Number | None = None,
        max_per_station: int = DEFAULT_MAX_PER_STATION,
        rules: Rules | Mapping[str, Any] | None = None,
        credit: str = "",
        reading: Reading | None = None,
    ) -> None:
        checked, rounding = _within_the_digits(_to_tasks(tasks))
        vars(self).update(
            tasks=checked,
            name=to_text(name, "the name"),
            time_unit=to_text(time_unit, "the time unit"),
            workers=None if workers is None else to_workers(workers),
            max_per_station=to_max_per_station(max_per_station),
            rules=to_rules(rules, {task.id for task in checked}),
            credit=to_text(credit, "the credit"),
            reading=reading,
            _network=build_network(checked),
        )
        vars(self)["cycle_time"] = None if cycle_time is None else self._to_cycle_time(cycle_time, self.max_per_station)
        reading = reading or Reading(format="values")
        if rounding and rounding not in reading.notes:
            vars(self)["reading"] = replace(reading, notes=(*reading.notes, rounding))
            ROUNDING.warning("%s: %s.", self.name or "The line", rounding)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.tasks)} tasks, {len(self.arcs)} arcs>"

    def _with_reading(self, reading: Reading) -> Instance:
        """Like `dataclasses.replace`, but without checking the tasks again."""
        copied = copy.copy(self)
        vars(copied)["reading"] = reading
        return copied

    def _to_cycle_time(self, value: object, max_per_station: int) -> Fraction:
        return to_cycle_time(value, self.time_unit, self._network.unit, max_per_station)

    def _in_decimals(self) -> Instance | None:
        """The line as the first release read it, which rounded all fractions; None if that is the same."""
        if is_decimal(self._network.unit) or not common_denominator(rounded(task.time) for task in self.tasks):
            return None
        return replace(self, tasks=tuple(replace(task, time=rounded(task.time)) for task in self.tasks))

    @cached_property
    def _blocks(self) -> Blocks:
        return merge(self._network, self.rules.together)

    @cached_property
    def _machines(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(task.machine for task in self.tasks if task.machine))

    @cached_property
    def _has_task_rules(self) -> bool:
        """Any rule but that on machine types, which belongs to the question."""
        return bool(self.rules.together or self.rules.apart or any(task.max_workers for task in self.tasks))

    @cached_property
    def _by_id(self) -> dict[str, Task]:
        return {task.id: task for task in self.tasks}

    @cached_property
    def total_time(self) -> Fraction:
        return sum(self._network.times) * self._network.unit

    @cached_property
    def arcs(self) -> tuple[tuple[str, str], ...]:
        """The distinct (before, after) pairs, as listed."""
        return tuple((before, task.id) for task in self.tasks for before in task.predecessors)

    @classmethod
    def from_times(
        cls,
        times: Mapping[Any, Number] | Iterable[Number],
        arcs: Iterable[tuple[str | int, str | int]] = (),
        **settings: Any,
    ) -> Instance:
        """From `{id: time}`, or from the times of tasks 1, 2, 3 and so on, and (before, after) pairs."""
        numbered = times.items() if isinstance(times, Mapping) else enumerate(times, 1)
        listed = [(to_id(id, "an id"), time) for id, time in numbered]
        predecessors: dict[str, list[str | int]] = {id: [] for id, _ in listed}
        for arc in arcs:
            if isinstance(arc, str) or not isinstance(arc, Iterable) or len(pair := tuple(arc)) != 2:
                raise InputError(f"the arc {quote(arc)} is not a pair; give (before, after)")
            if (after := to_id(pair[1], "the end of an arc")) not in predecessors:
                raise InputError(f"the arc {quote(arc)} ends at {quote(after)}, which is no task; correct it")
            predecessors[after].append(pair[0])
        return cls([Task(id, time, predecessors[id]) for id, time in listed], **settings)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Instance:
        """From an instance document; the inverse of `to_dict`."""
        documents.check_header(document, FORMAT, VERSION)
        documents.check_fields(document, "the instance", ("tasks",), ("format", "version", "rules", *_FIELDS))
        settings = {name: document[name] for name in _FIELDS if document.get(name) is not None}
        return cls(document["tasks"], rules=document.get("rules"), **settings)

    def to_dict(self) -> dict[str, Any]:
        settings = {name: getattr(self, name) for name in _FIELDS if getattr(self, name)}
        if self.cycle_time:
            exact = self.cycle_time
            settings["cycle_time"] = plain(exact) if is_decimal(exact) and exact < 10**6 else str(exact)
        tasks = [
            {"id": task.id, "time": to_written(task.time)}
            | {name: getattr(task, name) for name in _TASK_FIELDS[3:] if getattr(task, name)}
            | {"predecessors": list(task.predecessors)}
            for task in self.tasks
        ]
        rules = {"rules": self.rules.to_dict()} if self.rules else {}
        return {"format": FORMAT, "version": VERSION, **settings, "tasks": tasks, **rules}


def _to_tasks(entries: Iterable[Task | Mapping[str, Any]]) -> tuple[Task, ...]:
    if isinstance(entries, str | bytes | Mapping) or not isinstance(entries, Iterable):
        raise InputError('the tasks are not a list; give them like [{"id": "A", "time": 12.5}]')
    tasks: list[Task] = []
    problems: list[str] = []
    for number, entry in enumerate(entries, 1):
        try:
            if not isinstance(entry, Task):
                documents.check_fields(entry, "the task", _TASK_FIELDS[:2], _TASK_FIELDS[2:])
                entry = Task(
                    entry["id"], entry["time"], **{n: entry[n] for n in _TASK_FIELDS[2:] if entry.get(n) is not None}
                )
            tasks.append(entry)
        except InputError as error:
            problems += [f"entry {number} of the tasks: {problem}" for problem in error.problems]
        if len(problems) >= MOST_SOUGHT:
            break
        if number > limits.MAX_TASKS:
            raise InputError(f"there are more than the limit of {limits.MAX_TASKS:,} tasks; split the line")
    refuse(problems)
    return tuple(tasks)


def _within_the_digits(tasks: tuple[Task, ...]) -> tuple[tuple[Task, ...], str | None]:
    """Fractions stay exact, unless together they pass the limit on digits. The note tells of all rounded times."""
    ids = [task.id for task in tasks if task._rounded]
    if common_denominator(task.time for task in tasks) is None:
        times = [rounded(task.time) for task in tasks]
        if ids and common_denominator(times) is None:  # among many floats, one may end early by chance
            times = [round(time, limits.ROUNDED_DECIMALS) for time in times]
        pairs = list(zip(tasks, times, strict=True))
        ids = [task.id for task, time in pairs if task._rounded or task.time != time]
        tasks = tuple(task if task.time == time else replace(task, time=time) for task, time in pairs)
    if not ids:
        return tasks, None
    more = f" and {len(ids) - 1:,} more" if len(ids) > 1 else ""
    return tasks, f"rounded the time of task {quote(ids[0])}{more} to {limits.ROUNDED_DECIMALS} decimals"
