"""What a run ends with: a verified line, a bound, and what was found for neighbouring questions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from msgspec import UNSET

from malbp.basics.errors import InputError
from malbp.basics.faults import Fault
from malbp.basics.quantities import plain, show
from malbp.checking.claims import claims_on
from malbp.checking.verifier import judge
from malbp.documents import migrations, structs
from malbp.documents.solution import (
    FORMAT,
    AlternativeEntry,
    BaselineEntry,
    RunFields,
    SolutionDocument,
    StationEntry,
    Status,
    StoppedBy,
)
from malbp.results.changes import Changes
from malbp.results.stored import Step, check_status, stored_fraction, stored_history, stored_line
from malbp.schema.crews import taught
from malbp.schema.features import without_rules
from malbp.schema.instance import Instance, has_machine_time, tasks_by_id
from malbp.schema.line import EvaluatedLine, gap, line_fields, shared_like
from malbp.schema.question import Question, without_person
from malbp.schema.shown import Shown
from malbp.schema.solution import to_entry, to_stations
from malbp.schema.station import Station, largest_crew
from malbp.schema.task_rules import task_rules

CLOSE = Fraction(41, 40)  # an alternative whose value is at most so many times a line's comes close to it

_NOT_FOR_TODAY = ("workers", "cycle_time", "max_moves", "new_stations", "least_change", "prefer")
_ONE_OF_A_KIND = ("without_rules", "without_max_overload", "one_worker_fewer", "straight_line", "with_a_place_more")
_LISTED_UNDER = {"with_a_skill": "lessons", "without_a_person": "absences"}
_WITH_THEIR_STATIONS = (*_LISTED_UNDER, "with_fewer_changes", "shared_line")


class Alternative(NamedTuple):
    """The best line that was found for a neighbouring question. Its `kind` is the result's attribute that shows it."""

    kind: str
    result: Result
    machine: str | None = None  # of which there is one more
    person: str | None = None  # who is absent, or is taught the `task`
    task: str | None = None


