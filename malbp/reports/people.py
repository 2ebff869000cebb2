"""On a line's people: who is at no station, what to teach, and who cannot be spared."""

from __future__ import annotations

from collections import defaultdict
from functools import partial

from malbp.basics.errors import counted
from malbp.reports import words
from malbp.reports.text_table import TextTable
from malbp.results.result import Alternative, Result
from malbp.schema.instance import people_by_name, tasks_by_id
from malbp.schema.people import Names, time_of

_MOST_TASKS = 100  # of a line in a sentence
_STANDINGS = {
    "optimal": "is the best",
    "feasible": "may be bettered",
    "infeasible": "does not exist",
    "unknown": "was not found",
}


def sentences(result: Result) -> dict[str, str]:
    """By a short name."""
    found = {}
    if result.spare_people:
        found["not placed"] = f"Spare: {Names(result.spare_people)}."
    if result.question.absent:
        found["not here"] = f"Absent: {result.question.absent}."
    if result.instance.people and result.baseline and not all(own.people for own in result.baseline.result.stations):
        found["standard times"] = "Where today's line names no people, its figures use the standard times."
    return found


def on_skills(result: Result) -> dict[str, str]:
    """By a short name."""
    found = {}
    if result.tasks_on_one_person:
        found["one person"] = _on_one_person(result)
    if result.with_a_skill:
        found["skill to teach"] = _gain(result, result.with_a_skill)
        found["line with that skill"] = _line(result.with_a_skill.result)
    return found


def key_people(result: Result) -> dict[str, TextTable]:
    """The lessons and the absences that were found to matter most, each under its heading."""
    tasks = tasks_by_id(result.instance)
    lessons, absences = TextTable(result.lessons), TextTable(result.absences)
    lessons.add_words("Teach", "person")
    lessons.add_words("Task", lambda lesson: words.label(tasks[lesson.task]))
    absences.add_words("Without", "person")
    for table in (lessons, absences):
        _add_outcomes(table, result)
    found = {"What to teach": lessons, "Who cannot be spared": absences}
    return {heading: table for heading, table in found.items() if table}


def _add_outcomes(table: TextTable, result: Result) -> None:
    if result.question.cycle_time:
        table.add("Workers", "result.workers")
    else:
        table.add(words.with_unit("Cycle time", result.instance), "result.cycle_time", partial(words.rounded, digits=4))
        if result.output_per_hour:
            table.add("Output an hour", "result.output_per_hour", words.hourly)
        table.add("Change of output", lambda own: words.change(own.result.cycle_time, result.cycle_time) or "-")
    table.add_words("That line", "result.status", _STANDINGS.__getitem__)


def _on_one_person(result: Result) -> str:
    resting = result.tasks_on_one_person
    theirs = defaultdict(list)
    for id, name in resting.items():
        theirs[name].append(words.label(tasks_by_id(result.instance)[id]))
    listed = words.listed([f"{words.listed(labels)} on {name}" for name, labels in theirs.items()], "; ")
    if len(resting) == 1:
        return f"1 task rests on one person, as nobody else present can do it: {listed}."
    return f"{counted(len(resting), 'task')} rest on one person, as nobody else present can do them: {listed}."


def _gain(result: Result, taught: Alternative) -> str:
    other = taught.result
    time = words.briefly(result)
    task = tasks_by_id(result.instance)[str(taught.task)]
    own = time_of(people_by_name(other.instance)[str(taught.person)], task)
    found = (
        f"The skill whose teaching was found to gain most is {words.label(task)} for {taught.person}: at their usual "
        f"speed, which makes {time(own)}, {words.would_be(other, time)}"
    )
    if other.value and not result.question.cycle_time:
        found += f", for {words.excess(result.value, other.value)} more output"
    if result.status != "optimal":
        found += ". The best line without it is not proven, and may gain some of that"
    return f"{found}."


def _line(other: Result) -> str:
    if len(other.instance.tasks) > _MOST_TASKS or other.question.is_shared:
        return "The line that shows it is under with_a_skill in the result's JSON."
    stations = (f"{' and '.join(station.people)}: {', '.join(station.tasks)}" for station in other.stations)
    return f"The line that shows it, station by station: {'; '.join(stations)}."
