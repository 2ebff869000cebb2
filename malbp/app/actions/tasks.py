"""Change the tasks, their rules and the people."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from malbp.app import line_edits, people_edits, task_edits
from malbp.app.actions.action import Action, Tab, by_key, task_id
from malbp.app.actions.projects import start_project, update_tasks
from malbp.app.preview import Upload
from malbp.app.refitting import with_instance
from malbp.app.state import AppState
from malbp.schema.instance import people_by_name
from malbp.schema.people import Person
from malbp.schema.rules import KINDS

_PASTED = "pasted rows"


def on_cell(state: AppState, action: Action) -> None:
    row = task_edits.Row(task_id(state, action.key), {_column(state, action): action.text})
    state.edit(task_edits.with_rows(state.scenario, [row]))


def _column(state: AppState, action: Action) -> str:
    columns = list(task_edits.columns(state.scenario.instance))
    return columns[min(max(action.column, 0), len(columns) - 1)]


def on_add_task(state: AppState, action: Action) -> None:
    cells = dict(zip(task_edits.columns(state.scenario.instance), action.texts, strict=False))
    state.edit(task_edits.with_rows(state.scenario, [task_edits.Row(None, cells)]))


def on_remove_task(state: AppState, action: Action) -> None:
    state.edit(task_edits.without_task(state.scenario, task_id(state, action.key)))


def on_paste(state: AppState, action: Action) -> Tab:
    """A whole table with its header is read like a file."""
    if not state.document or action.name == "projects":
        start_project(state, "line")
    is_whole = not state.scenario.instance or (action.name == "table" and state.scenario.table in ("", _PASTED))
    if is_whole and task_edits.has_a_header(action.text):
        return update_tasks(state, Upload(_PASTED, action.text.encode()))
    at = (task_id(state, action.key), _column(state, action)) if action.key else None
    state.edit(task_edits.pasted(state.scenario, action.text, at))
    return "tasks"


def on_about(state: AppState, action: Action) -> None:
    """The line's name, or the unit of its times."""
    text, instance = action.text.strip(), state.instance
    changed = replace(instance, name=text) if action.name == "name" else replace(instance, time_unit=text)
    state.edit(with_instance(state.scenario, changed, ""))


def on_demand(state: AppState, action: Action) -> None:
    model = by_key(action.key, {model: model for model in state.instance.models})
    state.edit(task_edits.with_demand(state.scenario, state.instance, model, action.text))


def on_add_group(state: AppState, action: Action) -> None:
    if action.name in KINDS:
        state.edit(task_edits.with_group(state.scenario, state.instance, action.name, action.text))


def on_remove_group(state: AppState, action: Action) -> None:
    if action.name in KINDS:
        ids = by_key(action.key, {repr(group): group for group in getattr(state.instance.rules, action.name)})
        state.edit(task_edits.without_group(state.scenario, state.instance, action.name, ids))


def _person(state: AppState, action: Action) -> Person:
    return by_key(action.key, people_by_name(state.instance))


def _with_people(state: AppState, people: Iterable[Person], said: str) -> None:
    state.edit(people_edits.with_people(state.scenario, state.instance, people, said))


def on_absent(state: AppState, action: Action) -> None:
    state.edit(people_edits.ticking(state.scenario, _person(state, action).name))


def on_person(state: AppState, action: Action) -> None:
    state.edit(people_edits.changing(state.scenario, state.instance, _person(state, action), action.name, action.text))


def on_place(state: AppState, action: Action) -> None:
    number = int(action.text) if action.text.isascii() and action.text.isdigit() and len(action.text) < 10 else 0
    state.edit(line_edits.placing(state.scenario, _person(state, action).name, number))


def on_add_person(state: AppState, action: Action) -> None:
    _with_people(state, [*state.instance.people, Person(action.text)], f"Added {action.text.strip()}.")


def on_remove_person(state: AppState, action: Action) -> None:
    gone = _person(state, action)
    _with_people(state, (person for person in state.instance.people if person is not gone), f"Removed {gone.name}.")


def on_remove_people(state: AppState, _: Action) -> None:
    _with_people(state, (), "All workers are equal again.")
