"""Why a question has no line, in the user's terms, where that can be seen without a search."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from fractions import Fraction

from malbp.basics.errors import MOST_NAMED, InputError, counted, named, quote
from malbp.basics.quantities import show_time
from malbp.reasoning.blocks import ties_of
from malbp.reasoning.people_conflicts import people_conflicts
from malbp.reasoning.station_conflicts import station_conflicts
from malbp.reasoning.stock_conflicts import stock_conflicts
from malbp.schema.features import EQUAL_WORKERS, PEOPLE, features_of
from malbp.schema.instance import Instance, machines_of
from malbp.schema.overload import under_limit
from malbp.schema.question import Question


class Infeasible(InputError):
    """A question that evidently has no line. The commands take it for an answer, and not a mistake."""


def insist_on_a_line(instance: Instance, question: Question) -> None:
    cause = infeasibility(instance, question)
    if cause:
        raise Infeasible(cause, source=instance.name)


def infeasibility(instance: Instance, question: Question) -> str | None:
    """A small set of tasks and rules that conflict, if there is an evident one."""
    features = features_of(instance, question)
    if not features <= EQUAL_WORKERS | PEOPLE or (question.cycle_time is None and not features):
        return None
    checks = (_tied_but_apart, _too_many_machines, _too_long, _too_few_workers, stock_conflicts, station_conflicts)
    with_people = (_tied_but_apart, _too_many_machines, people_conflicts, _too_few_workers)  # the others rest on times
    return next(
        (cause for check in (with_people if instance.people else checks) for cause in check(instance, question)), None
    )


def _tied_but_apart(instance: Instance, question: Question) -> Iterator[str]:
    blocks = ties_of(instance, question)
    for group in instance.rules.apart:
        first_in: dict[int, str] = {}
        for id in group:
            if (other := first_in.setdefault(blocks.of_task[id], id)) != id:
                yield (
                    f"the rule 'apart' keeps tasks {named([other, id])} at different stations, but they must share "
                    "one: "
                    f"{_why_tied(instance, question, [other, id])}; drop one of these rules"
                )


def _too_many_machines(instance: Instance, question: Question) -> Iterator[str]:
    most, blocks = question.max_machine_types, ties_of(instance, question)
    for block, members in enumerate(blocks.members):
        if most and len(members) > most:
            users = {task.machine: task.id for task in blocks.tasks_in(block, instance) if task.machine}
            if len(users) > most:
                machines, ids = list(users)[: most + 1], list(users.values())[: most + 1]
                yield (
                    f"tasks {named(ids)} need the machines {named(machines)}, more than the "
                    f"{counted(most, 'machine type')} allowed at a station, but they must share one: "
                    f"{_why_tied(instance, question, ids)}; allow more types, or drop a rule"
                )


def _too_long(instance: Instance, question: Question) -> Iterator[str]:
    if (cycle_time := question.cycle_time) is None:
        return
    unit, means, by_model = under_limit(instance, question.max_overload)
    blocks = ties_of(instance, question)
    rows = {model: blocks.add_up(times) for model, times in {"": means, **by_model}.items()}
    times = list(map(max, zip(*rows.values(), strict=True)))
    for_one = math.floor(cycle_time / unit)
    crews = {}
    for block in (block for block, time in enumerate(times) if time > for_one):
        own_limits = [task.max_workers for task in blocks.tasks_in(block, instance) if task.max_workers]
        crews[block] = min([question.max_per_station, *own_limits])
    # The slowest comes first, so that the cycle time which it asks for is enough for all.
    for block in sorted(crews, key=lambda block: -Fraction(times[block], crews[block])):
        tasks, time, crew = blocks.tasks_in(block, instance), times[block] * unit, crews[block]
        if time <= crew * cycle_time:
            continue
        tightest = min(tasks, key=lambda task: task.max_workers or math.inf)
        ids = [task.id for task in tasks]
        subject = (
            f"task {named(ids)} takes" if len(ids) == 1 else f"tasks {named(ids)}, which the rule 'together' ties, take"
        )
        limited = crew < question.max_per_station
        whose = (
            f"the crew of {crew} that max_workers allows task {quote(tightest.id)}"
            if limited
            else f"a full crew of {crew}"
        )
        taken, given, needed = (show_time(value, instance.time_unit) for value in (time, cycle_time, time / crew))
        if model := max(rows, key=lambda model: rows[model][block]):
            own = sum((task.times[model] for task in tasks), Fraction(0))
            taken = f"{show_time(own, instance.time_unit)} for model {quote(model)}"
            given += " with the overload allowed" if question.max_overload else ""
        yield (
            f"{subject} {taken}, longer than {whose} can do in cycles of {given}; allow a cycle time of "
            f"{needed} or a crew of {math.ceil(time / cycle_time)}, or split the work"
        )


def _too_few_workers(instance: Instance, question: Question) -> Iterator[str]:
    """These show that more workers are needed, but not how many would do."""
    workers, most = question.workers, question.max_machine_types
    if workers is None:
        return
    group = max(instance.rules.apart, key=len, default=())
    if len(group) > workers:
        yield (
            f"the rule 'apart' puts tasks {named(group)} at {len(group)} different stations, which needs at least "
            f"{len(group)} workers, not {workers}; add workers, or drop the rule"
        )
    if most and len(machines_of(instance)) > workers * most:
        yield (
            f"the machines {named(machines_of(instance))}, with at most {counted(most, 'machine type')} a "
            "station, need at "
            f"least {math.ceil(len(machines_of(instance)) / most)} workers, not {workers}; add workers, or "
            "allow more types"
        )


def _why_tied(instance: Instance, question: Question, ids: list[str]) -> str:
    """A round trip through the tasks, along which no station can come after the next. On a U, no arc shows that."""
    blocks = ties_of(instance, question)
    block = {task.id: task for task in blocks.tasks_in(blocks.of_task[ids[0]], instance)}
    steps: dict[str, list[tuple[str, str]]] = {id: [] for id in block}
    for group in instance.rules.together:
        for id in group if group and group[0] in block else ():
            reason = f"the rule 'together' joins {named(group)}"
            steps[id].append((group[0], reason))
            steps[group[0]].append((id, reason))
    for task in () if question.layout else block.values():
        for before in block.keys() & task.predecessors:
            steps[before].append((task.id, f"{quote(before)} comes before {quote(task.id)}"))
    reasons: list[str] = []
    for start, end in zip(ids, [*ids[1:], ids[0]], strict=True):
        came_from, queue = {start: (start, "")}, deque([start])
        while end not in came_from:
            for other, reason in steps[current := queue.popleft()]:
                if other not in came_from:
                    came_from[other] = current, reason
                    queue.append(other)
        path = []
        while end != start:
            end, reason = came_from[end]
            path.append(reason)
        reasons += reversed(path)
    distinct = list(dict.fromkeys(reasons))
    return ", ".join(distinct[:MOST_NAMED]) + ", and so on" * (len(distinct) > MOST_NAMED)
