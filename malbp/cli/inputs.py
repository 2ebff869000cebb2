"""What every command does with the files that it reads."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from pathlib import Path

from malbp.basics import files
from malbp.cli import console
from malbp.formats.hints import Hints
from malbp.formats.sources import locate
from malbp.reports import words
from malbp.schema.instance import Instance


def announce(instance: Instance) -> None:
    """Say in one line how an instance was read."""
    # Free text after an .IN2 file's end mark is part of that format, and no choice of ours.
    if instance.reading and str(instance.reading) and (instance.reading.format != "IN2" or instance.reading.notes):
        unit = f"; the unit is {instance.time_unit}" if instance.time_unit else ""
        console.warn(words.printable(f"Read {instance.name}: {instance.reading}{unit}."))


def check_outputs(
    outputs: Iterable[Path] | None, suffixes: Collection[str], source: str, hints: Hints, *others: Path | None
) -> None:
    """The rest are the files that the command reads, which no output may replace."""
    read = [locate(source), *(Path(other) for other in (hints.precedence, *others) if other)]
    for output in outputs or ():
        files.check_output(output, suffixes, read)
