"""What every command does with the files that it reads."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.cli import console
from malbp.formats.options import Options, files_in
from malbp.formats.read import read_solution, read_with
from malbp.formats.sources import locate
from malbp.reports import words
from malbp.schema.instance import Instance
from malbp.schema.question import Keywords
from malbp.schema.reading import Reading
from malbp.schema.solution import Solution


def announce(instance: Instance) -> None:
    """Say in one line how an instance was read, if anything was chosen or skipped."""
    # Free text after an .IN2 file's end mark is part of that format, and no choice of ours.
    if instance.reading and (instance.reading.format != "IN2" or instance.reading.notes):
        unit = f"; the unit is {instance.time_unit}" if instance.time_unit else ""
        _say(instance.name, instance.reading, unit)


def _say(name: str, reading: Reading, more: str = "") -> None:
    if not reading.is_obvious:
        console.warn(words.printable(f"Read {name}: {reading}{more}."))


@dataclass(frozen=True)
class Case:
    """A line and a question, as a command's flags give them. `plan_file` is the plan that the command is about."""

    source: str
    hints: Options
    asked: Keywords = field(default_factory=dict)
    plan_hints: Options = field(default_factory=dict)
    plan_file: Path | None = None
    baseline_file: Path | None = None

    @cached_property
    def instance(self) -> Instance:
        instance = read_with(self.source, {**self.hints, **self.plan_hints, "baseline": self.baseline_file})
        if any(self.plan_hints.values()) and not (self.plan_file or self.baseline_file):
            raise InputError("the options for a plan's sheet and columns need a plan to read; leave them out")
        return instance

    @cached_property
    def plan(self) -> Solution | None:
        return self._read_plan(self.plan_file)

    @cached_property
    def line(self) -> Solution:
        """For a command that needs a plan. A project has its own."""
        if self.plan is None and not (self.instance.reading and self.instance.reading.project):
            raise InputError("name the plan after the tasks, as in: kettle plan.xlsx. Only a project needs none")
        return self.plan or read_solution(self.source, self.instance, **self.plan_hints)

    @cached_property
    def given(self) -> Keywords:
        stock = (
            None if self.hints["stock"] is None else self.instance.rules.stock
        )  # which overrides that of a saved plan
        return {**self.asked, "stock": stock, "baseline": self._read_plan(self.baseline_file)}

    def check_outputs(self, outputs: Iterable[Path] | None, suffixes: Collection[str], *others: Path | None) -> None:
        """None may replace a file that the command reads, or one of the `others`."""
        read = [
            locate(self.source),
            *files_in(self.hints),
            *filter(None, (self.plan_file, self.baseline_file, *others)),
        ]
        for output in outputs or ():
            files.check_output(output, suffixes, read)

    def _read_plan(self, path: Path | None) -> Solution | None:
        plan = read_solution(path, self.instance, **self.plan_hints) if path else None
        if plan and plan.reading:
            _say(str(path), plan.reading)
        return plan
