"""The time units that can be converted."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from malbp.basics.spelling import fold, pattern

SECONDS = {
    "ms": Fraction(1, 1000),
    "TMU": Fraction(36, 1000),
    "cmin": Fraction(3, 5),
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
}
_SPELLINGS = {
    "ms": ("ms msec millisecond* мс 毫秒 ミリ秒"),
    "cmin": ("cmin centiminute*"),
    "TMU": ("tmu tmus"),
    "s": ("s sec secs second seconds seconde* secondi sek sekund* seg segundo* sn saniye detik giây с сек* 秒 초 วินาที"),
    "min": ("min mins minut* mn dk dak dakika menit perc phút мин* хв* sam smv 分钟 分鐘 分 분 นาที"),
    "h": ("h hr hrs hour hours stunde* heure* hora* ore saat ч часы часов 小时 小時"),
}


@lru_cache(maxsize=256)
def unit_named(text: str) -> str | None:
    """The unit that is all of this text."""
    folded = fold(text).removeprefix("in ")
    for unit, spellings in _SPELLINGS.items():
        if pattern(spellings, folded.isascii()).fullmatch(folded):
            return unit
    return None


def seconds_in(unit: str) -> Fraction | None:
    """The length of a unit, by its symbol or by any of its spellings."""
    return SECONDS.get(unit) or (SECONDS.get(unit_named(unit) or "") if unit else None)
