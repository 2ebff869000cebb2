"""The flags that say how to read a file. Every command that takes an instance has them."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from malbp.cli import console
from malbp.formats.hints import Hints
from malbp.formats.sources import locate
from malbp.reports import words
from malbp.schema.instance import Instance

_FLAGS = {
    "sheet": ("NAME", "The sheet with the tasks, by its name or number."),
    "id_column": ("COLUMN", "The ids. A column is given by its header, letter or number."),
    "name_column": ("COLUMN", "The task names."),
    "time_column": ("COLUMN", "The times."),
    "predecessor_column": ("COLUMN", "The lists of predecessors."),
    "successor_column": ("COLUMN", "The lists of successors."),
    "machine_column": ("COLUMN", "The machine types."),
    "max_workers_column": ("COLUMN", "The largest crew for each task."),
    "together_column": ("COLUMN", "The tasks that share a station."),
    "apart_column": ("COLUMN", "The tasks that do not."),
    "precedence": ("FILE", "An edge list or a precedence matrix."),
    "precedence_sheet": ("NAME", "The sheet with the edge list or the matrix."),
    "order": ("listed|free", "With no precedence given: do the tasks as listed, or in any order."),
    "time_unit": ("UNIT", "The unit of the times, such as s or min."),
    "decimal": ("MARK", "The decimal mark, where 1,234 could be read in two ways."),
    "encoding": ("NAME", "The encoding of a text file, such as cp1251."),
}


def reads_instances(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags above, and pass their values to it as `hints`."""
    signature = inspect.signature(command, eval_str=True)
    parameters = [parameter for parameter in signature.parameters.values() if parameter.name != "hints"]
    for name, (metavar, help) in _FLAGS.items():
        option = Option(f"--{name.replace('_', '-')}", metavar=metavar, help=help, rich_help_panel="Reading a table")
        annotation = Annotated[str | None, option]
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))

    @functools.wraps(command)
    def wrapped(**arguments: Any) -> None:
        command(hints=Hints(**{name: arguments.pop(name) for name in _FLAGS}), **arguments)

    vars(wrapped)["__signature__"] = signature.replace(parameters=parameters)
    wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapped


def announce(instance: Instance) -> None:
    """Say in one line how an instance was read."""
    # Free text after an .IN2 file's end mark is part of that format, and no choice of ours.
    if instance.reading and str(instance.reading) and (instance.reading.format != "IN2" or instance.reading.notes):
        unit = f"; the unit is {instance.time_unit}" if instance.time_unit else ""
        console.warn(words.printable(f"Read {instance.name}: {instance.reading}{unit}."))


def paths(source: str, hints: Hints, *others: Path | None) -> list[Path]:
    """The files that a command reads, which no output may replace."""
    return [locate(source), *(Path(other) for other in (hints.precedence, *others) if other)]
