"""The cases of a study: as a suite lists them, or from instances and folders."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import show
from malbp.basics.shipped import shipped
from malbp.formats.options import Options
from malbp.formats.read import read_solution, read_with
from malbp.formats.sources import locate
from malbp.planning.balancing import to_request
from malbp.reasoning.problem import Line
from malbp.schema.instance import Instance
from malbp.schema.people import Names
from malbp.schema.question import PARAMETERS, Keywords, Question, keywords_of

Starts: TypeAlias = Literal["own", "common", "none"]

_INSTANCE_SUFFIXES = (".json", ".in2", ".alb", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class Case:
    """`lower` and `upper` are what the suite knows of the optimum. No solver is given them.

    `today` is today's line, if it answers the question. `starts` is what the suite's row asks for.
    """

    name: str
    instance: Instance
    question: Question
    lower: Fraction | None = None
    upper: Fraction | None = None
    path: Path | None = None
    today: Line | None = None
    starts: str | None = None


def from_instances(sources: Iterable[Any], hints: Options, overrides: Keywords) -> list[Case]:
    """A folder stands for the instance files in it."""
    cases, errors = [], []
    for source in [file for entry in sources for file in _expand(entry)]:
        try:
            instance = read_with(source, {**hints, "baseline": overrides.get("baseline")})
            path = locate(source) if isinstance(source, str | os.PathLike) else None
            cases.append(replace(to_case(instance, with_today(instance, overrides)), path=path))
        except InputError as error:
            errors.append(error)
    if len(errors) == 1:
        raise errors[0]
    if errors or not cases:
        raise InputError(*([str(error) for error in errors] or ["there are no instances; name at least one"]))
    return named_apart(cases)


def to_case(instance: Instance, given: Keywords, row: Keywords | None = None) -> Case:
    """The question and the start that `solve` would have."""
    request = to_request(instance, given, defaults=row or {})
    return Case(instance.name or "line", instance, request.question, today=request.start)


def to_starts(text: object) -> str:
    starts = str(text).strip().lower()
    if starts not in get_args(Starts):
        raise InputError(f"starts is {quote(text)}; give own, common or none")
    return starts


def with_today(instance: Instance, given: Keywords, folder: Path = Path()) -> Keywords:
    """Read today's line, where it is given as a file."""
    path = given.get("baseline")
    if isinstance(path, str | os.PathLike):
        given = {**given, "baseline": read_solution(folder / path, instance)}
    return given


def _expand(source: Any) -> list[Any]:
    if not isinstance(source, str | os.PathLike) or not os.path.isdir(source) or source in shipped():  # noqa: PTH112
        return [source]
    found = [
        p for p in sorted(Path(source).iterdir()) if p.suffix.lower() in _INSTANCE_SUFFIXES and p.name[0] not in ".~"
    ]
    numbered = [
        p for p in Path(source).iterdir() if p.name.isdecimal() and p.is_file()
    ]  # as the ALWABP names its files
    found = found or sorted(numbered, key=lambda p: int(p.name))
    if not found:
        raise InputError(f"this folder has no file that ends in {', '.join(_INSTANCE_SUFFIXES)}", source=str(source))
    return found


def named_apart(cases: list[Case]) -> list[Case]:
    """Add the question to each name, and a number where that is not enough."""
    seen: Counter[str] = Counter()
    named = []
    for case in cases:
        parts = (
            (PARAMETERS[name].symbol, value) for name, value in keywords_of(case.question).items() if value is not None
        )
        asked = " ".join(_briefly(symbol, value) for symbol, value in parts)
        seen[name := f"{case.name} {asked}"] += 1
        named.append(replace(case, name=name if seen[name] == 1 else f"{name} ({seen[name]})"))
    return named


def _briefly(symbol: str, value: Any) -> str:
    if isinstance(value, Names):
        return f"without {value}"
    return str(value) if isinstance(value, str | Mapping) else f"{symbol}={show(Fraction(value), exact=False)}"
