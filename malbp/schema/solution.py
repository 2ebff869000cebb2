"""A line as it is given: stations, and whatever their source says about them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeAlias

from msgspec import UNSET

from malbp.basics import limits
from malbp.basics.errors import MOST_SOUGHT, InputError, quote, refuse
from malbp.basics.frozen import set_fields
from malbp.basics.quantities import is_list, to_id
from malbp.documents import migrations
from malbp.documents.solution import FORMAT, StationEntry
from malbp.documents.structs import to_dict
from malbp.schema.question import PARAMETERS, Keywords
from malbp.schema.reading import Reading
from malbp.schema.station import MAX_NUMBER, Station, labels_of
from malbp.schema.today import Today


@dataclass(frozen=True)
class Saved:
    """What a plan's table says of itself, as it is written there. The plan may have been edited since."""

    cycle_time: str | None = None
    workers: str | None = None
    stations: Mapping[str, str] = field(default_factory=dict)  # of each task
    crews: Mapping[str, str] = field(default_factory=dict)  # of each station
    times: Mapping[tuple[str, str], str] = field(default_factory=dict)  # of each task and model, or "" for no model
    time_unit: str = ""
    machine_times: Mapping[str, str] = field(default_factory=dict)  # of each task, like the next
    places: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Solution:
    """A line from any source. Nothing in it is trusted until `verify` has passed it.

    Two solutions are equal if their `stations` are. The other fields hold what its file says besides.
    """

    stations: tuple[Station, ...]
    question: Keywords = field(default_factory=dict)
    task_rules: Mapping[str, Any] = field(default_factory=dict)  # see task_rules.py
    document: Mapping[str, Any] = field(default_factory=dict)  # if it is from one, whose figures are claims
    saved: Saved = Saved()  # if it is from a table
    reading: Reading | None = None  # likewise
    source: str | None = None
    entry_tasks: frozenset[str] | None = None  # if it speaks of legs: the tasks that it puts on the way in
    may_lack_tasks: bool = False  # as today's line of a project, to which tasks have been added since

    def __post_init__(self) -> None:
        set_fields(self, stations=tuple(self.stations))
        if not all(isinstance(station, Station) for station in self.stations):
            raise InputError("a solution is made of stations; give Station(workers, tasks) for each")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Solution) and self.stations == other.stations

    def __hash__(self) -> int:
        return hash(self.stations)

    def __repr__(self) -> str:
        return f"Solution(stations={self.stations})"

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Solution:
        """From a solution document. Fields that other tools add are ignored: they constrain nothing."""
        document = migrations.upgraded(document, FORMAT)
        stations = to_stations(document.get("stations"))
        question = to_keywords(document.get("question"))
        if question and document["question"].get("today") is not None:
            question["baseline"] = _recorded_today(document, stations)
        entering = None
        if any(entry.get("exit_tasks") is not None for entry in document["stations"]):
            entering = frozenset(id for station in stations for id in station.entry_tasks)
        return cls(stations, question, document.get("task_rules") or {}, document, entry_tasks=entering)

    def to_dict(self) -> dict[str, Any]:
        return migrations.header(FORMAT) | {"stations": to_dict(list(map(to_entry, self.stations)))}


class _Outcome(Protocol):
    """Such as a result."""

    def to_dict(self) -> dict[str, Any]: ...


AnySolution: TypeAlias = Solution | _Outcome | Mapping[str, Any]


def to_solution(solution: AnySolution) -> Solution:
    if isinstance(solution, Solution):
        return solution
    if isinstance(solution, Mapping):
        return Solution.from_dict(solution)
    if not hasattr(solution, "to_dict") or not hasattr(solution, "stations"):
        raise InputError(f"the solution is {quote(solution)}; read a file with malbp.read_solution(...) first")
    return Solution.from_dict(solution.to_dict())


_OBJECT = (dict, Mapping)  # the first is far quicker to tell


def to_entry(station: Station, has_legs: bool = False, **figures: Any) -> StationEntry:
    entry = StationEntry(workers=station.workers, tasks=list(station.tasks), **figures)
    entry.number = station.number or UNSET
    entry.label = station.label or UNSET
    entry.people = list(station.people) or UNSET
    entry.portions = {id: str(portion) for id, portion in station.portions.items()} or UNSET
    if has_legs or station.exit_tasks:
        entry.exit_tasks = list(station.exit_tasks)
    return entry


