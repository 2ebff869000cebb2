"""Change the tasks and their rules."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from malbp.app import grid, pasting
from malbp.app.actions.action import Action, Tab, by_key, task_id
from malbp.app.actions.projects import start_project, update_tasks
from malbp.app.preview import Upload
from malbp.app.refitting import with_tasks
from malbp.app.state import AppState
from malbp.basics.durations import to_duration
from malbp.basics.errors import InputError, named, quote
from malbp.formats.table.references import Ids
from malbp.schema.instance import tasks_by_id, with_demands
from malbp.schema.rules import KINDS

_PASTED = "pasted rows"


def on_cell(state: AppState, action: Action) -> None:
    row = grid.Row(task_id(state, action.key), {_column(state, action): action.text})
    state.edit(*grid.with_rows(state.scenario, [row]))


def _column(state: AppState, action: Action) -> str:
    columns = list(grid.columns(state.scenario.instance))
    return columns[action.column % len(columns)]


def on_add_task(state: AppState, action: Action) -> None:
    cells = dict(zip(grid.columns(state.scenario.instance), action.texts, strict=False))
    state.edit(*grid.with_rows(state.scenario, [grid.Row(None, cells)]))


def on_remove_task(state: AppState, action: Action) -> None:
    """What came after it still comes after what came before it."""
    tasks = dict(tasks_by_id(state.instance))
    gone = tasks.pop(task_id(state, action.key))
    heirs = [id for id in tasks if gone.id in tasks[id].predecessors]
    for id in heirs:
        others = filter(gone.id.__ne__, tasks[id].predecessors)
        tasks[id] = replace(tasks[id], predecessors=(*others, *gone.predecessors))
    said = f"Removed {gone.id}."
    if heirs and gone.predecessors:
        said += f" The predecessors of {named(heirs)} now include {named(gone.predecessors)}."
    state.edit(*with_tasks(state.scenario, list(tasks.values()), said))


def on_paste(state: AppState, action: Action) -> Tab:
    """A whole table with its header is read like a file."""
    if not state.document or action.name == "projects":
        state = start_project(state, "line")
    instance = state.scenario.instance
    is_whole = not instance or (action.name == "table" and state.scenario.table in ("", _PASTED))
    if is_whole and pasting.header_in(action.text) is not None:
        return update_tasks(state, Upload(_PASTED, action.text.encode()))
    at = (task_id(state, action.key), _column(state, action)) if action.key else None
    state.edit(*grid.with_rows(state.scenario, pasting.rows_in(action.text, instance, at)))
    return "tasks"


def on_about(state: AppState, action: Action) -> None:
    """The line's name, or the unit of its times."""
    changed: dict[str, Any] = {"name" if action.name == "name" else "time_unit": action.text.strip()}
    state.refit(replace(state.instance, **changed), "")


def on_demand(state: AppState, action: Action) -> None:
    model = by_key(action.key, {model: model for model in state.instance.models})
    text = action.text.strip()
    state.said = f"A model needs a demand, so that of {model} stays."
    if text:
        demands = {**state.instance.models, model: to_duration(text, "", f"the demand of {quote(model)}")}
        state.said = ""
        state.refit(with_demands(state.instance, demands), f"The demand of {model} is now {text}.")


def on_add_group(state: AppState, action: Action) -> None:
    groups = _groups(state, action)
    ids = grid.ids_in(action.text, Ids(tasks_by_id(state.instance)))
    if len(ids) < 2:
        raise InputError(f"to keep tasks {action.name}, give the ids of two or more, as in A, B")
    _take_groups(state, {action.name: [*groups, ids]}, f"{named(ids)} are now kept {action.name}.")


def on_remove_group(state: AppState, action: Action) -> None:
    groups = _groups(state, action)
    ids = by_key(action.key, {repr(group): group for group in groups})
    left = [group for group in groups if group != ids]
    _take_groups(state, {action.name: left}, f"{named(ids)} are no longer kept {action.name}.")


def _groups(state: AppState, action: Action) -> Sequence[Sequence[str]]:
    if action.name not in KINDS:
        raise InputError("that is no longer there")
    groups: Sequence[Sequence[str]] = getattr(state.instance.rules, action.name)
    return groups


def _take_groups(state: AppState, groups: dict[str, Any], said: str) -> None:
    state.refit(replace(state.instance, rules=replace(state.instance.rules, **groups)), said)
