"""Today's line. Its stations keep their names in every plan, and one that is new gets a name that fits among them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from string import ascii_lowercase

from malbp.basics import limits
from malbp.schema.station import Station, are_rising, labels_of, numbers_of

NEW = 0  # in the place of a number of today's line, for a station in between

_NUMBERED = re.compile(r"(\D*)(\d{1,9})([a-z]?)")


@dataclass(frozen=True)
class Today:
    """Its stations are numbered by their positions, from 1, and each has a label. A closed one has no workers."""

    stations: tuple[Station, ...]

    @classmethod
    def of(cls, stations: Sequence[Station], *, keeps_numbers: bool) -> Today:
        """If it `keeps_numbers`, as it must when tasks are fixed to them, an unused one is a closed station."""
        numbers = numbers_of(stations)
        if len(set(numbers)) < len(numbers):
            numbers = list(range(1, len(stations) + 1))
        names = labels_of(stations) or list(map(str, numbers))
        homes = list(range(1, len(stations) + 1))
        if keeps_numbers and are_rising(numbers) and max(numbers, default=0) <= limits.MAX_TASKS:
            home_at = dict(zip(numbers, homes, strict=True))
            homes = [home_at.get(number, NEW) for number in range(1, max(numbers, default=0) + 1)]
            is_counted = names == list(map(str, numbers))
            names = [str(at + 1) for at in range(len(homes))] if is_counted else labels_for(homes, names)
        rows = [Station(0, ()), *stations]
        return cls(tuple(_called(name, rows[home]) for home, name in zip(homes, names, strict=True)))

    @cached_property
    def names(self) -> list[str]:
        return labels_of(self.stations)

    @cached_property
    def number_of_task(self) -> dict[str, int]:
        return {id: number for number, station in enumerate(self.stations, 1) for id in station.tasks}

    @cached_property
    def number_of_person(self) -> dict[str, int]:
        return {name: number for number, station in enumerate(self.stations, 1) for name in station.people}

    @cached_property
    def _number_of_name(self) -> dict[str, int]:
        numbers = {name: number for number, name in enumerate(self.names, 1)}
        return {name.casefold(): number for name, number in numbers.items()} | numbers

    def number_of(self, name: str) -> int:
        """`NEW` if no station is called so. Letter case counts only where it must."""
        return self._number_of_name.get(name) or self._number_of_name.get(name.casefold(), NEW)

    def name_of(self, number: int) -> str:
        """Also beyond its last station."""
        if number <= len(self.names):
            return self.names[number - 1]
        return labels_for([number], self.names)[0]


def _called(name: str, station: Station) -> Station:
    return Station(station.workers, station.tasks, label=name, people=station.people, exit_tasks=station.exit_tasks)


def labels_for(homes: Sequence[int], today: Sequence[str], others: Sequence[str] = ()) -> list[str]:
    """For stations with these numbers in today's line. Those beyond it are new too, and are called like no `others`."""
    labels: list[str] = []
    taken = {*today, *others}
    after = 0
    last = max((at for at, home in enumerate(homes) if NEW < home <= len(today)), default=-1)
    for at, home in enumerate(homes):
        if NEW < home <= len(today):
            after = home
            labels.append(today[home - 1])
            continue
        names = _after_all(today, max(1, home - len(today))) if at > last else _between(today, after)
        labels.append(next(name for name in names if name not in taken))
        taken.add(labels[-1])
    return labels


def _after_all(today: Sequence[str], first: int) -> Iterator[str]:
    """ST010 and ST020 go on with ST030."""
    before, last = (_NUMBERED.fullmatch(label) for label in [today[0], *today][-2:])
    if last:
        step = 1
        if before and int(last[2]) - int(before[2]) in (5, 10, 100):
            step = int(last[2]) - int(before[2])
        yield from (f"{last[1]}{int(last[2]) + step * more:0{len(last[2])}}" for more in count(first))
    yield from _unnumbered(first)


def _between(today: Sequence[str], after: int) -> Iterator[str]:
    """ST010a follows ST010, and ST009a comes before it."""
    near = _NUMBERED.fullmatch(today[max(after, 1) - 1])
    if near and (after or int(near[2])):
        stem = f"{near[1]}{int(near[2]) - (not after):0{len(near[2])}}"
        yield from (stem + letter for letter in ascii_lowercase if letter > near[3] or not after)
    yield from _unnumbered(1)


def _unnumbered(first: int) -> Iterator[str]:
    return (f"new {number}" for number in count(first))
