"""A pandas DataFrame, a list of dicts or a list of rows. pandas itself is never imported."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import chain, islice
from typing import Any

from malbp.basics import limits
from malbp.basics.errors import InputError, quote
from malbp.formats.grids.cells import Grid, to_rows


def read_grid(source: Any) -> Grid:
    """Rows count from 1, after the header."""
    if hasattr(source, "itertuples"):
        labelled = any(source.index.names) or source.index.dtype.kind not in "iu"
        header = [*(source.index.names[:1] if labelled else ()), *source.columns]
        rows = source.itertuples(index=labelled, name=None)
        if header == list(range(len(header))):
            return Grid(to_rows(rows))
        return Grid(to_rows(chain([header], rows), first=0), has_header=True)
    if isinstance(source, bytes | Mapping) or not isinstance(source, Iterable):
        raise InputError(f"{quote(source)} cannot be read; give a name, a path, a DataFrame or a list of dicts")
    records = list(islice(source, limits.MAX_ARCS + 1))
    if len(records) > limits.MAX_ARCS:
        raise InputError(f"there are more than the limit of {limits.MAX_ARCS:,} rows; keep only the task table")
    if records and all(isinstance(record, Mapping) for record in records):
        keys = list(dict.fromkeys(key for record in records for key in record))
        return Grid(to_rows(chain([keys], (map(r.get, keys) for r in records)), first=0), has_header=True)
    for number, record in enumerate(records, 1):
        if isinstance(record, str | bytes | Mapping) or not isinstance(record, Iterable):
            raise InputError(f"row {number} is {quote(record)}; give a dict for every row, or a list for every row")
    return Grid(to_rows(records))
