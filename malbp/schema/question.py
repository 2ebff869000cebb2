"""The question put to an instance.

Its parts are declared once, here. The commands' flags, a suite's columns, the documents and the saved plans follow
from that.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any, TypeAlias

from malbp.basics.errors import InputError, counted, quote
from malbp.basics.quantities import show_time, to_machine_types, to_max_per_station, to_workers
from malbp.basics.times import to_cycle_time
from malbp.schema.instance import Instance, cycle_time_for, has_task_rules, machines_of

# What one source says of a question, by the names of its parts: arguments, flags, a suite's row or a document.
# Other names are passed over, and None says nothing.
Given: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Part:
    convert: Callable[[Any], Any]  # checks a user's value
    phrase: Callable[[Any, str], str]  # in a sentence, given the value and the time unit
    noun: str
    symbol: str  # in a flag's help, and in the name of a case
    saved_as: str  # in a saved plan; released, so never change one
    help: str
    flag_type: type = int
    goal: bool = False  # exactly one goal is given, and the other is minimised
    rule: bool = False  # of the shop floor. Its default is in `Instance.rules`, and documents have it only if set.
    objection: Callable[[Instance], str | None] = lambda _: None  # why it cannot be asked of an instance


def _without_machines(instance: Instance) -> str | None:
    remedy = "add a column 'machine', name one with --machine-column, or leave --max-machine-types out"
    return None if machines_of(instance) else f"no task has a machine; {remedy}"


@dataclass(frozen=True)
class Question:
    """The shortest cycle time for `workers`, or the fewest workers for `cycle_time`."""

    workers: int | None = field(
        metadata={
            Part: Part(
                convert=to_workers,
                phrase=lambda count, _: counted(count, "worker"),
                noun="the workers",
                symbol="W",
                saved_as="given workers",
                help="Find the shortest cycle time for W workers.",
                goal=True,
            )
        }
    )
    cycle_time: Fraction | None = field(
        metadata={
            Part: Part(
                convert=to_cycle_time,
                phrase=lambda time, unit: f"a cycle time of {show_time(time, unit)}",
                noun="the cycle time",
                symbol="C",
                saved_as="given cycle time",
                help="Find the fewest workers for this cycle time, such as 42.5, 46/3, '45 s' or 0:45.",
                flag_type=str,
                goal=True,
            )
        }
    )
    max_per_station: int = field(
        metadata={
            Part: Part(
                convert=to_max_per_station,
                phrase=lambda most, _: f"at most {most} a station",
                noun="the most workers a station",
                symbol="K",
                saved_as="max per station",
                help="The most workers at one station: 3, unless the file says otherwise.",
            )
        }
    )
    max_machine_types: int | None = field(
        default=None,
        metadata={
            Part: Part(
                convert=to_machine_types,
                phrase=lambda most, _: f"at most {counted(most, 'machine type')} a station",
                noun="the most machine types a station",
                symbol="M",
                saved_as="max machine types",
                help="The most kinds of machine at one station.",
                rule=True,
                objection=_without_machines,
            )
        },
    )

    def __str__(self) -> str:
        return in_words(self, "")

    def to_dict(self) -> dict[str, Any]:
        return {name: str(value) if isinstance(value, Fraction) else value for name, value in recorded(self).items()}


PARTS: dict[str, Part] = {entry.name: entry.metadata[Part] for entry in fields(Question)}
GOALS = tuple(name for name, part in PARTS.items() if part.goal)


def ask(instance: Instance, *sources: Given) -> Question:
    """A question that can be solved: `settle`, with exactly one goal."""
    question = settle(instance, *sources)
    if question.workers is not None and question.cycle_time is not None:
        raise InputError("give the workers or the cycle time, not both: the other is what gets minimised")
    for name, part in PARTS.items():
        if any(source.get(name) is not None for source in sources) and (objection := part.objection(instance)):
            raise InputError(objection, source=instance.name)
    if question.workers is None and question.cycle_time is None:
        raise InputError(
            "the number of workers is not given; pass --workers W for the shortest cycle time, or "
            "--cycle-time C for the fewest workers (in Python: workers=W or cycle_time=C)",
            source=instance.name,
        )
    return question


def settle(instance: Instance, *sources: Given) -> Question:
    """Each part from the first source that gives it, or else from the instance. The goals come from one source."""
    if not isinstance(instance, Instance):
        raise InputError(f"the instance is a {type(instance).__name__}; get one from malbp.read(...) first")
    own = defaults_of(instance) | ({"cycle_time": None} if instance.workers else {})
    goals = next((source for source in sources if has_goal(source)), own)
    values: dict[str, Any] = {}
    for name, part in PARTS.items():
        given = (source.get(name) for source in ([goals] if part.goal else [*sources, own]))
        values[name] = value = next((value for value in given if value is not None), None)
        if value is not None and name != "cycle_time":
            values[name] = part.convert(value)
    if values["cycle_time"] is not None:  # it is read in the light of the line's unit and crews
        values["cycle_time"] = cycle_time_for(instance, values["cycle_time"], values["max_per_station"])
    return Question(**values)


def has_goal(source: Given) -> bool:
    return any(source.get(name) is not None for name in GOALS)


def defaults_of(instance: Instance) -> dict[str, Any]:
    return {name: getattr(instance.rules if part.rule else instance, name) for name, part in PARTS.items()}


def to_given(entry: object) -> Given:
    """The question that a file records, checked now so that a fault is blamed on that file."""
    if entry is None:
        return {}
    if not isinstance(entry, Mapping):
        raise InputError(f'the question is {quote(entry)}; give {{"workers": 12, "max_per_station": 3}}')
    given = {name: entry[name] for name in PARTS if entry.get(name) is not None}
    for name, value in given.items():
        PARTS[name].convert(value)
    return given


def recorded(question: Question) -> dict[str, Any]:
    """The parts that documents and saved plans hold."""
    return {name: value for name, value in vars(question).items() if value is not None or not PARTS[name].rule}


def in_words(question: Question, time_unit: str) -> str:
    return ", ".join(
        PARTS[name].phrase(value, time_unit) for name, value in vars(question).items() if value is not None
    )


def has_rules(instance: Instance, question: Question) -> bool:
    asked = (part for name, part in PARTS.items() if part.rule and getattr(question, name) is not None)
    return has_task_rules(instance) or any(not part.objection(instance) for part in asked)


def without_rules(question: Question) -> Question:
    unset: dict[str, Any] = {name: None for name, part in PARTS.items() if part.rule}
    return replace(question, **unset)
