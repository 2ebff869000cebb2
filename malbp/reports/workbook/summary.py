"""The sheet Summary: the line's live figures, and what was proven for as long as nothing is changed."""

from __future__ import annotations

import datetime
from itertools import zip_longest
from typing import Any

from malbp.basics.faults import to_fault
from malbp.basics.units import seconds_in
from malbp.formats.plans.saved import CHECK, PLACE, SAVED_CYCLE_TIME, SAVED_WORKERS
from malbp.formats.spreadsheets import SHARE, Cell, Sheet, Value
from malbp.reports import explanations, plan_rows, words
from malbp.reports.colours import shares_of
from malbp.reports.workbook.layout import OK, SLACK, Check, Layout, first_of, literal
from malbp.schema.features import may_spare
from malbp.schema.question import PARAMETERS
from malbp.schema.stock import is_by_hand

_WORKERS = '[=1]0" worker";#,##0" workers"'
_EDITED = "Changed, so not proven: run malbp verify --optimal."
_ADVICE = (
    "Change the yellow cells: a task's station{} or time in Tasks, or a crew in Stations. For a new station, copy a "
    "row in Stations{}. To check and print the changed plan, run malbp verify with -o plan.html."
)
_OWN_TIMES = (
    "In Tasks, 'time' is the standard time, and 'own time' what the station's people take, on the mean over their "
    "pieces. Those add up to the station's load."
)
_ITS_PLACE = f", and give it a name and a '{PLACE}', such as 2.5"
_MOST_FAULTS = 5


def sheets(layout: Layout, task_is_marked: bool, station_is_marked: bool) -> tuple[Sheet, Sheet]:
    """Summary, and the hidden sheet Saved, which keeps users' words out of the formulas."""
    result, instance, saved = layout.result, layout.instance, plan_rows.summary(layout.result)
    asked = {name: value for name, value in layout.question.recorded.items() if value is not None}
    counts = {name: value for name, value in asked.items() if isinstance(value, int)}
    changes = [f"SUM({layout.keys.all('changed')})>0", f"placed<>{result.workers}"]
    changes += [f"ABS(cycle_time-saved_cycle_time)>cycle_time*{literal(SLACK)}"]
    changes += [f"given_{name}<>{value}" for name, value in counts.items()]
    kept: list[Value | Cell] = ["as saved", Cell(0, f"IF(OR({','.join(changes)}),1,0)", name="edited")]

    def until_edited(value: Value, then: str = "-", **style: str) -> Cell:
        kept.append(value)
        return Cell(value, f'IF(edited=1,"{then}",Saved!$A${len(kept)})', **style)

    time = words.plainly(result)
    sentences = {"limit": explanations.limit(result, time), **explanations.on_the_output(result, time)}
    sentences = {"faults": " ".join(words.faults(result, _MOST_FAULTS))} | sentences if result.violations else sentences
    lasting = {name: sentences.pop(name) for name in ("variation",) if name in sentences}
    rows = {
        "line": Cell(instance.name, look="bold"),
        **_figures(layout, _check(layout, task_is_marked, station_is_marked) if layout.is_live else Cell(None)),
        "status": until_edited(result.status, "edited"),
        "proof": until_edited(explanations.proof(result, time), _EDITED),
        **{name: until_edited(sentence, look="wrong" * (name == "faults")) for name, sentence in sentences.items()},
        **{name: Cell(sentence) for name, sentence in lasting.items()},
        "editing": Cell(
            _ADVICE.format(", leg" * bool(layout.question.layout), _ITS_PLACE * layout.is_named)
            if layout.is_live
            else "To move a task, change its station in the sheet Tasks."
        ),
        "times": Cell(_OWN_TIMES if instance.people else None),
        "left out": Cell(" ".join(layout.left_out()) or None, look="bold"),
    }
    bound_format = _WORKERS if layout.question.cycle_time else layout.time_format
    for_the_record = {
        **{name: until_edited(sentence) for name, sentence in explanations.what_if(result).items()},
        "lower bound": until_edited(result.lower_bound, number=bound_format),
        "gap": until_edited(result.gap, number="0.00%"),
        **{PARAMETERS[name].saved_as: Cell(saved[PARAMETERS[name].saved_as], name=f"given_{name}") for name in asked},
        words.with_unit(SAVED_CYCLE_TIME, instance): Cell(
            result.cycle_time, "", layout.time_format, name="saved_cycle_time"
        ),
        SAVED_WORKERS: Cell(result.workers, number=_WORKERS),
        "saved on": Cell(datetime.date.today().isoformat()),
        **{name: Cell(saved[name]) for name in ("format", "version")},
    }
    listed: list[Any] = [["figure", Cell("value", look="left")]]
    for look, cells in (("", rows), ("quiet", for_the_record)):
        listed += [
            [
                Cell(label, look=look),
                cell._replace(formula=cell.formula * layout.is_live, look=f"{cell.look} {look} left text"),
            ]
            for label, cell in cells.items()
            if cell.value is not None
        ]
    names = zip_longest(kept, ["machine", *layout.machines])
    return Sheet(listed), Sheet(list(names), hidden=True)


