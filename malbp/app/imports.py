"""Take a task table, or a plan, into a scenario."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from malbp.app import merging
from malbp.app.lines import closed_up, with_line
from malbp.app.preview import Upload
from malbp.app.refitting import Edit, with_instance
from malbp.basics.errors import MOST_NAMED, InputError, blaming, counted, named
from malbp.checking.verifier import judge
from malbp.formats.read import read_solution
from malbp.planning import edits
from malbp.reports import changes, words
from malbp.schema.asking import defaults_of
from malbp.schema.instance import DEFAULT_MAX_PER_STATION, Instance, has_fixed_tasks, tasks_by_id, with_reading
from malbp.schema.line import is_whole
from malbp.schema.parameter import SHARED_LINE, U_LINE, to_layout
from malbp.schema.portions import are_shared
from malbp.schema.project import Scenario
from malbp.schema.question import PARAMETERS, Question, has_goal
from malbp.schema.reading import Reading
from malbp.schema.rules import Rules
from malbp.schema.solution import Solution, numbered
from malbp.schema.station import Station, has_other_names, largest_crew, names_of, numbers_of
from malbp.schema.task_rules import with_task_rules


def from_table(scenario: Scenario, read: Instance, name: str, *, keeps_arcs: bool) -> Edit:
    """What the file asks goes into the question, where that leaves it open. So all of it can be changed there.

    It `keeps_arcs` that came from a file of their own.
    """
    own = {part: value for part, value in defaults_of(read).items() if value is not None}
    if own["max_per_station"] == DEFAULT_MAX_PER_STATION:
        del own["max_per_station"]
    if has_goal(scenario.question) or "workers" in own:
        own.pop("cycle_time", None)
    if has_goal(scenario.question):
        own.pop("workers", None)
    bare = replace(
        read,
        workers=None,
        cycle_time=None,
        max_per_station=DEFAULT_MAX_PER_STATION,
        rules=Rules(read.rules.together, read.rules.apart),
    )
    instance = new = with_reading(bare, Reading(format="project"))
    said = [f"Read {counted(len(read.tasks), 'task')} from {name}."]
    if scenario.instance:
        earlier = scenario.as_read or merging.as_if_read(scenario.instance, new)
        if keeps_arcs:
            earlier = replace(earlier, tasks=tuple(replace(task, predecessors=()) for task in earlier.tasks))
        renamed = merging.new_ids(earlier, scenario.instance, new)
        shown = merging.with_ids(scenario.instance, renamed)
        instance = merging.merged(merging.with_ids(earlier, renamed), shown, new)
        scenario = with_instance(scenario, shown, "", renamed).scenario
        if set(renamed.values()) & tasks_by_id(new).keys():
            said.append("Its rows have other numbers now, so the tasks were matched by their names.")
        said += _some(changes.of_the_tasks(shown, instance))
        if instance != new:
            said.append("What you have changed on this page stays, unless the file has changed it too.")
    question = _as_typed(own) | dict(scenario.question)
    if read.rules.stock and scenario.as_read and scenario.as_read.rules.stock != read.rules.stock:
        question["stock"] = str(read.rules.stock)
    as_read = replace(new, rules=replace(new.rules, stock=read.rules.stock)) if read.rules.stock else new
    asked = replace(scenario, question=question, as_read=as_read)
    return with_instance(asked, instance, " ".join(said))


def is_a_saved_plan(file: Upload) -> bool:
    """One that malbp saved records its question."""
    try:
        return bool(read_solution(file.opened()).question)
    except InputError:
        return False


def from_plan(scenario: Scenario, instance: Instance, file: Upload) -> Edit:
    """It becomes today's line too. One that malbp saved brings its question, its rules, its pins and its times."""
    solution = read_solution(file.opened(), instance)
    if solution.question and scenario.table == file.name and not scenario.stations:  # its pins were read as fixed
        instance = replace(instance, tasks=tuple(replace(task, stations=None) for task in instance.tasks))
    with blaming(file.name):
        stations = _stations_of(solution, instance)
        changed = with_task_rules(instance, solution.task_rules)
        changed, pins = _with_pins_apart(changed, instance, stations)
        said = [f"Opened {file.name} as today's line."]
        if solution.question:
            changed = edits.with_its_times(changed, solution)
            said += _some(changes.of_the_tasks(instance, changed))
        else:
            said += edits.other_times(instance, solution)[:MOST_NAMED]
        question, today = _question_of(scenario, solution), solution.document.get("baseline")
        baseline = stations
        if isinstance(today, Mapping):
            baseline, said[0] = Solution.from_dict({"stations": today.get("stations")}).stations, f"Opened {file.name}."
    if pins:
        said.append(f"Pinned {named(sorted(pins))}.")
    if "max_per_station" in question and not solution.question and "max_per_station" not in scenario.question:
        said.append(f"A station may have {counted(int(question['max_per_station']), 'worker')}, as today.")
    opened = replace(scenario, question=question, stations=stations, baseline=baseline, pins=scenario.pins | pins)
    fitted = with_instance(opened, changed, " ".join(said))
    line = with_line(fitted.scenario, stations, keeps_legs="layout" in question)
    return fitted._replace(scenario=closed_up(line))


