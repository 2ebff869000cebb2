"""What a user can say about how a file is read. The keywords, the flags and the app's fields all follow from this."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple, TypeAlias, TypedDict, get_type_hints

from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import Number

FILES = ("precedence", "together", "apart", "stock", "skills")  # the options that may name another file
FOR_SKILLS = ("skills_sheet", "skill_values", "other_skills", "unlisted_tasks")

Options: TypeAlias = Mapping[str, Any]  # some of the keywords below, and `baseline` for today's line
_Name: TypeAlias = str | int | None  # of a sheet or a column
_Text: TypeAlias = str | None
_Pairs: TypeAlias = str | Sequence[str] | Mapping[str, Number] | None


class Option(NamedTuple):
    """Its `label` in the app, and its flag's `value` and `help`. A value in small letters lists all its choices."""

    label: str
    value: str
    help: str

    @property
    def choices(self) -> list[str]:
        return [choice for choice in self.value.split("|") if self.value == self.value.lower()]


class ReadingOptions(TypedDict, total=False):
    """Each has the fields of an `Option`. They stand in the groups of the help, with the most used first."""

    sheet: Annotated[_Name, "Sheet", "SHEET", "The sheet with the tasks, by its name or number."]
    id_column: Annotated[_Name, "Ids", "COLUMN", "The ids. A column is given by its header, letter or number."]
    name_column: Annotated[_Name, "Names", "COLUMN", "The task names."]
    time_column: Annotated[_Name, "Times", "COLUMN", "The times. C+D adds up two columns."]
    time_unit: Annotated[_Text, "Unit of the times", "UNIT", "The unit of the times, such as s or min."]
    cells: Annotated[_Text, "Range of the table", "A4:G11", "The table's range, with its header."]
    where: Annotated[
        _Pairs, "Only the rows with", "COLUMN=VALUE", "Only the rows with this value, or with != those without."
    ]
    quantity_column: Annotated[_Name, "Quantities", "COLUMN", "What each time is multiplied by, or 'none'."]
    repeated_rows: Annotated[
        _Text,
        "Rows of the same task",
        "mean|tasks",
        "Rows of the same task are its readings, or each is a task.",
    ]
    doubtful_rows: Annotated[
        _Text,
        "Doubtful rows",
        "skip|keep",
        "Skip the rows that may be no tasks, such as headings, or keep them.",
    ]
    model: Annotated[_Pairs, "Models", "NAME=DEMAND", "A model's column of times or its sheet, and its demand."]
    category_column: Annotated[_Name, "Categories", "COLUMN", "The categories that colour a chart."]
    clock: Annotated[
        _Text,
        "Clock times",
        "m:ss|h:mm",
        "1:30 is minutes and seconds, or hours and minutes.",
    ]
    decimal: Annotated[_Text, "Decimal mark", ".|,", "The decimal mark, where 1,234 could be two numbers."]
    encoding: Annotated[_Text, "Text encoding", "NAME", "The encoding of a text file, such as cp1251."]
    scenario: Annotated[_Text, "Scenario", "NAME", "Of a project, this scenario and not its current one."]

    order: Annotated[
        _Text,
        "Order",
        "listed|free",
        "With no precedence given: do the tasks as listed, or in any order.",
    ]
    predecessor_column: Annotated[_Name, "Predecessors", "COLUMN", "The lists of predecessors."]
    successor_column: Annotated[_Name, "Successors", "COLUMN", "The lists of successors."]
    precedence: Annotated[Any, "Precedence file", "FILE", "An edge list, a matrix or a Graphviz file."]
    precedence_sheet: Annotated[
        _Name, "Sheet of the precedence", "SHEET", "The sheet with the edge list or the matrix."
    ]
    dashes: Annotated[
        _Text,
        "A dash, as in 3-6",
        "range|list",
        "3-6 is the tasks from 3 to 6, or just those two.",
    ]

    fix: Annotated[_Text, "Fixed to", "ID=3,ID=2-4", "Fix these tasks to stations."]
    stock: Annotated[
        Any, "Machines in stock", "press=2|FILE|SHEET", "How many there are of some machines, or a list of it."
    ]
    together: Annotated[
        Any, "Keep together", "FILE|SHEET", "A list of the tasks that must share a station, one group a row."
    ]
    apart: Annotated[
        Any, "Keep apart", "FILE|SHEET", "A list of the tasks that must not share a station, one group a row."
    ]
    machine_column: Annotated[_Name, "Machines", "COLUMN", "The machine types."]
    machine_time_column: Annotated[
        _Name, "Machine times", "COLUMN", "How long each task's machine runs on alone, or 'none'."
    ]
    places_column: Annotated[_Name, "Places", "COLUMN", "How many pieces fit in each task's machine at once."]
    max_workers_column: Annotated[_Name, "Largest crews", "COLUMN", "The largest crew for each task."]
    together_column: Annotated[_Name, "Together", "COLUMN", "The tasks that must share a station."]
    apart_column: Annotated[_Name, "Apart", "COLUMN", "The tasks that must not share a station."]
    stations_column: Annotated[
        _Name, "Fixed stations", "COLUMN", "The stations that each task is fixed to: 3, 2-4, or today's names."
    ]
    sides: Annotated[_Text, "Left and right", "ignore", "A worker reaches both sides, whichever a task is on."]

    skills: Annotated[
        Any, "Open a skill matrix", "FILE|SHEET", "A skill matrix: who can do which task or machine, how fast."
    ]
    skills_sheet: Annotated[_Name, "Sheet of the skills", "SHEET", "Its sheet, in a workbook of several."]
    skill_values: Annotated[
        _Pairs,
        "What its cells are",
        "KIND",
        "Its cells are percent, factor, times, marks, or levels: 1=50%,2=100%.",
    ]
    other_skills: Annotated[_Text, "Work that this line lacks", "skip", "Pass over its work that this line lacks."]
    unlisted_tasks: Annotated[
        _Text,
        "Tasks that it lacks",
        "anyone|nobody",
        "Who can do the tasks that it does not mention.",
    ]

    std_column: Annotated[_Name, "Standard deviations", "COLUMN", "The standard deviations of the times."]
    variance_column: Annotated[_Name, "Variances", "COLUMN", "The variances of the times."]
    cv_column: Annotated[_Name, "Cvs", "COLUMN", "The cvs of the times: each deviation over its time."]
    observations: Annotated[_Text, "Observations", "C:G", "The columns of a time study, one observation each."]


