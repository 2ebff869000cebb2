"""How many machines of each type the plant has for the line."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping

from malbp.basics import limits
from malbp.basics.errors import InputError, quote, refuse, suggest
from malbp.basics.frozen import Frozen
from malbp.basics.quantities import to_count, to_id
from malbp.basics.spelling import fold

_ENTRY = re.compile(r"\s*(.+?)\s*=\s*([^=,;]*?)\s*(?:[,;]\s*|$)", re.DOTALL)
_BY_HAND = (
    *("manual", "manually", "manual work", "manual operation", "mnl", "hand", "by hand", "hand work", "handwork"),
    *("manuell", "handarbeit", "manuel", "manuale", "вручную", "手工", "手作業", "수작업"),
)


class Stock(Frozen[int]):
    """As text, it is what `--stock` takes."""

    def __str__(self) -> str:
        return "; ".join(f"{machine}={count}" for machine, count in self.items())


def is_by_hand(machine: str) -> bool:
    """Bulletins name work by hand as if it were a machine. There is nothing to set up for it."""
    return fold(machine) in _BY_HAND


def to_stock(given: object) -> Stock:
    """From a mapping, or from text such as 'press=2, oven=1'."""
    counts: dict[str, int] = {}
    for key, count in given.items() if isinstance(given, Mapping) else _entries(given):
        name = to_id(key, "a machine of the stock")
        if name in counts:
            raise InputError(f"the stock has {quote(name)} twice; give each machine once")
        counts[name] = to_count(count, f"the stock of {quote(name)}", limits.MAX_WORKERS, least=0)
    return Stock(counts)


def _entries(given: object) -> Iterator[tuple[str, str]]:
    text, position = given if isinstance(given, str) and len(given) < 10**6 else "?", 0
    while position < len(text):
        entry = _ENTRY.match(text, position)
        if not entry:
            raise InputError(
                f"the stock is {quote(given)}; give each machine with its count, as in press=2,oven=1 (in Python, a "
                "file goes to malbp.read(..., stock=FILE))"
            )
        yield entry[1], entry[2]
        position = entry.end()


def matched(stock: Mapping[str, int], machines: Collection[str]) -> tuple[Stock, list[str]]:
    """With the line's spellings; and the names that no task needs. One that looks like a slip is refused."""
    spelling = {any_spelling(machine): machine for machine in machines}
    found: dict[str, int] = {}
    unknown = []
    for name, count in stock.items():
        machine = name if name in machines else spelling.get(any_spelling(name))
        if machine is None:
            unknown.append(name)
        elif found.setdefault(machine, count) != count:
            raise InputError(f"the stock has two counts for {quote(machine)}; give each machine once")
    unlimited = [machine for machine in machines if machine not in found]
    refuse(
        f"the stock has {quote(name)}, which no task needs{hint}; correct the name, or leave it out"
        for name in unknown[:200]
        if (hint := suggest(name, unlimited))
    )
    return Stock(found), unknown


def any_spelling(name: str) -> str:
    """What all the spellings of a machine have in common."""
    return "".join(name.casefold().split())
