"""Python values, and another tool's JSON. pandas itself is never imported."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

from malbp.basics import limits
from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import is_list
from malbp.formats.grids.cells import Grid, to_cell, to_rows
from malbp.formats.words import role_of


def read_grid(source: Any, sheet: str | None = None) -> Grid:
    """Of a DataFrame, a list of dicts or a list of rows. Rows count from 1, after the header."""
    if hasattr(source, "itertuples"):
        is_labelled = any(source.index.names) or source.index.dtype.kind not in "iu"
        header = [*source.index.names[:is_labelled], *source.columns]
        return _grid(header, source.itertuples(index=is_labelled, name=None), sheet)
    if not is_list(source):
        raise InputError(f"{quote(source)} cannot be read; give a name, a path, a DataFrame or a list of dicts")
    records = list(islice(source, limits.MAX_CELLS))
    if all(isinstance(record, Mapping) for record in records):
        keys = list(dict.fromkeys(chain.from_iterable(records)))
        return _grid(keys, (map(record.get, keys) for record in records), sheet)
    if not all(map(is_list, records)):
        raise InputError("these are no rows; give a dict for every row, or a list for every row")
    return _grid([], records, sheet)


def _grid(header: list[Any], rows: Iterable[Iterable[Any]], sheet: str | None) -> Grid:
    if header == list(range(len(header))):  # as pandas numbers columns that have no header
        header = []
    lines = (map(to_cell, row) for row in chain([header], rows))
    return Grid(to_rows(lines, first=0), sheet, has_header=bool(header))


def read_grids(document: dict[str, Any], skipped: list[str], path: str = "") -> Iterator[Grid]:
    """Each list of objects or of pairs is a sheet. So are the lists that run beside one of times."""
    columns = {name: value for name, value in document.items() if isinstance(value, list) and not _holds(value, dict)}
    lengths = [len(value) for name, value in columns.items() if role_of(name) in ("time", "cycle")]
    columns = {name: value for name, value in columns.items() if [len(value)] == lengths[:1]}
    if columns:
        yield _grid(list(columns), zip(*columns.values(), strict=True), path + ", ".join(columns))
    for name, value in document.items():
        if isinstance(value, dict) and len(value) > 1 and _holds(value.values(), dict):  # objects by their ids
            yield read_grid(({"id": id} | member for id, member in value.items()), path + name)
        elif isinstance(value, dict):
            yield from read_grids(value, skipped, f"{path}{name}.")
        elif name not in columns and isinstance(value, list) and (_holds(value, dict) or _holds(value, list)):
            yield read_grid(value, path + name)
        elif name not in columns:
            skipped.append(f"the field {quote(path + name)}")


def _holds(members: Iterable[Any], kind: type) -> bool:
    return set(map(type, members)) == {kind}
