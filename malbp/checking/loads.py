"""The load of a station, from the times as the user gave them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import repeat
from operator import mul

from malbp.basics.derived import derived
from malbp.basics.frozen import Frozen
from malbp.basics.quantities import ratio
from malbp.schema.instance import Instance, people_by_name, tasks_by_id
from malbp.schema.people import Person
from malbp.schema.station import MachineLoad, Station
from malbp.schema.task import Task

_STANDARD = Person("anyone")  # stands in where a crew has no names, or wrong ones
_NO_MODELS = Frozen[Fraction]()


def loads_of(instance: Instance, stations: Sequence[Station], model: str | None = None) -> list[Fraction]:
    """For one model, or on the mean. A task that is not the instance's takes no time."""
    if instance.people or any(station.portions for station in stations):
        return [_own_load(instance, station, model) for station in stations]
    denominator, numerators = _whole_times(instance)[model]
    return [ratio(sum(map(numerators.get, station.tasks, repeat(0))), denominator) for station in stations]


def model_loads_of(instance: Instance, stations: Sequence[Station]) -> list[Mapping[str, Fraction]]:
    if not instance.models:
        return [_NO_MODELS] * len(stations)
    by_model = [loads_of(instance, stations, model) for model in instance.models]
    return [Frozen(zip(instance.models, own, strict=True)) for own in zip(*by_model, strict=True)]


def machine_loads_of(instance: Instance, station: Station) -> tuple[Fraction, tuple[MachineLoad, ...]]:
    """The station's pace times its crew, and each of its machines that runs on alone. Each worker has their own."""
    tasks = _tasks_at(instance, station)
    crew = _crew_at(instance, station)
    users: dict[str | Task, list[Task]] = {}
    for task in tasks:
        users.setdefault(task.machine or task, []).append(task)
    slowest = [_work(person, station, tasks, None) for person in crew]
    found = []
    for machine, own in users.items():
        if any(task.machine_time for task in own):
            loads = [_machine_load(person, station, own) for person in crew]
            slowest = list(map(max, slowest, loads))
            ids = tuple(task.id for task in own)
            found.append(MachineLoad(machine if isinstance(machine, str) else "", ids, _on_the_mean(loads)))
    return _on_the_mean(slowest), tuple(found)


def _machine_load(person: Person, station: Station, tasks: list[Task]) -> Fraction:
    times = ((_time(person, task, None) + task.machine_time) / task.places for task in tasks)
    return _in_portions(station, tasks, times)


def _work(person: Person, station: Station, tasks: list[Task], model: str | None) -> Fraction:
    return _in_portions(station, tasks, (_time(person, task, model) for task in tasks))


def _in_portions(station: Station, tasks: list[Task], times: Iterable[Fraction]) -> Fraction:
    if station.portions:
        times = map(mul, times, [station.portions[task.id] for task in tasks])
    return sum(times, Fraction(0))


@derived
def _whole_times(instance: Instance) -> dict[str | None, tuple[int, dict[str, int]]]:
    """For the means and for each model: a common denominator, and each task's time over it."""
    found = {}
    for model in (None, *instance.models):
        ratios = {task.id: (task.times[model] if model else task.time).as_integer_ratio() for task in instance.tasks}
        common = math.lcm(*{below for _, below in ratios.values()})
        found[model] = common, {id: above * (common // below) for id, (above, below) in ratios.items()}
    return found


def _own_load(instance: Instance, station: Station, model: str | None) -> Fraction:
    """The time that the crew spends on a piece, on the mean over its pieces. That is its pace times its size."""
    tasks = _tasks_at(instance, station)
    crew = _crew_at(instance, station)
    return _on_the_mean([_work(person, station, tasks, model) for person in crew])


def _tasks_at(instance: Instance, station: Station) -> list[Task]:
    return [tasks_by_id(instance)[id] for id in station.tasks if id in tasks_by_id(instance)]


def _crew_at(instance: Instance, station: Station) -> list[Person]:
    return [people_by_name(instance).get(name, _STANDARD) for name in station.people] or [_STANDARD]


def _on_the_mean(loads: list[Fraction]) -> Fraction:
    """Over the pieces of a crew, each of whom makes them at their own rate."""
    return Fraction(len(loads)) / sum(1 / load for load in loads) if all(loads) else Fraction(0)


def _time(person: Person, task: Task, model: str | None) -> Fraction:
    """A person's times for the models keep the proportions of the task's."""
    time = person.times[task.id] if task.id in person.times else task.time / person.efficiency
    return time * task.times[model] / task.time if model and task.time else time
