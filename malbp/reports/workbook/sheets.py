"""The workbook as a whole, with the sheets Stations and Tasks that are edited."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from malbp.basics.quantities import is_decimal
from malbp.formats.plans.saved import (
    CHECK,
    FORMER,
    FORMER_CREW,
    IN,
    KEY,
    LEG,
    MACHINE_LOAD,
    MACHINE_TIME,
    OUT,
    OWN_TIME,
    PACE_OF,
    PLACE,
    PLACES,
    RULES,
    TIME_OF,
)
from malbp.formats.spreadsheets import SHARE, Cell, Sheet
from malbp.reports import changes, people, supervisor, tables, words
from malbp.reports.plan_rows import Record
from malbp.reports.workbook import chart, checks, marks, shared, summary
from malbp.reports.workbook.layout import OK, SLACK, Check, Columns, Layout, first_fault, first_of, literal
from malbp.results.result import Result
from malbp.schema.line import machines_at
from malbp.schema.station import EvaluatedStation

_BESIDE_THE_NEEDED = {"In stock": "short", "Today": "to find"}
_LINE, _LETTERS_ACROSS = 16, 60  # points, and the fewest letters of a line that spans the supervisor's sheet
_ROWS_TO_ADD = 50  # below the stations, which are marked like those
_LOOKS = {
    **dict.fromkeys(("workers", "people", "station", LEG), "editable"),
    **dict.fromkeys(("predecessors", PLACE, FORMER, FORMER_CREW, KEY, RULES), "quiet"),
    "task": "bold",
}


def sheets(result: Result) -> dict[str, Sheet]:
    found = shared.sheets(result) if result.question.is_shared else _of_stations(result)
    for_the_supervisor = supervisor.sheet(result)
    if for_the_supervisor:
        found["Supervisor"] = _on_one_page(for_the_supervisor)
    steps = changes.steps(result)
    if steps:
        found["What to change"] = Sheet([("at", "change"), *steps])
    if result.baseline:
        change = changes.before_and_after(result.baseline.result, result, words.plainly(result, unit=False))
        found["Before and after"] = Sheet([change.headings, *change.rows, ["'After' is the plan as it was saved."]])
    for heading, table in people.key_people(result).items():
        found[heading] = Sheet([table.headings, *table.rows])
    hidden_last = sorted(found, key=lambda name: found[name].hidden)
    return {name: replace(found[name], title=result.instance.name) for name in hidden_last}


def _of_stations(result: Result) -> dict[str, Sheet]:
    """Crews stand only in the stations' sheet, so moving a task takes one change."""
    layout = Layout(result)
    rules = checks.rules_of_each(layout)
    faults = [_faults_of(station, layout.stations.beside(at), layout) for at, station in enumerate(result.stations)]
    is_marked = [any(first_fault(own) != OK for own in each) for each in (rules.values(), faults)]
    figures, saved = summary.sheets(layout, *is_marked)
    found = {"Summary": figures, "Stations": _stations(layout, faults), "Tasks": _tasks(layout, rules)}
    if tables.machine_counts(result)["Needed"]:
        found["Machines"] = _machine_counts(layout)
    if layout.is_live:
        found |= checks.sheets(layout, rules) | {chart.NAME: chart.data(layout), "Saved": saved}
    elif layout.has_chart:
        found[chart.NAME] = chart.data(layout)
    return found


