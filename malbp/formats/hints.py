"""What a user can say about a file, to settle how it is read."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from malbp.basics.errors import InputError, quote

FILES = ("precedence", "together", "apart")  # the hints that name another file

_CHOICES = {"order": ("listed", "free"), "decimal": (".", ",")}


@dataclass(frozen=True, kw_only=True)
class Hints:
    sheet: str | int | None = None
    id_column: str | int | None = None
    name_column: str | int | None = None
    time_column: str | int | None = None
    predecessor_column: str | int | None = None
    successor_column: str | int | None = None
    machine_column: str | int | None = None
    max_workers_column: str | int | None = None
    together_column: str | int | None = None
    apart_column: str | int | None = None
    stations_column: str | int | None = None
    fix: str | None = None
    precedence: Any = None
    precedence_sheet: str | int | None = None
    together: Any = None
    apart: Any = None
    order: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.fix, str | None):
            raise InputError(f"fix is {quote(self.fix)}; give text such as 'A=3,B=2-4'")
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"--{name} is {quote(getattr(self, name))}; give {' or '.join(map(repr, choices))}")

    def files(self) -> list[Path]:
        return [Path(path) for name in FILES if isinstance(path := getattr(self, name), str | Path)]

    def for_tables(self) -> list[str]:
        """The flags in use that only make sense for a table."""
        names = [name for name in vars(self) if name == "sheet" or name.endswith("_column")]
        return [f"--{name.replace('_', '-')}" for name in names if getattr(self, name) is not None]


@dataclass(frozen=True, kw_only=True)
class PlanHints:
    plan_sheet: str | int | None = None
    task_column: str | int | None = None
    station_column: str | int | None = None
    crew_column: str | int | None = None
