"""Tasks to keep apart or together that are listed in a sheet or a file of their own."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import chain, takewhile

from malbp.formats import vocabulary
from malbp.formats.draft import Draft
from malbp.formats.grids.cells import Grid
from malbp.formats.table.references import Ids, loosely
from malbp.formats.vocabulary import Role, role_of

KINDS = ("together", "apart")

_HEADING_ROWS = 5


def kind_of(grid: Grid) -> str | None:
    """The rule that a sheet's name, title or header says it lists. 'Linked tasks' could as well be precedence."""
    texts = [grid.sheet or "", *(cell for _, cells in grid.rows[:_HEADING_ROWS] for cell in cells[:10])]
    if any(role_of(text) in vocabulary.TIMES for text in texts[1:]):
        return None
    rules = (vocabulary.rule_in(text) for text in texts if vocabulary.is_plain(text) and "link" not in text.lower())
    return next((rule for rule in rules if rule in KINDS), None)


def add_groups(kind: str, grid: Grid, ids: Ids, draft: Draft, prefix: str = "") -> None:
    """A row lists a group; or a task, and in one cell those that it is paired with; or a group's label and a task."""

    def has_a_task(cells: list[str]) -> bool:
        return any(
            (parts := list(ids.listed_in(cell))) and all(part in ids for part in parts) for cell in cells if cell
        )

    def is_heading(cells: list[str]) -> bool:
        """A row of mistyped ids is none."""
        return not has_a_task(cells) and any(re.search(r"[^\W\d]{2}", cell) for cell in cells)

    above = len(list(takewhile(is_heading, (cells for _, cells in grid.rows[:_HEADING_ROWS]))))
    if above > 1 and above == len(grid.rows[:_HEADING_ROWS]) and not any(has_a_task(cells) for _, cells in grid.rows):
        above = 1
    headers, rows = grid.rows[above - 1][1] if above else [], grid.rows[above:]
    label = next((at for at, header in enumerate(headers) if vocabulary.is_group(header)), None)
    ordering = (Role.PREDECESSORS, Role.SUCCESSORS)
    unused = {label} | {
        column
        for column, header in enumerate(headers)
        if header
        and vocabulary.rule_in(header) != kind
        and (role_of(header) in ordering or not has_a_task([c[column] for _, c in rows[:300] if column < len(c)]))
    }
    if rows and len(unused - {None}) == sum(map(bool, headers)) > 1:
        unused = set()  # so that each is reported as no task
    by_label: defaultdict[str, list[str]] = defaultdict(list)
    for number, cells in rows:
        place = prefix + grid.place(number)
        lists = [list(ids.listed_in(cell)) for column, cell in enumerate(cells) if cell and column not in unused]
        members = list(chain.from_iterable(lists))
        if label is not None and label < len(cells) and cells[label]:
            by_label[loosely(cells[label])] += members
        elif len(lists) == 2 and len(lists[0]) == 1:
            for other in lists[1]:
                draft.add_group(place, kind, [members[0], other])
        elif len(members) > 1:
            draft.add_group(place, kind, members)
        elif members and not any(vocabulary.rule_in(header) == kind for header in headers[1:]):
            draft.fault(place, f"one task cannot be {kind}; list two or more in each row, as A,B")
    for members in by_label.values():
        draft.add_group(prefix + grid.place(rows[0][0]), kind, members)
    source = f"sheet {grid.sheet!r}" if grid.sheet and not prefix else prefix.removesuffix(", ")
    draft.reading["rules"] = ", ".join(filter(None, (draft.reading.get("rules"), f"{kind} from {source}")))
