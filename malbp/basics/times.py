"""Task times and cycle times: from what a user gave to exact values, and back."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from math import gcd, isqrt, lcm

from malbp.basics import limits
from malbp.basics.durations import to_duration
from malbp.basics.errors import InputError, quote
from malbp.basics.noise import is_exact, noise_in, simple_fraction
from malbp.basics.quantities import is_decimal, plain, to_fraction

_LARGEST_DENOMINATOR = 10**limits.MAX_EXACT_DIGITS


def to_time(value: object, what: str) -> tuple[Fraction, bool]:
    """A task's time, and whether it had to be rounded: it is noise that stands for no simple fraction."""
    time = to_fraction(value, what)
    numerator, denominator = time.as_integer_ratio()
    if numerator < 0:
        raise InputError(f"{what} is {quote(value)}, which is negative; a time is zero or more")
    if numerator > limits.MAX_TIME * denominator:
        raise InputError(f"{what} is {quote(value)}, over the limit of {limits.MAX_TIME:,}; use a larger unit")
    if denominator == 1 or is_exact(value):
        return time, False
    return _without_noise(time)


@lru_cache(maxsize=4096)  # a skill matrix has the same few times over and over
def _without_noise(time: Fraction) -> tuple[Fraction, bool]:
    noise = noise_in(time)
    if not noise:
        return time, False
    simple = simple_fraction(time, noise)
    # Noise never adds a seventh decimal, which would make all the line's times finer.
    if simple is not None and (not is_decimal(simple) or simple == round(simple, limits.ROUNDED_DECIMALS)):
        return simple, False
    return round(time, limits.ROUNDED_DECIMALS), True


def common_denominator(times: Iterable[Fraction]) -> int:
    common = 1
    for denominator in {time.denominator for time in times}:
        common = lcm(common, denominator)
        if common > _LARGEST_DENOMINATOR:
            raise InputError(
                f"the times are fractions whose common denominator has over {limits.MAX_EXACT_DIGITS:,} digits, which "
                f"is the limit; round them to {limits.EXACT_DECIMALS} decimals or fewer"
            )
    return common


def common_step(times: Iterable[Fraction]) -> Fraction:
    """The greatest time that divides all, or 1 if none takes any."""
    listed = list(times)
    return Fraction(gcd(*[time.numerator for time in listed]) or 1, lcm(*[time.denominator for time in listed]))


def in_units(times: Iterable[Fraction], scale: int) -> list[int]:
    """How often 1 / `scale` fits into each."""
    return [time.numerator * scale // time.denominator for time in times]


def total_of(times: Iterable[Fraction]) -> Fraction:
    """Much faster than adding fractions one by one."""
    listed = list(times)
    scale = common_denominator(listed)
    return Fraction(sum(in_units(listed, scale)), scale)


def to_cycle_time(value: object, unit: str = "", step: Fraction | None = None, most: int = 1) -> Fraction:
    """A number, or text as in a cell of times, converted to `unit`.

    A line's pace is a whole number of its `step` over a crew of up to `most`. The float of such a pace stands for it.
    """
    given = to_duration(value, unit, "the cycle time") if isinstance(value, str) else value
    cycle_time, longest = to_fraction(given, "the cycle time"), limits.MAX_TIME * limits.MAX_TASKS
    if not Fraction(1, 10**18) <= cycle_time <= longest:
        raise InputError(f"the cycle time is {quote(value)}; give a number above 0 and at most {longest:,}")
    if is_exact(given):
        return cycle_time
    noise = noise_in(cycle_time)
    pace = step and (cycle_time / step).limit_denominator(most) * step
    if pace and (float(pace) == float(cycle_time) or abs(pace - cycle_time) < noise):
        return pace
    return (noise and simple_fraction(cycle_time, noise)) or cycle_time


def to_written(time: Fraction) -> int | float | str:
    """A task's time for a file: a number, or text where no number would read back as it.

    Workbooks keep 16 digits of a float. The text is not in lowest terms, so that none takes it for a date.
    """
    if is_decimal(time) or all(to_time(text, "") == (time, False) for text in (float(time), f"{float(time):.16g}")):
        return plain(time)
    return f"{time.numerator * 100}/{time.denominator * 100}"


def root(square: Fraction) -> Fraction:
    """To the decimals that are kept exactly."""
    scale = 10**limits.EXACT_DECIMALS
    return Fraction(isqrt(int(square * scale**2)), scale)
