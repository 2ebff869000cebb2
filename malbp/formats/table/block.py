"""Find a table's header and its rows in a grid, before anything is known of its columns."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise, zip_longest
from statistics import median_low, mode

from malbp.basics import limits
from malbp.basics.errors import InputError, quote
from malbp.basics.units import unit_named
from malbp.formats.grids.cells import Grid, Row, Rows, column_letter
from malbp.formats.table.numbers import is_number
from malbp.formats.words import role_of, without_digits

_TOP = 50  # rows, among which the header is
_WIDE = 60  # columns, by which a row is judged
_COMMON_IN_TITLES = {"", "other", "product", "part", "mean"}
_COMMON_IN_HEADINGS = {"station", "worker", "crew"}


def cut(grid: Grid, cells: str) -> Grid:
    """To a range such as A4:G11. Columns keep their letters."""
    ends = re.fullmatch(r"([A-Z]{1,2})(\d{0,9}):([A-Z]{1,2})(\d{0,9})", cells.upper().replace("$", "").strip())
    rows = []
    if ends:
        letters = list(map(column_letter, range(limits.MAX_COLUMNS)))
        left, right = sorted(map(letters.index, ends.group(1, 3)))
        top, bottom = sorted((int(ends[2] or 0), int(ends[4] or 10**9)))
        within = (row for row in grid.rows if top <= row.number <= bottom)
        rows = [Row(row.number, [""] * left + row[left : right + 1]) for row in within]
    if not any(map(any, rows)):
        raise InputError(f"‹cells› is {quote(cells)}; give a range that has the table and its header, such as A4:G11")
    return replace(grid, rows=list(filter(any, rows)))


def _roles_in(cells: list[str]) -> set[str]:
    return {role_of(cell) for cell in cells[:_WIDE] if not is_number(cell)} - _COMMON_IN_TITLES


def _known_in(cells: list[str]) -> int:
    """How much they look like a header. Numbers speak against it, unless they count columns: 1, 2, 3."""
    numbers = list(filter(is_number, cells[:_WIDE]))
    if numbers[:2] == ["1", "2"]:
        numbers = []
    return len(_roles_in(cells)) - len(numbers)


def upright(grid: Grid) -> Grid:
    """A table whose headers run down its first column is turned. One word is enough if it is far wider than long."""
    first = [row.filled[0] for row in grid.rows[:_TOP] if len(row.filled) > 2]
    is_wide = "time" in _roles_in(first) and len(grid.rows[0].filled) > 1.5 * len(first)
    rivals = [len(first) / 8] if is_wide else [1, len(first) / 3]
    if _known_in(first) <= max(*rivals, *map(_known_in, grid.rows[:10])):
        return grid
    return replace(grid, rows=[row for row in grid.rows if row.filled[1:]]).turned()


def split(grid: Grid) -> tuple[Rows, Row, Rows]:
    """The titles, the header, and all rows below it. A table without a header gets an empty one."""
    top = grid.rows[: 1 if grid.has_header else _TOP]
    usual = median_low(len(row.filled) for row in top)
    header = max(top, key=lambda row: (_known_in(row), len(row.filled) >= usual))
    is_wide = len(header.filled) > max(2, usual / 2) and not any(map(is_number, header))
    if _known_in(header) + is_wide < 2:  # In a language that we do not know, it is the first wide row.
        header = next(row for row in top if len(row.filled) >= usual)
    at = top.index(header)
    titles, rows = top[:at], grid.rows[at + 1 :]
    is_like_the_next = rows and without_digits(rows[0].filled[0]) == without_digits(header.filled[0])
    has_numbers = _known_in(header) < 1 and any(map(is_number, header))
    if _known_in(header) < 2 and not grid.has_header and (is_like_the_next or has_numbers):
        titles = [row for row in titles if not any(map(is_number, row[1:]))]
        return titles, Row(0, []), [row for row in grid.rows if row not in titles]
    if rows and _joins(header, rows[0]):
        del rows[0]
    return titles, header, rows


def _joins(header: Row, lower: Row) -> bool:
    """Add a second row to the header, if it is one: 'Time' above 'Value' and 'Waste' heads both."""
    pairs = list(zip_longest(header, lower, fillvalue=""))
    own = [(above, below) for above, below in pairs if below not in ("", above)]
    adds_columns = len(own) > 1 and not all(above for above, _ in own)
    if next(filter(any, pairs)) in own or not (adds_columns or all(unit_named(below) for _, below in own)):
        return False
    header.clear()
    over = ""
    for above, below in pairs:
        over = above or (below and over)
        header.append(" ".join(dict.fromkeys((over, below))).strip())
    return True


def form_of(cell: str) -> str:
    """'number' for 12 and 1,2, 'code' for B, AB and OP10, or 'text'."""
    if not cell or cell[0] in "0123456789.":
        return cell and "number"
    if len(cell) < 3 or (cell[-1].isdigit() and " " not in cell) or (len(cell) == 3 and cell.isupper()):
        return "code"
    return "text"


def usual_forms(rows: Rows) -> dict[int, str]:
    """Of the first columns whose cells have one form in most of the leading rows. Headings do not count."""
    widest = max((len(row.filled) for row in rows[:5]), default=0)
    leading = [map(form_of, row[:_WIDE]) for row in rows[:12] if len(row.filled) > min(0.4 * widest, 3)]
    forms: dict[int, str] = {}
    for index, own in enumerate(zip(*leading[:6], strict=True)):
        if mode(own) and own.count(mode(own)) > 0.55 * len(own) and len(forms) < 5:
            forms[index] = mode(own)
    return forms


def is_typical(row: Row, forms: dict[int, str]) -> bool:
    return sum([form_of(row[index]) == form for index, form in forms.items()]) >= 0.65 * len(forms)


def repeated_headers(header: Row, rows: Rows) -> Rows:
    """The first cell of such a row may have the name of its section instead."""
    own = [index for index, cell in enumerate(header) if cell][:3]
    if len(own) < 2:
        return []
    return [row for row in rows if row[own[-1]] == header[own[-1]] and row[own[-2]] == header[own[-2]]]


def other_table(rows: Rows, forms: dict[int, str]) -> Rows:
    """All from the header of another table on. That stands after a gap, with words where this one has numbers.

    So may the heading of a section. But that has no words of headers, and the rows under it go on as before.
    """
    numeric = [index for index in forms if forms[index] == "number"]
    for at, (above, row) in enumerate(pairwise(rows), 1):
        if row.number == above.number + 1 or len(row.filled) < 2 or any(map(is_number, row)):
            continue
        first = min(forms, default=0)
        has_words = any(row[index] for index in numeric)
        goes_on = [own for own in rows[at + 1 : at + 2] if is_typical(own, forms)]
        is_new = any(all(earlier[first] != own[first] for earlier in rows[:at][:_TOP]) for own in goes_on)
        if len(_roles_in(row) - _COMMON_IN_HEADINGS) > 1 or (has_words and not is_new and not is_typical(row, forms)):
            return rows[at:]
    return []
