"""The fields that ask the question. What is typed waits here until it makes a question that can be asked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from malbp.app.fields import DEFAULTS, GOALS, LABELS, LIMITS, OF_THE_GOALS
from malbp.app.lines import with_line
from malbp.app.refitting import Edit
from malbp.schema.parameter import SHARED_LINE
from malbp.schema.project import Project, Scenario


def _goal_of(question: Mapping[str, str]) -> str:
    """The least change has its workers beside its goal."""
    goals = [goal for goal in GOALS if goal in question] or ["workers"]
    return goals[-1] if "least_change" in question else goals[0]


def values_of(project: Project, typed: Mapping[str, str]) -> dict[str, str]:
    """What each field shows."""
    scenario = project.scenario()
    values = {**DEFAULTS, "goal": _goal_of(scenario.question)}
    placed = sum(station.workers for station in scenario.stations)
    if scenario.instance and placed:
        values["workforces"] = f"{max(placed - 4, 1)}-{min(placed + 4, len(scenario.instance.people) or placed + 4)}"
    values |= {**scenario.read_with, **project.settings, **scenario.question, **typed}
    if values["goal"] not in GOALS:
        values["goal"] = "workers"
    return values


def hidden_by(values: Mapping[str, str]) -> tuple[str, ...]:
    """The fields that have no meaning for the layout."""
    if values.get("layout") == SHARED_LINE:
        return "max_per_station", "max_stations", "new_stations", "max_overload", "prefer"
    return ("max_tasks_each",)


def _needed_for(goal: str) -> list[str]:
    return GOALS[goal][:2]


def lacking(values: Mapping[str, str], scenario: Scenario) -> str | None:
    """The label of the first field that the question still needs. The people who are present are a workforce."""
    needed = _needed_for(values["goal"])
    if values["goal"] == "workers" and scenario.instance and scenario.instance.people:
        needed = []
    if values.get("new_stations") and "new_stations" not in hidden_by(values):
        needed.append("max_moves")
    return next((LABELS[name] for name in needed if not values.get(name, "").strip()), None)


def asking(scenario: Scenario, values: Mapping[str, str]) -> Edit:
    """A goal that is only half filled in leaves the earlier one in force. That is no error."""
    filled = {name: text.strip() for name, text in values.items() if text.strip()}
    goal = values["goal"]
    is_the_same = goal == _goal_of(scenario.question)
    is_given = [name in filled for name in _needed_for(goal)]
    dropped = taken = LIMITS
    if all(is_given) or (not any(is_given) and (is_the_same or not lacking(values, scenario))):
        dropped = LIMITS + (GOALS[goal] if is_the_same else OF_THE_GOALS)
    if all(is_given):
        taken = GOALS[goal] + LIMITS
    if goal == "workers" or goal not in {*taken, *scenario.question}:
        filled.pop("least_change", None)
    if "least_change" in filled:
        taken = [*taken, "workers"]
    if "least_change" in {*filled, *scenario.question}:
        dropped = [*dropped, "workers"]
    taken = [name for name in taken if name not in hidden_by(values)]
    question = {name: text for name, text in scenario.question.items() if name not in dropped}
    question |= {name: filled[name] for name in taken if name in filled}
    if "max_moves" not in question:
        question.pop("new_stations", None)
    if question == scenario.question:
        return Edit(scenario, "")

    asked = replace(scenario, question=question)
    said = ""
    if question.keys() & {"max_moves", "least_change"} and scenario.stations and not scenario.baseline:
        asked = replace(asked, baseline=scenario.stations)
        said = "The changes count from this line, as today's."
    keeps_legs = question.get("layout") == scenario.question.get("layout")
    return Edit(with_line(asked, asked.stations, keeps_legs=keeps_legs), said)
