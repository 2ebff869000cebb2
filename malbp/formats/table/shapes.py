"""From a grid to a table. Each shape that is not a plain table is made one in a small step."""

from __future__ import annotations

import copy
from dataclasses import replace
from itertools import pairwise

from malbp.formats.findings import Findings
from malbp.formats.grids.cells import Grid, Row, Rows
from malbp.formats.options import Options
from malbp.formats.table import block
from malbp.formats.table.numbers import roughly
from malbp.formats.table.table import Column, Table
from malbp.formats.words import role_of, says, without_digits

_MOST_STEPS = 200  # rows and columns, in which a staircase is sought


def plain_table(grid: Grid, findings: Findings) -> Table:
    """For a table that has no times, and so none of their shapes."""
    titles, header, rows = block.split(replace(grid, rows=list(map(copy.copy, grid.rows))))
    table = Table(grid, findings, {}, header, rows)
    table.skipped += titles
    return table


def find_table(grid: Grid, findings: Findings, options: Options) -> Table:
    if grid.sheet:  # which may be looked at more than once
        grid = replace(grid, rows=list(map(copy.copy, grid.rows)))
    if "cells" in options:
        grid = block.cut(grid, str(options["cells"]))
    grid = block.upright(grid)
    titles, header, rows = block.split(grid)
    width = len(header)
    if grid.separator == " " and all(len(row) < width - 1 for row in rows):
        titles.append(header)  # which has several words for a column, so that none can be placed
        header = Row(0, [])
    for row in rows if header and grid.separator else ():
        if grid.separator == " ":
            row[width - 1 :] = [" ".join(row[width - 1 :])]
        elif any(row[width:]) and role_of(header[-1]) in ("time", "predecessor", "successor"):
            findings.fault(grid.place(row.number), "there are more cells than headers; put a list in quotes")
    if "model" not in options:
        rows = _stacked(header, rows)
    table = Table(grid, findings, options, header, rows)
    table.skipped += titles
    if not options.keys() & {"time_column", "model"} and "time" not in map(role_of, header):
        _find_a_staircase(table)
    return table


def _stacked(header: Row, rows: Rows) -> Rows:
    """Blocks that stand side by side are stations, from left to right, unless they list the same tasks."""
    stems = list(map(without_digits, header[:200]))
    timed = [at for at, cell in enumerate(stems) if role_of(cell) == "time" and stems.count(cell) > 1]
    if not timed or not any(stems[: timed[0]]):
        return rows
    left = header.index(header.filled[0])
    width = stems.index(stems[timed[0]], timed[0] + 1) - timed[0]
    blocks = [
        [Row(row.number, (row + [""] * len(header))[start:][:width]) for row in [header, *rows]]
        for start in range(left, len(header), width)
    ]
    headers = {without_digits("".join(own[0])) for own in blocks}
    labels = {str([row[: timed[0] - left] for row in own[1:]]) for own in blocks}
    if len(headers) > 1 or len(labels) < 2:
        return rows
    header[:] = ["task" if "#" in without_digits(cell) else cell for cell in blocks[0][0]] + ["station"]
    return [Row(row.number, [*row, str(at)]) for at, own in enumerate(blocks, 1) for row in own[1:] if any(row)]


def _find_a_staircase(table: Table) -> None:
    """With a column of times for each station, a task's time is in the one that is filled."""
    rows = [row for row in table.rows[:_MOST_STEPS] if len(row.filled) > 1]
    timed = {own: sum(bool(roughly(row[own])) for row in rows) for own in table.columns[:_MOST_STEPS]}
    steps = [own for own in timed if 0 < timed[own] < 0.8 * len(rows) and own.form in ("number", "")]
    steps = [own for own in steps if own.role in ("", "station", "task", "other") and says(own.header, "-time -rate")]
    if len(steps) < 2:
        return
    filled = {row: [own for own in steps if roughly(row[own])] for row in table.rows}
    single = [row for row in table.rows if len(filled[row]) == 1]
    descends = all(filled[upper][0].index <= filled[lower][0].index for upper, lower in pairwise(single))
    share = len(single) / max(sum(map(bool, filled.values())), 1)
    if len(single) > len(table.typical) / 2 and share > (0.7 if descends else 0.9):
        for row in table.rows:
            row.insert(-1, "".join(own.header for own in filled[row][:1]))
        table.columns.append(Column(len(table.columns), "station"))
        table.judge_by(single)
        table.take("time", steps)
