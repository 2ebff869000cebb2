"""The optional columns for rules: machine, max workers, together and apart. They are found by header alone."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from malbp.basics.errors import InputError, quote
from malbp.basics.spelling import fold
from malbp.formats import vocabulary
from malbp.formats.draft import Draft
from malbp.formats.table.layout import Table
from malbp.formats.table.references import Ids, explain, loosely

KINDS = ("machine", "max_workers", "together", "apart")

Rows = Sequence[tuple[int, list[str]]]


def find_rule_columns(
    table: Table, free: Sequence[int], given: dict[str, int | None], notes: list[str]
) -> dict[str, list[int]]:
    found = {kind: [column for column in free if vocabulary.rule_in(table.headers[column]) == kind] for kind in KINDS}
    found |= {kind: [column] for kind in KINDS if (column := given[kind]) is not None}
    if len(found["max_workers"]) > 1:
        raise InputError(
            f"{table.listing(found['max_workers'])} could each limit the crews; choose with --max-workers-column"
        )
    if len(machines := found["machine"]) > 1:
        found["machine"] = [min(machines, key=lambda column: "typ" not in fold(table.headers[column]))]
        notes.append(f"{table.listing(machines)} could each hold the machines (--machine-column chooses)")
    return {kind: columns for kind, columns in found.items() if columns}


def add_rules(table: Table, columns: dict[str, list[int]], rows: Rows, listed: Sequence[str], draft: Draft) -> None:
    ids, spellings = Ids(listed), dict[str, str]()
    for kind, column in [(name, column) for name, found in columns.items() for column in found]:
        filled = [
            (table.grid.place(number), id, cells[column])
            for id, (number, cells) in zip(listed, rows, strict=True)
            if id and (not vocabulary.means_nothing(cells[column][:40]) or cells[column] in ids)
        ]
        if kind in ("together", "apart"):
            _add_groups(kind, table.label(column), filled, ids, draft)
        for place, id, cell in filled:
            if kind == "machine":
                draft.set_machine(id, spellings.setdefault(loosely(cell), str(cell)))
            elif kind == "max_workers":
                draft.set_max_workers(place, id, cell)
    if manual := next((name for key, name in spellings.items() if key in ("manual", "hand", "by hand")), None):
        draft.notes.append(f"{quote(manual)} counts as a machine type; an empty cell counts as none")


def _add_groups(kind: str, header: str, filled: list[tuple[str, str, str]], ids: Ids, draft: Draft) -> None:
    """A cell either lists other tasks, or has the labels of the groups that its task is in."""
    labels = [
        (place, id, loosely(label)) for place, id, cell in filled for label in re.split("[,;]", cell) if label.strip()
    ]
    labels = [entry for entry in labels if entry[2] != "0"]
    groups: dict[str, list[str]] = {}
    for _, id, label in labels:
        groups.setdefault(label, []).append(id)
    references = [(place, id, part) for place, id, cell in filled for part in ids.listed_in(cell)]
    resolved = Counter(part in ids for _, _, part in references)
    shared = all(len(members) > 1 for members in groups.values())

    words = fold(header).split()
    if {"group", "groups", "gruppe", "groupe", "grupo", "zone", "label"} & set(words):
        as_labels = True
    elif {"with", "from", "as", "mit", "von", "avec", "con"} & set(words):
        as_labels = False
    elif resolved[False] or not shared:
        as_labels = shared
    elif kind == "together" and all(ids.find(label) in members for label, members in groups.items()):
        as_labels = True  # each group is named after one of its tasks, so the two readings agree
    else:
        link = "with" if kind == "together" else "from"
        remedy = f"head it '{kind} {link}' for task ids, or '{kind} group' for labels"
        raise InputError(f"the column {quote(header)} may hold task ids or the labels of groups; {remedy}")

    if as_labels:
        for place, _, label in labels:
            if len(groups[label]) == 1:
                draft.fault(place, f"no other task has the label {quote(label)} under {quote(header)}; correct it")
        for members in groups.values():
            draft.add_group(header, kind, members)
        return
    for place, id, part in references:
        if part not in ids and (cause := explain(part)):
            draft.fault(place, cause)
        elif part != id:
            draft.add_group(place, kind, [id, part])
