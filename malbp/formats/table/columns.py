"""Tell which column is which: from the user's word, from the headers, and otherwise from the cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from malbp.basics.errors import InputError, quote
from malbp.basics.spelling import fold
from malbp.formats import vocabulary
from malbp.formats.hints import Hints
from malbp.formats.table import time_column
from malbp.formats.table.evidence import MOST_COLUMNS, MOSTLY, ROW_ORDER, SAMPLE, Evidence
from malbp.formats.table.layout import Table
from malbp.formats.table.links import MARKS
from malbp.formats.table.references import loosely
from malbp.formats.table.rule_columns import KINDS, find_rule_columns
from malbp.formats.vocabulary import Role

_ID_RANK = {Role.ID: 4, Role.TASK: 3, Role.NUMBER: 2, Role.UNKNOWN: 1, Role.NAME: 0}


@dataclass
class Columns:
    id: int = ROW_ORDER
    time: int = 0
    name: int | None = None
    predecessors: list[int] = field(default_factory=list)
    successors: list[int] = field(default_factory=list)
    matrix: list[int] = field(default_factory=list)
    rules: dict[str, list[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def links(self) -> list[int]:
        return [*self.predecessors, *self.successors, *self.matrix]


def find_columns(table: Table, hints: Hints, references: Sequence[str] = ()) -> Columns:
    """`references` are cells from elsewhere that refer to the tasks, and so show which column has the ids."""
    return _Finder(table, hints, references).find()


class _Finder(Evidence):
    def __init__(self, table: Table, hints: Hints, references: Sequence[str]) -> None:
        self.hints, self.references, self.found = hints, references, Columns()
        super().__init__(table, self.found.notes)

    def find(self) -> Columns:
        found, hints = self.found, self.hints
        given = {name: self._given(name) for name in ("id", "name", "time", "predecessor", "successor", *KINDS)}
        self._take_matrix()
        found.rules = find_rule_columns(self.table, self.free, given, found.notes)
        self.take(*(column for columns in found.rules.values() for column in columns))
        self.free = [
            column for column in self.free if any(self.cells(column)) or self.table.roles[column] is not Role.UNKNOWN
        ]
        self.free = self.free[:MOST_COLUMNS]

        headed_time = given["time"] if given["time"] is not None else time_column.headed_time(self, hints)
        self.take(headed_time)
        if given["predecessor"] is None and given["successor"] is None:
            found.predecessors, found.successors = self.headed(Role.PREDECESSORS), self.headed(Role.SUCCESSORS)
        else:
            found.predecessors = [] if given["predecessor"] is None else [given["predecessor"]]
            found.successors = [] if given["successor"] is None else [given["successor"]]
        self.take(*found.links)
        candidates = [given["id"]] if given["id"] is not None else self._id_candidates()
        if not found.links and not self.references and hints.order is None:
            self._links_from_cells(candidates, needs_time=headed_time is None)
        candidates = [column for column in candidates if column not in found.links]
        found.id = given["id"] if given["id"] is not None else self._id(candidates, needs_time=headed_time is None)
        self.take(found.id)
        found.predecessors = self._one_list(found.predecessors, "--predecessor-column")
        found.successors = self._one_list(found.successors, "--successor-column")
        found.time = headed_time if headed_time is not None else time_column.time_from_cells(self, hints)
        self.take(found.time)
        found.name = given["name"] if given["name"] is not None else self._name()
        return found

    def _given(self, name: str) -> int | None:
        if (wanted := getattr(self.hints, f"{name}_column")) is None:
            return None
        flag = f"--{name.replace('_', '-')}-column"
        column = self.table.find(wanted, flag)
        if column not in self.free and name != "name":
            raise InputError(f"{flag} names {quote(self.table.label(column))}, which has another use; name another")
        self.take(column)
        return column

    def _take_matrix(self) -> None:
        """Columns that are headed by the ids of one of the first columns, and hold only marks."""
        headers = self.table.headers
        for id_column in range(min(4, len(headers)) if len(headers) > len(self.rows) > 1 else 0):
            matrix = [c for c in self.free if c != id_column and headers[c] and self.ids(id_column).find(headers[c])]
            marked = sum(all(cell.casefold() in MARKS for cell in self.sample(column)) for column in matrix)
            if len(matrix) >= max(2, len(self.rows) - 1) and marked >= len(matrix) / 2:
                self.found.matrix, self.references = matrix, [headers[column] for column in matrix]
                self.free = sorted(set(self.free).difference(matrix))
                return

    def _id_candidates(self) -> list[int]:
        def distinct(column: int) -> bool:
            return len(set(self.cells(column)) - {""}) >= MOSTLY * len(self.rows)

        named = self.headed(Role.ID, Role.TASK)
        named += [c for c in self.headed(Role.NUMBER) if len(set(self.sample(c))) == len(self.sample(c))]
        candidates = [c for c in self.free if any(self.cells(c)) and (distinct(c) or c in named)]
        return sorted(candidates, key=lambda column: -_ID_RANK.get(self.table.roles[column], -1))

    def _links_from_cells(self, candidates: list[int], *, needs_time: bool) -> None:
        """A column of references has some that are ids, none to its own row, and a row that has none."""
        options: dict[int, tuple[int, list[tuple[int, int]]]] = {}
        for column in self.headed(Role.UNKNOWN, Role.TASK):
            header = self.table.headers[column]
            if not any(vocabulary.means_nothing(cell[:40]) or loosely(cell) == "0" for cell in self.cells(column)):
                continue
            for id_column in [*candidates[:6], ROW_ORDER]:
                if id_column == column or (id_column == ROW_ORDER and any(map(self.counts_rows, candidates[:6]))):
                    continue
                pairs, unknown = self.resolved(id_column, column)
                sound = [(row, other) for row, other in pairs if row != other]
                timed = any(self.may_be_times(c) for c in self.free if c not in (column, id_column))
                fits = sound and len(sound) >= 0.6 * (len(pairs) + unknown) and (timed or not needs_time)
                if (
                    fits
                    and not vocabulary.is_start_of_arc(header)
                    and len(sound) > len(options.get(column, (0, []))[1])
                ):
                    options[column] = id_column, sound
        directions = {column: self.direction(*option) for column, option in options.items()}
        backward = [column for column in options if directions[column] < 0]
        if len(options) == 2 and len(backward) == 1:
            first, second = (set(pairs) for _, pairs in options.values())
            if first == {(other, row) for row, other in second}:  # the same arcs, from both ends
                options = {backward[0]: options[backward[0]]}
        if len(options) > 1:
            raise self.ambiguous(list(options), "the predecessors", "--predecessor-column")
        for column in options:
            label = quote(self.table.label(column))
            if directions[column] > 0:
                raise InputError(
                    f"the column {label} refers to later tasks, so it may hold successors or predecessors; say which "
                    "with --successor-column or --predecessor-column"
                )
            self.found.predecessors = [column]
            self.found.notes.append(
                "told the predecessors from their cells (--successor-column or --order overrides that)"
            )
            self.take(column)

    def _id(self, candidates: list[int], *, needs_time: bool) -> int:
        if needs_time:  # the only column of numbers is the time
            timed = [c for c in self.headed(Role.UNKNOWN, Role.TASK) if self.share_of_times(c) >= MOSTLY]
            counting = [column for column in timed if self.counts_rows(column)]
            timed = [column for column in timed if column not in counting[:1]] or timed
            candidates = [column for column in candidates if [column] != timed]
        lists = [*self.found.predecessors, *self.found.successors]

        def hits(column: int) -> int:
            ids = self.ids(column)
            outside = sum(part in ids for cell in self.references for part in islice(ids.listed_in(cell), 20))
            return outside + sum(len(self.resolved(column, link)[0]) for link in lists)

        scores = {column: hits(column) for column in candidates[:12]}
        # By chance, a column of other numbers may hold a few of the references.
        credible = {c: n for c, n in scores.items() if self.table.roles[c] in _ID_RANK and n}
        literal = [
            column
            for column in credible
            if self.table.roles[column] is Role.ID and credible[column] >= max(credible.values()) / 2
        ]
        best = literal[:1] or [column for column in credible if credible[column] == max(credible.values())]
        if best and (self.table.roles[best[0]] is not Role.UNKNOWN or 2 * credible[best[0]] > hits(ROW_ORDER)):
            same = list(map(loosely, self.cells(best[0])))
            if rivals := [column for column in best[1:] if list(map(loosely, self.cells(column))) != same]:
                readings = {tuple(tuple(self.resolved(c, link)[0]) for link in lists) for c in (best[0], *rivals)}
                if len(readings) > 1 or not lists:
                    raise self.ambiguous([best[0], *rivals], "the ids", "--id-column")
            return best[0]
        if hits(ROW_ORDER) and not self.headed(Role.ID) and not any(map(self._has_numbered_ids, candidates)):
            return ROW_ORDER
        return self._id_without_references(candidates)

    def _has_numbered_ids(self, column: int) -> bool:
        return self.table.roles[column] in (Role.TASK, Role.NUMBER) and self.share_of_times(column) >= MOSTLY

    def _id_without_references(self, candidates: list[int]) -> int:
        """Short codes make better ids than descriptions, and a description may well occur twice."""
        usable = [column for column in candidates if self.table.roles[column] in _ID_RANK]
        if literal := [column for column in usable if self.table.roles[column] is Role.ID]:
            return next((c for c in literal if len(set(self.cells(c))) == len(self.rows)), literal[0])
        referred = any(any(self.cells(column)) for column in self.found.links)
        usable = [
            c
            for c in usable
            if referred or len(set(self.cells(c)) - {""}) == sum(map(bool, self.cells(c))) or self._has_numbered_ids(c)
        ]
        usable = [
            c
            for c in usable
            if self.table.roles[c] is not Role.UNKNOWN
            or self.share_of_times(c) < MOSTLY
            or self.counts_rows(c)
            or c == 0
        ]
        return min(
            usable, key=lambda c: (any(" " in cell for cell in self.sample(c)), usable.index(c)), default=ROW_ORDER
        )

    def _one_list(self, columns: list[int], flag: str) -> list[int]:
        """'Pred 1' and 'Pred 2' add up to one list. Other columns must agree, or the user must choose."""
        columns = [column for column in columns if any(self.cells(column))] or columns[:1]
        if len(columns) < 2:
            return columns
        names = [fold(self.table.headers[column]) for column in columns]
        if len(set(names)) == len(names) and len({re.sub(r"[\d ]", "", name) for name in names}) == 1:
            return columns
        pairs = {column: set(self.resolved(self.found.id, column)[0]) for column in columns}
        columns = [column for column in columns if pairs[column]] or columns[:1]
        if any(pairs[column] != pairs[columns[0]] for column in columns):
            raise self.ambiguous(columns, "the precedence", flag)
        return columns[:1]

    def _name(self) -> int | None:
        for role in (Role.NAME, Role.TASK, Role.UNKNOWN):
            for column in self.headed(role):
                sample = self.sample(column)
                wordy = self.share_of_times(column) < 0.5 and len(set(sample)) >= MOSTLY * min(
                    len(self.rows), SAMPLE / 2
                )
                familiar = (
                    self.table.roles[self.found.time] is not Role.UNKNOWN
                    and self.table.roles[self.found.id] is not Role.UNKNOWN
                )
                if (
                    role is Role.NAME
                    or (role is Role.TASK and self.share_of_times(column) < 0.5)
                    or (wordy and not (role is Role.UNKNOWN and familiar and not any(" " in cell for cell in sample)))
                ):
                    return column
        return None
