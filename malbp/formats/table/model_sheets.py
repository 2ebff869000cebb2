"""A workbook with a sheet for each model. Tasks are matched by their ids, and the precedence is joined."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from malbp.basics import graph
from malbp.basics.errors import MOST_NAMED, InputError, quote
from malbp.formats.grids.cells import Grid
from malbp.formats.hints import Hints
from malbp.formats.table.references import loosely
from malbp.formats.table.sheets import pick_sheet

Arcs = Mapping[str, Sequence[tuple[str, str]]]  # for each model


def model_sheets(grids: Sequence[Grid], hints: Hints) -> dict[str, Grid]:
    """Empty unless --model names sheets."""
    names = {loosely(grid.sheet) for grid in grids if grid.sheet}
    among = [loosely(name) in names for name in hints.model or ()]
    if hints.sheet is not None or not any(among) or (len(names) == 1 and len(among) > 1):
        return {}
    sheets = {name: pick_sheet(grids, name) for name in hints.model or ()}
    if len(set(map(id, sheets.values()))) < len(sheets):
        raise InputError("two models have the same sheet; give each its own")
    return sheets


def refuse_joint_loop(arcs: Arcs) -> None:
    """A loop within one sheet is left to the usual message."""
    if any(map(_loop_in, arcs.values())):
        return
    model_of = {arc: model for model, own in reversed(list(arcs.items())) for arc in own}
    if loop := _loop_in(list(model_of)):
        steps = [f"{quote(a)} comes before {quote(b)} in {quote(model_of[a, b])}" for a, b in loop[: 2 * MOST_NAMED]]
        raise InputError(
            f"no model has a loop in its precedence, but together they do: {', '.join(steps)}"
            f"{', and so on' * (len(loop) > len(steps))}. A task is at one station for all models, so their orders "
            "must agree; remove one of these arcs, or give one of the tasks another id in one sheet, which makes it two"
        )


def _loop_in(arcs: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    ids = list(dict.fromkeys(id for arc in arcs for id in arc))
    number, predecessors = {id: at for at, id in enumerate(ids)}, [list[int]() for _ in ids]
    for before, after in arcs:
        predecessors[number[after]].append(number[before])
    if len(order := graph.topological_order(predecessors)) == len(ids):
        return []
    loop = [ids[at] for at in graph.find_loop(predecessors, order)]
    return list(zip(loop, [*loop[1:], loop[0]], strict=True))
