"""A card for each station, to be pinned up there."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from malbp.reports import sharing, words
from malbp.reports.colours import colouring_of
from malbp.reports.text_table import Column, TextTable
from malbp.results.result import Result
from malbp.schema.crews import names_at, own_times
from malbp.schema.instance import Instance, has_machine_time, machines_of, tasks_by_id
from malbp.schema.line import pace_to_keep, to_set_up_at
from malbp.schema.people import for_model
from malbp.schema.station import EvaluatedStation, machine_in_words

_MOST_TIMED = 6  # columns of a card, above which the models' times give way to their mean


class Card(NamedTuple):
    station: EvaluatedStation
    facts: dict[str, str]
    tasks: TextTable  # its last row is the total
    colours: list[str]  # of the tasks, as in the chart
    faults: list[str]
    legs: dict[int, str]  # on a U, the heading above each leg's first step


def cards(result: Result) -> Iterator[Card]:
    instance = result.instance
    colouring = colouring_of(instance)
    time = words.plainly(result)
    figure = words.plainly(result, unit=False, paces=False)
    has_names = any(task.name for task in instance.tasks)
    for station, faults in zip(result.stations, words.faults_by_station(result), strict=True):
        table = TextTable(map(tasks_by_id(instance).get, station.tasks))
        table.add_words("Step", lambda task: f"{station.tasks.index(task.id) + 1}.")
        table.add_words("Task", lambda task: task.name or f"Task {task.id}")
        if has_names:
            table.add_words("Id", "id")
        if machines_of(instance):
            table.add_words("Machine", "machine")
        if station.portions:
            table.add("Share", lambda task: sharing.percent(station.portions[task.id]))
        if station.portions and result.output_per_hour:
            table.add("An hour", lambda task: sharing.pieces(result, station.portions[task.id]))
        for column in table.columns:
            column.cells.append("Total" if column.heading == "Task" else "")
        table.columns += _timed_columns(station, instance, figure)
        if has_machine_time(instance):
            runs = [figure(task.machine_time) if task.machine_time else "" for task in table.subjects]
            table.columns.append(Column(words.with_unit("Runs alone", instance), [*runs, ""]))
        colours = [colouring.colour_of(id) for id in station.tasks if colouring.by]
        legs = _legs(station, instance, time) if result.question.is_u else {}
        yield Card(station, _facts(station, result, time, len(legs) > 1), table, colours, faults, legs)


def _facts(station: EvaluatedStation, result: Result, time: words.Written, has_two_legs: bool) -> dict[str, str]:
    takt = pace_to_keep(result)
    facts = {"Takt": f"a piece every {time(takt)}"}
    if result.cycle_time not in (0, takt):
        facts["Line"] = f"can make one every {time(result.cycle_time)}"
    whose = "This worker" if station.portions else "This station"
    facts[whose] = f"needs {time(station.mean_pace)} a piece{words.on_average(result.instance)}"
    if machine := station.slowest_machine:
        facts[whose] += f", as it waits for {machine_in_words(machine)}"
    pieces = "a piece"
    if has_two_legs:
        pieces = "pieces"
        facts["Both legs"] = "first a piece on its way in, then another on its way out"
    if station.workers > 1:
        taken = "their own time below" if names_at(station, result.instance) else time(station.load)
        facts["Each worker"] = f"does all the steps, on {pieces} of their own, in {taken}"
    machines = to_set_up_at(station, result.instance)
    if machines:
        facts["Machines"] = ", ".join(f"{station.workers} × {machine}" for machine in machines)
    return facts


def _legs(station: EvaluatedStation, instance: Instance, time: words.Written) -> dict[int, str]:
    headings = {}
    for first, way, ids in ((0, "in", station.entry_tasks), (len(station.entry_tasks), "out", station.exit_tasks)):
        if ids:
            work = sum(tasks_by_id(instance)[id].time for id in ids)
            headings[first] = f"Way {way}: {time(work)}{words.on_average(instance)}"
    return headings


def _timed_columns(station: EvaluatedStation, instance: Instance, figure: words.Written) -> Iterator[Column]:
    """For each person and model: the steps' times, and their total."""
    tasks = [tasks_by_id(instance)[id] for id in station.tasks]
    crew = names_at(station, instance) or [""]
    models = list(instance.models)
    if not 0 < len(models) * len(crew) <= _MOST_TIMED:
        models = [""]
    for name, times in zip(crew, own_times(station, instance), strict=True):
        for model in models:
            own = times
            heading = model or ("Mean time" if instance.models else "Time")
            if model:
                own = [for_model(time, task, model) for time, task in zip(times, tasks, strict=True)]
            if len(crew) > 1:
                heading = f"{name}, {model or 'mean'}" if instance.models else name
            cells = [figure(time or None if model else time) for time in own]
            yield Column(words.with_unit(heading, instance), [*cells, figure(sum(own, Fraction(0)))])
