"""Ask the question, change the line by hand, and make reports on it."""

from __future__ import annotations

from dataclasses import replace

from malbp.app import forms, line_edits, questions
from malbp.app.actions.action import Action, Tab, task_id
from malbp.app.fields import LIMITS, OF_THE_GOALS, SETTINGS
from malbp.app.line_edits import Edit, with_line
from malbp.app.refitting import with_instance
from malbp.app.state import AppState
from malbp.basics.errors import InputError, counted
from malbp.results.simulation import Simulation


def on_ask(state: AppState, _: Action) -> None:
    """Take what has been typed."""
    if (settings := forms.settings_in(state.project, state.typed)) != state.project.settings:
        state.opened.take(replace(state.project, settings=settings), is_a_step=False)
    state.typed = {name: text for name, text in state.typed.items() if name not in SETTINGS}
    if state.scenario.instance:
        state.edit(forms.asking(state.scenario, state.values))
    asked = state.scenario.question
    state.typed = {
        name: text
        for name, text in state.typed.items()
        if name not in (*OF_THE_GOALS, *LIMITS) or text.strip() != asked.get(name, "")
    }


def on_balance(state: AppState, action: Action) -> Tab:
    state.abandon()
    on_ask(state, action)
    if label := forms.lacking(state.values, state.scenario):
        raise InputError(f"fill in “{label}” first")
    state.balance()
    return "line"


def on_adopt(state: AppState, _: Action) -> None:
    """The workers that are placed become the workforce."""
    count = sum(station.workers for station in state.scenario.stations)
    state.edit(forms.asking(state.scenario, forms.values_of(state.project, {"goal": "workers", "workers": str(count)})))
    state.typed = {}


def on_move(state: AppState, action: Action) -> None:
    onto = task_id(state, action.onto) if action.onto else None
    state.edit(line_edits.moving(state.scenario, task_id(state, action.key), action.station, onto))


def on_earlier(state: AppState, action: Action) -> None:
    state.edit(line_edits.shifting(state.scenario, task_id(state, action.key), -1))


def on_later(state: AppState, action: Action) -> None:
    state.edit(line_edits.shifting(state.scenario, task_id(state, action.key), 1))


def on_pin(state: AppState, action: Action) -> None:
    state.edit(line_edits.pinning(state.scenario, task_id(state, action.key)))


def on_unpin_all(state: AppState, _: Action) -> None:
    said = f"Unpinned {counted(len(state.scenario.pins), 'task')}."
    state.edit(Edit(replace(state.scenario, pins=frozenset()), said))


def on_more(state: AppState, action: Action) -> None:
    state.edit(line_edits.staffing(state.scenario, action.station, 1))


def on_fewer(state: AppState, action: Action) -> None:
    state.edit(line_edits.staffing(state.scenario, action.station, -1))


def on_open_station(state: AppState, action: Action) -> None:
    state.edit(line_edits.opening(state.scenario, action.station))


def on_as_today(state: AppState, _: Action) -> None:
    if stations := state.scenario.stations:
        state.edit(Edit(replace(state.scenario, baseline=stations), "This is now today's line."))


def on_back_to_today(state: AppState, _: Action) -> None:
    if (scenario := state.scenario).baseline:
        state.edit(
            with_instance(replace(scenario, stations=scenario.baseline), state.instance, "Back at today's line.")
        )


def on_undo(state: AppState, _: Action) -> None:
    state.insist_on_rest()
    state.opened.undo()
    state.turned("Undone.")


def on_redo(state: AppState, _: Action) -> None:
    state.insist_on_rest()
    state.opened.redo()
    state.turned("Done again.")


def on_stop(state: AppState, _: Action) -> None:
    state.stop()


def on_look(state: AppState, _: Action) -> None:
    """Changes nothing, as when the page turns to another tab."""


def on_sweep(state: AppState, action: Action) -> None:
    state.abandon()
    on_ask(state, action)
    state.report("sweep", "Sweeping", questions.sweep(state.scenario, state.values))


def on_simulate(state: AppState, action: Action) -> None:
    state.abandon()
    on_ask(state, action)
    state.report("simulation", "Simulating", questions.simulate(state.scenario, state.values))


def on_take_improved(state: AppState, _: Action) -> Tab:
    report = state.reports.get("simulation")
    if not report or report.scenario is not state.scenario or not isinstance(run := report.outcome, Simulation):
        raise InputError("the scenario has changed since that simulation; simulate it again")
    state.edit(Edit(with_line(state.scenario, run.plan.stations), "Took the line from the simulation."))
    return "line"
