"""From bytes to text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from malbp.basics.errors import InputError, quote

# Those in which spreadsheets and editors save a table.
ENCODINGS = {
    "utf-8": "Unicode",
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_POSSIBLE = (*ENCODINGS, "ascii", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")


class Decoded(NamedTuple):
    text: str  # with plain line ends, and without DOS's end-of-file mark
    encoding: str


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    if not encoding:
        import chardet

        found = chardet.detect(data.rstrip(b"\x1a"), max_bytes=len(data) + 1, include_encodings=_POSSIBLE)
        encoding = (found["encoding"] or "utf-8").lower().replace("ascii", "utf-8")
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"there is no encoding {quote(encoding)}; give one such as utf-8, cp1252 or gbk") from None
    except UnicodeError:
        raise InputError(f"this is no text in {encoding}; name its ‹encoding›, or save it as CSV or xlsx") from None
    if "\0" in text:
        raise InputError("it has a NUL byte, so it is neither text nor a workbook; save it as CSV or xlsx")
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\n")
    if not text.strip():
        raise InputError("the file is empty; check that it was saved")
    return Decoded(text + "\n", encoding)


def numbered_lines(text: str) -> Iterator[tuple[str, str]]:
    """('line 3', its text without the spaces around it) for each line that is not blank."""
    number, position = 1, 0
    for match in re.finditer(r"\S[^\n]*", text):
        number += text.count("\n", position, match.start())
        position = match.start()
        yield f"line {number}", match[0].rstrip()
