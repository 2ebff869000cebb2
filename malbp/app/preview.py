"""The task table as it was read: its columns with their uses, and each fault at its row."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

from malbp.app.fields import COLUMN, FIELDS, MODEL, READING, SHEET, asked_in
from malbp.basics.errors import MOST_LISTED, InputError
from malbp.basics.faults import Fault
from malbp.formats.findings import Findings
from malbp.formats.grids.cells import Row
from malbp.formats.read import read_with
from malbp.formats.table.table import Table
from malbp.schema.instance import Instance

_BY_PLACE = re.compile(r"([A-Z]{1,2}|\d+)([+:,]([A-Z]{1,2}|\d+))*")


class Upload(NamedTuple):
    """The library gets only these bytes, and never a path."""

    name: str
    data: bytes

    def opened(self) -> io.BytesIO:
        file = io.BytesIO(self.data)
        file.name = self.name
        return file


class Preview:
    """The outcome of reading the `source` with these choices, which is an `instance` or `problems`."""

    MOST_ROWS, MOST_COLUMNS = 300, 60  # that are shown; a row with a fault always is

    def __init__(self, source: Upload, chosen: Mapping[str, str], precedence: Upload | None = None) -> None:
        self.source = source
        self.precedence = precedence
        self.chosen = {name: text.strip() for name, text in chosen.items() if text.strip()}
        self.demands = {name.removeprefix(MODEL): text for name, text in self.chosen.items() if name.startswith(MODEL)}
        self.instance: Instance | None = None
        self.problems: tuple[Fault, ...] = ()
        options = {name: text for name, text in self.chosen.items() if name in READING}
        stock_sheet = options.pop("stock_sheet", None)
        files: dict[str, Any] = {"model": self.demands or None, "precedence": precedence and precedence.opened()}
        self._findings = Findings()
        try:
            self.instance = read_with(source.opened(), options | files, self._findings)
            if stock_sheet in self._findings.sheets:  # or else it would be taken for a path
                self.instance, self._findings = None, Findings()
                files |= {"stock": stock_sheet, "precedence": precedence and precedence.opened()}
                self.instance = read_with(source.opened(), options | files, self._findings)
        except InputError as error:
            self.problems = error.problems[:MOST_LISTED]
        self.as_read: Instance | None = None  # of the scenarios that have taken it
        self.tables: list[Table] = self._findings.tables
        self.headers = [column.header for table in self.tables[:1] for column in table.columns]
        self.asked = list(dict.fromkeys(name for fault in self.problems for name in asked_in(fault)))
        self.in_doubt = []
        self.offered = {}  # each field with a value that would settle a doubt, as a project keeps it
        for name, value in (pair for fault in self.problems for pair in fault.choices if pair[0] in READING):
            for table in self.tables[-1:] if FIELDS[name].kind == COLUMN else ():
                columns = table.matching(value) or [own for part in value.split("+") for own in table.matching(part)]
                self.in_doubt += columns
                names = [table.name_of(own, own.header) for own in columns]
                if len(names) == 1 or (names and not re.search("[+,:]", "".join(names))):
                    value = "+".join(names)
            self.offered[name, value] = True

    @classmethod
    def again(cls, source: Upload, chosen: Mapping[str, str], earlier: Preview | None) -> Preview:
        """For a file that may have changed. A column that was chosen by its letter counts only if none has moved."""
        preview = cls(source, chosen)
        if "order" in preview.asked and chosen.get("precedence"):
            preview = cls(source, {**chosen, "order": "free"})
        by_header = {
            name: text
            for name, text in preview.chosen.items()
            if not (name.endswith("_column") and _BY_PLACE.fullmatch(text) and text not in preview.headers)
        }
        is_the_same = earlier and earlier.headers == preview.headers
        return preview if is_the_same or by_header == preview.chosen else cls(source, by_header)

    def choices(self, name: str) -> Mapping[str, str]:
        """For a field: the words for each value. A column goes by its header, which outlasts a move."""
        sheets = self._findings.sheets
        if FIELDS[name].kind == SHEET and sheets[1:]:
            return {"": "as found" if name == "sheet" else "none"} | {sheet: sheet for sheet in sheets}
        if FIELDS[name].kind != COLUMN or not self.tables:
            return FIELDS[name].choices
        table = self.tables[0]
        found = "choose" if name in self.asked else f"as found: {table.label(name.removesuffix('_column')) or 'none'}"
        columns = {table.name_of(own, own.header): f"{own.letter}: {own.header}" for own in table.columns[:200]}
        return {"": found, "none": "none"} | columns

    def models(self) -> list[str]:
        """What could be a model."""
        if self.instance and self.instance.models and not self.demands:
            return list(self.instance.models)
        columns = [own for table in self.tables[:1] for own in table.columns[:200] if own.numbers]
        names = [own.header for own in columns if own.use in ("", "time")]
        return [name for some in (names, self._findings.sheets) if some[1:] for name in some]

    def rows_of(self, table: Table) -> Iterator[tuple[Row, str, bool, list[Fault]]]:
        """Each with its place, whether it is skipped, and its faults."""
        tasks = set(table.rows)
        for at, row in enumerate(sorted({*tasks, *table.skipped, *table.left_out}, key=attrgetter("number"))):
            place = table.grid.place(row.number)
            faults = [fault for fault in self.problems if place in fault.places]
            if faults or at < self.MOST_ROWS:
                yield row, place, row not in tasks, faults
