"""The page's fields. Each stands for the keyword of its name, in the words of someone who has never seen a flag."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from malbp.basics.faults import Fault, to_fault
from malbp.formats import options
from malbp.formats.options import Option
from malbp.formats.text import ENCODINGS
from malbp.schema.question import PARAMETERS

COLUMN, SHEET = "column", "sheet"
TEXT, CHOICE, TICK = "text", "choice", "tick"
MODEL = "model:"  # and its name: the field for a model's demand


class Field(NamedTuple):
    label: str
    kind: str = TEXT
    example: str = ""
    choices: Mapping[str, str] = {}  # the words for each value


_AS_FOUND = {"": "as found"}


def _field_for(option: Option) -> Field:
    if option.choices:
        return Field(option.label, CHOICE, option.help, _AS_FOUND | {choice: choice for choice in option.choices})
    return Field(option.label, {"COLUMN": COLUMN, "SHEET": SHEET}.get(option.value, TEXT), option.value)


_OPTIONS = {name: _field_for(option) for name, option in options.READING.items()} | {
    "time_unit": Field("Unit of the times", CHOICE, "", _AS_FOUND | {"s": "seconds", "min": "minutes", "h": "hours"}),
    "encoding": Field("Text encoding", CHOICE, "", _AS_FOUND | ENCODINGS),
    "skills_sheet": Field(options.READING["skills_sheet"].label),
    "skill_values": Field(options.READING["skill_values"].label, example="percent, times or marks"),
    "stock_sheet": Field("Sheet of the machines in stock", SHEET),
}
# A file is opened, and a rule or a model is edited, in a place of its own.
_ELSEWHERE = (*options.FILES, *options.FOR_SKILLS, "scenario", "fix", "model")
USUAL_READING = ("sheet", "stock_sheet", "id_column", "name_column", "time_column", "predecessor_column", "time_unit")
READING = {name: field for name, field in _OPTIONS.items() if name not in _ELSEWHERE}
SKILLS = {name: _OPTIONS[name] for name in options.FOR_SKILLS}

QUESTION = {
    name: Field(part.label, CHOICE if part.choices else TEXT, part.example, part.choices)
    for name, part in PARAMETERS.items()
}
GOALS = {
    "workers": ["workers"],
    "cycle_time": ["cycle_time"],
    "demand": ["demand", "available", "performance", "allowance"],
}
OF_THE_GOALS = [name for names in GOALS.values() for name in names]
LIMITS = [name for name in QUESTION if name not in (*OF_THE_GOALS, "absent")]

SETTINGS = {
    "solver": Field("Solver", CHOICE),
    "time_limit": Field("Seconds to search"),
    "workforces": Field("Workforces", example="8-16"),
    "cv": Field("Variation of the times (cv)", example="0.3"),
    "buffer": Field("Pieces between stations", example="0, 1, 2"),
    "distribution": Field("Distribution", CHOICE, "", {name: name for name in ("gamma", "lognormal", "observed")}),
    "improve": Field("Search for a line that makes more", TICK),
}
DEFAULTS = {"solver": "native", "time_limit": "10", "buffer": "0", "distribution": "gamma"}
FIELDS = {
    **READING,
    **SKILLS,
    **QUESTION,
    **SETTINGS,
    "goal": Field("I know the", CHOICE, "", {goal: goal.replace("_", " ") for goal in GOALS}),
    "before": Field("Before", CHOICE),
    "after": Field("After", CHOICE),
}
_BUTTONS = {
    "baseline": "Open a plan",
    "skills": "Open a skill matrix",
    "optimal": "Balance",
    "proof": "Proof of the bound",
}
LABELS = {name: field.label for name, field in (_OPTIONS | FIELDS).items()} | _BUTTONS
_COMMANDS = {"template tasks.xlsx": "“Empty workbook”", "simulate": "the tab Simulation", "verify": "“Open a plan”"}
_COMMANDS |= {"inspect": "the tab Table", "solve": "“Balance”", "app": "this page"}
_FLAG = re.compile(rf"(?<![\w'-])--({'|'.join(sorted(LABELS, reverse=True)).replace('_', '-')})(?![\w'-])")


def asked_in(fault: Fault) -> list[str]:
    """The fields that would settle it."""
    return [name for name in fault.fields if name in LABELS]


def _label(name: str) -> str:
    return f"“{LABELS.get(name, name.replace('_', ' '))}”"


def worded(sentence: str) -> str:
    """With the label of each field that it names."""
    sentence = to_fault(sentence).worded(_label)
    sentence = _FLAG.sub(lambda flag: _label(flag[1].replace("-", "_")), sentence)  # of a fault within another
    for command, place in _COMMANDS.items():
        sentence = sentence.replace(f"`malbp {command}`", place)
    sentence = re.sub(r"\bpass “", "choose “", sentence)
    return re.sub(r" \(in Python[^()]*(\([^()]*\))?\)", "", sentence)
