"""Cells that refer to tasks: '3', '1, 2', '[1, 2]', 'A B', 'B and D', '3-6', or '-' for none."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property, lru_cache

from malbp.formats.words import is_word, means_nothing

# The strong separators, and the weak ones. An id may contain any of them.
_SEPARATORS = (re.compile(r"([,;\n|、，；])"), re.compile(r"([/&+]|(?<![-–~])(?<! to)\s(?![-–~]|to ))"))
_RANGE = re.compile(r"([-–—])|[~～…]|\.{2,3}| to ")
_AROUND = "[](){}（）［］｛｝【】'\" "
_LONGEST_ID = 15  # in pieces, with the separators between them


@lru_cache(maxsize=4096)  # each cell is tried against several columns
def loosely(text: str) -> str:
    """What is left of an id without its case, its spacing, and the zeros around a whole number."""
    folded = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    if re.fullmatch(r"\d(\.\d{1,12})?e\+0\d", folded):
        folded = str(float(folded))
    return re.sub(r"^0*(\d{1,99})(?:\.0+)?$", r"\1", folded)


class Ids(dict[str, None]):
    """Looks up references. `others` are other spellings, each with its id. `dashes` says what 3-6 means."""

    open_range = ""  # one that was read, and could as well list just its two ends

    def __init__(
        self,
        ids: Iterable[str],
        others: Iterable[tuple[str, str]] = (),
        dashes: str | None = None,
        key: Callable[[str], str] = loosely,
    ) -> None:
        super().__init__(dict.fromkeys(filter(None, ids)))
        self._others = others
        self._dashes = dashes
        self._key = key
        self._has_commas = "," in "".join(self)

    @cached_property
    def _loose(self) -> dict[str, str]:
        """A spelling that several share finds none."""
        found: dict[str, str] = {}
        for text, id in [*self._others, *zip(self, self, strict=True)]:
            if found.setdefault(self._key(text), id) != id:
                found[self._key(text)] = ""
        return found

    @cached_property
    def _in_order(self) -> list[str]:
        return sorted(self, key=lambda id: (_stem(id), len(id), id))

    def find(self, text: str) -> str:
        """Empty if it is no id."""
        return str(text) if text in self else self._loose.get(self._key(text), "")

    def listed_in(self, cell: str, level: int = 0) -> list[str]:
        """The ids that a cell lists. A part that is no id comes back as it is."""
        parts = list(map(str.strip, cell.split(",")))
        if all(map(self.__contains__, parts)) and not self._has_commas:  # the usual list
            return parts
        text = cell.strip()
        id = text and (self.find(text) or self.find(text.strip(_AROUND)))
        if id or means_nothing(text) or loosely(text) == "0":
            return [id] if id else []
        with suppress(ValueError, RecursionError):
            if text.startswith('["'):
                return [self.find(member) or member for member in map(str, json.loads(text))]
        if level == len(_SEPARATORS):
            return self._range(text.strip(_AROUND)) or [text]
        found: list[str] = []
        parts = _SEPARATORS[level].split(text)  # pieces, with their separators between
        while parts:
            ends = range(min(len(parts), _LONGEST_ID), 1, -2)
            end = next((end for end in ends if self.find("".join(parts[:end]).strip())), 1)
            piece = "".join(parts[:end]).strip()
            is_an_id = piece in self or (piece.isupper() and self.find(piece))
            if is_an_id or not (found and len(parts) > end and is_word(piece, "joining")):
                found += self.listed_in(piece, level + 1)
            del parts[: end + 1]
        return [text] if level and self.keys().isdisjoint(found) else found  # an unknown name is reported whole

    def _range(self, text: str) -> list[str]:
        """All ids from one to another. With more than two ends, or ends that are not in order, dashes only separate."""
        for mark in _RANGE.finditer(text[:60]):
            first, last = self.find(text[: mark.start()]), self.find(text[mark.end() :])
            if first and last:
                span = self._in_order[self._in_order.index(first) : self._in_order.index(last) + 1]
                if len(span) < 3 or _stem(first) != _stem(last) or (mark[1] and self._dashes == "list"):
                    return [first, last]
                if mark[1] and not self._dashes:
                    self.open_range = self.open_range or text
                return span
        ends = list(map(self.find, re.split("[-–—]", text)))
        return ends if all(ends) else []


def _stem(id: str) -> str:
    """What the ids of a range share: OP for OP01 to OP04, and nothing for 1 to 10 or for A to AB."""
    return re.sub(r"^[^\W\d]{1,2}$|\d+$", "", id)
