"""Ask the question, balance, and make reports."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

from malbp.app import forms, questions
from malbp.app.actions.action import Action, Tab, by_key
from malbp.app.fields import SETTINGS
from malbp.app.lines import with_line
from malbp.app.state import AppState
from malbp.basics.errors import InputError
from malbp.results.simulation import Simulation
from malbp.results.sweep import Sweep
from malbp.schema.question import PARAMETERS

_Outcome = TypeVar("_Outcome")


def on_ask(state: AppState, _: Action) -> None:
    """Take what has been typed."""
    settings = dict(state.project.settings)
    for name in state.typed.keys() & SETTINGS:
        settings[name] = state.typed.pop(name).strip()
    settings = {name: text for name, text in settings.items() if text}
    if settings != state.project.settings:
        state.opened.take(replace(state.project, settings=settings), is_a_step=False)
    if state.scenario.instance:
        state.edit(*forms.asking(state.scenario, state.values))
    for name in state.typed.keys() & PARAMETERS:
        if state.typed[name].strip() == state.scenario.question.get(name, ""):
            del state.typed[name]


def on_balance(state: AppState, action: Action) -> Tab:
    state.abandon()
    on_ask(state, action)
    label = forms.lacking(state.values, state.scenario)
    if label:
        raise InputError(f"fill in “{label}” first")
    state.balance()
    return "line"


def on_adopt(state: AppState, _: Action) -> None:
    """The workers that are placed become the workforce."""
    count = sum(station.workers for station in state.scenario.stations)
    state.edit(*forms.asking(state.scenario, {**state.scenario.question, "goal": "workers", "workers": str(count)}))
    state.typed = {}


def on_stop(state: AppState, _: Action) -> None:
    state.stop()


def on_look(state: AppState, _: Action) -> None:
    """Changes nothing, as when the page turns to another tab."""


def on_explain(state: AppState, _: Action) -> None:
    state.insist_on_rest()
    state.explain()


def on_sweep(state: AppState, action: Action) -> None:
    state.abandon()
    on_ask(state, action)
    state.report("sweep", "Sweeping", questions.sweep(state.scenario, state.values))


def on_simulate(state: AppState, action: Action) -> None:
    state.abandon()
    on_ask(state, action)
    state.report("simulation", "Simulating", questions.simulate(state.scenario, state.values))


def on_take_improved(state: AppState, _: Action) -> Tab:
    found = _outcome(state, "simulation", Simulation)
    state.edit(with_line(state.scenario, found.plan.stations), "Took the line from the simulation.")
    return "line"


def on_take_swept(state: AppState, action: Action) -> Tab:
    """With its workforce."""
    lines = {str(own.question.workers): own for own in _outcome(state, "sweep", Sweep).results if own.stations}
    line = by_key(action.key, lines)
    values = {**state.scenario.question, "goal": "workers", "workers": str(line.question.workers), "least_change": ""}
    asked = forms.asking(state.scenario, values).scenario
    state.edit(with_line(asked, line.stations, keeps_legs=True), "Took the line from the sweep.")
    state.typed = {}
    return "line"


def _outcome(state: AppState, name: str, kind: type[_Outcome]) -> _Outcome:
    report = state.reports.get(name)
    if not (report and report.scenario is state.scenario and isinstance(report.outcome, kind)):
        raise InputError(f"the scenario has changed since that {name}; make it again")
    return report.outcome
