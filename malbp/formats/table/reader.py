"""Put a table's parts together: choose the sheet, read the tasks, and add the precedence."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from malbp.basics import limits
from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import Number
from malbp.basics.spelling import fold
from malbp.basics.units import unit_named
from malbp.formats.draft import Draft
from malbp.formats.grids.cells import Grid, NumberCell, why_broken
from malbp.formats.grids.delimited import SEPARATORS
from malbp.formats.hints import Hints
from malbp.formats.other_problems import PLAIN_FORM
from malbp.formats.table.columns import Columns, find_columns
from malbp.formats.table.evidence import ROW_ORDER
from malbp.formats.table.groups import add_groups
from malbp.formats.table.layout import Table
from malbp.formats.table.links import Links, add_arcs, add_links, marked, read_links
from malbp.formats.table.references import Ids
from malbp.formats.table.rows import describe, task_rows
from malbp.formats.table.rule_columns import add_rules
from malbp.formats.table.shapes import tabulate
from malbp.formats.table.sheets import has_own_links, link_sheet, pick_sheet, task_sheet
from malbp.formats.table.stations import station_columns
from malbp.formats.table.times import TimeColumn
from malbp.formats.table.unused import remarks


class Beside(NamedTuple):
    """What comes from other files and sheets."""

    links: Links | None  # of --precedence
    groups: list[tuple[str, Grid, str]]  # a rule, its tasks, and what goes before their places


def read_table(grids: Sequence[Grid], hints: Hints, beside: Beside, draft: Draft) -> dict[str, Any]:
    """Fill the draft, and return the instance's settings."""
    links, grids = beside.links, [grid for grid in grids if not any(grid is other for _, other, _ in beside.groups)]
    link_grid = None if hints.precedence_sheet is None or links else pick_sheet(grids, hints.precedence_sheet)
    grid = task_sheet([grid for grid in grids if grid is not link_grid], hints)
    table = tabulate(grid, hints)
    if len(table.body) > 2 * limits.MAX_TASKS:
        raise InputError(
            f"there are {len(table.body):,} rows, over the limit of {limits.MAX_TASKS:,} tasks; split the line"
        )
    if not table.body:
        raise InputError(f"there are no tasks. {PLAIN_FORM}")
    if not links and not link_grid and not has_own_links(table, hints):
        link_grid = link_sheet([other for other in grids if other is not grid and not other.hidden], table)
    if link_grid:
        links = read_links(link_grid)
        links.kind += f" in sheet {link_grid.sheet!r}"

    columns = find_columns(table, hints, links.sample() if links else ())
    unit_column = _attach_units(table, columns.time)
    times = TimeColumn(
        table.headers[columns.time], [cells[columns.time] for _, cells in table.body], hints, grid.separator
    )
    draft.notes += [*table.notes, *columns.notes, *times.notes]
    draft.skipped += [
        f"{'the hidden ' * other.hidden}sheet {other.sheet!r}"
        for other in grids
        if other.rows and other is not grid and other is not link_grid
    ]
    draft.skipped += [describe(number, cells) for number, cells in table.titles]
    rows = task_rows(table, columns, times, draft.skipped, draft.notes)
    read = [
        columns.id,
        columns.time,
        columns.name,
        *columns.links,
        *(c for found in columns.rules.values() for c in found),
    ]
    tasks = replace(table, body=rows)
    draft.skipped[:0] = tasks.unused({unit_column, *read})
    unused = [column for column in range(min(len(table.headers), 60)) if column not in read]
    draft.notes += remarks(tasks, unused)
    today = station_columns(tasks, unused)

    listed = _add_tasks(table, columns, times, rows, draft)
    sources = _add_own_links(table, columns, rows, listed, draft)
    add_rules(table, columns.rules, rows, listed, draft)
    given = bool(columns.links)
    draft.reading |= {
        "sheet": grid.sheet,
        "separator": SEPARATORS.get(grid.separator or "", grid.separator),
        "header_row": table.header_row or None,
        "id_column": None if columns.id == ROW_ORDER else table.label(columns.id),
        "name_column": None if columns.name is None else table.label(columns.name),
        "time_column": table.label(columns.time),
        "station_column": table.label(today[0]) if today else None,
        "rules": ", ".join(f"{kind} from {table.listing(found)}" for kind, found in columns.rules.items()) or None,
    }
    add_from_beside([id for id in listed if id], beside._replace(links=links), hints, draft, sources, given)
    return {"time_unit": times.unit}


