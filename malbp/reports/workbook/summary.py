"""The sheet Summary: the line's live figures, and what was proven for as long as nothing is changed."""

from __future__ import annotations

import datetime
from itertools import zip_longest
from typing import Any

from malbp.basics.units import seconds_in
from malbp.formats.plans.saved import CHECK, PLACE, SAVED_CYCLE_TIME, SAVED_WORKERS
from malbp.formats.spreadsheets import SHARE, Cell, Sheet, Value
from malbp.reports import alternatives, explanations, plan_rows, words
from malbp.reports.colours import shares_of
from malbp.reports.workbook import chart, marks
from malbp.reports.workbook.layout import OK, SLACK, Check, Layout, first_of, literal
from malbp.schema.features import may_spare
from malbp.schema.question import PARAMETERS
from malbp.schema.stock import is_by_hand

_WORKERS = '[=1]0" worker";#,##0" workers"'
_EDITED = "Changed, so not proven: run malbp verify --optimal."
_OWN_TIMES = (
    "In Tasks, 'time' is the standard time, and 'own time' what the station's people take, on the mean over their "
    "pieces. Those add up to the station's load."
)
_MOST_FAULTS = 5


def sheets(layout: Layout, task_is_marked: bool, station_is_marked: bool) -> tuple[Sheet, Sheet]:
    """Summary, and the hidden sheet Saved, which keeps users' words out of the formulas."""
    result, instance = layout.result, layout.instance
    saved = plan_rows.summary(result)
    asked = {name: value for name, value in layout.question.recorded.items() if value is not None}
    edits = [
        f"SUM({layout.keys['changed']})>0",
        f"placed<>{result.workers}",
        f"ABS(cycle_time-saved_cycle_time)>cycle_time*{literal(SLACK)}",
        *(f"given_{name}<>{value}" for name, value in asked.items() if type(value) is int),
    ]
    kept: list[Value | Cell] = ["as saved", Cell(0, f"IF(OR({','.join(edits)}),1,0)", name="edited")]

    def until_edited(value: Value, then: str = "-", **style: str) -> Cell:
        kept.append(value)
        return Cell(value, f'IF(edited=1,"{then}",Saved!$A${len(kept)})', **style)

    time = words.plainly(result)
    notes = explanations.on_the_output(result, time)
    variation = notes.pop("variation", None)  # which no edit changes
    rows = {
        "line": Cell(instance.name, look="bold"),
        **_figures(layout, _check(layout, task_is_marked, station_is_marked)),
        "status": until_edited(result.status, "edited"),
        "proof": until_edited(explanations.proof(result, time), _EDITED),
    }
    if result.violations:
        rows["faults"] = until_edited(" ".join(words.faults(result, _MOST_FAULTS)), look="wrong")
    rows["limit"] = until_edited(explanations.limit(result, time))
    rows |= {name: until_edited(sentence) for name, sentence in notes.items()}
    rows |= {
        "variation": Cell(variation),
        "editing": Cell(_advice(layout)),
        "times": Cell(_OWN_TIMES if instance.people else None),
        "left out": Cell(" ".join(layout.left_out()) or None, look="bold"),
    }
    saved_cycle_time = Cell(result.cycle_time, number=layout.time_format, name="saved_cycle_time")
    formats = {"cycle time": layout.time_format, "workers": _WORKERS, "changes": "0"}
    for_the_record = {
        **{name: until_edited(sentence) for name, sentence in alternatives.what_if(result).items()},
        "lower bound": until_edited(result.lower_bound, number=formats[result.question.minimises]),
        "gap": until_edited(result.gap, number="0.00%"),
        **{PARAMETERS[name].saved_as: Cell(saved[PARAMETERS[name].saved_as], name=f"given_{name}") for name in asked},
        words.with_unit(SAVED_CYCLE_TIME, instance): saved_cycle_time,
        SAVED_WORKERS: Cell(result.workers, number=_WORKERS),
        "saved on": Cell(str(datetime.date.today())),
        "format": Cell(saved["format"]),
        "version": Cell(saved["version"]),
    }

    listed = {"figure": [Cell("figure"), Cell("value", look="left")]}
    for look, cells in (("", rows), ("quiet", for_the_record)):
        for label, cell in cells.items():
            if cell.value is not None:
                listed[label] = [
                    Cell(label, look=look),
                    layout.live(cell)._replace(look=f"{cell.look} {look} left text"),
                ]

    def finish(book: Any, sheet: Any) -> None:
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 1)
        if layout.is_live:
            row = list(listed).index(CHECK) + 1
            marks.mark(book, sheet, f"A{row}:B{row}", f'$B${row}<>"{OK}"', marks.RED)
        if layout.has_chart:
            sheet.set_landscape()
            chart.insert(book, sheet, layout, 2)

    names = zip_longest(kept, ["machine", *layout.machines])
    return Sheet(list(listed.values()), finish=finish), Sheet(list(names), hidden=True)


