"""Shared operations: each worker is a station, who does a portion of the pieces of each of their tasks."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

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


def one_by_one(today: Today) -> Today:
    """With a station for each worker. A person's is called like them."""
    workers = []
    for station in today.stations:
        names = station.people or [f"{station.label}.{number + 1}" for number in range(station.workers)]
        for name in names:
            label = name if station.people or station.workers > 1 else station.label
            workers.append(replace(station, workers=1, label=label, people=(name,) if station.people else ()))
    return Today.of(workers, keeps_numbers=False)
