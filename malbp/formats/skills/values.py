"""What the cells of a skill matrix mean: marks, efficiencies, times or levels."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import cache

from malbp.basics.durations import amounts_in
from malbp.basics.errors import InputError, named, quote, suggest
from malbp.basics.quantities import to_share
from malbp.basics.units import unit_named
from malbp.formats.grids.cells import check_cell
from malbp.formats.options import pairs_in
from malbp.formats.table.numbers import Numbers, exact, is_number, roughly
from malbp.formats.table.references import loosely
from malbp.formats.words import is_word, means_nothing, says, unit_in
from malbp.schema.people import to_efficiency

_KINDS = ("marks", "percent", "factor", "times")
_TICKS = set("✓✔☑✅√🗸🗹●•⚫■◼★*+ü")  # ü is the tick of the font Wingdings
_RINGS = set("○◯〇⭕")  # which mean 'can' by themselves, and 'is learning' beside a dot
_CROSSES = set("✗✘❌×✕✖☒")
_LETTER_X = set("xXхХｘＸ")
_LARGEST_FACTOR = 3  # a bare number above it is in percent


@cache
def is_no(cell: str) -> bool:
    return bool(means_nothing(cell) or re.fullmatch(r"0+([.,]0*)? ?(%|s|min)?|[☐□]", cell) or is_word(cell, "no"))


def _is_mark(cell: str) -> bool:
    return cell in {"1", *_TICKS, *_RINGS, *_CROSSES, *_LETTER_X} or is_word(cell, "yes")


def is_value(cell: str) -> bool:
    """What may stand where a person and a task meet: a number, a mark, or a level's letter or sign."""
    return len(cell) < 3 or is_number(cell) or _is_mark(cell)


class Scale:
    """Reads the `cells`. `header` stands above them, and `given` is what the user says of them."""

    def __init__(self, cells: set[str], header: str, given: object, unit: str) -> None:
        self._levels = {}
        if given and (not isinstance(given, str) or "=" in given):
            self.kind = "levels"
            for level, share in pairs_in(given, r";|,(?=[^,]*=)"):
                self._levels[loosely(level)] = to_share(share, f"the efficiency of level {quote(level)}")
        else:
            self.kind = str(given or _kind_of(cells, header))
        if self.kind not in (*_KINDS, "levels") and not unit_named(self.kind):
            raise InputError(f"‹skill_values› is {quote(given)}{suggest(self.kind, _KINDS)}; give {named(_KINDS)}")
        self.has_times = self.kind == "times" or bool(unit_named(self.kind))
        self._cannot = _CROSSES | _LETTER_X if cells & (_TICKS | _RINGS) else set()
        unit = unit if self.has_times else ""
        self._numbers = Numbers(cells, None, None, (unit and unit_named(self.kind)) or "", unit)
        self.read = cache(self._read)

    def _read(self, cell: str) -> Fraction:
        """An efficiency or a time, or 0 for 'cannot'."""
        if loosely(cell) in self._levels:
            return self._levels[loosely(cell)]
        if is_no(check_cell(cell, "the skill")) or self.kind == "marks":
            return Fraction(not is_no(cell) and cell not in self._cannot)
        if self.kind == "levels":
            raise InputError(f"{quote(cell)} is none of the levels {named(list(self._levels))}; add it to them")
        if self.has_times:
            return exact(self._numbers.time(cell, "the time"))
        factor = self._numbers.factor(cell, "the efficiency", in_percent=self.kind == "percent")
        if self.kind == "percent" and cell[-1].isdigit() and 100 * factor <= _LARGEST_FACTOR:
            raise InputError(f"{quote(cell)} may be a factor; add its %, or pass ‹skill_values factor›")
        return to_efficiency(factor, "this person")


def _kind_of(cells: set[str], header: str) -> str:
    said = sorted(cell for cell in cells if not is_no(cell))
    numbers = list(filter(None, map(roughly, said)))
    if cells & _LETTER_X and cells & _TICKS and "" in cells:
        raise InputError("beside ticks and blanks, an x may mean 'can' or 'cannot'; pass ‹skill_values ✓=100%,x=0›")
    if all(map(_is_mark, said)) and not (cells & _RINGS and cells & _TICKS):
        return "marks"
    if any(cell[-1] in "%％" for cell in said):
        return "percent"
    if says(header, "time|unit") or any(unit for cell in said for _, unit in amounts_in(cell) or ()):
        return unit_in(header) or "times"
    if says(header, "efficiency") and not all(number in range(11) for number in numbers):
        return "percent" if max(numbers) > _LARGEST_FACTOR else "factor"
    raise InputError(
        f"{named(said)} may be efficiencies, times or levels, which are never guessed; pass ‹skill_values percent›, "
        "‹skill_values factor›, ‹skill_values times› or ‹skill_values marks›, or each level's efficiency: 1=50%,2=100%"
    )
