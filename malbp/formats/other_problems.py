"""Files that are no task table, or that pose a problem which malbp does not solve."""

from __future__ import annotations

import re

from malbp.basics.errors import InputError

PLAIN_FORM = """What is read is a table with one row for each task:
  id,time,predecessors
  A,12,
  B,30,A"""

TWO_SIDED = "a two-sided line, which malbp does not solve"
SEVERAL_TIMES = (
    "a task has several times, as for each worker, which is a problem that malbp does not solve; keep one time for "
    f"each task. {PLAIN_FORM}"
)

_MARKUP = r"\A\s*<(\?xml|!doctype|html|table|meta|head|body)"
_CODE = r"^[ \t]*((param|set)\b[^\n]*:=|\w+ *= *[\[{<]|import \w+$|def \w+\()"
_NOT_TABLES = {
    _MARKUP: "HTML or XML; open it in a spreadsheet program, and save it as xlsx or CSV",
    r"\A(%PDF|\{\\rtf)": "a document, and no table; copy its table into a spreadsheet",
    _CODE: "a program or the data of a model, and no table; copy its figures into one",
}


def refuse_other_text(text: str) -> None:
    for mark, found in _NOT_TABLES.items():
        if re.search(mark, text[:5000], re.IGNORECASE | re.MULTILINE):
            raise InputError(f"this is {found}. {PLAIN_FORM}")
