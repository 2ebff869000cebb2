"""Show how a table was seen."""

from __future__ import annotations

from rich.cells import set_cell_size

from malbp.formats.table.table import Table

_ROWS, _COLUMNS, _WIDTH = 4, 12, 14


def as_seen(table: Table) -> str:
    """Its first rows, under each column's letter and its use."""
    lines = [["", *(own.letter for own in table.columns)], ["used as", *(own.use or "-" for own in table.columns)]]
    lines += [[table.grid.line(row.number), *row] for row in [table.header, *table.rows[:_ROWS]] if any(row)]
    shown = ("  ".join(map(_fitted, line[:_COLUMNS])).rstrip() for line in lines)
    return "\n  ".join(["This is how malbp sees it:", *shown])


def _fitted(cell: str) -> str:
    return set_cell_size("".join(filter(str.isprintable, cell[:100])), _WIDTH)