class Baseline(NamedTuple):
    """Today's line. It may break the precedence or other limits, as real lines do."""

    result: Result
    violations: tuple[Fault, ...]

    @classmethod
    def of(cls, instance: Instance, stations: Sequence[Station], question: Question, **legs: Any) -> Baseline:
        """It is held against the question's rules and largest crew, but has its own workers and cycle time."""
        unset: dict[str, Any] = dict.fromkeys(_NOT_FOR_TODAY)
        own = replace(question, **unset)
        largest = largest_crew(stations)
        if question.is_shared and largest > 1:  # it still works in stations
            own = replace(own, layout=None, max_tasks_each=None, max_per_station=largest, today=None)
        line = judge(instance, stations, own, **legs)
        known = tasks_by_id(instance)
        left = tuple(
            replace(station, tasks=tuple(filter(known.__contains__, station.tasks))) for station in line.stations
        )
        result = Result.of(line, stations=left, violations=(), solver="today", status="feasible")
        return cls(result, tuple(fault for fault in line.violations if fault.kind not in ("unnamed", "twentieths")))


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(EvaluatedLine, Shown):
    """The outcome of one run. Without a line, `stations` is empty and the line's figures are None.

    `optimal` means that the proven `lower_bound` equals the cycle time, or the workers when the cycle time was given.
    It says nothing of evenness. A given line that breaks rules is `invalid`, and has its `violations`.
    """

    solver: str
    status: Status
    reason: str | None = None
    lower_bound: Fraction | None = None
    bound_basis: str | None = None
    checked_bound: Fraction | None = None  # that a proof was written for
    changes_bound: int | None = None  # no line that is as good has a lower `change_count`
    runtime: float = 0.0
    time_to_best: float | None = None
    history: tuple[Step, ...] = ()  # the run's steps forward
    seed: int = 0
    threads_used: int | None = None
    peak_memory: int | None = None
    interrupted: bool = False
    false_claim: bool = False  # the error is that the solver claimed something false
    traceback: str | None = None  # where a plug-in failed
    start_only: bool = False  # the solver did not better the value of the line that it started from
    stopped_at_optimum: bool = False  # a comparison ended it at a value that another solver had proven
    stopped_by: StoppedBy | None = None
    statistics: Mapping[str, float] = field(default_factory=dict, hash=False)
    baseline: Baseline | None = None
    alternatives: tuple[Alternative, ...] = ()

    @classmethod
    def of(cls, line: EvaluatedLine, **more: Any) -> Result:
        return cls(**line_fields(line) | more)

    @property
    def gap(self) -> float | None:
        """(value - lower bound) / lower bound."""
        return gap(self.value, self.lower_bound)

    @cached_property
    def changes(self) -> Changes | None:
        """From today's line, if that is known. With shared operations, no task moves: see `reassigned`."""
        if not self.question.today or not self.stations or self.question.is_shared:
            return None
        return Changes(self.question.today, (self.baseline.result if self.baseline else self).instance, self)

    def _of_kind(self, kind: str) -> list[Alternative]:
        return [alternative for alternative in self.alternatives if alternative.kind == kind]

    def _found(self, kind: str) -> Result | None:
        return next((alternative.result for alternative in self._of_kind(kind)), None)

    @property
    def without_rules(self) -> Result | None:
        return self._found("without_rules")

    @property
    def without_max_overload(self) -> Result | None:
        return self._found("without_max_overload")

    @property
    def straight_line(self) -> Result | None:
        """For a U: the same question on a straight line."""
        return self._found("straight_line")

    @property
    def shared_line(self) -> Result | None:
        """For people in stations: their line with shared operations, if that makes clearly more."""
        return self._found("shared_line")

    @property
    def one_worker_fewer(self) -> Result | None:
        """If a slightly longer cycle time saves a worker."""
        return self._found("one_worker_fewer")

    @property
    def with_fewer_changes(self) -> Result | None:
        """If far fewer changes give nearly all of the gain over today's line."""
        return self._found("with_fewer_changes")

    @property
    def enough_workers(self) -> int | None:
        """The fewest that were found as fast."""
        found = self._found("enough_workers")
        return found.workers if found else None

    @property
    def enough_per_station(self) -> int | None:
        """The smallest crews that were found as good."""
        found = self._found("enough_per_station")
        return found.question.max_per_station if found else None

    @property
    def with_smaller_crews(self) -> tuple[Result, ...]:
        """Those that come close to this line."""
        return tuple(alternative.result for alternative in self._of_kind("with_smaller_crews"))

    @property
    def with_one_more(self) -> tuple[tuple[str, Result], ...]:
        """For each machine of the stock that was tried."""
        return tuple((str(own.machine), own.result) for own in self._of_kind("with_one_more"))

    @property
    def with_a_place_more(self) -> Result | None:
        """In each machine that sets the pace, as with a second one."""
        return self._found("with_a_place_more")

    @property
    def with_a_skill(self) -> Alternative | None:
        """The `person` and the `task` whose teaching was found to gain most, and the `result` with it."""
        return next(iter(self.lessons), None)

    @property
    def lessons(self) -> tuple[Alternative, ...]:
        """Up to five like that, each by itself, the best first."""
        return tuple(self._of_kind("with_a_skill"))

    @property
    def absences(self) -> tuple[Alternative, ...]:
        """Up to five, the costliest first. Each has a `person`, and the `result` without them, which may be no line."""
        return tuple(self._of_kind("without_a_person"))

    def __repr__(self) -> str:
        line = "" if self.cycle_time is None else f", cycle time {show(self.cycle_time)}, {self.workers} workers"
        return f"<Result of {self.solver}: {self.status}{line}{f' ({self.reason})' if self.reason else ''}>"

    def to_rows(self) -> list[dict[str, Any]]:
        """A row for each station, for a DataFrame."""
        rows = []
        for station, entry in zip(self.stations, structs.to_dict(_station_entries(self)), strict=True):
            for name in ("load", "pace"):
                entry |= {f"{name} {model}": value for model, value in entry.pop(f"model_{name}s", {}).items()}
            rows.append({"station": station.place, **entry})
        return rows

    def to_dict(self) -> dict[str, Any]:
        """The solution document."""
        worst = self.worst_overload
        fields: dict[str, Any] = {
            "instance": self.instance.name,
            "time_unit": self.instance.time_unit or None,
            "question": self.question.to_dict(),
            "stations": _station_entries(self),
            "history": [
                [time, None if value is None else float(value), float(low)] for time, value, low in self.history
            ],
            "worst_overload": worst and {"model": worst.model, "station": worst.station.place, "pace": worst.pace},
            "task_rules": (self.stations and task_rules(self.instance)) or None,
            "violations": self.violations or None,
            "baseline": self.baseline and _baseline_entry(self.baseline),
            **_alternative_entries(self),
        }
        if not (self.instance.people and self.stations):
            fields |= {"spare_people": None, "tasks_on_one_person": None}
        if self.changes:
            fields |= self.changes.to_fields(knows_crews=bool(self.baseline))
        return structs.to_document(FORMAT, structs.filled(SolutionDocument, self, **fields))

    @classmethod
    def from_dict(cls, document: Mapping[str, Any], instance: Instance) -> Result:
        """From a solution document; the inverse of `to_dict`. The line is verified, and its figures are recomputed."""
        document = claims_on(instance, migrations.upgraded(document, FORMAT))
        return with_its_run(stored_line(document, instance), document)


