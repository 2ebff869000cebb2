"""What every command does with the files that it reads."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.cli import console
from malbp.formats.hints import Hints, PlanHints
from malbp.formats.read import read_solution_with, today_in
from malbp.formats.sources import locate, read_with
from malbp.reports import words
from malbp.schema.instance import Instance
from malbp.schema.question import Keywords
from malbp.schema.reading import Reading
from malbp.schema.solution import Solution


def announce(instance: Instance, *, with_doubts: bool = True) -> None:
    """Say in one line how an instance was read. A command leaves out the doubts if it shows them with its result."""
    # Free text after an .IN2 file's end mark is part of that format, and no choice of ours.
    if instance.reading and (instance.reading.format != "IN2" or instance.reading.notes):
        unit = f"; the unit is {instance.time_unit}" if instance.time_unit else ""
        _say(instance.name, instance.reading, unit, with_doubts)


def _say(name: str, reading: Reading, more: str = "", with_doubts: bool = True) -> None:
    certain = str(replace(reading, notes=tuple(note for note in reading.notes if note not in reading.doubts)))
    if certain:
        console.warn(words.printable(f"Read {name}: {certain}{more}."))
    for sentence in words.doubts(name, reading) if with_doubts else ():
        console.warn(words.printable(sentence), "yellow")


@dataclass(frozen=True)
class Case:
    """A line and a question, as a command's flags give them. `plan_file` is the plan that the command is about."""

    source: str
    hints: Hints
    asked: Keywords = field(default_factory=dict)
    plan_hints: PlanHints = field(default_factory=PlanHints)
    plan_file: Path | None = None
    baseline_file: Path | None = None

    @cached_property
    def instance(self) -> Instance:
        instance = read_with(self.source, replace(self.hints, today=today_in(self.baseline_file, self.plan_hints)))
        if self.plan_hints != PlanHints() and not (self.plan_file or self.baseline_file):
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
        return self.plan or read_solution_with(self.source, self.instance, self.plan_hints)

    @cached_property
    def given(self) -> Keywords:
        stock = None if self.hints.stock is None else self.instance.rules.stock  # which overrides that of a saved plan
        return {**self.asked, "stock": stock, "baseline": self._read_plan(self.baseline_file)}

    def check_outputs(self, outputs: Iterable[Path] | None, suffixes: Collection[str], *others: Path | None) -> None:
        """None may replace a file that the command reads, or one of the `others`."""
        read = [locate(self.source), *self.hints.files(), *filter(None, (self.plan_file, self.baseline_file, *others))]
        for output in outputs or ():
            files.check_output(output, suffixes, read)

    def _read_plan(self, path: Path | None) -> Solution | None:
        plan = read_solution_with(path, self.instance, self.plan_hints) if path else None
        if plan and plan.reading:
            _say(str(path), plan.reading)
        return plan
