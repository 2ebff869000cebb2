"""A plan as a table: one row a task, with its station. Planners edit these, so no derived figure is read."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from malbp.basics import documents, limits
from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import to_count
from malbp.basics.spelling import fold
from malbp.formats import vocabulary
from malbp.formats.grids.cells import Grid
from malbp.formats.table.references import Ids, loosely
from malbp.formats.vocabulary import Role, role_of
from malbp.schema.instance import Instance
from malbp.schema.question import PARTS, to_given
from malbp.schema.solution import Solution, Stated, Station

FORMAT = "malbp-plan"
VERSION = 1

# The summary's fields that are read back: columns in a CSV file, and rows of a workbook's first sheet.
_SUMMARY = ("format", "version", "cycle time", *(part.saved_as for part in PARTS.values()))
_FORMER = "was at"


@dataclass
class _Sheet:
    grid: Grid
    headers: list[str]
    rows: list[tuple[int, list[str]]]
    station: int
    crew: int | None
    task: int | None


@dataclass
class _Plan:
    tasks: dict[str, list[str]] = field(default_factory=dict)
    # What rows say of each station's crew, with their places: the rows that stayed, that left and that came.
    crews: dict[str, list[tuple[str, int]]] = field(default_factory=dict)
    former_crews: dict[str, list[tuple[str, int]]] = field(default_factory=dict)
    crews_of_moved: dict[str, list[tuple[str, int]]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


def read_plan(grids: Sequence[Grid], instance: Instance | None) -> Solution:
    """With the `instance`, a cell may list several tasks, and ids match as loosely as in a task table."""
    ids = Ids(task.id for task in instance.tasks) if instance else None
    sheets = [sheet for grid in grids if not grid.hidden and (sheet := _find_sheet(grid, ids))]
    listings = [sheet for sheet in sheets if sheet.task is not None]
    if len(listings) != 1:
        found = "several sheets have" if listings else "there is no table with"
        raise InputError(f"{found} the columns 'task' and 'station'; give one such table, and optionally 'workers'")
    summary = _summary(grids, listings[0])
    if "version" in summary:
        documents.check_header({"version": to_count(summary["version"], "the version", 10**6)}, FORMAT, VERSION)

    plan = _Plan()
    staffed = [sheet for sheet in sheets if sheet.crew is not None]
    for sheet in sheets:
        _read_rows(sheet, ids, plan)
    labels = _in_order(list(plan.tasks))
    crews = [_crew(label, plan) if staffed else 1 for label in labels]
    if plan.problems:
        raise InputError(*plan.problems)
    question = to_given({name: summary.get(part.saved_as) for name, part in PARTS.items()})
    return Solution(
        tuple(Station(crew, plan.tasks[label]) for crew, label in zip(crews, labels, strict=True)),
        Stated(question, labels=tuple(labels), saved_cycle_time=summary.get("cycle time")),
    )


def _find_sheet(grid: Grid, ids: Ids | None) -> _Sheet | None:
    for index, (_, headers) in enumerate(grid.rows[:30]):
        named = [
            (column, header) for column, header in enumerate(headers[:60]) if header and fold(header) not in _SUMMARY
        ]
        crews = [column for column, header in named if vocabulary.is_crew(header)]
        stations = [column for column, header in named if vocabulary.is_station(header) and column not in crews]
        if not stations or len(named) < 2:
            continue
        rows = [(number, cells + [""] * (len(headers) - len(cells))) for number, cells in grid.rows[index + 1 :]]
        others = [(column, header) for column, header in named if column not in (*crews, stations[0])]
        tasks = [
            c
            for role in (Role.ID, Role.TASK, Role.NUMBER, Role.NAME)
            for c, header in others
            if role_of(header) is role
        ]
        if ids and len(tasks) > 1:
            tasks.sort(
                key=lambda c: (
                    -sum(part in ids for _, cells in rows[:200] for part in islice(ids.listed_in(cells[c]), 1))
                )
            )
        if tasks or crews:
            return _Sheet(grid, headers, rows, stations[0], next(iter(crews), None), next(iter(tasks), None))
    return None


def _read_rows(sheet: _Sheet, ids: Ids | None, plan: _Plan) -> None:
    former = next((column for column, header in enumerate(sheet.headers) if fold(header) == _FORMER), None)
    for number, cells in sheet.rows:
        place, label = sheet.grid.place(number), _label(cells[sheet.station])
        task = "" if sheet.task is None else cells[sheet.task]
        if not (label or task) or (vocabulary.is_total(task or label) and not (label and task)):
            continue
        if not label:
            plan.problems.append(f"{place}: task {quote(task)} has no station; fill it in on every row")
            continue
        plan.tasks.setdefault(label, []).extend((ids.listed_in(task) if ids else [str(task)]) if task else ())
        if sheet.crew is not None and cells[sheet.crew]:
            try:
                crew = (place, to_count(cells[sheet.crew], f"{place}: the crew", limits.MAX_WORKERS, least=0))
            except InputError as error:
                plan.problems += error.problems
                continue
            # A row's crew is that of the station at which it was saved.
            home = label if former is None or not cells[former] else _label(cells[former])
            if home != label:
                plan.crews_of_moved.setdefault(label, []).append(crew)
                plan.former_crews.setdefault(home, []).append(crew)
                plan.tasks.setdefault(home, [])
            else:
                plan.crews.setdefault(label, []).append(crew)


def _crew(label: str, plan: _Plan) -> int:
    stated = plan.crews.get(label) or plan.former_crews.get(label, [])[:1] or plan.crews_of_moved.get(label)
    if not stated:
        plan.problems.append(f"station {quote(label)} has no number of workers; give it one")
        return 1
    if others := [(place, crew) for place, crew in stated if crew != stated[0][1]]:
        plan.problems.append(
            f"{others[0][0]}: station {label} has {others[0][1]} workers here, but {stated[0][1]} in {stated[0][0]}; "
            "give the station's whole crew on each of its rows, or on just one"
        )
    return stated[0][1]


def _label(cell: str) -> str:
    return loosely(cell) if loosely(cell).isdigit() else " ".join(cell.split())


def _in_order(labels: list[str]) -> list[str]:
    """By their numbers (2, 2.5, 10; WS2, WS10) or letters. Other names count in the order in which they appear."""
    parts = [re.fullmatch(r"(\D*)(\d{1,9}(?:[.,]\d{1,9})?)([a-z]?)|([a-z])", label.casefold()) for label in labels]
    matches = [match for match in parts if match]
    if len(matches) < len(labels) or len({match[1] and match[1].strip() for match in matches}) > 1:
        return labels
    keys = [(float((match[2] or "0").replace(",", ".")), match[3] or match[4] or "") for match in matches]
    return [label for _, label in sorted(zip(keys, labels, strict=True))]


def _summary(grids: Sequence[Grid], listing: _Sheet) -> dict[str, Any]:
    pairs = [
        (cells[0], cells[1])
        for grid in grids
        if grid is not listing.grid
        for _, cells in grid.rows[:40]
        if len(cells) > 1
    ]
    for column, header in enumerate(listing.headers):
        pairs.append((header, next((cells[column] for _, cells in listing.rows if cells[column]), "")))
    summary = {fold(name.partition("(")[0]): value for name, value in pairs if value}
    return {name: summary[name] for name in _SUMMARY if name in summary} if summary.get("format") == FORMAT else {}