def _on_one_page(content: supervisor.Sheet) -> Sheet:
    """Its sentences span the columns."""
    rows = [supervisor.HEADINGS, *content.table.rows]
    sentences = [*content.sentences, "This is the plan as it was saved."]

    def finish(book: Any, sheet: Any) -> None:
        sheet.set_portrait()
        sheet.fit_to_pages(1, 1)
        wrapped = book.add_format({"text_wrap": True, "valign": "top", "bold": True})
        for row, sentence in enumerate(sentences, len(rows) + 1):
            sheet.merge_range(row, 0, row, len(supervisor.HEADINGS) - 1, "", wrapped)
            sheet.write_string(row, 0, sentence, wrapped)
            sheet.set_row(row, _LINE * (1 + len(sentence) // _LETTERS_ACROSS))

    return Sheet(rows, finish=finish)


def _machine_counts(layout: Layout) -> Sheet:
    """What must be moved is in the list of changes."""
    counts = tables.machine_counts(layout.result)
    beside = {heading: lacking for heading, lacking in _BESIDE_THE_NEEDED.items() if heading in counts}
    columns = Columns("Machines", ["machine", "needed", *(name.lower() for pair in beside.items() for name in pair)])
    rows: list[Any] = [columns.names]
    for at, (machine, needed) in enumerate(counts["Needed"].items()):
        own = columns.beside(at)
        cells = [Cell(machine), Cell(needed, layout.keys.sum_where("needs", "machine", layout.machines[machine]))]
        for heading in beside:
            count = counts[heading].get(machine)
            lacking = Cell(max(needed - (count or 0), 0), f"MAX({own['needed']}-{own[heading.lower()]},0)")
            cells += [Cell(count), Cell(None) if count is None else lacking]
        rows.append(list(map(layout.live, cells)))

    def finish(book: Any, sheet: Any) -> None:
        if "In stock" in beside:
            marks.mark(book, sheet, f"A2:D{len(rows)}", "N($D2)>0", marks.RED)

    return Sheet(rows, finish=finish)


def _cells(record: Record) -> dict[str, Cell]:
    return {name: Cell(value, look=_LOOKS.get(name, "")) for name, value in record.items()}


def _faults_of(station: EvaluatedStation, own: dict[str, str], layout: Layout) -> list[Check]:
    question = layout.question
    number = own[layout.place]
    faults = [
        Check(f"COUNTIF({layout.stations[layout.place]},{number})>1", "its number is used twice"),
        Check(f"COUNTIF({layout.tasks[layout.place]},{number})=0", "has no tasks: delete this row", not station.tasks),
        Check(f"N({own['workers']})<1", "has no workers"),
        Check(f"{own['pace']}>overloaded_above*{literal(1 + SLACK)}", "overloaded", station.pace > layout.limit),
        Check(
            f"{own['workers']}>given_max_per_station",
            "its crew is too large",
            station.workers > question.max_per_station,
        ),
    ]
    if question.max_machine_types:
        types = layout.keys.sum_where("first", "station", number)
        holds = len(machines_at(station, layout.instance)) > question.max_machine_types
        faults.append(Check(f"{types}>given_max_machine_types", "too many machine types", holds))
    if question.max_stations:
        holds = station.place > question.max_stations
        faults.append(Check(f"{number}>given_max_stations", "beyond the last station", holds))
    return faults


def _stations(layout: Layout, faults: list[list[Check]]) -> Sheet:
    columns, timed = layout.stations, layout.time_format
    rows = []
    for at, station in enumerate(layout.result.stations):
        own = columns.beside(at)
        number = own[layout.place]
        crew = f"MAX({own['workers']},1)"
        pace = f"{own['load']}/{crew}"
        cells = _cells(layout.records[at]) | {
            "station": Cell(layout.records[at]["station"], look="bold"),
            "load": Cell(station.load, layout.tasks.sum_where("time", layout.place, number), timed),
            "utilization": Cell(station.utilization, f"IF(cycle_time>0,{pace}/cycle_time,0)", SHARE),
            "machines": _machines(layout, station, number),
            CHECK: first_of(faults[at]),
        }
        if MACHINE_LOAD in own:
            places, loads = (layout.keys.first(name, len(layout.placed)) for name in ("station", MACHINE_LOAD))
            cells[MACHINE_LOAD] = Cell(station.machine_load, f"SUMPRODUCT(MAX(({places}={number})*{loads}))", timed)
            pace = f"MAX({own['load']},{own[MACHINE_LOAD]})/{crew}"
        for model, time in station.model_paces.items():
            load = layout.is_live and layout.tasks.sum_where(TIME_OF + model, layout.place, number)
            cells[PACE_OF + model] = Cell(time, f"{load}/{crew}", timed)
        paces = [own[PACE_OF + model] for model in station.model_loads]
        if paces and layout.question.max_overload is not None:
            pace = f"MAX({pace},MAX({paces[0]}:{paces[-1]})/{literal(1 + layout.question.max_overload)})"
        cells["pace"] = Cell(station.pace, pace, timed)
        rows.append(layout.row(columns, cells))

    def finish(book: Any, sheet: Any) -> None:
        crews = marks.at_least(1, "A crew is a whole number of workers, from 1.", "integer")
        sheet.data_validation(f"B2:B{len(rows) + 1}", crews)
        _mark_faults(book, sheet, layout, columns, len(rows) + _ROWS_TO_ADD)

    return Sheet([layout.header(columns), *rows], finish=finish)


def _machines(layout: Layout, station: EvaluatedStation, number: str) -> Cell:
    """Their names come from the sheet Saved."""
    keys = layout.keys
    listed = ", ".join(sorted(machines_at(station, layout.instance), key=layout.machines.__getitem__)) or "-"
    if not layout.lists_machines:
        return Cell(listed)
    parts = "&".join(
        f'IF(COUNTIFS({keys["station"]},{number},{keys["machine"]},{kind})>0,", "&Saved!$B${kind + 1},"")'
        for kind in layout.machines.values()
    )
    return Cell(listed, f'IF({keys.sum_where("machine", "station", number)}>0,MID({parts},3,9999),"-")')


def _tasks(layout: Layout, rules: checks.Rules) -> Sheet:
    instance, columns, timed = layout.instance, layout.tasks, layout.time_format
    demands = {TIME_OF + model: literal(demand) for model, demand in instance.models.items() if layout.is_live}
    rows = []
    for index, (task, station, _, record) in enumerate(layout.placed):
        own = columns.beside(index)
        typed = f'{own["station"]}&""'
        for wildcard in "~*?":
            typed = f'SUBSTITUTE({typed},"{wildcard}","~{wildcard}")'
        place = f"IFERROR(N(INDEX({layout.stations[layout.place]},MATCH({typed},{layout.stations['station']},0))),0)"
        cells = _cells(record) | {
            OWN_TIME: Cell(record.get(OWN_TIME), number=timed),
            PLACE: Cell(station.place, place, look="quiet"),
            CHECK: Cell(first_fault(rules[task.id]), f"INDEX({layout.keys[CHECK]},{own[KEY]}+1)"),
        }
        if demands:
            weighted = "+".join(f"{own[name]}*{demand}" for name, demand in demands.items())
            cells["time"] = Cell(task.time, f"({weighted})/{literal(sum(instance.models.values()))}", timed)
        else:
            number = timed if task.time * 1000 % 1 else ""
            cells["time"] = Cell(task.time, "", number, "" if instance.people else "editable")
        for name in own.keys() & (MACHINE_TIME, PLACES):
            cells[name] = Cell(record[name], look="editable" if layout.is_live else "")
        for name in demands:
            cells[name] = Cell(record[name], "", "" if is_decimal(record[name]) else timed, "editable")
        rows.append(layout.row(columns, cells))

    def finish(book: Any, sheet: Any) -> None:
        last = len(columns.names) - 1
        top, bottom = columns.beside(0), columns.beside(len(rows) - 1)
        sheet.autofilter(0, 0, len(rows), last)
        sheet.freeze_panes(1, 1)
        sheet.set_column(columns.names.index(KEY) + 1, last, None, None, {"hidden": True})
        sheet.print_area(0, 0, len(rows), columns.names.index(FORMER))
        allowed = {"station": marks.at_least(0.1, "Give the number of a station.")}
        if layout.is_named:
            names = f"=Stations!$A$2:$A${len(layout.records) + _ROWS_TO_ADD}"
            allowed["station"] = marks.one_of(names, "Give a name from Stations.") | {"error_type": "warning"}
        if LEG in top:
            allowed[LEG] = marks.one_of([IN, OUT], f"Give {IN!r} or {OUT!r}.")
        allowed |= dict.fromkeys(("time", *demands), marks.at_least(0, "Give the time as a plain number."))
        if PLACES in top:
            allowed[MACHINE_TIME] = allowed["time"]
            allowed[PLACES] = marks.at_least(1, "Give a whole number of places, from 1.", "integer")
        for name, rule in allowed.items():
            sheet.data_validation(f"{top[name]}:{bottom[name]}", rule)
        _mark_faults(book, sheet, layout, columns, len(rows))
        marks.mark(
            book, sheet, f"{top['station']}:{bottom['station']}", f"{top['station']}<>{top[FORMER]}", marks.AMBER
        )
        if layout.is_live:
            chart.insert(book, sheet, layout, last + 1)

    return Sheet([layout.header(columns), *rows], finish=finish)


def _mark_faults(book: Any, sheet: Any, layout: Layout, columns: Columns, count: int) -> None:
    if layout.is_live:
        at = columns.names.index(CHECK)
        sheet.set_column(at, at, 29)
        check = f"${columns.beside(0)[CHECK]}"
        marks.mark(
            book, sheet, f"A2:{columns.beside(count - 1)[CHECK]}", f'AND({check}<>"{OK}",{check}<>"")', marks.RED
        )
