"""Match words whatever their case, accents and punctuation.

In a list of entries, each matches a whole word or phrase; `*` stands for the rest of a word, and `_` for a space.
Entries in Chinese, Japanese, Korean and Thai match anywhere.
"""

from __future__ import annotations

import re
import unicodedata
from functools import cache

_UNSPACED = "[\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7af]"
_PLAIN_WORD = re.compile("[A-Z0-9]+[a-z]*|[a-z]+")
LONGEST_HEADER = 120


def fold(text: str) -> str:
    """Words in lower case, without accents, joined by single spaces: 'Durée_(Sec)' gives 'duree sec'."""
    if text.isascii():  # the usual text, which needs far less
        return " ".join(_PLAIN_WORD.findall(text[:LONGEST_HEADER].replace("#", " no "))).lower()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", text[:LONGEST_HEADER]).replace("№", " no ").replace("#", " no ")
    letters = unicodedata.normalize("NFKD", spaced.replace("°", "o").casefold().replace("ı", "i"))
    plain = unicodedata.normalize("NFC", "".join(letter for letter in letters if not unicodedata.combining(letter)))
    return " ".join("".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in plain).split())


@cache
def pattern(entries: str, for_ascii: bool = False) -> re.Pattern[str]:
    """One that is only `for_ascii` text leaves out the other scripts, and so is compiled much sooner."""
    words, anywhere = [], []
    for entry in entries.split():
        core = re.escape(fold(entry))
        if for_ascii and not core.isascii():
            continue
        if not core.isascii() and re.match(_UNSPACED, entry):
            anywhere.append(core)
        else:
            words.append(r"\S*" + core if entry[0] == "*" else core)
            if entry[-1] == "*":
                words[-1] += r"\S*"
    return re.compile("|".join([rf"(?<!\S)(?:{'|'.join(words) or '(?!)'})(?!\S)", *anywhere]))
