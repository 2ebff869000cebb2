"""What stands beside the tasks, in other sheets and files: arcs, and groups to keep together or apart."""

from __future__ import annotations

from itertools import pairwise

from malbp.basics.errors import InputError
from malbp.basics.faults import choice
from malbp.formats.draft import Draft
from malbp.formats.grids.cells import Grid
from malbp.formats.options import Options, sources_in
from malbp.formats.sources import choose_sheet, grids_beside, saved_by_us
from malbp.formats.table.references import Ids
from malbp.formats.table.table import Table
from malbp.formats.tasks import links, precedence, rules, saved_plan


def named_arcs(options: Options, sheets: list[Grid]) -> list[Grid]:
    """The grids of arcs that the options name."""
    files = [grids_beside(source, "precedence", [], options) for source in sources_in(options, "precedence")]
    if "precedence_sheet" in options and not files:
        files = [sheets]
    return [
        saved_plan.tasks_of(grids)
        if saved_by_us(grids)
        else choose_sheet(grids, "precedence_sheet", options, precedence.has_arcs)
        for grids in files
    ]


def read(draft: Draft, options: Options, arcs: list[Grid], sheets: list[Grid]) -> None:
    """The `arcs` that are named, and the `sheets` that say what they are."""
    ids = Ids([*draft.tasks, *draft.left_out], dashes="list")
    lists = {grid: rules.kind_of(grid) for grid in sheets if not grid.hidden and rules.kind_of(grid)}
    for kind in rules.GROUPS:
        for source in sources_in(options, kind):
            lists[choose_sheet(grids_beside(source, kind, sheets, options), kind, {}, bool)] = kind
    found = [grid for grid in sheets if not grid.hidden and grid not in lists and precedence.has_arcs(grid)]
    if found and not arcs and not draft.findings.precedence:
        arcs = [choose_sheet(found, "precedence_sheet", {}, bool)]
    for grid in arcs:
        kind = rules.kind_of(grid)
        if kind:
            raise InputError(f"{grid} lists tasks to keep {kind}, and no arcs; pass it as ‹{kind}›")
        precedence.read_list(grid, ids, draft)
    for grid, kind in lists.items():
        rules.read_list(kind, grid, ids, draft)
    draft.findings.skipped += [str(grid) for grid in sheets if grid not in [*arcs, *lists]]
    if options.get("order") == "listed":
        draft.findings.precedence.append("the order of the rows")
        for before, after in pairwise(draft.tasks):
            draft.add_arc(draft.places[after], before, after)


def ask_for_the_order(table: Table, sheets: list[Grid]) -> None:
    choices = [table.choices(kind, table.all(f"{kind}?")) for kind in links.KINDS]
    choices += [choice("precedence_sheet", grid.sheet) for grid in sheets[:5] if len(grid.rows[0].filled) < 3]
    arcs = ", or ".join(filter(None, choices)) or "‹predecessor_column› or ‹precedence›"
    table.ask(
        "no column is known to hold the predecessors; pass ‹order listed› to do the tasks as listed, or ‹order free› "
        f"for any order, or name the arcs with {arcs}"
    )
