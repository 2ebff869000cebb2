"""A plan as one rectangular table, for a CSV file. `malbp/formats/plans/` reads it back."""

from __future__ import annotations

import json
from fractions import Fraction

from malbp.formats.plans.saved import FORMAT, FORMER, FORMER_CREW, LEG, PACE_OF, PLACE, RULES, VERSION
from malbp.formats.spreadsheets import Rows, Value, from_records
from malbp.reports import u_lines, words
from malbp.results.result import Result
from malbp.schema.crews import names_at, task_loads
from malbp.schema.instance import machines_of, tasks_by_id
from malbp.schema.line import machines_at
from malbp.schema.people import Names
from malbp.schema.question import PARAMETERS
from malbp.schema.station import has_other_names
from malbp.schema.stock import Stock
from malbp.schema.task_rules import task_rules

OWN_TIME = "own time"  # a task's part of its station's load, beside its standard time


def flat(result: Result) -> Rows:
    """Each task, with its station's figures and the line's summary beside it."""
    figures, records, is_named = summary(result), [], has_other_names(result.stations)
    for index, placed in enumerate(result.stations):
        own, number = station(result, index), placed.number or index + 1
        own |= {"station": placed.label, PLACE: number} if is_named else {}
        saved = {FORMER: own["station"], FORMER_CREW: placed.workers}
        records += [task | own | saved | figures for task in tasks(result, index)]
    for record in records if task_rules(result.instance) else ():
        record[RULES] = saved_rules(result, str(record["task"]))
    return from_records(records)


def saved_rules(result: Result, id: str) -> str | None:
    return json.dumps(rules) if (rules := task_rules(result.instance).get(id)) else None


def summary(result: Result) -> dict[str, Value]:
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
        **{PARAMETERS[name].saved_as: _as_saved(value) for name, value in question.recorded.items()},
        "format": FORMAT,
        "version": VERSION,
        "balance delay": result.balance_delay,
        "smoothness index": result.smoothness_index,
        **({} if result.output is None else {"pieces made": result.output}),
        **({} if result.takt is None else {"takt": result.takt}),
        **({"faults": " ".join(words.faults(result, 3)[1:])} if result.violations else {}),
    }


def _as_saved(value: Value | Stock | Names) -> Value:
    """A time is text that no spreadsheet takes for a date, since it may be a fraction."""
    if isinstance(value, Fraction):
        return words.exact(value)
    return str(value) if isinstance(value, Stock | Names) else value


def station(result: Result, index: int) -> dict[str, Value]:
    own, load = result.stations[index], result.loads[index]
    by_model = result.model_loads[index] if result.model_loads else {}
    return {
        "station": own.number or index + 1,
        "workers": own.workers,
        **({"people": str(names_at(own, result.instance))} if result.instance.people else {}),
        words.with_unit("load", result.instance): load,
        words.with_unit("pace", result.instance): own.pace,
        **{words.with_unit(PACE_OF + model, result.instance): by_model[model] / own.workers for model in by_model},
        "utilization": result.utilizations[index],
        **(
            {"machines": ", ".join(machines_at(result.stations[index], result.instance))}
            if machines_of(result.instance)
            else {}
        ),
    }


def tasks(result: Result, index: int) -> list[dict[str, Value]]:
    instance, own, time = result.instance, result.stations[index], words.with_unit("time", result.instance)
    return [
        {
            "task": task.id,
            "name": task.name,
            time: task.time,
            **({words.with_unit(OWN_TIME, instance): load} if instance.people else {}),
            "station": own.number or index + 1,
            **({LEG: u_lines.leg_of(task.id, own)} if result.question.layout else {}),
            **({"machine": task.machine} if machines_of(instance) else {}),
        }
        for task, load in zip(map(tasks_by_id(instance).__getitem__, own.tasks), task_loads(own, instance), strict=True)
    ]
