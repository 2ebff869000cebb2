"""The precedence graph, laid out in columns: a task stands to the right of all its predecessors."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from malbp.app.store import key_of
from malbp.reports import words
from malbp.schema.instance import Instance, network_of, tasks_by_id

MOST_ARCS = 5_000
HEIGHT = 20  # of a task's box, in pixels
_ROW, _GAP, _MARGIN = 28, 34, 14
_LETTER, _MOST_LETTERS, _FEW_LETTERS, _FEW_COLUMNS = 6.2, 18, 8, 7


class Node(NamedTuple):
    key: str
    text: str
    label: str
    x: int
    y: int
    in_loop: bool


class Arc(NamedTuple):
    key: str
    path: str
    label: str
    in_loop: bool


class Graph(NamedTuple):
    nodes: tuple[Node, ...]
    arcs: tuple[Arc, ...]
    box: int  # the width of each
    width: int
    height: int


def lay_out(instance: Instance, loop: Sequence[str] = ()) -> Graph:
    """The `loop` has been refused, so one of its arcs is not among the instance's."""
    tasks, places = tasks_by_id(instance), _places(instance)
    columns = 1 + max(column for column, _ in places.values())
    if columns <= _FEW_COLUMNS:
        texts = {id: words.label(task)[:_MOST_LETTERS] for id, task in tasks.items()}
    else:
        texts = {id: id[:_FEW_LETTERS] for id in tasks}
    box = int(10 + _LETTER * max(map(len, texts.values())))
    at = {id: (_MARGIN + column * (box + _GAP), _MARGIN + row * _ROW) for id, (column, row) in places.items()}
    in_loop = {arc for arc in pairwise([*loop, *loop[:1]]) if at.keys() >= set(arc)}

    def path(before: str, after: str) -> str:
        (x, y), (to_x, to_y) = at[before], at[after]
        x, y, to_y = x + box, y + HEIGHT // 2, to_y + HEIGHT // 2
        if to_x - x == _GAP:
            return f"M{x} {y}C{x + 20} {y} {to_x - 20} {to_y} {to_x} {to_y}"
        lane = y + _ROW // 2 * (1 if to_y >= y else -1)  # between two rows, so that it passes no box
        start = f"M{x} {y}C{x + 12} {y} {x + 12} {lane} {x + 22 * (to_x > x)} {lane}"
        return f"{start}H{to_x - 22 * (to_x > x)}C{to_x - 14} {lane} {to_x - 14} {to_y} {to_x} {to_y}"

    nodes = tuple(Node(key_of(id), texts[id], words.label(tasks[id]), *at[id], id in loop) for id in tasks)
    drawn = [*(arc for arc in instance.arcs if arc not in in_loop), *sorted(in_loop)]
    arcs = [Arc(key_of(repr(arc)), path(*arc), " → ".join(arc), arc in in_loop) for arc in drawn]
    width, height = (max(ends) + 2 * _MARGIN for ends in zip(*at.values(), strict=True))
    return Graph(nodes, tuple(arcs), box, width + box, height + HEIGHT // 2)


def _places(instance: Instance) -> dict[str, tuple[int, int]]:
    """Each task's column and row. It stands about as high as its predecessors do, which keeps arcs from crossing."""
    network, columns = network_of(instance), list[int]()
    for before in network.predecessors:
        columns.append(1 + max((columns[task] for task in before), default=-1))
    members: list[list[int]] = [[] for _ in range(max(columns) + 1)]
    for task, column in enumerate(columns):
        members[column].append(task)
    rows, tallest = dict[int, int](), max(Counter(columns).values())
    for tasks in members:
        wanted = {task: fmean([rows[other] for other in network.predecessors[task]] or [0]) for task in tasks}
        row = -1
        for done, task in enumerate(sorted(tasks, key=wanted.__getitem__)):
            row = rows[task] = min(max(row + 1, round(wanted[task])), tallest - len(tasks) + done)
    return {id: (columns[task], rows[task]) for task, id in enumerate(network.ids)}
