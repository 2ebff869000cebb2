"""Change the people: who they are, what they can do, where they stand and who is absent."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from malbp.app.actions.action import Action, by_key
from malbp.app.actions.line import insist_on_stations, position_of
from malbp.app.fields import SKILLS
from malbp.app.lines import with_line
from malbp.app.preview import Upload
from malbp.app.state import AppState
from malbp.basics import files, limits
from malbp.basics.errors import counted, quote
from malbp.basics.quantities import to_ratio
from malbp.basics.shipped import shipped_skills
from malbp.formats.read import read_with
from malbp.schema.crews import usual_speed
from malbp.schema.instance import people_by_name, tasks_by_id, with_reading
from malbp.schema.people import Names, Person, among, to_efficiency, to_names
from malbp.schema.project import Scenario
from malbp.schema.reading import Reading
from malbp.schema.station import names_of

_FASTEST_FACTOR = 3  # a greater number is in percent


def absent_in(scenario: Scenario) -> Names:
    assert scenario.instance
    return among(to_names(scenario.question.get("absent", ())) or (), scenario.instance.people, "the question")


def _person(state: AppState, action: Action) -> Person:
    return by_key(action.key, people_by_name(state.instance))


def _take(state: AppState, people: Iterable[Person], said: str) -> None:
    state.refit(replace(state.instance, people=tuple(people)), said)


def on_absent(state: AppState, action: Action) -> None:
    name = _person(state, action).name
    names = set(absent_in(state.scenario)) ^ {name}
    question = {
        **state.scenario.question,
        "absent": str(Names(filter(names.__contains__, people_by_name(state.instance)))),
    }
    if not names:
        del question["absent"]
    state.edit(replace(state.scenario, question=question), f"{name} is {'absent' if name in names else 'present'}.")


def on_speed(state: AppState, action: Action) -> None:
    """At all their tasks. Their own times keep their proportions."""
    person = _person(state, action)
    factor = _speed_in(action.text or "1", person) / usual_speed(person, state.instance)
    times = {id: round(time / factor, limits.ROUNDED_DECIMALS) for id, time in person.times.items()}
    _change(state, replace(person, efficiency=round(person.efficiency * factor, limits.ROUNDED_DECIMALS), times=times))


def on_skill(state: AppState, action: Action) -> None:
    """Their speed at one task. Without any, they cannot do it."""
    person, task = _person(state, action), by_key(action.name, tasks_by_id(state.instance))
    times = {id: time for id, time in person.times.items() if id != task.id}
    cannot = [id for id in person.cannot if id != task.id]
    if action.text.strip(" -0%"):
        times[task.id] = task.time / _speed_in(action.text, person)
    else:
        cannot.append(task.id)
    _change(state, replace(person, times=times, cannot=tuple(cannot)))


def _speed_in(text: str, person: Person) -> Fraction:
    """85, 85% and 0.85 are the same."""
    speed = to_ratio(text, f"the speed of {quote(person.name)}")
    return to_efficiency(speed / 100 if speed > _FASTEST_FACTOR and "%" not in text else speed, quote(person.name))


def _change(state: AppState, person: Person) -> None:
    _take(state, {**people_by_name(state.instance), person.name: person}.values(), f"Changed {person.name}.")


def on_place(state: AppState, action: Action) -> None:
    """At no station, which is number 0, they are spare."""
    insist_on_stations(state)
    name = _person(state, action).name
    target, where = None, "spare"
    if action.text.isdecimal() and int(action.text[:10]) > 0:
        target = position_of(state.scenario, int(action.text[:10]))
        where = f"at station {names_of(state.scenario.stations)[target]}"
    stations = list(state.scenario.stations)
    for at, station in enumerate(stations):
        people = [other for other in station.people if other != name]
        if at == target:
            people.append(name)
        if at == target or name in station.people:
            stations[at] = replace(station, people=tuple(people), workers=len(people) or 1)
    state.edit(with_line(state.scenario, stations), f"{name} is now {where}.")


def on_add_person(state: AppState, action: Action) -> None:
    _take(state, [*state.instance.people, Person(action.text)], f"Added {action.text.strip()}.")


def on_remove_person(state: AppState, action: Action) -> None:
    gone = _person(state, action)
    _take(state, (person for person in state.instance.people if person is not gone), f"Removed {gone.name}.")


def on_remove_people(state: AppState, _: Action) -> None:
    _take(state, (), "All workers are equal again.")


def open_matrix(state: AppState, file: Upload) -> None:
    """Its people take the place of those so far."""
    state.matrix = file
    choices = {name: state.values.get(name, "").strip() or None for name in SKILLS}
    nobody = with_reading(replace(state.instance, people=()), Reading(format="project"))
    staffed = read_with(nobody, {"skills": file.opened(), **choices})
    assert staffed.reading
    notes = "".join(f" Note: {note}." for note in staffed.reading.notes)
    _take(state, staffed.people, f"Read {counted(len(staffed.people), 'person')} from {file.name}.{notes}")


def on_read_matrix(state: AppState, _: Action) -> None:
    if state.matrix:
        open_matrix(state, state.matrix)


def on_sample_people(state: AppState, _: Action) -> None:
    path = shipped_skills().get(f"{state.scenario.table}-skills")
    if path:
        open_matrix(state, Upload(path.name, files.read_bytes(path)))
