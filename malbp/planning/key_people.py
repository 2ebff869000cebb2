"""What to teach, and who cannot be spared: the line is solved again with one more skill, or without one person."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from malbp.basics import clock
from malbp.results.result import Alternative, Result
from malbp.schema.crews import taught
from malbp.schema.instance import tasks_by_id
from malbp.schema.question import Question, present, without_person
from malbp.schema.station import Station
from malbp.schema.today import Today

# It takes a question, the seconds and an instance, and then the keywords of `Referee.aim`.
Solve: TypeAlias = Callable[..., Result | None]
Skill: TypeAlias = tuple[str, str]  # a name and a task

JUST_BELOW = 1 - Fraction(1, 10**30)
_LISTED = 5
_FOR_ALL_SKILLS, _FOR_ONE_PERSON, _FOR_ONE_SKILL = 0.1, 0.14, 0.03  # shares of the time
_FOR_A_FIRST_LOOK = 0.2  # at all the absences together
_FAIR_SEARCHES, _LEAST_FAIR_SECONDS = 8, 0.2  # an auction needs half of that


def lessons(result: Result, solve: Solve, seconds: float) -> list[Alternative]:
    """The best first. Skills are tried while the time lasts: first those that a line with every skill uses."""
    value = result.value
    lacking = [(person.name, id) for person in present(result.instance, result.question) for id in person.cannot]
    if not value or not lacking:
        return []
    deadline = clock.now() + seconds

    def with_skills(skills: list[Skill], share: float, start: Result, question: Question) -> Result | None:
        left = min(deadline - clock.now(), share * seconds)
        instance = taught(result.instance, skills)
        return solve(question, left, instance, start=start.stations, worst=(value or 0) * JUST_BELOW)

    def proposals() -> Iterator[tuple[Skill, Result]]:
        """Each with a line to start from. With shared operations, one search tries all skills for any one person."""
        share = _FOR_ONE_PERSON
        while result.question.is_shared and lacking and clock.now() < deadline:
            found = with_skills(lacking, share, result, _with_one_learner(result))
            new = sorted(_skills_used(found.stations).intersection(lacking)) if found else []
            if found and new and _value_of(found) < _value_of(result):
                lacking.remove(new[0])
                yield new[0], result if new[1:] else found
            elif not found or found.stopped_by != "time limit":
                break
            else:
                share *= 1.5
        yield from ((skill, result) for skill in lacking)

    ideal = with_skills(lacking, _FOR_ALL_SKILLS, result, result.question)
    if not ideal:
        return []
    used = _skills_used(ideal.stations)
    slowest = [station for station in result.stations if station.pace == result.cycle_time]
    at_the_slowest = {entry for station in slowest for entry in (*station.tasks, *station.people)}
    lacking.sort(key=lambda skill: (skill not in used, at_the_slowest.isdisjoint(skill)))
    best: list[Alternative] = []
    for (name, id), start in proposals():
        if clock.now() >= deadline or (ideal.lower_bound or 0) >= value:
            break
        found = with_skills([(name, id)], _FOR_ONE_SKILL, start, result.question)
        if found and _value_of(found) < value and (name, id) in _skills_used(found.stations):
            best.append(Alternative("with_a_skill", found, person=name, task=id))
            best = sorted(best, key=lambda lesson: _value_of(lesson.result))[:_LISTED]
            if len(best) == _LISTED:
                value = best[-1].result.value or Fraction(0)
    return best


def _with_one_learner(result: Result) -> Question:
    """As if each had today all that they can do, and only one could get new work."""
    people = present(result.instance, result.question)
    ids = tasks_by_id(result.instance).keys()
    skills = [Station(1, sorted(ids - set(own.cannot)), label=own.name, people=[own.name]) for own in people]
    return replace(result.question, today=Today(tuple(skills)), max_moves=1, prefer=None)


def absences(result: Result, solve: Solve, seconds: float) -> list[Alternative]:
    """The costliest first.

    A short search makes any absence seem costly. So one counts only if its line is proven, or has had a fair search.
    """
    question, value = result.question, result.value
    if not value or len(present(result.instance, question)) < 2:
        return []
    deadline = clock.now() + seconds
    found: dict[str, Result] = {}

    def look_at(name: str, seconds: float) -> None:
        asked = without_person(question, name)
        other = solve(asked, seconds, start=found[name].stations if name in found else (), enough=value)
        if other:
            found[name] = other

    placed = [name for station in sorted(result.stations, key=lambda own: -own.pace) for name in station.people]
    for name in placed:
        if clock.now() < deadline:
            look_at(name, _FOR_A_FIRST_LOOK * seconds / len(placed))
    unsure = [name for name, other in found.items() if other.status not in ("optimal", "infeasible")]
    unsure.sort(key=lambda name: (-(found[name].lower_bound or 0), -_value_of(found[name])))
    fair = max(_LEAST_FAIR_SECONDS / (2 if question.is_shared else 1), (deadline - clock.now()) / _FAIR_SEARCHES)
    for name in unsure:
        if _value_of(found[name]) > value and clock.now() + fair < deadline:
            look_at(name, fair)
        else:
            del found[name]
    costly = [name for name, other in found.items() if _value_of(other) > value and other.status != "skipped"]
    costly.sort(key=lambda name: (-_value_of(found[name]), found[name].status == "unknown"))
    return [Alternative("without_a_person", found[name], person=name) for name in costly[:_LISTED]]


def _value_of(result: Result) -> Fraction | float:
    return math.inf if result.value is None else result.value


def _skills_used(stations: Sequence[Station]) -> set[Skill]:
    return {(name, id) for station in stations for name in station.people for id in station.tasks}
