"""Open projects, and read files into them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from malbp.app import imports
from malbp.app.actions.action import Action, Tab, by_key
from malbp.app.actions.scenarios import LONGEST_NAME, add_scenario, unused_name
from malbp.app.fields import MODEL, READING
from malbp.app.preview import Preview, Upload
from malbp.app.state import AppState
from malbp.app.store import opened
from malbp.basics import files
from malbp.basics.errors import InputError, quote
from malbp.basics.shipped import shipped
from malbp.formats import projects
from malbp.schema.instance import with_reading
from malbp.schema.project import Scenario
from malbp.schema.reading import Reading

_MOST_PREVIEWS = 20


def start_project(state: AppState, name: str) -> AppState:
    started = state.open(state.folder.new_path(name))
    started.opened.save()
    return started


def open_file(state: AppState, file: Upload, *, anew: bool = False) -> Tab:
    """A table that is dropped again updates its scenario. Any other starts a scenario, so that it replaces no work."""
    stem = PurePath(file.name).stem
    if projects.looks_like_one(file.data):
        project = opened(file.data, file.name)
        state = start_project(state, stem)
        state.take(project, is_a_step=False)
        state.said = f"Opened a copy of {file.name}."
        return "line"
    is_a_plan, is_new = imports.is_a_saved_plan(file), anew or not state.document
    if is_a_plan and not is_new and state.scenario.instance:
        return open_plan(state, file)
    if is_a_plan and file.data.lstrip().startswith(b"{"):
        raise InputError("this plan does not hold its tasks; open those first, and then drop it", source=file.name)
    if is_new:
        state = start_project(state, stem)
    elif state.scenario.instance and state.scenario.table != file.name:
        add_scenario(state, Scenario(unused_name(stem[:LONGEST_NAME], state)))
    tab = update_tasks(state, file)
    return open_plan(state, file) if is_a_plan and state.scenario.instance else tab


def update_tasks(state: AppState, file: Upload) -> Tab:
    """With the choices that were made for the file so far."""
    had_line, earlier = bool(state.scenario.stations), state.preview
    chosen = state.scenario.read_with if state.scenario.table == file.name else {}
    if earlier and earlier.source.name == file.name:
        chosen = earlier.chosen
    _read(state, Preview.again(file, chosen, earlier))
    return "line" if had_line and state.scenario.stations and not state.unread else "table"


def _read(state: AppState, preview: Preview) -> None:
    state.abandon()
    state.unread = preview
    state.typed = {name: text for name, text in state.typed.items() if name not in READING}
    if preview.instance:
        scenario = replace(state.scenario, table=preview.source.name, read_with=preview.chosen)
        keeps_arcs = "precedence" in preview.chosen and not preview.precedence
        try:
            state.edit(*imports.from_table(scenario, preview.instance, preview.source.name, keeps_arcs=keeps_arcs))
        except InputError as error:  # it is a table, but the scenario's question cannot be put to it
            preview.instance, preview.problems = None, error.problems
            return
        preview.as_read, state.unread = state.scenario.as_read, None
        state.previews = [preview, *state.previews[:_MOST_PREVIEWS]]


def _preview(state: AppState) -> Preview:
    if not state.preview:
        raise InputError("no table is open; drop it on the page again")
    return state.preview


def _read_with(state: AppState, choices: Mapping[str, str]) -> None:
    preview = _preview(state)
    _read(state, Preview(preview.source, {**preview.chosen, **choices}, preview.precedence))


def open_precedence(state: AppState, file: Upload | None) -> None:
    """The choices keep its name, so that its arcs stay when the table comes again."""
    chosen = {**_preview(state).chosen, "precedence": file.name if file else ""}
    if file and chosen.get("order") == "free":
        del chosen["order"]
    _read(state, Preview(_preview(state).source, chosen, file))


def open_plan(state: AppState, file: Upload) -> Tab:
    state.abandon()
    state.edit(*imports.from_plan(state.scenario, state.instance, file))
    state.typed = {}
    return "line"


def on_sample(state: AppState, action: Action) -> Tab:
    if action.name not in shipped():
        raise InputError(f"there is no sample {quote(action.name)}; pick another")
    return open_file(state, Upload(action.name, files.read_bytes(shipped()[action.name])), anew=True)


def on_new_project(state: AppState, _: Action) -> Tab:
    start_project(state, "line")
    return "tasks"


def on_undo(state: AppState, _: Action) -> None:
    state.insist_on_rest()
    state.opened.undo()
    state.turned("Undone.")


def on_redo(state: AppState, _: Action) -> None:
    state.insist_on_rest()
    state.opened.redo()
    state.turned("Done again.")


def on_save(state: AppState, _: Action) -> None:
    state.opened.save()


def on_read(state: AppState, _: Action) -> None:
    _read_with(state, {name: text for name, text in state.typed.items() if name in READING})


def on_demands(state: AppState, _: Action) -> None:
    """Those of the table. They count only once all are typed."""
    found = _preview(state).instance
    own = {MODEL + model: str(demand) for model, demand in found.models.items()} if found else {}
    _read_with(state, own | {name: text for name, text in state.values.items() if name.startswith(MODEL)})


def on_choose(state: AppState, action: Action) -> None:
    preview = _preview(state)
    name, value = by_key(action.key, {repr(choice): choice for choice in preview.offered})
    if name == "where":  # whose conditions add up
        value = f"{preview.chosen.get(name, '')}; {value}".removeprefix("; ")
    _read_with(state, {name: value})


def on_drop_precedence(state: AppState, _: Action) -> None:
    open_precedence(state, None)


def on_drop_table(state: AppState, _: Action) -> None:
    state.unread = None


def on_trust(state: AppState, _: Action) -> None:
    trusted = with_reading(state.instance, Reading(format="project"))
    state.edit(replace(state.scenario, instance=trusted), "The table counts as read rightly.")


def on_table_stations(state: AppState, _: Action) -> Tab:
    return open_plan(state, _preview(state).source)
