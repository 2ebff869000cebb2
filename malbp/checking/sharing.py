"""What the verifier does differently where workers share operations."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from malbp.basics.errors import counted, quote
from malbp.basics.faults import Fault
from malbp.basics.matching import heaviest_matching
from malbp.checking.places import Places
from malbp.checking.violations import Stations, at_station, of_task
from malbp.documents.solution import GIVEN
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.portions import PARTS, usual_tasks_each
from malbp.schema.question import Question, present
from malbp.schema.station import Station, labels_of, numbers_of
from malbp.schema.today import NEW, Today, labels_for

_OFF_THE_GRID = "twentieths"


def with_portions(stations: Sequence[Station]) -> list[Station]:
    """Those who have no portion of one of their tasks share equally what the others leave of it."""
    left = defaultdict[str, Fraction](lambda: Fraction(1))
    takers = Counter(id for station in stations for id in station.tasks if id not in station.portions)
    if not takers:
        return list(stations)
    for station in stations:
        for id, portion in station.portions.items():
            left[id] -= portion
    rest = {id: max(left[id], Fraction(0)) / count for id, count in takers.items()}
    return [
        replace(own, portions={id: own.portions.get(id, rest.get(id, Fraction(0))) for id in own.tasks})
        for own in stations
    ]


def locate(instance: Instance, stations: Sequence[Station], today: Today | None) -> Places:
    """A worker is known by their name. Those without are matched with today's, so that the fewest get new work."""
    labels = labels_of(stations)
    if instance.people and all(len(station.people) == 1 for station in stations):
        labels = labels_of([replace(station, label=station.people[0]) for station in stations])
    homes = [NEW] * len(stations)
    if today and instance.people:
        homes = [today.number_of_person.get("".join(station.people), NEW) for station in stations]
    elif today and stations:
        homes = list(map(today.number_of, labels))
        if not any(homes) or labels == [str(at + 1) for at in range(len(stations))]:
            homes = _by_their_work(stations, today)
            labels = labels_for(homes, today.names)
    return Places([2 * home or 1 for home in homes], numbers_of(stations), labels)


def _by_their_work(stations: Sequence[Station], today: Today) -> list[int]:
    """To keep one worker from new work outweighs all the tasks that stay."""
    all_tasks = sum(len(station.tasks) for station in stations)
    known = [set(station.tasks) for station in today.stations]
    weights = []
    for station in stations:
        kept = enumerate((len(had.intersection(station.tasks)) for had in known), 1)
        weights.append({home: 1 + count + 2 * all_tasks * (count == len(station.tasks)) for home, count in kept})
    return heaviest_matching(weights)


def wrong_portions(instance: Instance, stations: Stations) -> Iterator[Fault]:
    known = tasks_by_id(instance)
    portions: dict[str, list[Fraction]] = {id: [] for id in known}
    for station in stations:
        for id, count in Counter(station.tasks).items():
            portion = station.portions[id]
            if id not in known:
                yield at_station("unknown", station, f"has task {quote(id)}, which is not in the instance", id)
                continue
            portions[id].append(portion)
            if count > 1:
                yield at_station("repeated", station, f"has task {quote(id)} {count} times", id)
            if not portion:
                yield at_station("portion", station, f"has task {quote(id)}, but none of its pieces", id)
            if (portion * PARTS).denominator > 1:
                wrong = f"has {portion} of task {quote(id)}, where malbp plans in twentieths"
                yield at_station(_OFF_THE_GRID, station, wrong, id)
    for id, own in portions.items():
        if not own:
            yield of_task("missing", id, "is missing: nobody has it")
        elif sum(own) != 1:
            wrong = f"has portions that add up to {float(100 * sum(own)):.10g}%, and not to 100%"
            yield of_task("missing" if sum(own) < 1 else "repeated", id, wrong)
        if len(own) > (known[id].max_workers or len(own)):
            yield of_task("max_workers", id, f"is shared by {len(own)}, but has max_workers {known[id].max_workers}")


def too_much_asked(instance: Instance, stations: Stations, question: Question, moves: int | None) -> Iterator[Fault]:
    workers = question.workers or len(stations)
    workers = min(workers, len(present(instance, question)) or workers)
    most = question.max_tasks_each or usual_tasks_each(len(instance.tasks), workers)
    for station in stations:
        if len(station.tasks) > most:
            wrong = f"has {len(station.tasks)} tasks, more than the {most} that ‹max_tasks_each› allows"
            yield at_station("max_tasks_each", station, wrong)
    if question.max_moves is not None and (moves or 0) > question.max_moves:
        changed = f"it gives {counted(moves or 0, 'person')} new work"
        yield Fault(f"{changed}, more than the {question.max_moves} allowed", "max_moves")


def excused(faults: Sequence[Fault], document: Mapping[str, Any]) -> list[Fault]:
    """A solver keeps to twentieths. A plant's own line, which is from no solver's `document`, may have any portions."""
    if document and document.get("solver") != GIVEN:
        return []
    return [fault for fault in faults if fault.kind == _OFF_THE_GRID]
