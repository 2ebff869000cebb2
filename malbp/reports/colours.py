"""What the colours of a yamazumi chart mean: the tasks' categories, or else their machines."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from malbp.basics.derived import derived
from malbp.formats.words import known_category
from malbp.results.result import Result
from malbp.schema.crews import task_loads
from malbp.schema.instance import Instance

BLUES = ("#d3e4f3", "#b9d4ec")  # in turns, where colours mean nothing

# All are light, so that dark labels can be read on them.
_OF_CATEGORIES = {"value-adding": "#a6d9b3", "necessary": "#fbe08a", "waste": "#f09a8c"}
_OTHERS = ("#9ecae9", "#f8c291", "#c9b8e8", "#8fd6cb", "#f3b5d6", "#d4dd8a", "#d7b9a3", "#7fa8e0", "#ffe9a8")
_OF_THE_REST, _OF_NONE = "#b4bcc5", "#e4e7eb"


class Group(NamedTuple):
    name: str
    colour: str
    time: Fraction


class Colouring(NamedTuple):
    by: str  # "category", "machine", or "" for nothing
    groups: list[Group]
    of_task: Mapping[str, int]  # its place among the groups


@derived
def colouring_of(instance: Instance) -> Colouring:
    """Of many groups, the smallest share a colour."""
    by = next((field for field in ("category", "machine") if any(getattr(t, field) for t in instance.tasks)), "")
    if not by:
        return Colouring("", [], {})
    names = {
        t.id: (known_category(t.category) or t.category) if by == "category" else t.machine for t in instance.tasks
    }
    times: Counter[str] = Counter()
    for task in instance.tasks:
        times.update({names[task.id]: task.time})
    colours = {name: colour for name, colour in _OF_CATEGORIES.items() if by == "category" and name in times}
    colours |= dict(
        zip((name for name, _ in times.most_common() if name and name not in colours), _OTHERS, strict=False)
    )
    groups = [Group(name, colour, Fraction(times[name])) for name, colour in colours.items()]
    places = {name: place for place, name in enumerate(colours)}
    for label, colour, members in (
        ("others", _OF_THE_REST, [name for name in times if name and name not in colours]),
        (f"no {by}", _OF_NONE, [""] * ("" in times)),
    ):
        places |= dict.fromkeys(members, len(groups))
        groups += [Group(label, colour, Fraction(sum(times[name] for name in members)))] * bool(members)
    return Colouring(by, groups, {id: places[name] for id, name in names.items()})


def shares_of(result: Result) -> list[tuple[Group, Fraction]]:
    """Each group with its share of the work. With people, both that and its time are from their own times."""
    _, groups, of_task = colouring_of(result.instance)
    if groups and result.instance.people:
        times = [Fraction(0)] * len(groups)
        for station in result.stations:
            for id, load in zip(station.tasks, task_loads(station, result.instance), strict=True):
                times[of_task[id]] += load
        groups = [group._replace(time=time) for group, time in zip(groups, times, strict=True)]
    total = sum(group.time for group in groups) or 1
    return [(group, group.time / total) for group in groups]
