"""A plan whose people share operations: a row for each person and operation, with a share or the pieces an hour."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from statistics import median_low

from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import to_ratio
from malbp.basics.times import to_time
from malbp.formats.grids.cells import Row
from malbp.formats.table.numbers import Numbers, is_number, roughly
from malbp.formats.table.references import Ids
from malbp.formats.table.table import Column, Table
from malbp.formats.words import means_nothing
from malbp.schema.portions import PARTS

_AS_ROUNDED = Fraction(1, 200)  # what a share in whole percent may be off by
_NEAR_A_TWENTIETH = Fraction(1, 500)


def match(table: Table, people: Ids) -> bool:
    """Whether its workers stand for the stations. A row that names several then becomes one for each."""
    tasks = [row[table["task"]] for row in table.rows]
    is_repeated = len(set(tasks)) < len(tasks)
    shares = [own for own in table.saying("share -not_a_share") if _has_numbers(own)]
    pieces = [own for own in table.saying("pieces -not_a_share") if _has_numbers(own) and is_repeated]
    table.take("share", sorted(shares, key=lambda own: _spread(table, own))[:1])
    table.take("pieces", [] if shares else sorted(pieces, key=lambda own: _spread(table, own))[:1])
    workers = table.all("people") or sorted(table.free("worker"), key=lambda own: bool(own.numbers))
    if not (workers and table["task"]) or (table["station"] and not (is_repeated and table.all("share", "pieces"))):
        return False
    table.uses |= {"station": workers[:1], "person": workers[:1], "crew": [], "people": []}
    workers[0].use = "station"
    rows = []
    for row in table.rows:
        cell = row[workers[0]]
        for name in (people.listed_in(cell) if people else list(map(str.strip, cell.split(";")))) or [cell]:
            rows.append(Row(row.number, row))
            rows[-1][workers[0]] = name
    if len(rows) > len(table.rows):  # then a share would be theirs together
        table.uses |= {"share": [], "pieces": []}
    table.rows = rows
    table.judge_by(rows)
    return True


def _has_numbers(column: Column) -> bool:
    return 2 * sum(is_number(cell.replace("/", "")) for cell in column.cells) > len(column.cells)


def _spread(table: Table, column: Column) -> float:
    """Of several columns, that one is meant which adds up to most nearly the same for each task."""
    totals = defaultdict[str, float](float)
    for row in table.typical:
        totals[row[table["task"]]] += roughly(row[column].rstrip("% ")) or 0
    return 1 - min(totals.values(), default=0) / (max(totals.values(), default=0) or 1)


def amount_in(table: Table, row: Row) -> Fraction | None:
    """A share, or a number of pieces."""
    column = table["share"] or table["pieces"]
    cell = row[column]
    if means_nothing(cell) and not cell.isdigit():
        return None
    if table["pieces"]:
        return Numbers(column.cells, None, table.grid.separator).factor(cell, "the number of pieces")
    share = to_ratio(cell, "the share")
    usual = median_low([number for number in column.numbers if number] or [0])  # a row of totals has more
    if "%" not in cell and usual > 2:
        share /= 100
    if not 0 <= share <= 1:
        raise InputError(f"the share is {quote(cell)}; give the part of the operation's pieces, such as 65%")
    return to_time(float(share), "")[0]


def to_portions(amounts: Mapping[str, Fraction], are_pieces: bool) -> Mapping[str, Fraction]:
    """Of one task, by worker. Shares that miss 100% only by their rounding are made to add up."""
    total = sum(amounts.values())
    if not total or not (are_pieces or abs(total - 1) <= min(len(amounts), 4) * _AS_ROUNDED):
        return {name: min(amount, Fraction(1)) for name, amount in amounts.items()}
    portions = {name: amount / total for name, amount in amounts.items()}
    nearest = {name: Fraction(round(portion * PARTS), PARTS) for name, portion in portions.items()}
    is_near = all(own and abs(own - portions[name]) <= _NEAR_A_TWENTIETH for name, own in nearest.items())
    return nearest if is_near and sum(nearest.values()) == 1 else portions
