"""`malbp inspect`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from malbp.basics.errors import counted
from malbp.basics.quantities import plain, show
from malbp.cli import console, flags, inputs
from malbp.formats import writers
from malbp.reports import tables, terminal, words
from malbp.schema.asking import defaults_of, resolve
from malbp.schema.crews import usual_speed
from malbp.schema.instance import Instance, machines_of
from malbp.schema.question import PARAMETERS, in_words

_PREVIEW = 5
_MOST_SKIPPED, _MOST_PEOPLE = 1_000, 40
_ITS_OWN_BASELINE = "give this file as --baseline too, to see before and after"


@flags.taking(case=flags.case())
def inspect(
    case: inputs.Case,
    outputs: Annotated[flags.Outputs, flags.output("Save the instance as .json, .csv, .xlsx or .alb.")] = None,
    as_json: flags.Json = False,
) -> None:
    """Show how a task table is read: its columns, what is skipped, and its totals.

    With -o it converts the table. For example:

    malbp inspect kettle -o tasks.xlsx
    """
    instance = case.instance
    case.check_outputs(outputs, writers.SUFFIXES)
    if as_json:
        console.show_json(_to_document(instance))
    else:
        _show(instance)
    console.save_each(outputs, partial(save_instance, instance))


def save_instance(instance: Instance, output: Path) -> str:
    """Returns a remark on what the format loses."""
    lost = writers.write_instance(instance, output)
    return f", which does not hold {' or '.join(lost)}" if lost else ""


def _to_document(instance: Instance) -> dict[str, Any]:
    longest = max(instance.tasks, key=lambda task: task.time)
    return {
        "name": instance.name,
        "tasks": len(instance.tasks),
        "arcs": len(instance.arcs),
        "order_strength": instance.order_strength,
        "total_time": plain(instance.total_time),
        "time_unit": instance.time_unit or None,
        "longest_task": longest.id,
        "longest_time": plain(longest.time),
        "workers": instance.workers,
        "cycle_time": None if instance.cycle_time is None else plain(instance.cycle_time),
        "max_per_station": instance.max_per_station,
        "models": {model: plain(demand) for model, demand in instance.models.items()},
        "std": {task.id: plain(task.std) for task in instance.tasks if task.std is not None},
        "machines": list(machines_of(instance)),
        "machine_times": {task.id: plain(task.machine_time) for task in instance.tasks if task.machine_time},
        "places": {task.id: task.places for task in instance.tasks if task.places > 1},
        "max_workers": {task.id: task.max_workers for task in instance.tasks if task.max_workers},
        "stations": {task.id: list(task.stations) for task in instance.tasks if task.stations},
        "rules": instance.rules.to_dict(),
        **({"people": instance.to_dict()["people"]} if instance.people else {}),
        "reading": instance.reading and instance.reading.to_dict(),
    }


def _people(instance: Instance) -> Iterator[tuple[str, str]]:
    for person in instance.people[:_MOST_PEOPLE]:
        able = f"{len(instance.tasks) - len(person.cannot):,} of {counted(len(instance.tasks), 'task')}"
        if len(person.cannot) < len(instance.tasks):
            able += f", at {float(usual_speed(person, instance)):.0%} over them all"
        yield "Person", f"{person.name}: {able}"
    if more := len(instance.people[_MOST_PEOPLE:]):
        yield "Person", f"... and {more:,} more, whom --json lists"


def _show(instance: Instance) -> None:
    longest, reading = max(instance.tasks, key=lambda task: task.time), instance.reading
    assert reading is not None
    unlisted = len(reading.skipped[_MOST_SKIPPED:])
    facts = [
        ("Name", instance.name),
        ("Credit", instance.credit),
        ("Format", ", ".join(filter(None, (reading.format, reading.encoding, reading.separator)))),
        (
            "Scenario",
            reading.project and f"{reading.project.scenario}: {in_words(resolve(instance), instance.time_unit)}",
        ),
        ("Sheet", reading.sheet),
        ("Header", reading.header_row and f"row {reading.header_row}"),
        ("Ids", reading.time_column and (reading.id_column or "the row order, from 1")),
        ("Names", reading.name_column),
        ("Times", reading.time_column),
        ("Quantities", reading.quantity_column),
        ("Time unit", instance.time_unit or "not given (--time-unit names it)"),
        ("Precedence", reading.precedence),
        ("Rules", reading.rules),
        ("Variation", reading.variation),
        ("Categories", reading.category_column),
        ("Today's line", reading.station_column and f"{reading.station_column}; {_ITS_OWN_BASELINE}"),
        *(("Skipped", skipped) for skipped in reading.skipped[:_MOST_SKIPPED]),
        ("Skipped", unlisted and f"... and {unlisted:,} more, which --json lists"),
        *(("Note", note) for note in reading.notes),
        ("Models", ", ".join(f"{model} (demand {show(demand)})" for model, demand in instance.models.items())),
        ("Tasks", f"{len(instance.tasks):,}"),
        ("Arcs", f"{len(instance.arcs):,}"),
        ("Order strength", f"{instance.order_strength:.4f}"),
        ("Mean total time" if instance.models else "Total time", words.duration(instance.total_time, instance)),
        ("Longest task", f"{longest.id}, {words.duration(longest.time, instance)}"),
        *_people(instance),
        (
            "Workers",
            not reading.project and (instance.workers or ("all who are present" if instance.people else "not given")),
        ),
        ("Cycle time", instance.cycle_time and words.duration(instance.cycle_time, instance)),
        ("Max per station", instance.max_per_station),
        ("Machines", ", ".join(machines_of(instance))),
        *(
            ("Rule", PARAMETERS[name].phrase(value, ""))
            for name, value in defaults_of(instance).items()
            if PARAMETERS[name].rule and value
        ),
        ("Max workers", ", ".join(f"{task.id}: {task.max_workers}" for task in instance.tasks if task.max_workers)),
        ("Fixed stations", ", ".join("{}: {}-{}".format(t.id, *t.stations) for t in instance.tasks if t.stations)),
        *(("Together", ", ".join(group)) for group in instance.rules.together),
        *(("Apart", ", ".join(group)) for group in instance.rules.apart),
    ]
    console.show(*(f"{label:<17}{fact}" for label, fact in facts if fact), "")
    console.show(terminal.table(tables.tasks(instance, _PREVIEW)))
    if len(instance.tasks) > _PREVIEW:
        console.show(f"... and {len(instance.tasks) - _PREVIEW:,} more")
