"""A project: the named scenarios of one line. Each has its own tasks, people, question and stations."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from malbp.basics.derived import derived
from malbp.basics.errors import InputError, named, quote, suggest
from malbp.schema.instance import Instance
from malbp.schema.question import Keywords
from malbp.schema.solution import Solution
from malbp.schema.station import Station, names_of, numbers_of

FIRST_SCENARIO = "today"


@dataclass(frozen=True, eq=False)
class Scenario:
    """It has no `instance` until it has a task. Its `question` has each part as text, as the part's flag takes it.

    `stations` are its line, which has each task once, and `baseline` is today's line, which may lack new tasks. The
    `pins` are the tasks that must stay at their stations. `table` names the file that the tasks were read from, and
    `read_with` has the choices that were made for that.
    """

    name: str = FIRST_SCENARIO
    instance: Instance | None = None
    question: Mapping[str, str] = field(default_factory=dict)
    stations: tuple[Station, ...] = ()
    baseline: tuple[Station, ...] = ()
    pins: frozenset[str] = frozenset()
    table: str = ""
    read_with: Mapping[str, str] = field(default_factory=dict)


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
    """The number of each pinned task's station. Where moves count, stations go by their numbers in today's line."""
    if not scenario.pins:
        return {}
    homes, numbers = {name: home for home, name in enumerate(names_of(scenario.baseline), 1)}, {}
    for station in line_of(scenario).stations:
        for id in scenario.pins.intersection(station.tasks):
            number = homes.get(station.label or "") if "max_moves" in scenario.question else station.number
            if number is None:
                raise InputError(
                    f"task {quote(id)} cannot be pinned to station {station.label} while moves count, as today's line "
                    "has no such station; unpin it, or take this line as today's"
                )
            numbers[id] = number
    return numbers


@derived
def with_pins(scenario: Scenario) -> Instance:
    """Its instance, in which each pinned task is fixed to its station. A task keeps a rule that its pin would break."""
    if (instance := scenario.instance) is None:
        raise InputError(f"the scenario {quote(scenario.name)} has no tasks yet; give it some in `malbp app`")
    numbers, tasks = pinned_to(scenario), []
    for task in instance.tasks if numbers else ():
        number = numbers.get(task.id)
        is_free = number is None or (task.stations and not task.stations[0] <= number <= task.stations[1])
        tasks.append(task if is_free else replace(task, stations=(number or 0, number or 0)))
    return replace(instance, tasks=tuple(tasks)) if tasks else instance
