"""A table of plain text, which the terminal, a page and a notebook can all show."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from operator import attrgetter
from typing import Any, NamedTuple

from malbp.basics.quantities import show


class Bold(str):
    """A cell to be set in bold."""


class Column(NamedTuple):
    heading: str
    cells: list[str]
    is_left: bool = False  # as words are, where figures stand on the right
    group: str = ""  # a heading that it shares with its neighbours


def figure(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, Fraction):
        return show(value, exact=False)
    if isinstance(value, str):
        return value
    return f"{value:,}"


class TextTable:
    """It has a row for each of its `subjects`, and is built column by column. The first `keys` name a row."""

    def __init__(self, subjects: Iterable[Any] = (), keys: int = 1, legend: Iterable[str] = ()) -> None:
        self.subjects = list(subjects)
        self.keys = keys
        self.legend = list(legend)
        self.columns: list[Column] = []

    def __bool__(self) -> bool:
        return bool(self.subjects)

    def add(
        self, heading: str, value: str | Callable[[Any], Any], shown: Callable[[Any], str] = figure, **look: Any
    ) -> None:
        """`value` is a subject's attribute, or a function of it."""
        if isinstance(value, str):
            value = attrgetter(value)
        self.columns.append(Column(heading, [shown(value(subject)) for subject in self.subjects], **look))

    def add_words(self, heading: str, value: str | Callable[[Any], Any], shown: Callable[[Any], str] = str) -> None:
        self.add(heading, value, shown, is_left=True)

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def of_words(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> TextTable:
    table = TextTable(rows)
    for heading, *cells in zip(headings, *table.subjects, strict=True):
        table.columns.append(Column(heading, cells, is_left=True))
    return table
