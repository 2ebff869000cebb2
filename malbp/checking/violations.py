"""Every way in which a line can be wrong, each as a fault that names its tasks or its station."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from malbp.basics.errors import counted, quote, suggest
from malbp.basics.faults import Fault
from malbp.basics.quantities import show, show_time
from malbp.schema.features import may_spare
from malbp.schema.instance import Instance, people_by_name, tasks_by_id
from malbp.schema.question import Question, fixed_stations, stretch
from malbp.schema.station import EvaluatedStation, machine_in_words

Stations: TypeAlias = Sequence[EvaluatedStation]

_MOST_NAMED = 20  # stations


def at_station(kind: str, station: EvaluatedStation, wrong: str, *tasks: str) -> Fault:
    return Fault(f"{station.title} {wrong}", kind, stations=[station.name], tasks=tasks)


def of_task(kind: str, id: str, wrong: str, *others: str) -> Fault:
    return Fault(f"task {quote(id)} {wrong}", kind, tasks=[id, *others])


def misplaced_tasks(instance: Instance, stations: Stations, question: Question) -> Iterator[Fault]:
    """For the precedence on a U, see legs.py."""
    if not stations:
        yield Fault("the solution has no stations", "missing")
        return
    known = tasks_by_id(instance)
    listed = [(id, position) for position, station in enumerate(stations) for id in station.tasks]
    last = dict(listed)
    places = defaultdict[str, list[str]](list)
    if len(listed) > len(known) or last.keys() != known.keys():
        for id, position in listed:
            places[id].append(stations[position].name)
            if id not in known:
                yield at_station(
                    "unknown", stations[position], f"has task {quote(id)}, which is not in the instance", id
                )
    elif question.is_u or not [after for before, after in instance.arcs if last[before] > last[after]]:
        return  # as for nearly every line
    first = dict(reversed(listed))
    for id, task in known.items():
        if id not in first:
            yield of_task("missing", id, "is missing: it is at no station")
            continue
        position = first[id]
        if places and places[id][1:]:
            yield of_task("repeated", id, f"is assigned {len(places[id])} times, at stations {', '.join(places[id])}")
        for before in task.predecessors:
            if last.get(before, -1) > position and not question.is_u:
                here, there = stations[position].name, stations[last[before]].name
                wrong = f"is at station {here}, before its predecessor {quote(before)} at station {there}"
                yield of_task("precedence", id, wrong, before)


def wrong_crews(instance: Instance, stations: Stations, question: Question) -> Iterator[Fault]:
    most = question.max_per_station
    for station in stations:
        crew = station.workers
        if not station.tasks:
            yield at_station("empty", station, "is empty: it has no tasks")
        if crew < 1:
            yield at_station("no crew", station, f"has {crew} workers, and needs at least 1")
        if crew > most:
            yield at_station("crew", station, f"has {crew} workers, more than the {most} allowed at a station")
        if station.people and not instance.people:
            yield at_station("people", station, "names people, but the line has none; give them with ‹skills›")
        if station.exit_tasks and not question.is_u:
            wrong = "has tasks on the way out, but the line is straight (for a U-line, add ‹layout u›)"
            yield at_station("legs", station, wrong, *station.exit_tasks)


def wrong_people(instance: Instance, stations: Stations, question: Question) -> Iterator[Fault]:
    if stations and not any(station.people for station in stations):
        yield Fault("no station names its people, so the standard times are used", "unnamed")
        return
    people = people_by_name(instance)
    place: dict[str, str] = {}
    for station in stations:
        if len(station.people) != station.workers:
            wrong = f"has {counted(station.workers, 'worker')}, but names {len(station.people)}"
            yield at_station("people", station, wrong)
        for name in station.people:
            who = "" if station.portions and station.name == name else f"has {quote(name)}, who "
            if name not in people:
                yield at_station("people", station, f"{who}is none of the line's people{suggest(name, people)}")
                continue
            if name in place:
                yield at_station("people", station, f"{who}is at station {place[name]} already")
            place.setdefault(name, station.name)
            if name in (question.absent or ()):
                yield at_station("people", station, f"{who}is absent")
            for id in filter(set(people[name].cannot).__contains__, station.tasks):
                yield at_station("people", station, f"{who}cannot do task {quote(id)}", id)


def broken_rules(instance: Instance, stations: Stations, question: Question) -> Iterator[Fault]:
    tasks, most = tasks_by_id(instance), question.max_machine_types
    place = {id: station.name for station in stations for id in station.tasks}
    for station in stations:
        members = [tasks[id] for id in station.tasks if id in tasks]
        for task in members:
            if task.max_workers and station.workers > task.max_workers:
                wrong = f"has {station.workers} workers, but task {quote(task.id)} has max_workers {task.max_workers}"
                yield at_station("max_workers", station, wrong, task.id)
        machines = dict.fromkeys(task.machine for task in members if task.machine)
        if most and len(machines) > most:
            found = f"{len(machines)} machine types ({', '.join(map(quote, machines))})"
            yield at_station("max_machine_types", station, f"has {found}, more than the {most} allowed")
    for group in instance.rules.together:
        placed = [id for id in group if id in place]
        if len({place[id] for id in placed}) > 1:
            found = ", ".join(f"{quote(id)} at station {place[id]}" for id in placed)
            yield Fault(f"tasks that must be together are not: {found}", "together", tasks=placed)
    for group in instance.rules.apart:
        first_at: dict[str, str] = {}
        for id in filter(place.__contains__, group):
            other = first_at.setdefault(place[id], id)
            if other != id:
                sentence = f"tasks {quote(other)} and {quote(id)} must be apart, but are both at station {place[id]}"
                yield Fault(sentence, "apart", tasks=[other, id])


def beyond_the_stock(instance: Instance, stations: Stations, stock: Mapping[str, int]) -> Iterator[Fault]:
    tasks = tasks_by_id(instance)
    users = defaultdict[str, list[EvaluatedStation]](list)
    for station in stations:
        for machine in {tasks[id].machine for id in station.tasks if id in tasks}:
            users[machine].append(station)
    for machine, count in stock.items():
        needed = sum(station.workers for station in users[machine])
        if needed > count:
            names = [station.name for station in users[machine]]
            where = f"{'stations' if names[1:] else 'station'} {', '.join(names[:_MOST_NAMED])}"
            if names[_MOST_NAMED:]:
                where += ", ..."
            needs = f"the line needs {needed:,} of the machine {quote(machine)}"
            yield Fault(f"{needs}, at {where}, but the stock has {count:,}", "stock", stations=names)


def slow_stations(stations: Stations, cycle_time: Fraction, overload: Fraction | None, unit: str) -> Iterator[Fault]:
    for station in stations:
        pace = station.mean_pace
        if pace > cycle_time:
            slower = f"slower than the cycle time of {show_time(cycle_time, unit)}"
            if machine := station.slowest_machine:
                slower += f", as it waits for {machine_in_words(machine)}"
            yield at_station("cycle_time", station, f"has a pace of {show_time(pace, unit)}, {slower}")
        if overload is None or not station.model_loads:
            continue
        allowed = cycle_time * (1 + overload)
        model, pace = max(station.model_paces.items(), key=lambda entry: entry[1])
        if pace > allowed:
            sentence = (
                f"at station {station.name}, model {quote(model)} has a pace of {show_time(pace, unit)}, slower than "
                f"the {show_time(allowed, unit)} that an overload of {show(100 * overload, exact=False)}% allows"
            )
            yield Fault(sentence, "max_overload", stations=[station.name])


def wrong_places(instance: Instance, stations: Stations, spots: Sequence[int], question: Question) -> Iterator[Fault]:
    """Of the fixed tasks. For the `spots`, see places.py."""
    fixed = {task.id: fixed_stations(task, question) for task in instance.tasks if task.stations}
    for station, spot in zip(stations, spots, strict=True):
        for id in filter(fixed.__contains__, station.tasks):
            first, last = fixed[id]
            if not 2 * first <= spot <= 2 * last:
                wrong = f"is at station {station.name}, but is fixed to {stretch(first, last, question)}"
                yield of_task("stations", id, wrong)


def wrong_numbers(stations: Stations, spots: Sequence[int], question: Question, moves: int | None) -> Iterator[Fault]:
    for (earlier, before), (later, after) in pairwise(zip(stations, spots, strict=True)):
        if after < before | 1:  # a gap has room for several
            wrong = f"follows station {earlier.name}, though the numbers must rise along the line"
            yield at_station("order", later, wrong)
    last = max(stations, key=lambda station: station.place, default=None)
    if last and question.max_stations and last.place > question.max_stations:
        allowed = counted(question.max_stations, "station")
        yield Fault(
            f"there is a station {last.name}, beyond the {allowed} allowed", "max_stations", stations=[last.name]
        )
    if moves is None or question.max_moves is None:
        return
    if moves > question.max_moves:
        moved = f"it moves {counted(moves, 'task')} from today's stations"
        yield Fault(f"{moved}, more than the {question.max_moves} allowed", "max_moves")
    # Without leave to open any in between, only the cap limits those at the end.
    most = question.new_stations or 0
    new = [own.name for own, spot in zip(stations, spots, strict=True) if not own.home and (most or spot % 2)]
    if len(new) > most:
        yield Fault(
            f"it opens {counted(len(new), 'new station')}, more than the {most} allowed", "new_stations", stations=new
        )


def wrong_workforce(instance: Instance, placed: int, question: Question) -> Iterator[Fault]:
    if question.workers is None:
        return
    has = f"the line has {counted(placed, 'worker')}"
    placeable = min(question.workers, len(instance.tasks) * question.max_per_station)
    if placed > question.workers:
        yield Fault(f"{has}, more than the {question.workers:,} available", "workers")
    elif placed < placeable and question.cycle_time is None and not may_spare(instance, question):
        yield Fault(f"{has}, where {placeable:,} are to be placed", "workers")
