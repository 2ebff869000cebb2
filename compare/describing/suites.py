"""A suite: a table with a case in each row."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import fields, replace
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from compare.describing.cases import Case, named_apart, to_case, to_starts, with_today
from compare.describing.entrants import Solvers
from malbp.basics import files
from malbp.basics.errors import InputError, blaming, quote, suggest
from malbp.basics.quantities import show, to_fraction
from malbp.basics.shipped import shipped, shipped_suites
from malbp.basics.spelling import fold
from malbp.formats import vocabulary
from malbp.formats.draft import Draft
from malbp.formats.grids.cells import Grid
from malbp.formats.hints import FILES, Hints
from malbp.formats.other_problems import refuse_our_report
from malbp.formats.read import today_in
from malbp.formats.sources import locate, read_with, to_grids
from malbp.formats.table.layout import Table, find_table
from malbp.formats.table.rows import describe
from malbp.formats.table.sheets import pick_sheet
from malbp.formats.table.times import TimeColumn, is_time
from malbp.schema.asking import resolve
from malbp.schema.instance import Instance
from malbp.schema.question import PARAMETERS, Keywords, has_goal
from malbp.schema.reading import Reading

# The study of Qian's paper: a grid of hGA's settings, ten runs each, against one run of its model.
# Beside those, a stronger baseline, and the line that this starts from.
_PAPER_SOLVERS = (
    *(f"hga:population={size}:generations={length}" for size in (10, 20, 50) for length in (50, 100, 200)),
    "minlp:runs=1",
    "cpsat:runs=1",
    "priority:runs=1",
)
_PAPER_RUNS = 10

_HINTS = tuple(field.name for field in fields(Hints) if field.name != "today")
_NUMBERS = (*(name for name in PARAMETERS if name not in (*_HINTS, "absent")), "lower", "upper")
_LOOK_ALIKES = ("instance", "workers", "cycle_time", "max_per_station", "max_machine_types", "lower", "upper")
_COLUMNS = ("instance", *_NUMBERS, "baseline", "absent", "starts", *(name for name in _HINTS if name != "scenario"))
_PLAIN_FORM = "a suite needs a header such as instance,workers,lower,upper, and a case on each row under it"


class Suite(NamedTuple):
    cases: list[Case]
    reading: Reading


def locate_suite(suite: str | os.PathLike[str]) -> Path:
    name, suites = os.fspath(suite), shipped_suites()
    if name in suites and not Path(name).is_file():
        return suites[name]
    if not os.path.isfile(name):  # noqa: PTH113 - this never raises
        raise InputError(
            f"there is no suite {quote(name)}{suggest(name, suites)}; give a CSV file or a workbook, or "
            f"{' or '.join(suites)}"
        )
    return Path(name)


def protocol(path: Path, solvers: Solvers | None, runs: int | None) -> tuple[Solvers | None, int | None]:
    """The solvers and the runs, which for the shipped suite default to the paper's."""
    if path == shipped_suites()["paper"]:
        return _PAPER_SOLVERS if solvers is None else solvers, _PAPER_RUNS if runs is None else runs
    return solvers, runs


