"""Every way in which a line can be wrong, each as a fault that names its tasks or its station."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from malbp.basics.errors import counted, quote
from malbp.basics.faults import Fault
from malbp.basics.quantities import show, show_time
from malbp.checking.places import places_for
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.labels import NEW, stretch
from malbp.schema.question import Question, fixed_stations
from malbp.schema.solution import Station

Labelled: TypeAlias = Sequence[tuple[str, Station]]  # each station, with what a message calls it


def _at_station(kind: str, label: str, wrong: str, *tasks: str) -> Fault:
    return Fault(f"station {label} {wrong}", kind, stations=[label], tasks=tasks)


def _of_task(kind: str, id: str, wrong: str, *others: str) -> Fault:
    return Fault(f"task {quote(id)} {wrong}", kind, tasks=[id, *others])


def misplaced_tasks(instance: Instance, stations: Labelled, question: Question) -> Iterator[Fault]:
    """For the precedence on a U, see legs.py."""
    if not stations:
        yield Fault("the solution has no stations", "missing")
        return
    labels = [label for label, _ in stations]
    listed = [(id, position) for position, (_, station) in enumerate(stations) for id in station.tasks]
    first, last = dict(reversed(listed)), dict(listed)
    if unknown := last.keys() - tasks_by_id(instance).keys():
        for id, position in listed:
            if id in unknown:
                yield _at_station(
                    "unknown", labels[position], f"has task {quote(id)}, which is not in the instance", id
                )
    places: defaultdict[str, list[str]] = defaultdict(list)
    for id, position in listed if len(listed) > len(last) else ():
        places[id].append(labels[position])
    for task in instance.tasks:
        if (position := first.get(task.id, -1)) < 0:
            yield _of_task("missing", task.id, "is missing: it is at no station")
            continue
        if places and len(found := places[task.id]) > 1:
            yield _of_task("repeated", task.id, f"is assigned {len(found)} times, at stations {', '.join(found)}")
        for before in () if question.layout else task.predecessors:
            if last.get(before, -1) > position:
                here, there = labels[position], labels[last[before]]
                wrong = f"is at station {here}, before its predecessor {quote(before)} at station {there}"
                yield _of_task("precedence", task.id, wrong, before)


def wrong_crews(instance: Instance, stations: Labelled, question: Question) -> Iterator[Fault]:
    most = question.max_per_station
    for label, station in stations:
        crew = station.workers
        if not station.tasks:
            yield _at_station("empty", label, "is empty: it has no tasks")
        if crew < 1:
            yield _at_station("no crew", label, f"has {crew} workers, and needs at least 1")
        if crew > most:
            yield _at_station("crew", label, f"has {crew} workers, more than the {most} allowed at a station")
        if station.people and not instance.people:
            yield _at_station("people", label, "names people, but the line has none; give them with --skills")
        if station.exit_tasks and not question.layout:
            wrong = "has tasks on the way out, but the line is straight (for a U-line, add --layout u)"
            yield _at_station("legs", label, wrong, *station.exit_tasks)


def broken_rules(instance: Instance, stations: Labelled, question: Question) -> Iterator[Fault]:
    tasks, place, most = {task.id: task for task in instance.tasks}, dict[str, str](), question.max_machine_types
    for label, station in stations:
        members = [tasks[id] for id in station.tasks if id in tasks]
        place |= {task.id: label for task in members}
        for task in members:
            if task.max_workers and station.workers > task.max_workers:
                wrong = f"has {station.workers} workers, but task {quote(task.id)} has max_workers {task.max_workers}"
                yield _at_station("max_workers", label, wrong, task.id)
        machines = dict.fromkeys(task.machine for task in members if task.machine)
        if most and len(machines) > most:
            found = f"{len(machines)} machine types ({', '.join(map(quote, machines))})"
            yield _at_station("max_machine_types", label, f"has {found}, more than the {most} allowed")
    for group in instance.rules.together:
        placed = [id for id in group if id in place]
        if len({place[id] for id in placed}) > 1:
            found = ", ".join(f"{quote(id)} at station {place[id]}" for id in placed)
            yield Fault(f"tasks that must be together are not: {found}", "together", tasks=placed)
    for group in instance.rules.apart:
        first_at: dict[str, str] = {}
        for id in group:
            if id in place and (other := first_at.setdefault(place[id], id)) != id:
                sentence = f"tasks {quote(other)} and {quote(id)} must be apart, but are both at station {place[id]}"
                yield Fault(sentence, "apart", tasks=[other, id])


def beyond_the_stock(instance: Instance, stations: Labelled, stock: Mapping[str, int]) -> Iterator[Fault]:
    tasks, crews = tasks_by_id(instance), defaultdict[str, dict[str, int]](dict)
    for label, station in stations:
        for id in filter(tasks.__contains__, station.tasks):
            crews[tasks[id].machine][label] = station.workers
    for machine, count in stock.items():
        if (needed := sum(crews[machine].values())) > count:
            places = list(crews[machine])
            where = f"station{'s' * (len(places) > 1)} {', '.join(places[:20])}{', ...' * (len(places) > 20)}"
            sentence = (
                f"the line needs {needed:,} of the machine {quote(machine)}, at {where}, but the stock has {count:,}"
            )
            yield Fault(sentence, "stock", stations=places)


def slow_stations(stations: Labelled, loads: Sequence[Fraction], cycle_time: Fraction, unit: str) -> Iterator[Fault]:
    for (label, station), load in zip(stations, loads, strict=True):
        if (pace := load / max(station.workers, 1)) > cycle_time:
            slower = f"slower than the cycle time of {show_time(cycle_time, unit)}"
            yield _at_station("cycle_time", label, f"has a pace of {show_time(pace, unit)}, {slower}")


def overloads(
    stations: Labelled, by_model: Sequence[Mapping[str, Fraction]], cycle_time: Fraction, most: Fraction, unit: str
) -> Iterator[Fault]:
    allowed = cycle_time * (1 + most)
    for (label, station), loads in zip(stations, by_model, strict=False):
        if (pace := max(loads.values()) / max(station.workers, 1)) > allowed:
            sentence = (
                f"at station {label}, model {quote(max(loads, key=loads.__getitem__))} has a pace of "
                f"{show_time(pace, unit)}, slower than the {show_time(allowed, unit)} that an overload of "
                f"{show(100 * most, exact=False)}% allows"
            )
            yield Fault(sentence, "max_overload", stations=[label])


def wrong_places(instance: Instance, stations: Labelled, homes: Sequence[int], question: Question) -> Iterator[Fault]:
    """Of the fixed tasks, and of the new stations. Each of those takes the first gap that its tasks allow."""
    fixed, today = (
        {task.id: fixed_stations(task, question) for task in instance.tasks if task.stations},
        question.labels_today,
    )
    has_gaps, place = bool(question.new_stations and question.today), 0
    for at, ((label, station), home) in enumerate(zip(stations, homes, strict=True)):
        ranges = {id: fixed[id] for id in station.tasks if id in fixed}
        if home == NEW:
            following = next(filter(None, homes[at:]), len(today) + 1)
            place = max(place | 1, min(places_for(list(ranges.values()), len(today))[0] | 1, 2 * following - 1))
        elif has_gaps and 2 * home <= place:
            yield _at_station("order", label, "is not in the order of today's stations")
        place = place if home == NEW else 2 * home
        for id, (first, last) in ranges.items():
            least, most = places_for([(first, last)], len(today)) if has_gaps else (2 * first, 2 * last)
            if not least <= place <= most:
                yield _of_task(
                    "stations", id, f"is at station {label}, but is fixed to {stretch(first, last, question)}"
                )
    if has_gaps and len(new := [label for (label, _), home in zip(stations, homes, strict=True) if home == NEW]) > (
        question.new_stations or 0
    ):
        sentence = f"it opens {counted(len(new), 'new station')}, more than the {question.new_stations} allowed"
        yield Fault(sentence, "new_stations", stations=new)


def wrong_numbers(stations: Labelled, numbers: Sequence[int], question: Question, moves: int | None) -> Iterator[Fault]:
    labels = [label for label, _ in stations]
    for (before, earlier), (after, later) in pairwise(zip(numbers, labels, strict=True)):
        if after <= before:
            yield _at_station("order", later, f"follows station {earlier}, though the numbers must rise along the line")
    if question.max_stations and max(numbers, default=0) > question.max_stations:
        allowed, last = counted(question.max_stations, "station"), labels[numbers.index(max(numbers))]
        yield Fault(f"there is a station {last}, beyond the {allowed} allowed", "max_stations", stations=[last])
    if moves is not None and question.max_moves is not None and moves > question.max_moves:
        moved = f"it moves {counted(moves, 'task')} from today's stations"
        yield Fault(f"{moved}, more than the {question.max_moves} allowed", "max_moves")


def wrong_workforce(placed: int, tasks: int, question: Question) -> Iterator[Fault]:
    if question.workers is None:
        return
    placeable = min(question.workers, tasks * question.max_per_station)
    if placed > question.workers:
        yield Fault(
            f"the line has {counted(placed, 'worker')}, more than the {question.workers:,} available", "workers"
        )
    elif placed < placeable and question.cycle_time is None:
        yield Fault(f"the line has {counted(placed, 'worker')}, where {placeable:,} are to be placed", "workers")
