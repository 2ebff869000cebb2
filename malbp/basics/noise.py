"""Floating-point noise, and the simple fraction that a noisy number stands for."""

from __future__ import annotations

import math
import numbers
from fractions import Fraction

from malbp.basics import limits

_FLOAT_ERROR = Fraction(2, 10**15)  # relative, after a few operations in a spreadsheet
_BY_CHANCE = Fraction(1, 1000)  # about how often a random number passes for a simple fraction


def is_exact(value: object) -> bool:
    """Whether a value was given as a fraction, and not as a float or in decimals."""
    if isinstance(value, numbers.Rational):  # Fraction(0.1) is a float in all but its type
        return int(value.denominator) < 10**limits.MAX_DIGITS or int(value.denominator).bit_count() > 1
    return isinstance(value, str) and "/" in value


def noise_in(number: Fraction) -> Fraction:
    """How far a number in decimals may be from what it stands for: nothing, unless it has too many digits."""
    twos = (number.denominator & -number.denominator).bit_length() - 1
    decimals = max(twos, round(math.log(number.denominator >> twos, 5)))
    digits = abs(number.numerator) * 10**decimals // number.denominator
    if not decimals or (decimals <= limits.EXACT_DECIMALS and digits < 10**limits.MAX_DIGITS):
        return Fraction(0)
    return max(Fraction(1, 10**decimals), abs(number) * _FLOAT_ERROR)


def simple_fraction(number: Fraction, noise: Fraction) -> Fraction | None:
    """A short decimal over a small divisor, within the noise: 0.3, 734/3 or 8.47/0.85.

    Fractions with denominators up to q lie about 1/q² apart, so one is taken only if q² times the noise is tiny.
    """
    for scale in (1, 10**3, 10**limits.ROUNDED_DECIMALS):
        largest = math.isqrt(_BY_CHANCE // (noise * scale))
        if largest:
            nearest = (number * scale).limit_denominator(largest) / scale
            if abs(nearest - number) < noise:
                return nearest
    return None
