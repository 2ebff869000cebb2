"""The precedence graph, with a column for each station. On a U, each of its legs has one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from malbp.reports import words
from malbp.reports.drawing import canvas
from malbp.results.result import Result
from malbp.schema.instance import Instance, network_of, tasks_by_id

ROW = 0.44  # inches for each task of a column
_SIZE = 7.0  # points
_HALF_WIDTH, _HALF_HEIGHT = 0.3, 0.33  # of a task's box, in columns and rows
_DARK_GREY = "#52606d"
_CURVE = [Path.CURVE4] * 3

Point = tuple[float, float]


class Column(NamedTuple):
    name: str
    below: str
    tasks: tuple[str, ...]


def columns_of(result: Result) -> list[Column]:
    """In the order in which a piece comes to them."""
    if not result.question.is_u:
        return [Column(own.name, words.crew(own, result.instance), own.tasks) for own in result.stations]
    way_in = [Column(own.name, "way in", own.entry_tasks) for own in result.stations]
    way_out = [Column(own.name, "way out", own.exit_tasks) for own in reversed(result.stations)]
    return [column for column in way_in + way_out if column.tasks]


def rows_in(columns: Sequence[Column]) -> int:
    return max(len(column.tasks) for column in columns)


def draw(instance: Instance, ax: Axes, columns: Sequence[Column], across: int) -> Axes:
    """The chart has room for so many columns `across`."""
    order = {id: position for position, id in enumerate(network_of(instance).ids)}
    rows = rows_in(columns)
    width, height = canvas.size_in_points(ax)
    room = 2 * _HALF_WIDTH * width / across - 3
    lines = min(2, int(2 * _HALF_HEIGHT * height / (rows + 1) / (1.15 * _SIZE)))
    places: dict[str, tuple[int, int]] = {}
    for x, column in enumerate(columns):
        places |= {id: (x, y) for y, id in enumerate(sorted(column.tasks, key=order.__getitem__))}
        if room > 30:
            heading = (canvas.fit(text, 1.3 * room, _SIZE) for text in (f"Station {column.name}", column.below))
            canvas.write(ax, x, -0.85, "\n".join(heading), _SIZE, weight="bold")

    arcs, colours = [], []
    tips: dict[str, list[Point]] = {"v": [], ">": []}
    for id, (x, y) in places.items():
        task = tasks_by_id(instance)[id]
        for before in filter(places.__contains__, task.predecessors):
            arcs.append(_route(places[before], (x, y), order[before]))
            colours.append(canvas.COLOURS[order[before] % len(canvas.COLOURS)])
            if places[before] == (x, y - 1):
                tips["v"].append((x, y - _HALF_HEIGHT - 0.06))
            else:
                tips[">"].append((x - _HALF_WIDTH - 0.02, y))
        earlier = ", ".join(before for before in task.predecessors if before not in places)
        if earlier and lines > 1:
            canvas.write(ax, x, y - 0.14, canvas.fit(words.label(task), room, _SIZE), _SIZE)
            canvas.write(ax, x, y + 0.17, canvas.fit(f"← {earlier}", room, _SIZE - 1), _SIZE - 1, color=_DARK_GREY)
        elif lines:
            canvas.write(ax, x, y, canvas.fit(words.label(task), room, _SIZE, lines), _SIZE, linespacing=1.0)

    bands = [(x - 0.44, x + 0.44, -1.25, rows - 0.4) for x in range(len(columns))]
    boxes = [(x - _HALF_WIDTH, x + _HALF_WIDTH, y - _HALF_HEIGHT, y + _HALF_HEIGHT) for x, y in places.values()]
    canvas.add_boxes(ax, bands, facecolor="#f1f4f7", edgecolor="none")
    ax.add_collection(PathCollection(arcs, facecolor="none", edgecolors=colours, linewidths=0.8))
    canvas.add_boxes(ax, boxes, facecolor="white", edgecolor=canvas.GREY, linewidths=0.7)
    for marker, points in tips.items():
        ax.plot(*zip(*points, strict=True), marker=marker, linestyle="", color=_DARK_GREY, markersize=2.6)
    ax.set(xlim=(-0.5, across - 0.5), ylim=(rows - 0.3, -1.3))
    ax.set_axis_off()
    return ax


def _route(start: Point, end: Point, source: int) -> Path:
    """An arc that passes no box: beside its own column, or along the lane between two rows."""
    x, y = start
    to_x, to_y = end
    tail = x + _HALF_WIDTH, y
    tip = to_x - _HALF_WIDTH, to_y
    if end == (x, y + 1):
        return Path([(x, y + _HALF_HEIGHT), (x, to_y - _HALF_HEIGHT)])
    if x == to_x:
        bulge = x - _HALF_WIDTH - min(0.17, 0.08 + 0.015 * abs(to_y - y))
        return Path([(x - _HALF_WIDTH, y + 0.2), (bulge, y + 0.2), (bulge, to_y), tip], [Path.MOVETO, *_CURVE])
    if to_x == x + 1:
        return Path(_bend(tail, tip), [Path.MOVETO, *_CURVE])
    lane = y + (0.5 if to_y >= y else -0.5) + 0.045 * (source % 5 - 2)
    points = _bend(tail, (x + 1 - _HALF_WIDTH, lane)) + _bend((to_x - 1 + _HALF_WIDTH, lane), tip)
    return Path(points, [Path.MOVETO, *_CURVE, Path.LINETO, *_CURVE])


def _bend(first: Point, last: Point) -> list[Point]:
    middle = (first[0] + last[0]) / 2
    return [first, (middle, first[1]), (middle, last[1]), last]
