"""A project: the named scenarios of one line. Each has its own tasks, people, question and stations."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from malbp.basics.derived import derived
from malbp.basics.errors import InputError, named, quote, suggest
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.parameter import SHARED_LINE, to_layout
from malbp.schema.question import Keywords
from malbp.schema.solution import Solution
from malbp.schema.station import Station, names_of, numbers_of
from malbp.schema.today import Today

FIRST_SCENARIO = "main"


@dataclass(frozen=True, eq=False)
class Scenario:
    """It has no `instance` until it has a task. Its `question` has each part as text, as the part's flag takes it.

    `stations` are its line, which has each task once, and `baseline` is today's line, which may lack new tasks. The
    `pins` are the tasks that must stay at their stations. `table` names the file that the tasks were read from,
    `read_with` has the choices that were made for that, and `as_read` is what it gave before any edit.
    """

    name: str = FIRST_SCENARIO
    instance: Instance | None = None
    question: Mapping[str, str] = field(default_factory=dict)
    stations: tuple[Station, ...] = ()
    baseline: tuple[Station, ...] = ()
    pins: frozenset[str] = frozenset()
    table: str = ""
    read_with: Mapping[str, str] = field(default_factory=dict)
    as_read: Instance | None = None

    @property
    def is_shared(self) -> bool:
        return to_layout(self.question.get("layout") or "straight") == SHARED_LINE


@dataclass(frozen=True, eq=False)
class Project:
    """`settings` are the app's own, such as how long it searches."""

    scenarios: tuple[Scenario, ...] = field(default_factory=lambda: (Scenario(),))
    current: str = FIRST_SCENARIO
    settings: Mapping[str, str] = field(default_factory=dict)

    def scenario(self, name: str | None = None) -> Scenario:
        """By default, the current one."""
        wanted, known = self.current if name is None else name, {own.name: own for own in self.scenarios}
        if wanted not in known:
            raise InputError(
                f"there is no scenario {quote(wanted)}{suggest(wanted, known)}; give one of {named(list(known))}"
            )
        return known[wanted]

    def changing(self, scenario: Scenario) -> Project:
        """With this in the place of the current one."""
        scenarios = tuple(scenario if own.name == self.current else own for own in self.scenarios)
        return replace(self, scenarios=scenarios, current=scenario.name)


def given_by(scenario: Scenario) -> Keywords:
    """Its question, with today's line."""
    today = Solution(scenario.baseline, may_lack_tasks=True) if scenario.baseline else None
    return {**scenario.question, "baseline": today}


def line_of(scenario: Scenario) -> Solution:
    """With every station's number and name."""
    placed = zip(scenario.stations, numbers_of(scenario.stations), names_of(scenario.stations), strict=True)
    return Solution(tuple(replace(station, number=number, label=name) for station, number, name in placed))


@derived
def pinned_to(scenario: Scenario) -> dict[str, int]:
    """The number of each pinned task's station. Beside today's line, that is its number there."""
    if not scenario.pins:
        return {}
    today = Today.of(scenario.baseline, keeps_numbers=True)
    numbers = {}
    for station in line_of(scenario).stations:
        name = str(station.label)
        number = today.number_of(name) if scenario.baseline else station.number
        if not number and today.name_of(station.number or 1) == name:  # beyond today's last station
            number = station.number
        for id in scenario.pins.intersection(station.tasks):
            if not number:
                raise InputError(
                    f"task {quote(id)} cannot be pinned to station {name}, as today's line has no such station; unpin "
                    "it, or take this line as today's"
                )
            numbers[id] = number
    return numbers


@derived
def with_pins(scenario: Scenario) -> Instance:
    """Its instance, in which each pinned task is fixed to its station. A task keeps a rule that its pin would break."""
    instance = scenario.instance
    if instance is None:
        raise InputError(f"the scenario {quote(scenario.name)} has no tasks yet; give it some in `malbp app`")
    tasks = dict(tasks_by_id(instance))
    for id, number in pinned_to(scenario).items():
        first, last = tasks[id].stations or (number, number)
        if first <= number <= last:
            tasks[id] = replace(tasks[id], stations=(number, number))
    return replace(instance, tasks=tuple(tasks.values())) if scenario.pins else instance
