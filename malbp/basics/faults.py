"""A fault is a value, with its kind, its place and the fields that it speaks of. A program never reads its words.

A sentence names a field by its keyword, in angle quotes: ‹max_moves›, or with a value, ‹time_column D›. Each front end
has its own words for that: the commands a flag, and the app a label.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

_FIELD = re.compile("‹([a-z_]+)( [^›]*)?›")


class Fault(str):
    """It is also its own sentence, with flags for its fields, as users' programs get faults as text.

    `places` are where it stands in a file, such as 'row 3', and `tasks` and `stations` where in a line. `flags` would
    settle it, `columns` are the ones in doubt, and `offers` has flags with values to try. An `aside` is a part of the
    sentence that helps only with a command or in Python.
    """

    template: str
    kind: str
    places: tuple[str, ...]
    tasks: tuple[str, ...]
    stations: tuple[str, ...]
    flags: tuple[str, ...]
    columns: tuple[int, ...]
    offers: tuple[tuple[str, str], ...]
    aside: str

    def __new__(cls, template: str, kind: str = "input", aside: str = "", **about: Any) -> Fault:
        fault = super().__new__(cls, _worded(template, flag_for))
        fault.template = getattr(template, "template", template)
        fault.kind = kind
        fault.aside = aside
        for name in ("places", "tasks", "stations", "flags", "columns", "offers"):
            setattr(fault, name, tuple(about.pop(name, ())))
        assert not about
        return fault

    @property
    def fields(self) -> list[str]:
        return [name for name, _ in _FIELD.findall(self.template)]

    def worded(self, words_for: Callable[[str], str]) -> str:
        return _worded(self.template, words_for)

    def at(self, place: str) -> Fault:
        about: dict[str, Any] = {**vars(self), "template": f"{place}: {self.template}", "places": (place, *self.places)}
        return Fault(**about)


def _worded(template: str, words_for: Callable[[str], str]) -> str:
    return _FIELD.sub(lambda field: words_for(field[1]) + (field[2] or ""), template)


def to_fault(problem: str) -> Fault:
    return problem if isinstance(problem, Fault) else Fault(problem)


def doubt(sentence: str, *flags: str, **about: Any) -> Fault:
    """A fault that one of these flags would settle. As a note, it says that another reading would change the answer."""
    return Fault(sentence, "doubt", flags=flags, **about)


def flag_for(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


def keyword_for(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")
