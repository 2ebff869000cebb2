"""Which rows are tasks. The others are headings, subtotals, or figures below the table."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from itertools import groupby, pairwise
from math import isclose
from operator import attrgetter

from malbp.basics.errors import MOST_NAMED, quote
from malbp.formats.grids.cells import Row, Rows
from malbp.formats.table.block import form_of
from malbp.formats.table.numbers import roughly
from malbp.formats.table.table import Column, Table
from malbp.formats.tasks.links import KINDS
from malbp.formats.tasks.times import timed_columns
from malbp.formats.words import means_nothing, says, says_only

_ROUNDING = 0.01  # by which a total may be off
_NEAR = 30  # sections that a total may span
_SEARCHED = 1_000  # rows at the end, for the words of totals and figures

_TASK, _ASIDE = "task", "aside"  # Any other verdict on a row is a doubt.
_FIGURE = "is named like a figure of the line"


def keep_the_tasks(table: Table, key: Column, has_models: bool) -> None:
    """`key` has the rows' numbers or codes, if there are such."""
    _join_merged_rows(table, key or table["id"])
    judge = _Judge(table, key, has_models)
    verdicts = defaultdict[str, Rows](list)
    for row, verdict in judge.verdicts().items():
        verdicts[verdict].append(row)
    verdicts.pop(_TASK, None)
    table.skip(verdicts.pop(_ASIDE, []))
    answer = table.options.get("doubtful_rows")
    for doubt, rows in verdicts.items():
        if not answer:
            others = "".join(f"; so does {table.grid.line(row.number)}" for row in rows[1:MOST_NAMED])
            choices = "Pass ‹doubtful_rows skip› to leave out such rows, or ‹doubtful_rows keep› if they are tasks"
            table.fault(rows[0], f"{quote(judge.label(rows[0]))} {doubt}{others}. {choices}")
        if answer != "keep":
            table.skip(rows)
            table.left_out += rows


def _join_merged_rows(table: Table, key: Column) -> None:
    """A task whose cells are merged over several rows has a predecessor in each."""
    timed = {column.index for column in timed_columns(table)}
    for above, row in list(pairwise(table.rows))[::-1]:
        if row.copied & timed and key.index in row.copied:
            for column in table.all(*KINDS):
                above[column] += f";{row[column]}"
            table.rows.remove(row)
        elif row.copied & timed:
            table.fault(row, "its time is merged with that of the row above; give each task its own")


