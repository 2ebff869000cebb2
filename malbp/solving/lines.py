"""Between a user's stations and a solver's line."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any

from malbp.basics import limits
from malbp.checking.verifier import judge
from malbp.reasoning import numbering
from malbp.reasoning.blocks import blocks_of
from malbp.reasoning.changes import as_today_where_it_can
from malbp.reasoning.problem import Crew, Line, Problem, people_of
from malbp.reasoning.staffing import place_the_rest
from malbp.schema.features import may_spare
from malbp.schema.instance import Instance, network_of
from malbp.schema.line import EvaluatedLine
from malbp.schema.parameter import FEW_MACHINES, SMALL_CREWS
from malbp.schema.portions import PARTS
from malbp.schema.question import Question, present
from malbp.schema.station import Station
from malbp.schema.today import labels_for


def judge_as_a_start(instance: Instance, question: Question, stations: Sequence[Station]) -> EvaluatedLine:
    """A start may have fewer workers than are available."""
    if question.workers is not None:
        question = replace(question, workers=min(sum(station.workers for station in stations), question.workers))
    return judge(instance, stations, question)


def to_start(instance: Instance, question: Question, stations: Sequence[Station]) -> Line | None:
    """None unless they answer the question."""
    if not stations or judge_as_a_start(instance, question, stations).violations:
        return None
    return to_line(instance, question, stations)


def to_line(instance: Instance, question: Question, stations: Sequence[Station]) -> Line:
    """In the solver's numbering."""
    number = blocks_of(instance, question).of_task
    people = {person.name: at for at, person in enumerate(present(instance, question))}
    if question.is_shared:
        return _to_shared_line(judge(instance, stations, question), number, people)
    return [
        (Crew(map(people.__getitem__, station.people)) or station.workers, sorted({number[id] for id in station.tasks}))
        for station in stations
    ]


def _to_shared_line(found: EvaluatedLine, number: dict[str, int], people: dict[str, int]) -> Line:
    """Of equal workers, today's come first in the problem."""
    today = found.question.today
    newcomers = count(len(today.stations) if today else 0)
    line: list[Any] = []
    for station in found.stations:
        worker = people[station.people[0]] if people else (station.home or next(newcomers) + 1) - 1
        line.append((Crew([worker]), {number[id]: int(portion * PARTS) for id, portion in station.portions.items()}))
    return line


def _to_workers(instance: Instance, names: list[str], line: Any) -> list[Station]:
    """In the order of the work."""
    ids = dict(enumerate(network_of(instance).ids))
    stations = []
    for crew, parts in sorted(line, key=lambda worker: sorted(worker[1])):
        workers = people_of(_to_crew(crew, len(names) or limits.MAX_WORKERS))
        if not isinstance(parts, Mapping) or not parts.keys() <= ids.keys():
            raise ValueError(f"a worker has a dict of tasks, from 0 to {len(ids) - 1}, with their twentieths")
        portions = {ids[task]: Fraction(operator.index(parts[task]), PARTS) for task in sorted(parts)}
        people = names and [names[worker] for worker in workers]
        stations.append(Station(len(workers), list(portions), people=people, portions=portions))
    return stations


def to_stations(instance: Instance, question: Question, problem: Problem, line: Line) -> list[Station]:
    """With the workers that the line leaves over, and with their numbers or names where those count.

    Raises `TypeError` or `ValueError` if it is no line at all.
    """
    members = blocks_of(instance, question).members
    names = [person.name for person in present(instance, question)]
    if question.is_shared:
        return _to_workers(instance, names, line)
    line = [(_to_crew(crew, len(names)), sorted(map(operator.index, tasks))) for crew, tasks in line]
    if any(tasks and not 0 <= tasks[0] <= tasks[-1] < len(members) for _, tasks in line):
        raise ValueError(f"tasks are numbered from 0 to {len(members) - 1}")
    has_spare = not names and (problem.workers or 0) > sum(crew for crew, _ in line)
    is_lean = question.prefer in (SMALL_CREWS, FEW_MACHINES) and may_spare(instance, question)
    if has_spare and not is_lean and _is_whole(line, len(members)):
        line = place_the_rest(line, problem)
    if (problem.known or problem.homes) and _is_whole(line, len(members)):
        line = as_today_where_it_can(problem, line)
    numbers: Sequence[int | None] = [None] * len(line)
    labels: Sequence[str | None] = [None] * len(line)
    found = problem.is_numbered and _is_whole(line, len(members)) and numbering.number(problem, line)
    if found:
        numbers = homes = found.numbers
        if question.today and problem.new_stations:
            homes = numbering.numbers_today(problem, found.numbers, len(question.today.stations))
        if question.today:
            labels = labels_for(homes, question.today.names)
    ids = network_of(instance).ids
    stations = []
    for (crew, tasks), number, label in zip(line, numbers, labels, strict=True):
        if len(members) < len(ids):
            tasks = sorted(task for block in tasks for task in members[block])
        people = names and [names[person] for person in people_of(crew)]
        stations.append(Station(int(crew), list(map(ids.__getitem__, tasks)), number, label=label, people=people))
    return stations


def _to_crew(crew: Any, people: int) -> int:
    if not people:
        return operator.index(crew)
    found = Crew(crew) if isinstance(crew, Iterable) else crew
    if not isinstance(found, Crew) or not all(0 <= person < people for person in found.people):
        raise ValueError(f"a crew is a list of people, who are numbered from 0 to {people - 1}")
    return found


def _is_whole(line: Line, task_count: int) -> bool:
    is_staffed = all(crew > 0 and tasks for crew, tasks in line)
    return is_staffed and sorted(task for _, tasks in line for task in tasks) == list(range(task_count))