class PlanOptions(TypedDict, total=False):
    plan_sheet: Annotated[_Name, "Sheet of the plan", "SHEET", "The sheet with the tasks and their stations."]
    task_column: Annotated[_Name, "Tasks", "COLUMN", "The tasks, by their ids or names."]
    station_column: Annotated[_Name, "Stations", "COLUMN", "The stations."]
    crew_column: Annotated[_Name, "Crews", "COLUMN", "The workers at each station, or 'none' for one at each."]
    station_case: Annotated[
        _Text,
        "Letter case",
        "keep|ignore",
        "WS1 and ws1 are two stations, or by default one.",
    ]


def _declared(options: type) -> dict[str, Option]:
    return {name: Option(*kind.__metadata__) for name, kind in get_type_hints(options, include_extras=True).items()}


READING, PLAN = _declared(ReadingOptions), _declared(PlanOptions)


class Several(tuple[str, ...]):
    """The files of a repeated flag. A plain list would be the rows of one."""


def checked(options: Options) -> dict[str, Any]:
    """Only those that are given."""
    given = {name: value for name, value in options.items() if value is not None}
    for name, option in (READING | PLAN).items():
        if option.choices and given.get(name) not in (None, *option.choices):
            raise InputError(f"‹{name}› is {quote(given[name])}; give {' or '.join(map(repr, option.choices))}")
    sheet, _, cells = str(given.get("cells")).rpartition("!")
    if sheet:  # as a spreadsheet writes a range
        return {"sheet": sheet.lstrip("=").strip("'"), **given, "cells": cells}
    return given


def sources_in(options: Options, name: str) -> list[Any]:
    """All that is given for one of the `FILES`."""
    given = options.get(name)
    if isinstance(given, Several):
        return list(given)
    return [] if given is None else [given]


def files_in(options: Options) -> list[Any]:
    return [path for name in FILES for path in sources_in(options, name) if isinstance(path, str | os.PathLike)]


def pairs_in(given: object, between: str) -> list[tuple[str, str]]:
    """From a mapping, from a text such as 'a=1,b=2', or from several texts. `between` matches what parts two pairs."""
    if isinstance(given, Mapping):
        return [(str(name), str(value)) for name, value in given.items()]
    texts = given if isinstance(given, list | tuple) else [given]
    entries = (entry.rpartition("=") for text in texts if text for entry in re.split(between, str(text)))
    return [(name.strip(), value.strip()) for name, _, value in entries]
