"""Shared operations: each worker is a station, who does a portion of the pieces of each of their tasks."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from malbp.schema.station import EvaluatedStation, Station
from malbp.schema.today import Today

PARTS = 20  # into which a solver cuts a task's pieces


def usual_tasks_each(tasks: int, workers: int) -> int:
    return math.ceil(tasks / max(workers, 1)) + 1


def are_shared(stations: Sequence[Station]) -> bool:
    """Whether they give portions of a task that several have."""
    counts = Counter(id for station in stations for id in station.tasks)
    return any(counts[id] > 1 for station in stations for id in station.portions)


def are_in_twentieths(stations: Sequence[Station]) -> bool:
    return all(PARTS % portion.denominator == 0 for station in stations for portion in station.portions.values())


def has_new_work(worker: EvaluatedStation, today: Today) -> bool:
    return not worker.home or not set(worker.tasks).issubset(today.stations[worker.home - 1].tasks)


def as_workers(stations: Sequence[Station]) -> list[Station]:
    """Of a line in stations. Those of a crew share its tasks equally."""
    return [
        Station(
            1, own.tasks, people=own.people[at : at + 1], portions=dict.fromkeys(own.tasks, Fraction(1, own.workers))
        )
        for own in stations
        for at in range(own.workers if own.tasks else 0)
    ]


def as_a_person(worker: Station) -> Station:
    """A table that was read without its instance has a person's name only as the worker's label."""
    if worker.people or not worker.label:
        return worker
    return replace(worker, people=(worker.label,))


def as_stations(workers: Sequence[Station]) -> list[Station]:
    """Each task stays with whoever does most of it."""
    portions = sorted((own.portions.get(id, 1), at, id) for at, own in enumerate(workers) for id in own.tasks)
    keepers = {id: at for _, at, id in portions}
    stations = (
        Station(1, [id for id in own.tasks if keepers[id] == at], people=own.people) for at, own in enumerate(workers)
    )
    return [station for station in stations if station.tasks]


def one_by_one(today: Today) -> Today:
    """With a station for each worker. A person's is called like them."""
    workers = []
    for station in today.stations:
        names = station.people or [f"{station.label}.{number + 1}" for number in range(station.workers)]
        for name in names:
            label = name if station.people or station.workers > 1 else station.label
            workers.append(replace(station, workers=1, label=label, people=(name,) if station.people else ()))
    return Today.of(workers, keeps_numbers=False)
