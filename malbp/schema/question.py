"""The question put to an instance.

Its parts are declared once, in parts.py. The commands' flags, a suite's columns, the documents and the saved plans
follow from that.
"""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeAlias

from malbp.basics import limits
from malbp.basics.derived import derived
from malbp.basics.errors import InputError, named, quote
from malbp.basics.quantities import is_list, to_id
from malbp.schema.available import question_the_unit
from malbp.schema.instance import Instance, cycle_time_for, machines_of, tasks_by_id
from malbp.schema.overload import under_limit
from malbp.schema.parts import FEW_MACHINES, PARTS, to_available, without_machines
from malbp.schema.people import Person, among
from malbp.schema.stock import Stock, matched, to_stock
from malbp.schema.task import Task

# What one source says of a question, by the names of its parts: arguments, flags, a suite's row or a document.
# Today's line is under 'baseline' or 'today'. Other names are passed over, and None says nothing.
Given: TypeAlias = Mapping[str, Any]

_GOALS = ("workers", "cycle_time", "demand")


@dataclass(frozen=True)
class Question:
    """The shortest cycle time for `workers`, or the fewest workers for `cycle_time`.

    A `demand` without workers has set the cycle time. With `max_moves`, `today` has the tasks of today's stations.
    With any baseline, `labels_today` has their names, and `people_today` their people if it names any.
    """

    workers: int | None
    cycle_time: Fraction | None
    max_per_station: int
    max_machine_types: int | None = None
    max_stations: int | None = None
    max_moves: int | None = None
    demand: int | None = None
    available: Fraction | None = None
    performance: Fraction | None = None
    allowance: Fraction | None = None
    prefer: str | None = None
    max_overload: Fraction | None = None
    today: tuple[tuple[str, ...], ...] | None = field(default=None, repr=False)
    crews_today: tuple[int, ...] = field(default=(), repr=False, compare=False)  # which only break ties
    stock: Mapping[str, int] | None = None
    new_stations: int | None = None
    labels_today: tuple[str, ...] = field(default=(), repr=False, compare=False)
    absent: tuple[str, ...] | None = None
    people_today: tuple[tuple[str, ...], ...] = field(default=(), repr=False, compare=False)
    layout: str | None = None  # 'u', or None for a straight line

    def __str__(self) -> str:
        return in_words(self, "")

    def to_dict(self) -> dict[str, Any]:
        parts = {name: str(value) if isinstance(value, Fraction) else value for name, value in recorded(self).items()}
        parts |= {"stock": dict(self.stock)} if self.stock else {}
        parts |= {"absent": list(self.absent)} if self.absent else {}
        parts |= {"labels_today": list(self.labels_today)} if self.today and self.new_stations else {}
        return parts | ({"today": list(map(list, self.today))} if self.today else {})


def ask(instance: Instance, *sources: Given) -> Question:
    """A question that can be solved: `settle`, with exactly one goal."""
    question = settle(instance, *sources)
    if question.workers is not None and question.cycle_time is not None:
        raise InputError("give the workers or the cycle time, not both: the other is what gets minimised")
    for name, part in PARTS.items():
        if any(source.get(name) is not None for source in sources) and (objection := part.objection(instance)):
            raise InputError(objection, source=instance.name)
    if question.prefer == FEW_MACHINES and (objection := without_machines(instance, "--prefer")):
        raise InputError(objection, source=instance.name)
    refuse_what_a_u_rules_out(instance, question)
    insist_on_today(question)
    refuse_what_people_rule_out(instance, question)
    say_what_is_not_needed(instance, *sources)
    check_available(instance, question, *sources)
    under_limit(instance, question.max_overload)  # which refuses too many digits
    if question.workers is None and question.cycle_time is None:
        raise InputError(
            "the number of workers is not given; pass --workers W for the shortest cycle time, or "
            "--cycle-time C for the fewest workers (in Python: workers=W or cycle_time=C)",
            source=instance.name,
        )
    return question


def refuse_what_a_u_rules_out(instance: Instance, question: Question) -> None:
    if question.layout is None:
        return
    for is_there, what, remedy in (
        (instance.people, "people with their own skills are", "leave the people out"),
        (question.max_moves is not None, "--max-moves is", "leave it out"),
        (question.max_stations, "--max-stations is", "leave it out"),
        (any(task.stations for task in instance.tasks), "tasks that are fixed to stations are", "free those tasks"),
    ):
        if is_there:
            sentence = f"{what} not supported on a U-line (--layout u); {remedy}, or ask for a straight line"
            raise InputError(sentence, source=instance.name)


