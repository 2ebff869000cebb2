"""CSV, TSV and other text tables."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterator

from malbp.basics import limits
from malbp.basics.errors import InputError
from malbp.formats.grids.cells import STRAY, Grid, check_extent, to_rows

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}

# What a spreadsheet would run as a formula is written with an apostrophe before it. One that splits at another
# separator does not see our quotes, so a formula can also start after that separator, or after a line break.
_FORMULA = r"""[ "']*+[=+\-@]"""
BEFORE_A_FORMULA = re.compile(rf"(?:^|(?<=[;|\t\r\n]))(?={_FORMULA})|^(?='*[\t\r])")
_APOSTROPHE = re.compile(rf"(?:^|(?<=[;|\t\r\n]))'(?={_FORMULA})|^'(?='*[\t\r])")
_IN_QUOTES = re.compile(r'\s*"([^"]*\n[^"]*)"\s*')  # as a spreadsheet copies one cell of several lines
_RULE = re.compile(r"^[|:+ ]*+---[-|:+ ]*+$|^```\w*$", re.MULTILINE)  # under a header, or around a pasted table
_SAMPLE = 5_000  # characters


def read_grid(text: str, separator: str | None = None) -> Grid:
    text = _RULE.sub("", unicodedata.normalize("NFC", text))
    if _IN_QUOTES.fullmatch(text):
        text = text.replace('"', "")
    if not separator:
        import clevercsv

        # Text whose cells are parted by spaces has neither tabs nor quotes.
        sample = text[:_SAMPLE]
        possible = [own for own in SEPARATORS if own != " " or not re.search('["\t]', sample)]
        dialect = clevercsv.Detector().detect(sample, delimiters=possible)
        separator = (dialect and dialect.delimiter) or " "
    if separator == " ":
        # Where the columns are lined up, a single space is part of a cell. So is one after a comma.
        gap = r"\s{2,}" if text.count("  ") >= text.count("\n") else r"(?<![,;\s])\s+"
        lines = (re.split(gap, line.strip()) for line in io.StringIO(text))
        return Grid(to_rows(lines), separator=separator)
    check_extent(text.count("\n") + text.count(separator))
    return Grid(to_rows(_records(text, separator)), separator=separator)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_FILE_BYTES))
    number = 0
    for record in csv.reader(io.StringIO(text + "\n\0"), delimiter=separator, skipinitialspace=True):
        number += 1
        if record == ["\0"]:
            return
        yield [_APOSTROPHE.sub("", cell).strip(STRAY) if "'" in cell else cell.strip(STRAY) for cell in record]
    # The mark that was put after the last line has been swallowed.
    raise InputError(f'row {number}: a quote is not closed; close it, or write "" for an inch mark')
