"""Find who and what in a skill matrix. Every shape comes down to entries: a person's row, some work, and a cell."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from malbp.basics.errors import InputError, quote, suggest
from malbp.formats.findings import Findings
from malbp.formats.grids.cells import Grid, Row
from malbp.formats.options import Options
from malbp.formats.skills.people import heads_people, name_the_rows
from malbp.formats.skills.values import is_no, is_value
from malbp.formats.skills.work import Work, value_in
from malbp.formats.table.shapes import plain_table
from malbp.formats.table.table import NONE, Column, Table
from malbp.formats.words import says, says_only, without_digits

_TOP = 30  # rows and columns, among which the work is named
_NO_WORK = "about|figure|total|level|efficiency|staff_number|skill|worker|crew|personal_name|part_of_a_name"

Entries = list[tuple[Row, Column, str, str]]  # the work is as it is written


def naming(cells: list[str], work: Work) -> float:
    """How much work they name. A bare number or letter may as well be a level."""
    found = {work.find(cell): cell for cell in cells[:1000] if work.find(cell)}
    return len(found) - 0.4 * sum(map(is_value, found.values()))


def find_entries(grid: Grid, work: Work, findings: Findings, options: Options) -> tuple[Table, Entries]:
    """The work is named across a row, or down a column. Then the people are in another column, or across."""
    grid = _without_legend(grid, work)
    top = plain_table(replace(grid, rows=grid.rows[:100]), Findings())
    scores = _work_columns(top, work)
    across = max(grid.rows[:_TOP], key=lambda row: naming(row, work))
    corner = top.columns[0]  # whose header may be that of the people beside it
    if not (scores or corner.numbers) and naming(corner.cells, work) > 1 >= naming(across, work):
        scores[corner] = naming(corner.cells, work)
    down = max(scores, key=scores.__getitem__, default=NONE)
    lead = naming(across, work) - scores.get(down, 0)
    has_people = any(heads_people(own.header) and own not in scores for own in top.columns)
    if down.numbers and not lead and not has_people:
        raise InputError("both the rows and the columns could be the tasks; head the first column 'person' or 'task'")
    is_headed_as_a_list = has_people and says(down.header, "skill|task|machine")
    if naming(across, work) and lead + has_people / 10 > 0 and not is_headed_as_a_list:
        return _matrix(grid, across, work, findings, options)
    has_lists = any(len(list(filter(work.find, work.listed_in(cell)))) > 1 for cell in down.cells)
    if has_people or has_lists or down.variety < 0.7 or not any(top.header):
        return _lists(plain_table(grid, findings), work, down)
    turned = grid.turned()
    turned.rows.sort(key=lambda row: row.number != down.index + 1)
    return _matrix(turned, turned.rows[0], work, findings, options)


def _without_legend(grid: Grid, work: Work) -> Grid:
    """It stands after a gap. It says that it is one, or else explains a sign that was used above."""
    for at, (above, row) in enumerate(pairwise(grid.rows[1:]), 2):
        if row.number > above.number + 1 and at > 2:
            sign, *words = row.filled
            explains = len(words) == 1 and not work.find(words[0]) and any(sign in own[2:] for own in grid.rows[:at])
            if (explains and is_value(sign)) or says_only(sign.partition(":")[0], "legend", "skill"):
                return replace(grid, rows=grid.rows[:at])
    return grid


def _work_columns(table: Table, work: Work) -> dict[Column, float]:
    """Each with how much work it names."""
    scores = {}
    for column in table.saying("-to_learn -cannot -predecessor -successor -how_many")[:_TOP]:
        is_about_others = says(column.header, "about|figure|level|efficiency|time|worker -machine -skill")
        if work.find(column.header) or (is_about_others and not says_only(column.header, "task")):
            continue
        score = naming([part for row in table.rows for part in work.listed_in(row[column])], work)
        if score:
            scores[column] = score + (column.role in ("task", "id"))
    return scores


def _matrix(grid: Grid, header: Row, work: Work, findings: Findings, options: Options) -> tuple[Table, Entries]:
    at = grid.rows.index(header)
    named = [index for index, cell in enumerate(header) if work.find(cell)]
    # A header of several rows has its other words in any of them.
    others = [
        row
        for row in grid.rows[at + 1 :]
        if 2 * sum(not is_value(cell) and bool(work.find(cell)) for cell in row[named[0] :][:9]) > min(len(named), 9)
    ]
    for row in grid.rows[:at][-1:] + others[:1]:
        header[:] = [own or other for own, other in zip(header, row + [""] * len(header), strict=False)]
    table = Table(grid, findings, options, header, [row for row in grid.rows[at + 1 :] if row not in others])
    for row in others:
        if row[named[0]] != header[named[0]] and row[named[0]] in header:
            table.fault(row, "other headers start here; keep the columns in one order")
    table.skipped += grid.rows[:at] + others
    table.judge_by(table.rows)
    table.take("work", [table.columns[index] for index in named])
    name_the_rows(table, len(work.instance.tasks), is_a_list=False)
    table.take("efficiency", [own for own in table.saying("efficiency -figure") if own.form == "number"][:1])
    # Other headers among the work, or near to some, are work too. They will be refused.
    table.uses["work"] += [
        own
        for own in table.free()
        if own.header and not says(own.header, _NO_WORK) and (own.index > named[0] or suggest(own.header, work.tasks))
        if any(is_value(row[own]) and not is_no(row[own]) for row in table.rows)
    ]
    entries = []
    for row in table.rows:
        for column in table.all("work"):
            cell = row[column.index]
            unit = cell[-1:].isdigit() and (value_in(column.header) or value_in(row[table["person"]]))
            entries.append((row, column, column.header, f"{cell} {unit}" if unit and not unit[-1].isdigit() else cell))
    return table, entries


def _lists(table: Table, work: Work, down: Column) -> tuple[Table, Entries]:
    """A row has people, their work in one or more columns, and perhaps what they are at it."""
    table.judge_by(table.rows)
    stem = without_digits(down.header)
    table.take(
        "work", [own for own in table.free() if own.index == down.index or "#" in stem == without_digits(own.header)]
    )
    table.take("cannot", table.saying("cannot"))
    values = [
        own
        for lists in ("efficiency", "time|unit", "level", "skill -crew -to_learn")
        for own in table.saying(f"{lists} -figure")
    ]
    values = values or [own for own in table.free("")[1:] if not own.header]
    table.take("value", values[: len(table.all("work")) or 1])
    for above, row in pairwise(table.rows):  # work that is the same as above may be left out
        if down.index == 0 and row[table["value"]]:
            row[0] = row[0] or above[0]
    name_the_rows(table, len(work.instance.tasks), is_a_list=True)
    if (
        not table.all("value")[1:]
        and says(table["value"].header, "efficiency")
        and len({row.id for row in table.rows}) == len(table.rows)
    ):
        table.uses["efficiency"] = table.uses.pop("value")
    if not table.all("work", "efficiency"):
        example = work.instance.tasks[0]
        raise InputError(f"no row or column names the work of the line, such as {quote(example.name or example.id)}")
    entries = []
    for row in table.rows:
        for column, value in zip(table.all("work"), table.all("value") * 30 or [NONE] * 30, strict=False):
            cell = row[value] if value else "yes"
            entries += [(row, value or column, part, value_in(part) or cell) for part in work.listed_in(row[column])]
        entries += [(row, own, part, "no") for own in table.all("cannot") for part in work.listed_in(row[own])]
    return table, entries
