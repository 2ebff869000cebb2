"""Exact numbers, ids and text: from what a user wrote, and back to what a user reads."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, TypeAlias, TypeGuard

from malbp.basics import limits
from malbp.basics.errors import InputError, quote

Number: TypeAlias = int | float | str | Decimal | Fraction

_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?(inf|infinity|nan)", re.IGNORECASE)
_FRACTION = re.compile(r"([+-]?\d{1,2000})\s*/\s*(\d{1,2000})")
_LONGEST_SHOWN = 10**18  # of a denominator. A crew of unequal people has longer ones, which help no reader.


ratio = lru_cache(maxsize=4096)(Fraction)  # of two whole numbers. The loads of a line's solutions come again and again.


def to_fraction(value: object, what: str) -> Fraction:
    """The exact value of a number, or of text such as '12.5' or '85/4'. A float counts as it prints."""
    if type(value) is Fraction:
        return value
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if type(value) is str and value.isascii() and value.isdigit() and len(value) < 40:
        return ratio(int(value), 1)
    text = str(value).strip() if isinstance(value, str | Decimal | numbers.Real) else ""
    parts = _FRACTION.fullmatch(text)
    if parts and int(parts[2]) and abs(len(parts[1]) - len(parts[2])) < 40:
        return ratio(int(parts[1]), int(parts[2]))
    if len(text) > 400 or not _DECIMAL.fullmatch(text):
        raise InputError(f"{what} is {quote(value)}, which is not a number; write it like 12 or 12.5")
    try:
        decimal = Decimal(text)
    except InvalidOperation:
        decimal = Decimal("inf")
    if not decimal.is_finite():
        raise InputError(f"{what} is {quote(value)}, which is not finite; give a number such as 12.5")
    if decimal and abs(decimal.adjusted()) > 400:
        raise InputError(f"{what} is {quote(value)}, which is out of range; give a number such as 12.5")
    return Fraction(decimal) if decimal else Fraction(0)


def to_count(value: object, what: str, most: int, least: int = 1) -> int:
    """A whole number from `least` to `most`."""
    if type(value) is int and least <= value <= most:
        return value
    count = to_fraction(value, what)
    if count.denominator != 1 or not least <= count <= most:
        raise InputError(f"{what} is {quote(value)}; give a whole number from {least} to {most:,}")
    return int(count)


def to_counts(text: str, flag: str, least: int) -> Iterator[int]:
    """From '10-30', '8,12,16', or a mix. All is checked at once, but a huge range is not listed."""
    ranges = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-–]\s*([0-9]{1,9})\s*)?", part)
        if not match or not least <= int(match[1]) <= int(match[2] or match[1]):
            example = "10-30, or a list such as 8,12,16" if least else "0-10, or a list such as 0,2,5"
            raise InputError(f"{flag} is {quote(text)}; give a rising range such as {example}")
        ranges.append(range(int(match[1]), int(match[2] or match[1]) + 1))
    return (count for counts in ranges for count in counts)


to_workers = partial(to_count, what="the number of workers", most=limits.MAX_WORKERS)
to_max_per_station = partial(to_count, what="the most workers at a station", most=limits.MAX_PER_STATION)
to_machine_types = partial(to_count, what="the most machine types at a station", most=limits.MAX_TASKS)
to_max_stations = partial(to_count, what="the most stations", most=limits.MAX_TASKS)


def to_ratio(value: object, what: str) -> Fraction:
    """From '85%' or 0.85."""
    if not isinstance(value, str):
        return to_fraction(value, what)
    text = value.strip().replace(",", ".")
    return to_fraction(text[:-1], what) / 100 if text.endswith("%") else to_fraction(text, what)


def to_share(value: object, what: str) -> Fraction:
    """A bare 85 is refused, and taken neither for 85% nor for 8500%."""
    share = to_ratio(value, what)
    if not 0 <= share <= (10 if "%" in str(value) else 2):
        raise InputError(f"{what} is {quote(value)}; give a share such as 85% or 0.85")
    return share


def is_list(value: object) -> TypeGuard[Iterable[Any]]:
    """Of any kind, but for text and mappings."""
    return type(value) in (list, tuple) or (
        isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    )


def to_id(value: object, what: str) -> str:
    """An id is text; a whole number counts as its digits."""
    if type(value) is str and value.isalnum() and value.isascii():
        return value
    if isinstance(value, str) and value.strip():
        return to_text(value, what)
    if isinstance(value, int | numbers.Integral) and not isinstance(value, bool) and abs(int(value)) < 10**60:
        return str(value)
    raise InputError(f"{what} is {quote(value)}; give some text or a whole number")


def to_text(value: object, what: str) -> str:
    if type(value) is str and value.isascii():
        return value
    if value is None:
        return ""
    if not isinstance(value, str | int | Decimal):
        raise InputError(f"{what} is {quote(value)}; give some text")
    text = str(value)
    if not text.isascii() and any("\ud800" <= letter <= "\udfff" for letter in text):
        raise InputError(f"{what} is {quote(value)}, which is not valid Unicode; retype it")
    return text


def plain(value: Fraction) -> int | float:
    """The JSON number nearest to `value`."""
    return value.numerator if value.denominator == 1 else float(value)


def is_decimal(value: Fraction) -> bool:
    """Whether `value` can be written exactly with a few decimals."""
    return bool(10**limits.EXACT_DECIMALS % value.denominator == 0)


def show(value: Fraction, *, exact: bool = True) -> str:
    """'46' or '21.25'; with no short decimal form, '15.333 (46/3)', or '15.333' when not `exact`."""
    decimal = Decimal(value.numerator) / value.denominator
    if is_decimal(value):
        return f"{decimal:f}"
    rounded = f"{decimal:.{max(3, 3 - decimal.adjusted())}f}"
    return f"{rounded} ({value})" if exact and value.denominator < _LONGEST_SHOWN else rounded


def show_time(value: Fraction, unit: str, *, exact: bool = True) -> str:
    """'46 s', or '15.333 s (46/3)'."""
    number = f"{show(value, exact=False)} {unit}".rstrip()
    return f"{number} ({value})" if exact and not is_decimal(value) and value.denominator < _LONGEST_SHOWN else number
