"""What the colours of a yamazumi chart mean: the tasks' categories, or else their machines."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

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
    time: Fraction = Fraction(0)  # in a line, and its `share` of all the work there
    share: Fraction = Fraction(0)


class Colouring(NamedTuple):
    by: str  # "category", "machine", or "" for nothing
    groups: list[Group]
    of_task: Mapping[str, int]  # its place among the groups

    def colour_of(self, id: str, position: int = 0, plain: tuple[str, str] = BLUES) -> str:
        """Where colours mean nothing, they go by a task's `position` at its station."""
        return self.groups[self.of_task[id]].colour if self.by else plain[position % 2]


@derived
def colouring_of(instance: Instance) -> Colouring:
    """Of many groups, the smallest share a colour."""
    by = "category"
    names = {task.id: known_category(task.category) or task.category for task in instance.tasks}
    groups = {name: Group(name, colour) for name, colour in _OF_CATEGORIES.items() if name in names.values()}
    if not any(names.values()):
        by = "machine"
        names = {task.id: task.machine for task in instance.tasks}
    if not any(names.values()):
        return Colouring("", [], {})
    times: Any = Counter()
    for task in instance.tasks:
        times[names[task.id]] += task.time
    free = iter(_OTHERS)
    for name, _ in times.most_common():
        if name and name not in groups:
            colour = next(free, None)
            groups[name] = Group(name, colour) if colour else Group("others", _OF_THE_REST)
    if "" in times:
        groups[""] = Group(f"no {by}", _OF_NONE)
    distinct = list(dict.fromkeys(groups.values()))
    return Colouring(by, distinct, {id: distinct.index(groups[name]) for id, name in names.items()})


def shares_of(result: Result) -> list[Group]:
    """With people, the work is that of their own times."""
    _, groups, of_task = colouring_of(result.instance)
    if not groups:
        return []
    times = [Fraction(0)] * len(groups)
    for station in result.stations:
        for id, load in zip(station.tasks, task_loads(station, result.instance), strict=True):
            times[of_task[id]] += load
    total = sum(times) or 1
    return [group._replace(time=time, share=time / total) for group, time in zip(groups, times, strict=True)]
