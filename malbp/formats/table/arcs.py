"""The arcs in a row of an edge list that has no headers: `1,2`, `1 -> 2 -> 3`, `(1,2), (1,3)`, `1-2 1-3`."""

from __future__ import annotations

import re
from itertools import pairwise

from malbp.basics.errors import InputError, quote

ARROW = re.compile(r"-+>|=>|→|>")

_ID = r"""["']?([^\s,;()\[\]{}"']+)["']?"""
_BRACKETED = re.compile(rf"[(\[{{]\s*{_ID}[\s,;]+{_ID}\s*[)\]}}]")
_DASHED = re.compile(r"(\d+)[-–](\d+)|([A-Za-z])[-–]([A-Za-z])")
_PUNCTUATION = " \t,;.()[]{}"


def arcs_in(cells: list[str], separator: str | None, in_pairs: bool) -> list[tuple[str, str]]:
    """Each end may list several tasks. `in_pairs` says that all rows have two cells, which are then the two ends."""
    filled = [cell for cell in cells if cell]
    text = {";": "; ", " ": " ", "  ": " "}.get(separator or "", ", ").join(filled)
    if not text.strip(_PUNCTUATION):
        return []
    if ARROW.search(text):
        return _along_arrows(text)
    if not _BRACKETED.sub("", text).strip(_PUNCTUATION):
        return _BRACKETED.findall(text)
    words = re.split(r"[\s,;]+", text.strip(_PUNCTUATION))
    if not in_pairs and all(map(_DASHED.fullmatch, words)):
        return [(first, second) for first, second in (re.split("[-–]", word) for word in words)]
    spaced = re.split(r"\s*;\s*|(?<!,)\s+", text.strip(_PUNCTUATION))
    if not in_pairs and len(spaced) > 1 and all(part.count(",") == 1 for part in spaced):
        return [(first, second.strip()) for first, second in (part.split(",") for part in spaced)]
    ends = filled if len(filled) > 1 else words
    if len(ends) != 2:
        raise InputError(
            f"{quote(' '.join(filled))} is not an arc; write two ids, as 1,2 or 1 -> 2, or head two columns 'from' "
            "and 'to'"
        )
    return [(ends[0], ends[1])]


def _along_arrows(text: str) -> list[tuple[str, str]]:
    """Between two arrows, `2, 3` may be a list in a chain, or the end of one arc and the start of the next."""
    if len(pieces := list(filter(str.strip, text.split(";")))) > 1 and all(map(ARROW.search, pieces)):
        return [arc for piece in pieces for arc in _along_arrows(piece)]
    parts = [part.strip(" ,;") for part in ARROW.split(text)]
    inner = [re.split(r"\s*[,;]\s*" if re.search("[,;]", part) else r"(?<=\d)\s+(?=\d)", part) for part in parts[1:-1]]
    if not inner or any(len(ids) != 2 for ids in inner) or re.search("[,;]", parts[0] + parts[-1]):
        return list(pairwise(parts))
    ends = [parts[0], *(id for ids in inner for id in ids), parts[-1]]
    if len(inner) == 1 and len(set(ends)) == len(ends):
        raise InputError(
            f"{quote(text)} may be two arcs, or a chain through two tasks; put ; between arcs, or each on its own line"
        )
    return list(zip(ends[::2], ends[1::2], strict=True))
