"""Change the line by hand."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

from malbp.app.actions.action import Action, task_id
from malbp.app.actions.shares import give_out
from malbp.app.checks import verdict_of
from malbp.app.lines import closed_up, keeps_names, with_line
from malbp.app.state import AppState
from malbp.basics.errors import InputError, counted, quote
from malbp.schema.instance import tasks_by_id
from malbp.schema.project import Scenario, line_of, pinned_to
from malbp.schema.station import Station, names_of, numbers_of
from malbp.schema.today import NEW, labels_for


def position_of(scenario: Scenario, number: int) -> int:
    numbers = numbers_of(scenario.stations)
    if number not in numbers:
        raise InputError(f"there is no station {number}; choose another")
    return numbers.index(number)


def _station_of(scenario: Scenario, id: str) -> int:
    for at, station in enumerate(scenario.stations):
        if id in station.tasks:
            return at
    raise InputError("there is no line yet; balance one first")


def on_move(state: AppState, action: Action) -> None:
    if state.scenario.is_shared:
        _hand_over(state, action)
        return
    onto = action.onto and task_id(state, action.onto)
    _move(state, task_id(state, action.key), position_of(state.scenario, action.station), onto)


def _hand_over(state: AppState, action: Action) -> None:
    """One worker's share of a task goes to another."""
    id, workers = task_id(state, action.key), verdict_of(state.scenario).stations
    giver, taker = (workers[position_of(state.scenario, number)] for number in (action.origin, action.station))
    portions: Any = Counter({worker.name: worker.portions[id] for worker in workers if id in worker.tasks})
    portions.update({taker.name: portions.pop(giver.name, 0)})
    give_out(state, id, portions)


def on_earlier(state: AppState, action: Action, steps: int = -1) -> None:
    """Within its station, as that is shown."""
    insist_on_stations(state)
    id = task_id(state, action.key)
    at = _station_of(state.scenario, id)
    shown = verdict_of(state.scenario).stations[at].tasks
    _move(state, id, at, shown[min(max(shown.index(id) + steps, 0), len(shown) - 1)])


def on_later(state: AppState, action: Action) -> None:
    on_earlier(state, action, 1)


def _move(state: AppState, id: str, target: int, onto: str) -> None:
    """The task takes the place of the one that it is dropped `onto`, or else comes last."""
    scenario = state.scenario
    names = names_of(scenario.stations)
    origin = _station_of(scenario, id)
    there = scenario.stations[target].tasks
    stations = [replace(own, tasks=tuple(filter(id.__ne__, own.tasks))) for own in scenario.stations]
    wanted = list(stations[target].tasks)
    wanted.insert(there.index(onto) if onto in there else len(there), id)
    stations[target] = replace(stations[target], tasks=tuple(wanted))
    if origin != target:
        if id in scenario.pins:
            raise InputError(f"task {quote(id)} is pinned; unpin it to move it")
        state.edit(with_line(scenario, stations), f"Moved {id} from station {names[origin]} to {names[target]}.")
    elif onto not in ("", id):
        for at, later in enumerate(wanted):
            for earlier in set(wanted[at:]).intersection(tasks_by_id(state.instance)[later].predecessors):
                raise InputError(f"task {quote(earlier)} must come before {quote(later)}, so the order stays as it is")
        said = f"{id} is now step {wanted.index(id) + 1} at station {names[target]}."
        state.edit(with_line(scenario, stations, keeps_legs=True), said)


def insist_on_stations(state: AppState) -> None:
    if state.scenario.is_shared:
        raise InputError("with shared operations, there are no stations; change the people of an operation instead")


def on_pin(state: AppState, action: Action) -> None:
    insist_on_stations(state)
    id = task_id(state, action.key)
    name = names_of(state.scenario.stations)[_station_of(state.scenario, id)]
    changed = replace(state.scenario, pins=state.scenario.pins ^ {id})
    allowed = tasks_by_id(state.instance)[id].stations
    if id in changed.pins and allowed and not allowed[0] <= pinned_to(changed)[id] <= allowed[1]:
        raise InputError(f"task {quote(id)} is fixed to other stations; move it there before you pin it")
    state.edit(changed, f"{'Pinned' if id in changed.pins else 'Unpinned'} {id} at station {name}.")


def on_unpin_all(state: AppState, _: Action) -> None:
    state.edit(replace(state.scenario, pins=frozenset()), f"Unpinned {counted(len(state.scenario.pins), 'task')}.")


def on_more(state: AppState, action: Action, change: int = 1) -> None:
    """An empty station closes when its last worker leaves. Named people leave it together."""
    insist_on_stations(state)
    scenario = with_line(state.scenario, state.scenario.stations, keeps_legs=True)
    stations = list(scenario.stations)
    at = position_of(scenario, action.station)
    name = names_of(stations)[at]
    crew = stations[at].workers + change
    if state.instance.people and (change > 0 or stations[at].tasks):
        raise InputError("this line's crews have names; give each person their station in the tab People")
    if crew and not state.instance.people:
        stations[at] = replace(stations[at], workers=crew)
        state.edit(with_line(scenario, stations, keeps_legs=True), f"Station {name} now has a crew of {crew}.")
    elif stations.pop(at).tasks:
        raise InputError(f"station {name} needs a worker; to close it, move its tasks away first")
    else:
        state.edit(closed_up(with_line(scenario, stations)), f"Closed station {name}.")


def on_fewer(state: AppState, action: Action) -> None:
    on_more(state, action, -1)


def on_open_station(state: AppState, action: Action) -> None:
    """An empty station, which takes the next number. Those behind it make room."""
    insist_on_stations(state)
    scenario = state.scenario
    at = position_of(scenario, action.station) + 1
    old = line_of(scenario).stations
    name = str(action.station + 1)
    if keeps_names(scenario):
        homes = list(range(1, len(old) + 1))
        homes.insert(at, NEW)
        name = labels_for(homes, names_of(old), names_of(scenario.baseline))[at]
    stations = [*old[:at], Station(1, (), action.station + 1, label=name)]
    for station in old[at:]:
        stations.append(replace(station, number=max(station.number or 0, (stations[-1].number or 0) + 1)))
    if not keeps_names(scenario):
        stations = [replace(station, label=None) for station in stations]
    state.edit(with_line(scenario, stations), f"Opened station {name}.")


def on_as_today(state: AppState, _: Action) -> None:
    if state.scenario.stations:
        state.edit(replace(state.scenario, baseline=state.scenario.stations), "This is now today's line.")


def on_back_to_today(state: AppState, _: Action) -> None:
    if state.scenario.baseline:
        today = replace(state.scenario, stations=state.scenario.baseline)
        state.refit(state.instance, "Back at today's line.", today)
