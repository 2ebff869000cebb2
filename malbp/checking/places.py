"""Tell which of today's stations each station of a plan is: by its name, or else by its tasks or its number.

A *spot* along the line is 2n at station n, and odd in the gap between two. Numbers go on beyond today's last station,
and there are no gaps among those.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from malbp.checking.matching import homes_by_work
from malbp.schema.features import is_numbered
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.question import Question
from malbp.schema.station import Station, labels_of, numbers_of
from malbp.schema.today import NEW, Today, labels_for


class Places(NamedTuple):
    """For each station. The labels are empty if the stations have none."""

    spots: list[int]
    numbers: list[int]
    labels: list[str]


def locate(instance: Instance, stations: Sequence[Station], question: Question) -> Places:
    labels, numbers, today = labels_of(stations), numbers_of(stations), question.today
    if not today:
        return Places([2 * number for number in numbers], numbers, labels)
    has_numbers = all(station.number for station in stations)
    is_counted_off = labels == [str(at + 1) for at in range(len(stations))]
    homes = list(map(today.number_of, labels))
    goes_by_work = not (is_numbered(instance, question) or any(homes))
    if has_numbers and not labels and all(today.number_of(str(number)) for number in numbers):
        homes = [today.number_of(str(number)) for number in numbers]
    if goes_by_work:
        homes = homes_by_work(stations, today, may_change_places=bool(instance.people))
        spots = _by_their_names(instance, stations, homes, today, False)
        labels = [] if is_counted_off else labels
        homes = [NEW] * len(stations)
    elif question.new_stations and (not any(homes) or (is_counted_off and not has_numbers)):
        spots = _by_their_tasks(instance, stations, today, question.new_stations)
        labels = labels if list(map(_home_at, spots)) == homes else []
    elif question.new_stations or _names_tell(homes, is_counted_off and is_numbered(instance, question)):
        spots = _by_their_names(instance, stations, homes, today, bool(question.new_stations))
    else:
        spots = [2 * number for number in numbers]
        labels = [] if is_counted_off else labels
        homes = [NEW] * len(stations)
    if labels:
        labels = [today.names[home - 1] if home else label for home, label in zip(homes, labels, strict=True)]
    return Places(spots, _numbers_at(spots, today), labels or labels_for(list(map(_home_at, spots)), today.names))


def _names_tell(homes: Sequence[int], is_counted_off: bool) -> bool:
    """Names that only count the stations off may be today's by chance."""
    return all(homes) if is_counted_off else any(homes)


def _home_at(spot: int) -> int:
    return NEW if spot % 2 else spot // 2


def _numbers_at(spots: Sequence[int], today: Today) -> list[int]:
    """A station in a gap pushes those behind it on, as far as they have no room."""
    numbers: list[int] = []
    opened = 0
    for spot in spots:
        opened += spot % 2
        if spot <= 2 * len(today.stations):
            numbers.append(spot // 2 + opened)
        else:
            numbers.append(max([spot // 2, *(last + 1 for last in numbers[-1:])]))
    return numbers


def _fixed_between(instance: Instance, station: Station) -> tuple[int, float]:
    """The first and the last spot that its fixed tasks allow."""
    tasks = tasks_by_id(instance)
    ranges = [ends for id in station.tasks if id in tasks for ends in [tasks[id].stations] if ends]
    return max((2 * first for first, _ in ranges), default=1), min((2 * last for _, last in ranges), default=math.inf)


def _by_their_names(
    instance: Instance, stations: Sequence[Station], homes: Sequence[int], today: Today, may_insert: bool
) -> list[int]:
    """A new station takes the first free spot that its tasks allow, before the next of today's.

    At the end of the line that is beyond today's stations, unless it `may_insert` one before those that are closed.
    """
    end = 2 * len(today.stations)
    limits = [math.inf] * (len(homes) + 1)
    for at, home in reversed(list(enumerate(homes))):
        limits[at] = 2 * home - 1 if home else limits[at + 1]
    spots = [0]
    for station, home, limit in zip(stations, homes, limits, strict=False):
        if home:
            spots.append(2 * home)
            continue
        spot = _fixed_between(instance, station)[0]
        if limit == math.inf and not may_insert:
            spot = max(end + 1, 2 * station.number if station.number else spot)
        spot = max(int(min(spot, limit)), spots[-1] | 1)
        spots.append(spot | 1 if spot <= end else spot + spot % 2)
    return spots[1:]


def _by_their_tasks(instance: Instance, stations: Sequence[Station], today: Today, new_stations: int) -> list[int]:
    from malbp.checking.alignment import align  # which imports NumPy

    return align(stations, [_fixed_between(instance, station) for station in stations], today, new_stations)
