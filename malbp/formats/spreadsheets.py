"""Write rows as CSV or xlsx. Text stays text: nothing that a user wrote can become a formula."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias

from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.basics.quantities import is_decimal, show
from malbp.formats.grids.delimited import BEFORE_A_FORMULA

Value: TypeAlias = str | int | float | Fraction | None
Rows: TypeAlias = Sequence[Sequence[Value]]

_WIDEST = 60  # characters of a column
_LONGEST_CELL = 32_767


def save(path: Path, sheets: Mapping[str, Rows]) -> None:
    """Write the file whole, or not at all."""
    files.write_bytes(path, to_bytes(path.suffix, sheets))


def to_bytes(suffix: str, sheets: Mapping[str, Rows]) -> bytes:
    """Each sheet's first row is its header. A CSV file takes one sheet."""
    return _to_xlsx(sheets) if suffix.lower() == ".xlsx" else _to_csv(*sheets.values())


def _to_csv(rows: Rows) -> bytes:
    csv.writer(text := io.StringIO()).writerows(map(csv_cell, row) for row in rows)
    # Without the byte-order mark, Excel misreads every name that is not ASCII.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "backslashreplace")


def csv_cell(value: Value) -> str:
    if isinstance(value, str):
        return BEFORE_A_FORMULA.sub("'", value)
    if isinstance(value, Fraction):
        return show(value) if is_decimal(value) else repr(float(value))
    return "" if value is None else str(value)


def _to_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    import xlsxwriter

    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True, "bottom": 1})
        as_text = workbook.add_format({"num_format": "@"})  # so that a typed 1,2 stays a list
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column in range(len(rows[0])):
                values = [row[column] for row in rows if column < len(row)]
                width = min(_WIDEST, 3 + max(len(v) if isinstance(v, str) else 8 for v in values))
                sheet.set_column(column, column, width, as_text if all(isinstance(v, str) for v in values) else None)
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    if isinstance(value, str) and len(value) > _LONGEST_CELL:
                        raise InputError(f"a cell would have over {_LONGEST_CELL:,} characters; save as .csv or .json")
                    if isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
                        sheet.write_rich_string(number, column, value[0], value[1:-1], value[-1])  # else taken as XML
                    elif isinstance(value, str) and value:
                        sheet.write_string(number, column, value, None if number else heading)
                    elif value is not None and not isinstance(value, str):
                        sheet.write_number(number, column, float(value))
    return file.getvalue()


def from_records(records: Sequence[Mapping[str, Value]]) -> Rows:
    """A header, and a row for each record."""
    return [list(records[0] if records else ()), *(list(record.values()) for record in records)]
