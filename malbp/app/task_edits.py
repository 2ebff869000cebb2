"""The tasks as a grid of texts, and the changes to it. A typed cell, a new task and pasted rows are all rows."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from malbp.app.fields import MODEL
from malbp.app.line_edits import Edit
from malbp.app.refitting import with_instance, with_tasks
from malbp.basics import limits
from malbp.basics.durations import amounts_in, to_duration
from malbp.basics.errors import InputError, counted, named, quote, refuse, suggest
from malbp.basics.quantities import to_id
from malbp.formats.grids import delimited
from malbp.formats.stations import stations_in
from malbp.formats.table.references import Ids
from malbp.formats.words import role_of, unit_in
from malbp.reports import words
from malbp.schema.instance import Instance, tasks_by_id, with_demands
from malbp.schema.project import Scenario
from malbp.schema.task import Task

_HEADINGS = {
    "id": "Id",
    "name": "Name",
    "time": "Time",
    "predecessors": "Predecessors",
    "machine": "Machine",
    "max_workers": "Largest crew",
    "stations": "Fixed to",
}
_BY_ROLE = {"number": "id", "predecessor": "predecessors"}


class Row(NamedTuple):
    id: str | None  # of the task that it changes, or None for a new one
    cells: dict[str, str]  # by column


def columns(instance: Instance | None) -> dict[str, str]:
    """With their headings. Each model has a column of times."""
    found: dict[str, str] = {}
    for column, heading in _HEADINGS.items():
        if column == "time" and instance:
            timed = {MODEL + model: model for model in instance.models} or {column: heading}
            found |= {own: words.with_unit(text, instance) for own, text in timed.items()}
        else:
            found[column] = heading
    return found


def cells_of(task: Task) -> tuple[str, ...]:
    times = map(words.typed, task.times.values() or [task.time])
    stations = "-".join(map(str, dict.fromkeys(task.stations or ())))
    return task.id, task.name, *times, listing(task.predecessors), task.machine, str(task.max_workers or ""), stations


def listing(ids: Sequence[str]) -> str:
    """As `ids_in` reads it back."""
    is_plain = not any(mark in id for id in ids for mark in ",;")
    return ", ".join(ids) if is_plain else json.dumps(list(ids), ensure_ascii=False)


def ids_in(text: str, known: Ids, all_ids: Sequence[str]) -> list[str]:
    ids = list(known.listed_in(text.strip())) if text.strip() else []
    refuse(f"there is no task {quote(id)}{suggest(id, all_ids)}; correct the id" for id in ids if id not in known)
    return list(dict.fromkeys(ids))


def unused_id(ids: Sequence[str]) -> str:
    """One that goes on from the last: K25 after K24."""
    stem = ids[-1].rstrip("0123456789") if ids and ids[-1][-1:].isdigit() else ""
    digits, taken = (ids[-1][len(stem) :][-9:] if ids and ids[-1][-1:] in "0123456789" else ""), set(ids)
    names = (f"{stem}{number:0{len(digits)}}" for number in count(int(digits or len(ids)) + 1))
    return next(name for name in names if name not in taken)


def with_rows(scenario: Scenario, rows: Sequence[Row]) -> Edit:
    tasks = dict(tasks_by_id(scenario.instance)) if scenario.instance else {}
    renamed = {id: to_id(cells["id"].strip(), "the id") for id, cells in rows if id and "id" in cells}
    renamed = {old: new for old, new in renamed.items() if old != new}
    if renamed:
        tasks = {
            id: replace(task, id=renamed.get(id, id), predecessors=tuple(renamed.get(p, p) for p in task.predecessors))
            for id, task in tasks.items()
        }
    ids, added = [task.id for task in tasks.values()], list[str]()
    for _, cells in (row for row in rows if row.id is None):
        added.append(cells.get("id", "").strip() or unused_id([*ids, *added]))
    if len(set(ids := ids + added)) < len(ids):
        twice = next(id for at, id in enumerate(ids) if id in ids[:at])
        raise InputError(f"there is a task {quote(twice)} already; give each task its own id")
    known, new_ids, new = Ids(ids), iter(added), []
    for number, (id, cells) in enumerate(rows, 1):
        try:
            task = _with_cells(scenario.instance, tasks[id] if id else next(new_ids), cells, known, ids)
        except InputError as error:
            raise InputError(*(own.at(f"row {number}") if rows[1:] else own for own in error.problems)) from None
        if id:
            tasks[id] = task
        else:
            new.append(task)
    return with_tasks(scenario, [*tasks.values(), *new], _said(scenario, rows, added), renamed)


def _with_cells(
    instance: Instance | None, task: Task | str, cells: Mapping[str, str], known: Ids, ids: Sequence[str]
) -> Task:
    """A new task is given by its id."""
    id, unit = task if isinstance(task, str) else task.id, instance.time_unit if instance else ""
    changed: dict[str, Any] = {}
    times: dict[str, Any] = {} if isinstance(task, str) else dict(task.times)
    for column, cell in cells.items():
        text = cell.strip()
        if column.startswith(MODEL):
            times[column.removeprefix(MODEL)] = to_duration(text or "0", unit, f"the time of task {quote(id)}")
        elif column == "time" and text:
            changed[column] = to_duration(text, unit, f"the time of task {quote(id)}")
        elif column == "predecessors":
            changed[column] = ids_in(text, known, ids)
        elif column == "stations" and text and not stations_in(text):
            raise InputError(f"task {quote(id)} is fixed to {quote(text)}; write a station from 1, as 3, or 2-4")
        elif column in ("stations", "max_workers"):
            changed[column] = stations_in(text) if column == "stations" else text or None
        elif column in ("name", "machine"):
            changed[column] = text
    if times:
        changed |= {"time": None, "times": times}
    elif "time" not in changed and ("time" in cells or isinstance(task, str)):
        raise InputError(f"task {quote(id)} has no time; fill it in, with 0 if it takes none")
    return Task(id, **changed) if isinstance(task, str) else replace(task, **changed)


def _said(scenario: Scenario, rows: Sequence[Row], added: Sequence[str]) -> str:
    changed = [id for id, _ in rows if id]
    parts = [f"Added {named(added)}." if added else "", f"Changed {named(changed)}." if changed else ""]
    timed = {id for id, cells in rows if any(column == "time" or column.startswith(MODEL) for column in cells)}
    people = scenario.instance.people if scenario.instance else ()
    if own := [person for person in people if not timed.isdisjoint(person.times)]:
        parts.append(f"The own times of {counted(len(own), 'person')} stay as they are.")
    return " ".join(filter(None, parts))


def has_a_header(text: str) -> bool:
    first = next(iter(_grid(text)), [])
    return not any(map(amounts_in, first)) and any(map(role_of, first))


def pasted(scenario: Scenario, text: str, at: tuple[str, str] | None = None) -> Edit:
    """From the task and the column `at`, the cells fill the grid as in a spreadsheet, and go on in new rows.

    Otherwise each row is a task: a new one, or else the one that has its id.
    """
    grid, names = _grid(text, is_of_cells=at is not None), list(columns(scenario.instance))
    ids = list(tasks_by_id(scenario.instance)) if scenario.instance else []
    if not grid:
        raise InputError("there is nothing to add; paste some rows from your spreadsheet first")
    units: dict[str, str] = {}
    if has_a_header(text) and len(grid[0]) > 1:
        header, grid, at = grid[0], grid[1:], None
        names = _columns_of(header, scenario.instance)
        units = {name: unit_in(cell) or "" for name, cell in zip(names, header, strict=True)}
    elif at:
        names = names[names.index(at[1]) :]
    elif all(amounts_in("".join(cells[1:2])) for cells in grid):
        names.remove("name")
    if max(map(len, grid), default=0) > len(names):
        raise InputError(f"the rows have more than the {len(names)} columns {named(names)}; copy only those")
    rows, below = [], ids[ids.index(at[0]) :] if at else []
    for number, cells in enumerate(grid):
        own = {name: _with_unit(name, cell, units, scenario) for name, cell in zip(names, cells, strict=False)}
        known = own.get("id", "").strip()
        rows.append(Row(below[number] if below[number:] else known if not at and known in ids else None, own))
    return with_rows(scenario, rows)


def _with_unit(column: str, cell: str, units: Mapping[str, str], scenario: Scenario) -> str:
    """A header's unit holds for its bare numbers."""
    is_bare = (column == "time" or column.startswith(MODEL)) and cell[-1:].isdigit() and ":" not in cell
    unit = units.get(column) if scenario.instance and scenario.instance.time_unit else None
    return f"{cell} {unit}" if is_bare and unit else cell


