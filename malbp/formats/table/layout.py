"""Find the header of a table, among titles, group names and units."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from malbp.basics.errors import InputError, quote, suggest
from malbp.basics.spelling import fold
from malbp.basics.units import unit_named
from malbp.formats import vocabulary
from malbp.formats.grids.cells import Grid, column_letter
from malbp.formats.table.references import loosely
from malbp.formats.table.times import is_time
from malbp.formats.vocabulary import Role, role_of

_SEARCHED_ROWS = 60
_KINDS = (
    {Role.TIME, Role.CYCLE_TIME},
    {Role.PREDECESSORS, Role.SUCCESSORS},
    {Role.ID, Role.NUMBER, Role.TASK, Role.NAME},
)


@dataclass
class Table:
    grid: Grid
    header_row: int | None
    headers: list[str]  # one for each column; empty where there is none
    titles: list[tuple[int, list[str]]]  # the rows above the header, and one of units below it
    body: list[tuple[int, list[str]]]  # padded to the headers
    named_width: int  # the cells in the header's own row

    @cached_property
    def roles(self) -> list[Role]:
        lettered = sum(len(header) == 1 for header in self.headers) > 5  # then H is not hours, nor T time
        return [Role.UNKNOWN if lettered and len(header) == 1 else role_of(header) for header in self.headers]

    def label(self, column: int) -> str:
        """How a column is named to the user."""
        header = self.headers[column]
        if not header:
            return f"column {column_letter(column)}"
        return f"{header} (column {column_letter(column)})" if self.headers.count(header) > 1 else str(header)

    def listing(self, columns: list[int] | None = None) -> str:
        columns = columns or [column for column, header in enumerate(self.headers) if header or self.header_row is None]
        return ", ".join(quote(self.label(column)) for column in columns[:30])

    def find(self, name: str | int, flag: str) -> int:
        """A column by its header, else by its letter, else by its number from 1."""
        wanted = str(name).strip()
        for normal in (str, loosely, fold):
            found = [
                column for column, header in enumerate(self.headers) if header and normal(header) == normal(wanted)
            ]
            if len(found) == 1 and isinstance(name, str):
                return found[0]
            if found and isinstance(name, str):
                letters = " or ".join(map(column_letter, found[:10]))
                raise InputError(f"{len(found)} columns are headed {quote(wanted)}; give {flag} a letter: {letters}")
        for column in range(len(self.headers)):
            if wanted.upper().removeprefix("COLUMN ") in (column_letter(column), str(column + 1)):
                return column
        raise InputError(
            f"{flag} names no column: {quote(wanted)}{suggest(wanted, self.headers)}; the columns are {self.listing()}"
        )


def find_table(grid: Grid) -> Table:
    rows = [(number, cells) for number, cells in grid.rows if not _is_ruler(cells)]
    width = max((len(cells) for _, cells in rows), default=0)
    if width * len(rows) > 20_000_000:
        raise InputError("the rows differ too much in length to be a table; check the separators")
    index = 0 if grid.has_header and rows else _header_index([cells for _, cells in rows[: _SEARCHED_ROWS + 4]])
    padded = [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    if index is None:
        first = next((at for at, (_, cells) in enumerate(padded) if any(map(is_time, cells))), 0)
        first = first if all(_filled(cells) == 1 for _, cells in padded[:first]) else 0
        return Table(grid, None, [""] * width, padded[:first], padded[first:], width)

    headers, titles, body = padded[index][1], padded[:index], padded[index + 1 :]
    if titles and titles[-1][0] == padded[index][0] - 1 and _filled(titles[-1][1]) > 1:
        headers = [
            own or (above if role_of(above) is not Role.UNKNOWN else "")
            for own, above in zip(headers, titles[-1][1], strict=True)
        ]
    if body and _is_units(body[0][1]):
        titles.append(body.pop(0))
        units = [unit.strip("()[]") if unit_named(unit) else "" for unit in titles[-1][1]]
        headers = [
            f"{header} ({unit})".strip() if unit else header for header, unit in zip(headers, units, strict=True)
        ]
    return Table(grid, padded[index][0], headers, titles, body, len(rows[index][1]))


def _header_index(rows: list[list[str]]) -> int | None:
    """The row with the most known headers; failing that, a row of text with numbers under it."""
    best, best_score = None, (0.0, 0)
    narrow = all(_filled(cells) == 1 for cells in rows)
    for index, cells in enumerate(rows[:_SEARCHED_ROWS]):
        if (_filled(cells) < 2 and not narrow) or (_is_units(cells) and index):
            continue
        texts = [column for column, cell in enumerate(cells[:100]) if cell and not is_time(cell)]
        roles = {role_of(cells[column]) for column in texts}
        known = sum(bool(roles & kind) for kind in _KINDS)
        below = rows[index + 1 : index + 4]
        over_numbers = any(is_time(row[column]) for row in below for column in texts if column < len(row))
        numbers = [cell for cell in cells[:100] if cell and is_time(cell)]
        # The header of a matrix holds ids, which then also start the rows below it.
        heads_matrix = len(numbers) > 1 and any(
            [loosely(row[column]) for row in below[:2] if column < len(row)] == list(map(loosely, numbers[:2]))
            for column in range(cells.index(numbers[0]))
        )
        pure = not numbers or heads_matrix
        after_data = index > 0 and any(
            column < len(rows[index - 1]) and is_time(rows[index - 1][column]) for column in texts
        )
        if (pure and known >= 2) or (over_numbers and (known >= 2 or (pure and not (after_data and best is not None)))):
            score = (known + over_numbers - 1.5 * (not pure), _filled(cells))
            if best is None or score > best_score:
                best, best_score = index, score
    return best


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_units(cells: list[str]) -> bool:
    """A row such as '', '(s)', '-', which says what the columns are measured in."""
    filled = [cell for cell in cells if cell]
    if (
        any(map(is_time, filled))
        or (cells[0].strip("-–—") and len(filled) == 1)
        or (len(cells[0]) == 1 and cells[0].isalpha())
    ):
        return False
    return all(
        vocabulary.means_nothing(cell)
        or unit_named(cell)
        or cell[0] + cell[-1] in ("()", "[]")
        or cell.casefold() in ("unit", "units", "text")
        for cell in filled
    )


def _is_ruler(cells: list[str]) -> bool:
    """Markdown's line under a header, or the fence around a pasted table."""
    text = "".join(cells)
    return text.startswith("```") or (text[0] in "-=:+" and bool(re.fullmatch(r"[-=:+ ]{6,}", text)))