def read_suite(
    source: Any,
    hints: Hints,
    overrides: Keywords,
    sheet: str | int | None = None,
    named: Mapping[str, Any] | None = None,
) -> Suite:
    """Every row is checked, and all faults are reported together.

    `source` is a path, or a DataFrame, whose cells may hold the instances themselves.
    `overrides` replace a row's question, and `named` has the user's columns for some of our names.
    """
    draft, cases = Draft("table"), list[Case]()
    instances: dict[tuple[Path, Hints], Instance] = {}
    is_a_file = isinstance(source, Path)
    folder, held = source.parent if is_a_file else Path(), dict[str, Instance]()
    with blaming(str(source) if is_a_file else "the suite"):
        if is_a_file:
            grids = to_grids(source, files.read_bytes(source), None, draft)
        else:
            grids = to_grids(source.map(lambda cell: _set_aside(cell, held)), None, None, draft)
        refuse_our_report(grids, "suite")
        table = _find_table(grids, sheet, draft)
        columns = _find_columns(table, named or {})
        headers, paths = list(map(_name, table.headers)), (folder / own[columns["instance"]] for _, own in table.body)
        if "scenario" in headers and any(map(files.is_a_project, paths)):  # beside other instances, it is only a label
            columns["scenario"] = headers.index("scenario")
        numbers = [cells[columns[name]] for _, cells in table.body for name in _NUMBERS if name in columns]
        reader = TimeColumn("", [cell for cell in numbers if _is_bare(cell)], Hints(), table.grid.separator)
        draft.skipped += [*table.unused(set(columns.values())), *(describe(*title) for title in table.titles)]
        for number, cells in table.body:
            row: dict[str, Any] = {name: cells[column] for name, column in columns.items() if cells[column]}
            if cells == table.headers or _is_aside(row, cells, folder):
                draft.skipped.append(describe(number, cells))
                continue
            with draft.at(table.grid.place(number)):
                if table.overflows(cells):
                    raise InputError("there are more cells than headers; check the separators")
                row |= {name: reader.value(row[name], name) for name in _NUMBERS if _is_bare(row.get(name, ""))}
                instance, path = held.get(row.get("instance", "")), None
                today = overrides.get("baseline") or (folder / row["baseline"] if "baseline" in row else None)
                own = replace(_own_hints(row, folder, hints), today=today_in(today))
                if instance is None:
                    instance, path = _read_instance(row, folder, own, instances)
                else:
                    instance = read_with(instance, own)
                cases.append(_case_in(row, folder, overrides, instance, path))
        draft.refuse_faults()
        if not cases:
            raise InputError(_PLAIN_FORM)
    used = (repr(table.label(c)) + f" as {name}" * (_name(table.headers[c]) != name) for name, c in columns.items())
    draft.reading |= {"sheet": table.grid.sheet, "columns": ", ".join(used)}
    return Suite(named_apart(cases), draft.to_reading())


def _set_aside(cell: object, held: dict[str, Instance]) -> object:
    """A grid has only text, so an instance leaves its key in `held` there."""
    if not isinstance(cell, Instance):
        return os.fspath(cell) if isinstance(cell, os.PathLike) else cell
    held[key := f"<instance.{id(cell)}>"] = cell
    return key


def _name(header: str) -> str:
    return fold(header).replace(" ", "_")


def _is_bare(cell: str) -> bool:
    return (
        is_time(cell)
        and cell[-1].isdigit()
        and not any(mark in cell for mark in ":/")
        and not any(map(str.isalpha, cell))
    )


def _find_table(grids: list[Grid], sheet: str | int | None, draft: Draft) -> Table:
    kinds = (lambda header: _name(header) == "instance", lambda header: _name(header) in _NUMBERS, bool)
    visible = [pick_sheet(grids, sheet)] if sheet is not None else [g for g in grids if g.rows and not g.hidden]
    tables = [find_table(grid, kinds) for grid in visible]
    tables = [table for table in tables if "instance" in map(_name, table.headers)] or tables
    if len(tables) > 1:
        names = ", ".join(quote(table.grid.sheet) for table in tables[:30])
        raise InputError(f"{len(tables)} sheets could hold the cases; choose one with --suite-sheet: {names}")
    if not tables:
        raise InputError(_PLAIN_FORM)
    draft.skipped += [f"sheet {grid.sheet!r}" for grid in grids if grid.rows and grid is not tables[0].grid]
    return tables[0]


