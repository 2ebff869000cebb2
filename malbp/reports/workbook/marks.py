"""What a sheet does as it is edited: it refuses some entries, and colours some cells."""

from __future__ import annotations

from typing import Any

RED = {"font_color": "#9c0006", "bg_color": "#ffc7ce"}
AMBER = {"bg_color": "#ffe0b2"}


def mark(book: Any, sheet: Any, cells: str, condition: str, look: dict[str, str]) -> None:
    sheet.conditional_format(cells, {"type": "formula", "criteria": f"={condition}", "format": book.add_format(look)})


def at_least(least: float, remedy: str, kind: str = "decimal") -> dict[str, Any]:
    """A sum would pass over a number that is typed as text."""
    return {"validate": kind, "criteria": ">=", "value": least, "error_message": remedy}


def one_of(source: object, remedy: str) -> dict[str, Any]:
    return {"validate": "list", "source": source, "error_message": remedy}
