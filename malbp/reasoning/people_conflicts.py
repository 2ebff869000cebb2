"""Why the people who are present make no line, where that can be seen without a search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from malbp.basics.errors import named
from malbp.basics.quantities import show_time
from malbp.reasoning.blocks import blocks_of
from malbp.schema.instance import Instance
from malbp.schema.machine_time import occupied_by
from malbp.schema.people import Person, time_of
from malbp.schema.question import Question, present
from malbp.schema.task import Task


def able_at(ids: Sequence[str], people: Sequence[Person]) -> list[Person]:
    return [person for person in people if set(ids).isdisjoint(person.cannot)]


def tasks_named(ids: Sequence[str]) -> str:
    return f"tasks {named(ids)}" if ids[1:] else f"task {named(ids)}"


def tasks_without_people(instance: Instance, question: Question) -> Iterator[str]:
    here = present(instance, question)
    barred = set(here[0].cannot).intersection(*(person.cannot for person in here))
    ids = [task.id for task in instance.tasks if task.id in barred]
    if ids:
        nobody = "nobody present" if question.absent else "nobody"
        yield f"{nobody} can do {tasks_named(ids)}{_remedy(instance, ids)}"


def people_conflicts(instance: Instance, question: Question) -> Iterator[str]:
    yield from tasks_without_people(instance, question)
    here, blocks = present(instance, question), blocks_of(instance, question)
    barred = [frozenset(person.cannot) for person in here]
    for block in range(len(blocks.members)):
        tasks = blocks.tasks_in(block, instance)
        ids = [task.id for task in tasks]
        if len(ids) == 1 and question.cycle_time is None:
            continue
        subject = tasks_named(ids)
        if ids[1:]:
            subject += ", which the rule 'together' ties"
        able = [person for person, own in zip(here, barred, strict=True) if own.isdisjoint(ids)]
        if not able:
            yield f"nobody present can do all of {subject}; teach someone the others, or drop the rule"
            return
        if question.cycle_time is None or any(_load_of(person, tasks) <= question.cycle_time for person in able):
            continue
        most = min([question.max_per_station, *(task.max_workers for task in tasks if task.max_workers)])
        loads = sorted(_load_of(person, tasks) for person in able)[:most]
        pace = Fraction(1) / sum(1 / load for load in loads)
        if pace > question.cycle_time:
            found, given = (show_time(time, instance.time_unit) for time in (pace, question.cycle_time))
            who = "the fastest person" if len(loads) == 1 else f"the fastest crew, of {len(loads)},"
            yield f"at {subject}, {who} has a pace of {found}, slower than {given}; allow that, or split the work"


def _load_of(person: Person, tasks: Sequence[Task]) -> Fraction:
    return occupied_by(tasks, [time_of(person, task) for task in tasks])


def _remedy(instance: Instance, ids: Sequence[str]) -> str:
    absent = [person.name for person in instance.people if not set(ids).issubset(person.cannot)]
    return f"; of the absent, {named(absent)} could help, or else teach someone" if absent else "; teach someone"
