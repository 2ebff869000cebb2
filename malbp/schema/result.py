"""What a run ends with: a verified line, a bound, and the figures that the harness computed."""

from __future__ import annotations

import copy
import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import plain, show
from malbp.basics.units import seconds_in
from malbp.schema.instance import Instance, machines_of, tasks_by_id
from malbp.schema.labels import names_of
from malbp.schema.question import Question, pace_kept, present
from malbp.schema.shown import Shown
from malbp.schema.solution import FORMAT, VERSION, Solution, Station, numbers_of, pace_of, timed, to_entry
from malbp.schema.stock import is_by_hand
from malbp.schema.task_rules import task_rules

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown", "skipped", "error", "invalid"]
StoppedBy: TypeAlias = Literal["proof", "time limit", "memory limit", "interrupt", "own rule"]

_LOAD = operator.attrgetter("load")
GIVEN = "given"  # stands for the solver of a line that was only verified
NEIGHBOURS = ("without_rules", "without_max_overload", "one_worker_fewer", "straight_line")


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Shown):
    """The outcome of one run. Without a line, `stations` is empty and the line's figures are None.

    `optimal` means that the proven `lower_bound` equals the cycle time, or the workers when the cycle
    time was given. It says nothing of evenness. `loads` and `utilizations` go with `stations`.
    `history` has the (seconds, value, bound) of the run's steps forward. `false_claim` tells an error in which the
    solver claimed something false from one in which it failed, and `traceback` shows where a plug-in failed.
    `start_only` says that the solver did not better the value of the line that it started from, and
    `stopped_at_optimum` that a comparison ended it at a value which another solver had proven.
    `stopped_by` says what ended the run, and `statistics` has the numbers that the solver reported of its work.
    `enough_workers` and `enough_per_station` are the fewest workers, and the smallest crews, that were found as fast.
    On a line with models, `model_loads` goes with `stations` too, and `without_max_overload` shows what a limit costs.
    `checked_bound` is the bound that a proof was written for, if one was asked for.
    A given line that breaks rules is `invalid`, and has its `violations`. `with_one_more` has the best line found with
    one more of a machine in stock, and `with_smaller_crews` the lines with such crews that come close to this one.
    `with_a_skill` has the `person` and the `task` whose teaching was found to gain most, and the `result` with it.
    On a U-line, `straight_line` is the best that was found for the same question on a straight one.
    """

    instance: Instance
    question: Question
    solver: str
    status: Status
    reason: str | None = None
    stations: tuple[Station, ...] = ()
    loads: tuple[Fraction, ...] = ()
    utilizations: tuple[float, ...] = ()
    cycle_time: Fraction | None = None
    workers: int | None = None
    spare_workers: int | None = None
    utilization_std: float | None = None
    lower_bound: Fraction | None = None
    bound_basis: str | None = None
    runtime: float = 0.0
    time_to_best: float | None = None
    seed: int = 0
    threads_used: int | None = None
    peak_memory: int | None = None
    interrupted: bool = False
    false_claim: bool = False
    history: tuple[tuple[float, Fraction | None, Fraction], ...] = ()
    baseline: Baseline | None = None
    without_rules: Result | None = None
    one_worker_fewer: Result | None = None
    start_only: bool = False
    stopped_at_optimum: bool = False
    stopped_by: StoppedBy | None = None
    statistics: Mapping[str, float] = field(default_factory=dict, hash=False)
    traceback: str | None = None
    moves: int | None = None
    enough_workers: int | None = None
    enough_per_station: int | None = None
    model_loads: tuple[Mapping[str, Fraction], ...] = ()
    without_max_overload: Result | None = None
    checked_bound: Fraction | None = None
    violations: tuple[str, ...] = ()
    with_one_more: tuple[tuple[str, Result], ...] = ()
    with_smaller_crews: tuple[Result, ...] = ()
    with_a_skill: Lesson | None = None
    straight_line: Result | None = None

    def __post_init__(self) -> None:
        is_timed = not self.model_loads and all(map(operator.is_, self.loads, map(_LOAD, self.stations)))
        if len(self.loads) == len(self.stations) and not is_timed:
            vars(self)["stations"] = timed(self.stations, self.loads, self.model_loads, self.question.max_overload)

    @property
    def value(self) -> Fraction | None:
        """What was minimised: the cycle time, or the workers when the cycle time was given."""
        if self.question.cycle_time is None or self.workers is None:
            return self.cycle_time
        return Fraction(self.workers)

    @property
    def gap(self) -> float | None:
        """(value - lower bound) / lower bound."""
        return gap(self.value, self.lower_bound)

    @property
    def efficiency(self) -> float | None:
        """The share of the placed workers' time that is work."""
        is_own = self.solver == "today" or self.instance.people  # today's line may lack new tasks
        work = sum(self.loads) if is_own else self.instance.total_time
        return float(work / self.cycle_time) / self.workers if self.cycle_time and self.workers else None

    @property
    def output_per_hour(self) -> float | None:
        """None when the time unit is not known."""
        seconds = seconds_in(self.instance.time_unit)
        if not seconds or not self.cycle_time:
            return None
        return float(3600 * pace_kept(self.question) / (seconds * self.cycle_time))

    @property
    def takt(self) -> Fraction | None:
        """The time available for each piece of the demand."""
        available, demand = self.question.available, self.question.demand
        return available / demand if available and demand else None

    @property
    def output(self) -> int | None:
        """The whole pieces that are made in the time available."""
        available = self.question.available
        return int(available * pace_kept(self.question) / self.cycle_time) if available and self.cycle_time else None

    @property
    def meets_demand(self) -> bool | None:
        if self.question.demand is None or self.cycle_time is None:
            return None
        return self.output is None or self.output >= self.question.demand

    @property
    def balance_delay(self) -> float | None:
        """The share of the placed workers' time that is idle."""
        return None if self.efficiency is None else max(0.0, 1 - self.efficiency)

    @property
    def smoothness_index(self) -> float | None:
        """The root of the summed squares of what each station's pace falls short of the cycle time."""
        if not self.stations or self.cycle_time is None:
            return None
        return float(self.cycle_time) * math.hypot(*(1 - utilization for utilization in self.utilizations))

    @property
    def overload(self) -> float | None:
        """The most by which a model passes the cycle time at a station, as a share of it. None without models."""
        worst = worst_overload(self)
        return None if worst is None else float(worst.share)

    @property
    def machines(self) -> dict[str, int]:
        """How many of each machine the line needs: one for each worker of each station that uses it."""
        needed = dict.fromkeys(machines_of(self.instance) if self.stations else (), 0)
        for station in self.stations if needed else ():
            for machine in machines_at(station, self.instance):
                needed[machine] += station.workers
        return needed

    @property
    def total_machines(self) -> int | None:
        """All that must be set up, which work by hand is not. None if no task has a machine."""
        needed = self.machines
        return sum(count for machine, count in needed.items() if not is_by_hand(machine)) if needed else None

    @property
    def spare_people(self) -> tuple[str, ...]:
        """Those who are present, and at no station."""
        placed = {name for station in self.stations for name in station.people}
        here = present(self.instance, self.question) if placed else ()
        return tuple(person.name for person in here if person.name not in placed)

    @property
    def tasks_on_one_person(self) -> dict[str, str]:
        """Those that only one of the people present can do, with that person's name."""
        here = [(person.name, set(person.cannot)) for person in present(self.instance, self.question)]
        tasks = self.instance.tasks if len(here) > 1 else ()
        able = {task.id: [name for name, barred in here if task.id not in barred] for task in tasks}
        return {id: names[0] for id, names in able.items() if len(names) == 1}

    def __repr__(self) -> str:
        line = "" if self.cycle_time is None else f", cycle time {show(self.cycle_time)}, {self.workers} workers"
        return f"<Result of {self.solver}: {self.status}{line}{f' ({self.reason})' if self.reason else ''}>"

    @classmethod
    def from_dict(cls, document: Mapping[str, Any], instance: Instance) -> Result:
        """From a solution document; the inverse of `to_dict`. The line is verified, and its figures are recomputed."""
        from malbp.formats.results import to_result

        return to_result(document, instance)

    def to_rows(self) -> list[dict[str, Any]]:
        """A row for each station, for a DataFrame."""
        entries = zip(numbers_of(self.stations), _station_entries(self), strict=True)
        rows = [{"station": number, **entry} for number, entry in entries]
        for row in rows if self.model_loads else ():
            row |= {
                f"{name} {model}": value
                for name in ("load", "pace")
                for model, value in row.pop(f"model_{name}s").items()
            }
        return rows

    def to_dict(self) -> dict[str, Any]:
        """The solution document."""
        document = {
            "format": FORMAT,
            "version": VERSION,
            "instance": self.instance.name,
            "time_unit": self.instance.time_unit or None,
            "question": self.question.to_dict(),
            **_fields(self, "solver", "status", "reason"),
            **both_forms("cycle_time", self.cycle_time),
            **both_forms("lower_bound", self.lower_bound),
            **_fields(self, "bound_basis", "gap", "workers", "spare_workers", "utilization_std"),
            **_fields(self, "efficiency", "output_per_hour"),
            "takt": None if self.takt is None else float(self.takt),
            **_fields(self, "output", "meets_demand", "balance_delay", "smoothness_index", "moves"),
            **_fields(self, "enough_workers", "enough_per_station", "overload", "machines", "total_machines"),
            **_fields(self, "runtime", "time_to_best", "seed", "threads_used", "peak_memory", "interrupted"),
            **_fields(self, "false_claim", "start_only", "stopped_at_optimum", "stopped_by", "traceback"),
            "statistics": dict(self.statistics),
            "stations": _station_entries(self),
            "history": [
                [time, None if value is None else float(value), float(bound)] for time, value, bound in self.history
            ],
        }
        if self.checked_bound is not None:
            document |= both_forms("checked_bound", self.checked_bound)
        if worst := worst_overload(self):
            document["worst_overload"] = {"model": worst.model, "station": worst.station, "pace": plain(worst.pace)}
        document |= {name: _outline(other) for name in NEIGHBOURS if (other := getattr(self, name))}
        if self.stations and (rules := task_rules(self.instance)):
            document["task_rules"] = copy.deepcopy(rules)
        if self.violations:
            document["violations"] = list(map(str, self.violations))
        if self.with_one_more:
            document["with_one_more"] = {machine: _outline(other) for machine, other in self.with_one_more}
        if self.with_smaller_crews:
            document["with_smaller_crews"] = [
                {"max_per_station": other.question.max_per_station, **_outline(other), "moves": other.moves}
                for other in self.with_smaller_crews
            ]
        if self.instance.people and self.stations:
            document["spare_people"] = list(self.spare_people)
            document["tasks_on_one_person"] = self.tasks_on_one_person
        if self.with_a_skill:
            person, task, other = self.with_a_skill
            stations = list(map(to_entry, other.stations))
            document["with_a_skill"] = {"person": person, "task": task, **_outline(other), "stations": stations}
        if self.stations:
            from malbp.schema import changes

            document |= changes.to_dict(self)
        return document | ({"baseline": self.baseline.to_dict()} if self.baseline else {})


