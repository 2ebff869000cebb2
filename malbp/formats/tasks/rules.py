"""The rules of the shop floor: in columns of the task table, or in a list of their own."""

from __future__ import annotations

import re
from functools import partial

from malbp.basics import limits
from malbp.basics.errors import quote, suggest
from malbp.basics.quantities import to_count
from malbp.formats.draft import Draft
from malbp.formats.grids.cells import Grid
from malbp.formats.stations import COUNTED, Fixed
from malbp.formats.table.references import Ids, loosely
from malbp.formats.table.table import Column, Table
from malbp.formats.tasks.precedence import under_its_header
from malbp.formats.words import role_of, says, says_only, without_digits

GROUPS = ("together", "apart")
FIELDS = ("machine", "max_workers", *GROUPS, "stations")

_Labelled = list[tuple[str, str, str]]  # each a place, a label and a task


def _rule_in(header: str) -> str:
    """'together' or 'apart', if it says nothing else."""
    role = role_of(header)
    return role if role in GROUPS and says_only(header, role, "group|task|id|number|station") else ""


def match(table: Table) -> None:
    table.pick("max_workers", table.numeric("max_workers"))
    if table.free("stations"):
        table.pick("stations", table.free("stations"))
    ranged = [own for own in table.free("station") if any(re.fullmatch(r"\d-\d+", cell) for cell in own.cells)]
    table.confirm("stations", ranged, "has ranges, as if tasks were fixed to stations")
    for kind in GROUPS:
        unclear = [own for own in table.free(kind) if not _rule_in(own.header) and _lists_tasks(table, own)]
        table.confirm(kind, unclear, f"may list tasks to keep {kind}")
        table.take(kind, [own for own in table.free(kind) if _rule_in(own.header)])
    if "sides" not in table.options:
        _ask_about_the_sides(table)


def _ask_about_the_sides(table: Table) -> None:
    for column in table.columns:
        if says_only(column.header, "side", "station|task") and len(set(column.cells)) > 1:
            table.ask(
                f"{column} puts tasks on different sides, and two-sided lines are not solved; pass ‹sides ignore› if "
                "a worker can reach both. If not, also list the tasks of opposite sides in pairs for ‹apart›"
            )


def _lists_tasks(table: Table, column: Column) -> bool:
    firsts = [id for cell in column.cells for id in table.ids.listed_in(cell)[:1]]
    return 2 * sum(id in table.ids for id in firsts) > len(firsts)


def read_columns(table: Table, draft: Draft) -> None:
    spellings: dict[str, str] = {}  # in a machine's name, letter case does not matter
    for name, what, parse in (
        ("machine", "the machine", lambda cell, _: spellings.setdefault(loosely(cell), str(cell))),
        ("max_workers", "the most workers", partial(to_count, most=limits.MAX_WORKERS)),
    ):
        for row, value in table.read(table[name], what, parse):
            known = draft.tasks[row.id].setdefault(name, value)
            if known != value:
                table.fault(row, f"task {quote(row.id)} has {quote(value)} here, but {quote(known)} before; give one")
    for row, cell in table.read(table["stations"], "the fixed station"):
        draft.fixed.append(Fixed(table.grid.place(row.number), row.id, cell, table["stations"].header == COUNTED))
    for kind in GROUPS:
        for column in table.all(kind):
            _read_groups(table, kind, column, draft)
    draft.findings.rules += [f"{name} from {table[name]}" for name in FIELDS if table[name]]


def _read_groups(table: Table, kind: str, column: Column, draft: Draft) -> None:
    """The cells are labels that the tasks of a group share, or else the ids of other tasks."""
    names_itself = any(row[column] == row.id for row in table.rows)  # as the label of its group
    may_have_ids = says(column.header, "-group -partner") and _lists_tasks(table, column) and not names_itself
    if may_have_ids and min(map(column.cells.count, column.cells)) > 1:
        table.ask(f"{column} may hold labels or the ids of tasks; head it '{kind} group' or '{kind} with'")
    labelled = []
    for row, cell in table.read(column, "the group"):
        place = table.grid.place(row.number)
        if may_have_ids or says(column.header, "partner"):
            for other in table.ids.listed_in(cell):
                draft.add_group(place, kind, [row.id, other])
        else:
            labelled += [(place, label, row.id) for label in re.split("[,;]", cell)]
    _add_labelled(kind, labelled, draft)


def _add_labelled(kind: str, labelled: _Labelled, draft: Draft) -> None:
    """A label with one task is mistyped, unless every task has a label, or its partners may have been left out."""
    groups: dict[str, dict[str, str]] = {}
    for place, label, id in labelled:
        groups.setdefault(loosely(label), {})[id] = place
    may_be_alone = draft.left_out or {id for *_, id in labelled} >= draft.tasks.keys()
    for label, places in groups.items():
        place, *others = places.values()
        draft.add_group(place, kind, list(places))
        hint = "" if others else suggest(label, (own for own in groups if without_digits(own) != without_digits(label)))
        if hint or not (others or may_be_alone):
            draft.findings.fault(place, f"no other task has the label {quote(label)}{hint}; correct it")


def kind_of(grid: Grid) -> str:
    """The rule that a sheet's name, title or header says it lists. 'Linked tasks' could as well be precedence."""
    texts = [text for text in (grid.sheet or "", *grid.top) if says(text, "-linked")]
    return "" if "time" in map(role_of, texts) else max(map(_rule_in, texts))


def read_list(kind: str, grid: Grid, ids: Ids, draft: Draft) -> None:
    """A row lists a group; or a task, and in one cell its partners; or a task beside the label of its group."""
    header, rows = under_its_header(grid, ids)
    labels = [at for at, cell in enumerate(header) if says(cell, "group")]
    remarks = [at for at, cell in enumerate(header) if at and says(cell, "-task -id -number -partner -together -apart")]
    labelled = []
    for row in rows:
        place = grid.place(row.number)
        lists = [ids.listed_in(cell) for at, cell in enumerate(row) if cell and at not in labels + remarks]
        members = [id for own in lists for id in own]
        if labels:
            labelled += [(place, row[at], id) for at in labels for id in members if row[at]]
        elif len(set(members)) == 1 < len(members):
            draft.findings.fault(place, f"task {quote(members[0])} is only paired with itself; name the other task")
        elif len(lists) == 2:
            for other in members[1:]:
                draft.add_group(place, kind, [members[0], other])
        elif members[1:] or says(" ".join(header), "partner"):
            draft.add_group(place, kind, members)
        else:
            draft.findings.fault(place, f"one task cannot be {kind}; list two or more in each row, as A,B")
    _add_labelled(kind, labelled, draft)
    draft.findings.rules.append(f"{kind} from {grid}")
