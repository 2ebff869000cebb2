"""Add, pick, rename and delete scenarios."""

from __future__ import annotations

from dataclasses import replace

from malbp.app.actions.action import Action, Tab, by_key
from malbp.app.checks import checked
from malbp.app.refitting import with_instance
from malbp.app.state import AppState
from malbp.basics.errors import InputError, quote
from malbp.schema.instance import with_demands
from malbp.schema.project import Scenario

LONGEST_NAME = 80


def unused_name(name: str, state: AppState) -> str:
    taken = {scenario.name for scenario in state.project.scenarios}
    names = [name, *(f"{name} ({number})" for number in range(2, len(taken) + 2))]
    return next(own for own in names if own not in taken)


def _new_name(state: AppState, action: Action) -> str:
    name = " ".join(action.text.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"give the scenario a name of up to {LONGEST_NAME} letters, such as “two absent”")
    if name != unused_name(name, state):
        raise InputError(f"there is a scenario {quote(name)} already; give another name")
    return name


def _scenario(state: AppState, key: str) -> Scenario:
    return by_key(key, {scenario.name: scenario for scenario in state.project.scenarios})


def add_scenario(state: AppState, scenario: Scenario) -> None:
    state.abandon()
    state.take(replace(state.project, scenarios=(*state.project.scenarios, scenario), current=scenario.name))
    state.turned(f"This is the new scenario “{scenario.name}”. Changes now go to it alone.")


def on_add_scenario(state: AppState, action: Action) -> Tab:
    """A copy of the current one. Where that has no line of today, its own is that."""
    state.abandon()
    old = state.scenario
    add_scenario(state, replace(old, name=_new_name(state, action), baseline=old.baseline or old.stations))
    return "line"


def on_scenario(state: AppState, action: Action) -> None:
    state.abandon()
    state.take(replace(state.project, current=_scenario(state, action.key or action.text).name), is_a_step=False)
    state.turned("")


def on_rename_scenario(state: AppState, action: Action) -> None:
    old = _scenario(state, action.key)
    _replace(state, old, replace(old, name=_new_name(state, action)))


def on_remove_scenario(state: AppState, action: Action) -> None:
    gone = _scenario(state, action.key)
    if len(state.project.scenarios) == 1:
        raise InputError("a project needs one scenario; add another first")
    _replace(state, gone)
    state.turned(f"Deleted the scenario “{gone.name}”.")


def _replace(state: AppState, old: Scenario, *new: Scenario) -> None:
    project = state.project
    at = project.scenarios.index(old)
    scenarios = project.scenarios[:at] + new + project.scenarios[at + 1 :]
    current = (new + scenarios)[0].name if old is state.scenario else project.current
    state.take(replace(project, scenarios=scenarios, current=current))


def on_share_tasks(state: AppState, _: Action) -> None:
    """Every scenario gets the tasks, the rules and the people of the current one. It keeps its models' demands."""
    current, shared = state.scenario, []
    for own in state.project.scenarios:
        instance = state.instance
        if own.instance and instance.models and own.instance.models.keys() <= instance.models.keys():
            instance = with_demands(instance, {**instance.models, **own.instance.models})
        read_alike = replace(own, table=current.table, read_with=current.read_with, as_read=current.as_read)
        shared.append(checked(with_instance(read_alike, instance, "").scenario))
    state.take(replace(state.project, scenarios=tuple(shared)))
    state.said = "All scenarios now have these tasks and people. Each keeps its question."
