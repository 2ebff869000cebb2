"""Cells that hold numbers. Those of a column share a decimal mark, and times share a unit."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from malbp.basics.durations import add_up, amounts_in, to_duration, with_point
from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import Number, to_fraction
from malbp.basics.times import to_time
from malbp.formats.grids import cells

_AFTER_A_FACTOR = "%％x× \xa0\u202f"


@lru_cache(maxsize=4096)
def roughly(cell: str) -> float | None:
    """To compare cells. A time with a unit counts in seconds, and what is no time is None."""
    try:
        return float(to_fraction(to_duration(re.sub(r",(?=\d+$)(?<!\.\d{3},)", ".", cell), "s", ""), ""))
    except (InputError, OverflowError):
        return None


def is_number(cell: str) -> bool:
    """Or a time, a percentage, or a count such as 3x."""
    return bool(amounts_in(cell.rstrip(_AFTER_A_FACTOR)))


def exact(time: Number) -> Fraction:
    return to_time(time, "a time")[0]


class Numbers:
    """Reads the cells of a column. `bare` is the unit of those that have none, and `unit` the one that is wanted."""

    def __init__(
        self, column: Iterable[str], mark: str | None, separator: str | None, bare: str = "", unit: str = ""
    ) -> None:
        texts = {cell for cell in column if type(cell) is not cells.Number and not cell.isdigit() and ":" not in cell}
        numbers = {number for text in texts for number, _ in amounts_in(text) or ()}
        shown = "".join(own for own, other in (".,", ",.") if not all(with_point(each, other) for each in numbers))
        self._marks = mark or shown
        self._separator = separator
        self._bare = bare or unit
        self._unit = unit

    def time(self, cell: str, what: str) -> Number:
        amounts = [(self._with_point(number, cell), unit or self._bare) for number, unit in amounts_in(cell) or ()]
        time = add_up(amounts, self._unit, what) if amounts else None
        if time is None:
            remedy = "write it like 12.5, in the unit of the others"
            if re.search(r"±|\(.*,", cell):
                remedy = "give the mean here, and the standard deviation in a column of its own"
            raise InputError(f"{what} is {quote(cell)}, which is not a number; {remedy}")
        to_time(time, what)  # which refuses one that is out of range
        return time

    def factor(self, cell: str, what: str, in_percent: bool = False) -> Fraction:
        """From '0.9', '90%' or '3x'."""
        if cell.endswith(("%", "％")):  # which has no thousands
            cell, in_percent = cells.Number(cell.rstrip(_AFTER_A_FACTOR).replace(",", ".")), True
        elif cell[-1] in _AFTER_A_FACTOR:
            cell = cell.rstrip(_AFTER_A_FACTOR) or cell
        return exact(self.time(cell, what)) / (100 if in_percent else 1)

    def _with_point(self, number: str, cell: str) -> str:
        point, comma = with_point(number, "."), with_point(number, ",")
        if not (point and comma) or point == comma or type(cell) is cells.Number or self._marks == ".":
            return point or comma or number
        if self._marks == ",":
            return comma
        if "." in number and self._separator != ";":  # which separates where the decimal mark is a comma
            return point
        raise InputError(
            f"{quote(cell)} can be read in two ways; pass ‹decimal ,› for {comma}, ‹decimal .› for {point}"
        )
