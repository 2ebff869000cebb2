"""Find a source's bytes, and turn those of a table into grids."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from malbp.basics import files, limits
from malbp.basics.errors import InputError, blaming, quote, suggest
from malbp.basics.faults import choice
from malbp.basics.shipped import is_shipped, shipped, shipped_skills
from malbp.formats import json_text
from malbp.formats.findings import PLAIN_FORM, Findings
from malbp.formats.grids import delimited, graphviz, objects
from malbp.formats.grids.cells import Grid, check_extent
from malbp.formats.options import Options
from malbp.formats.text import decode

STANDARD_INPUT = "-"
PLAN_FORMAT = "malbp-plan"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NO_TABLE = re.compile(
    rb"\A\s*(<(\?xml|!doctype|html|table|meta|head|body)|%PDF|\{\\rtf)"
    rb"|^[ \t]*((param|set)\b[^\n]*:=|\w+ *= *[\[{<]|import \w+$|def \w+\()",
    re.IGNORECASE | re.MULTILINE,
)
# With room for titles, and for cells of several lines.
_MOST_ROWS = {
    "tasks": (limits.MAX_TASKS, 100_000),
    "arcs": (limits.MAX_ARCS, 1_000),
    "skills": (limits.MAX_OWN_TIMES, 1_000),
}
_NARROW = 10  # columns, which a list of skills may have in any number of rows
_OF_OUR_REPORTS = {PLAN_FORMAT: "plan", "one_per_station_cycle_time": "sweep", "cycle_time_high": "simulation"}


class Source:
    """A path, a shipped name, "-", an open file, or else Python values, which have no `data`."""

    def __init__(self, given: Any, findings: Findings, encoding: str | None = None) -> None:
        self.given = given
        self.findings = findings
        self.label: str | None = None
        self.data: bytes | None = None
        self._encoding = encoding
        self._separator = None
        if isinstance(given, str) and given == STANDARD_INPUT:
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("nothing is piped to standard input; name a file, or pipe one in")
            self.label = "standard input"
            self.data = files.read_stream(getattr(sys.stdin, "buffer", sys.stdin), self.label)
        elif isinstance(given, str | os.PathLike):
            path = locate(given)
            self.label, self.data = str(path), files.read_bytes(path)
            if is_shipped(path):
                self._encoding, self._separator = "utf-8", ","
        elif callable(getattr(given, "read", None)) and not hasattr(given, "itertuples"):
            self.label = str(getattr(given, "name", "")) or None
            self.data = files.read_stream(given, self.label)
        self.path = Path(self.label or "")

    @cached_property
    def text(self) -> str:
        """Empty for a workbook, and for Python values."""
        if self.data is None or self.data.startswith(_WORKBOOK_MARKS):
            return ""
        if _NO_TABLE.search(self.data[:5000]):
            raise InputError(f"this is a page, a document or a program's text, and no table. {PLAIN_FORM}")
        text, self.findings.facts["encoding"] = decode(self.data, self._encoding)
        return text

    @property
    def is_json(self) -> bool:
        return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', self.text[:2000])) or self.path.suffix.lower() == ".json"

    @cached_property
    def document(self) -> Any:
        return json_text.parse(self.text)

    def grids(self, kind: str = "arcs") -> list[Grid]:
        """Text with more rows than its `kind` of table can have is refused before it is parsed."""
        facts = self.findings.facts
        most_wide = limits.MAX_SKILL_CELLS if kind == "skills" else limits.MAX_CELLS
        if self.data is None:
            facts["format"] = "table"
            return [objects.read_grid(self.given)]
        if not self.text:
            from malbp.formats.grids import workbook

            facts["format"] = "workbook"
            return workbook.read_grids(self.data, most_wide)
        if self.is_json:
            facts["format"] = "JSON table"
            if isinstance(self.document, dict):
                return list(objects.read_grids(self.document, self.findings.skipped))
            return [objects.read_grid(self.document)]
        if graphviz.is_graphviz(self.text):
            return [graphviz.read_grid(self.text)]
        most, room = _MOST_ROWS[kind]
        if re.match(rf"(?:\W*+[^\n]++){{{most + room}}}+", self.text):
            raise InputError(f"there are more rows than the limit of {most:,} {kind}; split the line")
        check_extent(max(map(self.text.count, ",;\t")) - _NARROW * self.text.count("\n"), most_wide)
        grid = delimited.read_grid(self.text, self._separator)
        facts |= {"format": "text table", "separator": delimited.SEPARATORS[grid.separator or ","]}
        return [grid]


def locate(source: str | os.PathLike[str]) -> Path:
    """The file that a path or a shipped name stands for. A file of that name comes first."""
    name, lines = os.fspath(source), shipped()
    is_folder = os.path.isdir(name)  # noqa: PTH112 - this never raises
    if (exists(name) and not is_folder) or name == STANDARD_INPUT:
        return Path(name)
    if name.lower() in lines:
        return lines[name.lower()]
    if is_folder:
        raise InputError("this is a folder; name a file in it", source=name)
    try:
        nearby = [str(path) for path in Path(name).parent.iterdir()][:1000]
    except (OSError, ValueError):
        nearby = []
    hint = suggest(name, [*lines, *nearby])
    if Path(name).suffix:
        raise InputError(f"there is no file {name!r}{hint}; check its name and its folder")
    raise InputError(f"there is no file or shipped line {name!r}{hint}; the shipped lines are {', '.join(lines)}")


exists = os.path.exists  # which, unlike that of a `Path`, never raises


def grids_beside(wanted: Any, option: str, sheets: list[Grid], options: Options) -> list[Grid]:
    """What an option names: one of the `sheets` of the task table's workbook, or else another source."""
    if isinstance(wanted, str):
        known = {grid.sheet or "": grid for grid in sheets}
        if wanted in known:
            return [known[wanted]]
        if not exists(wanted) and wanted not in (STANDARD_INPUT, *shipped_skills()):
            hint = suggest(wanted, [*shipped_skills(), *known])
            raise InputError(f"there is no file or sheet {quote(wanted)}{hint} for ‹{option}›")
        wanted = wanted if exists(wanted) else shipped_skills().get(wanted, wanted)
    source = Source(wanted, Findings(), options.get("encoding"))
    with blaming(source.label):
        grids = source.grids(option if option in _MOST_ROWS else "arcs")
        if option != "precedence":
            refuse_our_report(grids, f"list for ‹{option}›")
    return [replace(grid, file=source.label or f"the list {option}") for grid in grids]


