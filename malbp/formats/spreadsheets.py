"""Write rows as CSV or xlsx. Text stays text: nothing that a user wrote can become a formula."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from rich.cells import cell_len

from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.basics.quantities import is_decimal, show
from malbp.formats.grids.cells import column_letter
from malbp.formats.grids.delimited import BEFORE_A_FORMULA

Value: TypeAlias = str | int | float | Fraction | None
Rows: TypeAlias = Sequence[Sequence["Value | Cell"]]

SHARE = "0.0%"
_SHARES = ("efficiency", "busy", "blocked", "starved", "critical")  # how the names of such columns end
_WIDEST = 50  # characters of a column
_WIDEST_UPRIGHT = 105  # characters of a sheet that is printed upright
_LINE_HEIGHT, _MOST_LINES = 15, 27  # points, and lines of a row
_LONGEST_CELL = 32_767
_A4 = 9
_AS_THEY_ARE = {int, float, type(None)}  # in a CSV file


class Cell(NamedTuple):
    """A value for a workbook. Its `formula` is ours, and gives that value. Other formulas know it by its `name`."""

    value: Value
    formula: str = ""
    number: str = ""  # its format
    look: str = ""  # among `_LOOKS`, with spaces between
    name: str = ""


_LOOKS: dict[str, dict[str, Any]] = {
    "heading": {"bold": True, "font_color": "#ffffff", "bg_color": "#33475b", "text_wrap": True, "valign": "vcenter"},
    "editable": {"bg_color": "#fff9db", "border": 1, "border_color": "#d9d9d9"},
    "bold": {"bold": True},
    "wrong": {"bold": True, "font_color": "#c0392b"},
    "quiet": {"font_color": "#6b7785"},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "text": {"text_wrap": True, "align": "left", "indent": 1},
}


@dataclass
class Sheet:
    """Its first row is the header. `finish` is given XlsxWriter's workbook and worksheet, to add charts and rules."""

    rows: Rows
    hidden: bool = False
    title: str = ""  # on each printed page
    finish: Callable[[Any, Any], None] | None = None


def save(path: Path, sheets: Mapping[str, Rows | Sheet]) -> None:
    """Write the file whole, or not at all."""
    files.write_bytes(path, to_bytes(path.suffix, sheets))


def to_bytes(suffix: str, sheets: Mapping[str, Rows | Sheet]) -> bytes:
    """A CSV file takes one sheet."""
    whole = {name: sheet if isinstance(sheet, Sheet) else Sheet(sheet) for name, sheet in sheets.items()}
    return _to_xlsx(whole) if suffix.lower() == ".xlsx" else _to_csv(*whole.values())


def from_records(records: Sequence[Mapping[str, Value | Cell]]) -> Rows:
    """A header, and a row for each record."""
    return [list(records[0] if records else ()), *(list(record.values()) for record in records)]


def report(records: Sequence[Mapping[str, Any]]) -> Rows:
    """The same, with shares shown as percentages, and other long numbers with few digits."""

    def shown(name: str, value: Value) -> Cell:
        number = "" if not isinstance(value, float) else "0.00" if abs(value) >= 1 else "0.0000"
        return Cell(value, number=SHARE if name.endswith(_SHARES) else number)

    return from_records([{name: shown(name, value) for name, value in record.items()} for record in records])


def _to_csv(sheet: Sheet) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    for row in sheet.rows:
        writer.writerow([cell if type(cell) in _AS_THEY_ARE else csv_cell(cell) for cell in row])
    # Without the byte-order mark, Excel misreads every name that is not ASCII.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "backslashreplace")


def csv_cell(value: Value | Cell) -> str:
    if value is None:
        return ""
    if isinstance(value, Cell):
        return csv_cell(value.value)
    if isinstance(value, str):
        return _guarded(value)
    if isinstance(value, Fraction):
        return show(value) if is_decimal(value) else repr(float(value))
    return str(value)


@lru_cache(maxsize=256)
def _guarded(text: str) -> str:
    return BEFORE_A_FORMULA.sub("'", text)


