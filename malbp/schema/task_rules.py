"""The rules on tasks, as a saved plan records them: for each task, its groups, its stations and its largest crew."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import msgspec

from malbp.basics.derived import derived
from malbp.basics.errors import InputError
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.rules import KINDS


class _Recorded(msgspec.Struct):
    together: list[int] = []  # the numbers of its groups
    apart: list[int] = []
    stations: tuple[int, int] | None = None
    max_workers: int | None = None


@derived
def task_rules(instance: Instance) -> dict[str, dict[str, Any]]:
    """Only of the tasks that have any."""
    found = defaultdict[str, dict[str, Any]](dict)
    for kind in KINDS:
        for number, group in enumerate(getattr(instance.rules, kind), 1):
            for id in group:
                found[id].setdefault(kind, []).append(number)
    for task in instance.tasks:
        if task.stations:
            found[task.id]["stations"] = list(task.stations)
        if task.max_workers:
            found[task.id]["max_workers"] = task.max_workers
    return dict(found)


def with_task_rules(instance: Instance, recorded: Mapping[str, Any], renumbered: Mapping[int, int] = {}) -> Instance:
    """They add to the instance's own, which count first. A task's rules may be JSON text, as in a table.

    `renumbered` has the numbers that the plan's stations have now.
    """
    if not recorded:
        return instance
    try:
        parsed = {id: msgspec.json.decode(own) if isinstance(own, str) else own for id, own in dict(recorded).items()}
        rules = msgspec.convert(parsed, dict[str, _Recorded])
    except (msgspec.MsgspecError, TypeError, ValueError) as error:
        raise InputError(f"the rules that the plan records are damaged ({error}); save the plan again") from None
    tasks = dict(tasks_by_id(instance))
    groups = {kind: defaultdict[int, list[str]](list) for kind in KINDS}
    for id in filter(tasks.__contains__, rules):
        own, task = rules[id], tasks[id]
        if own.stations and not task.stations:
            first, last = sorted(renumbered.get(end, end) for end in own.stations)
            task = replace(task, stations=(first, last))
        if own.max_workers and not task.max_workers:
            task = replace(task, max_workers=own.max_workers)
        tasks[id] = task
        for kind in KINDS:
            for number in dict.fromkeys(getattr(own, kind)):
                groups[kind][number].append(id)
    joined: dict[str, Any] = {}
    for kind in KINDS:
        known = getattr(instance.rules, kind)
        sets = set(map(frozenset, known))
        joined[kind] = (*known, *(ids for ids in groups[kind].values() if len(ids) > 1 and frozenset(ids) not in sets))
    all_rules = replace(instance.rules, **joined)
    if all_rules == instance.rules and tasks == tasks_by_id(instance):
        return instance
    return replace(instance, tasks=tuple(tasks.values()), rules=all_rules)
