"""The page's fields. Each stands for the flag of its name, in the words of someone who has never seen one."""

from __future__ import annotations

from typing import NamedTuple

from malbp.basics.faults import Fault, flag_for, to_fault

COLUMN, SHEET = "column", "sheet"
TEXT, CHOICE, TICK = "text", "choice", "tick"
MODEL = "model:"  # and its name: the field for a model's demand


class Field(NamedTuple):
    label: str
    kind: str = TEXT
    example: str = ""
    choices: tuple[tuple[str, str], ...] = ()  # each value, and its words


def _choice(label: str, *choices: tuple[str, str]) -> Field:
    return Field(label, CHOICE, choices=choices)


_CODE_PAGES = {
    "utf-8": "Unicode",
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_AS_FOUND = ("", "as found")

USUAL_READING = {
    "sheet": Field("Sheet", SHEET),
    "id_column": Field("Ids", COLUMN),
    "name_column": Field("Names", COLUMN),
    "time_column": Field("Times", COLUMN),
    "predecessor_column": Field("Predecessors", COLUMN),
    "time_unit": _choice("Unit of the times", _AS_FOUND, ("s", "seconds"), ("min", "minutes"), ("h", "hours")),
}
READING = USUAL_READING | {
    "order": _choice(
        "Order", ("", "from the predecessors"), ("listed", "listed: as in the table"), ("free", "free: any")
    ),
    "cells": Field("Range of the table", example="A4:G11"),
    "where": Field("Only the rows with", example="style=Vest"),
    "quantity_column": Field("Quantities", COLUMN),
    "repeated_rows": _choice(
        "Rows of the same task", _AS_FOUND, ("mean", "mean: readings"), ("tasks", "tasks: each one")
    ),
    "dashes": _choice("A dash, as in 3-6", _AS_FOUND, ("range", "range: all from 3 to 6"), ("list", "list: 3 and 6")),
    "successor_column": Field("Successors", COLUMN),
    "precedence_sheet": Field("Sheet of the precedence", SHEET),
    "machine_column": Field("Machines", COLUMN),
    "max_workers_column": Field("Largest crews", COLUMN),
    "together_column": Field("Together", COLUMN),
    "apart_column": Field("Apart", COLUMN),
    "stations_column": Field("Fixed stations", COLUMN),
    "category_column": Field("Categories", COLUMN),
    "std_column": Field("Standard deviations", COLUMN),
    "variance_column": Field("Variances", COLUMN),
    "cv_column": Field("Cvs", COLUMN),
    "observations": Field("Observations", example="columns, as C:G"),
    "decimal": _choice("Decimal mark", _AS_FOUND, (".", "point: 1.5"), (",", "comma: 1,5")),
    "encoding": _choice("Text encoding", _AS_FOUND, *_CODE_PAGES.items()),
}
SKILLS = {
    "skill_values": Field("What its cells are", example="percent, times, marks, or 1=50%,2=100%"),
    "other_skills": _choice("Work that this line lacks", ("", "ask"), ("skip", "skip: pass it over")),
    "unlisted_tasks": _choice(
        "Tasks that it lacks", ("", "ask"), ("anyone", "anyone can do them"), ("nobody", "nobody can")
    ),
}
GOALS = {
    "workers": {"workers": Field("Workers", example="12")},
    "cycle_time": {"cycle_time": Field("Cycle time", example="45 s")},
    "demand": {
        "demand": Field("Pieces to make", example="420"),
        "available": Field("Time available", example="7.5 h"),
        "performance": Field("Performance", example="100%"),
        "allowance": Field("Allowance", example="0%"),
    },
}
LIMITS = {
    "max_per_station": Field("Most workers at a station"),
    "layout": _choice("Shape of the line", ("", "straight"), ("u", "U")),
    "max_stations": Field("Most stations"),
    "max_machine_types": Field("Most machine types at a station"),
    "stock": Field("Machines in stock", example="press=2, oven=1"),
    "max_overload": Field("Most overload of a model", example="25%"),
    "max_moves": Field("Most tasks to move"),
    "new_stations": Field("Most new stations"),
    "prefer": _choice(
        "Of equal lines, prefer",
        ("", "even workloads"),
        ("small-crews", "small crews"),
        ("few-machines", "few machines"),
    ),
}
OF_THE_GOALS = {name: field for fields in GOALS.values() for name, field in fields.items()}
SETTINGS = {
    "solver": Field("Solver", CHOICE),
    "time_limit": Field("Seconds to search"),
    "workforces": Field("Workforces", example="8-16"),
    "cv": Field("Variation of the times (cv)", example="0.3"),
    "buffer": Field("Pieces between stations", example="0, 1, 2"),
    "distribution": _choice("Distribution", *((name, name) for name in ("gamma", "lognormal", "observed"))),
    "improve": Field("Search for a line that makes more", TICK),
}
FIELDS = {
    **READING,
    **SKILLS,
    **OF_THE_GOALS,
    **LIMITS,
    **SETTINGS,
    "goal": _choice("I know the", ("workers", "workers"), ("cycle_time", "cycle time"), ("demand", "demand")),
    "absent": Field("Absent", TICK),
    "before": Field("Before", CHOICE),
    "after": Field("After", CHOICE),
}
DEFAULTS = {"solver": "native", "time_limit": "10", "buffer": "0", "distribution": "gamma"}
LABELS = {name: field.label for name, field in FIELDS.items()} | {
    "model": "Models",
    "precedence": "Precedence file",
    "together": "Keep together",
    "apart": "Keep apart",
    "fix": "Fixed to",
    "skills": "Open a skill matrix",
    "baseline": "Open a plan",
}

_BY_FLAG = {flag_for(name): name for name in LABELS}

# The page's word for each word of the commands. The longer ones come first, as some flags begin with another.
_GLOSSARY = {
    "pass --": "set --",
    "add --": "set --",
    "--precedence FILE": "--precedence",
    "`malbp template tasks.xlsx` writes an empty one": "“Empty workbook” on the left gives you one",
    "as --baseline or to `malbp verify`": "with “Open a plan”",
    " (--layout u)": "",
    "max_workers of": "the largest crew of",
    "`malbp simulate`": "The tab Simulation",
    **{flag: f"“{LABELS[_BY_FLAG[flag]]}”" for flag in sorted(_BY_FLAG, key=len, reverse=True)},
}


def asked_in(fault: Fault) -> list[str]:
    """The fields that would settle it. A fault that stands in a field is settled there."""
    flags = (*fault.places, *fault.flags, *map(flag_for, fault.fields))
    return [_BY_FLAG[flag] for flag in flags if flag in _BY_FLAG]


def without_flags(message: str) -> str:
    message = message.replace(to_fault(message).aside, "")
    for theirs, ours in _GLOSSARY.items():
        message = message.replace(theirs, ours)
    return message
