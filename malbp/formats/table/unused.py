"""What to say of columns that are not read, but that would change the answer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from malbp.basics.errors import quote
from malbp.basics.spelling import fold
from malbp.formats import vocabulary
from malbp.formats.other_problems import TWO_SIDED
from malbp.formats.table.layout import Table
from malbp.formats.table.references import loosely
from malbp.formats.table.times import is_time

_SIDES = ({"l", "left", "links"}, {"r", "right", "rechts"}, {"e", "either", "any", "both", "b", "lr", "l r"})


def remarks(table: Table, unused: Sequence[int]) -> Iterator[str]:
    times = []
    for column in unused:
        header, cells = table.headers[column], {loosely(row[column]) for _, row in table.body[:1000]} - {""}
        label, numeric = quote(table.label(column)), 2 * sum(map(is_time, cells)) > len(cells)
        words = set(map(fold, cells))
        if words & _SIDES[0] and words & _SIDES[1] and words <= set().union(*_SIDES):
            yield f"the column {label} is for {TWO_SIDED}: the sides are not kept apart"
        elif numeric and vocabulary.names_a_time(header):
            times.append(column)
        elif vocabulary.is_factor(header) and any(cell[0].isdigit() for cell in cells - {"0", "1", "100", "100%"}):
            yield f"did not apply {label} to the times"
    if times:
        yield f"left out the times under {table.listing(times)} (--time-column chooses or adds up; see also --model)"
