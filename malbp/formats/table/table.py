"""A table: the rows of a block, and which of its columns holds which field."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import islice, pairwise, starmap
from operator import attrgetter, itemgetter
from statistics import mode
from typing import Any

from malbp.basics import limits
from malbp.basics.errors import InputError, quote, suggest
from malbp.basics.faults import Fault, choice
from malbp.basics.spelling import fold
from malbp.formats.findings import Findings
from malbp.formats.grids.cells import Grid, Row, Rows, check_cell, check_extent, column_letter
from malbp.formats.options import Options
from malbp.formats.table import block
from malbp.formats.table.numbers import roughly
from malbp.formats.table.references import Ids
from malbp.formats.words import means_nothing, role_of, says

ID_RANKS = {"id": 0, "task": 1, "number": 2, "name": 3, "": 4}  # of the roles, the likeliest to hold the ids first
_SAMPLE = 200  # cells of a column, from which it is judged


class Column:
    """It is an index into a row: `row[column]`."""

    use = ""  # the field that it holds

    def __init__(self, index: int, header: str) -> None:
        self.index = index
        self.header = header
        self.letter = column_letter(index)
        self.role = role_of(header)
        self.judge_by([])

    def __index__(self) -> int:
        return self.index

    def __bool__(self) -> bool:
        return self.index >= 0

    def __str__(self) -> str:
        return quote(self.header) if self.header else f"column {self.letter}"

    def judge_by(self, rows: Rows) -> None:
        """Take a sample of its `cells`, with their usual `form`, and their `numbers` if most are such."""
        self.cells: list[str] = list(islice(filter(None, map(itemgetter(self.index), rows)), _SAMPLE))
        self.form = mode(map(block.form_of, self.cells or [""]))
        said = [roughly(cell) for cell in self.cells if not means_nothing(cell)]
        self.numbers = [number for number in said if number is not None]
        if len(self.numbers) <= 0.6 * len(said):
            self.numbers = []

    @property
    def variety(self) -> float:
        """The share of its cells that differ."""
        return len(set(self.cells)) / (len(self.cells) or 1)

    @property
    def rises(self) -> bool:
        """As serial numbers and running totals do."""
        return {low < high for low, high in pairwise(self.numbers)} == {True}


Columns = list[Column]
NONE = Column(-1, "")  # Each row ends in an empty cell, so this reads as empty.


def rank_of(column: Column) -> int:
    return ID_RANKS.get(column.role, len(ID_RANKS))


class Table:
    """`uses` is its layout: the columns of each field. A field that is settled to have none has an empty list."""

    def __init__(self, grid: Grid, findings: Findings, options: Options, header: Row, rows: Rows) -> None:
        self.grid = grid
        self.findings = findings
        self.options = options
        self.header = header
        self.rows = rows
        self.uses: dict[str, Columns] = {}
        self.ids = Ids(())
        self.skipped: Rows = []
        self.left_out: Rows = []  # tasks that are not wanted
        width = max(map(len, [header, *rows]))
        if width > limits.MAX_COLUMNS:
            raise InputError(f"there are more than the limit of {limits.MAX_COLUMNS:,} columns; keep only the table")
        check_extent(width * len(rows))
        for row in [header, *rows]:
            row += [""] * (width + 1 - len(row))
        self.is_ours = header[:2] == ["id", "name"] and "predecessors" in header  # as malbp saves a task table
        self.repeated_headers = block.repeated_headers(header, rows)
        self.skip(self.repeated_headers)
        self.forms = block.usual_forms(self.rows)
        self.skip(block.other_table(self.rows, self.forms))
        self.columns = list(starmap(Column, enumerate(header[:-1])))
        self.judge_by([row for row in self.rows if block.is_typical(row, self.forms)])

    def judge_by(self, rows: Rows) -> None:
        """Until the rows of tasks are known, the columns are judged by those that look `typical`."""
        self.typical = rows
        for column in self.columns:
            column.judge_by(rows)

    def skip(self, rows: Rows) -> None:
        self.skipped += rows
        gone = set(rows)
        self.rows = [row for row in self.rows if row not in gone]

    def __getitem__(self, use: str) -> Column:
        return [*self.all(use), NONE][0]

    def all(self, *uses: str) -> Columns:
        return [column for use in uses for column in self.uses.get(use, ())]

    def label(self, use: str) -> str | None:
        return " + ".join(own.header or str(own) for own in self.all(use)) or None

    def free(self, *roles: str) -> Columns:
        """The columns that have cells but no use yet; of these roles, if any are named."""
        return [own for own in self.columns if (not roles or own.role in roles) and not own.use and own.cells]

    def numeric(self, *roles: str) -> Columns:
        return [own for own in self.free(*roles) if own.numbers]

    def saying(self, lists: str) -> Columns:
        return [own for own in self.free() if says(own.header, lists)]

    def take(self, use: str, columns: Columns) -> None:
        """Unless the field is settled already."""
        for column in self.uses.setdefault(use, list(filter(None, columns))):
            column.use = column.use or use

    def pick(self, use: str, candidates: Columns) -> None:
        """The only candidate. Several with different cells are a doubt."""
        if len({tuple(column.cells) for column in candidates}) > 1 and use not in self.uses:
            self.ask(f"several columns could be meant; pass {self.choices(use, candidates)}")
        self.take(use, candidates[:1])

    def confirm(self, use: str, candidates: Columns, doubt: str) -> None:
        """For columns that may hold a field, or not."""
        if candidates and use not in self.uses:
            self.ask(f"{candidates[0]} {doubt}; pass {self.choices(use, candidates)}, or else ‹{use}_column none›")

    def obey(self, *uses: str) -> None:
        """Give these fields the columns that the options name."""
        for use in uses:
            option = f"{use}_column"
            if option in self.options:
                self.take(use, self.named(self.options[option], option))

    def matching(self, wanted: object) -> Columns:
        """By header, or else by letter or by number."""
        text = str(wanted)
        return (
            [own for own in self.columns if own.header == text]
            or [own for own in self.columns if text in (own.letter, str(own.index + 1))]
            or [own for own in self.columns if fold(text) in (fold(own.header) or None, own.letter.lower())]
        )

    def named(self, wanted: object, option: str) -> Columns:
        """From 'qty', 'D', 'none', 'C+D' or 'C:G'."""
        found = self.matching(wanted)
        if len(found) == 1 or wanted == "none":
            return found
        ends = [self.matching(part) for part in re.split("[+,:]", str(wanted))]
        if found or not all(ends):
            hint = suggest(str(wanted), self.header.filled)
            listing = ", ".join(f"{own.letter} {own}" for own in self.columns[:30])
            raise InputError(f"‹{option}› names no column, or several: {quote(wanted)}{hint}; there are {listing}")
        if ":" in str(wanted):
            return self.columns[ends[0][0] : ends[-1][0].index + 1]
        return list({own[0]: None for own in ends})

    def name_of(self, column: Column, first: str) -> str:
        """A value for an option that names just this column: `first`, if that does."""
        names = (first, column.letter, column.header)
        return next((name for name in names if self.matching(name) == [column]), str(column.index + 1))

    def choices(self, use: str, columns: Columns) -> str:
        return ", or ".join(
            f"{choice(f'{use}_column', self.name_of(own, own.letter))} for {own}" for own in columns[:12]
        )

    def ask(self, doubt: str) -> None:
        self.findings.faults.append(Fault(doubt))

    def fault(self, row: Row, problem: str) -> None:
        self.findings.fault(self.grid.place(row.number), problem)

    def read(self, column: Column, what: str, parse: Callable[[str, str], Any] | None = None) -> Iterator[Any]:
        """Each row that says something in this column, with its value. `parse` gets a cell and what to call it."""
        known: dict[str, Any] = {}  # a long column repeats its cells
        for row in self.rows if column else ():
            cell = row[column.index]
            try:
                if cell not in known and not means_nothing(cell):
                    subject = f"{what} of task {quote(row.id)}"
                    check_cell(cell, subject)
                    known[cell] = parse(cell, subject) if parse else str(cell)
            except InputError as error:
                self.fault(row, error.problems[0])
            if cell in known:
                yield row, known[cell]

    def report(self, of: str = "") -> None:
        """List what is not used, and note whether a column is used that its header did not announce."""
        if any(own.use and not own.role for own in self.columns):
            self.findings.facts["is_guessed"] = True
        self.findings.skipped += [f"{own}{of}" for own in self.columns if not own.use and (own.header or own.cells)]
        for row in sorted(self.skipped, key=attrgetter("number")):
            self.findings.skipped.append(f"{self.grid.line(row.number)} ({quote(row.filled[0][:40])}){of}")
