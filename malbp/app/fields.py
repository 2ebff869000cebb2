"""The page's fields. Each stands for the flag of its name, in the words of someone who has never seen one."""

from __future__ import annotations

from typing import NamedTuple

from malbp.basics.faults import Fault, flag_for
from malbp.formats import options
from malbp.formats.options import Option
from malbp.formats.text import ENCODINGS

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


def _field_for(option: Option) -> Field:
    if option.choices:
        return Field(option.label, CHOICE, option.help, (_AS_FOUND, *zip(option.choices, option.choices, strict=True)))
    return Field(option.label, {"COLUMN": COLUMN, "SHEET": SHEET}.get(option.value, TEXT), option.value)


_AS_FOUND = ("", "as found")
_OPTIONS = {name: _field_for(option) for name, option in options.READING.items()} | {
    "time_unit": _choice("Unit of the times", _AS_FOUND, ("s", "seconds"), ("min", "minutes"), ("h", "hours")),
    "encoding": _choice("Text encoding", _AS_FOUND, *ENCODINGS.items()),
    "skills_sheet": Field(options.READING["skills_sheet"].label),
}
# A file is opened, and a rule or a model is edited, in a place of its own.
_ELSEWHERE = (*options.FILES, *options.FOR_SKILLS, "scenario", "fix", "model")
USUAL_READING = ("sheet", "id_column", "name_column", "time_column", "predecessor_column", "time_unit")
READING = {name: field for name, field in _OPTIONS.items() if name not in _ELSEWHERE}
SKILLS = {name: _OPTIONS[name] for name in options.FOR_SKILLS}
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
LABELS = {name: field.label for name, field in (_OPTIONS | FIELDS).items()} | {"baseline": "Open a plan"}
_BY_FLAG = {flag_for(name): name for name in LABELS}

# The page's word for each word of the commands. The longer ones come first, as some flags begin with another.
_GLOSSARY = {
    "pass --": "set --",
    "add --": "set --",
    "`malbp template tasks.xlsx` writes an empty one": "“Empty workbook” on the left gives you one",
    "as --baseline or to `malbp verify`": "with “Open a plan”",
    " (--layout u)": "",
    "max_workers of": "the largest crew of",
    "`malbp simulate`": "The tab Simulation",
    **{flag: f"“{LABELS[_BY_FLAG[flag]]}”" for flag in sorted(_BY_FLAG, key=len, reverse=True)},
}


def asked_in(fault: Fault) -> list[str]:
    """The fields that would settle it. A fault that stands in a field is settled there."""
    flags = (*fault.places, *map(flag_for, fault.fields))
    return [_BY_FLAG[flag] for flag in flags if flag in _BY_FLAG]


def without_flags(message: str) -> str:
    for theirs, ours in _GLOSSARY.items():
        message = message.replace(theirs, ours)
    return message
