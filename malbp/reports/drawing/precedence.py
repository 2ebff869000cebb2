"""The precedence graph, with a column for each station. On a U, each of its legs has one."""

from __future__ import annotations

from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from malbp.basics.derived import derived
from malbp.basics.errors import counted
from malbp.reports import words
from malbp.reports.drawing import canvas
from malbp.results.result import Result
from malbp.schema.crews import names_at
from malbp.schema.instance import network_of
from malbp.schema.station import names_of

ROW = 0.44  # inches for each task of a column

_SIZE = 7.0  # points
_HALF_WIDTH, _HALF_HEIGHT = 0.3, 0.33  # of a task's box, in columns and rows

Point = tuple[float, float]


class Column(NamedTuple):
    name: str
    below: str
    tasks: tuple[str, ...]


@derived
def columns_of(result: Result) -> list[Column]:
    """In the order in which a piece comes to them."""
    named = list(zip(names_of(result.stations), result.stations, strict=True))
    if not result.question.layout:
        return [
            Column(name, str(names_at(station, result.instance)) or counted(station.workers, "worker"), station.tasks)
            for name, station in named
        ]
    way_in = [Column(name, "way in", station.entry_tasks) for name, station in named]
    way_out = [Column(name, "way out", station.exit_tasks) for name, station in reversed(named)]
    return [column for column in way_in + way_out if column.tasks]


def rows_in(result: Result, part: range) -> int:
    return max(len(columns_of(result)[index].tasks) for index in part)


def draw(result: Result, ax: Axes, part: range, columns: int | None = None) -> Axes:
    """The columns in `part`, in a chart with room for so many `columns`."""
    tasks = {task.id: task for task in result.instance.tasks}
    order = {id: position for position, id in enumerate(network_of(result.instance).ids)}
    places = {
        id: (column, row)
        for column, index in enumerate(part)
        for row, id in enumerate(sorted(columns_of(result)[index].tasks, key=order.__getitem__))
    }
    columns, rows = columns or len(part), rows_in(result, part)
    width, height = canvas.size_in_points(ax)
    room = 2 * _HALF_WIDTH * width / columns - 3
    lines = int(2 * _HALF_HEIGHT * height / (rows + 1) / (1.15 * _SIZE))

    bands = [Rectangle((column - 0.44, -1.25), 0.88, rows + 0.85) for column in range(len(part))]
    ax.add_collection(PatchCollection(bands, facecolor="#f1f4f7", edgecolor="none", zorder=0))
    for column, index in enumerate(part if room > 30 else ()):
        name, below, _ = columns_of(result)[index]
        heading = "\n".join(canvas.fit(text, 1.3 * room, _SIZE) for text in (f"Station {name}", below))
        style = canvas.plain(size=_SIZE, weight="bold", ha="center", va="center", color=canvas.INK)
        ax.text(column, -0.85, heading, **style)

    arcs, colours, tips = [], [], []
    for id, (column, row) in places.items():
        for before in tasks[id].predecessors:
            if before in places:
                arcs.append(PathPatch(_route(places[before], (column, row), order[before])))
                colours.append(canvas.COLOURS[order[before] % len(canvas.COLOURS)])
                down = places[before] == (column, row - 1)
                tips.append(((column, row - _HALF_HEIGHT) if down else (column - _HALF_WIDTH, row), down))
        earlier = [before for before in tasks[id].predecessors if before not in places]
        after = canvas.fit(f"← {', '.join(earlier)}", room, _SIZE - 1) if earlier and lines > 1 else ""
        if lines and (label := canvas.fit(words.label(tasks[id]), room, _SIZE, 1 if after else min(lines, 2))):
            style = canvas.plain(ha="center", va="center", zorder=4, linespacing=1.0)
            ax.text(column, row - 0.14 * bool(after), label, size=_SIZE, color=canvas.INK, **style)
            if after:
                ax.text(column, row + 0.17, after, size=_SIZE - 1, color="#52606d", **style)
    ax.add_collection(PatchCollection(arcs, facecolor="none", edgecolors=colours, linewidths=0.8, zorder=1))
    for downward, marker in ((True, "v"), (False, ">")):
        points = [(x - 0.02 * (not down), y - 0.06 * down) for (x, y), down in tips if down == downward]
        ax.plot([x for x, _ in points], [y for _, y in points], marker, color="#52606d", markersize=2.6, zorder=3)
    boxes = [
        Rectangle((x - _HALF_WIDTH, y - _HALF_HEIGHT), 2 * _HALF_WIDTH, 2 * _HALF_HEIGHT) for x, y in places.values()
    ]
    ax.add_collection(PatchCollection(boxes, facecolor="white", edgecolor=canvas.GREY, linewidths=0.7, zorder=2))
    ax.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.3, -1.3))
    ax.set_axis_off()
    return ax


def _route(start: Point, end: Point, source: int) -> Path:
    """An arc that passes no box: beside its own column, or along the lane between two rows."""
    (x, y), (to_x, to_y) = start, end
    tip = (to_x - _HALF_WIDTH, to_y)
    if x == to_x and to_y == y + 1:
        return Path([(x, y + _HALF_HEIGHT), (x, to_y - _HALF_HEIGHT)])
    if x == to_x:
        bulge = x - _HALF_WIDTH - min(0.17, 0.08 + 0.015 * abs(to_y - y))
        return Path(
            [(x - _HALF_WIDTH, y + 0.2), (bulge, y + 0.2), (bulge, to_y), tip], [Path.MOVETO, *[Path.CURVE4] * 3]
        )

    def bend(first: Point, last: Point) -> list[Point]:
        middle = (first[0] + last[0]) / 2
        return [(middle, first[1]), (middle, last[1]), last]

    tail = (x + _HALF_WIDTH, y)
    if to_x == x + 1:
        return Path([tail, *bend(tail, tip)], [Path.MOVETO, *[Path.CURVE4] * 3])
    lane = y + (0.5 if to_y >= y else -0.5) + 0.045 * (source % 5 - 2)
    enter, leave = (x + 1 - _HALF_WIDTH, lane), (to_x - 1 + _HALF_WIDTH, lane)
    codes = [Path.MOVETO, *[Path.CURVE4] * 3, Path.LINETO, *[Path.CURVE4] * 3]
    return Path([tail, *bend(tail, enter), leave, *bend(leave, tip)], codes)
