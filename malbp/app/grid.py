"""The tasks as a grid of texts, and the changes to it. A typed cell, a new task and pasted rows are all rows."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from malbp.app.fields import MODEL
from malbp.app.refitting import Edit, renaming, with_tasks
from malbp.basics.durations import to_duration
from malbp.basics.errors import InputError, counted, named, quote, refuse, suggest
from malbp.basics.quantities import to_id
from malbp.formats.stations import stations_in
from malbp.formats.table.references import Ids
from malbp.reports import words
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.project import Scenario
from malbp.schema.task import Task

_AFTER_THE_TIMES = {
    "predecessors": "Predecessors",
    "machine": "Machine",
    "max_workers": "Largest crew",
    "stations": "Fixed to",
    "machine_time": "Machine time",
    "places": "Places",
}


class Row(NamedTuple):
    id: str | None  # of the task that it changes, or None for a new one
    cells: dict[str, str]  # by column


def columns(instance: Instance | None) -> dict[str, str]:
    """With their headings. Each model has a column of times."""
    timed = {"time": "Time"}
    if instance:
        timed = {MODEL + model: model for model in instance.models} or timed
        timed = {column: words.with_unit(heading, instance) for column, heading in timed.items()}
    return {"id": "Id", "name": "Name"} | timed | _AFTER_THE_TIMES


def is_timed(column: str) -> bool:
    return column == "time" or column.startswith(MODEL)


def cells_of(task: Task) -> tuple[str, ...]:
    times = map(words.typed, task.times.values() or [task.time])
    stations = "-".join(map(str, dict.fromkeys(task.stations or ())))
    rules = task.machine, str(task.max_workers or ""), stations
    running = words.typed(task.machine_time) if task.machine_time else "", str(task.places) if task.places > 1 else ""
    return task.id, task.name, *times, listing(task.predecessors), *rules, *running


def listing(ids: Sequence[str]) -> str:
    """As `ids_in` reads it back."""
    if re.search("[,;]", "".join(ids)):
        return json.dumps(ids, ensure_ascii=False)
    return ", ".join(ids)


def ids_in(text: str, known: Ids) -> tuple[str, ...]:
    ids = dict.fromkeys(known.listed_in(text))
    refuse(f"there is no task {quote(id)}{suggest(id, known)}; correct the id" for id in ids if id not in known)
    return tuple(ids)


def unused_id(ids: Sequence[str]) -> str:
    """One that goes on from the last: K25 after K24."""
    stem, digits = "", str(len(ids))
    for last in ids[-1:]:
        numbered = re.fullmatch(r"(.*?)([0-9]{1,9})", last)
        if numbered:
            stem, digits = numbered.groups()
    taken = set(ids)
    names = (f"{stem}{number:0{len(digits)}}" for number in count(int(digits) + 1))
    return next(name for name in names if name not in taken)


def with_rows(scenario: Scenario, rows: Sequence[Row]) -> Edit:
    instance = scenario.instance
    renamed = {id: to_id(cells["id"].strip(), "the id") for id, cells in rows if id and "id" in cells}
    tasks = dict(zip(tasks_by_id(instance), renaming(instance.tasks, renamed), strict=True)) if instance else {}
    ids = [task.id for task in tasks.values()]
    for row in rows:
        if row.id is None:
            ids.append(row.cells.get("id", "").strip() or unused_id(ids))
    repeated = (id for id, times in Counter(ids).items() if times > 1)
    refuse(f"there is a task {quote(id)} already; give each task its own id" for id in repeated)

    added = ids[len(tasks) :]
    known = Ids(ids)
    new: list[Task] = []
    for number, (old, cells) in enumerate(rows, 1):
        try:
            if old:
                task = tasks[old]
                tasks[old] = replace(task, **_fields(task.id, cells, task.times, instance, known))
            else:
                own = added[len(new)]
                timed = {} if any(map(is_timed, cells)) else {"time": ""}
                new.append(Task(own, **_fields(own, timed | cells, {}, instance, known)))
        except InputError as error:
            if not rows[1:]:
                raise
            raise InputError(*(problem.at(f"row {number}") for problem in error.problems)) from None
    return with_tasks(scenario, [*tasks.values(), *new], _said(scenario, rows, added), renamed)


def _fields(
    id: str, cells: Mapping[str, str], times: Mapping[str, Any], instance: Instance | None, known: Ids
) -> dict[str, Any]:
    """Those of a task that these cells change. `times` are its models' so far."""
    unit = instance.time_unit if instance else ""
    fields: dict[str, Any] = {"time": None, "times": dict(times)} if times else {}
    for column, cell in cells.items():
        text = cell.strip()
        if column == "time" and not text:
            raise InputError(f"task {quote(id)} has no time; fill it in, with 0 if it takes none")
        if is_timed(column):
            time = to_duration(text or "0", unit, f"the time of task {quote(id)}")
            if column == "time":
                fields[column] = time
            else:
                fields.setdefault("times", {})[column.removeprefix(MODEL)] = time
        elif column == "predecessors":
            fields[column] = ids_in(text, known)
        elif column == "stations":
            fields[column] = stations_in(text)
            if text and not fields[column]:
                raise InputError(f"task {quote(id)} is fixed to {quote(text)}; write a station from 1, as 3, or 2-4")
        elif column == "max_workers":
            fields[column] = text or None
        elif column == "machine_time":
            fields[column] = to_duration(text or "0", unit, f"the machine time of task {quote(id)}")
        elif column == "places":
            fields[column] = text or 1
        elif column != "id":
            fields[column] = text
    return fields


def _said(scenario: Scenario, rows: Sequence[Row], added: Sequence[str]) -> str:
    changed = [id for id, _ in rows if id]
    said = [f"{verb} {named(ids)}." for verb, ids in (("Added", added), ("Changed", changed)) if ids]
    timed = {id for id, cells in rows if any(map(is_timed, cells))}
    own = scenario.instance and sum(not timed.isdisjoint(person.times) for person in scenario.instance.people)
    if own:
        said.append(f"The own times of {counted(own, 'person')} stay as they are.")
    return " ".join(said)
