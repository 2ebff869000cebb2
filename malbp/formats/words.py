"""What a header or a cell says. The lists of words are in `words.toml`."""

from __future__ import annotations

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from malbp.basics.spelling import LONGEST_HEADER, fold, pattern
from malbp.basics.units import unit_named

_IN_BRACKETS = re.compile(r"(?<=[(\[（])[^()\[\]（）/]{1,20}(?=[/)\]）])|[秒초分분]$|分[钟鐘]$")


@cache
def _lists() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@lru_cache(maxsize=20_000)
def _has(text: str, name: str) -> bool:
    if name == "unit":
        return bool(unit_in(text))
    return bool(pattern(_lists()[name], text.isascii()).search(fold(text.replace("%", " percent "))))


def says(text: str, lists: str) -> bool:
    """With 'most crew|worker -time': whether it has a word of `most`, one of `crew` or `worker`, and none of `time`."""
    for term in lists.split():
        if any(_has(text, name) for name in term.lstrip("-").split("|")) == term.startswith("-"):
            return False
    return True


def says_only(text: str, lists: str, beside: str = "filler") -> bool:
    """Whether no other word narrows it down: 'Grand total (s)' says only `total`, but 'Total inspection' does not."""
    if not says(text, lists):
        return False
    rest = fold(text)
    for name in f"{lists}|{beside}|filler".split("|"):
        rest = pattern(_lists()[name], text.isascii()).sub("", rest)
    return all(word.isdigit() or unit_named(word) for word in rest.split())


def is_word(text: str, name: str) -> bool:
    """Whether all of it is one entry of that list."""
    return bool(pattern(_lists()[name], text.isascii()).fullmatch(fold(text.lower())))


@lru_cache(maxsize=4096)
def role_of(header: str) -> str:
    """Empty for a header that we do not know."""
    return next((role for role, lists in _lists()["roles"] if says(header, lists)), "")


def unit_in(header: str) -> str | None:
    """The unit that a header names: 'Time (s)', 'durationSec', 'SMV'. The end of 'Machine(s)' is none."""
    if re.fullmatch("[A-Z]", header):  # which is rather an id
        return None
    header = re.sub(r"\b([A-Z])\.(?=[A-Z]\b)", r"\1", header)  # as in S.A.M.
    header = re.sub("[²]|\\^2|['’]s\\b", "", header[:LONGEST_HEADER])
    words = fold(header).split()
    if not _has(header, "time"):
        header = re.sub(r"(?<=[a-z])\(s\)", "", header)
        words = fold(header).split()[-1:]
    elif _has(words[0], "least") and words[1:]:  # 'Min time' is the least, and not in minutes
        del words[0]
    return next(filter(None, map(unit_named, _IN_BRACKETS.findall(header) + words[::-1])), None)


def means_nothing(cell: str) -> bool:
    """Whether it is empty, or says 'none' in words or with a dash."""
    if cell[-1:].isdigit() or cell.endswith("%") or len(cell) > 12 or cell.startswith("#"):
        return False
    return not cell.strip("-–—−―ー_./∅Øø[](){}（）［］【】 ") or is_word(cell, "nothing")


def without_digits(text: str) -> str:
    """What numbered headers have in common."""
    return re.sub(r"\d+", "#", text.casefold())


def known_category(cell: str) -> str | None:
    """'value-adding', 'necessary' or 'waste'."""
    return next((kind for kind, lists in _lists()["categories"] if says(cell, lists) and cell.count(" ") < 5), None)
