"""The best way to cut one fixed sequence of tasks into stations."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate


def split(times: Sequence[int], capacities: Sequence[int]) -> list[tuple[int, int, int]] | None:
    """The (crew, first position, end position) of each station, with the fewest workers in all.

    None when a task exceeds the largest capacity. Getting further with the same workers never hurts
    later stations, so it is enough to know the furthest position that each workforce reaches.
    """
    if max(times) > capacities[-1]:
        return None
    work = [0, *accumulate(times)]
    furthest, last_crew = [0], [0]
    while furthest[-1] < len(times):
        workers = len(furthest)
        crews = range(1, min(workers + 1, len(capacities)))
        reached, crew = max((work[furthest[workers - crew]] + capacities[crew], -crew) for crew in crews)
        furthest.append(bisect_right(work, reached) - 1)
        last_crew.append(-crew)
    stations = []
    workers = len(furthest) - 1
    while workers:
        crew = last_crew[workers]
        if furthest[workers - crew] < furthest[workers]:
            stations.append((crew, furthest[workers - crew], furthest[workers]))
        workers -= crew
    return stations[::-1]
