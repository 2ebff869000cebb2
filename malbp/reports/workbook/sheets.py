"""The workbook as a whole, with the sheets Stations and Tasks that are edited."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from malbp.basics.quantities import is_decimal
from malbp.formats.grids.cells import column_letter
from malbp.formats.plans.saved import CHECK, FORMER, FORMER_CREW, IN, KEY, LEG, OUT, PACE_OF, PLACE, RULES, TIME_OF
from malbp.formats.spreadsheets import SHARE, Cell, Sheet
from malbp.reports import tables, u_lines, words
from malbp.reports.plan_rows import OWN_TIME, saved_rules
from malbp.reports.workbook import chart, checks, summary
from malbp.reports.workbook.layout import OK, SLACK, Check, Columns, Layout, first_of, literal
from malbp.results.result import Result
from malbp.schema.crews import names_at
from malbp.schema.line import machines_at

_RED = {"font_color": "#9c0006", "bg_color": "#ffc7ce"}
_AMBER = {"bg_color": "#ffe0b2"}
_BESIDE_THE_NEEDED = (("In stock", "in stock", "short"), ("Today", "today", "to find"))
_MOST_PREDECESSORS = 30  # that a cell lists
_ROWS_TO_ADD = 50  # below the stations, which are marked like those


def sheets(result: Result) -> dict[str, Sheet]:
    """Crews stand only in the stations' sheet, so moving a task takes one change."""
    layout = Layout(result)
    stations, tasks = _stations(layout), _tasks(layout)
    figures, saved = summary.sheets(layout, *(_has_faults(layout, sheet) for sheet in (tasks, stations)))
    found = {"Summary": _with_chart(layout, figures), "Stations": stations, "Tasks": tasks}
    if tables.machine_counts(result)["Needed"]:
        found["Machines"] = _machine_counts(layout)
    if (moves := tables.moves(result)).rows:
        found["What to change"] = Sheet([["at", "change"], *moves.rows])
    if baseline := result.baseline:
        change = tables.before_and_after(baseline.result, result, words.plainly(result, unit=False))
        found["Before and after"] = Sheet([change.headings, *change.rows, ["'After' is the plan as it was saved."]])
    if layout.is_live:
        found |= checks.sheets(layout) | {chart.NAME: chart.data(layout), "Saved": saved}
    elif layout.has_chart:
        found[chart.NAME] = chart.data(layout)
    return {name: replace(sheet, title=result.instance.name) for name, sheet in found.items()}


def _has_faults(layout: Layout, sheet: Sheet) -> bool:
    column = sheet.rows[0].index(CHECK) if layout.is_live else 0
    return layout.is_live and any(isinstance(cell := row[column], Cell) and cell.value != OK for row in sheet.rows[1:])


def _machine_counts(layout: Layout) -> Sheet:
    """What must be moved is in the list of changes."""
    counts = tables.machine_counts(layout.result)
    names = [name for heading, *own in _BESIDE_THE_NEEDED if heading in counts for name in own]
    columns, rows = Columns("Machines", ["machine", "needed", *names]), []
    for row, (machine, needed) in enumerate(counts["Needed"].items()):
        summed = f"SUMIF({layout.keys.all('machine')},{layout.machines[machine]},{layout.keys.all('needs')})"
        cells = {"machine": Cell(machine), "needed": Cell(needed, summed)}
        for heading, there, lacking in _BESIDE_THE_NEEDED:
            count = counts.get(heading, {}).get(machine)
            cells[there], cells[lacking] = Cell(count), Cell(None)
            if count is not None:
                formula = f"MAX({columns.beside('needed', row)}-{columns.beside(there, row)},0)"
                cells[lacking] = Cell(max(needed - count, 0), formula)
        rows.append(layout.record(columns, cells))

    def finish(book: Any, sheet: Any) -> None:
        if "short" in names:
            _mark(book, sheet, f"A2:D{len(rows) + 1}", "N($D2)>0", _RED)

    return Sheet([columns.names, *rows], finish=finish)


def _with_chart(layout: Layout, figures: Sheet) -> Sheet:
    def finish(book: Any, sheet: Any) -> None:
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 1)
        if layout.is_live:
            row = next(at for at, (label, _) in enumerate(figures.rows) if label == Cell(CHECK))
            _mark(book, sheet, f"A{row + 1}:B{row + 1}", f'$B${row + 1}<>"{OK}"', _RED)
        if layout.has_chart:
            sheet.set_landscape()
            sheet.insert_chart(1, 2, chart.draw(book, layout), {"x_offset": 12, "object_position": 3})

    return replace(figures, finish=finish)


