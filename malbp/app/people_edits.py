"""Changes to a scenario's people."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from malbp.app.line_edits import Edit
from malbp.app.preview import Upload
from malbp.app.refitting import with_instance
from malbp.app.task_edits import ids_in
from malbp.basics.errors import counted
from malbp.formats.read import read
from malbp.formats.table.references import Ids
from malbp.schema.instance import Instance, tasks_by_id, with_reading
from malbp.schema.people import Names, Person, among, to_names
from malbp.schema.project import Scenario
from malbp.schema.reading import Reading


def absent_in(scenario: Scenario) -> Names:
    people = scenario.instance.people if scenario.instance else ()
    return among(to_names(scenario.question.get("absent") or ()) or (), people, "the question")


def ticking(scenario: Scenario, name: str) -> Edit:
    absent = absent_in(scenario)
    names = Names(other for other in (*absent, name) if other != name or name not in absent)
    question = {part: text for part, text in {**scenario.question, "absent": str(names)}.items() if text}
    return Edit(replace(scenario, question=question), f"{name} is {'absent' if name in names else 'present'}.")


def with_people(scenario: Scenario, instance: Instance, people: Iterable[Person], said: str) -> Edit:
    return with_instance(scenario, replace(instance, people=tuple(people)), said)


def changing(scenario: Scenario, instance: Instance, person: Person, column: str, text: str) -> Edit:
    """Their efficiency, or else the tasks that they cannot do."""
    if column == "efficiency":
        changed = replace(person, efficiency=Person(person.name, text.strip().replace(",", ".") or 1).efficiency)
    else:
        barred = ids_in(text, Ids(tasks_by_id(instance)), list(tasks_by_id(instance)))
        times = {id: time for id, time in person.times.items() if id not in barred}
        changed = replace(person, cannot=tuple(barred), times=times)
    people = (changed if other is person else other for other in instance.people)
    return with_people(scenario, instance, people, f"Changed {person.name}.")


def from_matrix(scenario: Scenario, instance: Instance, matrix: Upload, choices: Mapping[str, Any]) -> Edit:
    """They take the place of the people so far."""
    nobody = with_reading(replace(instance, people=()), Reading(format="project"))
    staffed = read(nobody, skills=matrix.opened(), **choices)
    assert staffed.reading
    notes = [f"Note: {note}." for note in staffed.reading.notes]
    said = " ".join([f"Read {counted(len(staffed.people), 'person')} from {matrix.name}.", *notes])
    return with_instance(scenario, with_reading(staffed, instance.reading or Reading(format="project")), said)
