"""A scenario's line stays in order through every change, and each of its stations stays the one that it is."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from malbp.planning.verifying import in_working_order
from malbp.schema.instance import has_fixed_tasks
from malbp.schema.portions import are_shared, as_stations, as_workers
from malbp.schema.project import Scenario
from malbp.schema.station import Station, has_other_names, names_of


def with_line(scenario: Scenario, stations: Iterable[Station], *, keeps_legs: bool = False) -> Scenario:
    """A U's legs are found anew, unless it `keeps_legs`."""
    assert scenario.instance
    changed = replace(scenario, stations=tuple(stations))
    if not scenario.is_shared and are_shared(changed.stations):
        changed = replace(changed, stations=tuple(as_stations(changed.stations)))
    elif scenario.is_shared and any(station.workers > 1 for station in changed.stations):
        changed = replace(changed, stations=tuple(as_workers(changed.stations)))
    is_named = keeps_names(changed)
    line = []
    for station, name in zip(changed.stations, names_of(changed.stations), strict=True):
        tasks = in_working_order(scenario.instance, station.tasks)
        leaving = station.exit_tasks if keeps_legs else ()
        line.append(
            Station(
                station.workers,
                tasks,
                station.number,
                label=name if is_named else None,
                people=station.people,
                exit_tasks=leaving,
                portions=station.portions if scenario.is_shared else {},
            )
        )
    return replace(scenario, stations=tuple(line))


def keeps_names(scenario: Scenario) -> bool:
    """Otherwise its stations follow their numbers. Beside today's line, a name says which of those a station is."""
    return bool(scenario.baseline) or has_other_names(scenario.stations)


def closed_up(scenario: Scenario) -> Scenario:
    """With no unused numbers, unless tasks are fixed to stations."""
    if scenario.instance and has_fixed_tasks(scenario.instance):
        return scenario
    return replace(scenario, stations=tuple(replace(station, number=None) for station in scenario.stations))