def add_from_beside(
    listed: Sequence[str], beside: Beside, hints: Hints, draft: Draft, sources: list[str], given: bool
) -> None:
    """Add what comes from outside the task table, and insist on some precedence."""
    for entry in re.split("[,;]", hints.fix) if hints.fix else ():
        id, _, stations = entry.rpartition("=")
        if not id:
            raise InputError(f"--fix has {quote(entry)}; give each task with its stations, as in --fix A=3,B=2-4")
        draft.set_stations("--fix", Ids(listed).find(id.strip()) or id.strip(), stations)
    for kind, grid, prefix in beside.groups:
        add_groups(kind, grid, Ids(listed), draft, prefix)
    if links := beside.links:
        add_links(links, listed, Ids(listed), draft)
        sources.append(f"precedence from the {links.kind}")
    if hints.order == "listed":
        for before, after in pairwise(dict.fromkeys(listed)):
            draft.add_arc("--order listed", before, after)
        sources.append("each task after the one listed before it")
    elif draft.arcs and hints.order == "free":
        draft.notes.append("--order free has no effect, since precedence is given")
    elif not draft.arcs and (given or links or hints.order or len(listed) < 2):
        sources.append("no precedence, so any order")
    elif not draft.arcs:
        draft.fault(
            "the table",
            "no precedence is given; pass --order listed if the tasks must be done in the order listed, --order free "
            "if in any order, --predecessor-column if a column has it, or --precedence FILE",
        )
    draft.reading["precedence"] = ", and ".join(sources) or None


def _attach_units(table: Table, time: int) -> int | None:
    """If a column holds each row's unit, write that into the time's cell, and return the column."""
    for column in range(min(len(table.headers), 60)):
        units = {cells[column] for _, cells in table.body} - {""}
        headed = re.search("unit|einheit|unidad|единиц|单位|単位|단위|uom", fold(table.headers[column]))
        if headed and 0 < len(units) < 5 and all(map(unit_named, units)):
            for _, cells in table.body:
                if cells[column] and cells[time][-1:].isdigit():
                    # The exponent keeps a typed number's point from being taken for a thousands mark.
                    typed = isinstance(cells[time], NumberCell) and "e" not in cells[time].lower()
                    number = cells[time] + "e0" * typed
                    cells[time] = f"{number} {unit_named(cells[column])}"
            return column
    return None


def _add_tasks(
    table: Table, columns: Columns, times: TimeColumn, rows: list[tuple[int, list[str]]], draft: Draft
) -> list[str]:
    """Returns each row's id, which is empty where it has none."""
    listed = [
        str(position if columns.id == ROW_ORDER else cells[columns.id]) for position, (_, cells) in enumerate(rows, 1)
    ]
    if all(id.removesuffix(".0").isdigit() for id in listed):  # whole numbers that went through floats
        listed = [id.removesuffix(".0") for id in listed]
    for id, (number, cells) in zip(listed, rows, strict=True):
        place = table.grid.place(number)
        for column in (columns.id, *columns.rules.get("machine", ())):
            if column != ROW_ORDER and (broken := why_broken(cells[column])):
                draft.fault(place, f"the cell under {quote(table.label(column))} has {broken}")
        if (number, columns.time) in table.grid.copied:
            draft.fault(place, "its time is merged with the row above, so may be shared; give each task its own")
        if table.overflows(cells):
            draft.fault(place, 'there are more cells than headers; put a list or a decimal comma in quotes: "1,2"')
        if not id:
            draft.fault(place, f"there is no id under {quote(table.label(columns.id))}; fill it in, or remove the row")
            continue
        time: Number = 0
        with draft.at(place):
            time = times.value(cells[columns.time], f"the time of task {quote(id)}")
        draft.add_task(place, id, time, "" if columns.name is None else str(cells[columns.name]))
    return listed


def _add_own_links(
    table: Table, columns: Columns, rows: list[tuple[int, list[str]]], listed: list[str], draft: Draft
) -> list[str]:
    """Add the arcs of the table's own columns, and say where they came from."""
    ids, matrix = Ids(listed), Links("matrix")
    labels = [table.headers[column] for column in columns.matrix]
    # Where spaces separate the cells, the last column's list runs on into unnamed ones.
    running = table.named_width - 1 if (table.grid.separator or "").startswith(" ") else None
    for id, (number, cells) in zip(listed, rows, strict=True):
        place = table.grid.place(number)
        if running is not None and running not in columns.links and any(cells[running + 1 :]):
            draft.fault(place, "there are more cells than headers; separate the columns by tabs or commas")
        for column in (*columns.predecessors, *columns.successors) if id else ():
            others = [
                part
                for cell in (cells[column:] if column == running else [cells[column]])
                if cell
                for part in ids.listed_in(cell)
            ]
            add_arcs(draft, place, *((others, [id]) if column in columns.predecessors else ([id], others)), ids)
        if id and labels:
            marked(matrix, place, id, labels, [cells[column] for column in columns.matrix])
    add_links(matrix, listed, ids, draft)
    sources = [f"predecessors from {table.listing(columns.predecessors)}"] if columns.predecessors else []
    sources += [f"successors from {table.listing(columns.successors)}"] if columns.successors else []
    return sources + (["precedence from the matrix"] if columns.matrix else [])