def _stations(layout: Layout) -> Sheet:
    result, question, columns, keys = layout.result, layout.question, layout.stations, layout.keys
    rows = []
    for at, station in enumerate(result.stations):
        own = {name: columns.beside(name, at) for name in columns.names}
        number, crew, timed = own[layout.place], f"MAX({own['workers']},1)", layout.time_format

        def summed(name: str, number: str = number) -> str:
            return (
                f"SUMIF({layout.tasks.all(layout.place)},{number},{layout.tasks.all(name)})" if layout.is_live else ""
            )

        paces = {
            PACE_OF + model: Cell(load / station.workers, f"{summed(TIME_OF + model)}/{crew}", timed)
            for model, load in (result.model_loads[at].items() if result.model_loads else ())
        }
        pace = f"{own['load']}/{crew}"
        if paces and question.max_overload is not None:
            first, *_, last = [own[name] for name in paces] * 2
            pace = f"MAX({pace},MAX({first}:{last})/{literal(1 + question.max_overload)})"
        types = f"SUMIF({keys.all('station')},{number},{keys.all('first')})"
        most_types, cap = question.max_machine_types, question.max_stations
        faults = [
            Check(f"COUNTIF({columns.all(layout.place)},{number})>1", "its number is used twice"),
            Check(
                f"COUNTIF({layout.tasks.all(layout.place)},{number})=0",
                "has no tasks: delete this row",
                not station.tasks,
            ),
            Check(f"N({own['workers']})<1", "has no workers"),
            Check(
                f"{own['pace']}>overloaded_above*{literal(1 + SLACK)}", "overloaded", (station.pace or 0) > layout.limit
            ),
            Check(
                f"{own['workers']}>given_max_per_station",
                "its crew is too large",
                station.workers > question.max_per_station,
            ),
        ]
        if most_types:
            holds = len(machines_at(station, layout.instance)) > most_types
            faults.append(Check(f"{types}>given_max_machine_types", "too many machine types", holds))
        if cap:
            faults.append(Check(f"{number}>given_max_stations", "beyond the last station", layout.numbers[at] > cap))
        cells = paces | {
            "station": Cell(layout.names[at], look="bold"),
            PLACE: Cell(layout.numbers[at], look="quiet"),
            "workers": Cell(station.workers, look="editable"),
            "people": Cell(str(names_at(station, layout.instance)), look="editable"),
            "load": Cell(station.load, summed("time"), timed),
            "pace": Cell(station.pace, pace, timed),
            "utilization": Cell(result.utilizations[at], f"IF(cycle_time>0,{own['load']}/{crew}/cycle_time,0)", SHARE),
            "machines": _machines(layout, at, number),
            CHECK: first_of(faults),
        }
        rows.append(layout.record(columns, cells))

    def finish(book: Any, sheet: Any) -> None:
        _allow(sheet, columns, "workers", len(rows), "integer", 1, "A crew is a whole number of workers, from 1.")
        _mark_faults(book, sheet, layout, columns, len(rows) + _ROWS_TO_ADD)

    return Sheet([layout.header(columns), *rows], finish=finish)


def _machines(layout: Layout, at: int, number: str) -> Cell:
    """Their names come from the sheet Saved."""
    used, keys = set(machines_at(layout.result.stations[at], layout.instance)), layout.keys
    listed = ", ".join(machine for machine in layout.machines if machine in used) or "-"
    parts = (
        f'IF(COUNTIFS({keys.all("station")},{number},{keys.all("machine")},{kind})>0,", "&Saved!$B${kind + 1},"")'
        for kind in layout.machines.values()
    )
    has_any = f"SUMIF({keys.all('station')},{number},{keys.all('machine')})>0"
    return Cell(listed, f'IF({has_any},MID({"&".join(parts)},3,9999),"-")' if layout.lists_machines else "")


