"""The task table as it was read: its columns with their uses, and each fault at its row."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from malbp.app.fields import COLUMN, FIELDS, LABELS, MODEL, READING, SHEET, asked_in
from malbp.basics.errors import MOST_LISTED, InputError
from malbp.basics.faults import Fault, doubt, flag_for
from malbp.formats.draft import Draft
from malbp.formats.grids.cells import column_letter
from malbp.formats.hints import Hints
from malbp.formats.sources import read_with
from malbp.formats.table.layout import Table
from malbp.formats.table.model_columns import possible_models
from malbp.formats.table.refusals import outcome, tables_of, uses_of
from malbp.schema.instance import Instance

_MOST_SHEETS = 5
MOST_ROWS, MOST_COLUMNS = 300, 60  # that are shown; a row with a fault always is


class Upload(NamedTuple):
    """The library gets only these bytes, and never a path."""

    name: str
    data: bytes

    def opened(self) -> io.BytesIO:
        file = io.BytesIO(self.data)
        file.name = self.name
        return file


class Column(NamedTuple):
    letter: str
    header: str
    use: str
    in_doubt: bool


class Row(NamedTuple):
    number: int
    cells: list[str]
    is_skipped: bool
    faults: list[str]


class Sheet(NamedTuple):
    name: str | None
    columns: list[Column]
    rows: list[Row]
    left_out: int  # rows


class Way(NamedTuple):
    """Values for some fields with which the table reads, and what it then gives."""

    form: dict[str, str]
    outcome: str


class Preview:
    """The outcome of reading the `source` with these choices, which is an `instance` or `problems`."""

    def __init__(self, source: Upload, chosen: Mapping[str, str], precedence: Upload | None = None) -> None:
        self.source, self.precedence, draft = source, precedence, Draft("table")
        self.chosen = {name: text.strip() for name, text in chosen.items() if text.strip()}
        self.demands = {name.removeprefix(MODEL): text for name, text in self.chosen.items() if name.startswith(MODEL)}
        hints: dict[str, Any] = {name: text for name, text in self.chosen.items() if name in READING}
        hints |= {"model": [f"{name}={text}" for name, text in self.demands.items()]}
        self.instance: Instance | None = None
        self.problems: tuple[Fault, ...] = ()
        try:
            self.instance = read_with(
                source.opened(), Hints(**hints, precedence=precedence and precedence.opened()), draft
            )
        except InputError as error:
            self.problems = error.problems
            if error.source and error.source != source.name:  # so its rows and columns are not the table's
                self.problems = tuple(doubt(f"{error.source}: {fault}", *fault.flags) for fault in error.problems)
        doubts = self.instance.reading.doubts if self.instance and self.instance.reading else ()
        self._faults = (*self.problems[:MOST_LISTED], *doubts)
        self.asked = list(dict.fromkeys(name for fault in self._faults for name in asked_in(fault)))
        self.ways = [Way(way.change, outcome(way)) for way in draft.ways]
        self._names = [grid.sheet for grid in draft.grids if grid.sheet and grid.rows]
        shown = tables_of(draft, _MOST_SHEETS)
        self._tables, self._shown = [table for table, _ in shown], [typed for _, typed in shown]
        self.sheets = [self._sheet(*pair) for pair in shown]
        # The sheet and the row that each problem points at.
        self.places = {
            fault: (at, row.number)
            for at, sheet in enumerate(self.sheets)
            for row in sheet.rows
            for fault in row.faults
        }

    def choices(self, name: str) -> list[tuple[str, str]]:
        """For a field: each value, and its words."""
        kind, table = FIELDS[name].kind, self._shown[0] if self._shown else None
        if kind == SHEET:
            return [("", "as found"), *((sheet, sheet) for sheet in self._names)] if len(self._names) > 1 else []
        if kind != COLUMN or not table:
            return list(FIELDS[name].choices)
        found = [table.label(c) for c in uses_of(self._tables[0]).get(name.removesuffix("_column"), ()) if c >= 0]
        unfound = "choose" if name in self.asked else "none found" if self._tables[0].uses else "as found"
        choices = [("", f"as found: {_in_a_line(', '.join(found))}" if found else unfound)]
        choices += [("none", "none")] * (name != "time_column")
        for column, header in enumerate(table.headers[:200]):
            choices.append((table.name_of(column), f"{column_letter(column)}: {_in_a_line(header)}"))
        offers = (value for fault in self.problems[:1] for flag, value in fault.offers if flag == flag_for(name))
        return choices + [(total, f"{total}: added up") for total in offers if "+" in total]

    def models(self) -> list[str]:
        """What could be a model."""
        columns = possible_models(self._shown[0]) if self._shown else []
        names = [*(columns if len(columns) > 1 else ()), *(self._names if len(self._names) > 1 else ())]
        return list(dict.fromkeys([*names, *(self.instance.models if self.instance else ())]))

    def _sheet(self, table: Table, shown: Table) -> Sheet:
        uses = {column: LABELS[f"{use}_column"] for use, columns in uses_of(table).items() for column in columns}
        in_doubt = {column for fault in self._faults for column in fault.columns}
        columns = [
            Column(column_letter(c), _in_a_line(header), uses.get(c, ""), c in in_doubt)
            for c, header in enumerate(shown.headers[:MOST_COLUMNS])
        ]
        faults: dict[str, list[str]] = {}
        for problem in self.problems[:MOST_LISTED]:
            for place in dict.fromkeys(problem.places):
                faults.setdefault(place, []).append(problem)

        def rows() -> Iterator[Row]:
            for position, (number, cells) in enumerate(shown.body):
                if (own := faults.get(table.grid.place(number), [])) or position < MOST_ROWS:
                    is_skipped = table.task_rows is not None and number not in table.task_rows
                    yield Row(number, [_in_a_line(cell) for cell in cells[:MOST_COLUMNS]], is_skipped, own)

        listed = list(rows())
        return Sheet(table.grid.sheet, columns, listed, len(shown.body) - len(listed))


def _in_a_line(cell: str) -> str:
    return " ".join(cell[:200].split())