def _grid(text: str, is_of_cells: bool = False) -> list[list[str]]:
    """A spreadsheet parts its cells with tabs. Typed rows may have another separator."""
    text = text.replace("\r\n", "\n").strip("\n")
    if text.count("\n") > limits.MAX_TASKS:
        raise InputError(f"there are more rows than the limit of {limits.MAX_TASKS:,} tasks; split the line")
    if "\t" not in text and not is_of_cells:
        return [list(map(str, cells)) for cells in delimited.read_grid(text).rows] if text.strip() else []
    try:
        rows = [[cell.strip() for cell in cells] or [""] for cells in csv.reader(io.StringIO(text), delimiter="\t")]
    except csv.Error as error:
        raise InputError(f"the rows cannot be read ({error}); copy them again") from None
    return rows if is_of_cells else [cells for cells in rows if any(cells)]


def _columns_of(header: Sequence[str], instance: Instance | None) -> list[str]:
    own = {heading.casefold(): column for column, heading in columns(instance).items()}
    own |= {model.casefold(): MODEL + model for model in (instance.models if instance else ())}
    found: list[str] = []
    for cell in header:
        role = role_of(cell)
        guess = ("name" if "id" in found else "id") if role == "task" else _BY_ROLE.get(role, role)
        column = own.get(cell.casefold()) or guess
        if column not in columns(instance) or column in found:
            raise InputError(
                f"the column {quote(cell)} is none of {named(list(columns(instance).values()))}; copy only those, or "
                "open the whole file"
            )
        found.append(column or "")
    return found


