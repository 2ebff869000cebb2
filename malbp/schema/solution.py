"""The solution schema: stations, and whatever their source claims about them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from malbp.basics import documents, limits
from malbp.basics.errors import MOST_SOUGHT, InputError, quote, refuse
from malbp.basics.quantities import is_list, ratio, to_count, to_id
from malbp.schema.question import Given, to_given
from malbp.schema.reading import Reading

FORMAT = "malbp-solution"
VERSION = 1


@dataclass(frozen=True, init=False)
class Station:
    """A crew of `workers`, each of whom does all of `tasks`. Without a `number`, its number is its position.

    `label` is what its table calls it, or today's line. `people` names its crew, on a line that has people.
    `exit_tasks` are those of its tasks that are done on the way out, on a U-line.

    The stations of a result also know their `load`, which is the time of their tasks, or with several models its mean.
    With people it is the time that they spend on a piece, on the mean over the pieces that they make.
    Their `pace` is the time between two pieces: the load over the crew, or more if a limit on the overload holds it up.
    """

    workers: int
    tasks: tuple[str, ...]
    number: int | None = None
    label: str | None = field(default=None, repr=False, compare=False)
    people: tuple[str, ...] = field(default=(), repr=False)
    exit_tasks: tuple[str, ...] = field(default=(), repr=False)
    load: Fraction | None = field(default=None, init=False, repr=False, compare=False)
    pace: Fraction | None = field(default=None, init=False, repr=False, compare=False)

    def __init__(
        self,
        workers: int,
        tasks: Iterable[str | int],
        number: int | None = None,
        *,
        label: str | None = None,
        people: Iterable[str] = (),
        exit_tasks: Iterable[str | int] = (),
        load: Fraction | None = None,
        pace: Fraction | None = None,
    ) -> None:
        vars(self).update(
            tasks=_to_ids(tasks, "the tasks"),
            # A crew that is too small or too large is for the verifier to report.
            workers=to_count(workers, "the crew", limits.MAX_WORKERS, least=-limits.MAX_WORKERS),
            number=None if number is None else to_count(number, "the number", 10**9),
            label=label,
            people=_to_ids(people, "the people") if people else (),
            exit_tasks=_to_ids(exit_tasks, "the exit tasks") if exit_tasks else (),
            load=load,
            pace=pace,
        )


def _to_ids(ids: Iterable[str | int], what: str) -> tuple[str, ...]:
    if not is_list(ids):
        raise InputError(f'{what} are {quote(ids)}; give a list of ids: ["A", "B"]')
    return tuple([id if type(id) is str else to_id(id, "a task") for id in ids])


def pace_of(station: Station, load: Fraction) -> Fraction:
    """The time between two pieces that each bring it this load. Apart from the verifier, only this knows how."""
    return ratio(load.numerator, load.denominator * station.workers) if station.workers > 1 else load


def timed(
    stations: Sequence[Station],
    loads: Sequence[Fraction],
    model_loads: Sequence[Mapping[str, Fraction]],
    max_overload: Fraction | None,
) -> tuple[Station, ...]:
    """The stations with their loads and their paces."""
    to_carry = loads
    if model_loads and max_overload is not None:
        to_carry = [
            max(load, max(own.values()) / (1 + max_overload)) for load, own in zip(loads, model_loads, strict=True)
        ]
    copies = [object.__new__(Station) for _ in stations]  # which spares checking their tasks again
    for copy, station, load, carried in zip(copies, stations, loads, to_carry, strict=True):
        copy.__dict__.update(station.__dict__, load=load, pace=pace_of(station, carried))
    return tuple(copies)


@dataclass(frozen=True)
class Saved:
    """What a plan's table says of itself, as it is written there. The plan may have been edited since."""

    cycle_time: str | None = None
    workers: str | None = None
    stations: Mapping[str, str] = field(default_factory=dict)  # of each task
    crews: Mapping[str, str] = field(default_factory=dict)  # of each station
    times: Mapping[tuple[str, str], str] = field(default_factory=dict)  # of each task and model, or "" for no model
    time_unit: str = ""
    rules: Mapping[str, str] = field(default_factory=dict)  # of each task; see task_rules.py


@dataclass(frozen=True)
class Stated:
    """What a solution's file says besides its stations. It is no part of the public interface."""

    question: Given = field(default_factory=dict)
    figures: Mapping[str, Any] = field(default_factory=dict)
    station_figures: tuple[Mapping[str, Any], ...] = ()
    saved: Saved = Saved()
    source: str | None = None
    reading: Reading | None = None
    entry_tasks: frozenset[str] | None = None  # if it speaks of legs: the tasks that it puts on the way in
    may_lack_tasks: bool = False  # as today's line of a project, to which tasks have been added since


