"""From a file, a shipped name or Python values to an instance or a solution."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from malbp.basics import files
from malbp.basics.errors import blaming
from malbp.formats import json_text
from malbp.formats.draft import Draft
from malbp.formats.hints import Hints
from malbp.formats.sources import WORKBOOK_MARKS, read_with, text_grids, to_grids
from malbp.formats.text import decode
from malbp.schema.instance import Instance
from malbp.schema.solution import Solution, stated_in


def read(
    source: str | os.PathLike[str] | Mapping[str, Any] | Any,
    *,
    sheet: str | int | None = None,
    id_column: str | int | None = None,
    name_column: str | int | None = None,
    time_column: str | int | None = None,
    predecessor_column: str | int | None = None,
    successor_column: str | int | None = None,
    machine_column: str | int | None = None,
    max_workers_column: str | int | None = None,
    together_column: str | int | None = None,
    apart_column: str | int | None = None,
    precedence: str | os.PathLike[str] | Any = None,
    precedence_sheet: str | int | None = None,
    order: Literal["listed", "free"] | None = None,
    time_unit: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read a shipped name, a path, "-" for standard input, an open file, a DataFrame or a list of dicts.

    The arguments settle what a table leaves open, and an `InputError` names the one that is needed. A column
    is given by its header, its letter or its number from 1. `precedence` is an edge list or a matrix: a path,
    a DataFrame or a list of pairs. The instance's `reading` says what was chosen and what was skipped.
    """
    hints = {name: value for name, value in locals().items() if name != "source"}
    return read_with(source, Hints(**hints))


def read_solution(source: str | os.PathLike[str], instance: Instance | None = None) -> Solution:
    """Read a solution document, a saved plan, or a table of tasks, stations and workers.

    Nothing is checked: `verify` does that. With the `instance`, a table's cell may list several tasks.
    """
    path = Path(source)
    with blaming(str(path)):
        solution = _read_solution(path, instance)
    return Solution(solution.stations, replace(stated_in(solution), source=str(path)))


def _read_solution(path: Path, instance: Instance | None) -> Solution:
    data = files.read_bytes(path)
    if data.startswith(WORKBOOK_MARKS):
        grids = to_grids(path, data, None, Draft("table"))
    else:
        decoded = decode(data)
        if path.suffix.lower() == ".json" or decoded.text.lstrip().startswith(("{", "[")):
            return Solution.from_dict(json_text.parse(decoded.text))
        grids = text_grids(decoded, Draft("table"))
    from malbp.formats.plans import read_plan

    return read_plan(grids, instance)
