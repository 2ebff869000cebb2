"""Open, rename, copy and delete the projects on the first page."""

from __future__ import annotations

from pathlib import Path

from malbp.app.actions.action import Action, Tab, by_key
from malbp.app.state import AppState
from malbp.basics import files


def _path(state: AppState, action: Action) -> Path:
    return by_key(action.key, {str(recent.path): recent.path for recent in state.folder.recent()})


def on_open_project(state: AppState, action: Action) -> Tab:
    return "line" if state.open(_path(state, action)).scenario.stations else "tasks"


def on_rename_project(state: AppState, action: Action) -> None:
    path = _path(state, action)
    holder = state.holding(path)
    renamed = state.folder.rename(path, action.text)
    if holder:
        holder.opened.path = renamed
    state.said = f"Renamed {path.stem} to {renamed.stem}."


def on_copy_project(state: AppState, action: Action) -> None:
    path = _path(state, action)
    copy = files.unused_name(state.folder.path.resolve() / f"{path.stem}-copy.json")
    files.write_bytes(copy, files.read_bytes(path))
    state.said = f"Copied {path.stem} to {copy.stem}."


def on_delete_project(state: AppState, action: Action) -> None:
    path = _path(state, action)
    holder = state.holding(path)
    if holder:
        holder.abandon()
    state.folder.delete(path)
    if holder:
        holder.document = None
        holder.turned("This project has been deleted.")
    state.said = f"Deleted {path.stem}. You can restore it below."


def on_restore_project(state: AppState, action: Action) -> None:
    state.folder.restore(by_key(action.key, state.folder.deleted()))
    state.said = "Restored it."
