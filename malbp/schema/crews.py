"""The named crew of a station, the work that its people's own times make, and the times of a skill that is new."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from malbp.basics import limits
from malbp.basics.times import total_of
from malbp.schema.instance import Instance, people_by_name, tasks_by_id
from malbp.schema.people import Names, Person, time_of
from malbp.schema.station import Station

_STANDARD = Person("anyone")  # as in the verifier, for a name that is not known


def names_at(station: Station, instance: Instance) -> Names:
    """On a line without people, a plan's names count for nothing."""
    return Names(station.people if instance.people else ())


def own_times(station: Station, instance: Instance) -> list[list[Fraction]]:
    """[person][task]. A crew without names has one row, of the standard times. A portion takes its share."""
    tasks = [tasks_by_id(instance)[id] for id in station.tasks]
    crew = [people_by_name(instance).get(name, _STANDARD) for name in names_at(station, instance)]
    rows = [[time_of(person, task) for task in tasks] for person in crew] or [[task.time for task in tasks]]
    if station.portions:
        return [[time * station.portions[id] for id, time in zip(station.tasks, row, strict=True)] for row in rows]
    return rows


def task_loads(station: Station, instance: Instance) -> list[Fraction]:
    """Each task's part of the station's load: its mean time over the pieces, of which faster people make more."""
    times = own_times(station, instance)
    if len(times) == 1:
        return times[0]
    if not all(map(any, times)):
        return [Fraction(0)] * len(station.tasks)
    rates = [1 / sum(own, Fraction(0)) for own in times]
    shares = [rate / sum(rates) for rate in rates]
    return [
        sum((share * time for share, time in zip(shares, of_task, strict=True)), Fraction(0))
        for of_task in zip(*times, strict=True)
    ]


def usual_speed(person: Person, instance: Instance) -> Fraction:
    """Over all the tasks that they can do."""
    barred = set(person.cannot)
    own = [task for task in instance.tasks if task.id not in barred]
    standard, theirs = total_of(task.time for task in own), sum(time_of(person, task) for task in own)
    return standard / theirs if standard and theirs else person.efficiency


def taught(instance: Instance, skills: Collection[tuple[str, str]]) -> Instance:
    """Each is a name and a task. A person does a new task at their usual speed."""
    tasks = tasks_by_id(instance)

    def learning(person: Person) -> Person:
        if not (new := {id for name, id in skills if name == person.name}):
            return person
        times = {}
        if person.times:
            factor = max(round(1 / usual_speed(person, instance), 2), Fraction(1, 100))
            times = {
                id: min(round(tasks[id].time * factor, limits.ROUNDED_DECIMALS), Fraction(limits.MAX_TIME))
                for id in new
            }
        return replace(
            person, times={**person.times, **times}, cannot=tuple(id for id in person.cannot if id not in new)
        )

    return replace(instance, people=tuple(map(learning, instance.people)))
