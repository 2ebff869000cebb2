"""What the plant adds to a line once its tasks are read: the stock, the people, and today's stations' names."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from malbp.basics.errors import named, quote, suggest, unsettled
from malbp.basics.faults import doubt, flag_for
from malbp.formats.draft import Draft, entries_of, stations_in
from malbp.formats.hints import Hints
from malbp.schema.instance import Instance, machines_of
from malbp.schema.question import PARAMETERS
from malbp.schema.reading import Reading
from malbp.schema.stock import Stock, matched, to_stock

if TYPE_CHECKING:
    from malbp.formats.grids.cells import Grid

# Given a file or a sheet's name, its flag, and any tests that tell its sheet from others: its cells, and what goes
# before their places.
Finder: TypeAlias = Callable[..., "tuple[Grid, str]"]


def is_typed(stock: object) -> bool:
    """Or else it names a file or a sheet."""
    return isinstance(stock, Mapping) or (isinstance(stock, str) and "=" in stock and not os.path.exists(stock))  # noqa: PTH110


def with_stock(instance: Instance, hints: Hints, find: Finder) -> Instance:
    """A later source changes only the counts that it names, and so does the first to those of the instance."""
    from malbp.formats.table.stock import read_stock

    if lack := PARAMETERS["stock"].lack(instance):
        raise unsettled(f"{lack}, or leave ‹stock› out", "--machine-column", "--stock")
    machines, draft = machines_of(instance), Draft("table")
    counts = dict(matched(instance.rules.stock or {}, machines)[0])
    for source in sorted(hints.sources("stock"), key=is_typed):
        if is_typed(source):
            found, unknown = matched(to_stock(source), machines)
            if unknown:
                fault = f"the stock has {named(unknown)}, which no task needs; the machines are {named(machines)}"
                raise unsettled(fault, "--stock")
        else:
            grid, prefix = find(source, "stock")
            found = read_stock(grid, machines, draft, prefix)
        counts |= found
    return replace(instance, rules=replace(instance.rules, stock=Stock(counts)), reading=_reading(instance, draft))


def with_people(instance: Instance, hints: Hints, find: Finder) -> Instance:
    if hints.skills is None:
        for name in ("skill_values", "other_skills", "unlisted_tasks"):
            if getattr(hints, name) is not None:
                raise unsettled(f"{flag_for(name)} is about a skill matrix; add --skills, or leave it out", "--skills")
        return instance
    from malbp.formats.skills.reader import read_people, tests_for_sheets

    draft = Draft("table")
    grid, prefix = find(hints.skills, "skills", *tests_for_sheets(instance))
    people = read_people(grid, instance, hints, draft, prefix)
    draft.notes += ["these take the place of the line's own people"] if instance.people else []
    return replace(instance, people=tuple(people), reading=_reading(instance, draft))


def _reading(instance: Instance, draft: Draft) -> Reading:
    reading = instance.reading or Reading(format="values")
    return replace(
        reading, notes=(*reading.notes, *dict.fromkeys(draft.notes)), skipped=(*reading.skipped, *draft.skipped)
    )


def by_todays_names(fix: str, today: Sequence[str], notes: list[str]) -> str:
    """The same with numbers, which count today's stations along the line."""
    numbers = {_key(label): number for number, label in enumerate(today, 1)}

    def numbered(id: str, text: str) -> str:
        cuts = [
            (text, text),
            *((text[: cut.start()], text[cut.end() :]) for cut in re.finditer(r"[-–~]|\.\.| to ", text)),
        ]
        for first, last in cuts:
            if 0 < numbers.get(_key(first), 0) <= numbers.get(_key(last), 0):
                return f"{numbers[_key(first)]}..{numbers[_key(last)]}"
        if not stations_in(text):
            raise unsettled(
                f"--fix puts task {quote(id)} at {quote(text.strip())}, which is no station of today's line, nor a "
                f"rising range of them{suggest(text.strip(), today)}; the stations are {named(today)}",
                "--fix",
            )
        notes.extend(counted_along(id, text.strip(), today))
        return text

    return ",".join(f"{id}={numbered(id, text)}" for id, text in entries_of(fix))


def counted_along(id: str, stations: str, today: Sequence[str]) -> list[str]:
    """A doubt, if today's stations go by other names than these numbers."""
    ends = sorted(set(stations_in(stations) or ()))
    names = [today[number - 1] if number <= len(today) else None for number in ends]
    if all(
        name == str(number) or (name is None and str(number) not in today)
        for name, number in zip(names, ends, strict=True)
    ):
        return []
    meant = " to ".join(quote(name) if name else "beyond today's last station" for name in names)
    sentence = f"task {quote(id)} is fixed to {stations}, which is counted along the line, and so is {meant}"
    return [doubt(f"{sentence}; --fix takes today's names", "--fix")]


def _key(label: str) -> str:
    plain = "".join(label.casefold().split())
    return plain.lstrip("0") if plain.isdigit() else plain
