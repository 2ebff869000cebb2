"""A grid of cells. Each is text, as a CSV file would have it: 30%, 0:01:30, #N/A. So all formats are read alike."""

from __future__ import annotations

import datetime
import json
import numbers
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from malbp.basics import limits
from malbp.basics.errors import InputError

STRAY = " \t\n\r\xa0\u2007\u202f\u3000\u200b\ufeff\u200e\u200f"  # around a cell
UNCALCULATED = "#UNCALCULATED!"
_ERROR = re.compile(r"#(?:[^\sa-z]{2,30}[!?]|N/?[AVDB]|Н/Д|YOK)|Err:\d{3}")  # each language has its own


class Number(str):
    """A cell that held a number. It has a decimal point, whatever the spreadsheet showed."""


class Row(list[str]):
    """Two rows with the same cells are still two."""

    __eq__, __hash__ = object.__eq__, object.__hash__  # type: ignore[assignment]
    copied: frozenset[int] = frozenset()  # the columns that a merged cell above has filled
    id = ""  # of its task or its person, once that is known
    task: dict[str, Any]  # the arguments of its task

    def __init__(self, number: int, cells: Iterable[str]) -> None:
        super().__init__(cells)
        self.number = number

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self))


Rows = list[Row]


@dataclass(eq=False)
class Grid:
    rows: Rows  # those that are not empty
    sheet: str | None = None
    hidden: bool = False
    separator: str | None = None
    has_header: bool = False  # its first row is known to be the header
    is_turned: bool = False  # its rows are the file's columns
    file: str | None = None  # unless it is the one that a message is about

    def __str__(self) -> str:
        return self.file or f"sheet {self.sheet!r}"

    @property
    def top(self) -> list[str]:
        """The cells in which it says what it is."""
        return [cell for row in self.rows[:5] for cell in row[:30] if cell]

    def line(self, number: int, across: bool = False) -> str:
        """A row of the grid as the file has it; or else the column `across`, from 1."""
        return f"column {column_letter(number - 1)}" if self.is_turned != across else f"row {number}"

    def place(self, number: int) -> str:
        return ", ".join(filter(None, (self.file, self.sheet and f"sheet {self.sheet!r}", self.line(number))))

    def turned(self) -> Grid:
        by_number = {row.number: row for row in self.rows}
        lines = [by_number.get(number, Row(number, [])) for number in range(min(1, *by_number), max(by_number) + 1)]
        rows = to_rows(zip_longest(*lines, fillvalue=""))
        return replace(self, rows=rows, is_turned=True, has_header=False)


def to_rows(lines: Iterable[Iterable[str]], first: int = 1) -> Rows:
    rows = []
    count = 0
    for number, cells in enumerate(lines, first):
        row = Row(number, cells)
        count += len(row)
        check_extent(count)
        if any(row):
            rows.append(row)
    return rows


def check_extent(cells: int, most: int = limits.MAX_CELLS) -> None:
    if cells > most:
        raise InputError(f"there are more than the limit of {most:,} cells; keep only the table")


def to_cell(value: Any) -> str:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.encode(errors="replace").decode()).strip(STRAY)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return Number(str(value).removesuffix(".0").replace("nan", ""))
    if isinstance(value, datetime.timedelta):
        hours, seconds = divmod(value.total_seconds(), 3600)
        return f"{hours:.0f}{str(datetime.timedelta(seconds=seconds))[1:]}"
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return json.dumps([str(member).removesuffix(".0") for member in value], ensure_ascii=False)
    return str(value)


def check_cell(cell: str, what: str) -> str:
    """Refuse one in which a spreadsheet shows no value."""
    if cell == UNCALCULATED:
        raise InputError(f"{what} is a formula that was never calculated; open and save it in a spreadsheet program")
    if _ERROR.fullmatch(cell):
        raise InputError(f"{what} is the error {cell}; mend its formula")
    return cell


def column_letter(index: int) -> str:
    """'A' for column 0, and 'AA' for column 26."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
