"""The two legs of a U-line. A piece passes the stations 1 to m on its way in, and m to 1 on its way out.

No task is done at an earlier place along that way than a predecessor.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from malbp.basics.derived import derived
from malbp.basics.errors import quote
from malbp.basics.faults import Fault
from malbp.checking.violations import Stations, at_station, of_task
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.station import Station

_Arcs: TypeAlias = Mapping[str, Sequence[str]]


def with_legs(instance: Instance, stations: Sequence[Station], entering: Collection[str] | None) -> list[Station]:
    """Find a leg for each task that is neither `entering` nor an exit task. If any legs fit the stations, these do.

    By default, stations that name any exit task name them all. A task that may be on either leg joins the others of its
    station, so that as few as can be work on both. Each station's exit tasks come last.
    """
    stated = {id for station in stations for id in station.exit_tasks}
    if entering is None:
        entering = {id for station in stations for id in station.entry_tasks} if stated else ()
    at, (before, after) = _positions(instance, stations), _arcs(instance)
    must_enter = _bound_to_a_leg(at, after, before, entering).keys()
    must_leave = stated | _bound_to_a_leg(at, before, after, stated).keys() - set(entering)
    found = []
    for station in stations:
        leaving = must_leave.intersection(station.tasks)
        if leaving and must_enter.isdisjoint(station.tasks):
            leaving = set(station.tasks)
        tasks = tuple(sorted(station.tasks, key=leaving.__contains__))
        strays = [id for id in station.exit_tasks if id not in leaving]
        found.append(replace(station, tasks=tasks, exit_tasks=(*filter(leaving.__contains__, tasks), *strays)))
    return found


def wrong_legs(instance: Instance, stations: Stations) -> Iterator[Fault]:
    """Hold the stations' legs against the definition."""
    labels = [station.name for station in stations]
    at = _positions(instance, stations)
    leaving: set[str] = set()
    for station in stations:
        leaving |= set(station.exit_tasks).intersection(station.tasks)
        for id in sorted(set(station.exit_tasks).difference(station.tasks)):
            yield at_station("legs", station, f"has {quote(id)} among its exit tasks, but not among its tasks", id)

    def place(id: str) -> int:
        return 2 * len(stations) - 1 - at[id] if id in leaving else at[id]

    def where(id: str) -> str:
        return f"station {labels[at[id]]} on the way {'out' if id in leaving else 'in'}"

    before, after = _arcs(instance)
    follows = _bound_to_a_leg(at, before, after, ())
    arcs = [(earlier, id) for id in at for earlier in before[id] if earlier in at]
    for earlier, id in arcs:
        if earlier in follows and at[id] > at[earlier]:
            first = follows[earlier]
            yield Fault(
                f"no leg fits task {quote(earlier)} at station {labels[at[earlier]]}: it comes after {quote(first)} at "
                f"station {labels[at[first]]} and before {quote(id)} at station {labels[at[id]]}, and a piece does not "
                "pass its station between those two",
                "precedence",
                tasks=[earlier, first, id],
            )
        elif place(earlier) > place(id):
            wrong = f"is at {where(id)}, before its predecessor {quote(earlier)} at {where(earlier)}"
            yield of_task("precedence", id, wrong, earlier)


def _bound_to_a_leg(at: Mapping[str, int], before: _Arcs, after: _Arcs, stated: Iterable[str]) -> dict[str, str]:
    """The tasks that must be on the way out, each with the task that makes it so.

    Those are the `stated` ones, any with a predecessor at a later station, and all that follows them. With the arcs
    turned round, it gives those that must be on the way in.
    """
    causes = {id: earlier for id in at for earlier in before[id] if at.get(earlier, -1) > at[id]}
    causes |= {id: id for id in stated if id in at}
    waiting = list(causes)
    for id in waiting:
        for later in after[id]:
            if later not in causes and later in at and at[later] <= at[id]:  # any other breaks the precedence
                causes[later] = causes[id]
                waiting.append(later)
    return causes


def _positions(instance: Instance, stations: Sequence[Station]) -> dict[str, int]:
    known = tasks_by_id(instance)
    return {id: position for position, station in enumerate(stations) for id in station.tasks if id in known}


@derived
def _arcs(instance: Instance) -> tuple[_Arcs, _Arcs]:
    """Each task's predecessors, and its successors."""
    after: dict[str, list[str]] = {task.id: [] for task in instance.tasks}
    for task in instance.tasks:
        for earlier in task.predecessors:
            after[earlier].append(task.id)
    return {task.id: task.predecessors for task in instance.tasks}, after
