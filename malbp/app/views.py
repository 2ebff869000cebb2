"""The page's regions as HTML. The browser swaps in those that have changed."""

from __future__ import annotations

import time
from functools import lru_cache
from pathlib import Path
from typing import Any, get_args

from malbp.app import board, downloads, fields, forms, graph, grid, skills
from malbp.app.actions.action import Tab
from malbp.app.actions.people import absent_in
from malbp.app.checks import verdict_of
from malbp.app.lines import with_line
from malbp.app.state import AppState
from malbp.app.store import key_of
from malbp.basics.shipped import shipped, shipped_skills
from malbp.reports import html, sharing, words
from malbp.reports.colours import colouring_of
from malbp.results.verdict import to_plan
from malbp.schema.instance import machines_of
from malbp.schema.station import names_of, numbers_of
from malbp.schema.task import Task
from malbp.solving import registry

_TEMPLATES = Path(__file__).with_name("templates")


# An edit changes only a few of the stations, the rows and seldom the graph. The others are not rendered again.
@lru_cache(maxsize=2 * board.MOST_TASKS)
def _cards(shape: str, tasks: tuple[board.TaskCard, ...]) -> str:
    return html.render(_TEMPLATES / f"app-{shape}.html", tasks=tasks)


def _row(task: Task, headings: list[str], is_marked: bool) -> str:
    return _cells(grid.cells_of(task), tuple(headings), is_marked)


@lru_cache(maxsize=2 * board.MOST_TASKS)
def _cells(cells: tuple[str, ...], headings: tuple[str, ...], is_marked: bool) -> str:
    values = {"key": key_of(cells[0]), "cells": cells, "headings": headings, "is_marked": is_marked}
    return html.render(_TEMPLATES / "app-row.html", **values)


@lru_cache(maxsize=4)
def _drawing(laid_out: graph.Graph) -> str:
    return html.render(_TEMPLATES / "app-graph.html", graph=laid_out, height=graph.HEIGHT)


_LIBRARY = {
    "absent_in": absent_in,
    "cards": _cards,
    "colouring_of": colouring_of,
    "downloads": downloads,
    "drawing": _drawing,
    "fields": fields,
    "graph": graph,
    "group_key": lambda group: key_of(repr(group)),
    "key_of": key_of,
    "line_of": lambda scenario: to_plan(verdict_of(scenario)),
    "machines_of": machines_of,
    "most_tasks": board.MOST_TASKS,
    "names_of": names_of,
    "numbers_of": numbers_of,
    "plain": fields.worded,
    "row": _row,
    "grid": grid,
    "hidden_by": forms.hidden_by,
    "operations": sharing.operations,
    "skills": skills,
}


def regions(state: AppState, token: str, wanted: str | None) -> dict[str, Any]:
    """With what they show, whether the browser should ask again soon, and why the last change was refused."""
    job, tab = state.job or state.last_job, _tab(state, wanted)
    values = _LIBRARY | {
        "state": state,
        "tab": tab,
        "token": token,
        "job": job if job.is_running and (job.notice or state.purpose in ("balance", "report")) else None,
        "seconds": words.rounded(int(time.perf_counter() - job.started), "s"),
        "refused_loop": next((fault.tasks for fault in state.problems if fault.kind == "loop"), ()),
        "samples": sorted(shipped()),
        "sample_skills": shipped_skills(),
        "solvers": {name: name for name in registry.names()},
        **dict.fromkeys(("scenario", "instance", "preview", "board")),
    }
    if state.document:
        scenario, form = state.scenario, dict.fromkeys(fields.FIELDS, "") | state.values
        values |= {"scenario": scenario, "instance": scenario.instance, "preview": state.preview}
        values |= {"form": form, "lacking": forms.lacking(form, scenario), "board": _board(state)}
    templates = {"tabs": "tabs", "status": "status", "side": f"{tab}-side", "main": tab}
    shown = {region: html.render(_TEMPLATES / f"app-{name}.html", **values) for region, name in templates.items()}
    busy = state.job is not None or job.is_running
    refusal = fields.worded(state.problems[0]) if state.problems else ""
    where = {"project": state.key, "tab": tab, "revision": state.revision, "turn": state.turn}
    return {"regions": shown, **where, "busy": busy, "refusal": refusal}


def _tab(state: AppState, wanted: str | None) -> str:
    if not state.document or wanted == "projects":
        return "projects"
    scenario, has_table = state.scenario, state.preview is not None
    if wanted not in get_args(Tab):
        wanted = "line" if scenario.stations else "table"
    if wanted == "table":
        return "table" if has_table else "tasks"
    return wanted if wanted and (scenario.instance or wanted == "scenarios") else "tasks"


def _board(state: AppState) -> board.Board | None:
    """While the line is balanced, it shows the best so far."""
    so_far = state.job and state.job.so_far
    if state.purpose == "balance" and so_far:
        return board.Board(with_line(state.scenario, so_far.stations, keeps_legs=True), so_far)
    return board.Board(state.scenario, state.best_for(state.scenario)) if state.scenario.stations else None


def page(state: AppState, token: str, wanted: str | None) -> str:
    return html.render(_TEMPLATES / "app.html", token=token, **regions(state, token, wanted))
