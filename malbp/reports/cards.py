"""A card for each station, to be pinned up there."""

from __future__ import annotations

from fractions import Fraction
from itertools import compress
from typing import NamedTuple

from malbp.basics.errors import counted
from malbp.reports import u_lines, words
from malbp.reports.colours import colouring_of
from malbp.reports.tables import TextTable
from malbp.results.result import Result
from malbp.schema.crews import names_at, own_times
from malbp.schema.instance import Instance, machines_of, tasks_by_id
from malbp.schema.line import to_set_up_at
from malbp.schema.people import for_model
from malbp.schema.station import Station, names_of

_MOST_TIMED = 6  # columns of a card, above which the models' times give way to their mean
_MOST_COLUMNS_OF_A_NARROW_CARD = 5


class Card(NamedTuple):
    name: str
    crew: str
    facts: list[tuple[str, str]]
    tasks: TextTable  # its last row is the total
    colours: list[str]  # of the tasks, as in the chart
    is_wide: bool
    faults: list[str]
    legs: dict[int, str]  # on a U, the heading above each leg's first step


def cards(result: Result) -> list[Card]:
    instance, colouring, time = result.instance, colouring_of(result.instance), words.plainly(result)
    figure, found = words.plainly(result, unit=False, paces=False), []
    takt = result.takt or result.question.cycle_time or result.cycle_time or Fraction(0)
    has_names, faults = any(task.name for task in instance.tasks), words.faults_by_station(result)
    worded = {"Step": True, "Task": True, "Id": has_names, "Machine": bool(machines_of(instance))}

    def shown(*cells: str) -> list[str]:
        return list(compress(cells, worded.values()))

    for at, (name, station) in enumerate(zip(names_of(result.stations), result.stations, strict=True)):
        tasks, load = [tasks_by_id(instance)[id] for id in station.tasks], result.loads[at]
        steps = [shown(f"{step}.", t.name or f"Task {t.id}", t.id, t.machine) for step, t in enumerate(tasks, 1)]
        timed, *times = zip(*_timed_columns(station, instance, figure), strict=True)
        rows = [[*step, *own] for step, own in zip([*steps, shown("", "Total", "", "")], times, strict=True)]
        crew = names_at(station, instance)
        facts = [("Takt", f"a piece every {time(takt)}")]
        if (cycle_time := result.cycle_time or takt) != takt:
            facts.append(("Line", f"can make one every {time(cycle_time)}"))
        facts.append(
            ("This station", f"needs {time(load / station.workers)} a piece{' on average' * bool(instance.models)}")
        )
        legs = _legs(station, instance, time) if result.question.layout else {}
        if len(legs) > 1:
            facts.append(("Both legs", "first a piece on its way in, then another on its way out"))
        if station.workers > 1:
            taken = "their own time below" if crew else time(load)
            pieces = "pieces" if len(legs) > 1 else "a piece"
            facts.append(("Each worker", f"does all the steps, on {pieces} of their own, in {taken}"))
        if machines := to_set_up_at(station, instance):
            facts.append(("Machines", ", ".join(f"{station.workers} × {machine}" for machine in machines)))
        colours = [colouring.groups[colouring.of_task[task.id]].colour for task in tasks if colouring.by]
        table = TextTable([*shown(*worded), *timed], rows, tuple(range(sum(worded.values()))))
        is_wide = len(table.headings) > _MOST_COLUMNS_OF_A_NARROW_CARD
        who = str(crew) or counted(station.workers, "worker")
        found.append(Card(name, who, facts, table, colours, is_wide, faults[at], legs))
    return found


def _legs(station: Station, instance: Instance, time: words.Written) -> dict[int, str]:
    headings, first = {}, 0
    for way, ids in zip(u_lines.WAYS, u_lines.on_each_leg(station), strict=True):
        if ids:
            work = sum((tasks_by_id(instance)[id].time for id in ids), Fraction(0))
            headings[first] = f"{way}: {time(work)}{' on average' * bool(instance.models)}"
        first += len(ids)
    return headings


def _timed_columns(station: Station, instance: Instance, figure: words.Written) -> list[list[str]]:
    """For each person and model: a heading, the steps' times, and their total."""
    tasks, crew = [tasks_by_id(instance)[id] for id in station.tasks], names_at(station, instance) or [""]
    models, columns = list(instance.models) if len(instance.models) * len(crew) <= _MOST_TIMED else [], []
    for name, means in zip(crew, own_times(station, instance), strict=True):
        for model in models or [""]:
            times = [for_model(time, task, model) if model else time for task, time in zip(tasks, means, strict=True)]
            what = model or ("Mean time" if instance.models else "Time")
            if len(crew) > 1:
                what = f"{name}, {model or 'mean'}" if instance.models else name
            cells = [figure(time) if time or not model else "-" for time in times]
            columns.append([words.with_unit(what, instance), *cells, figure(sum(times, Fraction(0)))])
    return columns
