"""Why a question has no line, in the user's terms, where that can be seen without a search."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from malbp.basics.errors import MOST_NAMED, InputError, counted, named, quote
from malbp.basics.quantities import show_time
from malbp.basics.times import total_of
from malbp.reasoning.blocks import ties_of
from malbp.reasoning.people_conflicts import people_conflicts
from malbp.reasoning.sharing import sharing_conflicts
from malbp.reasoning.station_conflicts import station_conflicts
from malbp.reasoning.stock_conflicts import stock_conflicts
from malbp.schema.features import EQUAL_WORKERS, PEOPLE, features_of
from malbp.schema.instance import Instance, machines_of, network_of
from malbp.schema.machine_time import running_among, time_in_machine
from malbp.schema.question import Question
from malbp.schema.rows import rows_to_fit
from malbp.schema.task import Task


class Infeasible(InputError):
    """A question that evidently has no line. The commands take it for an answer, and not a mistake."""


def insist_on_a_line(instance: Instance, question: Question) -> None:
    cause = infeasibility(instance, question)
    if cause:
        raise Infeasible(cause, source=instance.name)


def infeasibility(instance: Instance, question: Question) -> str | None:
    """A small set of tasks and rules that conflict, if there is an evident one."""
    features = features_of(instance, question)
    if question.is_shared:
        return next(chain(sharing_conflicts(instance, question), _too_few_workers(instance, question)), None)
    if not features <= EQUAL_WORKERS | PEOPLE or (question.cycle_time is None and not features):
        return None
    checks = [_tied_but_apart, _too_many_machines, _too_long, _too_few_workers, stock_conflicts, station_conflicts]
    if instance.people:  # the others rest on the standard times
        checks = [_tied_but_apart, _too_many_machines, people_conflicts, _too_few_workers]
    return next((cause for check in checks for cause in check(instance, question)), None)


def _tied_but_apart(instance: Instance, question: Question) -> Iterator[str]:
    blocks = ties_of(instance, question)
    for group in instance.rules.apart:
        first_in: dict[int, str] = {}
        for id in group:
            other = first_in.setdefault(blocks.of_task[id], id)
            if other != id:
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
    """Of several, the slowest is named, so that the cycle time which it asks for is enough for all."""
    cycle_time = question.cycle_time
    if cycle_time is None:
        return
    unit, means, by_model, _ = rows_to_fit(instance, question.max_overload)
    blocks = ties_of(instance, question)
    slack = 0 if network_of(instance).is_exact else len(means)  # by which the times may have been rounded down
    for_one = math.floor(cycle_time / unit) - slack
    rows = map(blocks.add_up, (means, *by_model.values()))
    long = [block for block, times in enumerate(zip(*rows, strict=True)) if max(times) > for_one]
    long += [blocks.of_task[task.id] for task in instance.tasks if task.machine_time]
    needs = [_Need.of(blocks.tasks_in(block, instance), question) for block in dict.fromkeys(long)]
    need = max(needs, key=lambda own: own.carried / own.crew, default=None)
    if not need or need.carried <= need.crew * cycle_time:
        return
    ids = [task.id for task in need.tasks]
    subject = f"tasks {named(ids)}, which the rule 'together' ties, take" if ids[1:] else f"task {named(ids)} takes"
    whose = f"a full crew of {need.crew}"
    if need.crew < question.max_per_station:
        tightest = next(task for task in need.tasks if task.max_workers == need.crew)
        whose = f"the crew of {need.crew} that max_workers allows task {quote(tightest.id)}"
    taken, given, needed = (
        show_time(time, instance.time_unit) for time in (need.time, cycle_time, need.carried / need.crew)
    )
    if need.model:
        taken += f" for model {quote(need.model)}"
    if need.model and question.max_overload:
        given += " with the overload allowed"
    remedy = "split the work"
    if need.is_of_a_machine:
        taken += " of a machine's time for each piece"
        remedy = "give the machine more places"
    yield (
        f"{subject} {taken}, longer than {whose} can do in cycles of {given}; allow a cycle time of "
        f"{needed} or a crew of {math.ceil(need.carried / cycle_time)}, or {remedy}"
    )


class _Need(NamedTuple):
    """Of tasks that share a station. What must be `carried` is their `time`, less any overload of its `model`."""

    carried: Fraction
    time: Fraction
    model: str
    tasks: list[Task]
    crew: int  # the largest
    is_of_a_machine: bool = False

    @classmethod
    def of(cls, tasks: list[Task], question: Question) -> _Need:
        crew = min(task.max_workers or question.max_per_station for task in tasks)
        mean = total_of(task.time for task in tasks)
        needs = [cls(mean, mean, "", tasks, min(crew, question.max_per_station))]
        for model in tasks[0].times if question.max_overload is not None else ():
            time = total_of(task.times[model] for task in tasks)
            needs.append(needs[0]._replace(carried=time / (1 + (question.max_overload or 0)), time=time, model=model))
        for machine in running_among(tasks):
            time = total_of(time_in_machine(task, task.time) for task in machine.tasks)
            needs.append(needs[0]._replace(carried=time, time=time, is_of_a_machine=True))
        return max(needs, key=lambda need: need.carried)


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
    for task in () if question.is_u else block.values():
        for before in block.keys() & task.predecessors:
            steps[before].append((task.id, f"{quote(before)} comes before {quote(task.id)}"))
    reasons: list[str] = []
    for start, end in zip(ids, [*ids[1:], ids[0]], strict=True):
        came_from, queue = {start: (start, "")}, deque([start])
        while end not in came_from:
            current = queue.popleft()
            for other, reason in steps[current]:
                if other not in came_from:
                    came_from[other] = current, reason
                    queue.append(other)
        path = []
        while end != start:
            end, reason = came_from[end]
            path.append(reason)
        reasons += reversed(path)
    distinct = list(dict.fromkeys(reasons))
    if distinct[MOST_NAMED:]:
        distinct[MOST_NAMED:] = ["and so on"]
    return ", ".join(distinct)