def refuse_what_people_rule_out(instance: Instance, question: Question) -> None:
    if not instance.people:
        return
    for flag, value in (("--max-overload", question.max_overload), ("--prefer", question.prefer)):
        if value is not None:
            raise InputError(f"{flag} is not supported on a line with people; leave it out", source=instance.name)
    if min(question.max_per_station, len(present(instance, question))) > limits.MAX_NAMED_CREW:
        raise InputError(
            f"a crew of named people has {limits.MAX_NAMED_CREW} members at most; give a smaller --max-per-station",
            source=instance.name,
        )


def present(instance: Instance, question: Question) -> list[Person]:
    absent = set(question.absent or ())
    return [person for person in instance.people if person.name not in absent]


def insist_on_today(question: Question) -> None:
    if question.max_moves is not None and not question.today:
        raise InputError("--max-moves counts the moves from today's line; give that with --baseline FILE")


def say_what_is_not_needed(instance: Instance, *sources: Given) -> None:
    for stock in filter(None, (instance.rules.stock, *(source.get("stock") for source in sources))):
        if unknown := matched(to_stock(stock), machines_of(instance))[1]:
            logging.getLogger("malbp").warning("No task needs %s of the stock.", named(unknown))


def check_available(instance: Instance, question: Question, *typed: Given) -> None:
    """Only for what a user has just typed: a saved plan records the time as a bare number."""
    value = next((source["available"] for source in typed if source.get("available") is not None), None)
    if value is not None and question.available is not None:
        question_the_unit(instance, value, question.available, question.demand, question.max_per_station)


