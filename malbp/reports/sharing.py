"""The tables and sentences of a line with shared operations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from malbp.basics.faults import Fault
from malbp.reports import words
from malbp.reports.text_table import TextTable, figure
from malbp.results.result import Result
from malbp.schema.instance import has_machine_time, machines_of, network_of, tasks_by_id
from malbp.schema.line import machines_at
from malbp.schema.station import EvaluatedStation

BOTTLENECK = "bottleneck"


def percent(portion: Fraction) -> str:
    return f"{float(100 * portion):.3g}%"


def pieces(result: Result, portion: Fraction) -> str:
    """An hour. Where the unit is not known, the portion itself."""
    return words.hourly(result.output_per_hour * portion) if result.output_per_hour else percent(portion)


def work_of(result: Result, portions: Mapping[str, Fraction], *, with_pieces: bool = False) -> str:
    parts = []
    for id, portion in portions.items():
        details = [percent(portion)] if portion != 1 else []
        if with_pieces and result.output_per_hour:
            details.append(f"{pieces(result, portion)} an hour")
        label = words.label(tasks_by_id(result.instance)[id])
        parts.append(f"{label} ({', '.join(details)})" if details else label)
    return "; ".join(parts)


def workers(result: Result, time: words.Written = figure) -> TextTable:
    instance = result.instance
    table = TextTable(result.stations)
    table.add_words("Worker", "name")
    table.add_words("Operations", lambda worker: work_of(result, worker.portions))
    if result.output_per_hour:
        table.add("Pieces an hour", lambda worker: " + ".join(pieces(result, own) for own in worker.portions.values()))
    table.add(words.with_unit("Load", instance), "load", time)
    if has_machine_time(instance):
        table.add(words.with_unit("Machine load", instance), lambda worker: worker.machine_load or None, time)
    table.add("Busy", "utilization", words.share)
    if machines_of(instance):
        table.add_words("Machines", lambda worker: ", ".join(machines_at(worker, instance)))
    return table


def doers(result: Result) -> dict[str, list[EvaluatedStation]]:
    """Of each task, in the order of the work."""
    found = defaultdict(list)
    for worker in result.stations:
        for id in worker.tasks:
            found[id].append(worker)
    return {id: found[id] for id in network_of(result.instance).ids}


def operations(result: Result, time: words.Written = figure) -> TextTable:
    """An operation's capacity is what it could make with these shares. Its busiest person sets that."""
    people = doers(result) if result.question.is_shared else {}
    paces = {id: max(worker.pace for worker in own) for id, own in people.items()}
    tasks = tasks_by_id(result.instance)
    table = TextTable(people)
    table.add_words("Operation", lambda id: words.label(tasks[id]))
    table.add_words("People", lambda id: "; ".join(f"{own.name} {percent(own.portions[id])}" for own in people[id]))
    if result.output_per_hour:
        table.add("Capacity an hour", lambda id: words.hourly(result.per_hour(paces[id])))
    else:
        table.add(words.with_unit("A piece every", result.instance), paces.get, time)
    table.add_words("", lambda id: BOTTLENECK if paces[id] == result.cycle_time else "")
    return table


def what_sharing_makes(result: Result, shared: Result) -> str:
    made = f"a piece every {words.briefly(shared)(shared.cycle_time)}"
    if shared.output_per_hour:
        made = f"{words.hourly(shared.output_per_hour)} an hour"
    more = words.change(shared.cycle_time, result.cycle_time).lstrip("+")
    most = max(len(worker.tasks) for worker in shared.stations)
    return Fault(
        f"If the people shared operations and carried bundles, with up to {most} operations each, the line would make "
        f"{made}, which is {more} more (ask for that with ‹layout shared›)."
    )
