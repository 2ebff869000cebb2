"""What differs between two lines: their figures, their tasks, and what must change on the floor."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from operator import itemgetter

from malbp.basics.errors import counted, named
from malbp.basics.units import seconds_in
from malbp.reports import words
from malbp.reports.text_table import TextTable, figure
from malbp.results.changes import Changes
from malbp.results.result import Result
from malbp.schema.instance import Instance, people_by_name, tasks_by_id
from malbp.schema.rules import KINDS
from malbp.schema.task import Task

Step = tuple[str, str]  # a station's name, and what to do there


def unit_ratio(old: Instance, new: Instance) -> Fraction:
    """How many of the new one's units make one of the old one's. A line without a unit has that of the other."""
    theirs, ours = seconds_in(old.time_unit), seconds_in(new.time_unit)
    return theirs / ours if theirs and ours else Fraction(1)


def before_and_after(
    before: Result, after: Result, time: words.Written = figure, headings: tuple[str, str] = ("Before", "After")
) -> TextTable:
    """Both cycle times are in the unit of the second line."""
    cycle_time = (before.cycle_time or 0) * unit_ratio(before.instance, after.instance)
    points = 100 * ((after.efficiency or 0) - (before.efficiency or 0))
    figures = [
        (words.with_unit("Cycle time", after.instance), cycle_time, after.cycle_time, time),
        ("Output an hour", before.output_per_hour, after.output_per_hour, words.hourly),
    ]
    rows = [(name, shown(old), shown(new), words.change(old, new)) for name, old, new, shown in figures]
    rows += [
        ("Line efficiency", words.share(before.efficiency), words.share(after.efficiency), f"{points:+.1f} points")
    ]
    for name, old, new in (
        ("Workers", before.workers, after.workers),
        ("Stations", len(before.stations), len(after.stations)),
        ("Machines", before.total_machines, after.total_machines),
    ):
        if name != "Stations" or not after.question.is_shared:
            rows.append((name, figure(old), figure(new), f"{(new or 0) - (old or 0):+}"))
    rows.append(("Workloads differ by", words.share(before.utilization_std), words.share(after.utilization_std), ""))
    table = TextTable(row for row in rows if row[2] != "-")
    for at, heading in enumerate(("", *headings, "Change")):
        table.add(heading, itemgetter(at), is_left=not at)
    return table


def steps(result: Result) -> list[Step]:
    """What to change, in the order of the stations."""
    changes = result.changes
    if not changes:
        return []
    found = defaultdict(list)
    has_people = result.reassigned is not None
    for name, step in _of_people(changes) if has_people else _moved_tasks(changes):
        found[name].append(step)
    sites = changes.sites if result.baseline else []
    where = "at the head of the line"
    for site in sites:
        own = found.pop(site.name, [])
        old, new = site.old.workers, site.new.workers
        if not old:
            own.insert(0, f"Open this station {where}, with {counted(new, 'worker')}")
        elif not new:
            own.append(
                "Close the station" if has_people else f"Take away {counted(old, 'worker')}, and close the station"
            )
        elif old != new and not has_people:
            own.append(
                f"{'Add' if new > old else 'Take away'} {counted(abs(new - old), 'worker')}: from {old} to {new}"
            )
        had, has = changes.machines_at(site)
        for verb, machines in (("Take away", had - has), ("Set up", has - had)):
            if machines:
                own.append(f"{verb} {', '.join(f'{count} × {machine}' for machine, count in machines.items())}")
        found[site.name] = own
        where = f"after station {site.name}"
    return [(name, step) for name, own in found.items() for step in own]


def _moved_tasks(changes: Changes) -> Iterator[Step]:
    leaving = {id for station in changes.line.stations for id in station.exit_tasks}
    for move in changes.tasks:
        task = words.label(tasks_by_id(changes.line.instance)[move.task])
        step = f"Move {task} to station {move.new_name}" if move.old else f"Add {task}, which is new"
        if move.task in leaving:
            step += ", on the way out"
        yield move.old_name or move.new_name, step


def _of_people(changes: Changes) -> Iterator[Step]:
    """Each stands at the station at which the person will be, or else is today."""
    known = tasks_by_id(changes.line.instance)
    for name, (old, new) in changes.posts.items():
        had = old.tasks if old else ()
        if not new:
            is_absent = name in (changes.line.question.absent or ())
            yield str(old and old.label), f"{name} is {'absent' if is_absent else 'spare'}"
            continue
        gained = "; ".join(words.label(known[id]) for id in new.tasks if id not in had)
        lost = "; ".join(words.label(known[id]) for id in had if id not in new.tasks)
        parts = [f"{verb} {tasks}" for verb, tasks in (("takes on", gained), ("gives up", lost)) if tasks]
        if parts:
            yield new.name, f"{name} {', and '.join(parts)}"


def of_the_tasks(old: Instance, new: Instance) -> list[str]:
    """What differs in the tasks, their rules and the people."""
    before, after = tasks_by_id(old), tasks_by_id(new)
    found = [f"Task {words.label(task)} is gone." for task in old.tasks if task.id not in after]
    found += [f"Task {words.label(task)} is new." for task in new.tasks if task.id not in before]
    for task in new.tasks:
        if task.id in before:
            found += [f"Task {words.label(task)} {change}." for change in _of_a_task(before[task.id], task, old, new)]
    for kind in KINDS:
        had, has = ({frozenset(group): group for group in getattr(own.rules, kind)} for own in (old, new))
        found += [f"{named(group)} are no longer kept {kind}." for key, group in had.items() if key not in has]
        found += [f"{named(group)} are now kept {kind}." for key, group in has.items() if key not in had]
    if old.models != new.models:
        found.append(f"The models' demands were {_demands(old)}, and are now {_demands(new)}.")
    were, are = people_by_name(old), people_by_name(new)
    found += [f"{name} is no longer among the people." for name in were if name not in are]
    found += [f"{name} is new among the people." for name in are if name not in were]
    found += [f"{name} has other skills." for name in are if name in were and were[name] != are[name]]
    return found


def _demands(instance: Instance) -> str:
    return ", ".join(f"{model} {words.typed(demand)}" for model, demand in instance.models.items()) or "none"


def _of_a_task(old: Task, new: Task, before: Instance, after: Instance) -> Iterator[str]:
    ratio = unit_ratio(before, after)
    times = [(old.time, new.time), *((time, new.times.get(model)) for model, time in old.times.items())]
    if any(now not in (None, then * ratio) for then, now in times):
        has = words.duration(new.time, after) + words.on_average(after)
        yield f"takes {has}, where it took {words.duration(old.time, before)}"
    if set(old.predecessors) != set(new.predecessors):
        yield f"now comes after {named(new.predecessors)}" if new.predecessors else "has no predecessors now"
    if old.machine != new.machine:
        yield f"now needs {new.machine or 'no machine'}"
    if old.machine_time * ratio != new.machine_time:
        yield f"now has a machine time of {words.duration(new.machine_time, after)}"
    if old.places != new.places:
        yield f"now has {counted(new.places, 'place')} in its machine"
    if old.max_workers != new.max_workers:
        yield f"may now have a crew of {new.max_workers or 'any size'}"
    if old.stations != new.stations:
        where = " to ".join(map(str, dict.fromkeys(new.stations or ())))
        yield f"is now fixed to station {where}" if where else "is no longer fixed to a station"
