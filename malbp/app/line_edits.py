"""Changes to a scenario's line by hand. Each gives a new scenario, and says what it has done."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from malbp.app.checks import verdict_of
from malbp.basics import graph
from malbp.basics.errors import InputError, quote
from malbp.results.verdict import to_plan
from malbp.schema.instance import Instance, has_fixed_tasks, tasks_by_id
from malbp.schema.project import Scenario, with_pins
from malbp.schema.station import Station, has_other_names, names_of, numbers_of
from malbp.schema.today import NEW, labels_for


class Edit(NamedTuple):
    scenario: Scenario
    said: str


def with_line(scenario: Scenario, stations: Iterable[Station], *, keeps_legs: bool = False) -> Scenario:
    """A U's legs are found anew, unless it `keeps_legs`. Stations without names of their own follow their numbers."""
    assert scenario.instance
    listed = tuple(stations)
    is_named = _is_named(replace(scenario, stations=listed))
    return replace(
        scenario,
        stations=tuple(
            replace(
                station,
                tasks=in_working_order(scenario.instance, station.tasks),
                exit_tasks=station.exit_tasks if keeps_legs else (),
                label=name if is_named else None,
            )
            for station, name in zip(listed, names_of(listed), strict=True)
        ),
    )


def _is_named(scenario: Scenario) -> bool:
    """Where moves count, a station must stay the one that it is today."""
    return has_other_names(scenario.stations) or "max_moves" in scenario.question


def in_working_order(instance: Instance, ids: Sequence[str]) -> tuple[str, ...]:
    """The nearest to the listed order in which no task comes before its predecessor."""
    place, tasks = {id: at for at, id in enumerate(ids)}, tasks_by_id(instance)
    before = [[place[other] for other in tasks[id].predecessors if other in place] for id in ids]
    return tuple(ids[at] for at in graph.topological_order(before))


def moving(scenario: Scenario, id: str, number: int, onto: str | None = None) -> Edit:
    """The task takes the place of the one that it is dropped `onto`, or else comes last."""
    stations, names = list(scenario.stations), names_of(scenario.stations)
    origin, target = _station_of(scenario, id), _position(scenario, number)
    if origin != target and id in scenario.pins:
        raise InputError(f"task {quote(id)} is pinned; unpin it to move it")
    there = stations[target].tasks
    wanted = [task for task in there if task != id]
    wanted.insert(there.index(onto) if onto in there else len(there), id)
    stations[origin] = replace(stations[origin], tasks=tuple(task for task in stations[origin].tasks if task != id))
    stations[target] = replace(stations[target], tasks=tuple(wanted))
    if origin != target:
        return Edit(with_line(scenario, stations), f"Moved {id} from station {names[origin]} to {names[target]}.")
    if onto in (None, id):
        return Edit(scenario, "")
    tasks = tasks_by_id(with_pins(scenario))
    for at, later in enumerate(wanted):
        for earlier in (task for task in wanted[at:] if task in tasks[later].predecessors):
            raise InputError(f"task {quote(earlier)} must come before {quote(later)}, so the order stays as it is")
    said = f"{id} is now step {wanted.index(id) + 1} at station {names[target]}."
    return Edit(with_line(scenario, stations, keeps_legs=True), said)


def shifting(scenario: Scenario, id: str, steps: int) -> Edit:
    """Within its station, as that is shown."""
    at = _station_of(scenario, id)
    shown = to_plan(verdict_of(scenario)).stations[at].tasks
    onto = shown[min(max(shown.index(id) + steps, 0), len(shown) - 1)]
    return moving(scenario, id, numbers_of(scenario.stations)[at], onto)


def pinning(scenario: Scenario, id: str) -> Edit:
    assert scenario.instance
    at, allowed = _station_of(scenario, id), tasks_by_id(scenario.instance)[id].stations
    if id not in scenario.pins and allowed and not allowed[0] <= numbers_of(scenario.stations)[at] <= allowed[1]:
        raise InputError(f"task {quote(id)} is fixed to other stations; move it there before you pin it")
    said = f"{'Unpinned' if id in scenario.pins else 'Pinned'} {id} at station {names_of(scenario.stations)[at]}."
    return Edit(replace(scenario, pins=scenario.pins ^ {id}), said)


def staffing(scenario: Scenario, number: int, change: int) -> Edit:
    """An empty station closes when its last worker leaves. Named people leave it together."""
    stations, at = list(scenario.stations), _position(scenario, number)
    name, has_people = names_of(stations)[at], bool(with_pins(scenario).people)
    if has_people and (change > 0 or stations[at].tasks):
        raise InputError("this line's crews have names; give each person their station in the tab People")
    if (crew := stations[at].workers + change) > 0 and not has_people:
        stations[at] = replace(stations[at], workers=crew)
        return Edit(with_line(scenario, stations, keeps_legs=True), f"Station {name} now has a crew of {crew}.")
    if stations[at].tasks:
        raise InputError(f"station {name} needs a worker; to close it, move its tasks away first")
    del stations[at]
    return Edit(closed_up(with_line(scenario, stations)), f"Closed station {name}.")


def placing(scenario: Scenario, person: str, number: int) -> Edit:
    """At no station, which is number 0, they are spare."""
    target, stations = _position(scenario, number) if number else None, []
    for at, station in enumerate(scenario.stations):
        people = (*(name for name in station.people if name != person), *[person] * (at == target))
        is_changed = at == target or person in station.people
        stations.append(replace(station, people=people, workers=len(people) or 1) if is_changed else station)
    where = "spare" if target is None else f"at station {names_of(stations)[target]}"
    return Edit(with_line(scenario, stations), f"{person} is now {where}.")


def opening(scenario: Scenario, after: int) -> Edit:
    """An empty station, which takes the next number. Those behind it make room."""
    old, at = scenario.stations, _position(scenario, after) + 1
    numbers, stations, last, label = numbers_of(old), list(old[:at]), after, None
    if _is_named(scenario):
        old = with_line(scenario, old).stations
        label = labels_for([*range(1, at + 1), NEW, *range(at + 1, len(numbers) + 1)], names_of(old))[at]
    for number, station in zip([after, *numbers[at:]], [Station(1, (), label=label), *old[at:]], strict=True):
        stations.append(replace(station, number=(last := max(number, last + 1))))
    return Edit(with_line(scenario, stations), f"Opened station {label or after + 1}.")


def closed_up(scenario: Scenario) -> Scenario:
    """With no unused numbers, unless tasks are fixed to stations."""
    if scenario.instance and has_fixed_tasks(scenario.instance):
        return scenario
    return replace(scenario, stations=tuple(replace(station, number=None) for station in scenario.stations))


def _position(scenario: Scenario, number: int) -> int:
    if number not in (numbers := numbers_of(scenario.stations)):
        raise InputError(f"there is no station {number}; choose another")
    return numbers.index(number)


def _station_of(scenario: Scenario, id: str) -> int:
    for at, station in enumerate(scenario.stations):
        if id in station.tasks:
            return at
    raise InputError("there is no line yet; balance one first")
