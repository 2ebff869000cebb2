"""The grid of people by task."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from malbp.app.board import Board
from malbp.schema.crews import usual_speed
from malbp.schema.instance import Instance
from malbp.schema.line import tasks_on_one_person
from malbp.schema.people import time_of
from malbp.schema.task import Task

_MOST_CELLS = 8_000


class Row(NamedTuple):
    name: str
    speed: str
    busy: float | None
    alone: list[str]  # the tasks that nobody else present can do
    cells: tuple[tuple[str, str, str], ...]  # each task's id, the speed at it in percent, and its marks


def tasks_shown(instance: Instance) -> tuple[Task, ...]:
    return instance.tasks[: _MOST_CELLS // max(len(instance.people), 1)]


def rows(instance: Instance, absent: tuple[str, ...], board: Board | None) -> Iterator[Row]:
    posts = {name: own for own in board.line.stations for name in own.people} if board else {}
    alone = tasks_on_one_person(instance, [person for person in instance.people if person.name not in absent])
    for person in instance.people:
        post, barred = posts.get(person.name), set(person.cannot)
        cells = []
        for task in tasks_shown(instance):
            speed = task.time / time_of(person, task) if time_of(person, task) else person.efficiency
            marks = {"does": post and task.id in post.tasks, "alone": alone.get(task.id) == person.name}
            shown = "" if task.id in barred else f"{float(100 * speed):.0f}"
            cells.append((task.id, shown, " ".join(mark for mark, holds in marks.items() if holds)))
        theirs = [id for id, name in alone.items() if name == person.name]
        speed_shown = f"{float(usual_speed(person, instance)):.0%}"
        yield Row(person.name, speed_shown, post.utilization if post else None, theirs, tuple(cells))
