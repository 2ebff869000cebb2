"""A plan as spreadsheet rows. `malbp/formats/plans.py` reads them back."""

from __future__ import annotations

from fractions import Fraction

from malbp.formats.plans import FORMAT, PACE_OF, VERSION
from malbp.formats.spreadsheets import Rows, Value
from malbp.reports import tables, words
from malbp.schema.instance import machines_of, tasks_by_id
from malbp.schema.parts import PARTS
from malbp.schema.question import recorded
from malbp.schema.result import Result, machines_at


def workbook(result: Result) -> dict[str, Rows]:
    """Crews stand only in the stations' sheet, so moving a task takes one change."""
    advice = (
        "To move a task, change its station in the sheet Tasks. Then run malbp verify; the figures here are as saved."
    )
    summary: list[list[Value]] = [[name, value] for name, value in _summary(result).items() if value is not None]
    summary += [["proof", words.proof(result)], ["limit", words.limit(result)], ["editing", advice]]
    summary += [[name, sentence] for name, sentence in words.what_if(result).items()]
    stations = [_station(result, index) for index in range(len(result.stations))]
    tasks = [task for index in range(len(result.stations)) for task in _tasks(result, index)]
    sheets: dict[str, Rows] = {
        "Summary": [["figure", "value"], *summary],
        "Stations": _rows(stations),
        "Tasks": _rows(tasks),
    }
    if result.machines:
        sheets["Machines"] = [["machine", "needed"], *result.machines.items()]
    if (moves := tables.moves(result)).rows:
        sheets["What to change"] = [["at", "change"], *moves.rows]
    if baseline := result.baseline:
        change = tables.before_and_after(baseline.result, result)
        sheets["Before and after"] = [change.headings, *change.rows]
    return sheets


def flat(result: Result) -> dict[str, Rows]:
    """One rectangular table: each task, with its station's figures and the line's summary beside it."""
    summary = _summary(result)
    records = [
        task | _station(result, index) | {"was at": result.stations[index].number or index + 1} | summary
        for index in range(len(result.stations))
        for task in _tasks(result, index)
    ]
    return {"Plan": _rows(records)}


def _rows(records: list[dict[str, Value]]) -> Rows:
    return [list(records[0]), *(list(record.values()) for record in records)]


def _summary(result: Result) -> dict[str, Value]:
    instance, question = result.instance, result.question
    return {
        "line": instance.name,
        words.with_unit("cycle time", instance): result.cycle_time,
        "output per hour": result.output_per_hour,
        "efficiency": result.efficiency,
        "placed": result.workers,
        "spare": result.spare_workers,
        "status": result.status,
        "lower bound": result.lower_bound,
        "gap": result.gap,
        # A time is text that no spreadsheet takes for a date, since it may be a fraction.
        **{
            PARTS[name].saved_as: words.exact(v) if isinstance(v, Fraction) else v
            for name, v in recorded(question).items()
        },
        "format": FORMAT,
        "version": VERSION,
        "balance delay": result.balance_delay,
        "smoothness index": result.smoothness_index,
        **({} if result.output is None else {"pieces made": result.output}),
        **({} if result.takt is None else {"takt": result.takt}),
    }


def _station(result: Result, index: int) -> dict[str, Value]:
    crew, load = result.stations[index].workers, result.loads[index]
    return {
        "station": result.stations[index].number or index + 1,
        "workers": crew,
        words.with_unit("load", result.instance): load,
        words.with_unit("pace", result.instance): result.stations[index].pace,
        **{
            words.with_unit(PACE_OF + model, result.instance): own / crew
            for model, own in (result.model_loads[index].items() if result.model_loads else ())
        },
        "utilization": result.utilizations[index],
        **(
            {"machines": ", ".join(machines_at(result.stations[index], result.instance))}
            if machines_of(result.instance)
            else {}
        ),
    }


def _tasks(result: Result, index: int) -> list[dict[str, Value]]:
    instance, time = result.instance, words.with_unit("time", result.instance)
    return [
        {
            "task": task.id,
            "name": task.name,
            time: task.time,
            "station": result.stations[index].number or index + 1,
            **({"machine": task.machine} if machines_of(instance) else {}),
        }
        for task in map(tasks_by_id(instance).__getitem__, result.stations[index].tasks)
    ]
