"""The shop floor's rules that concern several tasks. `max_workers` and `machine` are fields of a task."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from malbp.basics.errors import InputError, quote, refuse, suggest
from malbp.basics.frozen import set_fields
from malbp.basics.quantities import is_list, to_id, to_machine_types, to_max_stations
from malbp.documents import structs
from malbp.documents.instance import RulesEntry
from malbp.schema.stock import to_stock

KINDS = ("together", "apart")  # of groups


@dataclass(frozen=True, init=False)
class Rules:
    """The tasks of a `together` group share a station, and no two of an `apart` group do.

    A station has at most `max_machine_types` kinds of machine; a task with no machine counts as none. No
    station has a number above `max_stations`. `stock` has how many there are of some machines. A station needs one for
    each worker, of each type among its tasks.
    """

    together: tuple[tuple[str, ...], ...]
    apart: tuple[tuple[str, ...], ...]
    max_machine_types: int | None
    max_stations: int | None
    stock: Mapping[str, int] | None

    def __init__(
        self,
        together: Iterable[Iterable[str | int]] = (),
        apart: Iterable[Iterable[str | int]] = (),
        max_machine_types: int | None = None,
        max_stations: int | None = None,
        stock: Mapping[str, int] | None = None,
    ) -> None:
        set_fields(
            self,
            together=_to_groups(together, "together"),
            apart=_to_groups(apart, "apart"),
            max_machine_types=None if max_machine_types is None else to_machine_types(max_machine_types),
            max_stations=None if max_stations is None else to_max_stations(max_stations),
            stock=None if stock is None else to_stock(stock) or None,
        )

    def __bool__(self) -> bool:
        return bool(self.together or self.apart or self.max_machine_types or self.max_stations or self.stock)

    def to_dict(self) -> dict[str, Any]:
        groups = {kind: list(map(list, getattr(self, kind))) for kind in KINDS}
        return dict(structs.to_dict(structs.filled(RulesEntry, self, **groups)))


def to_rules(rules: Rules | Mapping[str, Any] | None, ids: Collection[str]) -> Rules:
    """Checked against the tasks' ids."""
    if not isinstance(rules, Rules):
        rules = Rules(**structs.arguments_in({} if rules is None else rules, "the entry 'rules'", RulesEntry))
    unknown = (
        (kind, number, id)
        for kind in KINDS
        for number, group in enumerate(getattr(rules, kind), 1)
        for id in group
        if id not in ids
    )
    refuse(
        f"group {number} of the rule '{kind}' has the unknown task {quote(id)}{suggest(id, ids if at < 5 else ())}; "
        "correct the id"
        for at, (kind, number, id) in enumerate(unknown)
    )
    return rules


def _to_groups(groups: Iterable[Iterable[str | int]], kind: str) -> tuple[tuple[str, ...], ...]:
    checked = []
    for number, group in enumerate(groups if is_list(groups) else [None], 1):
        if group is None or not is_list(group):
            raise InputError(f'the rule \'{kind}\' is not a list of groups; give it like [["A", "B"]]')
        ids = [to_id(id, f"a task of the rule '{kind}'") for id in group]
        if len(set(ids)) < len(ids):
            raise InputError(f"group {number} of the rule '{kind}' names a task twice; name each once")
        checked.append(tuple(ids))
    return tuple(checked)
