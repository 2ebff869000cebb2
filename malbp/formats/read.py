"""From a file, a shipped name or Python values to an instance or a solution."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, Unpack

from malbp.basics import files
from malbp.basics.errors import InputError, blaming
from malbp.basics.keywords import taking
from malbp.formats import json_text, projects
from malbp.formats.draft import Draft
from malbp.formats.hints import Hints, PlanHints, ReadingKeywords
from malbp.formats.sources import WORKBOOK_MARKS, fetch, read_with, text_grids, to_grids
from malbp.formats.text import decode
from malbp.results.result import Result
from malbp.schema.instance import Instance
from malbp.schema.reading import Reading
from malbp.schema.solution import Solution, to_solution


@taking(ReadingKeywords)
def read(
    source: str | os.PathLike[str] | Mapping[str, Any] | Any, *, baseline: Any = None, **hints: Unpack[ReadingKeywords]
) -> Instance:
    """Read a shipped name, a path, "-" for standard input, an open file, a DataFrame or a list of dicts.

    The arguments settle what a table leaves open, and an `InputError` names the one that is needed. A column
    is given by its header, its letter or its number from 1. `precedence` is an edge list or a matrix: a path,
    a DataFrame or a list of pairs. `together` and `apart` list groups of tasks likewise, or name a sheet that does.
    `model` has the demand of each model, by the name of its column or its sheet.
    `stock` has the count of each machine, or is a file or a sheet that lists them. `skills` is a file, a sheet or a
    DataFrame with a skill matrix, and `skill_values` says what its cells are. With today's line as `baseline`, a
    file or a solution, `fix` takes the names of its stations.
    Of a project, it reads the current `scenario`, or the one named. Its question and today's line go with the instance.
    The instance's `reading` says what was chosen and what was skipped. Its `doubts` are logged too.
    """
    instance = read_with(source, Hints(**hints, today=today_in(baseline)))
    log_doubts(instance.name, instance.reading)
    return instance


def read_solution(
    source: str | os.PathLike[str] | Any,
    instance: Instance | None = None,
    *,
    plan_sheet: str | int | None = None,
    task_column: str | int | None = None,
    station_column: str | int | None = None,
    crew_column: str | int | None = None,
    station_case: Literal["keep", "ignore"] | None = None,
) -> Solution:
    """Read a solution document, a saved plan, or a table of tasks, stations and workers, also as a DataFrame.

    Nothing is checked: `verify` does that. With the `instance`, a table may give tasks by name, and several in a cell.
    The other arguments settle what a table leaves open, and the solution's `reading` says what was chosen.
    """
    hints = PlanHints(plan_sheet, task_column, station_column, crew_column, station_case)
    solution = read_solution_with(source, instance, hints)
    log_doubts(solution.source, solution.reading)
    return solution


def today_in(baseline: Any, hints: PlanHints | None = None) -> Callable[[Instance], Solution] | None:
    """How today's line is read, once there is an instance."""
    if baseline is None:
        return None
    if isinstance(baseline, Solution | Result | Mapping):
        return lambda _: to_solution(baseline)
    return lambda instance: read_solution_with(baseline, instance, hints or PlanHints())


def log_doubts(name: str | None, reading: Reading | None) -> None:
    for sentence in reading.doubts if reading else ():
        logging.getLogger("malbp").warning("%s: %s.", name or "The table", sentence)


def read_solution_with(source: Any, instance: Instance | None, hints: PlanHints) -> Solution:
    is_path = isinstance(source, str | os.PathLike)
    label, data = (os.fspath(source), files.read_bytes(Path(source))) if is_path else fetch(source)
    with blaming(label):
        solution = _read_solution(source, data, Path(label or "").suffix.lower(), instance, hints)
    return replace(solution, source=label)


def _read_solution(
    source: Any, data: bytes | None, suffix: str, instance: Instance | None, hints: PlanHints
) -> Solution:
    draft = Draft("table")
    if data is None or data.startswith(WORKBOOK_MARKS):
        grids = to_grids(source, data, None, draft)
    else:
        decoded = decode(data)
        if suffix == ".json" or decoded.text.lstrip().startswith(("{", "[")):
            if hints != PlanHints():
                raise InputError("the options for a plan's sheet and columns are for tables; leave them out")
            document = json_text.parse(decoded.text)
            return (
                projects.to_plan(document, instance) if projects.is_project(document) else Solution.from_dict(document)
            )
        grids = text_grids(decoded, draft)
    from malbp.formats.plans import read_plan

    return read_plan(grids, instance, hints, draft)
