"""How a file was read: every choice that the reader made, and all that it skipped."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

_MOST_IN_A_LINE = 6


class FromProject(NamedTuple):
    """What a scenario asks. That goes with the instance, so that no function can overlook it."""

    scenario: str
    given: Mapping[str, Any]  # its question and today's line, for whatever the caller leaves open


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What does not apply to the file's format is None."""

    format: str
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    id_column: str | None = None
    name_column: str | None = None
    time_column: str | None = None
    station_column: str | None = None  # of a plan, or of today's line in a task table
    crew_column: str | None = None
    columns: str | None = None  # of a suite
    precedence: str | None = None
    rules: str | None = None
    variation: str | None = None
    category_column: str | None = None
    quantity_column: str | None = None
    notes: tuple[str, ...] = ()  # choices that deserve a look
    doubts: tuple[str, ...] = ()  # the notes of a project that say what is still to check in its table
    skipped: tuple[str, ...] = ()
    variation_faults: tuple[str, ...] = ()  # why the variation was left out; they stop only a simulation
    is_guessed: bool = False  # whether a column was taken for its cells alone, as its header is unknown
    project: FromProject | None = field(default=None, repr=False, compare=False)

    @property
    def is_obvious(self) -> bool:
        """Whether nothing was chosen, and nothing skipped."""
        lacks_ids = bool(self.time_column or self.station_column) and not self.id_column
        return not (self.is_guessed or lacks_ids or self.skipped or self.notes or self.project)

    def __str__(self) -> str:
        """The choices in one line; empty when there were none to make."""
        parts = [f"sheet {self.sheet!r}"] if self.sheet else []
        parts += [f"the scenario {self.project.scenario!r}"] if self.project else []
        if self.time_column:
            parts.append(f"ids from {repr(self.id_column) if self.id_column else 'the row order'}")
            parts.append(f"times from {self.time_column!r}")
            parts += [f"quantities from {self.quantity_column!r}"] if self.quantity_column else []
        elif self.station_column:
            parts.append(f"tasks from {repr(self.id_column) if self.id_column else 'the row order'}")
            parts.append(f"stations from {self.station_column!r}")
        parts += [f"crews from {self.crew_column!r}"] if self.crew_column else []
        parts += filter(None, (self.columns and f"used {self.columns}", self.precedence, self.rules))
        parts += [f"variation from {self.variation}"] if self.variation else []
        parts += [f"categories from {self.category_column!r}"] if self.category_column else []
        if self.skipped:
            more = len(self.skipped) - _MOST_IN_A_LINE
            rest = [f"and {more:,} more, which `malbp inspect` lists"] if more > 0 else []
            parts.append(f"skipped {', '.join([*self.skipped[:_MOST_IN_A_LINE], *rest])}")
        return "; ".join([*parts, *self.notes])

    def to_dict(self) -> dict[str, Any]:
        values = {name: value for name, value in vars(self).items() if name != "project"}
        return {name: list(map(str, value)) if isinstance(value, tuple) else value for name, value in values.items()}