def with_its_run(line: EvaluatedLine, document: migrations.Document) -> Result:
    """The `line` is the upgraded document's."""
    stored = structs.from_dict(SolutionDocument, dict(document), "the solution")
    bound = stored_fraction(stored.lower_bound_exact, "the lower bound")
    check_status(line, stored.status, bound)
    baseline = None
    if stored.baseline:
        today = Baseline.of(line.instance, to_stations(stored.baseline.stations), line.question)
        baseline = today._replace(violations=tuple(map(Fault, stored.baseline.violations)))
    return Result.of(
        line,
        lower_bound=bound,
        checked_bound=stored_fraction(document.get("checked_bound_exact"), "the checked bound"),
        history=stored_history(stored, line, bound),
        baseline=baseline,
        alternatives=tuple(_stored_alternatives(stored, line)),
        **{name: getattr(stored, name) for name in RunFields.__struct_fields__},
    )


def _station_entries(line: EvaluatedLine) -> list[StationEntry]:
    return [
        to_entry(
            station,
            has_legs=line.question.is_u,
            load=plain(station.load),
            pace=plain(station.pace),
            utilization=station.utilization,
            machine_load=plain(station.machine_load) if has_machine_time(line.instance) else UNSET,
            model_loads=station.model_loads or UNSET,
            model_paces=station.model_paces or UNSET,
        )
        for station in line.stations
    ]


def _baseline_entry(today: Baseline) -> BaselineEntry:
    return structs.filled(
        BaselineEntry, today.result, stations=_station_entries(today.result), violations=today.violations
    )


def _alternative_entries(result: Result) -> dict[str, Any]:
    """Each under its kind. Of the fewest workers and the smallest crews, a document has only the number."""
    others = ("with_fewer_changes", "shared_line", "with_one_more", "with_smaller_crews")
    fields: dict[str, Any] = dict.fromkeys((*_ONE_OF_A_KIND, *_LISTED_UNDER.values(), *others))
    for kind, other, machine, person, task in result.alternatives:
        stations = list(map(to_entry, other.stations)) if kind in _WITH_THEIR_STATIONS else None
        entry = structs.filled(AlternativeEntry, other, person=person, task=task, moves=None, stations=stations)
        if kind == "with_one_more":
            fields[kind] = {**(fields[kind] or {}), machine: entry}
        elif kind == "with_smaller_crews":
            entry.max_per_station, entry.moves = other.question.max_per_station, other.moves
            fields[kind] = [*(fields[kind] or []), entry]
        elif kind in _LISTED_UNDER:
            fields[_LISTED_UNDER[kind]] = [*(fields[_LISTED_UNDER[kind]] or []), entry]
        elif kind in fields:
            fields[kind] = entry
    return fields | {"with_a_skill": fields["lessons"] and fields["lessons"][0]}


