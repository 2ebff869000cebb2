"""A plain CSV task table: `id,time,predecessors`, and optionally `name`."""

from __future__ import annotations

import csv
import io
import re

from malbp.errors import InputError, quote
from malbp.formats.draft import Draft
from malbp.instance import Instance

_NEEDED = ("id", "time", "predecessors")


def parse(text: str, name: str) -> Instance:
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        rows = [(f"row {reader.line_num}", [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: this is not valid CSV ({error}); check its quotes") from None
    rows = [(place, cells) for place, cells in rows if any(cells)] or [("row 1", [])]
    header = [cell.lower() for cell in rows[0][1]]
    if any(header.count(column) != 1 for column in _NEEDED):
        raise InputError(
            f"{rows[0][0]}: the header is {quote(separator.join(rows[0][1]))}; it needs each of "
            f"{', '.join(_NEEDED)} once"
        )
    draft = Draft()
    draft.notes += [f"skipped the column {quote(c)}" for c in header if c and c not in (*_NEEDED, "name")]
    tasks = []
    for place, cells in rows[1:]:
        task = dict(zip(header, cells + [""] * len(header), strict=False))
        if any(cell and not column for cell, column in zip(cells, header + [""] * len(cells), strict=False)):
            draft.fault(place, 'there are more cells than headers; put a list in quotes: "1,2"')
        if task["id"]:
            draft.add_task(place, task["id"], task["time"], task.get("name", ""))
            tasks.append((place, task))
        else:
            draft.fault(place, "the id is empty; fill it in")
    ids = {task["id"] for _, task in tasks}
    for place, task in tasks:
        for part in filter(None, map(str.strip, re.split("[,;]", task["predecessors"]))):
            for before in [part] if part in ids else part.split():
                draft.add_arc(place, before, task["id"])
    return draft.finish(name=name)
