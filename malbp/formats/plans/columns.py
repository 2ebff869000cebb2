"""Match a plan's columns to its fields: the stations, their tasks, their crews and the legs of a U."""

from __future__ import annotations

import re
from dataclasses import replace

from malbp.formats.findings import Findings
from malbp.formats.grids.cells import Grid, Row
from malbp.formats.options import Options
from malbp.formats.plans import shares
from malbp.formats.plans.saved import take_our_columns
from malbp.formats.stations import key_of
from malbp.formats.table.references import Ids
from malbp.formats.table.shapes import find_table
from malbp.formats.table.table import Column, Table, rank_of
from malbp.formats.words import says, says_only, without_digits

_WITH_A_COLON = re.compile(r"([^:]{1,60}?) ?: ?(.+)", re.DOTALL)


def matched(grid: Grid, tasks: Ids, people: Ids, findings: Findings, options: Options) -> Table:
    lines = {row.number: _WITH_A_COLON.fullmatch(" ".join(row.filled)) for row in grid.rows}
    rows = [Row(number, line.groups()) for number, line in lines.items() if line and says(line[1], "station")]
    if 2 * len(rows) > len(lines):  # as in 'Station 1: A B'
        grid = replace(grid, rows=[Row(0, ["station", "tasks"]), *rows], separator=None)
    table = find_table(grid, findings, options)
    findings.tables.append(table)
    table.ids = tasks
    take_our_columns(table)
    table.obey("station", "crew", "task")
    table.take("exit", table.saying("exit_tasks")[:1])
    # Not 'front' and 'back': a chair has those legs too.
    table.take("leg", [own for own in table.saying("leg") if says(own.cells[0], "way_in|way_out")][:1])

    # A number and a name for each station are no rivals. The numbers also give the order.
    found = table.free("station") or [own for own in table.free("") if says_only(own.cells[0], "station")]
    found.sort(key=lambda own: not own.cells[0][-1].isdigit())
    table.pick("station", found[:1] + [own for own in found[1:] if not _go_together(table, found[0], own)])
    _match_people(table, people)
    _match_tasks(table)
    if not shares.match(table, people):
        _match_crews(table)
    return table


def _go_together(table: Table, first: Column, second: Column) -> bool:
    """Whether each value of one goes with just one of the other. Two numbers for a station must be the same."""
    pairs = {(key_of(row[first]), key_of(row[second])) for row in table.typical if row[first] and row[second]}
    if second.role == "station" and second.form == first.form != "text":
        return all(re.sub(r"\D", "", a) == re.sub(r"\D", "", b) for a, b in pairs)
    return len(pairs) == len(dict(pairs)) == len(set(dict(pairs).values()))


def _match_people(table: Table, people: Ids) -> None:
    """The names tell. Numbers are counts, even if people are so called, unless another column has the counts."""
    found = []
    for column in table.free("crew", "worker", "name", ""):
        names = [name for cell in column.cells for name in people.listed_in(cell)]
        is_meant = column.header == "people" or 2 * sum(name in people for name in names) > len(names)
        if is_meant and (not column.numbers or says(column.header, "id|number") or column in table.numeric("crew")[1:]):
            found.append(column)
    table.take("people", found[:1])


def _match_tasks(table: Table) -> None:
    """The column that names the most tasks. One that only counts the rows gives way to any other."""
    columns = table.saying("entry_tasks") or sorted(table.free("id", "task", "number", "name", "")[:30], key=rank_of)
    lists = {own: [table.ids.keys() & table.ids.listed_in(row[own]) for row in table.typical[:200]] for own in columns}
    known = {own: len(set().union(*lists[own])) for own in columns}
    found = [own for own in columns if known[own] >= 0.7 * max(known.values()) and (own.role or known[own] > 1)]
    found = [own for own in found if own.role and not (own.role == "number" and own.rises)] or found
    for first in found[:1]:
        # A station's tasks may be spread over several columns, which are numbered or have no header.
        spread = [
            own for own in columns if known[own] and without_digits(own.header) in ("", without_digits(first.header))
        ]
        if spread[1:]:
            table.take("task", sorted(spread, key=int))
        rivals = [
            own for own in found if any(a and b and a != b for a, b in zip(lists[first], lists[own], strict=True))
        ]
        table.pick("task", [first, *rivals])


def _match_crews(table: Table) -> None:
    """A column may count a station's workers, or say who they are."""
    counts = [own for own in table.numeric("crew") if not any(number % 1 for number in own.numbers)]
    if counts or table["people"]:
        table.pick("crew", counts)
    unclear = [
        own
        for own in table.free("worker")
        if (own.numbers and says(own.header, "-id -number"))
        or re.search("[,;/&+]", "".join(own.cells))
        or not _go_together(table, table["station"], own)
    ]
    table.confirm("crew", table.numeric("crew") + unclear, "may say how many work at a station, or who does")
