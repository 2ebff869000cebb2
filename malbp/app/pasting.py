"""Rows that are pasted into the grid of tasks."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence

from malbp.app.fields import MODEL
from malbp.app.grid import Row, columns, is_timed
from malbp.basics import limits
from malbp.basics.durations import amounts_in
from malbp.basics.errors import InputError, named, quote
from malbp.formats.grids import delimited
from malbp.formats.words import role_of, says_only, unit_in
from malbp.schema.instance import Instance, tasks_by_id

_MOST_ABOVE = 30  # rows of a title
_BY_ROLE = {"number": "id", "task": "id", "predecessor": "predecessors"}


def header_in(text: str) -> int | None:
    """Its row, from 0. It has the most known words, and no row of a task stands above it."""
    rows = _cells_in(text)[:_MOST_ABOVE]
    known = [0 if any(map(amounts_in, row)) else sum(map(bool, map(role_of, row))) for row in rows]
    at = known.index(max(known, default=0)) if any(known) else None
    return at if at == 0 or max(known, default=0) > 1 else None


def rows_in(text: str, instance: Instance | None, at: tuple[str, str] | None) -> list[Row]:
    """From the task and the column `at`, the cells fill the grid as in a spreadsheet, and go on in new rows.

    Otherwise each row is a task: a new one, or else the one that has its id.
    """
    lines = _cells_in(text, is_of_cells=bool(at))
    if not lines:
        raise InputError("there is nothing to add; paste some rows from your spreadsheet first")
    names = list(columns(instance))
    ids = list(tasks_by_id(instance)) if instance else []
    units = {}
    below = []
    top = header_in(text)
    if top is not None and len(_cells_in(text)[top]) > 1:
        header, *lines = _cells_in(text)[top:]
        lines = [cells for cells in lines if cells != header and not any(says_only(own, "total") for own in cells[:2])]
        names = _columns_of(header, instance)
        if instance and instance.time_unit:
            units = {
                name: unit_in(cell)
                for name, cell in zip(names, header, strict=True)
                if is_timed(name) or name == "machine_time"
            }
    elif at:
        below = ids[ids.index(at[0]) :]
        names = names[names.index(at[1]) :]
        ids = []
    elif all(amounts_in("".join(cells[1:2])) for cells in lines):
        names.remove("name")

    rows = []
    for cells in lines:
        if len(cells) > len(names):
            raise InputError(f"the rows have more than the {len(names)} columns {named(names)}; copy only those")
        own = dict(zip(names, cells, strict=False))
        for name, cell in own.items():
            if units.get(name) and cell[-1:].isdigit() and ":" not in cell:  # a header's unit holds for bare numbers
                own[name] += f" {units[name]}"
        known = own.get("id") if own.get("id") in ids else None
        rows.append(Row(below.pop(0) if below else known, own))
    return rows


def _cells_in(text: str, is_of_cells: bool = False) -> list[list[str]]:
    """A spreadsheet parts its cells with tabs. Typed rows may have another separator."""
    text = text.replace("\r\n", "\n").strip("\n")
    if text.count("\n") > limits.MAX_TASKS:
        raise InputError(f"there are more rows than the limit of {limits.MAX_TASKS:,} tasks; split the line")
    if "\t" not in text and not is_of_cells:
        return list(map(list, delimited.read_grid(text).rows))
    try:
        rows = [[cell.strip() for cell in cells] or [""] for cells in csv.reader(io.StringIO(text), delimiter="\t")]
    except csv.Error as error:
        raise InputError(f"the rows cannot be read ({error}); copy them again") from None
    return [cells for cells in rows if is_of_cells or any(cells)]


def _columns_of(header: Sequence[str], instance: Instance | None) -> list[str]:
    headings = columns(instance)
    known = {
        text.casefold(): column
        for column, heading in headings.items()
        for text in (heading, column.removeprefix(MODEL))
    }
    found: list[str] = []
    for cell in header:
        role = role_of(cell)
        column = known.get(cell.casefold()) or _BY_ROLE.get(role, role)
        if role == "task" and column in found:
            column = "name"
        if column not in headings or column in found:
            remedy = "copy only those, or open the whole file"
            raise InputError(f"the column {quote(cell)} is none of {named(list(headings.values()))}; {remedy}")
        found.append(column)
    return found
