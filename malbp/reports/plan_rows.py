"""The columns of a saved plan, for a CSV file and for a workbook. `malbp/formats/plans/` reads them back."""

from __future__ import annotations

import json
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from malbp.basics.quantities import is_decimal, show
from malbp.formats.plans import saved
from malbp.formats.spreadsheets import Rows, Value, from_records
from malbp.reports import words
from malbp.results.result import Result
from malbp.schema.crews import names_at, task_loads
from malbp.schema.instance import Instance, has_machine_time, machines_of, tasks_by_id
from malbp.schema.line import machines_at
from malbp.schema.people import Names
from malbp.schema.question import PARAMETERS
from malbp.schema.station import EvaluatedStation, has_other_names
from malbp.schema.stock import Stock
from malbp.schema.task_rules import task_rules

_TIMED = ("time", saved.OWN_TIME, saved.MACHINE_TIME, "load", saved.MACHINE_LOAD, "pace", "cycle time")
_OF_A_CREW = ("station", "workers", "people", saved.PLACE, saved.FORMER, saved.FORMER_CREW)

Record = dict[str, Any]  # by the names of the columns, without any unit


def flat(result: Result) -> Rows:
    """Each task, with its station's figures and the line's summary beside it."""
    figures = summary(result)
    is_named = has_other_names(result.stations)
    records = []
    for station in result.stations:
        own = station_record(station, result.instance, is_named)
        own |= {saved.FORMER: own["station"], saved.FORMER_CREW: station.workers}
        if result.question.is_shared:  # where a row is moved by its worker alone
            own = {"worker": station.name} | {name: own[name] for name in own if name not in _OF_A_CREW}
        records += [task | own | figures | rules_of(task, result.instance) for task in task_records(station, result)]
    names, *rows = from_records(records)
    return [[heading(str(name), result.instance) for name in names], *rows]


def heading(name: str, instance: Instance) -> str:
    if name in _TIMED or name.startswith((saved.TIME_OF, saved.PACE_OF)):
        return words.with_unit(name, instance)
    return name


def summary(result: Result) -> Record:
    record = {
        "line": result.instance.name,
        "cycle time": result.cycle_time,
        "output per hour": result.output_per_hour,
        "efficiency": result.efficiency,
        "placed": result.workers,
        "spare": result.spare_workers,
        "status": result.status,
        "lower bound": result.lower_bound,
        "gap": result.gap,
        **{PARAMETERS[name].saved_as: _as_saved(value) for name, value in result.question.recorded.items()},
        "format": saved.FORMAT,
        "version": saved.VERSION,
        "balance delay": result.balance_delay,
        "smoothness index": result.smoothness_index,
    }
    if result.output is not None:
        record["pieces made"] = result.output
    if result.takt:
        record["takt"] = result.takt
    if result.violations:
        record["faults"] = " ".join(words.faults(result, 3)[1:])
    return record


def _as_saved(value: Value | Stock | Names) -> Value:
    """A time is text. A fraction is not in lowest terms, so that no spreadsheet takes it for a date."""
    if isinstance(value, Fraction):
        return show(value) if is_decimal(value) else f"{value.numerator * 100}/{value.denominator * 100}"
    if value is True:
        return "yes"
    return str(value) if isinstance(value, Stock | Names) else value


def station_record(station: EvaluatedStation, instance: Instance, is_named: bool) -> Record:
    record: Record = {"station": station.place, "workers": station.workers}
    if instance.people:
        record["people"] = str(names_at(station, instance))
    record["load"] = station.load
    if has_machine_time(instance):
        record[saved.MACHINE_LOAD] = station.machine_load
    record["pace"] = station.pace
    record |= {saved.PACE_OF + model: pace for model, pace in station.model_paces.items()}
    record["utilization"] = station.utilization
    if machines_of(instance):
        record["machines"] = ", ".join(machines_at(station, instance))
    if is_named:
        record |= {"station": station.name, saved.PLACE: station.place}
    return record


def task_records(station: EvaluatedStation, result: Result) -> Iterator[Record]:
    instance = result.instance
    for id, load in zip(station.tasks, task_loads(station, instance), strict=True):
        task = tasks_by_id(instance)[id]
        record: Record = {"task": id, "name": task.name, "time": task.time}
        if instance.people:
            record[saved.OWN_TIME] = load
        if result.question.is_shared:
            record[saved.SHARE_OF_IT] = station.portions[id]
            record["pieces an hour"] = result.output_per_hour and result.output_per_hour * station.portions[id]
        else:
            record["station"] = station.place
        if result.question.is_u:
            record[saved.LEG] = saved.OUT if id in station.exit_tasks else saved.IN
        if machines_of(instance):
            record["machine"] = task.machine
        if has_machine_time(instance):
            record |= {
                saved.MACHINE_TIME: task.machine_time or None,
                saved.PLACES: task.places if task.places > 1 else None,
            }
        yield record


def rules_of(task: Record, instance: Instance) -> Record:
    """The last column, if any task has rules."""
    rules = task_rules(instance)
    own = rules.get(task["task"])
    return {saved.RULES: own and json.dumps(own)} if rules else {}