def to_stations(entries: object) -> tuple[Station, ...]:
    """From a document's list."""
    if isinstance(entries, str) or not isinstance(entries, Sequence):
        raise InputError('there is no list of "stations"; add one: [{"workers": 2, "tasks": ["A"]}]')
    stations = []
    problems = []
    for number, entry in enumerate(entries, 1):
        try:
            stations.append(_to_station(entry))
        except InputError as error:
            problems.append(f"station {number}: {error}")
        if len(problems) >= MOST_SOUGHT:
            break
    refuse(problems)
    if max(len(stations), sum(len(station.tasks) for station in stations)) > 2 * limits.MAX_TASKS:
        raise InputError(f"it lists far more than the limit of {limits.MAX_TASKS:,} tasks; list each task once")
    return tuple(stations)


def _to_station(entry: object) -> Station:
    """Other tools have these fields too. Their number may count from 0, or be a name, and their people be a count."""
    if not isinstance(entry, _OBJECT) or "tasks" not in entry or ("workers" not in entry and "people" not in entry):
        raise InputError('give an object with "workers" and "tasks"')
    if entry.keys().isdisjoint(("number", "label", "people", "exit_tasks", "portions")):
        return Station(entry["workers"], entry["tasks"])
    number, label, people = map(entry.get, ("number", "label", "people"))
    if type(number) is not int or not 0 < number <= MAX_NUMBER:
        number = None
    if not isinstance(people, list | tuple) or not all(isinstance(name, str | int) for name in people):
        people = ()
    label = to_id(label, "the label") if isinstance(label, str) and label.strip() else None
    crew = entry.get("workers", len(people))
    leaving, portions = entry.get("exit_tasks") or (), entry.get("portions") or {}
    return Station(crew, entry["tasks"], number, label=label, people=people, exit_tasks=leaving, portions=portions)


def to_keywords(entry: object) -> dict[str, Any]:
    """The question that a file records, checked now so that a fault is blamed on that file."""
    if entry is None:
        return {}
    if not isinstance(entry, Mapping):
        raise InputError(f'the question is {quote(entry)}; give {{"workers": 12, "max_per_station": 3}}')
    keywords = {name: entry[name] for name in PARAMETERS if entry.get(name) is not None}
    for name, value in keywords.items():
        PARAMETERS[name].convert(value)
    return keywords


def _recorded_today(document: Mapping[str, Any], stations: Sequence[Station]) -> Today:
    """A question records its tasks. If not its names too, then the plan's stations have those at the same numbers."""
    listed, labels = map(document["question"].get, ("today", "labels_today"))
    if not is_list(listed) or not listed:
        raise InputError(f"today's line is {quote(listed)}; give the list of each station's tasks")
    today = [Station(1, tasks) for tasks in listed]
    if not is_list(labels):
        named = Today.of(stations or today, keeps_numbers=True)
        labels = map(named.name_of, range(1, len(today) + 1))
    for at, label in zip(range(len(today)), labels, strict=False):
        today[at] = replace(today[at], label=to_id(label, "the name of a station"))
    people = document["question"].get("people_today")
    for at, names in zip(range(len(today)), people if is_list(people) else (), strict=False):
        today[at] = replace(today[at], people=names)
    return Today.of(today, keeps_numbers=False)


def numbered(solution: Solution, today: Today | None = None) -> Sequence[Station]:
    """Its stations, with their labels as their numbers if a table has only digits there.

    In a document labels are names, and so they are in someone else's table that has those of `today`. But a table
    that only counts its stations off does not say which of today's they are.
    """
    stations = solution.stations
    labels = labels_of(stations)
    are_numbers = all(label.isascii() and label.isdigit() and 0 < len(label.lstrip("0")) < 10 for label in labels)
    are_todays = today and not solution.question and any(map(today.number_of, labels))
    if labels and are_numbers and not (are_todays or solution.document or any(own.number for own in stations)):
        stations = tuple(replace(station, number=int(label)) for station, label in zip(stations, labels, strict=True))
    if today and solution.reading and labels == [str(at + 1) for at in range(len(stations))]:
        return [replace(station, label=None) for station in stations]
    return stations