def _figures(layout: Layout, check: Cell) -> dict[str, Cell]:
    result, instance, question, keys = layout.result, layout.instance, layout.question, layout.keys
    number, load, pace, crew, busy = map(layout.stations.all, ("station", "load", "pace", "workers", "utilization"))
    kept, timed = question.pace_kept, layout.time_format

    def per_cycle(amount: str) -> str:
        return f"IF(cycle_time>0,{amount}/cycle_time,0)"

    slowest = layout.names[[station.pace == result.cycle_time for station in result.stations].index(True)]
    by_hand = [kind for machine, kind in layout.machines.items() if is_by_hand(machine)]
    machines = f"SUM({keys.all('needs')})" + "".join(
        f"-SUMIF({keys.all('machine')},{kind},{keys.all('needs')})" for kind in by_hand
    )
    an_hour = literal(3600 * kept / (seconds_in(instance.time_unit) or 1))
    available = literal((question.available or 0) * kept)
    figures = {
        words.with_unit("cycle time", instance): Cell(result.cycle_time, f"MAX({pace})", timed, "bold", "cycle_time"),
        "output per hour": Cell(
            result.output_per_hour,
            per_cycle(an_hour),
            "#,##0.0" if (result.output_per_hour or 0) >= 1 else "0.000",
            "bold",
        ),
        CHECK: check,
        "efficiency": Cell(result.efficiency, per_cycle(f"SUM({load})/MAX(placed,1)"), SHARE, name="efficiency"),
        "placed": Cell(result.workers, f"SUM({crew})", _WORKERS, name="placed"),
        "spare": Cell(result.spare_workers, "MAX(given_workers-placed,0)" * bool(question.workers), _WORKERS),
        "bottleneck": Cell(
            slowest, f"INDEX({number},MATCH(cycle_time,{pace},0))", f'"station "{"@" if layout.is_named else "General"}'
        ),
        "machines": Cell(result.total_machines, machines),
        words.with_unit("overloaded above", instance): Cell(
            layout.limit, "", timed, "editable" * (not instance.people), "overloaded_above"
        ),
        "takt": Cell(result.takt, number=timed),
        "pieces made": Cell(result.output, f"INT({per_cycle(available)}*{literal(1 + SLACK)})", "#,##0"),
        "moves made": Cell(result.moves, f"SUM({keys.all('moved')})"),
        "balance delay": Cell(result.balance_delay, "MAX(1-efficiency,0)", SHARE),
        "smoothness index": Cell(
            result.smoothness_index, f"cycle_time*SQRT(DEVSQ({busy})+COUNT({busy})*(1-AVERAGE({busy}))^2)", timed
        ),
    }
    for place, (group, saved) in enumerate(shares_of(result) if layout.colouring.by == "category" else ()):
        share = f"IFERROR(SUMIF({keys.all('colour')},{place},{keys.all('time')})/SUM({keys.all('time')}),0)"
        figures[f"share: {group.name}"] = Cell(saved, share, SHARE)
    return figures


def _check(layout: Layout, task_is_marked: bool, station_is_marked: bool) -> Cell:
    question, stations = layout.question, layout.stations
    broken = {to_fault(fault).kind for fault in layout.result.violations}
    placeable = f"MIN(given_workers,{len(layout.placed)}*given_max_per_station)"
    fewest = 0 if may_spare(layout.instance, question) else placeable
    checks = [
        Check(
            f'COUNTIF({layout.keys.all(CHECK)},"{OK}")<{len(layout.placed)}',
            "a task is marked: see Tasks",
            task_is_marked,
        ),
        Check(
            f'COUNTIF({stations.all(CHECK)},"{OK}")<COUNT({stations.all(layout.place)})',
            "a station is marked: see Stations",
            station_is_marked,
        ),
    ]
    if question.workers:
        unlike = "placed and given workers differ: change one"
        checks.append(Check(f"OR(placed>given_workers,placed<{fewest})", unlike, "workers" in broken))
    if question.moves_from:
        moved = f"SUM({layout.keys.all('moved')})>given_max_moves"
        checks.append(Check(moved, "too many tasks are moved", "max_moves" in broken))
    if question.stock:
        checks.append(Check("SUM(Machines!$D:$D)>0", "a machine is short: see Machines", "stock" in broken))
    if broken:
        checks.append(Check("edited=0", "not valid: see the faults", True))
    return first_of(checks)._replace(name="check")
