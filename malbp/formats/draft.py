"""An instance, a plan or a suite while it is being read. Faults are gathered, and reported together."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from malbp.basics import limits
from malbp.basics.errors import MOST_LISTED, MOST_SOUGHT, InputError, quote, suggest, unsettled
from malbp.basics.faults import Fault, to_fault
from malbp.basics.quantities import Number, to_count
from malbp.basics.times import to_time
from malbp.schema.instance import Instance
from malbp.schema.network import build_network, check_size
from malbp.schema.reading import FromProject, Reading
from malbp.schema.rules import Rules
from malbp.schema.task import OPTIONAL, Task

if TYPE_CHECKING:
    from malbp.formats.grids.cells import Grid

_RENAMED = "if the sheets number their tasks differently, match them by name with --id-column"


@dataclass(slots=True)
class _Entry:
    place: str
    id: str
    name: str
    time: Number | None = 0
    predecessors: list[str] = field(default_factory=list)
    more: dict[str, Any] = field(default_factory=dict)  # the other arguments of its `Task`


def entries_of(fix: str) -> list[tuple[str, str]]:
    """Each task of --fix with its stations."""
    entries = []
    for entry in re.findall(r"(.+?=[^=,;]*|.+)(?:[,;]|$)", fix):  # an id may have a comma
        name, _, stations = entry.rpartition("=")
        if not name:
            raise unsettled(
                f"--fix has {quote(entry)}; give each task with its stations, as in --fix A=3,B=2-4", "--fix"
            )
        entries.append((name.strip(), stations))
    return entries


def stations_in(text: str) -> tuple[int, int] | None:
    """The first and the last, from '3' or '2-4'."""
    ends = re.fullmatch(r"(\d{1,5})(?:\.0)?(?: ?(?:[-–~]|\.\.|to) ?(\d{1,5}))?", text.strip())
    if ends is None:
        return None
    first, last = int(ends[1]), int(ends[2] or ends[1])
    return (first, last) if 0 < first <= last <= limits.MAX_TASKS else None


class Draft:
    def __init__(self, format: str) -> None:
        self.reading: dict[str, Any] = {"format": format}
        self.notes: list[str] = []
        self.skipped: list[str] = []
        self.variation_faults: list[str] = []
        self.grids: list[Grid] = []  # all the file's sheets
        self.chosen: list[Grid] = []  # those with the tasks
        self.tables: list[Any] = []  # each `Table` of tasks in them
        self.ways: list[Any] = []  # after a refusal, each `Way` to read it
        self.project: FromProject | None = None
        self.left_out: dict[str, list[str]] = {}  # tasks that do not count, but pass on their predecessors
        self._problems: list[str] = []
        self._entries: list[_Entry] = []
        self._by_id: dict[str, _Entry] = {}
        self.arcs = 0
        self._has_renamed_tasks = False
        self._recorded: list[tuple[str, str]] | None = None
        self._groups: dict[str, dict[frozenset[str], list[str]]] = {"together": {}, "apart": {}}
        self._rules = Rules()  # for those that are no groups

    def take_over(self, instance: Instance, reading: Reading) -> None:
        """Let a new draft go on from an instance."""
        self.reading, self._rules = reading.to_dict(), instance.rules
        del self.reading["notes"]
        self.notes, self.skipped = list(reading.notes), self.reading.pop("skipped")
        self.variation_faults = self.reading.pop("variation_faults")
        for task in instance.tasks:
            self.add_task(f"task {quote(task.id)}", task.id, task.times or task.time, task.name)
            self._entries[-1].more |= {name: value for name in OPTIONAL if (value := getattr(task, name)) or value == 0}
        for kind, groups in self._groups.items():
            groups |= {frozenset(group): list(group) for group in getattr(instance.rules, kind)}
        for before, after in instance.arcs:
            self.add_arc(f"task {quote(after)}", before, after)

    def fault(self, place: str, problem: str) -> None:
        self._problems.append(to_fault(problem).at(place))
        if len(self._problems) >= MOST_SOUGHT:
            raise InputError(*self._problems)

    @contextmanager
    def at(self, place: str, kind: str | None = None) -> Iterator[None]:
        """Gather an input error as a fault at `place`, and go on."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.fault(place, problem if problem.flags or not kind else Fault(problem, kind))

    @contextmanager
    def only_for_simulating(self, place: str) -> Iterator[None]:
        """An input error here leaves the line without its variation, and so stops nothing but a simulation."""
        try:
            yield
        except InputError as error:
            if len(self.variation_faults) < MOST_LISTED:
                self.variation_faults += [problem.at(place) for problem in error.problems]

    def add_task(self, place: str, id: str, time: Number | Mapping[str, Number] | None, name: str = "") -> None:
        """With one time, or one for each model. A task with a bad time is still added, or its id would be unknown."""
        entry = _Entry(place, id, name)
        self._entries.append(entry)
        self._by_id.setdefault(id, entry)
        if len(self._entries) > limits.MAX_TASKS:
            raise InputError(f"there are more than the limit of {limits.MAX_TASKS:,} tasks; split the line")
        if type(time) is not Fraction and isinstance(time, Mapping):
            entry.time = None
            entry.more["times"] = {model: self._checked(place, id, own, model) for model, own in time.items()}
        else:
            entry.time = self._checked(place, id, time)

    def add_task_of(self, model: str, place: str, id: str, time: Number, name: str) -> None:
        """It is the same task as another model's of that id."""
        if (entry := self._by_id.get(id)) is None or model in entry.more["times"]:
            self.add_task(place, id, {model: time}, name)
            return
        entry.more["times"][model] = self._checked(place, id, time, model)
        entry.name = entry.name or name
        if name and name.casefold() != entry.name.casefold() and not self._has_renamed_tasks:
            self._has_renamed_tasks = True
            self.notes.append(f"task {quote(id)} is {quote(entry.name)} and also {quote(name)}; {_RENAMED}")

    def _checked(self, place: str, id: str, time: Number | None, model: str = "") -> Number:
        if type(time) is Fraction and 0 <= time.numerator <= limits.MAX_TIME:  # the usual case, of which there are many
            return time
        with self.at(place, "time"):
            if time is None or time == "":
                raise InputError(f"task {quote(id)} has no time; fill it in, with 0 if it takes none")
            exact, rounded = to_time(time, f"the time of task {quote(id)}{model and f' for {quote(model)}'}")
            return time if rounded else exact  # so that the task knows of its rounding
        return 0

    def time_of(self, id: str) -> Fraction:
        """With models, the mean over those that have the task."""
        entry = self._by_id[id]
        times = [
            time for given in entry.more.get("times", {"": entry.time}).values() if (time := to_time(given, "")[0])
        ]
        return sum(times, Fraction(0)) / (len(times) or 1)

    def describe(self, id: str, **arguments: object) -> None:
        """Arguments of a task that do not bind it. Of several sheets, the first counts."""
        self._by_id[id].more = arguments | self._by_id[id].more

    def ids(self) -> Iterable[str]:
        return self._by_id

    @contextmanager
    def recording_arcs(self) -> Iterator[list[tuple[str, str]]]:
        self._recorded = []
        yield self._recorded
        self._recorded = None

    def add_arc(self, place: str, before: str, after: str) -> None:
        """Call this once all tasks are added."""
        self.arcs += 1
        if self.arcs > limits.MAX_ARCS:
            raise InputError(f"there are more than the limit of {limits.MAX_ARCS:,} arcs; drop implied ones")
        if self.left_out and self.left_out.keys() & {before, after}:
            self._add_through(before, after)
            return
        if before not in self._by_id or after not in self._by_id:
            id, role, other = (after, "successor", before) if before in self._by_id else (before, "predecessor", after)
            hint = suggest(id, self._by_id) if len(self._problems) < 5 else ""
            remedy = "correct the id or add that task"
            sentence = f"task {quote(other)} has the unknown {role} {quote(id)}{hint}; {remedy}"
            self.fault(place, Fault(sentence, "reference"))
            return
        self._by_id[after].predecessors.append(before)
        if self._recorded is not None:
            self._recorded.append((before, after))

    def _add_through(self, before: str, after: str) -> None:
        if all(id in self._by_id or id in self.left_out for id in (before, after)):
            (self.left_out[after] if after in self.left_out else self._by_id[after].predecessors).append(before)

    def _past_those_left_out(self, predecessors: list[str]) -> list[str]:
        found, seen = list(predecessors), set(predecessors)
        for id in found:  # which grows meanwhile
            found += [before for before in dict.fromkeys(self.left_out.get(id, ())) if before not in seen]
            seen.update(self.left_out.get(id, ()))
        return [id for id in found if id not in self.left_out]

    def set(self, place: str, id: str, name: str, value: object) -> None:
        """An argument of a task. The sheets of several models must agree on it."""
        if (known := self._by_id[id].more.setdefault(name, value)) != value:
            self.fault(
                place, f"task {quote(id)} has {quote(value)} as its {name} here, but {quote(known)} before; give one"
            )

    def set_max_workers(self, place: str, id: str, value: object) -> None:
        with self.at(place):
            self.set(
                place, id, "max_workers", to_count(value, f"the most workers for task {quote(id)}", limits.MAX_WORKERS)
            )

    def set_stations(self, place: str, id: str, text: str, *, also: bool = False) -> None:
        """In the place of the stations that the task is fixed to so far, or `also` within those."""
        if id not in self._by_id:
            self.fault(place, f"there is no task {quote(id)}{suggest(id, self._by_id)}; correct the id")
            return
        if (stations := stations_in(text)) is None:
            remedy = "write a station from 1, as 3, or several, as 2..4"
            remedy += "; for the names of today's stations, give --baseline too" * (place == "--fix")
            self.fault(place, f"task {quote(id)} is fixed to {quote(text)}; {remedy}")
            return
        arguments = self._by_id[id].more
        before = arguments.get("stations", stations) if also else stations
        first, last = max(before[0], stations[0]), min(before[1], stations[1])
        if first > last:
            earlier = "-".join(map(str, dict.fromkeys(before)))
            self.fault(place, f"task {quote(id)} is fixed to {earlier} and also to {text.strip()}; keep one")
        else:
            arguments["stations"] = first, last

    def add_group(self, place: str, kind: str, ids: list[str]) -> None:
        """Tasks for the rule 'together' or 'apart'."""
        ids = [id for id in ids if id not in self.left_out]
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
        reading = Reading(**self.reading, notes=tuple(self.notes), skipped=tuple(self.skipped))
        return replace(reading, variation_faults=tuple(self.variation_faults))

    def _drop_variation(self) -> None:
        """A part of it would pass for the whole."""
        for entry in self._entries:
            entry.more.pop("std", None)
            entry.more.pop("observations", None)
        self.reading["variation"] = None
        note = f"left out the times' variation, which only a simulation needs ({self.variation_faults[0]})"
        if note not in self.notes:
            self.notes.append(note)

    def finish(self, **settings: Any) -> Instance:
        if not self._problems:
            check_size(len(self._entries))
        if self.variation_faults:
            self._drop_variation()
        for entry in self._entries if self.left_out else ():
            entry.predecessors = self._past_those_left_out(entry.predecessors)
        tasks = [Task(e.id, e.time, e.predecessors, e.name, **e.more) for e in self._entries]
        together, apart = (tuple(map(tuple, groups.values())) for groups in self._groups.values())
        settings["rules"] = replace(self._rules, together=together, apart=apart)
        try:
            instance = Instance(tasks, reading=self.to_reading(), **settings)
        except InputError as error:
            faults = error.problems if tasks else ()
            try:  # once more, for messages with the places in the file
                untimed = [Task(task.id, 0, task.predecessors) for task in tasks] if settings.get("models") else tasks
                build_network(untimed, [entry.place for entry in self._entries])
            except InputError as placed:
                faults = faults and placed.problems
            raise InputError(*self._problems, *faults) from None
        self.refuse_faults()
        return instance
