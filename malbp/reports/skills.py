"""What a line's skills mean: the tasks that rest on one person, and the skill to teach."""

from __future__ import annotations

from fractions import Fraction

from malbp.basics.errors import MOST_NAMED, counted
from malbp.reports.words import Written, label, percent
from malbp.results.result import Alternative, Result
from malbp.schema.instance import people_by_name, tasks_by_id
from malbp.schema.people import time_of

_MOST_TASKS = 100  # of a line in a sentence


def sentences(result: Result, time: Written) -> dict[str, str]:
    """By a short name."""
    found = {"one person": _on_one_person(result)}
    if lesson := result.with_a_skill:
        found |= {"skill to teach": _gain(result, lesson, time), "line with that skill": _line(lesson.result)}
    return {name: sentence for name, sentence in found.items() if sentence}


def _on_one_person(result: Result) -> str:
    tasks, theirs = tasks_by_id(result.instance), dict[str, list[str]]()
    for id, name in result.tasks_on_one_person.items():
        theirs.setdefault(name, []).append(label(tasks[id]))
    parts = [f"{_listed(labels, ', ')} on {name}" for name, labels in theirs.items()]
    count = len(result.tasks_on_one_person)
    subject = f"{counted(count, 'task')} {'rests' if count == 1 else 'rest'} on one person"
    return f"{subject}, as nobody else present can do {'it' if count == 1 else 'them'}: {_listed(parts, '; ')}." * bool(
        parts
    )


def _listed(entries: list[str], separator: str) -> str:
    return separator.join(entries[:MOST_NAMED]) + f" and {len(entries) - MOST_NAMED:,} more" * (
        len(entries) > MOST_NAMED
    )


def _gain(result: Result, lesson: Alternative, time: Written) -> str:
    other, task = lesson.result, tasks_by_id(result.instance)[str(lesson.task)]
    value, better = result.value or Fraction(0), other.value or Fraction(0)
    own = time(time_of(people_by_name(other.instance)[str(lesson.person)], task))
    if result.question.cycle_time:
        gain = f"the line would need {counted(int(better), 'worker')}"
    else:
        gain = f"the cycle time would be {time(better)}" + (
            f", for {percent(float(value / better - 1))} more output" if better else ""
        )
    doubt = " The best line without it is not proven, and may gain some of that." * (result.status != "optimal")
    return (
        f"The skill whose teaching was found to gain most is {label(task)} for {lesson.person}: at their usual speed, "
        f"which makes {own}, {gain}.{doubt}"
    )


def _line(other: Result) -> str:
    if len(other.instance.tasks) > _MOST_TASKS:
        return "The line that shows it is under with_a_skill in the result's JSON."
    stations = (f"{' and '.join(station.people)}: {', '.join(station.tasks)}" for station in other.stations)
    return f"The line that shows it, station by station: {'; '.join(stations)}."
