"""The instance schema: tasks, precedence and the question that goes with them."""

from __future__ import annotations

import copy
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from malbp import documents
from malbp.errors import InputError, quote
from malbp.network import Network, build_network
from malbp.quantities import Number, is_decimal, plain, to_cycle_time, to_max_per_station, to_time, to_workers
from malbp.reading import Reading

FORMAT = "malbp-instance"
VERSION = 1
DEFAULT_MAX_PER_STATION = 3

_TASK_FIELDS = ("id", "time", "predecessors", "name")
_FIELDS = ("name", "time_unit", "workers", "cycle_time", "max_per_station", "credit")


def to_id(value: object, what: str) -> str:
    """An id is text; a whole number counts as its digits."""
    if isinstance(value, str) and value.strip():
        return to_text(value, what)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and abs(int(value)) < 10**60:
        return str(value)
    raise InputError(f"{what} is {quote(value)}; give some text or a whole number")


def to_text(value: object, what: str) -> str:
    if value is None:
        return ""
    if not isinstance(value, str | int | Decimal):
        raise InputError(f"{what} is {quote(value)}; give some text")
    text = str(value)
    if not text.isascii() and any("\ud800" <= letter <= "\udfff" for letter in text):
        raise InputError(f"{what} is {quote(value)}, which is not valid Unicode; retype it")
    return text


@dataclass(frozen=True, init=False)
class Task:
    """An indivisible piece of work, and the ids of the tasks that come before it."""

    id: str
    time: Fraction
    predecessors: tuple[str, ...]
    name: str

    def __init__(self, id: str | int, time: Number, predecessors: Iterable[str | int] = (), name: str = "") -> None:
        id = to_id(id, "the id")
        of_task = f"of task {quote(id)}"
        if isinstance(predecessors, str | bytes | Mapping) or not isinstance(predecessors, Iterable):
            raise InputError(f'the predecessors {of_task} are {quote(predecessors)}; give a list: ["A", "B"]')
        vars(self).update(
            id=id,
            time=to_time(time, f"the time {of_task}"),
            predecessors=tuple(dict.fromkeys(to_id(p, f"a predecessor {of_task}") for p in predecessors)),
            name=to_text(name, f"the name {of_task}"),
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
        credit: str = "",
        reading: Reading | None = None,
    ) -> None:
        checked = _to_tasks(tasks)
        vars(self).update(
            tasks=checked,
            name=to_text(name, "the name"),
            time_unit=to_text(time_unit, "the time unit"),
            workers=None if workers is None else to_workers(workers),
            cycle_time=None if cycle_time is None else to_cycle_time(cycle_time),
            max_per_station=to_max_per_station(max_per_station),
            credit=to_text(credit, "the credit"),
            reading=reading,
            _network=build_network(checked),
        )

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.tasks)} tasks, {len(self.arcs)} arcs>"

    def _with_reading(self, reading: Reading) -> Instance:
        """Like `dataclasses.replace`, but without checking the tasks again."""
        copied = copy.copy(self)
        vars(copied)["reading"] = reading
        return copied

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
        documents.check_fields(document, "the instance", ("tasks",), ("format", "version", *_FIELDS))
        settings = {name: document[name] for name in _FIELDS if document.get(name) is not None}
        return cls(document["tasks"], **settings)

    def to_dict(self) -> dict[str, Any]:
        settings = {name: getattr(self, name) for name in _FIELDS if getattr(self, name)}
        if self.cycle_time:
            exact = self.cycle_time
            settings["cycle_time"] = plain(exact) if is_decimal(exact) and exact < 10**6 else str(exact)
        tasks = [
            {"id": task.id, "time": plain(task.time)}
            | ({"name": task.name} if task.name else {})
            | {"predecessors": list(task.predecessors)}
            for task in self.tasks
        ]
        return {"format": FORMAT, "version": VERSION, **settings, "tasks": tasks}


def _to_tasks(entries: Iterable[Task | Mapping[str, Any]]) -> tuple[Task, ...]:
    if isinstance(entries, str | bytes | Mapping) or not isinstance(entries, Iterable):
        raise InputError('the tasks are not a list; give them like [{"id": "A", "time": 12.5}]')
    tasks: list[Task] = []
    problems: list[str] = []
    for number, entry in enumerate(entries, 1):
        try:
            if not isinstance(entry, Task):
                documents.check_fields(entry, "the task", _TASK_FIELDS[:2], _TASK_FIELDS[2:])
                predecessors = () if entry.get("predecessors") is None else entry["predecessors"]
                entry = Task(entry["id"], entry["time"], predecessors, entry.get("name", ""))
            tasks.append(entry)
        except InputError as error:
            problems += [f"entry {number} of the tasks: {problem}" for problem in error.problems]
    if problems:
        raise InputError(*problems)
    return tuple(tasks)
