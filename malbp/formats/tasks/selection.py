"""Take only some of a table's rows, and ask where the same tasks seem to come again."""

from __future__ import annotations

from collections import defaultdict

from malbp.basics.errors import InputError, quote, suggest
from malbp.basics.faults import choice
from malbp.formats.options import pairs_in
from malbp.formats.table.references import loosely
from malbp.formats.table.table import NONE, Column, Table

_REPEATING = 0.7  # the share of different tasks among the rows, at or below which they are said to repeat


def select(table: Table) -> None:
    """Leave out the rows that `where` does not want. Values for one column are alternatives."""
    conditions = defaultdict(set)
    for name, value in pairs_in(table.options.get("where"), r"; *(?=[^;]+=)"):
        column = [*table.named(name.removesuffix("!") or "none", "where"), NONE][0]
        cells = [row[column] for row in table.rows]
        if not column or (value and loosely(value) not in map(loosely, cells)):
            raise InputError(f"‹where› finds no {quote(value)}{suggest(value, cells)}; write it like style=Vest")
        conditions[column, not name.endswith("!")].add(loosely(value))
    for (column, is_wanted), values in conditions.items():
        blank = [row for row in table.typical if not row[column]]
        if blank and is_wanted and "" not in values | conditions.get((column, False), set()):
            choices = f"‹where {column.letter}=› to take such rows, or else ‹where {column.letter}!=›"
            table.fault(blank[0], f"{column} is empty; add {choices}")
        table.left_out += [row for row in table.rows if (loosely(row[column]) in values) != is_wanted]
        table.rows = [row for row in table.rows if (loosely(row[column]) in values) == is_wanted]
        table.judge_by(sorted(set(table.typical) & set(table.rows), key=lambda row: row.number))


def ask_about_repeats(table: Table, label: Column) -> None:
    """The rows may be those of several products, or the readings of a time study. `label` tells their tasks."""
    count = len(table.rows)
    repeats = label and count > 3 and len({row[label] for row in table.rows}) <= _REPEATING * count
    choices = ["‹repeated_rows mean› if they are a task's readings"] if repeats else []
    for column in table.free("product", "") if repeats else table.free("product"):
        if 1 < len(set(column.cells)) <= count / 2:
            choices += [
                choice("where", f"{column.header or column.letter}={own}") for own in dict.fromkeys(column.cells)
            ]
    if choices and not table.options.keys() & {"where", "repeated_rows"}:
        doubt = f"the tasks under {label} repeat" if repeats else "the rows are for several products"
        table.ask(f"{doubt}; pass {', or '.join(choices[:12])}, or ‹repeated_rows tasks› if each row is a task")