class Lesson(NamedTuple):
    person: str
    task: str
    result: Result  # of the line on which they can do it


@dataclass(frozen=True)
class Baseline:
    """Today's line. It has every task once, but may break the precedence or other limits, as real lines do."""

    result: Result
    violations: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            **both_forms("cycle_time", self.result.cycle_time),
            **_fields(self.result, "workers", "efficiency", "output_per_hour", "utilization_std"),
            **_fields(self.result, "machines", "total_machines"),
            "stations": _station_entries(self.result),
            "violations": list(map(str, self.violations)),
        }


def _fields(result: Result, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}


def _outline(result: Result) -> dict[str, Any]:
    return {"status": result.status, **both_forms("cycle_time", result.cycle_time), "workers": result.workers}


def _station_entries(result: Result) -> list[dict[str, Any]]:
    has_legs = result.question.layout is not None
    entries = [
        to_entry(station, has_legs)
        | {"load": plain(load), "pace": plain(station.pace or load), "utilization": utilization}
        for station, load, utilization in zip(result.stations, result.loads, result.utilizations, strict=True)
    ]
    for entry, station, loads in zip(entries, result.stations, result.model_loads, strict=False):
        entry["model_loads"] = {model: plain(load) for model, load in loads.items()}
        entry["model_paces"] = {model: plain(pace_of(station, load)) for model, load in loads.items()}
    return entries