@dataclass(frozen=True)
class Solution:
    """A line from any source. Nothing in it is trusted until `verify` has passed it."""

    stations: tuple[Station, ...]
    _stated: Stated = field(default=Stated(), repr=False, compare=False)

    def __post_init__(self) -> None:
        vars(self).update(stations=tuple(self.stations))
        if not all(isinstance(station, Station) for station in self.stations):
            raise InputError("a solution is made of stations; give Station(workers, tasks) for each")

    @property
    def reading(self) -> Reading | None:
        """How its table was read, if it is from one."""
        return self._stated.reading

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Solution:
        """From a solution document. Fields that other tools add are ignored: they constrain nothing."""
        documents.check_header(document, FORMAT, VERSION)
        entries = document.get("stations")
        if isinstance(entries, str) or not isinstance(entries, Sequence):
            raise InputError('there is no list of "stations"; add one: [{"workers": 2, "tasks": ["A"]}]')
        stations, problems = [], []
        for number, entry in enumerate(entries, 1):
            try:
                if (
                    not isinstance(entry, dict | Mapping)
                    or not {"workers", "people"} & entry.keys()
                    or "tasks" not in entry
                ):
                    raise InputError('give an object with "workers" and "tasks"')
                stations.append(_to_station(entry))
            except InputError as error:
                problems.append(f"station {number}: {error}")
            if len(problems) >= MOST_SOUGHT:
                break
        refuse(problems)
        if max(len(stations), sum(len(station.tasks) for station in stations)) > 2 * limits.MAX_TASKS:
            raise InputError(f"it lists far more than the limit of {limits.MAX_TASKS:,} tasks; list each task once")
        figures = {name: value for name, value in document.items() if name != "stations"}
        stated = Stated(to_given(document.get("question")), figures, tuple(map(dict, entries)))
        if any(entry.get("exit_tasks") is not None for entry in entries):
            stated = replace(stated, entry_tasks=frozenset(id for own in stations for id in entry_tasks_of(own)))
        return cls(tuple(stations), stated)

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, "version": VERSION, "stations": list(map(to_entry, self.stations))}


def to_entry(station: Station, has_legs: bool = False) -> dict[str, Any]:
    number = {} if station.number is None else {"number": station.number}
    label = {} if station.label is None else {"label": station.label}
    people = {"people": list(station.people)} if station.people else {}
    legs = {"exit_tasks": list(station.exit_tasks)} if has_legs or station.exit_tasks else {}
    return number | label | {"workers": station.workers, **people, "tasks": list(station.tasks), **legs}


def _to_station(entry: Mapping[str, Any]) -> Station:
    """Other tools have a `number` and a `label` too. Their number may count from 0, or be a name."""
    number, label = entry.get("number"), entry.get("label")
    number = number if type(number) is int and 0 < number <= 10**9 else None
    label = to_id(label, "the label") if isinstance(label, str) and label.strip() else None
    names = entry.get("people")  # which other tools may use for a count
    people = names if isinstance(names, list | tuple) and all(isinstance(name, str | int) for name in names) else ()
    crew, leaving = entry.get("workers", len(people)), entry.get("exit_tasks") or ()
    return Station(crew, entry["tasks"], number, label=label, people=people, exit_tasks=leaving)


def entry_tasks_of(station: Station) -> tuple[str, ...]:
    """Those that are done on the way in, which on a straight line are all."""
    leaving = set(station.exit_tasks)
    return tuple([id for id in station.tasks if id not in leaving])


def crossings(stations: Sequence[Station]) -> int:
    """How many stations work on both legs of a U."""
    return sum(0 < len(station.exit_tasks) < len(station.tasks) for station in stations)


def numbers_of(stations: Sequence[Station]) -> list[int]:
    return [station.number or position for position, station in enumerate(stations, 1)]


def labels_of(stations: Sequence[Station]) -> list[str]:
    """If each has its own."""
    labels = [station.label for station in stations if station.label is not None]
    return labels if len(set(labels)) == len(stations) else []


def numbers_in_labels(stations: Sequence[Station]) -> list[int]:
    """Their labels, if all are numbers and they have no others."""
    labels = [] if any(station.number for station in stations) else labels_of(stations)
    numeric = all(label.isascii() and label.isdigit() and 0 < len(label.lstrip("0")) < 10 for label in labels)
    return list(map(int, labels)) if numeric else []


def stated_in(solution: Solution) -> Stated:
    return solution._stated  # noqa: SLF001
