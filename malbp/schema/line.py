"""A line as the verifier has evaluated it. Results and verdicts are such lines, with more."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from malbp.basics import limits
from malbp.basics.faults import Fault
from malbp.basics.units import seconds_in
from malbp.schema.instance import Instance, machines_of, tasks_by_id
from malbp.schema.machine_time import with_a_place_more
from malbp.schema.parameter import SHARED_LINE
from malbp.schema.people import Person
from malbp.schema.portions import has_new_work
from malbp.schema.question import Question, present
from malbp.schema.station import EvaluatedStation, MachineLoad, Station
from malbp.schema.stock import is_by_hand

INCOMPLETE = {"unknown", "missing", "repeated", "no crew"}  # the kinds of fault with which stations are no line at all
_NOT_FOR_SHARING = ("cycle_time", "max_moves", "new_stations", "max_stations", "prefer", "today")


class Overload(NamedTuple):
    share: Fraction  # of the cycle time, by which the `pace` is above it
    model: str
    station: EvaluatedStation
    pace: Fraction


@dataclass(frozen=True, kw_only=True, repr=False)
class EvaluatedLine:
    """Without any `stations`, the figures are None. `work` is the sum of their loads."""

    instance: Instance
    question: Question
    stations: tuple[EvaluatedStation, ...] = ()
    cycle_time: Fraction | None = None
    workers: int | None = None
    spare_workers: int | None = None
    work: Fraction = Fraction(0)
    utilization_std: float | None = None
    moves: int | None = None
    violations: tuple[Fault, ...] = ()

    @property
    def value(self) -> Fraction | None:
        """What the question minimises."""
        if self.workers is None or self.question.minimises == "cycle time":
            return self.cycle_time
        return Fraction(self.workers if self.question.minimises == "workers" else self.change_count or 0)

    @cached_property
    def reassigned(self) -> tuple[str, ...] | None:
        """Those who get a task that they do not have today. In stations, None unless today's line names its people."""
        today = self.question.today
        if today and self.stations and self.question.is_shared:
            return tuple(station.name for station in self.stations if has_new_work(station, today))
        if not (today and today.number_of_person and self.instance.people and self.stations):
            return None
        homes = today.number_of_task
        names = {
            name
            for station in self.stations
            for name in station.people
            if any(homes.get(id, -1) != today.number_of_person.get(name) for id in station.tasks)
        }
        return tuple(person.name for person in self.instance.people if person.name in names)

    @property
    def change_count(self) -> int | None:
        """The people who get new work, if today's are known, and else the tasks that move."""
        return self.moves if self.reassigned is None else len(self.reassigned)

    @cached_property
    def loads(self) -> tuple[Fraction, ...]:
        return tuple(station.load for station in self.stations)

    @cached_property
    def utilizations(self) -> tuple[float, ...]:
        return tuple(station.utilization for station in self.stations)

    @cached_property
    def model_loads(self) -> tuple[Mapping[str, Fraction], ...]:
        return tuple(station.model_loads for station in self.stations if station.model_loads)

    @property
    def bottlenecks(self) -> tuple[str, ...]:
        """The names of the stations that set the pace."""
        return tuple(station.name for station in self.stations if station.pace == self.cycle_time)

    @property
    def efficiency(self) -> float | None:
        """The share of the placed workers' time that is work."""
        if not self.cycle_time or not self.workers or self.workers < 0:
            return None
        return float(self.work / self.cycle_time) / self.workers

    @property
    def balance_delay(self) -> float | None:
        """The share of the placed workers' time that is idle."""
        return self.efficiency and max(0.0, 1 - self.efficiency)

    @property
    def smoothness_index(self) -> float | None:
        """The root of the summed squares of what each station's pace falls short of the cycle time."""
        if not self.stations or self.cycle_time is None:
            return None
        return float(self.cycle_time) * math.hypot(*(1 - utilization for utilization in self.utilizations))

    @property
    def output_per_hour(self) -> float | None:
        """None when the time unit is not known."""
        return self.per_hour(self.cycle_time)

    def per_hour(self, cycle_time: Fraction | float | None) -> float | None:
        """What it makes at this cycle time."""
        seconds = seconds_in(self.instance.time_unit)
        if not seconds or not cycle_time:
            return None
        return float(3600 * self.question.pace_kept / seconds / cycle_time)

    @property
    def takt(self) -> Fraction | None:
        """The time available for each piece of the demand."""
        if not self.question.available or not self.question.demand:
            return None
        return self.question.available / self.question.demand

    @property
    def output(self) -> int | None:
        """The whole pieces that are made in the time available."""
        return self.pieces_made(self.cycle_time)

    def pieces_made(self, cycle_time: Fraction | float | None) -> int | None:
        """At this cycle time."""
        if not self.question.available or not cycle_time:
            return None
        return int(self.question.available * self.question.pace_kept / cycle_time)

    @property
    def meets_demand(self) -> bool | None:
        if self.question.demand is None or self.cycle_time is None:
            return None
        return self.output is None or self.output >= self.question.demand

    @cached_property
    def worst_overload(self) -> Overload | None:
        """The slowest model at any station, and the first such station."""
        paces = [(pace, model, station) for station in self.stations for model, pace in station.model_paces.items()]
        if not paces:
            return None
        pace, model, station = max(paces, key=lambda entry: entry[0])
        share = pace / self.cycle_time - 1 if self.cycle_time else Fraction(0)
        return Overload(share, model, station, pace)

    @property
    def overload(self) -> float | None:
        """The most by which a model passes the cycle time at a station, as a share of it. None without models."""
        return self.worst_overload and float(self.worst_overload.share)

    @property
    def machines(self) -> dict[str, int]:
        """How many of each machine the line needs: one for each worker of each station that uses it."""
        if not self.stations or not machines_of(self.instance):
            return {}
        needed = dict.fromkeys(machines_of(self.instance), 0)
        for station in self.stations:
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
        here = present(self.instance, self.question)
        return tuple(person.name for person in here if placed and person.name not in placed)

    @property
    def tasks_on_one_person(self) -> dict[str, str]:
        """Those that only one of the people present can do, with that person's name."""
        return tasks_on_one_person(self.instance, present(self.instance, self.question))


