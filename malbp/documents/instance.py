"""The fields of an instance document.

They are the arguments of `Instance`, `Task`, `Rules` and `Person`, which check their values.
"""

from typing import Any

from msgspec import UNSET, Struct

FORMAT = "malbp-instance"


class TaskEntry(Struct, kw_only=True):
    id: str
    time: Any = UNSET  # `observations` can stand in for it
    times: Any = UNSET  # with models: for each of them. A missing one counts 0
    name: Any = UNSET
    machine: Any = UNSET
    machine_time: Any = UNSET  # for which its machine runs on alone; by default 0
    places: Any = UNSET  # the pieces that its machine holds; by default 1
    max_workers: Any = UNSET
    stations: Any = UNSET  # the first and the last number that its station may have: [2, 4]
    std: Any = UNSET  # the standard deviation of its time
    observations: Any = UNSET
    category: Any = UNSET
    predecessors: list[str]


class RulesEntry(Struct):
    together: list[list[str]]
    apart: list[list[str]]
    max_machine_types: Any = UNSET
    max_stations: Any = UNSET
    stock: Any = UNSET  # {"press": 2}


class PersonEntry(Struct):
    name: str  # without a ';'
    efficiency: Any = UNSET  # their time for a task is its entry in `times`, or else the task's time over this
    times: Any = UNSET
    cannot: Any = UNSET  # ids of tasks


class InstanceDocument(Struct, kw_only=True):
    name: Any = UNSET
    time_unit: Any = UNSET
    workers: Any = UNSET  # this or `cycle_time` is the question when none is asked; with both, this
    cycle_time: Any = UNSET
    max_per_station: Any = UNSET  # by default 3
    credit: Any = UNSET  # text for reports
    models: Any = UNSET  # the demand of each
    tasks: list[TaskEntry]
    rules: Any = UNSET
    people: Any = UNSET
