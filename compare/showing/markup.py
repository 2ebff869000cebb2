"""A table as Markdown or LaTeX, with every special character of its text escaped."""

from __future__ import annotations

import re
from collections.abc import Sequence

from malbp.reports.tables import TextTable
from malbp.reports.words import printable

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


def markdown(table: TextTable, sentences: Sequence[str]) -> str:
    def escape(text: str) -> str:
        text = re.sub(r"[\\`*_\[\]|$~#]", r"\\\g<0>", printable(text))
        return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")

    rule = ["---" if table.is_left(column) else "--:" for column in range(len(table.headings))]
    rows = [map(escape, table.headings), rule, *(map(escape, row) for row in table.rows)]
    return "\n\n".join(["\n".join(f"| {' | '.join(row)} |" for row in rows), *map(escape, sentences)]) + "\n"


def latex(table: TextTable, sentences: Sequence[str]) -> str:
    """A tabular that needs no package, with the sentences under it."""

    def escape(text: str) -> str:
        return printable(text).translate(str.maketrans(_LATEX))

    def row(cells: Sequence[str]) -> str:
        return " & ".join(map(escape, cells)) + r" \\"

    columns = "".join("l" if table.is_left(column) else "r" for column in range(len(table.headings)))
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", row(table.headings), r"\hline", *map(row, table.rows)]
    return "\n\n".join(["\n".join([*lines, r"\hline", r"\end{tabular}"]), *map(escape, sentences)]) + "\n"
