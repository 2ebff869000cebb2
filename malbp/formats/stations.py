"""Stations as people write them: their names, their order, and the tasks that are fixed to them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from malbp.basics import limits
from malbp.basics.errors import InputError, named, quote, suggest
from malbp.formats.findings import Findings
from malbp.formats.options import pairs_in
from malbp.formats.table.references import loosely
from malbp.schema.instance import Instance, tasks_by_id

COUNTED = "fixed stations"  # the header that malbp saves, under which numbers count along the line
_RANGE = re.compile(r"[-–~]|\.\.| to ")


class Fixed(NamedTuple):
    """A task with its stations, as they are written."""

    place: str
    id: str
    text: str
    is_counted: bool = False


def stations_in(text: str) -> tuple[int, int] | None:
    """The first and the last, from '3' or '2-4'."""
    ends = re.fullmatch(r"(\d{1,5})(?:\.0)?(?: ?(?:[-–~]|\.\.|to) ?(\d{1,5}))?", text.strip())
    if ends is None:
        return None
    first, last = int(ends[1]), int(ends[2] or ends[1])
    return (first, last) if 0 < first <= last <= limits.MAX_TASKS else None


def key_of(name: str) -> str:
    """WS1, ws1 and WS 1 are one station, and so are 01 and 1."""
    return loosely(name).replace(" ", "")


def names_in(cells: Iterable[str]) -> list[str]:
    """The stations of a column, in their order."""
    return in_order(list({key_of(cell): str(cell) for cell in dict.fromkeys(cells) if cell}.values()))


def in_order(names: list[str]) -> list[str]:
    """By their numbers (2, 2.5, 10; WS2, WS10) or letters. Other names count in the order in which they appear."""
    keys = {}
    stems = set()
    for name in names:
        parts = re.fullmatch(r"(\D*)(\d{1,9}(?:[.,]\d{1,9})?)([a-z]?)|([a-z])", key_of(name))
        if not parts:
            return names
        keys[name] = float((parts[2] or "0").replace(",", ".")), parts[3] or parts[4] or ""
        stems.add(parts[1])
    return sorted(names, key=keys.__getitem__) if len(stems) == 1 else names


def with_fixed(
    instance: Instance, cells: list[Fixed], fix: object, today: Sequence[str], findings: Findings
) -> Instance:
    """`cells` are from a table. `fix` takes their place. Both may use names."""
    listed = re.findall(r"(.+?=[^=,;]*|.+)(?:[,;]|$)", str(fix or ""))  # an id may have a comma
    entries = [Fixed("‹fix›", id, text) for id, text in pairs_in(listed, "\0")]
    ranges: dict[tuple[bool, str], tuple[int, int]] = {}
    for place, id, text, is_counted in cells + entries:
        with findings.at(place):
            if id not in tasks_by_id(instance):
                hint = suggest(id, tasks_by_id(instance))
                raise InputError(f"there is no task {quote(id or text)}{hint}; give each with its stations: A=3,B=2-4")
            numbers = stations_in(text)
            if not (is_counted and numbers and numbers[1] <= len(today)):
                numbers = _range_of(id, text, today, findings)
            first, last = numbers
            earlier = ranges.get((place == "‹fix›", id), (first, last))
            if first > earlier[1] or last < earlier[0]:
                shown = "-".join(map(str, dict.fromkeys(earlier)))
                raise InputError(f"task {quote(id)} is fixed to {shown} and also to {text}; keep one")
            ranges[place == "‹fix›", id] = max(first, earlier[0]), min(last, earlier[1])
    findings.refuse()
    fixed = {id: own for (_, id), own in ranges.items()}
    tasks = (replace(task, stations=fixed[task.id]) if task.id in fixed else task for task in instance.tasks)
    return replace(instance, tasks=tuple(tasks))


def _range_of(id: str, text: str, today: Sequence[str], findings: Findings) -> tuple[int, int]:
    """A number that is none of today's names is counted along the line."""
    numbers = {key_of(name): number for number, name in enumerate(today, 1)}
    for ends in [(text, text), *((text[: cut.start()], text[cut.end() :]) for cut in _RANGE.finditer(text))]:
        first, last = (numbers.get(key_of(end), 0) for end in ends)
        if 0 < first <= last:
            return first, last
    found = stations_in(text)
    if found:
        for name in filter(str.isdigit, today[found[0] - 1 : found[0]]):
            findings.notes.append(f"station {found[0]} is counted along the line, and so is {quote(name)} today")
        return found
    known = "for the names of today's stations, give ‹baseline› too"
    if today:
        known = f"today's stations are {named(today)}"
    remedy = f"write a station from 1, as 3, or a rising range, as 2..4; {known}"
    raise InputError(f"task {quote(id)} is fixed to {quote(text)}{suggest(text, today)}; {remedy}")
