"""A fault is a value, with its kind, its place and the fields that it speaks of. A program never reads its words.

A sentence names a field by its keyword, in angle quotes: ‹max_moves›, or with a value, ‹time_column D›. Each front end
has its own words for that: the commands a flag, and the app a label.
"""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable
from typing import Any

from malbp.basics import shell

_FIELD = re.compile("‹([a-z_]+)( [^›]*)?›")


class Fault(str):
    """It is also its own sentence, with flags for its fields, as users' programs get faults as text.

    `places` are where it stands in a file, such as 'row 3', and `tasks` and `stations` where in a line.
    """

    template: str
    kind: str
    places: tuple[str, ...]
    tasks: tuple[str, ...]
    stations: tuple[str, ...]

    def __new__(cls, template: str, kind: str = "input", **about: Any) -> Fault:
        fault = super().__new__(cls, _worded(template, flag_for))
        fault.template = getattr(template, "template", template)
        fault.kind = kind
        for name in ("places", "tasks", "stations"):
            setattr(fault, name, tuple(about.pop(name, ())))
        assert not about
        return fault

    @property
    def fields(self) -> list[str]:
        return [name for name, _ in _FIELD.findall(self.template)]

    @property
    def choices(self) -> list[tuple[str, str]]:
        """Each field that it names with a value, which would settle it."""
        return [(name, "".join(shlex.split(value))) for name, value in _FIELD.findall(self.template) if value]

    def worded(self, words_for: Callable[[str], str]) -> str:
        return _worded(self.template, words_for)

    def at(self, place: str) -> Fault:
        about: dict[str, Any] = {**vars(self), "template": f"{place}: {self.template}", "places": (place, *self.places)}
        return Fault(**about)


def _worded(template: str, words_for: Callable[[str], str]) -> str:
    return _FIELD.sub(lambda field: words_for(field[1]) + (field[2] or ""), template)


def to_fault(problem: str) -> Fault:
    return problem if isinstance(problem, Fault) else Fault(problem)


def choice(field: str, value: object) -> str:
    """A field with a value from a user's file, which can be pasted into a shell."""
    text = "".join(letter for letter in " ".join(str(value).split()) if letter.isprintable() and letter not in "‹›")
    return f"‹{field} {shell.join([text[:200]])}›"


def flag_for(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"
