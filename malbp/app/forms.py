"""The fields that ask the question. What is typed waits here until it makes a question that can be asked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from malbp.app.fields import DEFAULTS, GOALS, LABELS, LIMITS, OF_THE_GOALS, SETTINGS
from malbp.app.line_edits import Edit, with_line
from malbp.schema.project import Project, Scenario

_NEEDED = {"workers": ["workers"], "cycle_time": ["cycle_time"], "demand": ["demand", "available"]}


def goal_of(question: Mapping[str, str]) -> str:
    return next((goal for goal in GOALS if goal in question), "workers")


def values_of(project: Project, typed: Mapping[str, str]) -> dict[str, str]:
    """What each field shows."""
    scenario = project.scenario()
    values = {**DEFAULTS, "goal": goal_of(scenario.question)}
    if scenario.instance and (placed := sum(station.workers for station in scenario.stations)):
        values["workforces"] = f"{max(placed - 4, 1)}-{min(placed + 4, len(scenario.instance.people) or placed + 4)}"
    values |= {**scenario.read_with, **project.settings, **scenario.question, **typed}
    return values | ({} if values["goal"] in GOALS else {"goal": "workers"})


def settings_in(project: Project, typed: Mapping[str, str]) -> dict[str, str]:
    settings = {**project.settings, **{name: text.strip() for name, text in typed.items() if name in SETTINGS}}
    return {name: text for name, text in settings.items() if text}


def lacking(values: Mapping[str, str], scenario: Scenario) -> str | None:
    """The label of the first field that the question still needs. The people who are present are a workforce."""
    has_people = values["goal"] == "workers" and scenario.instance and scenario.instance.people
    needed = [*([] if has_people else _NEEDED[values["goal"]]), *["max_moves"] * bool(values.get("new_stations"))]
    return next((LABELS[name] for name in needed if not values.get(name, "").strip()), None)


def asking(scenario: Scenario, values: Mapping[str, str]) -> Edit:
    """A goal that is only half filled in leaves the earlier one in force. That is no error."""
    filled, goal = {name: text.strip() for name, text in values.items() if text.strip()}, values["goal"]
    is_the_same = goal == goal_of(scenario.question)
    question = {name: text for name, text in scenario.question.items() if name not in LIMITS}
    is_given = [name in filled for name in _NEEDED[goal]]
    if all(is_given) or (not any(is_given) and (is_the_same or not lacking(values, scenario))):
        question = {
            name: text for name, text in question.items() if name not in (GOALS[goal] if is_the_same else OF_THE_GOALS)
        }
        question |= {name: filled[name] for name in GOALS[goal] if name in filled and all(is_given)}
    question |= {name: filled[name] for name in LIMITS if name in filled}
    if "max_moves" not in question:
        question.pop("new_stations", None)
    if question == scenario.question:
        return Edit(scenario, "")
    asked, said = replace(scenario, question=question), ""
    if "max_moves" in question and not scenario.baseline and scenario.stations:
        asked, said = replace(asked, baseline=scenario.stations), "The moves count from this line, as today's."
    keeps_legs = question.get("layout") == scenario.question.get("layout")
    return Edit(with_line(asked, asked.stations, keeps_legs=keeps_legs), said)
