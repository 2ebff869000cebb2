"""What to teach, and who cannot be spared: the line is solved again with one more skill, or without one person."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeAlias

from malbp.basics import clock
from malbp.results.result import Alternative, Result
from malbp.schema.crews import taught
from malbp.schema.question import present, without_person
from malbp.schema.station import Station

# It takes a question, the seconds and an instance, and then the keywords of `Referee.aim`.
Solve: TypeAlias = Callable[..., Result | None]

JUST_BELOW = 1 - Fraction(1, 10**30)
_LISTED = 5
_FOR_ALL_SKILLS, _FOR_ONE_SKILL = 0.2, 0.05  # shares of the time
_FOR_A_FIRST_LOOK = 0.25  # at all the absences together
_FAIR_FOR_SHARING = 0.1  # seconds
_NEAR_THE_BEST, _LEAST_FAIR_SECONDS = Fraction(101, 100), 0.25


def lessons(result: Result, solve: Solve, seconds: float) -> list[Alternative]:
    """The best first. Skills are tried while the time lasts: first those that a line with every skill uses."""
    value = result.value
    lacking = [(person.name, id) for person in present(result.instance, result.question) for id in person.cannot]
    if not value or not lacking:
        return []
    deadline = clock.now() + seconds

    def with_skills(skills: list[tuple[str, str]], share: float, to_beat: Fraction) -> Result | None:
        left = min(deadline - clock.now(), share * seconds)
        instance = taught(result.instance, skills)
        return solve(result.question, left, instance, start=result.stations, worst=to_beat * JUST_BELOW)

    ideal = with_skills(lacking, _FOR_ALL_SKILLS, value)
    if not ideal:
        return []
    used = _skills_used(ideal.stations)
    slowest = [station for station in result.stations if station.pace == result.cycle_time]
    at_the_slowest = {entry for station in slowest for entry in (*station.tasks, *station.people)}
    lacking.sort(key=lambda skill: (skill not in used, at_the_slowest.isdisjoint(skill)))
    best: list[Alternative] = []
    for name, id in lacking:
        if clock.now() >= deadline or (ideal.lower_bound or 0) >= value:
            break
        found = with_skills([(name, id)], _FOR_ONE_SKILL, value)
        if found and _value_of(found) < value and (name, id) in _skills_used(found.stations):
            best.append(Alternative("with_a_skill", found, person=name, task=id))
            best = sorted(best, key=lambda lesson: _value_of(lesson.result))[:_LISTED]
            if len(best) == _LISTED:
                value = best[-1].result.value or Fraction(0)
    return best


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
    fair = _fair_seconds(result)
    for name in unsure:
        if _value_of(found[name]) > value and clock.now() + fair < deadline:
            look_at(name, fair)
        else:
            del found[name]
    costly = [name for name, other in found.items() if _value_of(other) > value and other.status != "skipped"]
    costly.sort(key=lambda name: (-_value_of(found[name]), found[name].status == "unknown"))
    return [Alternative("without_a_person", found[name], person=name) for name in costly[:_LISTED]]


def _fair_seconds(result: Result) -> float:
    """Twice as long as the line's own search took to come near its best. An auction is near it at once."""
    if result.question.is_shared:
        return _FAIR_FOR_SHARING
    near = (result.value or 0) * _NEAR_THE_BEST
    times = [time for time, value, _ in result.history if value is not None and value <= near]
    return max(_LEAST_FAIR_SECONDS, 2 * min(times, default=result.runtime))


def _value_of(result: Result) -> Fraction | float:
    return math.inf if result.value is None else result.value


def _skills_used(stations: Sequence[Station]) -> set[tuple[str, str]]:
    return {(name, id) for station in stations for name in station.people for id in station.tasks}
