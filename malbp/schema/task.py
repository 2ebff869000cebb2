"""A task, and a list of them as users give it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any

from malbp.basics import documents, limits
from malbp.basics.errors import MOST_SOUGHT, InputError, quote, refuse
from malbp.basics.quantities import Number, to_count, to_id, to_text
from malbp.basics.times import common_denominator, rounded, to_time, to_written

_FIELDS = ("id", "time", "predecessors", "name", "machine", "max_workers", "stations")


@dataclass(frozen=True, init=False)
class Task:
    """An indivisible piece of work, and the ids of the tasks that come before it.

    `machine` is the kind that it needs, if any. Its station has a crew of at most `max_workers`, and a number from
    the first to the last of `stations`.
    """

    id: str
    time: Fraction
    predecessors: tuple[str, ...]
    name: str
    machine: str
    max_workers: int | None
    stations: tuple[int, int] | None

    def __init__(
        self,
        id: str | int,
        time: Number,
        predecessors: Iterable[str | int] = (),
        name: str = "",
        *,
        machine: str = "",
        max_workers: int | None = None,
        stations: int | Iterable[int] | None = None,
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
            stations=None if stations is None else _to_range(stations, f"the stations {of_task}"),
        )


def _to_range(stations: int | Iterable[int], what: str) -> tuple[int, int]:
    is_list = isinstance(stations, Iterable) and not isinstance(stations, str | bytes | Mapping)
    ends = list(islice(stations, 3)) if isinstance(stations, Iterable) and is_list else [stations] * 2
    numbers = [to_count(end, f"one of {what}", limits.MAX_TASKS) for end in ends]
    if len(numbers) != 2 or numbers[0] > numbers[1]:
        raise InputError(f"{what} are {quote(numbers)}; give the first and the last, such as [2, 4]")
    return numbers[0], numbers[1]


def to_document(task: Task) -> dict[str, Any]:
    optional = {name: getattr(task, name) for name in _FIELDS[3:] if getattr(task, name)}
    optional |= {"stations": list(task.stations)} if task.stations else {}
    return {"id": task.id, "time": to_written(task.time), **optional, "predecessors": list(task.predecessors)}


def to_tasks(entries: Iterable[Task | Mapping[str, Any]]) -> tuple[Task, ...]:
    if isinstance(entries, str | bytes | Mapping) or not isinstance(entries, Iterable):
        raise InputError('the tasks are not a list; give them like [{"id": "A", "time": 12.5}]')
    tasks: list[Task] = []
    problems: list[str] = []
    for number, entry in enumerate(entries, 1):
        try:
            if not isinstance(entry, Task):
                documents.check_fields(entry, "the task", _FIELDS[:2], _FIELDS[2:])
                entry = Task(
                    entry["id"], entry["time"], **{n: entry[n] for n in _FIELDS[2:] if entry.get(n) is not None}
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


def within_the_digits(tasks: tuple[Task, ...]) -> tuple[tuple[Task, ...], str | None]:
    """Fractions stay exact, unless together they pass the limit on digits. The note tells of all rounded times."""
    noisy = {task.id for task in tasks if vars(task)["_rounded"]}
    ids = [task.id for task in tasks if task.id in noisy]
    if common_denominator(task.time for task in tasks) is None:
        times = [rounded(task.time) for task in tasks]
        if ids and common_denominator(times) is None:  # among many floats, one may end early by chance
            times = [round(time, limits.ROUNDED_DECIMALS) for time in times]
        pairs = list(zip(tasks, times, strict=True))
        ids = [task.id for task, time in pairs if task.id in noisy or task.time != time]
        tasks = tuple(task if task.time == time else replace(task, time=time) for task, time in pairs)
    if not ids:
        return tasks, None
    more = f" and {len(ids) - 1:,} more" if len(ids) > 1 else ""
    return tasks, f"rounded the time of task {quote(ids[0])}{more} to {limits.ROUNDED_DECIMALS} decimals"
