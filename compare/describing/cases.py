"""The cases of a study: from a suite file, from several instances, or from a folder."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from compare.describing.entrants import Solvers
from malbp.basics import files
from malbp.basics.errors import InputError, blaming, quote, suggest
from malbp.basics.quantities import show, to_fraction
from malbp.basics.shipped import shipped, shipped_suites
from malbp.formats.hints import Hints
from malbp.formats.sources import locate, read_with
from malbp.formats.text import decode
from malbp.schema.instance import Instance
from malbp.schema.question import PARTS, Given, Question, ask, has_goal, settle

# The study of Qian's paper: a grid of hGA's settings, ten runs each, against one run of its model.
_PAPER_SOLVERS = (
    *(f"hga:population={size}:generations={length}" for size in (10, 20, 50) for length in (50, 100, 200)),
    "cpsat:runs=1",
)
_PAPER_RUNS = 10

_HINTS = tuple(field.name for field in fields(Hints))
_COLUMNS = ("instance", *PARTS, "lower", "upper", *_HINTS)
_INSTANCE_SUFFIXES = (".json", ".in2", ".alb", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class Case:
    """`lower` and `upper` are what the suite knows of the optimum. No solver is given them."""

    name: str
    instance: Instance
    question: Question
    lower: Fraction | None = None
    upper: Fraction | None = None
    path: Path | None = None


def locate_suite(suite: str | os.PathLike[str]) -> Path:
    name, suites = os.fspath(suite), shipped_suites()
    if name in suites and not Path(name).is_file():
        return suites[name]
    if not os.path.isfile(name):  # noqa: PTH113 - this never raises
        raise InputError(
            f"there is no suite {quote(name)}{suggest(name, suites)}; give a CSV file, or {' or '.join(suites)}"
        )
    return Path(name)


def protocol(path: Path, solvers: Solvers | None, runs: int | None) -> tuple[Solvers | None, int | None]:
    """The solvers and the runs, which for the shipped suite default to the paper's."""
    if path == shipped_suites()["paper"]:
        return _PAPER_SOLVERS if solvers is None else solvers, _PAPER_RUNS if runs is None else runs
    return solvers, runs


def read_suite(path: Path, hints: Hints, overrides: Given) -> list[Case]:
    """Every row is checked, and all faults are reported together. `overrides` replace a row's question."""
    from malbp.formats.grids.delimited import read_grid

    with blaming(str(path)):
        (header_row, headers), *rows = read_grid(decode(files.read_bytes(path)).text).rows or [(1, [])]
        headers = [header.lower().replace("-", "_").replace(" ", "_") for header in headers]
        problems = [
            f"row {header_row}: the column {quote(header)} is unknown{suggest(header, _COLUMNS)}; rename it"
            for header in headers
            if header not in _COLUMNS and suggest(header, _COLUMNS[: -len(_HINTS)])
        ]
        problems += [
            f"row {header_row}: the column {quote(h)} is repeated; keep one" for h in _COLUMNS if headers.count(h) > 1
        ]
        if "instance" not in headers or not rows:
            problems.append(
                "a suite needs a header such as instance,workers,lower,upper, and a case on each row under it"
            )
        if problems:
            raise InputError(*problems)
        cases: list[Case] = []
        instances: dict[tuple[Path, Hints], Instance] = {}
        for number, cells in rows:
            try:
                if any(cells[len(headers) :]):
                    raise InputError("there are more cells than headers; check the separators")
                row = {header: cell for header, cell in zip(headers, cells, strict=False) if cell}
                cases.append(_to_case(row, path.parent, hints, overrides, instances))
            except InputError as error:
                source = f"{error.source}: " if error.source else ""
                problems += [f"row {number}: {source}{problem}" for problem in error.problems[:5]]
        if problems:
            raise InputError(*problems)
    return named_apart(cases)


def from_instances(sources: Iterable[Any], hints: Hints, overrides: Given) -> list[Case]:
    """A folder stands for the instance files in it."""
    cases, errors = [], []
    for source in [file for entry in sources for file in _expand(entry)]:
        try:
            instance = read_with(source, hints)
            path = locate(source) if isinstance(source, str | os.PathLike) else None
            cases.append(Case(instance.name or "line", instance, ask(instance, overrides), path=path))
        except InputError as error:
            errors.append(error)
    if len(errors) == 1:
        raise errors[0]
    if errors or not cases:
        raise InputError(*([str(error) for error in errors] or ["there are no instances; name at least one"]))
    return named_apart(cases)


def _expand(source: Any) -> list[Any]:
    if not isinstance(source, str | os.PathLike) or not os.path.isdir(source) or source in shipped():  # noqa: PTH112
        return [source]
    found = [
        p for p in sorted(Path(source).iterdir()) if p.suffix.lower() in _INSTANCE_SUFFIXES and p.name[0] not in ".~"
    ]
    if not found:
        raise InputError(f"this folder has no file that ends in {', '.join(_INSTANCE_SUFFIXES)}", source=str(source))
    return found


def _to_case(
    row: Mapping[str, str],
    folder: Path,
    hints: Hints,
    overrides: Given,
    instances: dict[tuple[Path, Hints], Instance],
) -> Case:
    if "instance" not in row:
        raise InputError("there is no instance; give a path from the suite's folder, or a shipped name")
    beside, name = folder / row["instance"], row["instance"].lower()
    path = shipped()[name] if name in shipped() and not beside.is_file() else locate(beside)
    own: dict[str, Any] = {name: row[name] for name in _HINTS if name in row and getattr(hints, name) is None}
    hints = replace(hints, **own | ({"precedence": folder / own["precedence"]} if "precedence" in own else {}))
    if (path, hints) not in instances:
        instances[path, hints] = read_with(path, hints)
    instance = instances[path, hints]

    question = ask(instance, overrides, row)
    lower, upper = (to_fraction(row[name], name) if name in row else None for name in ("lower", "upper"))
    if lower is not None and upper is not None and lower > upper:
        raise InputError(f"lower is {show(lower)}, above upper, which is {show(upper)}; correct one")
    own_question = settle(instance, row)
    if has_goal(vars(own_question)) and question != own_question:
        lower = upper = None  # they belong to another question
    return Case(instance.name, instance, question, lower, upper, path)


def named_apart(cases: list[Case]) -> list[Case]:
    """Add the question to each name, and a number where that is not enough."""
    seen: Counter[str] = Counter()
    named = []
    for case in cases:
        parts = ((PARTS[name].symbol, value) for name, value in vars(case.question).items() if value is not None)
        asked = " ".join(f"{symbol}={show(Fraction(value), exact=False)}" for symbol, value in parts)
        seen[name := f"{case.name} {asked}"] += 1
        named.append(replace(case, name=name if seen[name] == 1 else f"{name} ({seen[name]})"))
    return named
