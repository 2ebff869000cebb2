"""The exceptions that users see, and the wording that their messages share."""

from __future__ import annotations

import difflib
import errno
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from malbp.basics.faults import to_fault

MOST_LISTED, MOST_NAMED = 100, 8
MOST_SOUGHT = 1_000  # problems, after which the search for more ends
_MOST_COMPARED = 5_000  # names, for one suggestion

# What libraries and the system say when an allocation fails outside Python: on loading one, or on starting a thread.
_NO_MEMORY = ("failed to map segment", "allocate", "bad_alloc", "out of memory", "paging file", "start new thread")


class InputError(ValueError):
    """Input that cannot be used. `problems` holds one sentence for each fault, and `source` the file.

    For a table, its text goes on with `advice`: how the table is seen.
    """

    advice = ""

    def __init__(self, *problems: str, source: str | None = None) -> None:
        super().__init__(*problems)
        self.problems = tuple(map(to_fault, problems))
        self.source = source

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        if len(self.problems) == 1:
            return "\n".join(filter(None, (prefix + self.problems[0], self.advice)))
        if len(self.problems) >= MOST_SOUGHT:
            prefix += "at least "
        lines = [f"{prefix}{len(self.problems)} problems"]
        lines += [f"  - {problem}" for problem in self.problems[:MOST_LISTED]]
        if len(self.problems) > MOST_LISTED:
            lines.append(f"  ... and {len(self.problems) - MOST_LISTED} more")
        return "\n".join(filter(None, (*lines, self.advice)))


def refuse(problems: Iterable[str]) -> None:
    """Raise an input error if there are any. Given a generator, a huge bad file is refused as fast as a small one."""
    found = list(islice(problems, MOST_SOUGHT))
    if found:
        raise InputError(*found)


@contextmanager
def blaming(source: str | None, remedy: str = "read it; keep only the line in it") -> Iterator[None]:
    """Name `source` in each input error that does not name a file yet. The `remedy` is for a lack of memory."""
    try:
        yield
    except InputError as error:
        error.source = error.source or source
        raise
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        raise InputError(f"there is not enough memory to {remedy}", source=source) from None


def is_out_of_memory(error: BaseException | None) -> bool:
    """Libraries wrap that in errors of their own."""
    while error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, ImportError | RuntimeError | OSError) and any(sign in str(error) for sign in _NO_MEMORY):
            return True
        error = error.__cause__ or error.__context__
    return False


def quote(value: object) -> str:
    """A user's value as it appears in a message: short, and with control characters spelt out."""
    if type(value) is str and len(value) < 20 and value.isalnum():
        return repr(value)
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of over 60 digits"
    if isinstance(value, Fraction) and max(abs(value.numerator), value.denominator).bit_length() > 200:
        return "a number of over 60 digits"
    if isinstance(value, Fraction) and 10**9 % value.denominator == 0:
        value = Decimal(value.numerator) / value.denominator
    text = repr(value[:100]) if isinstance(value, str) else str(value)
    text = re.sub("‹(?=[a-z])", r"\\u2039", text)  # or it could pass for a field
    return text if len(text) <= 80 else text[:77] + "..."


def suggest(name: str, known: Iterable[str]) -> str:
    """' (did you mean ...?)' with the known names nearest to `name`, or nothing."""
    by_folded = {candidate.casefold()[:80]: candidate for candidate in islice(known, _MOST_COMPARED)}
    nearest = difflib.get_close_matches(name.casefold()[:80], by_folded, n=3)
    return f" (did you mean {' or '.join(quote(by_folded[near]) for near in nearest)}?)" if nearest else ""


def counted(count: int, noun: str) -> str:
    """'1 worker', '2 workers'."""
    return f"{count:,} {noun if count == 1 else 'people' if noun == 'person' else noun + 's'}"


def named(ids: Sequence[str]) -> str:
    """'A', 'B' and 'C'."""
    shown = list(map(quote, ids[:MOST_NAMED]))
    if ids[MOST_NAMED:]:
        shown.append(f"{len(ids) - MOST_NAMED} more")
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))
