"""Lay a plan's stations along today's by their tasks alone. places.py says what a spot is."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from malbp.schema.station import Station
from malbp.schema.today import Today


def align(
    stations: Sequence[Station], fixed: Sequence[tuple[int, float]], today: Today, new_stations: int
) -> list[int]:
    """The spots that break the fewest rules, then move the fewest tasks, and then open the fewest stations.

    `fixed` has the first and the last spot that each station's tasks allow.
    """
    count = len(today.stations)
    most = min(max(new_stations, len(stations) - count), len(stations))
    beyond = min(max(new_stations, most), len(stations) + max((first for first, _ in fixed), default=0) // 2)
    spots = np.array([*range(2 * count + 1), *range(2 * count + 2, 2 * (count + beyond) + 1, 2)])
    is_new = (spots % 2 == 1) | (spots > 2 * count)
    place_before = np.arange(len(spots)) - 1 + spots % 2  # a gap has room for several
    fault = 1 + sum(len(station.tasks) for station in stations)  # which costs more than all the moves
    spots_today: dict[str, list[int]] = {}
    for number, station in enumerate(today.stations, 1):
        for id in set(station.tasks):
            spots_today.setdefault(id, []).append(2 * number)

    # For each count of new stations and each spot: the least cost so far with the last station not beyond that spot.
    best = np.full((most + 1, len(spots)), np.inf)
    best[0] = 0
    gains = []  # for each station: where that cost falls, and so where the station stands
    for station, (first, last) in zip(stations, fixed, strict=True):
        before = best[:, place_before]
        with_one_more = np.vstack([np.full(len(spots), np.inf), before[:-1]])
        costs = np.where(is_new, with_one_more, before) + fault * ((spots < first) | (spots > last))
        costs[:, 0] = np.inf
        for id in set(station.tasks):
            costs[:, spots_today.get(id, [])] -= 1
        best = np.minimum.accumulate(costs, axis=1)
        gains.append(best[:, 1:] < best[:, :-1])

    opened = int(best[:, -1].argmin())
    place = len(spots) - 1
    found = []
    for gain in reversed(gains):
        place = 1 + int(np.flatnonzero(gain[opened, :place])[-1])
        found.append(int(spots[place]))
        opened -= int(is_new[place])
        place = int(place_before[place])
    return found[::-1]
