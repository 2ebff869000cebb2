"""The cycle times that a line can have: a whole load divided by a crew of 1 to K."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from malbp.schema.features import EQUAL_WORKERS

VALID_FOR = EQUAL_WORKERS  # a crew of unequal workers, for one, has other paces


def at_least(value: Fraction, most: int) -> Fraction:
    """The least candidate that is not below `value`, for crews of up to `most`."""
    if value.denominator <= most:
        return value
    return _least(lambda crew: -(-crew * value.numerator // value.denominator), most)


def above(value: Fraction, most: int) -> Fraction:
    """The least candidate above `value`."""
    return _least(lambda crew: crew * value.numerator // value.denominator + 1, most)


def at_most(value: Fraction, most: int) -> Fraction:
    """The greatest candidate that is not above `value`. It has the same capacities as `value`."""
    return -at_least(-value, most)


def below(value: Fraction, most: int) -> Fraction:
    """The greatest candidate below `value`."""
    return -above(-value, most)


def _least(load: Callable[[int], int], most: int) -> Fraction:
    best_load, best_crew = load(most), most
    for crew in range(most // 2 + 1, most):  # a smaller crew has a multiple in this range
        this_load = load(crew)
        if this_load * best_crew < best_load * crew:
            best_load, best_crew = this_load, crew
    return Fraction(best_load, best_crew)


def first_accepted(accepts: Callable[[Fraction], bool], start: Fraction, most: int) -> Fraction:
    """An accepted candidate from `start` on, whose neighbour below is refused or lies before `start`.

    It is the least accepted one when `accepts` is monotone. Steps double from `start`, because the
    answer is usually near it.
    """
    low = high = at_least(start, most)
    step = low / 512
    while not accepts(high):
        low = above(high, most)
        high = at_most(low + step, most)
        step = max(4 * step, high - start)
    while low < high:
        middle = at_most((low + high) / 2, most)
        if accepts(middle):
            high = middle
        else:
            low = above(middle, most)
    return low
