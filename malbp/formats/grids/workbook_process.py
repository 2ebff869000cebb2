"""A script that turns the workbook on standard input into pickled sheets, or into the reason why it cannot.

It imports nothing of malbp, so that it starts quickly. calamine gives the values. It does not say which of them are
shown in percent, or are formulas that were never calculated, so each format has a function that *marks* those cells.
"""

from __future__ import annotations

import io
import pickle
import re
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import islice, product
from typing import Any
from xml.etree import ElementTree

import python_calamine as calamine

_MEMORY = 1_200_000_000
_FORMULA = re.compile(rb"<c ([^>]*)><f[^<]*(?:</f>)?(?:<v ?/>|<v>([^<]*)</v>)?</c>")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

# A sheet, a row and a column from 0, and "%", an error's text, "" for an uncalculated formula, or a merged cell's end.
_Marks = Iterator[tuple[str, int, int, Any]]


def read(data: bytes, most_cells: int, most_wide: int, most_bytes: int, uncalculated: str) -> list[Any] | str:
    marks = _marks_of_xls(data)
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > most_bytes:
            return f"the workbook unpacks to more than the limit of {most_bytes // 10**6} MB"
        marks = _marks_of_ods(archive) if "content.xml" in archive.namelist() else _marks_of_xlsx(archive)
    workbook = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    by_sheet = defaultdict(list)
    with suppress(KeyError):  # a part that is missing has no marks
        for name, *mark in islice(marks, most_cells):
            by_sheet[name].append(mark)
    sheets = []
    for entry in workbook.sheets_metadata:
        if entry.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        try:
            sheet = workbook.get_sheet_by_name(entry.name, load_merged_cells=True)
            merged = list(sheet.merged_cell_ranges)
        except calamine.MergedCellsNotSupported:
            sheet = workbook.get_sheet_by_name(entry.name, load_merged_cells=False)
            merged = []
        ends = [sheet.end or (0, 0), *(mark for mark in by_sheet[entry.name] if mark[2] != "%")]
        height, width = (max(end[axis] for end in ends) + 1 for axis in (0, 1))
        most_cells -= height * width
        if most_cells < 0 or height * (width - 10) > most_wide:
            return f"sheet {entry.name!r} reaches row {height:,}, column {width:,}: over the limit on cells"
        found = sheet.to_python(skip_empty_area=False, preserve_errors=True) if sheet.end else []
        rows = [[*map(_plain, row), *[""] * (width - len(row))] for row in found + [[]] * (height - len(found))]
        for row, column, meaning in by_sheet[entry.name]:
            if isinstance(meaning, tuple):
                merged.append(((row, column), meaning))
            elif meaning != "%":
                rows[row][column] = meaning or uncalculated
            elif row < height and column < width and type(rows[row][column]) in (int, float):
                rows[row][column] = f"{Decimal(repr(rows[row][column])).scaleb(2):f}%"
        sheets.append((entry.name, entry.visible != calamine.SheetVisibleEnum.Visible, rows, merged))
    return sheets


def _plain(value: Any) -> Any:
    return value.value if type(value) is calamine.CellError else value


def _shows_percent(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", code)


def _marks_of_xlsx(archive: zipfile.ZipFile) -> _Marks:
    book = archive.read("xl/workbook.xml")
    links = {link.get("Id"): link.attrib["Target"] for link in _xml(archive, "_rels/workbook.xml.rels")}
    parts = {}
    for sheet in ElementTree.XML(book).iterfind(".//{*}sheet"):
        target = links[next(value for key, value in sheet.items() if key.endswith("}id"))]
        parts[sheet.attrib["name"]] = archive.read("xl/" + target.removeprefix("/xl/"))

    # A program that cannot calculate stores nothing, or stores 0 everywhere and asks for a calculation on loading.
    formulas = [(name, cell, value) for name, xml in parts.items() for cell, value in _FORMULA.findall(xml)]
    are_zeros = re.search(rb'fullCalcOnLoad="(1|true)"', book) and all(value in b"0" for *_, value in formulas)
    for name, cell, value in formulas:
        if are_zeros or not (value or b't="str"' in cell):
            yield from _located(name, cell, "")

    styles = _xml(archive, "styles.xml")
    formats = ["9", "10"]  # which are built in
    formats += [
        own.attrib["numFmtId"] for own in styles.iterfind("{*}numFmts/*") if _shows_percent(own.attrib["formatCode"])
    ]
    used = [b"%d" % at for at, style in enumerate(styles.iterfind("{*}cellXfs/*")) if style.get("numFmtId") in formats]
    for name, xml in parts.items() if used else ():
        for cell in re.findall(rb'<(?:\w+:)?c ([^>]*\bs="(?:%s)"[^>]*)(?<!/)>' % b"|".join(used), xml):
            yield from _located(name, cell, "%")


def _xml(archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
    return ElementTree.XML(archive.read(f"xl/{part}"))


def _located(sheet: str, attributes: bytes, mark: str) -> _Marks:
    for letters, row in re.findall(rb'\br="([A-Z]{1,3})([1-9]\d{0,6})"', attributes):
        column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
        yield sheet, int(row) - 1, column - 1, mark


def _marks_of_xls(data: bytes) -> _Marks:
    """Only a formula leaves empty text in a cell. A program that does not calculate also writes no summary."""
    import xlrd

    is_calculated = "SummaryInformation".encode("utf-16-le") in data
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=sys.stderr)
    for sheet in book:
        for row, column in product(range(sheet.nrows), range(sheet.ncols)):
            cell = sheet.cell(row, column)
            if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and not is_calculated:
                yield sheet.name, row, column, ""
            elif _shows_percent(book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""):
                yield sheet.name, row, column, "%"


def _marks_of_ods(archive: zipfile.ZipFile) -> _Marks:
    """Of this format, calamine knows neither the errors nor the merged cells."""
    for table in ElementTree.XML(archive.read("content.xml")).iter(f"{_TABLE}table"):
        name = table.attrib[f"{_TABLE}name"]
        rows = range(0)
        for line in table.iter(f"{_TABLE}table-row"):
            rows = range(rows.stop, rows.stop + _count(line, "rows-repeated"))
            columns = range(0)
            for cell in line:
                columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
                kinds = [value for key, value in cell.items() if key.endswith("}value-type")]
                if _count(cell, "rows-spanned") > 1:
                    yield name, rows[0], columns[0], (rows[0] + _count(cell, "rows-spanned") - 1, columns[0])
                if "percentage" in kinds:
                    yield from ((name, *place, "%") for place in product(rows, columns))
                elif "error" in kinds or (cell.get(f"{_TABLE}formula") and not kinds and not len(cell)):
                    yield from ((name, *place, "".join(cell.itertext())) for place in product(rows, columns))


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def main() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    try:
        answer = read(sys.stdin.buffer.read(), int(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), sys.argv[4])
    except calamine.PasswordError:
        answer = "the workbook has a password"
    sys.stdout.buffer.write(pickle.dumps(answer))


if __name__ == "__main__":
    main()