def _tasks(layout: Layout) -> Sheet:
    instance, columns, rows = layout.instance, layout.tasks, []
    demands = {model: literal(instance.models[model]) for model in layout.models}
    faults, stations = checks.faults_of_tasks(layout), layout.stations
    for index, (task, at) in enumerate(layout.placed):
        typed = f'{columns.beside("station", index)}&""'
        for wildcard in "~*?":
            typed = f'SUBSTITUTE({typed},"{wildcard}","~{wildcard}")'
        place = f"IFERROR(N(INDEX({stations.all(layout.place)},MATCH({typed},{stations.all('station')},0))),0)"
        times = {
            TIME_OF + model: Cell(time, number="" if is_decimal(time) else layout.time_format, look="editable")
            for model, time in (task.times.items() if demands else ())
        }
        weighted = "+".join(f"{columns.beside(TIME_OF + model, index)}*{demand}" for model, demand in demands.items())
        mean = f"({weighted})/{literal(sum(instance.models.values()))}" if demands else ""
        is_short = not mean and (task.time * 1000).denominator == 1
        is_fixed = mean or instance.people
        before = [*task.predecessors[:_MOST_PREDECESSORS], *["..."] * (len(task.predecessors) > _MOST_PREDECESSORS)]
        cells = times | {
            "task": Cell(task.id, look="bold"),
            "name": Cell(task.name),
            "time": Cell(task.time, mean, "" if is_short else layout.time_format, "" if is_fixed else "editable"),
            OWN_TIME: Cell(layout.loads[index], number=layout.time_format),
            "station": Cell(layout.names[at], look="editable"),
            LEG: Cell(u_lines.leg_of(task.id, layout.result.stations[at]), look="editable"),
            PLACE: Cell(layout.numbers[at], place, look="quiet"),
            "machine": Cell(task.machine),
            CHECK: Cell(faults[index], f"INDEX({layout.keys.all(CHECK)},{columns.beside(KEY, index)}+1)"),
            "category": Cell(task.category),
            "predecessors": Cell(", ".join(before)[:1000], look="quiet"),
            FORMER: Cell(layout.names[at], look="quiet"),
            RULES: Cell(saved_rules(layout.result, task.id), look="quiet"),
            KEY: Cell(index + 1, look="quiet"),
            FORMER_CREW: Cell(layout.result.stations[at].workers, look="quiet"),
        }
        rows.append(layout.record(columns, cells))

    def finish(book: Any, sheet: Any) -> None:
        last, station = len(columns.names) - 1, columns.beside("station", 0)
        sheet.autofilter(0, 0, len(rows), last)
        sheet.freeze_panes(1, 1)
        sheet.set_column(columns.names.index(KEY) + 1, last, None, None, {"hidden": True})
        sheet.print_area(0, 0, len(rows), columns.names.index(FORMER))
        if layout.is_named:
            listed = f"=Stations!$A$2:$A${len(layout.names) + _ROWS_TO_ADD}"
            rule = {
                "validate": "list",
                "source": listed,
                "error_type": "warning",
                "error_message": "Give a name from Stations.",
            }
            sheet.data_validation(f"{station}:{columns.beside('station', len(rows) - 1)}", rule)
        else:
            _allow(sheet, columns, "station", len(rows), "decimal", 0.1, "Give the number of a station.")
        if layout.question.layout:
            legs = {"validate": "list", "source": [IN, OUT], "error_message": f"Give {IN!r} or {OUT!r}."}
            sheet.data_validation(f"{columns.beside(LEG, 0)}:{columns.beside(LEG, len(rows) - 1)}", legs)
        for name in ("time", *(TIME_OF + model for model in demands)):
            _allow(sheet, columns, name, len(rows), "decimal", 0, "Give the time as a plain number.")
        _mark_faults(book, sheet, layout, columns, len(rows))
        moved = f"{station}<>{columns.beside(FORMER, 0)}"
        _mark(book, sheet, f"{station}:{columns.beside('station', len(rows) - 1)}", moved, _AMBER)
        if layout.is_live:
            sheet.insert_chart(1, last + 1, chart.draw(book, layout), {"x_offset": 12, "object_position": 3})

    return Sheet([layout.header(columns), *rows], finish=finish)


def _allow(sheet: Any, columns: Columns, name: str, count: int, kind: str, least: float, remedy: str) -> None:
    """A sum would pass over a time that is typed as text."""
    rule = {"validate": kind, "criteria": ">=", "value": least, "error_message": remedy}
    sheet.data_validation(f"{columns.beside(name, 0)}:{columns.beside(name, count - 1)}", rule)


def _mark_faults(book: Any, sheet: Any, layout: Layout, columns: Columns, count: int) -> None:
    if layout.is_live:
        at, check = columns.names.index(CHECK), f"${columns.beside(CHECK, 0)}"
        sheet.set_column(at, at, 29)
        _mark(book, sheet, f"A2:{column_letter(at)}{count + 1}", f'AND({check}<>"{OK}",{check}<>"")', _RED)


def _mark(book: Any, sheet: Any, cells: str, condition: str, look: dict[str, str]) -> None:
    sheet.conditional_format(cells, {"type": "formula", "criteria": f"={condition}", "format": book.add_format(look)})
