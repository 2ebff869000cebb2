"""What must change to get from today's line to a result's: its tasks, its people and its machines."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any, NamedTuple

from malbp.schema.instance import tasks_by_id
from malbp.schema.labels import NEW, homes_of, names_of
from malbp.schema.question import numbers_today, present
from malbp.schema.solution import Station, numbers_of
from malbp.schema.stock import is_by_hand

if TYPE_CHECKING:
    from malbp.schema.result import Result


class Site(NamedTuple):
    """A place along the line, with the station that is there today, and the one that will be."""

    name: str
    number: int  # in the result, or else today
    old: Station | None
    new: Station | None


class Move(NamedTuple):
    task: str
    old: int | None  # its station's number today, which a new task has none of
    new: int
    old_name: str | None
    new_name: str


def moved_tasks(result: Result) -> list[Move]:
    """In the order of the stations."""
    stations, labels = result.stations, result.question.labels_today
    before = enumerate(result.baseline.result.stations, 1) if result.baseline else ()
    today = numbers_today(result.question) or {id: number for number, station in before for id in station.tasks}
    placed = zip(stations, homes_of(stations, result.question), numbers_of(stations), names_of(stations), strict=True)
    moved = [
        Move(
            id,
            old := today.get(id),
            number,
            (labels[old - 1] if labels[old - 1 :] else str(old)) if old else None,
            name,
        )
        for station, home, number, name in placed
        for id in station.tasks
        if today.get(id) != home
    ]
    return sorted(moved, key=lambda move: (move.old or move.new, move.new))


def count_moves(result: Result) -> int:
    """A new task is no move."""
    return sum(move.old is not None for move in moved_tasks(result))


class Transfer(NamedTuple):
    """Of a person who is present. They have no station if they are spare."""

    name: str
    old: str | None
    new: str | None


def moved_people(result: Result) -> list[Transfer]:
    """None unless today's line names its people. One who is spare today, and is placed now, is among them."""
    question = result.question
    today = zip(question.labels_today, question.people_today, strict=False)
    old = {name: label for label, crew in today for name in crew}
    new = {
        name: label
        for label, station in zip(names_of(result.stations), result.stations, strict=True)
        for name in station.people
    }
    names = [person.name for person in present(result.instance, question)] if old else []
    return [Transfer(name, old.get(name), new.get(name)) for name in names if old.get(name) != new.get(name)]


def sites_of(result: Result) -> list[Site]:
    """In their order. Without a baseline, nothing is known to be there today."""
    today, stations = result.baseline.result.stations if result.baseline else (), result.stations
    sites = {
        (home, 0): Site(name, home, old, None)
        for home, (name, old) in enumerate(zip(names_of(today), today, strict=True), 1)
    }
    placed, last = (
        zip(homes_of(stations, result.question), names_of(stations), numbers_of(stations), stations, strict=True),
        0,
    )
    for home, name, number, new in placed:
        last = home or last
        sites[last, number if home == NEW else 0] = Site(
            name, number, today[home - 1] if NEW < home <= len(today) else None, new
        )
    return [sites[key] for key in sorted(sites)]


def crews_at(site: Site) -> tuple[int, int]:
    return site.old.workers if site.old else 0, site.new.workers if site.new else 0


def machines_at_site(site: Site, result: Result) -> tuple[Counter[str], Counter[str]]:
    """Those that are set up there today, and those that will be. Today's line may have other tasks."""
    today = result.baseline.result if result.baseline else result
    return _to_set_up(site.old, today), _to_set_up(site.new, result)


def _to_set_up(station: Station | None, result: Result) -> Counter[str]:
    if station is None:
        return Counter()
    kinds = (tasks_by_id(result.instance)[id].machine for id in station.tasks)
    return Counter({kind: station.workers for kind in dict.fromkeys(kinds) if kind and not is_by_hand(kind)})


def machines_to_bring(result: Result) -> tuple[Counter[str], Counter[str]]:
    """Those that must be found, as today's line has too few; and those that it has, but at another station."""
    arriving, leaving = Counter[str](), Counter[str]()
    for site in sites_of(result):
        old, new = machines_at_site(site, result)
        arriving += new - old
        leaving += old - new
    return arriving - leaving, arriving & leaving


def to_dict(result: Result) -> dict[str, Any]:
    """The fields of a solution document."""
    document: dict[str, Any] = {}
    if result.question.today or result.baseline:
        document["moved_tasks"] = [
            {"task": task, "from": old, "to": new, "from_label": old_name, "to_label": new_name}
            for task, old, new, old_name, new_name in moved_tasks(result)
        ]
        crews = [(site, *crews_at(site)) for site in sites_of(result) if result.baseline]
        document["moved_workers"] = [
            {"station": site.number, "label": site.name, "from": old, "to": new}
            for site, old, new in crews
            if old != new
        ]
    if result.question.people_today:
        document["moved_people"] = [{"name": name, "from": old, "to": new} for name, old, new in moved_people(result)]
    if result.baseline and result.machines:
        document["machines_to_find"], document["machines_to_move"] = map(dict, machines_to_bring(result))
    return document