class _Judge:
    def __init__(self, table: Table, key: Column, has_models: bool) -> None:
        self._table = table
        self._key = key
        self._has_models = has_models
        self._labels = [own.index for own in (table["name"], key or table["id"]) if own.index in table.forms]
        self._times: dict[Row, float] = {}
        for column in timed_columns(table):
            for row in table.rows:
                time = roughly(row[column.index])
                if time is not None:
                    self._times[row] = self._times.get(row, 0) + time

    def label(self, row: Row) -> str:
        cells = [*(row[at] for at in self._labels), *row]
        return next((cell for cell in cells if form_of(cell) == "text" and cell[0] != "#"), row.filled[0])

    def _has_key(self, row: Row) -> bool:
        return form_of(row[self._key.index]) in ("number", "code")

    def _is_labelled(self, row: Row) -> bool:
        return all(map(row.__getitem__, self._labels)) and (not self._key or self._has_key(row))

    @cached_property
    def _linked(self) -> set[Row]:
        """These are tasks, whatever they look like."""
        table = self._table
        ids = set[str]()
        for column in table.all(*KINDS):
            for row in table.rows:
                others = table.ids.keys() & table.ids.listed_in(row[column.index][:200])
                ids.update(others and [row[table["id"]], *others])
        return {row for row in table.rows if row[table["id"]] in ids and row[table["id"]]}

    def verdicts(self) -> dict[Row, str]:
        """On each row that is not plainly a task."""
        table, times = self._table, self._times
        odd = {row for row in table.rows if row not in times or not self._is_labelled(row)}
        odd |= {row for row in table.rows[-_SEARCHED:] if says(self.label(row), "total|heading|setting|crew|station")}
        sums = self._sums(odd)
        # The table ends where its ids and names end.
        end = max((row.number for row in table.rows if row not in odd), default=0)
        verdicts: dict[Row, str] = {}
        is_below = False
        for above, row in pairwise([table.header, *table.rows]):
            is_below |= above.number >= end > 0 and (verdicts.get(above) == _ASIDE or row.number > above.number + 1)
            if row in odd and row not in self._linked:
                is_bare = row.number > end and form_of(self.label(row)) == "number"
                verdicts[row] = self._verdict(row, row in sums or is_bare, is_below)
        timed = [row for row in table.rows if row in times and verdicts.get(row, _TASK) == _TASK]
        plain = self._plain_sums(timed, "above")
        verdicts |= self._plain_sums(timed[::-1], "below") | plain
        if not self._key:
            verdicts |= self._figures([row for row in [*plain, *sums] if verdicts.get(row) == _ASIDE], verdicts)
        for header in table.repeated_headers[:_NEAR] if self._key else ():
            below = [row for row in timed if row.number > header.number]
            if below and below[0][self._key] == timed[0][self._key] and below[0] is not timed[0]:
                verdicts |= dict.fromkeys(below, "stands under a second header, where the ids start again")
        for column in (own for own in table.columns if says(own.header, "kind -machine")):
            unattended = (row for row in timed[-_SEARCHED:] if says_only(row[column], "unattended", "time"))
            verdicts |= dict.fromkeys(unattended, f"may need no worker, going by {column}")
        return verdicts

    def _verdict(self, row: Row, is_a_sum: bool, is_below: bool) -> str:
        label = self.label(row)
        has_key = self._has_key(row)
        is_labelled = self._is_labelled(row)
        if says_only(label, "total", "time|task|station|heading") or (is_below and not is_labelled):
            return _ASIDE
        if says_only(label, "setting|crew|station", "time|total") and not (has_key or label[-1].isdigit()):
            return _FIGURE if is_labelled and row in self._times and not is_below else _ASIDE
        if row in self._times:
            if is_a_sum and says(label, "total|heading"):
                return _ASIDE
            if has_key or is_labelled:
                return _TASK
            if is_a_sum or says(label, "total") or not self._times[row]:
                return _ASIDE
            return "has no id or no name, like a subtotal"
        is_blank = all(means_nothing(row[column]) for column in timed_columns(self._table))
        if not (has_key and not is_blank) and (is_below or not is_labelled):
            return _ASIDE
        if not is_blank or self._has_models:
            return _TASK  # whose time is then refused, if it is wrong
        is_a_heading = len(self._table.forms) > 2 or label.isupper() or says(label, "heading|station")
        if is_a_heading and len(row.filled) == 1 and not self._key:
            return _ASIDE
        return "has no time, like a heading. If it is a task, fill in its time"

    def _sums(self, odd: set[Row]) -> Rows:
        """The odd rows whose time is the sum of the run below them, or of one or more runs above."""
        runs = [list(run) for _, run in groupby(self._table.rows, odd.__contains__)]
        totals = [sum(self._times[row] for row in run if row not in odd) for run in runs]
        found = []
        for at, run in enumerate(runs):
            near = [sum(totals[start:at]) for start in (0, *range(max(0, at - _NEAR), at))] + totals[at + 1 : at + 2]
            timed = (row for row in run if row in odd and self._times.get(row))
            found += [row for row in timed if any(isclose(self._times[row], own, rel_tol=_ROUNDING) for own in near)]
        return found

    def _figures(self, totals: Rows, verdicts: dict[Row, str]) -> dict[Row, str]:
        """Without numbers or codes, a figure looks like a task. It stands below the totals, or among other figures."""
        rows = [row for row in self._table.rows if row in self._times]
        known = {row for row in rows if verdicts.get(row) in (_ASIDE, _FIGURE) and says(self.label(row), "-total")}
        totals = [row for row in totals if says(self.label(row), "-setting -crew")]
        gaps = [above for above, row in pairwise(rows) if row.number > above.number + 1]
        last = max(totals or gaps, key=attrgetter("number"), default=None)
        below = [row for row in self._table.rows if last and row.number > last.number and row not in self._linked]
        if below and says_only(self.label(below[0]), "station") and self.label(below[0])[-1].isdigit():
            return {}  # since the next station's tasks follow
        below = [row for row in below if row in self._times]
        is_grand = len(totals) > 2 and self._times[totals[-1]] == max(map(self._times.__getitem__, totals))
        is_whole = any(all(row[at] for at in self._table.forms) for row in below)
        if is_grand or (totals and not is_whole) or 3 * len(known.intersection(below)) > len(below):
            return dict.fromkeys(below, _ASIDE)
        if totals or known.intersection(below):
            return {row: "stands below the tasks, like a figure" for row in below if verdicts.get(row) != _ASIDE}
        return {}

    def _plain_sums(self, rows: Rows, side: str) -> dict[Row, str]:
        """Rows that look like tasks, but have the sum of all since the last such. A single one may be chance."""
        found: Rows = []
        total = section = count = 0.0
        for row in rows if len(rows) > 3 and not self._table.is_ours else ():
            time = self._times[row]
            if time and ((count > 1 and isclose(time, section)) or (len(found) > 1 and isclose(time, total))):
                found.append(row)
                section = count = 0
            else:
                total += time
                section += time
                count += 1
        found = [row for row in found if row not in self._linked]
        numbers = {row.number for row in rows}
        closing = [row for row in found if row.number + 1 not in numbers and side == "above"]
        if closing == found and not self._key and (len(found) > 1 or found == rows[-1:]):
            return dict.fromkeys(found, _ASIDE)
        if closing or len(found) > 1:
            return dict.fromkeys(found, f"has the sum of the rows {side} it, like a subtotal")
        return {}
