"""Times as people write them: 12.5, 12,5, 1 200, 12 s, 1 min 30 s, 1:30, and clock cells."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from malbp.errors import InputError, quote
from malbp.formats import vocabulary
from malbp.formats.grids.cells import ClockCell, DateCell, NumberCell
from malbp.formats.hints import Hints
from malbp.quantities import to_fraction
from malbp.units import seconds_in

_NUMBER = r"[+-]?(?:\d[\d.,' ]{0,40}|[.,]\d{1,40})(?<![' ])(?:[eE][+-]?\d{1,3})?"
_AMOUNT = re.compile(rf"({_NUMBER}) ?([^\W\d_]{{1,12}}\.?|['\"])? ?")
_CLOCK = re.compile(r"(?:(\d{1,6}):(?=[0-5]?\d:))?(\d{1,6}):([0-5]\d(?:[.,]\d{1,12})?)")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


@lru_cache(maxsize=4096)
def _amounts(cell: str) -> tuple[tuple[str, str | None], ...] | None:
    """The (number, unit) pairs that make up a cell, or None if it is no time."""
    if len(cell) > 60:
        return None
    text = unicodedata.normalize("NFKC", cell.replace("″", '"')).replace("’", "'").replace("′", "'").replace("−", "-")
    if clock := _CLOCK.fullmatch(text):
        return (clock[1] or "0", "h"), (clock[2], "min"), (clock[3].replace(",", ".") + "e0", "s")
    if minutes := re.fullmatch(r"(\d+)' ?(\d+)(?:\"|'')", text):
        return (minutes[1], "min"), (minutes[2], "s")
    amounts, position = [], 0
    while position < len(text):
        if not (amount := _AMOUNT.match(text, position)):
            return None
        unit = amount[2] and ({"'": "min", '"': "s", "m": "min"}.get(amount[2]) or vocabulary.unit_named(amount[2]))
        if amount[2] and not unit:
            return None
        amounts.append((amount[1], unit))
        position = amount.end()
    return tuple(amounts) if len(amounts) == 1 or (amounts and all(unit for _, unit in amounts)) else None


def is_time(cell: str) -> bool:
    if isinstance(cell, NumberCell):
        return True
    amounts = _amounts(str(cell))
    return amounts is not None and all(_plain(number, ".") or _plain(number, ",") for number, _ in amounts)


def _plain(number: str, mark: str) -> str | None:
    """The number with a decimal point and no grouping, if `mark` can be its decimal mark."""
    group = "[' ,]" if mark == "." else "[' .]"
    match = re.fullmatch(rf"([+-]?(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+|\d*))(?:[{mark}](\d*))?([eE].*)?", number)
    return f"{re.sub(group, '', match[1])}.{match[2] or ''}{match[3] or ''}" if match else None


class TimeColumn:
    """The cells of one column, read together: they share a decimal mark and a unit."""

    def __init__(self, header: str, cells: Sequence[str], hints: Hints, separator: str | None) -> None:
        self.notes: list[str] = []
        parsed = [(cell, _amounts(str(cell)) or ()) for cell in cells if not isinstance(cell, NumberCell)]
        numbers = [
            n for cell, amounts in parsed if len(amounts) < 3 and not isinstance(cell, ClockCell) for n, _ in amounts
        ]
        self._mark = hints.decimal or _decimal_mark(numbers, separator)
        self._hours_first = bool(re.search(r"\bhh? mm\b(?! ss)", vocabulary.fold(header)))

        stated = None if ":" in header.rstrip(":") else vocabulary.unit_in(header)
        given = hints.time_unit and (vocabulary.unit_named(hints.time_unit) or hints.time_unit)
        if given and stated and given != stated:
            self.notes.append(f"--time-unit {given} overrides the header's {stated}, and numbers are not converted")
        own = {unit for _, amounts in parsed for _, unit in amounts if unit}
        bare = len(parsed) < len(cells) or any(amounts and not amounts[0][1] for _, amounts in parsed)
        self._bare_unit = given or stated
        if not self._bare_unit and own == {"s"} and not any(isinstance(cell, ClockCell) for cell in cells):
            self._bare_unit = "s"
            self.notes += ["took the times without a unit as seconds, like the others"] if bare else []
        units = own | ({self._bare_unit} if self._bare_unit and (bare or not own) else set())
        self.unit = given or (min(units) if len(units) == 1 else "s" if units else "")

        clocks = [Fraction(cell[:-2]) for cell in cells if isinstance(cell, ClockCell)]
        if any(clocks) and not any(seconds % 60 for seconds in clocks):
            self.notes.append("the clock cells are whole minutes: if 1:30 was meant as mm:ss, retype it as 0:01:30")

    def value(self, cell: str, what: str) -> Fraction | str:
        """The cell's time in the column's unit. What is no time comes back as it is, for its error message."""
        if isinstance(cell, DateCell):
            raise InputError(f"{what} is the date {cell}; format the cell as a number, and type the time again")
        if cell.isascii() and cell.isdigit() and len(cell) < 16 and (self._bare_unit or "") == self.unit:
            return Fraction(int(cell))  # the usual cell, which needs none of the rest
        amounts = ((str(cell), None),) if isinstance(cell, NumberCell) else _amounts(str(cell))
        if amounts is None:
            return cell
        exact = isinstance(cell, NumberCell | ClockCell)
        total = Fraction(0)
        for number, unit in amounts:
            value = to_fraction(number if exact or len(amounts) == 3 else self._number(number, what), what)
            source = unit or self._bare_unit or ""
            if value and source != self.unit:
                length, target = seconds_in(source), seconds_in(self.unit)
                if length is None or target is None:
                    raise InputError(
                        f"{what} is {quote(cell)}, but only some times have a unit; give this one its unit, or name "
                        "that of the bare numbers with --time-unit s, min or h"
                    )
                value *= length / target
            total += value
        return total * 60 if self._hours_first and cell.count(":") == 1 else total

    def _number(self, number: str, what: str) -> str:
        readings = {mark: plain for mark in ".," if (plain := _plain(number, mark))}
        if len(set(readings.values())) > 1 and not self._mark:
            raise InputError(
                f"{what} is {quote(number)}, which may have a decimal mark or a thousands mark; name the decimal "
                "mark with --decimal , or --decimal ."
            )
        return readings.get(self._mark or ".") or next(iter(readings.values()), number)


def _decimal_mark(numbers: Sequence[str], separator: str | None) -> str | None:
    """The mark that the unambiguous numbers show; without any, the one that goes with the separator."""
    shown, doubtful = set(), set()
    for number in set(numbers):
        if thousands := _MAYBE_THOUSANDS.fullmatch(number):
            doubtful.add(thousands[1])
        elif len(possible := [mark for mark in ".," if _plain(number, mark)]) == 1:
            shown.add(possible[0])
    if shown:
        return min(shown) if len(shown) == 1 else None
    usual = "," if separator == ";" else "."
    return usual if doubtful <= {usual} else None