def without_task(scenario: Scenario, id: str) -> Edit:
    """What came after it still comes after what came before it."""
    assert scenario.instance
    before, tasks, heirs = tasks_by_id(scenario.instance)[id].predecessors, [], []
    for task in scenario.instance.tasks:
        if id in task.predecessors:
            heirs.append(task.id)
            task = replace(task, predecessors=(*(other for other in task.predecessors if other != id), *before))
        tasks += [task] if task.id != id else []
    kept = f" The predecessors of {named(heirs)} now include {named(before)}." if heirs and before else ""
    return with_tasks(scenario, tasks, f"Removed {id}.{kept}")


def with_group(scenario: Scenario, instance: Instance, kind: str, text: str) -> Edit:
    ids = ids_in(text, Ids(tasks_by_id(instance)), list(tasks_by_id(instance)))
    if len(ids) < 2:
        raise InputError(f"to keep tasks {kind}, give the ids of two or more, as in A, B")
    groups: dict[str, Any] = {kind: (*getattr(instance.rules, kind), ids)}
    changed = replace(instance, rules=replace(instance.rules, **groups))
    return with_instance(scenario, changed, f"{named(ids)} are now kept {kind}.")


def without_group(scenario: Scenario, instance: Instance, kind: str, ids: Sequence[str]) -> Edit:
    groups: dict[str, Any] = {kind: [group for group in getattr(instance.rules, kind) if group != ids]}
    changed = replace(instance, rules=replace(instance.rules, **groups))
    return with_instance(scenario, changed, f"{named(ids)} are no longer kept {kind}.")


def with_demand(scenario: Scenario, instance: Instance, model: str, text: str) -> Edit:
    if not text.strip():
        return Edit(scenario, f"A model needs a demand, so that of {model} stays.")
    demands = {**instance.models, model: to_duration(text, "", f"the demand of {quote(model)}")}
    return with_instance(scenario, with_demands(instance, demands), f"The demand of {model} is now {text.strip()}.")