def choose_sheet(grids: list[Grid], option: str, options: Options, rank: Callable[[Grid], Any], more: str = "") -> Grid:
    """The one that the option names, or else the visible one with the highest rank."""
    names = [str(grid.sheet) for grid in grids]
    if option in options:
        wanted = str(options[option])
        found = [grid for grid in grids if str(grid.sheet).casefold() == wanted.casefold()]
        found += [grid for number, grid in enumerate(grids, 1) if str(number) == wanted and grid.sheet]
        if not found or not found[0].rows:
            raise InputError(f"‹{option}› names no sheet with cells: {quote(wanted)}{suggest(wanted, names)}")
        return found[0]
    best = [grid for grid in grids if grid.rows and not grid.hidden]
    if len(best) > 1:
        ranks = list(map(rank, best))
        best = [grid for grid, own in zip(best, ranks, strict=True) if own == max(ranks)]
    if len(best) > 1:
        choices = " or ".join(choice(option, grid.sheet) for grid in best[:100])
        raise InputError(f"{len(best)} sheets could be meant; pass {choices}{more}", source=best[0].file)
    if not best:
        example = PLAIN_FORM if option == "sheet" else ""
        raise InputError(f"there is no table in it, but for any hidden sheet, which ‹{option}› takes. {example}")
    return best[0]


def saved_by_us(grids: list[Grid]) -> str | None:
    """'plan', 'sweep' or 'simulation', for a workbook or a CSV file that malbp wrote as a report."""
    cells = {cell for grid in grids for row in grid.rows[:100] for cell in row[:200]}
    return next((kind for cell, kind in _OF_OUR_REPORTS.items() if cell in cells), None)


def refuse_our_report(grids: list[Grid], wanted: str) -> None:
    kind = saved_by_us(grids)
    if kind:
        remedy = "name another file. A plan goes to `malbp verify` after its task table, or to ‹baseline›"
        raise InputError(f"this is a {kind} that malbp saved, and no {wanted}; {remedy}")