def settle(instance: Instance, *sources: Given) -> Question:
    """Each part from the first source that gives it, or else from the instance. The goals come from one source.

    The question of the project that the instance is from counts as the last source.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"the instance is a {type(instance).__name__}; get one from malbp.read(...) first")
    sources = (*sources, asked_by_project(instance))
    own = defaults_of(instance) | ({"cycle_time": None} if instance.workers else {})
    goals = next((source for source in sources if has_goal(source)), own)
    values: dict[str, Any] = {}
    for name, part in PARTS.items():
        for source in (goals,) if part.goal else (*sources, own):
            if (value := source.get(name)) is not None:
                break
        values[name] = value if value is None or name in ("cycle_time", "available") else part.convert(value)
    # Times are read in the light of the line's unit and crews.
    if values["cycle_time"] is not None:
        values["cycle_time"] = cycle_time_for(instance, values["cycle_time"], values["max_per_station"])
    if values["available"] is not None:
        values["available"] = to_available(values["available"], instance.time_unit)
    if values["stock"] is not None:
        values["stock"] = _stock_of(instance, (own, *reversed(sources)))
    if values["absent"] is not None:
        values["absent"] = among(values["absent"], instance.people, "--absent") if instance.people else None
    question = Question(**values)
    if instance.people and not present(instance, question):
        raise InputError("all the people are absent; leave some names out of --absent")
    if instance.people and not has_goal(goals):
        question = replace(question, workers=len(present(instance, question)))
    if question.demand:
        question = _with_demand(instance, question, is_goal=goals.get("demand") is not None)
    return _with_today(instance, question, sources)


def asked_by_project(instance: Instance) -> Given:
    return instance.reading.project.given if instance.reading and instance.reading.project else {}


def baseline_of(instance: Instance, given: Given) -> Any:
    """Today's line, as it is given, or else as the instance's project has it."""
    return given["baseline"] if given.get("baseline") is not None else asked_by_project(instance).get("baseline")


def _stock_of(instance: Instance, sources: Iterable[Given]) -> Stock | None:
    """A later source changes only the counts that it names."""
    counts: dict[str, int] = {}
    for stock in filter(None, (source.get("stock") for source in sources)):
        counts |= matched(to_stock(stock), machines_of(instance))[0]
    return Stock((machine, counts[machine]) for machine in machines_of(instance) if machine in counts) or None


def _with_demand(instance: Instance, question: Question, *, is_goal: bool) -> Question:
    if question.available is None or question.demand is None:
        raise InputError("--demand needs the time in which to meet it; add --available, such as --available '7.5 h'")
    if question.workers or not is_goal:
        return question
    needed = question.available * pace_kept(question) / question.demand
    if question.cycle_time not in (None, needed):
        raise InputError("give the demand or the cycle time, not both: the one sets the other")
    return replace(question, cycle_time=cycle_time_for(instance, needed, question.max_per_station))


def _with_today(instance: Instance, question: Question, sources: Iterable[Given]) -> Question:
    """A task that has been dropped since is left out, but its station keeps its number."""
    names = ("baseline", "today")
    source, line = next(((s, s[name]) for s in sources for name in names if s.get(name) is not None), ({}, None))
    if question.max_moves is None and question.new_stations is not None:
        raise InputError("--new-stations eases a limit on moves; add --max-moves and --baseline, or leave it out")
    if question.max_moves is not None and question.prefer:
        raise InputError("with --max-moves, the second objective is the fewest moves; leave --prefer out")
    if line is None:
        return question
    question = replace(question, labels_today=_labels_of(line, source))
    crews_named = tuple(getattr(station, "people", ()) for station in getattr(line, "stations", ()))
    if instance.people and any(crews_named):
        question = replace(question, people_today=crews_named)
    if question.max_moves is None:
        return question
    today = tuple(tuple(id for id in tasks if id in tasks_by_id(instance)) for tasks in _tasks_of(line))
    counts = Counter(id for tasks in today for id in tasks)
    if not counts or max(counts.values()) > 1:
        fault = f"has task {quote(counts.most_common(1)[0][0])} twice" if counts else "has none of the line's tasks"
        raise InputError(f"today's line {fault}; correct the baseline")
    crews = tuple(station.workers for station in getattr(line, "stations", ()))
    cap, new = question.max_stations or len(today) + (question.new_stations or 0), question.new_stations
    if new is not None:  # today's stations keep their room, even if they are closed
        new = min(new, max(0, cap - len(today)))
        cap = min(cap, len(today) + new)
    return replace(question, today=today, crews_today=crews, max_stations=cap, new_stations=new)


def _labels_of(line: Any, source: Given) -> tuple[str, ...]:
    """Of a solution or a result, or as the question's document has them. Or else the stations' positions."""
    count = len(_tasks_of(line))
    stations = getattr(line, "stations", ())
    for names in (
        [getattr(station, "label", None) for station in stations],
        [getattr(station, "number", None) for station in stations],
        source.get("labels_today") or (),
    ):
        if None not in names and len(set(names)) == count:
            return tuple(map(str, names))
    return tuple(str(number + 1) for number in range(count))


def _tasks_of(line: Any) -> list[list[str]]:
    """Of each station of a solution, a result or a document, or as a question records them."""
    try:
        stations = line["stations"] if isinstance(line, Mapping) else getattr(line, "stations", line)
        listed = [
            entry["tasks"] if isinstance(entry, Mapping) else getattr(entry, "tasks", entry) for entry in stations
        ]
        if not any(isinstance(tasks, str) for tasks in listed):
            return [[to_id(id, "a task of today's line") for id in tasks] for tasks in listed]
    except (KeyError, TypeError):
        pass
    raise InputError(f"today's line is {quote(line)}; read a file with malbp.read_solution(...) first")


def pace_kept(question: Question) -> Fraction:
    """The share of the standard output that is really made."""
    return Fraction(question.performance or 1) / (1 + (question.allowance or 0))


@derived
def numbers_today(question: Question) -> dict[str, int]:
    return {id: number for number, tasks in enumerate(question.today or (), 1) for id in tasks}


def fixed_stations(task: Task, question: Question) -> tuple[int, int]:
    """They count today's stations. Where those are not known, new ones may have pushed them further on."""
    assert task.stations
    return task.stations[0], task.stations[1] + (0 if question.today else question.new_stations or 0)


def has_goal(source: Given) -> bool:
    return any(source.get(name) is not None for name in _GOALS)


def parts_of(question: Question) -> dict[str, Any]:
    return {name: getattr(question, name) for name in PARTS}


def defaults_of(instance: Instance) -> dict[str, Any]:
    return {name: getattr(instance.rules if part.rule else instance, name, None) for name, part in PARTS.items()}


def to_given(entry: object) -> Given:
    """The question that a file records, checked now so that a fault is blamed on that file."""
    if entry is None:
        return {}
    if not isinstance(entry, Mapping):
        raise InputError(f'the question is {quote(entry)}; give {{"workers": 12, "max_per_station": 3}}')
    given = {name: entry[name] for name in PARTS if entry.get(name) is not None}
    for name, value in given.items():
        PARTS[name].convert(value)
    if is_list(labels := entry.get("labels_today")):
        given["labels_today"] = [to_id(label, "the name of a station") for label in labels]
    return given | ({"today": _tasks_of(entry["today"])} if entry.get("today") is not None else {})


@derived
def recorded(question: Question) -> dict[str, Any]:
    """The parts that documents and saved plans hold."""
    return {name: value for name, value in parts_of(question).items() if value is not None or not PARTS[name].optional}


def in_words(question: Question, time_unit: str) -> str:
    return ", ".join(
        PARTS[name].phrase(value, time_unit) for name, value in parts_of(question).items() if value is not None
    )
