"""A script that turns the workbook on standard input into pickled sheets, or into the reason why it cannot.

It imports nothing of malbp, so that it starts quickly.
"""

from __future__ import annotations

import io
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any
from xml.etree import ElementTree

import python_calamine as calamine

_MEMORY = 1_200_000_000

# calamine reports a formula that was never calculated as an empty cell.
_FORMULA = re.compile(rb"<c ([^>]*)><f[^<]*(?:</f>)?(?:<v ?/>|<v>([^<]*)</v>)?</c>")
_UNCALCULATED = "#UNCALCULATED FORMULA"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

_Range = tuple[int, int, int, int]  # the first row, from 1, and column, from 0; and the last
_Lost = list[tuple[int, int, str]]  # a row and a column, from 0, and what the cell shows
_Places = list[tuple[int, int]]


def read(data: bytes, most_cells: int) -> list[tuple[str, bool, list[list[Any]], list[_Range], _Places]] | str:
    workbook = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets, cells = [], 0
    lost, merged = _from_xlsx(data), dict[str, list[_Range]]()
    percents = _percents_of_xlsx(data)
    _from_ods(data, lost, merged, percents, most_cells)
    for entry in workbook.sheets_metadata:
        if entry.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        try:
            sheet = workbook.get_sheet_by_name(entry.name, load_merged_cells=True)
            ranges = [(top + 1, left, low + 1, right) for (top, left), (low, right) in sheet.merged_cell_ranges]
        except calamine.MergedCellsNotSupported:  # in ods
            sheet = workbook.get_sheet_by_name(entry.name, load_merged_cells=False)
            ranges = merged.get(entry.name, [])
        last_row, last_column = sheet.end or (-1, -1)
        for row, column, _ in lost.get(entry.name, ()):
            last_row, last_column = max(last_row, row), max(last_column, column)
        cells += (last_row + 1) * (last_column + 1)
        if cells > most_cells:
            return (
                f"sheet {entry.name!r} reaches row {last_row + 1:,} and column {last_column + 1:,}, which takes the "
                f"workbook over the limit of {most_cells:,} cells"
            )
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False, preserve_errors=True) if sheet.end else []
        for values in rows:
            values[:] = [cell.value if isinstance(cell, calamine.CellError) else cell for cell in values]
        if lost.get(entry.name):
            rows = [row + [""] * (last_column + 1 - len(row)) for row in rows + [[]] * (last_row + 1 - len(rows))]
        for row, column, text in lost.get(entry.name, ()):
            rows[row][column] = text
        hidden = entry.visible != calamine.SheetVisibleEnum.Visible
        sheets.append((entry.name, hidden, rows, ranges, percents.get(entry.name, [])))
    return sheets


def _from_xlsx(data: bytes) -> dict[str, _Lost]:
    """A program that cannot calculate stores nothing or 0 for every formula, and asks for a calculation on loading."""
    if not (parts := _sheet_parts(data)):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(data))
    formulas = {}
    for name, part in parts.items():
        xml = archive.read(part) if part in archive.NameToInfo else b""
        formulas[name] = _FORMULA.findall(xml)
    values = {value for found in formulas.values() for _, value in found}
    zeros = values <= {b"", b"0"} and bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
    lost = {}
    for name, found in formulas.items():
        cells = [cell for cell, value in found if zeros or not (value or b't="str"' in cell)]
        lost[name] = [(row, column, _UNCALCULATED) for row, column in _located(cells)]
    return lost


def _percents_of_xlsx(data: bytes) -> dict[str, _Places]:
    """The cells that are shown in percent. The formats 9 and 10 are built in."""
    with suppress(KeyError, zipfile.BadZipFile, ElementTree.ParseError):
        archive = zipfile.ZipFile(io.BytesIO(data))
        styles = ElementTree.XML(archive.read("xl/styles.xml"))
        codes = {
            entry.get("numFmtId"): entry.get("formatCode", "") for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        formats = {"9", "10", *(id for id, code in codes.items() if "%" in re.sub(r'"[^"]*"|\\.', "", code))}
        used = [
            b"%d" % at for at, xf in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if xf.get("numFmtId") in formats
        ]
        styled = re.compile(rb'<(?:\w+:)?c ([^>]*\bs="(?:%s)"[^>]*)(?<!/)>' % b"|".join(used))
        return {
            name: list(_located(styled.findall(archive.read(part))))
            for name, part in (_sheet_parts(data) if used else {}).items()
        }
    return {}


def _from_ods(
    data: bytes, lost: dict[str, _Lost], merged: dict[str, list[_Range]], percents: dict[str, _Places], most: int
) -> None:
    """calamine knows neither the errors, the merged cells nor the percentages of this format."""
    try:
        xml = zipfile.ZipFile(io.BytesIO(data)).read("content.xml")
    except (KeyError, zipfile.BadZipFile):
        return
    if not re.search(rb'-spanned=|value-type="(error|percentage)"|:formula=', xml):
        return
    name, row = "", 0
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            name, row = element.get(f"{_TABLE}name", ""), 0
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            column, rows = 0, int(element.get(f"{_TABLE}number-rows-repeated", 1))
            for cell in element:
                down, right, columns = (
                    int(cell.get(f"{_TABLE}number-{what}", 1))
                    for what in ("rows-spanned", "columns-spanned", "columns-repeated")
                )
                if down * right > 1:
                    merged.setdefault(name, []).append((row + 1, column, row + down, column + right - 1))
                kinds = [value for key, value in cell.items() if key.endswith("}value-type")]
                shown = "".join(cell.itertext())
                places = islice(((r, c) for r in range(row, row + rows) for c in range(column, column + columns)), most)
                if "percentage" in kinds:
                    percents.setdefault(name, []).extend(places)
                elif "error" in kinds or (cell.get(f"{_TABLE}formula") and not kinds and not len(cell)):
                    lost.setdefault(name, []).extend((*place, shown or _UNCALCULATED) for place in places)
                column += columns
            row += rows
            element.clear()


def _sheet_parts(data: bytes) -> dict[str, str]:
    """For an xlsx, the archive member of each sheet."""
    parts = {}
    with suppress(KeyError, zipfile.BadZipFile, ElementTree.ParseError, StopIteration):
        archive = zipfile.ZipFile(io.BytesIO(data))
        links = {
            link.get("Id"): link.get("Target", "")
            for link in ElementTree.XML(archive.read("xl/_rels/workbook.xml.rels"))
        }
        for sheet in ElementTree.XML(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = links[next(value for key, value in sheet.items() if key.endswith("}id"))]
            parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return parts


def _located(cells: list[bytes]) -> Iterator[tuple[int, int]]:
    for attributes in cells:
        if reference := re.search(rb'\br="([A-Z]{1,3})([1-9]\d{0,6})"', attributes):
            column = sum((letter - 64) * 26**power for power, letter in enumerate(reference[1][::-1]))
            yield int(reference[2]) - 1, column - 1


def main() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    answer: object
    try:
        answer = read(sys.stdin.buffer.read(), int(sys.argv[1]))
    except calamine.PasswordError:
        answer = "the workbook has a password"
    except (calamine.CalamineError, ElementTree.ParseError) as error:
        answer = f"this is not a workbook that can be read ({str(error)[:100]})"
        if "limit exceeded" in str(error):
            answer = f"a sheet has a cell so far out that it spans more than the limit of {int(sys.argv[1]):,} cells"
    sys.stdout.buffer.write(pickle.dumps(answer))


if __name__ == "__main__":
    main()
