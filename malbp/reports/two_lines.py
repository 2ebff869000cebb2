"""Any two lines side by side, with all that differs between them. They may have other tasks and other questions."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from malbp.basics.errors import named
from malbp.checking.verifier import judge
from malbp.reports import html, tables, words
from malbp.results.result import Baseline, Result
from malbp.schema.instance import Instance, people_by_name, tasks_by_id
from malbp.schema.rules import KINDS
from malbp.schema.task import Task
from malbp.schema.today import Today


class Named(NamedTuple):
    name: str
    line: Result


def render(before: Named, after: Named, frame: str = "page.html") -> str:
    from malbp.reports.plan_page import side_by_side

    figure = words.plainly(after.line, unit=False)
    return html.render(
        "two-lines.html",
        frame=frame,
        title=words.title("Before and after", replace(after.line, violations=())),
        date=datetime.date.today().isoformat(),
        sides=(before, after),
        pair=side_by_side(before.line, after.line, (before.name, after.name)),
        change=tables.before_and_after(before.line, after.line, figure),
        differences=task_changes(before.line.instance, after.line.instance),
        moves=tables.moves(_against(before.line, after.line)),
        stations=[tables.stations(line, words.plainly(line, unit=False), names=False) for _, line in (before, after)],
    )


def _against(before: Result, after: Result) -> Result:
    """With the other as its baseline. Stations are matched by their names, or else by their places."""
    today = Today.of(before.stations, keeps_numbers=False)
    line = judge(
        after.instance, after.stations, replace(after.question, today=today, max_moves=None, new_stations=None)
    )
    return replace(after, question=line.question, stations=line.stations, baseline=Baseline(before, ()))


def task_changes(old: Instance, new: Instance) -> list[str]:
    """What differs in the tasks, their rules and the people."""
    before, after = tasks_by_id(old), tasks_by_id(new)
    found = [f"Task {words.label(task)} is gone." for id, task in before.items() if id not in after]
    found += [f"Task {words.label(task)} is new." for id, task in after.items() if id not in before]
    for id in (id for id in after if id in before and before[id] != after[id]):
        found += [f"Task {words.label(after[id])} {change}." for change in _changes(before[id], after[id], old, new)]
    for kind in KINDS:
        had, has = ({frozenset(group): group for group in getattr(own.rules, kind)} for own in (old, new))
        found += [f"{named(group)} are no longer kept {kind}." for key, group in had.items() if key not in has]
        found += [f"{named(group)} are now kept {kind}." for key, group in has.items() if key not in had]
    if old.models != new.models:
        demands = [", ".join(f"{m} {words.typed(d)}" for m, d in own.models.items()) or "none" for own in (old, new)]
        found.append(f"The models' demands were {demands[0]}, and are now {demands[1]}.")
    were, are = people_by_name(old), people_by_name(new)
    found += [f"{name} is no longer among the people." for name in were if name not in are]
    found += [f"{name} is new among the people." for name in are if name not in were]
    return found + [f"{name} has other skills." for name in are if were.get(name, are[name]) != are[name]]


def _changes(old: Task, new: Task, before: Instance, after: Instance) -> Iterator[str]:
    if old.time != new.time or (old.times != new.times and old.times.keys() == new.times.keys()):
        has, had = words.duration(new.time, after), words.duration(old.time, before)
        yield f"takes {has}{' on average' * bool(new.times)}, where it took {had}"
    if set(old.predecessors) != set(new.predecessors):
        yield f"now comes after {named(new.predecessors)}" if new.predecessors else "has no predecessors now"
    if old.machine != new.machine:
        yield f"now needs {new.machine or 'no machine'}"
    if old.max_workers != new.max_workers:
        yield f"may now have a crew of {new.max_workers or 'any size'}"
    if old.stations != new.stations:
        where = " to ".join(map(str, dict.fromkeys(new.stations or ())))
        yield f"is now fixed to station {where}" if where else "is no longer fixed to a station"
