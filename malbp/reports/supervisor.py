"""The sheet for the supervisor: one page, with a row for each person or station that changes."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from malbp.basics.errors import counted
from malbp.reports import sharing, words
from malbp.reports.text_table import TextTable, of_words
from malbp.results.changes import Changes
from malbp.results.result import Result
from malbp.schema.instance import people_by_name, tasks_by_id
from malbp.schema.line import machines_at
from malbp.schema.machine_time import occupied_by
from malbp.schema.people import time_of
from malbp.schema.station import Station

HEADINGS = ("Name", "Was", "Now", "Machine", "Target an hour")
_LETTERS = (10, 46, 46, 16, 10)  # that fit in each column, in type of the first size
_LINES = 44  # of that type, that the page has for the table
_SIZES = (12, 11, 10, 9, 8, 7)  # pixels
_SMALLEST_WITH_NAMES = 9


class Sheet(NamedTuple):
    table: TextTable
    sentences: list[str]
    size: int  # of the type in which it fits one page, if any does


class _Row(NamedTuple):
    """A person or a station, with words in the place of the station where there is none."""

    name: str
    old: Station | str
    new: Station | str
    target: float | None = None


def sheet(result: Result) -> Sheet | None:
    """Where room is short, only the tasks that change have their names, and then none."""
    changes = result.changes
    if result.baseline and result.question.is_shared:
        return _with_shares(result)
    if not (changes and result.baseline):
        return None
    has_people = result.reassigned is not None
    every = list(_people(result, changes) if has_people else _stations(result, changes))
    changing = [row for row in every if _differs(row, has_people)]
    staying = [row.name for row in every if not _differs(row, has_people)]
    sentences = [f"No change: {', '.join(staying)}." if staying else "", _order(result, changes), _output(result)]
    moving = {id for row in changing for id in {*_tasks(row.old)} ^ {*_tasks(row.new)}}
    for named in (tasks_by_id(result.instance), moving, ()):
        table = of_words(HEADINGS, [_cells(row, result, named, has_people) for row in changing])
        size = _size_for(table, sentences)
        if size >= _SMALLEST_WITH_NAMES:
            break
    return Sheet(table, list(filter(None, sentences)), size)


def _with_shares(result: Result) -> Sheet:
    table = new_work(result)
    changing = {name for name, *_ in table.rows}
    staying = ", ".join(worker.name for worker in result.stations if worker.name not in changing)
    sentences = [f"No change: {staying}.", _output(result)] if staying else [_output(result)]
    return Sheet(table, sentences, _size_for(table, sentences))


def new_work(result: Result) -> TextTable:
    """With shared operations: those who get new work, then those whose shares change, and those who leave."""
    assert result.baseline and result.question.today
    before = result.baseline.result
    had = {own.label: dict.fromkeys(own.tasks, Fraction(1)) for own in result.question.today.stations}
    had |= {own.name: dict(own.portions) for own in before.stations if own.portions}
    had = {name: {id: own[id] for id in own if id in tasks_by_id(result.instance)} for name, own in had.items()}
    rows = []
    for worker in sorted(result.stations, key=lambda own: own.name not in (result.reassigned or ())):
        old = had.pop(worker.name, {})
        if old != worker.portions:
            now = sharing.work_of(result, worker.portions)
            new = [id for id in worker.tasks if id not in old]
            now += f". NEW: {', '.join(new)}" if new else ""
            targets = " + ".join(sharing.pieces(result, portion) for portion in worker.portions.values())
            machines = ", ".join(machines_at(worker, result.instance)) or "-"
            rows.append([worker.name, sharing.work_of(result, old) or "spare", now, machines, targets])
    for name, old in had.items():
        now = "absent" if name in (result.question.absent or ()) else "spare"
        rows.append([str(name), sharing.work_of(result, old), now, "-", "-"])
    return of_words(HEADINGS, rows)


def _people(result: Result, changes: Changes) -> Iterator[_Row]:
    """In a crew, the faster make more of the pieces."""
    people = people_by_name(result.instance)
    tasks = tasks_by_id(result.instance)
    for name, (old, new) in changes.posts.items():
        if new is None:
            yield _Row(name, old or "spare", "absent" if name in (result.question.absent or ()) else "spare")
            continue
        theirs = [tasks[id] for id in new.tasks]
        own = occupied_by(theirs, [time_of(people[name], task) for task in theirs])
        share = float(new.pace / own) if own and new.workers > 1 else 1.0
        yield _Row(name, old or "spare", new, result.output_per_hour and share * result.output_per_hour)


def _stations(result: Result, changes: Changes) -> Iterator[_Row]:
    where = "new, at the head of the line"
    for site in changes.sites:
        if site.new.workers:
            yield _Row(site.name, site.old if site.old.workers else where, site.new, result.output_per_hour)
            where = f"new, after {site.name}"
        else:
            yield _Row(site.name, site.old, "closed")


def _tasks(station: Station | str) -> Sequence[str]:
    return () if isinstance(station, str) else station.tasks


def _differs(row: _Row, has_people: bool) -> bool:
    if isinstance(row.old, str) or isinstance(row.new, str):
        return True
    return set(row.old.tasks) != set(row.new.tasks) or (not has_people and row.old.workers != row.new.workers)


def _cells(row: _Row, result: Result, named: Collection[str], has_people: bool) -> list[str]:
    tasks = tasks_by_id(result.instance)
    has_crews = any(not isinstance(own, str) and own.workers > 1 for own in (row.old, row.new))

    def work(station: Station | str) -> str:
        if isinstance(station, str):
            return station
        listed = "; ".join(words.label(tasks[id]) if id in named else id for id in station.tasks)
        mates = [name for name in station.people if name != row.name]
        if has_people:
            return f"{listed} (with {' and '.join(mates)})" if mates else listed
        return f"{words.crew(station, result.instance)}: {listed}" if has_crews or mates else listed

    machines = [] if isinstance(row.new, str) else machines_at(row.new, result.instance)
    return [row.name, work(row.old), work(row.new), ", ".join(machines) or "-", words.hourly(row.target)]


def _order(result: Result, changes: Changes) -> str:
    """Only if the rows do not tell it."""
    homes = [station.home for station in result.stations if station.home]
    if homes == sorted(homes) and (len(homes) == len(result.stations) or result.reassigned is None):
        return ""
    crews = (" and ".join(station.people) or station.name for station in result.stations)
    return f"The order along the line is now: {', '.join(crews)}."


def _output(result: Result) -> str:
    assert result.baseline is not None

    def made(line: Result) -> str:
        pace = f"a piece every {words.plainly(line)(line.cycle_time)}"
        if line.output_per_hour:
            pace = f"{words.hourly(line.output_per_hour)} an hour"
        return f"{pace} with {counted(line.workers or 0, 'worker')}"

    return f"Output before: {made(result.baseline.result)}. After: {made(result)}."


def _size_for(table: TextTable, sentences: list[str]) -> int:
    return next((size for size in _SIZES if _fits(table, sentences, size)), _SIZES[-1])


def _fits(table: TextTable, sentences: list[str], size: int) -> bool:
    scale = size / _SIZES[0]
    rows = [
        max(math.ceil(scale * len(cell) / room) for cell, room in zip(row, _LETTERS, strict=True)) for row in table.rows
    ]
    lines = sum(rows) + 0.4 * len(rows) + sum(1 + scale * len(sentence) / sum(_LETTERS) for sentence in sentences)
    return scale * lines <= _LINES