def _stations_of(solution: Solution, instance: Instance) -> tuple[Station, ...]:
    """It may break rules, but must have each task once."""
    question = Question(max_per_station=instance.max_per_station, layout=_layout_of(solution))
    verdict = judge(instance, numbered(solution), question, solution.entry_tasks)
    if not is_whole(verdict):
        raise InputError(*(f"{violation}; correct the plan" for violation in verdict.violations))
    stations = verdict.stations
    by_name = [replace(own, number=None, label=name) for own, name in zip(stations, names_of(stations), strict=True)]
    is_numbered = has_fixed_tasks(instance) or solution.question
    return tuple(by_name) if has_other_names(by_name) and not is_numbered else stations


def _layout_of(plan: Solution) -> str | None:
    if plan.question.get("layout"):
        return to_layout(plan.question["layout"])
    if are_shared(plan.stations):
        return SHARED_LINE
    return U_LINE if any(station.exit_tasks for station in plan.stations) else None


def _with_pins_apart(ruled: Instance, own: Instance, stations: tuple[Station, ...]) -> tuple[Instance, frozenset[str]]:
    """A plan records a pin as a task that is fixed to the station that it is at."""
    at = {id: number for number, station in zip(numbers_of(stations), stations, strict=True) for id in station.tasks}
    before = tasks_by_id(own)
    pins = frozenset(task.id for task in ruled.tasks if before[task.id].stations != task.stations == (at[task.id],) * 2)
    tasks = tuple(replace(task, stations=before[task.id].stations) if task.id in pins else task for task in ruled.tasks)
    return replace(ruled, tasks=tasks), pins


def _question_of(scenario: Scenario, plan: Solution) -> dict[str, str]:
    """The one that it records. A plan without any has the workers and the largest crew that it shows."""
    recorded = {name: value for name, value in plan.question.items() if name in PARAMETERS}
    if recorded:
        if recorded.get("demand") and not recorded.get("workers"):  # which has set its cycle time
            recorded.pop("cycle_time", None)
        return _as_typed(recorded)
    shown: dict[str, Any] = {"max_per_station": largest_crew(plan.stations)}
    if not has_goal(scenario.question) and not any(station.people for station in plan.stations):
        shown["workers"] = sum(station.workers for station in plan.stations)
    if _layout_of(plan):
        shown["layout"] = _layout_of(plan)
    question = _as_typed(shown) | dict(scenario.question)
    return question | {"layout": SHARED_LINE, "max_per_station": "1"} if are_shared(plan.stations) else question


def _as_typed(parts: Mapping[str, Any]) -> dict[str, str]:
    values = {name: PARAMETERS[name].convert(value) for name, value in parts.items()}
    return {name: words.typed(value) for name, value in values.items() if value is not None}


def _some(sentences: list[str]) -> list[str]:
    more = len(sentences) - MOST_NAMED
    if more > 0:
        return [*sentences[:MOST_NAMED], f"And {counted(more, 'more change')}."]
    return sentences
