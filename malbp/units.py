"""The time units that can be converted."""

from __future__ import annotations

from fractions import Fraction

SECONDS = {
    "ms": Fraction(1, 1000),
    "TMU": Fraction(36, 1000),
    "cmin": Fraction(3, 5),
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
}


def seconds_in(unit: str) -> Fraction | None:
    """The length of a unit, by its symbol or by any spelling that the table reader knows."""
    if unit and unit not in SECONDS:
        from malbp.formats.vocabulary import unit_named

        unit = unit_named(unit) or ""
    return SECONDS.get(unit)
