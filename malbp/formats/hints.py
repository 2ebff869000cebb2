"""What a user can say about a file, to settle how it is read."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, TypedDict

from malbp.basics.errors import InputError, quote, unsettled
from malbp.basics.faults import flag_for
from malbp.basics.frozen import Frozen
from malbp.basics.quantities import Number, to_share
from malbp.schema.instance import Instance
from malbp.schema.models import to_models
from malbp.schema.solution import Solution

FILES = ("precedence", "together", "apart", "stock", "skills")  # the hints that may name another file
_FOR_TABLES = ("sheet", "observations", "cells", "where", "repeated_rows")

CHOICES = {
    "order": ("listed", "free"),
    "decimal": (".", ","),
    "dashes": ("range", "list"),
    "repeated_rows": ("mean", "tasks"),
    "other_skills": ("skip",),
    "unlisted_tasks": ("anyone", "nobody"),
}

_Name: TypeAlias = str | int | None  # of a sheet or a column
_File: TypeAlias = str | os.PathLike[str] | Any
_Demands: TypeAlias = Mapping[str, Number] | str | Sequence[str] | None
_Order: TypeAlias = Literal["listed", "free"] | None
_Repeats: TypeAlias = Literal["mean", "tasks"] | None
_Conditions: TypeAlias = str | Sequence[str] | Mapping[str, object] | None


class ReadingKeywords(TypedDict, total=False):
    """Each is also a flag, with this name for its value and this help."""

    scenario: Annotated[str | None, ("NAME", "Of a project, this scenario in the place of its current one.")]
    sheet: Annotated[_Name, ("NAME", "The sheet with the tasks, by its name or number.")]
    cells: Annotated[str | None, ("A4:G11", "The table's range, with its header.")]
    where: Annotated[_Conditions, ("COLUMN=VALUE", "Only the rows with this value, or with != those without.")]
    id_column: Annotated[_Name, ("COLUMN", "The ids. A column is given by its header, letter or number.")]
    name_column: Annotated[_Name, ("COLUMN", "The task names.")]
    time_column: Annotated[_Name, ("COLUMN", "The times. C+D adds up two columns.")]
    quantity_column: Annotated[_Name, ("COLUMN", "What each time is multiplied by, or 'none'.")]
    repeated_rows: Annotated[_Repeats, ("mean|tasks", "Rows of the same task are its readings, or each is a task.")]
    predecessor_column: Annotated[_Name, ("COLUMN", "The lists of predecessors.")]
    successor_column: Annotated[_Name, ("COLUMN", "The lists of successors.")]
    dashes: Annotated[
        Literal["range", "list"] | None, ("range|list", "3-6 is the tasks from 3 to 6, or just those two.")
    ]
    machine_column: Annotated[_Name, ("COLUMN", "The machine types.")]
    max_workers_column: Annotated[_Name, ("COLUMN", "The largest crew for each task.")]
    together_column: Annotated[_Name, ("COLUMN", "The tasks that must share a station.")]
    apart_column: Annotated[_Name, ("COLUMN", "The tasks that must not share a station.")]
    stations_column: Annotated[_Name, ("COLUMN", "The stations that each task is fixed to: 3, or 2-4.")]
    std_column: Annotated[_Name, ("COLUMN", "The standard deviations of the times, or 'none'.")]
    variance_column: Annotated[_Name, ("COLUMN", "The variances of the times, in place of deviations.")]
    cv_column: Annotated[_Name, ("COLUMN", "The cvs of the times: each deviation over its time.")]
    observations: Annotated[str | None, ("C:G", "The columns of a time study, with one observation in each.")]
    category_column: Annotated[_Name, ("COLUMN", "The categories that colour a chart, such as value-adding and waste.")]
    fix: Annotated[str | None, ("ID=3,ID=2-4", "Fix these tasks to stations.")]
    model: Annotated[_Demands, ("NAME=DEMAND", "A model's column of times or its sheet, and its demand.")]
    precedence: Annotated[_File, ("FILE", "An edge list, a precedence matrix or a Graphviz file.")]
    precedence_sheet: Annotated[_Name, ("NAME", "The sheet with the edge list or the matrix.")]
    together: Annotated[_File, ("FILE|SHEET", "A list of the tasks that must share a station, one group a row.")]
    apart: Annotated[_File, ("FILE|SHEET", "A list of the tasks that must not share a station, one group a row.")]
    stock: Annotated[
        Any, ("press=2|FILE|SHEET", "How many there are of some machines, or a list of machines and counts.")
    ]
    skills: Annotated[_File, ("FILE|SHEET", "A skill matrix: who can do which task or machine type, and how fast.")]
    skill_values: Annotated[
        str | Mapping[Any, Number] | None,
        ("KIND", "What its cells are: percent, factor, times, marks, or levels, as in 1=50%,2=75%,3=100%."),
    ]
    other_skills: Annotated[Literal["skip"] | None, ("skip", "Pass over its work that this line does not have.")]
    unlisted_tasks: Annotated[
        Literal["anyone", "nobody"] | None, ("anyone|nobody", "Who can do the tasks that it does not mention.")
    ]
    order: Annotated[_Order, ("listed|free", "With no precedence given: do the tasks as listed, or in any order.")]
    time_unit: Annotated[str | None, ("UNIT", "The unit of the times, such as s or min.")]
    decimal: Annotated[Literal[".", ","] | None, ("MARK", "The decimal mark, where 1,234 could be read in two ways.")]
    encoding: Annotated[str | None, ("NAME", "The encoding of a text file, such as cp1251.")]


class Several(tuple[str, ...]):
    """The files of a repeated flag. A plain list would be the rows of one."""


@dataclass(frozen=True, kw_only=True)
class Hints:
    sheet: str | int | None = None
    id_column: str | int | None = None
    name_column: str | int | None = None
    time_column: str | int | None = None
    predecessor_column: str | int | None = None
    successor_column: str | int | None = None
    machine_column: str | int | None = None
    max_workers_column: str | int | None = None
    together_column: str | int | None = None
    apart_column: str | int | None = None
    stations_column: str | int | None = None
    std_column: str | int | None = None
    variance_column: str | int | None = None
    cv_column: str | int | None = None
    observations: str | int | None = None
    category_column: str | int | None = None
    fix: str | None = None
    model: Any = None  # becomes a mapping of each name to its demand
    precedence: Any = None
    precedence_sheet: str | int | None = None
    together: Any = None
    apart: Any = None
    order: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    cells: str | None = None
    where: Any = ()  # becomes a tuple of conditions
    quantity_column: str | int | None = None
    repeated_rows: str | None = None
    dashes: str | None = None
    stock: Any = None
    skills: Any = None
    skill_values: Any = None  # becomes text
    other_skills: str | None = None
    unlisted_tasks: str | None = None
    scenario: str | None = None
    today: Callable[[Instance], Solution] | None = None  # reads today's line, whose names `fix` may use

    def __post_init__(self) -> None:
        if not isinstance(self.fix, str | None):
            raise InputError(f"fix is {quote(self.fix)}; give text such as 'A=3,B=2-4'")
        if not isinstance(self.cells, str | None):
            raise InputError(f"cells is {quote(self.cells)}; give text such as 'A4:G11'")
        if self.cells and "!" in self.cells:  # as a spreadsheet writes it, with its sheet
            sheet, _, vars(self)["cells"] = self.cells.rpartition("!")
            vars(self)["sheet"] = sheet.lstrip("=").strip("'") if self.sheet is None else self.sheet
        if isinstance(self.stock, Mapping):  # hints are hashed
            vars(self)["stock"] = Frozen(self.stock)
        if isinstance(self.skill_values, Mapping):
            vars(self)["skill_values"] = "; ".join(f"{level}={share}" for level, share in self.skill_values.items())
        if not isinstance(self.skill_values, str | None):
            raise InputError(
                f"skill_values is {quote(self.skill_values)}; give text such as 'percent' or '1=50%,2=100%'"
            )
        vars(self)["where"] = _to_conditions(self.where)
        vars(self)["model"] = _to_demands(self.model) if self.model else None
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(
                    f"{flag_for(name)} is {quote(getattr(self, name))}; give {' or '.join(map(repr, choices))}"
                )

    def files(self) -> list[Path]:
        return [Path(path) for name in FILES for path in self.sources(name) if isinstance(path, str | Path)]

    def sources(self, name: str) -> list[Any]:
        """All that is given for one of the `FILES`."""
        given = getattr(self, name)
        if isinstance(given, Several):
            return list(given)
        return [] if given is None else [given]

    def for_tables(self) -> list[str]:
        """The flags in use that only make sense for a table."""
        names = [name for name in vars(self) if name in _FOR_TABLES or name.endswith("_column")]
        return [flag_for(name) for name in names if getattr(self, name) not in (None, ())]


def _to_conditions(given: object) -> tuple[str, ...]:
    """From a mapping, from 'style=Vest; size=M', or from several such texts."""
    if isinstance(given, Mapping):
        return tuple(f"{column}={value}" for column, value in given.items())
    texts = list(given) if isinstance(given, list | tuple) else [given] if given is not None else []
    return tuple(part for text in texts for part in re.split(r"; *(?=[^;]+=)", str(text)))


def _to_demands(given: object) -> Frozen[Fraction]:
    """From a mapping, from 'basic=60,deluxe=40', or from several such texts."""
    if isinstance(given, Mapping):
        return to_models(given)
    texts = list(given) if isinstance(given, list | tuple) else [given]
    demands: dict[str, Number] = {}
    for text in texts:
        entries = (
            re.split(r"(?<=[\d%])[,;] *(?=\D.*=)", text) if isinstance(text, str) and text.count("=") > 1 else [text]
        )
        for entry in entries:
            name, _, demand = (part.strip() for part in str(entry).rpartition("="))
            if not name or name in demands:
                fault = "twice" if name else "with no demand"
                raise unsettled(
                    f"--model has {quote(name or entry)} {fault}; give each once, as in --model a=60 --model b=40",
                    "--model",
                )
            demands[name] = to_share(demand, f"the demand of {quote(name)}") if demand.endswith("%") else demand
    return to_models(demands)


@dataclass(frozen=True)
class PlanHints:
    plan_sheet: Annotated[_Name, ("NAME", "The sheet with the tasks and their stations.")] = None
    task_column: Annotated[_Name, ("COLUMN", "The tasks, by their ids or names.")] = None
    station_column: Annotated[_Name, ("COLUMN", "The stations.")] = None
    crew_column: Annotated[_Name, ("COLUMN", "The workers at each station, or 'none' for one at each.")] = None
    station_case: Annotated[str | None, ("keep|ignore", "Whether WS1 and ws1 are two stations, or one.")] = None

    def __post_init__(self) -> None:
        if self.station_case not in (None, "keep", "ignore"):
            raise InputError(f"--station-case is {quote(self.station_case)}; give 'keep' or 'ignore'")
