"""The arcs: in columns of the task table, or in an edge list or a matrix of their own."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise, product

from malbp.basics.errors import quote
from malbp.formats.draft import Draft
from malbp.formats.grids.cells import Grid, Row, Rows
from malbp.formats.table.references import Ids
from malbp.formats.table.table import Table
from malbp.formats.tasks.links import BEFORE, KINDS
from malbp.formats.words import is_word, role_of, says

_ARROW = re.compile(r"[;\s]*(?:-+>|→|=>)[;\s]*")
_MARKS = ("1", "x", "X")


def read_columns(table: Table, draft: Draft) -> None:
    numbers = {row.id: row.number for row in table.rows}
    for kind in KINDS:
        for column in table.all(kind):
            draft.findings.precedence.append(f"{kind}s from {column}")
            for row in table.rows + [row for row in table.left_out if row.id not in numbers]:
                listed = table.ids.listed_in(row[column.index])
                place = table.grid.place(row.number)
                # In 'B Y D', Y is 'and' if the task Y only comes later.
                for word in listed[1:-1] if kind == BEFORE and "," not in row[column.index] else ():
                    if numbers.get(word, 0) >= row.number and is_word(word, "joining"):
                        listed.remove(word)
                for other in listed:
                    draft.add_arc(place, *((other, row.id) if kind == BEFORE else (row.id, other)))
    if table["matrix"]:
        draft.findings.precedence.append("a matrix beside the tasks")
        _read_matrix(table.grid, table.rows, {own.index: own.header for own in table.all("matrix")}, draft)
    if "predecessors" in table.header and not table.all(*KINDS):  # as we save it. In a form, it was not filled in.
        draft.findings.precedence.append("predecessors from 'predecessors'")
    # Where commas part the tasks of a list, a dash does not.
    if table.ids.open_range and not any(re.search("[,;]", cell) for own in table.all(*KINDS) for cell in own.cells):
        choices = "pass ‹dashes range› if it has all the tasks between them too, or ‹dashes list› for just those two"
        table.ask(f"{quote(table.ids.open_range)} may be a range; {choices}")


def has_arcs(grid: Grid) -> bool:
    """By its name or its header. A sheet with times is a task table, or a form for one."""
    text = " ".join(grid.top)
    is_said = says(text, "arc_start arc_end") or says(f"{grid.sheet} {text}", "arcs|predecessor|successor")
    return is_said and "time" not in map(role_of, grid.top)


def under_its_header(grid: Grid, ids: Ids) -> tuple[list[str], Rows]:
    """The header of a list of tasks, if it has one, and its rows. A row of mistyped ids is none."""
    header: list[str] = []
    rows = list(grid.rows)
    while rows[1:] and not any(map(ids.find, [*rows[0], *re.findall(r"\w+", rows[0].filled[0])[:1]])):
        if any(map(str.isdigit, rows[0])) or _ARROW.search("".join(rows[0])):
            break
        header = rows.pop(0)
    return header, [Row(row.number, row + [""] * (len(header) - len(row))) for row in rows]


def read_list(grid: Grid, ids: Ids, draft: Draft) -> None:
    draft.findings.precedence.append(f"arcs from {grid}")
    if all(len(row) == len(ids) == len(grid.rows) > 2 and {*row} <= {"0", "1"} for row in grid.rows):  # no headers
        grid = replace(
            grid,
            rows=[Row(0, ["", *ids]), *(Row(row.number, [id, *row]) for id, row in zip(ids, grid.rows, strict=True))],
        )
    for at, top in enumerate(grid.rows[:5]):
        known = {index: ids.find(cell) for index, cell in enumerate(top) if index and ids.find(cell)}
        rows = grid.rows[at + 1 :]
        marks = {cell for row in rows[: len(known)] for index, cell in enumerate(row) if index in known}
        if len(set(known.values())) > 1 and not ids.find(top[0]) and marks and marks <= {*_MARKS, "0", "", "-"}:
            for row in rows:  # Totals and remarks around a matrix are skipped.
                row.id = next(filter(None, map(ids.find, row[: min(known)])), row[0])
            _read_matrix(
                grid, [row for row in rows if row.id in ids or (row.id and says(row.id, "-total"))], known, draft
            )
            return
    header, rows = under_its_header(grid, ids)
    # The column of the earlier tasks comes first, and that of the later ones last.
    sides = {
        at: says(cell, "successor|arc_end") - says(cell, "predecessor|arc_start")
        for at, cell in enumerate(header)
        if cell
    }
    ends = sorted(sorted(sides, key=lambda at: not sides[at])[:2], key=sides.__getitem__)
    for row in rows:
        pairs = _pairs(
            [row[at] for at in ends] if ends[1:] else row.filled, ids, says(" ".join(header), "predecessor|successor")
        )
        if pairs is None:
            draft.findings.fault(grid.place(row.number), f"{quote(','.join(row))} is no arc; write it like A,B")
        for pair in pairs or ():
            if pair != ("-1", "-1"):
                draft.add_arc(grid.place(row.number), *pair)


def _pairs(cells: list[str], ids: Ids, has_lists: bool) -> list[tuple[str, str]] | None:
    """From two cells, from chains such as 1 -> 2 -> 3, or from several arcs such as (1,2), (1,3)."""
    text = _ARROW.sub("→", ";".join(cells))
    if "→" in text:
        chains = [[ids.find(end) or end.strip() for end in part.split("→")] for part in re.findall("[^;,]+", text)]
        return [pair for chain in chains for pair in pairwise(chain)] if min(map(len, chains)) > 1 else None
    if len(cells) == 2 and (has_lists or any(map(ids.find, cells)) or cells[0] == "-1"):
        # Outside a column of lists, 0 is no way to say 'none'. The tasks may be counted from it.
        ends = [[cell] if cell == "0" and not has_lists else ids.listed_in(cell) for cell in cells]
        return list(product(ends[0], ends[1]))
    listed = [ids.find(part) or part for part in re.findall(r"[^\s,;()\[\]{}–-]+", text)]
    if len(listed) % 2 or (cells[2:] and all(map(ids.find, cells)) and "(" not in text):
        return None
    return list(zip(listed[::2], listed[1::2], strict=True))


def _read_matrix(grid: Grid, rows: Rows, columns: dict[int, str], draft: Draft) -> None:
    for row in rows:
        for at, cell in enumerate(row):
            if cell in _MARKS and columns.get(at, row.id) != row.id:
                draft.add_arc(grid.place(row.number), row.id, columns[at])
