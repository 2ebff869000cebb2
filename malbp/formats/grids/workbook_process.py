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
from typing import Any
from xml.etree import ElementTree

import python_calamine as calamine

_MEMORY = 1_200_000_000

# Cells of an xlsx sheet that calamine reports as empty: errors, and formulas that were never calculated.
_ERROR = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)>(?:<(?:\w+:)?f[^<]*(?:</[\w:]+>)?)?<(?:\w+:)?v>([^<]+)')
_UNCALCULATED = re.compile(rb'<c ((?![^>]*t="str")[^>]*)><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>()')


def read(data: bytes, most_cells: int) -> list[tuple[str, bool, list[list[Any]]]] | str:
    workbook = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    parts, sheets, cells = _sheet_parts(data), [], 0
    for entry in workbook.sheets_metadata:
        if entry.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(entry.name)
        last_row, last_column = sheet.end or (-1, -1)
        cells += (last_row + 1) * (last_column + 1)
        if cells > most_cells:
            return (
                f"sheet {entry.name!r} reaches row {last_row + 1:,} and column {last_column + 1:,}, which takes the "
                f"workbook over the limit of {most_cells:,} cells"
            )
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if sheet.end else []
        if entry.name in parts:
            for row, column, text in _lost_cells(zipfile.ZipFile(io.BytesIO(data)).read(parts[entry.name])):
                if row < len(rows) and column < len(rows[row]) and rows[row][column] == "":
                    rows[row][column] = text
        sheets.append((entry.name, entry.visible != calamine.SheetVisibleEnum.Visible, rows))
    return sheets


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


def _lost_cells(xml: bytes) -> Iterator[tuple[int, int, str]]:
    for pattern in (_ERROR, _UNCALCULATED):
        for attributes, text in pattern.findall(xml):
            if reference := re.search(rb'\br="([A-Z]{1,3})(\d{1,7})"', attributes):
                column = sum((letter - 64) * 26**power for power, letter in enumerate(reference[1][::-1]))
                yield int(reference[2]) - 1, column - 1, text.decode(errors="replace") or "#UNCALCULATED FORMULA"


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
    except calamine.CalamineError as error:
        answer = f"this is not a workbook that can be read ({str(error)[:100]})"
        if "limit exceeded" in str(error):
            answer = f"a sheet has a cell so far out that it spans more than the limit of {int(sys.argv[1]):,} cells"
    sys.stdout.buffer.write(pickle.dumps(answer))


if __name__ == "__main__":
    main()
