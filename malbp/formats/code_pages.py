"""Tell a legacy code page from the text.

A task table has too few words for statistics alone. So known headers count first, then whether the words look
like words of some script, and charset-normalizer settles the rest.
"""

from __future__ import annotations

import re
from contextlib import suppress

from malbp.formats.vocabulary import Role, role_of

_LATIN = ("cp1252", "cp1250", "cp1254", "cp850", "mac_roman")
_ALPHABETS = ("cp1251", "koi8_r", "cp866", "cp1253")
# For each East Asian code page, the byte pairs of its everyday characters.
_EVERYDAY = {
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp950": rb"[\xa1\xa4-\xc6].",
    "euc_jp": rb"[\xa1\xa3-\xa5\xb0-\xcf].",
}
_SAMPLE = 20_000


def guess(data: bytes) -> str:
    lines = [line for line in data[: 50 * _SAMPLE].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:200])
    sample = sample if len(sample) <= _SAMPLE else sample[:_SAMPLE].rpartition(b"\n")[0]
    lenient = sample.decode("utf-8", "replace")
    if data.startswith(b"\xef\xbb\xbf") or len(re.findall("[^\0-\x7f]", lenient)) > 4 * lenient.count("\ufffd"):
        return "utf-8"  # with a few stray bytes
    scores = {}
    for encoding in (*_LATIN, _ALPHABETS[0], *_EVERYDAY, *_ALPHABETS[1:]):
        with suppress(UnicodeDecodeError):
            text = sample.decode(encoding)
            words = [word for word in re.findall(r"[^\0-@\[-`{-\x7f]+", text) if not word.isascii()]
            plausible = sum(_plausibility(word, encoding) for word in words[:500]) / max(1, len(words[:500]))
            known = sum(role_of(word) is not Role.UNKNOWN for word in words[:20] if _has_own_letters(word))
            scores[encoding] = (known if plausible > 0.5 else 0, round(plausible, 1))
    best = [encoding for encoding, score in scores.items() if score == max(scores.values())]
    if len(best) == 1 or best[0] in ("cp1252", "cp949"):  # Korean also reads as Chinese, but not the reverse
        return best[0]

    import charset_normalizer

    match = charset_normalizer.from_bytes(sample, cp_isolation=best).best()
    return match.encoding if match and match.coherence else best[0]


def _has_own_letters(word: str) -> bool:
    return all(letter.isalpha() for letter in word)


def _plausibility(word: str, encoding: str) -> float:
    foreign = [letter for letter in word if not letter.isascii()]
    if encoding in _EVERYDAY:
        everyday = sum(bool(re.fullmatch(_EVERYDAY[encoding], c.encode(encoding, "replace"), re.S)) for c in foreign)
        return everyday / len(foreign) * (0.5 if re.search("[a-z]", word) else 1.0)
    letters = re.sub("[\xa0°µ–—‘’“”€№«»±²³×ºª]", "", word)
    if letters.isascii():
        return 0.9
    if not letters.isalpha() or not (letters.isupper() or letters[1:].islower() or len(letters) == 1):
        return 0.0
    if encoding in _LATIN:
        return float(len(foreign) <= 0.7 * len(word) or len(word) == 1)
    return float(len(foreign) == len(word))
