"""Scholl's `.IN2`: the task count, one time a line, `i,j` arcs, and usually `-1,-1` with free text after.

The files of the ALWABP (Chaves, Miralles and Lorena) differ in one thing: a task's line has a time for each person.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, islice

from malbp.basics import limits
from malbp.basics.errors import InputError, counted, quote
from malbp.basics.quantities import to_count
from malbp.basics.times import to_time
from malbp.formats.draft import Draft
from malbp.formats.findings import PLAIN_FORM
from malbp.formats.text import numbered_lines
from malbp.schema.instance import Instance
from malbp.schema.people import Person

_ARC = re.compile(r"(-?\d{1,9})\s*[,;\s]\s*(-?\d{1,9})")
_OWN_TIMES = re.compile(r"(?:[\d.]++|inf)(?:\s++(?:[\d.]++|inf))++", re.IGNORECASE)


def is_in2(text: str, suffix: str) -> bool:
    """A column of times starts with a number too, but has no arcs and need not have as many lines."""
    count = re.match(r"\s*(\d{1,9})[ \t]*\n", text)
    if not count:
        return False
    has_arcs = re.search(r"^ *-?\d+ *, *-?\d+ *$|^-1\s+-1 *$", text, re.MULTILINE)
    if suffix not in (".csv", ".tsv") and (has_arcs or _has_people(text)):
        return True
    return len(text[: 10**7].split()) == int(count[1]) + 1


def _has_people(text: str) -> bool:
    """Without an end mark, the arcs or an Inf tell such a file from a table that has a number for its title."""
    lines = (line for _, line in islice(numbered_lines(text), limits.MAX_TASKS + 2))
    count = int(next(lines))
    rows, after = list(islice(lines, count)), next(lines, "")
    if not rows or not all(map(_OWN_TIMES.fullmatch, rows[:2])) or _start_with_their_numbers(rows):
        return False
    return bool(_ARC.fullmatch(after)) or any("inf" in row.lower() for row in rows)


def _start_with_their_numbers(rows: list[str]) -> bool:
    return len(rows) > 2 and all(row.split()[0] == str(number) for number, row in enumerate(rows, 1))


def parse(text: str, name: str, draft: Draft) -> Instance:
    lines = numbered_lines(text)
    place, line = next(lines)
    count = to_count(line, f"{place}: the number of tasks", limits.MAX_TASKS)
    draft.findings.facts["format"] = "IN2"
    rows = list(islice(chain(lines, [("the end", "")]), count))
    if _OWN_TIMES.fullmatch(rows[0][1]) and not _start_with_their_numbers([line for _, line in rows if line]):
        people = _read_people(rows, count, draft)
        _read_arcs(lines, draft)
        return draft.finish(name=name, people=people, max_per_station=1)
    for task, (place, line) in enumerate(rows, 1):
        if not line or _ARC.fullmatch(line) or _OWN_TIMES.fullmatch(line):
            raise InputError(
                f"{place}: the file announces {counted(count, 'task')} but has {counted(task - 1, 'time')} "
                "before this; correct the count, or give each time on its own line, with a decimal point. "
                f"Or make it a table. {PLAIN_FORM}"
            )
        draft.add_task(place, str(task), time=line)
    _read_arcs(lines, draft)
    return draft.finish(name=name)


def _read_people(rows: list[tuple[str, str]], count: int, draft: Draft) -> list[Person]:
    """A task's own time is the first that is not Inf."""
    ids, width = [str(task) for task in range(1, count + 1)], len(rows[0][1].split())
    if width > limits.MAX_PEOPLE or width * count > limits.MAX_OWN_TIMES:
        limit = f"{limits.MAX_PEOPLE:,} people and {limits.MAX_OWN_TIMES:,} times"
        raise InputError(f"{width:,} people and {count:,} tasks are over the limits of {limit}; leave some out")
    times: list[dict[str, str]] = [{} for _ in range(width)]
    for id, (place, line) in zip(ids, rows, strict=False):
        if len(cells := line.split()) != width:
            raise InputError(
                f"{place}: task {id} has {counted(len(cells), 'time')}, but the first has {width:,}; give each of the "
                f"{counted(count, 'task')} a line with a time or Inf for each person, or correct the count"
            )
        finite = [(own, cell) for own, cell in zip(times, cells, strict=True) if cell.lower() != "inf"]
        with draft.findings.at(place):
            if not finite:
                raise InputError(f"task {id} has Inf for all, so nobody can do it; give somebody a time")
            for own, cell in finite:
                to_time(cell, f"a time of task {id}")
                own[id] = cell
        draft.add_task(place, id, time=next((own[id] for own in times if id in own), 0))
    draft.findings.notes.append(
        f"took the {width:,} times of each task as those of the people P1 to P{width}, one a station"
    )
    return [Person(f"P{n}", times=own, cannot=[id for id in ids if id not in own]) for n, own in enumerate(times, 1)]


def _read_arcs(lines: Iterator[tuple[str, str]], draft: Draft) -> None:
    for place, line in lines:
        if not (arc := _ARC.fullmatch(line)):
            remedy = "write it as i,j, check the number of tasks, and put any free text after -1,-1"
            draft.findings.fault(place, f"{quote(line)} is not an arc; {remedy}")
        elif arc.groups() == ("-1", "-1"):
            if next(lines, None):
                draft.findings.skipped.append(f"the free text after the end mark on {place}")
            break
        else:
            draft.add_arc(place, str(int(arc[1])), str(int(arc[2])))
