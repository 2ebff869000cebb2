"""An instance, a plan or a suite while it is being read. Faults are gathered, and reported together."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from malbp.basics import limits
from malbp.basics.errors import MOST_SOUGHT, InputError, quote, suggest
from malbp.basics.quantities import Number, to_count
from malbp.basics.times import to_time
from malbp.schema.instance import Instance
from malbp.schema.network import build_network, check_size
from malbp.schema.reading import Reading
from malbp.schema.rules import Rules
from malbp.schema.task import Task


@dataclass
class _Entry:
    place: str
    id: str
    name: str
    time: Number = 0
    predecessors: list[str] = field(default_factory=list)
    machine: str = ""
    max_workers: int | None = None
    stations: tuple[int, int] | None = None


class Draft:
    def __init__(self, format: str) -> None:
        self.reading: dict[str, Any] = {"format": format}
        self.notes: list[str] = []
        self.skipped: list[str] = []
        self._problems: list[str] = []
        self._entries: list[_Entry] = []
        self._by_id: dict[str, _Entry] = {}
        self.arcs = 0
        self._groups: dict[str, dict[frozenset[str], list[str]]] = {"together": {}, "apart": {}}
        self._rules = Rules()  # for those that are no groups

    def take_over(self, instance: Instance, reading: Reading) -> None:
        """Let a new draft go on from an instance."""
        self.reading, self._rules = reading.to_dict(), instance.rules
        self.notes, self.skipped = self.reading.pop("notes"), self.reading.pop("skipped")
        for task in instance.tasks:
            self.add_task(f"task {quote(task.id)}", task.id, task.time, task.name)
            self._entries[-1].machine, self._entries[-1].max_workers = task.machine, task.max_workers
            self._entries[-1].stations = task.stations
        for kind, groups in self._groups.items():
            groups |= {frozenset(group): list(group) for group in getattr(instance.rules, kind)}
        for before, after in instance.arcs:
            self.add_arc(f"task {quote(after)}", before, after)

    def fault(self, place: str, problem: str) -> None:
        self._problems.append(f"{place}: {problem}")
        if len(self._problems) >= MOST_SOUGHT:
            raise InputError(*self._problems)

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Gather an input error as a fault at `place`, and go on."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.fault(place, problem)

    def add_task(self, place: str, id: str, time: Number | None, name: str = "") -> None:
        """A task with a bad time is still added, so that its id does not show up as unknown too."""
        entry = _Entry(place, id, name)
        self._entries.append(entry)
        self._by_id.setdefault(id, entry)
        if len(self._entries) > limits.MAX_TASKS:
            raise InputError(f"there are more than the limit of {limits.MAX_TASKS:,} tasks; split the line")
        what = f"the time of task {quote(id)}"
        with self.at(place):
            if time is None or time == "":
                raise InputError(f"task {quote(id)} has no time; fill it in, with 0 if it takes none")
            exact, rounded = to_time(time, what)
            entry.time = time if rounded else exact  # so that the task knows of its rounding

    def add_arc(self, place: str, before: str, after: str) -> None:
        """Call this once all tasks are added."""
        self.arcs += 1
        if self.arcs > limits.MAX_ARCS:
            raise InputError(f"there are more than the limit of {limits.MAX_ARCS:,} arcs; drop implied ones")
        for id, role, other in ((before, "predecessor", after), (after, "successor", before)):
            if id not in self._by_id:
                hint = suggest(id, self._by_id) if len(self._problems) < 5 else ""
                remedy = "correct the id or add that task"
                self.fault(place, f"task {quote(other)} has the unknown {role} {quote(id)}{hint}; {remedy}")
                return
        self._by_id[after].predecessors.append(before)

    def set_machine(self, id: str, machine: str) -> None:
        self._by_id[id].machine = machine

    def set_max_workers(self, place: str, id: str, value: object) -> None:
        with self.at(place):
            self._by_id[id].max_workers = to_count(value, f"the most workers for task {quote(id)}", limits.MAX_WORKERS)

    def set_stations(self, place: str, id: str, text: str) -> None:
        """From '3' or '2-4'."""
        ends = re.fullmatch(r"(\d{1,5})(?:\.0)?(?: ?(?:[-–~]|\.\.|to) ?(\d{1,5}))?", text.strip())
        if id not in self._by_id:
            self.fault(place, f"there is no task {quote(id)}{suggest(id, self._by_id)}; correct the id")
        elif ends and 0 < int(ends[1]) <= int(ends[2] or ends[1]) <= limits.MAX_TASKS:
            self._by_id[id].stations = int(ends[1]), int(ends[2] or ends[1])
        else:
            self.fault(
                place, f"task {quote(id)} is fixed to {quote(text)}; write a station from 1, as 3, or several, as 2..4"
            )

    def add_group(self, place: str, kind: str, ids: list[str]) -> None:
        """Tasks for the rule 'together' or 'apart'."""
        for id in ids:
            if id not in self._by_id:
                hint = suggest(id, self._by_id) if len(self._problems) < 5 else ""
                self.fault(place, f"the rule '{kind}' has the unknown task {quote(id)}{hint}; correct the id")
                return
        self._groups[kind].setdefault(frozenset(ids), list(dict.fromkeys(ids)))

    def refuse_faults(self) -> None:
        if self._problems:
            raise InputError(*self._problems)

    def to_reading(self) -> Reading:
        return Reading(**self.reading, notes=tuple(self.notes), skipped=tuple(self.skipped))

    def finish(self, **settings: Any) -> Instance:
        if not self._problems:
            check_size(len(self._entries))
        tasks = [
            Task(
                e.id, e.time, e.predecessors, e.name, machine=e.machine, max_workers=e.max_workers, stations=e.stations
            )
            for e in self._entries
        ]
        together, apart = (tuple(map(tuple, groups.values())) for groups in self._groups.values())
        settings["rules"] = replace(self._rules, together=together, apart=apart)
        try:
            instance = Instance(tasks, reading=self.to_reading(), **settings)
        except InputError as error:
            faults = error.problems if tasks else ()
            try:  # once more, for messages with the places in the file
                build_network(tasks, [entry.place for entry in self._entries])
            except InputError as placed:
                faults = faults and placed.problems
            raise InputError(*self._problems, *faults) from None
        self.refuse_faults()
        return instance
