"""All that is found while a file is read: its faults, the choices that were made, and what was skipped."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from malbp.basics.errors import MOST_SOUGHT, InputError
from malbp.basics.faults import Fault, to_fault
from malbp.schema.reading import Reading

PLAIN_FORM = """What is read is a table with one row for each task:
  id,time,predecessors
  A,12,
  B,30,A
`malbp template tasks.xlsx` writes an empty one, with each column explained."""


class Findings:
    """A doubt is a fault too: it names the choices that settle it, and nothing is answered beside it."""

    def __init__(self) -> None:
        self.facts: dict[str, Any] = {}  # fields of the `Reading`
        self.notes: list[str] = []
        self.skipped: list[str] = []
        self.precedence: list[str] = []  # where arcs came from
        self.rules: list[str] = []  # and where rules did
        self.faults: list[Fault] = []
        self.advice = ""  # after the faults
        self.sheets: list[str] = []  # the names of all that the file has
        self.stations: list[str] = []  # today's, if the task table has them
        self.tables: list[Any] = []  # each `Table` that was chosen, to show how it was seen

    def fault(self, place: str, problem: str) -> None:
        self.faults.append(to_fault(problem).at(place))
        if len(self.faults) >= MOST_SOUGHT:
            self.refuse()

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Gather an input error as a fault at `place`, and go on."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.fault(place, problem)

    def refuse(self) -> None:
        if self.faults:
            raise InputError(*dict.fromkeys(self.faults))

    def added_to(self, reading: Reading | None) -> Reading:
        reading = reading or Reading(format="values")
        notes = tuple(dict.fromkeys((*reading.notes, *self.notes)))
        for name, said in (("precedence", self.precedence), ("rules", self.rules)):
            self.facts[name] = ", ".join(dict.fromkeys(said)) or getattr(reading, name)
        return replace(
            reading, **self.facts, notes=notes, skipped=tuple(dict.fromkeys((*reading.skipped, *self.skipped)))
        )
