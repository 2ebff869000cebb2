"""The load of a station, from the times as the user gave them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import repeat

from malbp.basics.derived import derived
from malbp.basics.frozen import Frozen
from malbp.basics.quantities import ratio
from malbp.schema.instance import Instance, people_by_name, tasks_by_id
from malbp.schema.people import Person
from malbp.schema.station import Station
from malbp.schema.task import Task

_STANDARD = Person("anyone")  # stands in where a crew has no names, or wrong ones
_NO_MODELS = Frozen[Fraction]()


def loads_of(instance: Instance, stations: Sequence[Station], model: str | None = None) -> list[Fraction]:
    """For one model, or on the mean. A task that is not the instance's takes no time."""
    if instance.people:
        return [_own_load(instance, station, model) for station in stations]
    denominator, numerators = _whole_times(instance)[model]
    return [ratio(sum(map(numerators.get, station.tasks, repeat(0))), denominator) for station in stations]


def model_loads_of(instance: Instance, stations: Sequence[Station]) -> list[Mapping[str, Fraction]]:
    if not instance.models:
        return [_NO_MODELS] * len(stations)
    by_model = [loads_of(instance, stations, model) for model in instance.models]
    return [Frozen(zip(instance.models, own, strict=True)) for own in zip(*by_model, strict=True)]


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
    tasks = [tasks_by_id(instance)[id] for id in station.tasks if id in tasks_by_id(instance)]
    crew = [people_by_name(instance).get(name, _STANDARD) for name in station.people] or [_STANDARD]
    loads = [sum((_time(person, task, model) for task in tasks), Fraction(0)) for person in crew]
    return Fraction(len(crew)) / sum(1 / load for load in loads) if all(loads) else Fraction(0)


def _time(person: Person, task: Task, model: str | None) -> Fraction:
    """A person's times for the models keep the proportions of the task's."""
    time = person.times[task.id] if task.id in person.times else task.time / person.efficiency
    return time * task.times[model] / task.time if model and task.time else time
