"""The problem of shared operations, and what evidently rules out any line for it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from malbp.basics import limits
from malbp.basics.errors import InputError, counted, quote
from malbp.reasoning.blocks import blocks_of
from malbp.reasoning.machine_rows import own_machine_rows
from malbp.reasoning.people_conflicts import tasks_without_people
from malbp.reasoning.problem import Problem
from malbp.schema import features
from malbp.schema.instance import Instance, machines_of, network_of, tasks_by_id
from malbp.schema.machine_time import time_in_machine
from malbp.schema.people import Person, time_of
from malbp.schema.portions import PARTS, usual_tasks_each
from malbp.schema.question import Question, present
from malbp.schema.stock import is_by_hand

_ANYONE = Person("anyone")


def pose_shared(instance: Instance, question: Question) -> Problem:
    network, blocks, kinds = network_of(instance), blocks_of(instance, question), machines_of(instance)
    tasks = [tasks_by_id(instance)[id] for id in network.ids]
    today = question.today.stations if question.today else ()
    people, copies = present(instance, question), 1
    if people:
        had = {name: station.tasks for station in today for name in station.people}
        known = [had.get(person.name, ()) for person in people]
    else:
        known = [station.tasks for station in today] + [()] * _newcomers(instance, question)
        people, copies = [_ANYONE], len(known)
    rows = []
    for person in people:
        barred = set(person.cannot)
        rows.append(tuple(None if task.id in barred else time_of(person, task) / network.unit for task in tasks))
    problem = Problem(
        network.times,
        network.predecessors,
        network.successors,
        workers=question.workers and min(question.workers, len(known)),
        cycle_time=question.cycle_time and question.cycle_time / network.unit,
        max_per_station=1,
        unit=network.unit,
        features=features.SHARED | (features.own_features(instance) & features.MACHINE_TIME),
        people=tuple(rows) * copies,
        own_machines=own_machine_rows(instance, blocks, people, network.unit) * copies,
        max_tasks_each=question.max_tasks_each,
        max_crews=tuple(min(task.max_workers or PARTS, PARTS) for task in tasks),
        max_machine_types=question.max_machine_types,
        needs=tuple((kinds.index(task.machine),) if task.machine else () for task in tasks),
        to_set_up=tuple(kind for kind, name in enumerate(kinds) if not is_by_hand(name)),
        stock=tuple((count, (kinds.index(name),)) for name, count in (question.stock or {}).items()),
        known=tuple(frozenset(map(blocks.of_task.__getitem__, ids)) for ids in known) if today else (),
        max_moves=question.max_moves,
    )
    if question.minimises == "changes":
        return replace(problem, features=problem.features | features.LEAST_CHANGE)
    return problem


def _newcomers(instance: Instance, question: Question) -> int:
    """How many equal workers a line may need beside today's.

    If any line keeps a cycle time, so does one with no more workers than it takes to give each task its own.
    """
    count = question.workers or 0
    if not count and question.cycle_time:
        for task in instance.tasks:
            time = max(task.time, time_in_machine(task, task.time))
            parts_each = PARTS * question.cycle_time // time if time else PARTS
            count += math.ceil(PARTS / max(parts_each, 1))
    count = min(count, PARTS * len(instance.tasks))
    if count * len(instance.tasks) > limits.MAX_OWN_TIMES:
        raise InputError(
            f"{len(instance.tasks):,} tasks, and up to {count:,} workers who share them, make over the limit of "
            f"{limits.MAX_OWN_TIMES:,} pairs; balance the line in parts",
            source=instance.name,
        )
    return count


def tasks_each(problem: Problem, workers: int) -> int:
    """The most, in a line of so many workers."""
    return problem.max_tasks_each or usual_tasks_each(len(problem.times), problem.workers or workers)


def sharing_conflicts(instance: Instance, question: Question) -> Iterator[str]:
    if instance.people:
        yield from tasks_without_people(instance, question)
    workers = min(question.workers or math.inf, len(present(instance, question)) or math.inf)
    most = question.max_tasks_each or math.inf
    if workers * most < len(instance.tasks):
        can_do = f"{counted(int(workers), 'worker')} with at most {counted(int(most), 'task')} each"
        yield f"{can_do} cannot do {len(instance.tasks):,} tasks; raise ‹max_tasks_each›, or add workers"
    for machine, count in (question.stock or {}).items():
        users = sum(task.machine == machine for task in instance.tasks)
        if users and (not count or count * most < users):
            short = f"the stock is short of {quote(machine)}: {count:,} cannot serve its {counted(users, 'task')}"
            yield f"{short}; find more" + (", or raise ‹max_tasks_each›" if count else "")
