"""Save an instance as JSON, CSV, xlsx or `.alb`."""

from __future__ import annotations

import json
import re
from pathlib import Path

from malbp import files
from malbp.errors import InputError
from malbp.formats.hints import Hints
from malbp.formats.sources import read_with
from malbp.instance import DEFAULT_MAX_PER_STATION, Instance, Task
from malbp.quantities import show
from malbp.reports import spreadsheets

SUFFIXES = (".json", ".csv", ".xlsx", ".alb")


def write_instance(instance: Instance, path: Path) -> list[str]:
    """Returns what the format could not hold."""
    suffix = path.suffix.lower()
    if suffix == ".json":
        files.write_json(path, instance.to_dict())
        return []
    lost = ["the most workers a station"] if instance.max_per_station != DEFAULT_MAX_PER_STATION else []
    if suffix == ".alb":
        return _write_alb(instance, path) + lost

    unit = f" ({instance.time_unit})" if instance.time_unit else ""
    rows: list[list[spreadsheets.Value]] = [["id", "name", f"time{unit}", "predecessors"]]
    rows += [[task.id, task.name, task.time, _listing(task)] for task in instance.tasks]
    with files.replacing(path) as temporary:
        spreadsheets.write(temporary, {"Tasks": rows})
        try:
            copy = read_with(temporary, Hints())
        except InputError:
            copy = None
        if not copy or [_essence(task) for task in copy.tasks] != [_essence(task) for task in instance.tasks]:
            raise InputError("these ids would not read back from a table; save as .json", source=str(path))
    lost += ["the workers"] if instance.workers else []
    lost += ["the cycle time"] if instance.cycle_time else []
    return lost + (["the time unit"] if copy.time_unit != instance.time_unit else [])


def _essence(task: Task) -> tuple[object, ...]:
    return task.id, task.time, task.predecessors


def _listing(task: Task) -> str:
    """With a space after each comma, no spreadsheet takes the list for a number."""
    if all(re.fullmatch(r"[\w.-]+( [\w.-]+)*", id) for id in task.predecessors):
        return ", ".join(task.predecessors)
    return json.dumps(task.predecessors, ensure_ascii=False)


def _write_alb(instance: Instance, path: Path) -> list[str]:
    numbers = {task.id: str(number) for number, task in enumerate(instance.tasks, 1)}
    sections = {
        "number of tasks": [str(len(numbers))],
        "cycle time": [show(instance.cycle_time).rpartition(" ")[2].strip("()")] if instance.cycle_time else None,
        "number of stations": [str(instance.workers)] if instance.workers else None,
        "task times": [f"{numbers[task.id]} {show(task.time)}" for task in instance.tasks],
        "precedence relations": [f"{numbers[before]},{numbers[after]}" for before, after in instance.arcs],
    }
    blocks = ["\n".join([f"<{heading}>", *lines]) for heading, lines in sections.items() if lines is not None]
    files.write_text(path, "\n\n".join([*blocks, "<end>\n"]))
    lost = {
        "the ids (tasks are numbered from 1, as listed)": any(id != number for id, number in numbers.items()),
        "the names": any(task.name for task in instance.tasks),
        "the time unit": instance.time_unit,
    }
    return [what for what, present in lost.items() if present]