_FIELDS = [field.name for field in fields(EvaluatedLine)]


def tasks_on_one_person(instance: Instance, people: Sequence[Person]) -> dict[str, str]:
    here = [(person.name, set(person.cannot)) for person in people]
    if len(here) < 2:
        return {}
    able = {task.id: [name for name, barred in here if task.id not in barred] for task in instance.tasks}
    return {id: names[0] for id, names in able.items() if len(names) == 1}


def line_fields(line: EvaluatedLine) -> dict[str, Any]:
    """To make a result or a verdict of it."""
    return {name: getattr(line, name) for name in _FIELDS}


def is_whole(line: EvaluatedLine) -> bool:
    """Whether it is a line at all, if perhaps one that breaks rules."""
    return not any(fault.kind in INCOMPLETE for fault in line.violations) and (line.workers or 0) <= limits.MAX_WORKERS


def question_answered_by(line: EvaluatedLine) -> Question:
    """With exactly one thing to minimise. Without any, it is for the workers that the line has."""
    if line.question.minimises == "changes":
        return line.question
    if line.question.cycle_time:
        return replace(line.question, workers=None, least_change=None)
    return replace(line.question, workers=line.question.workers or line.workers)


def shared_like(line: EvaluatedLine) -> Question:
    """The shortest cycle time for the same workers, if they shared operations."""
    question = line.question
    unset: dict[str, Any] = dict.fromkeys(_NOT_FOR_SHARING)
    workers = question.workers or line.workers
    return replace(question, layout=SHARED_LINE, workers=workers, max_per_station=1, **unset)


def pace_to_keep(line: EvaluatedLine) -> Fraction:
    """What those who work to it call the takt: that of the demand, or the given cycle time, or else its own."""
    return line.takt or line.question.cycle_time or line.cycle_time or Fraction(0)


def lean_stations(line: EvaluatedLine) -> tuple[Station, ...]:
    """Each with the smallest crew that keeps the line's cycle time. Named people stay."""
    if line.instance.people:
        return line.stations
    return tuple(
        replace(station, workers=max(1, math.ceil(station.workers * station.pace / (line.cycle_time or 1))))
        for station in line.stations
    )


def pacing_machines(line: EvaluatedLine) -> list[tuple[EvaluatedStation, MachineLoad]]:
    """Those that set the line's pace, each with its station."""
    slowest = [own for own in line.stations if own.slowest_machine and own.mean_pace == line.cycle_time]
    return [(own, machine) for own in slowest for machine in own.machine_loads if machine.load == own.machine_load]


def with_more_places(line: EvaluatedLine) -> Instance:
    """One more in each machine that sets the pace."""
    return with_a_place_more(line.instance, {id for _, machine in pacing_machines(line) for id in machine.tasks})


def machines_at(station: Station, instance: Instance) -> list[str]:
    return list(dict.fromkeys(filter(None, (tasks_by_id(instance)[id].machine for id in station.tasks))))


def to_set_up_at(station: Station, instance: Instance) -> list[str]:
    return [machine for machine in machines_at(station, instance) if not is_by_hand(machine)]


def gap(value: Fraction | None, bound: Fraction | None) -> float | None:
    if value is None or bound is None or (value and not bound):
        return None
    excess = value.numerator * bound.denominator - bound.numerator * value.denominator
    return excess / (bound.numerator * value.denominator or 1)
