"""A project as a JSON document, and a scenario of it as the instance or the plan that a command reads."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import msgspec

from malbp.basics import limits
from malbp.basics.derived import derived
from malbp.basics.errors import InputError, quote, refuse, suggest
from malbp.basics.quantities import to_id, to_text
from malbp.documents import migrations, structs
from malbp.documents.project import FORMAT, ProjectDocument, ScenarioEntry
from malbp.formats import json_text
from malbp.formats.text import decode
from malbp.schema.instance import Instance, tasks_by_id, with_reading
from malbp.schema.portions import are_shared
from malbp.schema.project import Project, Scenario, given_by, line_of, with_pins
from malbp.schema.question import PARAMETERS
from malbp.schema.reading import FromProject, Reading
from malbp.schema.solution import Solution, to_entry, to_stations
from malbp.schema.station import Station
from malbp.schema.stock import to_stock


def is_project(document: object) -> bool:
    return isinstance(document, Mapping) and document.get("format") == FORMAT


def looks_like_one(data: bytes) -> bool:
    """Even if it is cut short, or otherwise damaged."""
    return data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") and f'"{FORMAT}"'.encode() in data


def to_bytes(project: Project) -> bytes:
    """Scenarios with the same tasks and people share an instance."""
    instances: dict[bytes, int] = {}
    entries = []
    for scenario in project.scenarios:
        instance = scenario.instance
        entry = structs.filled(
            ScenarioEntry,
            scenario,
            instance_number=instance and instances.setdefault(_encoded(instance), len(instances)),
            as_read_number=scenario.as_read and instances.setdefault(_encoded(scenario.as_read), len(instances)),
            question=dict(scenario.question),
            stations=list(map(to_entry, scenario.stations)),
            baseline=list(map(to_entry, scenario.baseline)),
            pins=sorted(scenario.pins),
            read_with=dict(scenario.read_with),
            doubts=list(instance.reading.doubts) if instance and instance.reading else [],
        )
        entries.append(entry)
    document = ProjectDocument(
        **migrations.header(FORMAT),
        current=project.current,
        settings=dict(project.settings),
        scenarios=entries,
        instances=list(map(msgspec.Raw, instances)),
    )
    data = msgspec.json.format(msgspec.json.encode(document), indent=1) + b"\n"
    if len(data) > limits.MAX_FILE_BYTES or not json_text.is_within_the_limits(data):
        raise InputError("the project would be too large to open again; delete a scenario, or start another project")
    return data


@derived
def _encoded(instance: Instance) -> bytes:
    return msgspec.json.encode(instance.to_dict(), enc_hook=str)


def from_bytes(data: bytes) -> Project:
    document = json_text.parse(decode(data).text)
    if not is_project(document):
        raise InputError(f'this is no project: its "format" is not "{FORMAT}"; name a project, or a new file')
    return from_document(document)


def from_document(document: Mapping[str, Any]) -> Project:
    stored = structs.from_dict(ProjectDocument, migrations.upgraded(document, FORMAT), "the project")
    instances, scenarios = [], []
    for number, fields in enumerate(stored.instances):
        with _within(f"instance {number}"):
            instances.append(Instance.from_dict(fields))
    for number, entry in enumerate(stored.scenarios, 1):
        with _within(f"scenario {number}"):
            scenarios.append(_to_scenario(entry, instances))
    if not scenarios:
        raise InputError('the project has no "scenarios"; restore it from a copy')
    counts = Counter(scenario.name for scenario in scenarios)
    refuse(f"{count} scenarios are called {quote(name)}; rename one" for name, count in counts.items() if count > 1)
    current = to_id(stored.current or scenarios[0].name, "the current scenario")
    project = Project(tuple(scenarios), current, _texts(stored.settings))
    project.scenario()  # which must be there
    return project


def _to_scenario(entry: ScenarioEntry, instances: list[Instance]) -> Scenario:
    unknown = entry.question.keys() - PARAMETERS.keys()
    refuse(
        f"its question has the unknown field {quote(name)}{suggest(name, PARAMETERS)}; correct it" for name in unknown
    )
    instance, as_read = (_among(instances, number) for number in (entry.instance_number, entry.as_read_number))
    if instance:
        doubts = tuple(to_text(sentence, "a doubt") for sentence in entry.doubts)
        instance = with_reading(instance, Reading(format="project", notes=doubts, doubts=doubts))
    known = tasks_by_id(instance) if instance else {}
    stations, baseline = (_to_line(entry, name, known) for name in ("stations", "baseline"))
    placed = {id for station in stations for id in station.tasks}
    refuse(f"task {quote(id)} is at no station; add it to one" for id in known if stations and id not in placed)
    pins = frozenset(to_id(id, "a pin") for id in entry.pins)
    refuse(f"the pinned task {quote(id)} is at no station; drop its pin" for id in sorted(pins - placed))
    name, table = to_id(entry.name, "its name"), to_text(entry.table, "its table")
    question, read_with = _texts(entry.question), _texts(entry.read_with)
    return Scenario(name, instance, question, stations, baseline, pins, table, read_with, as_read)


def _among(instances: list[Instance], number: int | None) -> Instance | None:
    if number is not None and not 0 <= number < len(instances):
        raise InputError(f"there is no instance {quote(number)}; give its place among the instances, from 0")
    return None if number is None else instances[number]


def _to_line(entry: ScenarioEntry, name: str, known: Mapping[str, object]) -> tuple[Station, ...]:
    with _within(quote(name)):
        stations = to_stations(getattr(entry, name))
        counts = Counter(id for station in stations for id in station.tasks)
        refuse(f"there is no task {quote(id)}; correct the id" for id in counts if id not in known)
        repeated = [] if are_shared(stations) else [id for id in counts if counts[id] > 1]
        refuse(f"task {quote(id)} is there {counts[id]} times; keep one" for id in repeated)
        refuse("a station has no workers; give it some" for station in stations if station.workers < 1)
    return stations


def _texts(values: Mapping[str, object]) -> dict[str, str]:
    return {to_text(name, "a field"): to_text(str(value), name) for name, value in values.items()}


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(problem.at(place) for problem in error.problems)) from None


def to_instance(document: Mapping[str, Any], name: str | None) -> tuple[Instance, FromProject]:
    """That of a scenario, and what else the scenario holds."""
    scenario = from_document(document).scenario(name)
    instance, given = with_pins(scenario), dict(given_by(scenario))
    stock = given.pop("stock", None)
    if stock:  # among the rules, where a stock that is read beside it can change it
        instance = replace(
            instance, rules=replace(instance.rules, stock={**(instance.rules.stock or {}), **to_stock(stock)})
        )
    return instance, FromProject(scenario.name, given)


def to_plan(document: Mapping[str, Any], instance: Instance | None) -> Solution:
    """The line of the scenario that the `instance` is from, or else of the current one."""
    project, origin = from_document(document), instance and instance.reading and instance.reading.project
    names = [scenario.name for scenario in project.scenarios]
    scenario = project.scenario(origin.scenario if origin and origin.scenario in names else None)
    if not scenario.stations:
        raise InputError(f"the scenario {quote(scenario.name)} has no line yet; balance it in `malbp app`")
    return replace(line_of(scenario), question=scenario.question)
