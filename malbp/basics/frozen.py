"""A mapping that immutable values can hold: it can be hashed and pickled, and equals a dict with the same items."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

_Value = TypeVar("_Value")


class Frozen(Mapping[str, _Value]):
    def __init__(self, items: Mapping[str, _Value] | Iterable[tuple[str, _Value]] = ()) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> _Value:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def set_fields(value: object, **fields: object) -> None:
    """For the constructor of a frozen dataclass that converts its arguments."""
    value.__dict__.update(fields)
