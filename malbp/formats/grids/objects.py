"""Another tool's JSON: each list of objects or of pairs is a grid, and so are the lists beside one of times."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from malbp.basics.errors import quote
from malbp.formats.grids import values
from malbp.formats.grids.cells import Grid
from malbp.formats.vocabulary import TIMES, role_of


def read_grids(document: Any, skipped: list[str]) -> list[Grid]:
    return [values.read_grid(document)] if isinstance(document, list) else list(_within(document, "", skipped))


def _within(entry: dict[str, Any], path: str, skipped: list[str]) -> Iterator[Grid]:
    columns = {name: value for name, value in entry.items() if _is_column(value)}
    if length := next((len(value) for name, value in columns.items() if role_of(name) in TIMES), 0):
        columns = {name: value for name, value in columns.items() if len(value) == length}
        grid = values.read_grid(dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
        yield replace(grid, sheet=path + ", ".join(columns))
    for name, value in entry.items():
        if length and name in columns:
            continue
        inner = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
        objects = all(isinstance(member, dict) for member in inner)
        if isinstance(value, dict) and len(inner) > 1 and objects and _are_alike(inner):  # objects by their ids
            yield replace(values.read_grid({"id": id} | member for id, member in value.items()), sheet=path + name)
        elif isinstance(value, dict):
            yield from _within(value, f"{path}{name}.", skipped)
        elif inner and (objects or all(isinstance(member, list) for member in inner)):
            yield replace(values.read_grid(value), sheet=path + name)
        else:
            skipped.append(f"the field {quote(path + name)}")


def _is_column(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(member, list | dict) for member in value)


def _are_alike(objects: list[dict[str, Any]]) -> bool:
    return any(all(name in other for other in objects) for name in list(objects[0])[:10])