def _find_columns(table: Table, named: Mapping[str, Any]) -> dict[str, int]:
    """Only our own names count. A header that looks like one of them may change the question, so it is asked about."""
    for name in named.keys() - _COLUMNS:
        raise InputError(
            f"--suite-column has {quote(name)}{suggest(str(name), _COLUMNS)}; give one of instance, "
            f"{', '.join(_NUMBERS)}, as in workers=Operators"
        )
    columns = {name: table.find(wanted, "--suite-column") for name, wanted in named.items() if wanted != "none"}
    free = [column for column in range(len(table.headers)) if column not in columns.values()]
    for name in (name for name in _COLUMNS if name not in named):
        exact = [column for column in free if _name(table.headers[column]) == name]
        if len(exact) > 1:
            raise table.ambiguous(exact, name, f"--suite-column {name}=COLUMN")
        columns |= {name: exact[0]} if exact else {}
    problems = []
    for column in (column for column in free if _name(table.headers[column]) not in _COLUMNS):
        header = table.headers[column]
        if (meant := _meant_by(header)) and meant not in named and (meant not in columns or _is_misspelt(header)):
            problems.append(
                f"the column {quote(header)} is unknown (did you mean {meant!r}?); rename it, or pass --suite-column "
                f"{quote(f'{meant}={header}')}, or --suite-column {meant}={meant if meant in columns else 'none'}"
            )
    if "instance" not in columns and not problems:
        problems.append(f"{_PLAIN_FORM}; or name yours with --suite-column instance=COLUMN, one of {table.listing()}")
    if problems:
        raise InputError(*problems)
    return columns


def _is_misspelt(header: str) -> bool:
    return bool(suggest(_name(header), _LOOK_ALIKES))


def _meant_by(header: str) -> str | None:
    symbols = {part.symbol: name for name, part in PARAMETERS.items() if not part.optional}
    misspelt = get_close_matches(_name(header), _COLUMNS, n=1, cutoff=0.85) or get_close_matches(
        _name(header), _LOOK_ALIKES, n=1
    )
    if vocabulary.rule_in(header) == "max_workers":
        return "max_per_station"
    if vocabulary.workers_in(header) == "count":
        return "workers"
    return symbols.get(header) or next(iter(misspelt), None)


def _is_aside(row: Mapping[str, str], cells: list[str], folder: Path) -> bool:
    """A total, a mean or a heading. A row that may name an instance stays, and at worst gives an error."""
    name = row.get("instance", "")
    if name and (name.lower() in shipped() or os.path.exists(folder / name) or "." in name.rstrip(".")):  # noqa: PTH110
        return False
    first = next(cell for cell in cells if cell)
    return vocabulary.is_total(first) or vocabulary.is_summary(first) or (sum(map(bool, cells)) == 1 and " " in first)


def _own_hints(row: Mapping[str, Any], folder: Path, hints: Hints) -> Hints:
    own: dict[str, Any] = {
        name: str(row[name]) for name in _HINTS if name in row and getattr(hints, name) in (None, ())
    }
    own |= {
        name: folder / own[name]
        for name in FILES
        if name in own and (name == "precedence" or (folder / own[name]).exists())
    }
    return replace(hints, **own)


def _read_instance(
    row: Mapping[str, Any], folder: Path, hints: Hints, instances: dict[tuple[Path, Hints], Instance]
) -> tuple[Instance, Path]:
    if "instance" not in row:
        raise InputError("there is no instance; give a path from the suite's folder, or a shipped name")
    beside, name = folder / row["instance"], row["instance"].lower()
    path = shipped()[name] if name in shipped() and not beside.is_file() else locate(beside)
    if (path, hints) not in instances:
        try:
            instances[path, hints] = read_with(path, hints)
        except InputError as error:
            raise InputError(*(f"{error.source}: {problem}" for problem in error.problems[:5])) from None
    return instances[path, hints], path


def _case_in(row: Mapping[str, Any], folder: Path, overrides: Keywords, instance: Instance, path: Path | None) -> Case:
    row = with_today(instance, {name: cell for name, cell in row.items() if name not in _HINTS}, folder)
    case = to_case(instance, with_today(instance, overrides), row)
    lower: Fraction | None
    lower, upper = (to_fraction(row[name], name) if name in row else None for name in ("lower", "upper"))
    if lower is not None and upper is not None and lower > upper:
        raise InputError(f"lower is {show(lower)}, above upper, which is {show(upper)}; correct one")
    own_question = resolve(instance, row)
    if has_goal(vars(own_question)) and case.question != own_question:
        lower = upper = None  # they belong to another question
    starts = to_starts(row["starts"]) if "starts" in row else None
    return replace(case, lower=lower, upper=upper, path=path, starts=starts)