def _to_xlsx(sheets: Mapping[str, Sheet]) -> bytes:
    import xlsxwriter

    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:

        @cache
        def style(number: str, look: str) -> Any:
            own = {key: value for name in look.split() for key, value in _LOOKS[name].items()}
            return book.add_format({"valign": "top", "num_format": number or "General", **own})

        for name, sheet in sheets.items():
            target = book.add_worksheet(name)
            cells = [[cell if isinstance(cell, Cell) else Cell(cell) for cell in row] for row in sheet.rows]
            if sheet.hidden:
                target.hide()
            else:
                _lay_out(target, cells, sheet.title, style)
            for row, own in enumerate(cells):
                for column, cell in enumerate(own):
                    is_text = isinstance(cell.value, str) and row > 0
                    # As text, a typed 1,2 stays a list. A formula in such a cell would turn into text too.
                    number = "@" if is_text and not cell.formula else cell.number
                    _write(target, row, column, cell, style(number, f"{cell.look}{' text' * is_text}"))
                    if cell.name:
                        book.define_name(cell.name, f"='{name}'!${column_letter(column)}${row + 1}")
            if sheet.finish:
                sheet.finish(book, target)
    return file.getvalue()


def _lay_out(target: Any, cells: list[list[Cell]], title: str, style: Callable[[str, str], Any]) -> None:
    """Set the widths, the header and the printed page."""
    widths = []
    for column, heading in enumerate(cells[0]):
        values = [row[column].value for row in cells[1:] if column < len(row) and row[column].value is not None]
        is_text = all(isinstance(value, str) for value in values)
        longest_word = max(map(cell_len, str(heading.value).split()), default=0)
        width = min(
            _WIDEST, 4 + max(longest_word, 5, *(cell_len(v[:200]) if isinstance(v, str) else 7 for v in values))
        )
        target.set_column(column, column, width, style("@", "text") if is_text else None)
        cells[0][column] = heading._replace(look=f"heading {'text' if is_text or heading.look else 'right'}")
        widths.append(width)
    for row, own in enumerate(cells):  # LibreOffice would not fit the row to its text
        texts = ((cell.value, width) for cell, width in zip(own, widths, strict=False) if isinstance(cell.value, str))
        if (lines := max((_lines(text, width) for text, width in texts), default=1)) > 1:
            target.set_row(row, _LINE_HEIGHT * min(lines, _MOST_LINES))
    target.freeze_panes(1, 0)
    target.repeat_rows(0)
    target.set_paper(_A4)
    target.set_margins(0.5, 0.5, 0.75, 0.7)
    target.fit_to_pages(1 + sum(widths) // 260, 0)
    printed = "".join(filter(str.isprintable, title[:100])).replace("&", "&&")
    # XlsxWriter takes even &&G for a picture. Between the two, underlining is switched on and off again.
    printed = printed.replace("&G", "&&U&UG").replace("&[Picture]", "&&U&U[Picture]")
    target.set_header(f"&L&B {printed}")
    target.set_footer("&L&A&CPage &P of &N&RPrinted &D")
    if sum(widths) > _WIDEST_UPRIGHT:
        target.set_landscape()


def _lines(text: str, width: int) -> int:
    """Text that wraps leaves the ends of its lines empty."""
    return 1 if (length := cell_len(text[:2000])) <= width - 4 else math.ceil(length / (0.85 * width))


def _write(target: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    value = cell.value
    if isinstance(value, str) and len(value) > _LONGEST_CELL:
        raise InputError(f"a cell would have over {_LONGEST_CELL:,} characters; save as .csv or .json")
    if cell.formula:  # XlsxWriter does not escape control characters in a formula's value
        stored = "".join(filter(str.isprintable, value)) if isinstance(value, str) else float(value or 0)
        target.write_formula(row, column, f"={cell.formula}", style, stored)
    elif value is None or value == "":
        if "editable" in cell.look or not row:
            target.write_blank(row, column, None, style)
    elif not isinstance(value, str):
        target.write_number(row, column, float(value), style)
    elif value.startswith("<r>") and value.endswith("</r>"):  # it would be taken as XML
        target.write_rich_string(row, column, value[0], value[1:-1], value[-1], style)
    else:
        target.write_string(row, column, value, style)
