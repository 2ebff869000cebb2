"""The tables of a line and of its tasks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from operator import itemgetter

from malbp.basics.quantities import show
from malbp.reports import sharing, words
from malbp.reports.colours import colouring_of, shares_of
from malbp.reports.text_table import TextTable, figure
from malbp.results.result import Result
from malbp.schema.crews import names_at
from malbp.schema.instance import Instance, has_machine_time, machines_of, tasks_by_id
from malbp.schema.line import machines_at
from malbp.schema.station import EvaluatedStation
from malbp.schema.stock import is_by_hand

_MOST_MODELS_BESIDE, _MODELS_A_TABLE = 6, 10
_TOTAL = "Total"


def tasks(instance: Instance, most: int) -> TextTable:
    """The first tasks."""
    heading = "Time"
    if instance.models:
        heading = "Mean time"
    elif instance.people:
        heading = "Standard time"
    table = TextTable(instance.tasks[:most])
    table.add_words("Id", "id")
    table.add_words("Name", "name")
    table.add(words.with_unit(heading, instance), "time", show)
    for model in list(instance.models)[:_MOST_MODELS_BESIDE]:
        table.add(model, lambda task: task.times[model] or None)
    if has_machine_time(instance):
        table.add(words.with_unit("Machine time", instance), lambda task: task.machine_time or None)
        table.add("Places", lambda task: task.places if task.machine_time else None)
    table.add_words("Predecessors", "predecessors", ", ".join)
    return table


def tiles(result: Result) -> dict[str, str]:
    """The headline figures. One that is '-' does not apply."""
    time = words.plainly(result)
    workers = figure(result.workers)
    if result.spare_workers:
        workers += f" + {result.spare_workers:,} spare"
    return {
        "Cycle time": time(result.cycle_time),
        "Output an hour": words.hourly(result.output_per_hour),
        "Takt": time(result.takt),
        "Pieces made": figure(result.output),
        "Line efficiency": words.share(result.efficiency),
        "Workers": workers,
        "Stations": figure(None if result.question.is_shared else len(result.stations)),
        "Machines": figure(result.total_machines),
    }


def crews(result: Result) -> TextTable:
    """The first columns of any table of stations."""
    table = TextTable(result.stations)
    table.add("Station", "name")
    table.add("Crew", "workers")
    if result.instance.people:
        table.add_words("People", partial(names_at, instance=result.instance))
    return table


def stations(result: Result, time: words.Written = figure, *, names: bool = True) -> TextTable:
    instance = result.instance
    if result.question.is_shared:
        return sharing.workers(result, time)
    table = crews(result)
    table.add(words.with_unit("Load", instance), "load", time)
    if has_machine_time(instance):
        table.add(words.with_unit("Machine load", instance), lambda station: station.machine_load or None, time)
    table.add(words.with_unit("Mean pace" if instance.models else "Pace", instance), "mean_pace", time)
    if len(instance.models) > _MOST_MODELS_BESIDE:
        table.add("Slowest model", lambda station: ": ".join(slowest_model(station, time)))
    else:
        _add_paces(table, list(instance.models), time)
    table.add("Utilization", "utilization", words.share)
    if machines_of(instance):
        table.add_words("Machines", partial(machines_at, instance=instance), ", ".join)

    def labelled(ids: Sequence[str]) -> str:
        return "; ".join(words.label(tasks_by_id(instance)[id]) for id in ids)

    listed = labelled if names and any(task.name for task in instance.tasks) else ", ".join
    if result.question.is_u:
        table.add_words("Way in", "entry_tasks", listed)
        table.add_words("Way out", "exit_tasks", listed)
    else:
        table.add_words("Tasks", "tasks", listed)
    return table


def slowest_model(station: EvaluatedStation, time: words.Written) -> tuple[str, str]:
    """With its pace."""
    model, pace = max(station.model_paces.items(), key=itemgetter(1))
    return model, time(pace)


def _add_paces(table: TextTable, models: list[str], time: words.Written) -> None:
    for model in models:
        table.add(model, lambda station: station.model_loads[model] / station.workers, time)


def model_paces(result: Result, time: words.Written) -> list[TextTable]:
    """For more models than fit beside the stations: their paces, a few models at a time."""
    names = list(result.instance.models)
    if len(names) <= _MOST_MODELS_BESIDE:
        return []
    tables = []
    for first in range(0, len(names), _MODELS_A_TABLE):
        table = TextTable(result.stations)
        table.add("Station", "name")
        table.add("Mean", "mean_pace", time)
        _add_paces(table, names[first : first + _MODELS_A_TABLE], time)
        tables.append(table)
    return tables


def models(result: Result, time: words.Written = figure) -> TextTable:
    """Each model with its share of the demand, its work and its slowest station."""
    instance = result.instance
    paces = {model: [own.model_loads[model] / own.workers for own in result.stations] for model in instance.models}
    slowest = {model: max(own) for model, own in paces.items()}
    table = TextTable(instance.models)
    table.add_words("Model", str)
    table.add("Demand", lambda model: instance.models[model] / sum(instance.models.values()), words.share)
    table.add(words.with_unit("Work", instance), lambda model: sum(own[model] for own in result.model_loads), time)
    table.add(words.with_unit("Slowest pace", instance), slowest.get, time)
    table.add("At station", lambda model: result.stations[paces[model].index(slowest[model])].name)
    table.add("Over the cycle time", lambda model: words.change(result.cycle_time, slowest[model]) or "-")
    return table


def shares(result: Result, time: words.Written) -> TextTable:
    """The work in each of the tasks' categories."""
    table = TextTable(shares_of(result) if colouring_of(result.instance).by == "category" else ())
    table.add_words("Category", "name")
    table.add(words.with_unit("Work", result.instance), "time", time)
    table.add("Share", "share", words.share)
    return table


def machine_counts(result: Result) -> dict[str, Mapping[str, int]]:
    """Each column of the machines' table. Work by hand is there only if the stock limits it."""
    stock = result.question.stock or {}
    needed = {name: count for name, count in result.machines.items() if name in stock or not is_by_hand(name)}
    columns: dict[str, Mapping[str, int]] = {"Needed": needed}
    if stock:
        columns["In stock"] = stock
    if result.baseline and result.changes:
        columns["Today"] = result.baseline.result.machines
        columns["To find"], columns["To move"] = result.changes.machines
    return columns


def machines_short(result: Result) -> list[bool]:
    """For each row of that table."""
    stock = result.question.stock or {}
    return [count > stock.get(machine, count) for machine, count in machine_counts(result)["Needed"].items()]


def machines(result: Result) -> TextTable:
    """Its last row is the total."""
    columns = machine_counts(result)
    needed = list(columns["Needed"])
    places = defaultdict(list)
    for station in result.stations:
        for machine in machines_at(station, result.instance):
            places[machine].append(station.name)
    table = TextTable(needed and [*needed, None])
    table.add_words("Machine", lambda machine: machine or _TOTAL)
    for heading, counts in columns.items():
        if heading == "In stock":
            table.add(heading, lambda machine: counts.get(machine, "any") if machine else "")
        else:
            total = sum(counts.get(machine, 0) for machine in needed if not is_by_hand(machine))
            table.add(heading, lambda machine: counts.get(machine, 0) if machine else total)
    table.add_words("Workers" if result.question.is_shared else "At stations", places.__getitem__, ", ".join)
    return table
