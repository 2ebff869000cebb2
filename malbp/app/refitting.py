"""Give a scenario other tasks or people. Its lines, its pins and its question follow, so that it stays whole."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from malbp.app.fields import FIELDS
from malbp.app.lines import with_line
from malbp.basics.errors import InputError, named
from malbp.basics.faults import Fault
from malbp.schema.instance import Instance, machines_of, network_of, people_by_name, tasks_by_id
from malbp.schema.parameter import FEW_MACHINES
from malbp.schema.people import Names, Person, to_names
from malbp.schema.project import Scenario
from malbp.schema.question import PARAMETERS
from malbp.schema.rules import KINDS
from malbp.schema.station import Station, names_of
from malbp.schema.stock import Stock, any_spelling, to_stock
from malbp.schema.task import Task

_FROM_TODAY = ("max_moves", "new_stations", "least_change")


class Edit(NamedTuple):
    scenario: Scenario
    said: str


def with_tasks(scenario: Scenario, tasks: Sequence[Task], said: str, renamed: Mapping[str, str] = {}) -> Edit:
    if not tasks:
        return Edit(Scenario(scenario.name), said)
    try:
        instance = retasked(scenario.instance or Instance.from_times([0]), tasks, renamed)
    except InputError as error:
        raise InputError(*map(_without_its_place, error.problems)) from None
    return with_instance(scenario, instance, said, renamed)


def renaming(tasks: Iterable[Task], renamed: Mapping[str, str]) -> list[Task]:
    def of_one(task: Task) -> Task:
        before = tuple(renamed.get(other, other) for other in task.predecessors)
        return replace(task, id=renamed.get(task.id, task.id), predecessors=before)

    return [of_one(task) if renamed.keys() & {task.id, *task.predecessors} else task for task in tasks]


def retasked(old: Instance, tasks: Sequence[Task], renamed: Mapping[str, str], **changes: Any) -> Instance:
    """The rules and the people's skills lose the tasks that have gone."""
    known = {task.id for task in tasks}

    def now(ids: Iterable[str]) -> list[str]:
        return [renamed.get(id, id) for id in ids if renamed.get(id, id) in known]

    rules, people = changes.pop("rules", old.rules), changes.pop("people", old.people)
    groups: dict[str, Any] = {kind: [ids for ids in map(now, getattr(rules, kind)) if ids[1:]] for kind in KINDS}
    people = tuple(_skills_left(person, now) for person in people)
    return replace(old, tasks=tuple(tasks), rules=replace(rules, **groups), people=people, **changes)


def _skills_left(person: Person, now: Callable[[Iterable[str]], list[str]]) -> Person:
    times = {new: time for id, time in person.times.items() for new in now([id])}
    if times == person.times and now(person.cannot) == list(person.cannot):
        return person
    return replace(person, times=times, cannot=tuple(now(person.cannot)))


def _without_its_place(fault: Fault) -> Fault:
    """Which counts the entries of a list that the page does not show."""
    return Fault(fault.template.removeprefix(f"{''.join(fault.places[:1])}: "), fault.kind, tasks=fault.tasks)


def with_instance(scenario: Scenario, instance: Instance, said: str, renamed: Mapping[str, str] = {}) -> Edit:
    question = _still_asked(scenario.question, instance)
    dropped = [FIELDS[name].label for name in scenario.question if name not in question]
    stations, baseline = (_what_is_left(line, instance, renamed) for line in (scenario.stations, scenario.baseline))
    if not baseline:
        question = {name: text for name, text in question.items() if name not in _FROM_TODAY}
    pins = frozenset(renamed.get(id, id) for id in scenario.pins).intersection(tasks_by_id(instance))
    stations, placed = _with_the_new_tasks(stations, instance)
    changed = replace(scenario, instance=instance, question=question, baseline=baseline, pins=pins)
    said += placed
    if dropped:
        said += f" That leaves no use for {named(dropped)}."
    return Edit(with_line(changed, stations), said.strip())


def _still_asked(question: Mapping[str, str], instance: Instance) -> dict[str, str]:
    """Without the machines, the models and the people that are no longer there."""
    asked = {name: text for name, text in question.items() if not PARAMETERS[name].lack(instance)}
    if asked.get("prefer") == FEW_MACHINES and not machines_of(instance):
        asked["prefer"] = ""
    if "absent" in asked:
        asked["absent"] = str(
            Names(name for name in to_names(asked["absent"]) or () if name in people_by_name(instance))
        )
    if "stock" in asked:
        counts = to_stock(asked["stock"])
        needed = set(map(any_spelling, machines_of(instance)))
        if not needed.issuperset(map(any_spelling, counts)):
            asked["stock"] = str(Stock((name, counts[name]) for name in counts if any_spelling(name) in needed))
    return {name: text for name, text in asked.items() if text}


def _what_is_left(line: Sequence[Station], instance: Instance, renamed: Mapping[str, str]) -> tuple[Station, ...]:
    """Nothing, if none of its tasks is."""
    tasks, people = tasks_by_id(instance), people_by_name(instance)
    left = []
    for station in line:
        own, leaving = (
            tuple(filter(tasks.__contains__, (renamed.get(id, id) for id in ids)))
            for ids in (station.tasks, station.exit_tasks)
        )
        crew = tuple(filter(people.__contains__, station.people))
        portions = {renamed.get(id, id): portion for id, portion in station.portions.items()}
        size = len(crew) or station.workers
        left.append(replace(station, tasks=own, exit_tasks=leaving, people=crew, workers=size, portions=portions))
    return tuple(left) if any(station.tasks for station in left) else ()


def _with_the_new_tasks(line: Sequence[Station], instance: Instance) -> tuple[tuple[Station, ...], str]:
    """Each goes to the last station that has a predecessor of it. Without any, it goes to the first."""
    at = {id: position for position, station in enumerate(line) for id in station.tasks}
    new = [id for id in network_of(instance).ids if id not in at] if line else []
    added: list[list[str]] = [[] for _ in line]
    for id in new:
        at[id] = max((at[before] for before in tasks_by_id(instance)[id].predecessors), default=0)
        added[at[id]].append(id)
    stations = tuple(replace(station, tasks=(*station.tasks, *ids)) for station, ids in zip(line, added, strict=True))
    if len(new) == 1:
        return stations, f" {new[0]} is at station {names_of(line)[at[new[0]]]} for now."
    return stations, " The new tasks are beside their predecessors for now." if new else ""
