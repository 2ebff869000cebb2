"""Times as people write them: 12.5, 12,5, 1 200, 40/60, 12 s, 1 min 30 s and 1:30."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from malbp.basics.errors import InputError, quote
from malbp.basics.noise import is_exact, noise_in, simple_fraction
from malbp.basics.quantities import Number, to_fraction
from malbp.basics.units import seconds_in, unit_named

_RATIO = r"\d{1,25} ?/ ?0*[1-9]\d{0,24}"
_NUMBER = r"[+-]?(?:\d[\d.,' ]{0,40}|[.,]\d{1,40})(?<![' ])(?:[eE][+-]?\d{1,3})?"
_AMOUNT = re.compile(rf"({_RATIO}|{_NUMBER}) ?([^\W\d_]{{1,12}}\.?|['\"])? ?")
_CLOCK = re.compile(r"(?:(\d{1,6}):(?=[0-5]?\d:))?(\d{1,6}):([0-5]\d(?:[.,]\d{1,12})?)")


@lru_cache(maxsize=4096)
def amounts_in(cell: str) -> tuple[tuple[str, str | None], ...] | None:
    """The (number, unit) pairs that make up a cell, or None if it is no time."""
    if len(cell) > 60:
        return None
    text = unicodedata.normalize("NFKC", cell.replace("″", '"')).replace("’", "'").replace("′", "'").replace("−", "-")
    clock = _CLOCK.fullmatch(text)
    if clock:
        return (clock[1] or "0", "h"), (clock[2], "min"), (clock[3].replace(",", ".") + "e0", "s")
    minutes = re.fullmatch(r"(\d+)' ?(\d+)(?:\"|'')", text)
    if minutes:
        return (minutes[1], "min"), (minutes[2], "s")
    amounts, position = [], 0
    while position < len(text):
        amount = _AMOUNT.match(text, position)
        if not amount:
            return None
        unit = amount[2] and ({"'": "min", '"': "s", "m": "min"}.get(amount[2]) or unit_named(amount[2]))
        if amount[2] and not unit:
            return None
        amounts.append((amount[1], unit))
        position = amount.end()
    return tuple(amounts) if len(amounts) == 1 or (amounts and all(unit for _, unit in amounts)) else None


def with_point(number: str, mark: str) -> str | None:
    """The number with a decimal point and no grouping, if `mark` can be its decimal mark."""
    if "/" in number:
        return number
    group = "[' ,]" if mark == "." else "[' .]"
    match = re.fullmatch(rf"([+-]?(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+|\d*))(?:[{mark}](\d*))?([eE].*)?", number)
    return f"{re.sub(group, '', match[1])}.{match[2] or ''}{match[3] or ''}" if match else None


def add_up(amounts: Sequence[tuple[str, str]], unit: str, what: str) -> Decimal | float | Fraction | None:
    """The sum of (number with a decimal point, its unit) pairs, in `unit`. None if a unit cannot be converted.

    What may be noise does not come back as a fraction, which would pass for exact.
    """
    total, exact = Fraction(0), True
    for text, source in amounts:
        number = to_fraction(text, what)
        noise = Fraction(0) if is_exact(text) else noise_in(number)
        if noise and len(amounts) == 1 and source == unit:
            return Decimal(text)
        simple = simple_fraction(number, noise) if noise else number
        number, exact = simple or number, exact and simple is not None
        if number and source != unit:
            length, target = seconds_in(source), seconds_in(unit)
            if length is None or target is None:
                return None
            number *= length / target
        total += number
    return total if exact or abs(total) > 10**300 else float(total)


def to_duration(text: str, unit: str, what: str) -> Number:
    """One time by itself, in `unit`. A plain number comes back as it is, and so does what is no time."""
    text = text.strip()
    amounts = amounts_in(text) or amounts_in(text := text.removesuffix(unit).strip())
    if amounts is None or re.fullmatch(r"\d*\.?\d*", text):
        return text
    numbers = []
    for number, own in amounts:
        point, comma = with_point(number, "."), with_point(number, ",")
        if point and comma and point != comma and "," in number:
            raise InputError(f"{what} is {quote(text)}, which can be read in two ways; write {comma} or {point[:-1]}")
        numbers.append((point or comma or number, own or unit))
    total = add_up(numbers, unit, what)
    if total is None:
        theirs = f"the tasks' unit {quote(unit)} cannot be converted" if unit else "the tasks' times have no unit"
        raise InputError(f"{what} is {quote(text)}, but {theirs}; give a bare number, or name theirs with ‹time_unit›")
    return total
