"""Change who does how much of an operation, on a line that shares them."""

from __future__ import annotations

import re
from fractions import Fraction

from malbp.app.actions.action import Action, task_id
from malbp.app.checks import verdict_of
from malbp.app.lines import with_line
from malbp.app.state import AppState
from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import to_ratio
from malbp.checking.sharing import with_portions
from malbp.schema.people import among
from malbp.schema.station import Station

_WITH_A_SHARE = re.compile(r"(.+?)\s+([\d.,]+\s*%|\d+/\d+)")


def on_shares(state: AppState, action: Action) -> None:
    """From text such as 'Ann 65%; Bo'. Those without a share take the rest."""
    portions = {}
    for entry in filter(None, map(str.strip, action.text.split(";"))):
        parts = _WITH_A_SHARE.fullmatch(entry)
        name = parts[1] if parts else entry
        if state.instance.people:
            name = among([name], state.instance.people, "the list")[0]
        portions[name] = to_ratio(parts[2], f"the share of {quote(name)}") if parts else None
    give_out(state, task_id(state, action.key), portions)


def give_out(state: AppState, id: str, portions: dict[str, Fraction | None]) -> None:
    """A worker who is left with nothing is spare."""
    if not (state.scenario.is_shared and state.scenario.stations):
        raise InputError("there is no line with shared operations yet; balance one first")
    workers = {own.name: dict(own.portions) for own in verdict_of(state.scenario).stations}
    for own in workers.values():
        own.pop(id, None)
    stations = []
    for name in workers | portions:
        own = workers.get(name, {})
        tasks = [*own, id] if portions.get(name, 0) != 0 else list(own)
        given = own | {id: portions[name]} if portions.get(name) else own
        if tasks:
            stations.append(
                Station(1, tasks, label=name, people=[name] if state.instance.people else (), portions=given)
            )
    state.edit(with_line(state.scenario, with_portions(stations)), f"Changed who does {id}.")
