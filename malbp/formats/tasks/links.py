"""Which columns hold the precedence, and which the ids. The ids are whatever the predecessors refer to."""

from __future__ import annotations

from itertools import chain, islice

from malbp.formats.table.references import Ids
from malbp.formats.table.table import ID_RANKS, NONE, Column, Table, rank_of
from malbp.formats.words import says_only, without_digits

BEFORE, AFTER = KINDS = ("predecessor", "successor")
_NEVER_LINKS = ("together", "apart", "stations", "quantity", "max_workers")
_ROWS, _CELLS, _COLUMNS = 500, 50, 30  # that are looked at


class _Key:
    """A column as the ids, or NONE for the rows' numbers."""

    def __init__(self, table: Table, column: Column) -> None:
        self.column = column
        rows = (table.rows if column else table.typical)[:_ROWS] + table.left_out[:_ROWS]
        self.rows = {row[column] if column else str(at): row.number for at, row in enumerate(rows, 1)}
        self.ids = Ids(self.rows, dashes="list")


class _Fit:
    """How the cells of a column refer to a key."""

    def __init__(self, table: Table, column: Column, key: _Key) -> None:
        rows = islice((row for row in table.typical[:_ROWS] if row[column]), _CELLS)
        parts = [(row.number, part) for row in rows for part in key.ids.listed_in(row[column][:200])]
        self.ids = key.column
        self.steps = [number - key.rows[part] for number, part in parts if key.rows.get(part, number) != number]
        self.share = len(self.steps) / (len(parts) or 1)  # of the references that are ids of other rows
        self.is_blank = not parts
        # Single numbers may as well be counts.
        self.is_clear = len(parts) > len(dict(parts)) or not all(part.isdigit() for _, part in parts)
        # What it holds if the tasks are listed in their order.
        directions = {KINDS[step < 0] for step in self.steps}
        self.kind = "".join(directions) if self.share > 0.8 else ""


def match_links(table: Table, references: list[str]) -> None:
    """`references` are the cells of arcs that stand elsewhere."""
    marked = {own.header: own for own in table.columns if {"0", "1", "x", "X", "-"}.issuperset(own.cells)}
    for column in table.free()[:_COLUMNS]:
        if len(column.cells) > 1 and marked.keys() >= set(column.cells):  # a matrix beside the tasks
            table.take("id", [column])
            table.take("matrix", [marked[row[column]] for row in table.rows if row[column] in marked])
    candidates = sorted([*(own for own in table.free()[:_COLUMNS] if own.variety > 0.6), NONE], key=rank_of)
    if "id" in table.uses:
        candidates = [table["id"]]
    keys = [_Key(table, own) for own in candidates[:10]]
    columns = [own for own in table.free()[:_COLUMNS] if own.role not in (*KINDS, *_NEVER_LINKS)]
    columns += [
        own for own in table.columns if own.role in KINDS and not own.use and any(row[own] for row in table.rows)
    ]
    fits = {own: [_Fit(table, own, key) for key in keys] for own in table.all(*KINDS) or columns}
    best = {own: max(fits[own], key=lambda fit: (fit.share, fit.ids is not own)) for own in fits}
    if not table.uses.keys() & KINDS:
        _match_columns(table, best)
    for column in [own for own in table.all(*KINDS) if own in best and not best[own].is_blank][:1]:
        rivals = [fit.ids for fit in fits[column] if fit.share == 1 and fit.steps != best[column].steps]
        table.pick("id", [best[column].ids, *(own for own in rivals if rank_of(own) < ID_RANKS["name"])])
    if references:
        best_key = max(keys, key=lambda key: len(key.ids.keys() & chain(*map(key.ids.listed_in, references))))
        table.take("id", [best_key.column])


def _match_columns(table: Table, fits: dict[Column, _Fit]) -> None:
    """A header only proposes. Cells that clearly list earlier tasks count for more than one that does not fit."""
    clear = [own for own in fits if fits[own].kind == BEFORE and fits[own].is_clear]
    headed = [own for own in fits if own.role in KINDS]
    if clear:
        ids = [fits[own].ids for own in clear if fits[own].share == 1]
        headed = [own for own in headed if fits[own].is_clear and fits[own].share and own not in ids]
    for column in headed:
        fit = fits[column]
        is_reversed = fit.kind in KINDS and fit.kind != column.role
        may_be_counts = column.role == AFTER and fit.kind != AFTER and not (fit.is_clear or fit.is_blank)
        if may_be_counts or (is_reversed and (column.role == AFTER or says_only(column.header, "either_way"))):
            choices = f"{table.choices(BEFORE, [column])}, or {table.choices(AFTER, [column])}"
            table.ask(
                f"{column} does not go with the order of the rows; pass {choices}, or ‹{column.role}_column none›"
            )
    if not headed and not table.options.keys() & {"order", "precedence"}:
        table.pick(BEFORE, clear)
        for kind in KINDS if not table[BEFORE] else ():
            table.take(f"{kind}?", [own for own in fits if fits[own].kind == kind])
    for kind in KINDS:
        columns = [own for own in headed if own.role == kind]
        if len({without_digits(own.header) for own in columns}) > 1:  # unlike 'Pred 1' and 'Pred 2'
            table.pick(kind, columns)
        table.take(kind, columns)
