"""What every command does with the files that it reads."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from pathlib import Path

from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.cli import console
from malbp.formats.hints import Hints, PlanHints
from malbp.formats.read import read_solution_with
from malbp.formats.sources import locate
from malbp.reports import words
from malbp.schema.instance import Instance
from malbp.schema.solution import Solution


def announce(instance: Instance) -> None:
    """Say in one line how an instance was read."""
    # Free text after an .IN2 file's end mark is part of that format, and no choice of ours.
    if instance.reading and str(instance.reading) and (instance.reading.format != "IN2" or instance.reading.notes):
        unit = f"; the unit is {instance.time_unit}" if instance.time_unit else ""
        console.warn(words.printable(f"Read {instance.name}: {instance.reading}{unit}."))


def read_plans(instance: Instance, hints: PlanHints, *paths: Path | None) -> list[Solution | None]:
    """Read each that is given, and say in one line how."""
    if hints != PlanHints() and not any(paths):
        raise InputError("the options for a plan's sheet and columns need a plan to read; leave them out")
    plans = [read_solution_with(path, instance, hints) if path else None for path in paths]
    for path, plan in zip(paths, plans, strict=True):
        if plan and plan.reading:
            console.warn(words.printable(f"Read {path}: {plan.reading}."))
    return plans


def check_outputs(
    outputs: Iterable[Path] | None, suffixes: Collection[str], source: str, hints: Hints, *others: Path | None
) -> None:
    """The rest are the files that the command reads, which no output may replace."""
    read = [locate(source), *hints.files(), *filter(None, others)]
    for output in outputs or ():
        files.check_output(output, suffixes, read)