def _stored_alternatives(stored: SolutionDocument, line: EvaluatedLine) -> Iterator[Alternative]:
    """They come back with their figures, but without their stations."""
    question = line.question

    def outline(entry: AlternativeEntry, asked: Question) -> Result:
        cycle_time = stored_fraction(entry.cycle_time_exact, "a cycle time")
        figures: dict[str, Any] = {"cycle_time": cycle_time, "workers": entry.workers}
        if entry.moves is not UNSET:
            figures["moves"] = entry.moves
        return Result(instance=line.instance, question=asked, solver=stored.solver, status=entry.status, **figures)

    def verified(entry: AlternativeEntry, field: str, instance: Instance, asked: Question) -> Result:
        found = judge(instance, to_stations(entry.stations), asked)
        if found.violations:
            raise InputError(f"the line under {field} is not valid: {found.violations[0]}; leave that out")
        return Result.of(found, solver=stored.solver, status=entry.status)

    def as_good(most: int, workers: int | None) -> Result:
        entry = AlternativeEntry(status="feasible", cycle_time_exact=stored.cycle_time_exact, workers=workers)
        return outline(entry, replace(question, max_per_station=most))

    if stored.straight_line:
        yield Alternative("straight_line", outline(stored.straight_line, replace(question, layout=None)))
    if stored.without_rules:
        yield Alternative("without_rules", outline(stored.without_rules, without_rules(question)))
    if stored.without_max_overload:
        unlimited = replace(question, max_overload=None)
        yield Alternative("without_max_overload", outline(stored.without_max_overload, unlimited))
    if stored.with_a_place_more:
        yield Alternative("with_a_place_more", outline(stored.with_a_place_more, question))
    if stored.one_worker_fewer:
        fewer = replace(question, workers=stored.one_worker_fewer.workers, cycle_time=None)
        yield Alternative("one_worker_fewer", outline(stored.one_worker_fewer, fewer))
    if stored.enough_workers:
        yield Alternative("enough_workers", as_good(question.max_per_station, stored.enough_workers))
    if stored.enough_per_station:
        yield Alternative("enough_per_station", as_good(stored.enough_per_station, line.workers))
    for entry in stored.with_smaller_crews or ():
        smaller = replace(question, max_per_station=entry.max_per_station or 1)
        yield Alternative("with_smaller_crews", outline(entry, smaller))
    for machine, entry in (stored.with_one_more or {}).items():
        yield Alternative("with_one_more", outline(entry, question), machine)
    for entry in stored.lessons or ([stored.with_a_skill] if stored.with_a_skill else []):
        person, task = str(entry.person), str(entry.task)
        skilled = verified(entry, "lessons and with_a_skill", taught(line.instance, [(person, task)]), question)
        yield Alternative("with_a_skill", skilled, None, person, task)
    for entry in stored.absences or ():
        short = without_person(question, str(entry.person))
        without = verified(entry, "absences", line.instance, short) if entry.stations else outline(entry, short)
        yield Alternative("without_a_person", without, None, str(entry.person))
    if stored.shared_line:
        shared = verified(stored.shared_line, "shared_line", line.instance, shared_like(line))
        yield Alternative("shared_line", shared)
    if stored.with_fewer_changes:
        cycle_time = stored_fraction(stored.with_fewer_changes.cycle_time_exact, "a cycle time")
        gentle = replace(question, cycle_time=cycle_time, least_change=True, prefer=None)
        fewer_changes = verified(stored.with_fewer_changes, "with_fewer_changes", line.instance, gentle)
        yield Alternative("with_fewer_changes", fewer_changes)
