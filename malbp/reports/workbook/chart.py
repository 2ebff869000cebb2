"""The workbook's own yamazumi chart, and the hidden sheet that feeds it."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from typing import Any

from malbp.formats.plans.saved import MACHINE_LOAD, OWN_TIME
from malbp.formats.spreadsheets import Cell, Sheet
from malbp.reports import words
from malbp.reports.colours import BLUES, Group
from malbp.reports.plan_rows import Record
from malbp.reports.workbook.layout import Layout

NAME = "Chart"
_BEFORE_LAYERS = ("label", "station", "crew", "cycle time", "overloaded above")
_ADDED = {"station": "", "workers": 1}  # the record of a station that a user may add
_LEAST_LABELLED = 0.04  # of the cycle time
_MOST_LABELLED = 40  # stations
_MOST_LETTERS = 30  # of a crew's names in a label


def data(layout: Layout) -> Sheet:
    """A row for each station, and a column for each layer of the bars."""
    heights = defaultdict[tuple[int, int], Fraction](Fraction)
    for task, station, layer, record in layout.placed:
        heights[station.place, layer] += record.get(OWN_TIME, task.time) / station.workers
    time, place, layer_of = (layout.keys.first(name, len(layout.placed)) for name in ("time", "station", "layer"))
    layers = range(1, layout.layers + 1)
    groups = _groups(layout)
    rows: list[Any] = [[*_BEFORE_LAYERS, *(groups[layer].name if groups else str(layer) for layer in layers)]]
    if MACHINE_LOAD in layout.stations.names:
        rows[0].append("busiest machine")
    for row, record in enumerate([*layout.records, _ADDED], 2):
        number = record.get(layout.place) or 0
        label, formula = str(record["station"]), f'INDEX({layout.stations["station"]},{row})&""'
        if len(layout.records) <= _MOST_LABELLED:
            people = record.get("people", "")
            label += f" ({people})" if 0 < len(people) <= _MOST_LETTERS else f" (×{record['workers']})"
            formula = f'{formula[:-1]} (×"&C{row}&")"'
        cells = [
            Cell(label if number else " ", f'IF(B{row}>0,{formula}," ")'),
            Cell(number, f"N(INDEX({layout.stations[layout.place]},{row}))"),
            Cell(record["workers"], f"MAX(N(INDEX({layout.stations['workers']},{row})),1)"),
            Cell(layout.result.cycle_time, "cycle_time"),
            Cell(layout.limit, "overloaded_above"),
        ]
        for layer in layers:
            cells.append(Cell(heights[number, layer], f"SUMIFS({time},{place},B{row},{layer_of},{layer})/C{row}"))
        if MACHINE_LOAD in layout.stations.names:
            cells.append(_busiest_machine(layout, record, row))
        rows.append(list(map(layout.live, cells)))
    return Sheet(rows, hidden=True)


def _busiest_machine(layout: Layout, record: Record, row: int) -> Cell:
    """A station without one has its mark below the axis, where it is not drawn."""
    load = f"N(INDEX({layout.stations[MACHINE_LOAD]},{row}))"
    return Cell(record.get(MACHINE_LOAD, 0) / record["workers"] or -1, f"IF({load}>0,{load}/C{row},-1)")


def _groups(layout: Layout) -> dict[int, Group]:
    """Of each layer, if colours mean something."""
    _, groups, of_task = layout.colouring
    return {placed.layer: groups[of_task[placed.task.id]] for placed in layout.placed if groups}


def draw(book: Any, layout: Layout) -> Any:
    last = len(layout.records) + 1
    groups = _groups(layout)
    unlisted = []  # in the legend, which has each group once
    listed = {None}

    def series(column: int, **look: Any) -> dict[str, Any]:
        values = [NAME, 1, column, last, column]
        return {"name": [NAME, 0, column], "categories": [NAME, 1, 0, last, 0], "values": values, **look}

    bars = book.add_chart({"type": "column", "subtype": "stacked"})
    border = {"color": "#ffffff"} if last <= 80 else {"none": True}
    for layer in range(layout.layers):
        group: Any = groups.get(layer + 1)
        if group in listed:
            unlisted.append(layer)
        listed.add(group)
        colour = group.colour if group else BLUES[layer % 2]
        own = series(len(_BEFORE_LAYERS) + layer, fill={"color": colour}, gap=15, border=border)
        if layout.names_tasks and last <= _MOST_LABELLED:
            # The format shows the id in the place of the value, and nothing where the task is not, or has no room.
            id = words.printable(layout.placed[layer].task.id)[:12].replace('"', "").replace("\\", "")
            shown = f'[>{_LEAST_LABELLED * (layout.result.cycle_time or 0):.12f}]"{id}";""'
            own["data_labels"] = {"value": True, "num_format": shown, "font": {"size": 8 if last < 20 else 6}}
        bars.add_series(own)

    lines = book.add_chart({"type": "line"})
    lines.add_series(series(3, line={"color": "#c0392b", "width": 1.5}))
    lines.add_series(series(4, line={"color": "#33475b", "width": 1, "dash_type": "dash"}))
    if MACHINE_LOAD in layout.stations.names:
        marker = {"type": "diamond", "size": 9, "fill": {"color": "#0072b2"}, "border": {"color": "#ffffff"}}
        lines.add_series(series(len(_BEFORE_LAYERS) + layout.layers, line={"none": True}, marker=marker))
    bars.combine(lines)
    bars.set_legend({"position": "bottom", "delete_series": unlisted, "font": {"size": 9}})
    bars.set_title({"name": "Work at each station", "name_font": {"size": 12}})
    across = "Station"
    if last <= _MOST_LABELLED:
        across += " (crew)" if layout.instance.people else " (×crew)"
    bars.set_x_axis({"name": across, "num_font": {"size": 9}})
    pace = words.printable(words.with_unit("Pace", layout.instance))[:60]
    grid = {"visible": True, "line": {"color": "#e4e7eb"}}
    bars.set_y_axis({"name": pace, "min": 0, "num_format": "General", "major_gridlines": grid})
    bars.set_size({"width": min(max(640, 30 * last), 880), "height": 520})
    bars.show_hidden_data()
    return bars


def insert(book: Any, sheet: Any, layout: Layout, column: int) -> None:
    sheet.insert_chart(1, column, draw(book, layout), {"x_offset": 12, "object_position": 3})