def _advice(layout: Layout) -> str:
    if not layout.is_live:
        return "To move a task, change its station in the sheet Tasks."
    leg = ", leg" if layout.question.is_u else ""
    place = f", and give it a name and a '{PLACE}', such as 2.5" if layout.is_named else ""
    return (
        f"Change the yellow cells: a task's station{leg} or time in Tasks, or a crew in Stations. For a new station, "
        f"copy a row in Stations{place}. To check and print the changed plan, run malbp verify with -o plan.html."
    )


def _figures(layout: Layout, check: Cell) -> dict[str, Cell]:
    result, instance, question = layout.result, layout.instance, layout.question
    keys, stations, timed = layout.keys, layout.stations, layout.time_format

    def per_cycle(amount: str) -> str:
        return f"IF(cycle_time>0,{amount}/cycle_time,0)"

    slowest = next(record["station"] for record in layout.records if record["pace"] == result.cycle_time)
    bottleneck = f"INDEX({stations['station']},MATCH(cycle_time,{stations['pace']},0))"
    by_hand = [keys.sum_where("needs", "machine", kind) for name, kind in layout.machines.items() if is_by_hand(name)]
    an_hour = per_cycle(literal(3600 * question.pace_kept / (seconds_in(instance.time_unit) or 1)))
    pieces = per_cycle(literal((question.available or 0) * question.pace_kept))
    efficiency = per_cycle(f"SUM({stations['load']})/MAX(placed,1)")
    busy = stations["utilization"]
    smoothness = f"cycle_time*SQRT(DEVSQ({busy})+COUNT({busy})*(1-AVERAGE({busy}))^2)"
    hourly = "#,##0.0" if (result.output_per_hour or 0) >= 1 else "0.000"
    limit = Cell(layout.limit, "", timed, "" if instance.people else "editable", "overloaded_above")
    figures = {
        words.with_unit("cycle time", instance): Cell(
            result.cycle_time, f"MAX({stations['pace']})", timed, "bold", "cycle_time"
        ),
        "output per hour": Cell(result.output_per_hour, an_hour, hourly, "bold"),
        CHECK: check,
        "efficiency": Cell(result.efficiency, efficiency, SHARE, name="efficiency"),
        "placed": Cell(result.workers, f"SUM({stations['workers']})", _WORKERS, name="placed"),
        "spare": Cell(result.spare_workers, "MAX(given_workers-placed,0)" if question.workers else "", _WORKERS),
        "bottleneck": Cell(slowest, bottleneck, '"station "@' if layout.is_named else '"station "General'),
        "machines": Cell(result.total_machines, "-".join([f"SUM({keys['needs']})", *by_hand])),
        words.with_unit("overloaded above", instance): limit,
        "takt": Cell(result.takt, number=timed),
        "pieces made": Cell(result.output, f"INT({pieces}*{literal(1 + SLACK)})", "#,##0"),
        "moves made": Cell(result.moves if question.moves_from else None, f"SUM({keys['moved']})"),
        "balance delay": Cell(result.balance_delay, "MAX(1-efficiency,0)", SHARE),
        "smoothness index": Cell(result.smoothness_index, smoothness, timed),
    }
    if layout.colouring.by == "category":
        for place, group in enumerate(shares_of(result)):
            share = f"IFERROR({keys.sum_where('time', 'colour', place)}/SUM({keys['time']}),0)"
            figures[f"share: {group.name}"] = Cell(group.share, share, SHARE)
    return figures


def _check(layout: Layout, task_is_marked: bool, station_is_marked: bool) -> Cell:
    if not layout.is_live:
        return Cell(None)
    question, stations, count = layout.question, layout.stations, len(layout.placed)
    broken = {fault.kind for fault in layout.result.violations}
    good_tasks, good_stations = (f'COUNTIF({own[CHECK]},"{OK}")' for own in (layout.keys, stations))
    checks = [
        Check(f"{good_tasks}<{count}", "a task is marked: see Tasks", task_is_marked),
        Check(
            f"{good_stations}<COUNT({stations[layout.place]})", "a station is marked: see Stations", station_is_marked
        ),
    ]
    if question.workers:
        fewest = 0 if may_spare(layout.instance, question) else f"MIN(given_workers,{count}*given_max_per_station)"
        unlike = "placed and given workers differ: change one"
        checks.append(Check(f"OR(placed>given_workers,placed<{fewest})", unlike, "workers" in broken))
    if question.moves_from:
        moved = f"SUM({layout.keys['moved']})>given_max_moves"
        checks.append(Check(moved, "too many tasks are moved", "max_moves" in broken))
    if question.stock:
        checks.append(Check("SUM(Machines!$D:$D)>0", "a machine is short: see Machines", "stock" in broken))
    if broken:
        checks.append(Check("edited=0", "not valid: see the faults", True))
    return first_of(checks)._replace(name="check")