class Overload(NamedTuple):
    share: Fraction  # of the cycle time, by which the `pace` is above it
    model: str
    station: int
    pace: Fraction
    name: str  # of the station


def worst_overload(result: Result) -> Overload | None:
    """The slowest model at any station, and the first such station."""
    if not result.model_loads or result.cycle_time is None:
        return None
    heaviest = [max(loads, key=loads.__getitem__) for loads in result.model_loads]
    paces = [
        pace_of(station, loads[model])
        for station, loads, model in zip(result.stations, result.model_loads, heaviest, strict=True)
    ]
    at = paces.index(max(paces))
    share = paces[at] / result.cycle_time - 1 if result.cycle_time else Fraction(0)
    return Overload(share, heaviest[at], numbers_of(result.stations)[at], paces[at], names_of(result.stations)[at])


def bottlenecks(result: Result) -> list[str]:
    """The names of the stations that set the pace."""
    placed = zip(names_of(result.stations), result.stations, strict=True)
    return [name for name, station in placed if station.pace == result.cycle_time]


def lean_stations(result: Result) -> tuple[Station, ...]:
    """Each with the smallest crew that keeps the line's cycle time."""
    shares = [station.workers * (station.pace or 0) / (result.cycle_time or 1) for station in result.stations]
    return tuple(
        replace(station, workers=max(1, math.ceil(share)))
        for station, share in zip(result.stations, shares, strict=True)
    )


def machines_at(station: Station, instance: Instance) -> list[str]:
    return list(dict.fromkeys(filter(None, (tasks_by_id(instance)[id].machine for id in station.tasks))))


def to_set_up_at(station: Station, instance: Instance) -> list[str]:
    return [machine for machine in machines_at(station, instance) if not is_by_hand(machine)]


def gap(value: Fraction | None, bound: Fraction | None) -> float | None:
    if value is None or bound is None or (value and not bound):
        return None
    return float((value - bound) / bound) if value != bound else 0.0


def both_forms(name: str, value: Fraction | None) -> dict[str, float | str | None]:
    """A figure as a JSON number, and under `name_exact` as a fraction."""
    if value is None:
        return {name: None, f"{name}_exact": None}
    return {name: float(value), f"{name}_exact": str(value)}


def to_solution(solution: AnySolution) -> Solution:
    if isinstance(solution, Solution):
        return solution
    if isinstance(solution, Mapping):
        return Solution.from_dict(solution)
    if not hasattr(solution, "to_dict") or not hasattr(solution, "stations"):
        raise InputError(f"the solution is {quote(solution)}; read a file with malbp.read_solution(...) first")
    return Solution.from_dict(solution.to_dict())


AnySolution: TypeAlias = Solution | Result | Mapping[str, Any]
