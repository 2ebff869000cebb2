"""From bytes to text."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

from malbp.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> str:
    """The text, with plain line ends and without DOS's end-of-file mark."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("this is not a text file; save it as CSV in UTF-8")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\n")
    if not text.strip():
        raise InputError("the file is empty; check that it was saved")
    return text + "\n"


def numbered_lines(text: str) -> Iterator[tuple[str, str]]:
    """('line 3', its text without the spaces around it) for each line that is not blank."""
    number, position = 1, 0
    for match in re.finditer(r"\S[^\n]*", text):
        number += text.count("\n", position, match.start())
        position = match.start()
        yield f"line {number}", match[0].rstrip()
