"""What a question asks beyond a plain line, by name.

The verifier checks lines, and not bounds. So code that reasons about a kind of line which it does not know would give
false proofs. Therefore each solver, bound, reduction and pruning names the features that it is valid for, and is left
out for any other.

A feature is a field of the instance, its tasks, its rules or the question that is set. So a new field is a feature that
nothing is valid for, until it is named here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from malbp.basics.derived import derived
from malbp.schema.instance import Instance, has_machine_time
from malbp.schema.parameter import FEW_CHANGES, FEW_MACHINES
from malbp.schema.question import PARAMETERS, Question
from malbp.schema.rules import Rules

TOGETHER = frozenset({"together"})
APART = frozenset({"apart"})
MAX_WORKERS = frozenset({"max_workers"})
MACHINE_TYPES = frozenset({"max_machine_types"})
CAP = frozenset({"max_stations"})
FIXED = frozenset({"stations"})
MOVES = frozenset({"max_moves"})
OVERLOAD = frozenset({"max_overload"})
MACHINE_TIME = frozenset({"machine_time"})  # which is no rule, as nobody can lift it
STOCK = frozenset({"stock"})
FEWEST_MACHINES = frozenset({"fewest_machines"})  # of a problem that has both its workers and its cycle time
LEAST_CHANGE = frozenset({"least_change"})  # likewise
NEW_STATIONS = frozenset({"new_stations"})  # which eases the limit on moves, and is asked only with that
PEOPLE = frozenset({"people"})  # whose times differ. It is no rule.
LAYOUT = frozenset({"layout"})  # a U-line, which allows more lines than a straight one. It is no rule either.
SHARED = frozenset({"shared"})  # operations, which is another problem altogether

STATION_RULES = APART | MAX_WORKERS | MACHINE_TYPES  # on what one station may hold
ROWS = OVERLOAD | MACHINE_TIME  # further rows of times, which must fit a station too
NUMBERS = CAP | FIXED | MOVES  # on where along the line a task may be

# These only forbid some lines, or slow them. The line stays straight, and its workers equal. So no line with them is
# better than the best without, and a bound for the plain line holds too.
RESTRICTIONS = TOGETHER | STATION_RULES | NUMBERS | ROWS | STOCK | NEW_STATIONS

# With these, a station's pace is still its load over its crew. What takes no account of the precedence holds for them.
EQUAL_WORKERS = RESTRICTIONS | LAYOUT

# All that a line with shared operations can have.
SHARING = SHARED | PEOPLE | MAX_WORKERS | MACHINE_TYPES | MOVES | MACHINE_TIME | STOCK | LEAST_CHANGE

# The fields that make a plain line, or do not bear on which line is best. Rules that are asked count in the question.
_PLAIN_IN_A_TASK = {"id", "time", "predecessors", "name", "machine", "times", "std", "observations", "category"}
_PLAIN_IN_A_TASK |= {"has_own_time", "was_rounded", "machine_time", "places"}  # the last two count in own_features
_PLAIN_IN_THE_RULES = set(PARAMETERS)
_PLAIN_IN_THE_QUESTION = {"today", *(name for name, parameter in PARAMETERS.items() if parameter.plain)}
_PLAIN_IN_THE_INSTANCE = _PLAIN_IN_THE_QUESTION | {"tasks", "name", "time_unit", "rules", "credit", "models", "reading"}

_WORDS = {
    "together": "the rule 'together'",
    "apart": "the rule 'apart'",
    "max_workers": "the tasks' largest crews",
    "stations": "the fixed tasks",
}

_KINDS = {
    SHARED: "shared operations",
    LEAST_CHANGE: "the question of the least change",
    LAYOUT: "a U-line",
    PEOPLE: "people with their own skills",
    NUMBERS: "a cap on stations, fixed tasks or moves",
    STOCK: "a stock of machines",
    NEW_STATIONS: "new stations",
    OVERLOAD: "a limit on the overload",
    MACHINE_TIME: "machine time",
    STATION_RULES: "max_workers, apart or machine types",
}


def kinds_of(features: frozenset[str]) -> list[str]:
    """In words, for a solver that cannot keep them."""
    return [words for kind, words in _KINDS.items() if features & kind]


def features_of(instance: Instance, question: Question) -> frozenset[str]:
    """A rule is none where the line lacks what it speaks of, such as machines."""
    asked = _asked(question)
    if not asked:
        return own_features(instance)
    idle = {name for name in asked if name in PARAMETERS and PARAMETERS[name].lack(instance)}
    return own_features(instance) | asked - idle


@derived
def own_features(instance: Instance) -> frozenset[str]:
    """Those that hold under any question."""
    of_tasks = _set_in(instance.tasks, _PLAIN_IN_A_TASK)
    if has_machine_time(instance):
        of_tasks |= MACHINE_TIME
    return of_tasks | _set_in([instance.rules], _PLAIN_IN_THE_RULES) | _set_in([instance], _PLAIN_IN_THE_INSTANCE)


@derived
def _asked(question: Question) -> frozenset[str]:
    asked = _set_in([question], _PLAIN_IN_THE_QUESTION)
    return asked - LAYOUT | SHARED if question.is_shared else asked


def _set_in(values: Sequence[Any], plain: set[str]) -> frozenset[str]:
    names = values[0].__dataclass_fields__.keys() - plain
    return frozenset([name for name in names for value in values if getattr(value, name) not in (None, (), {}, "")])


def has_rules(instance: Instance, question: Question) -> bool:
    return bool(features_of(instance, question) - PEOPLE - LAYOUT - SHARED - MACHINE_TIME)


def may_spare(instance: Instance, question: Question) -> bool:
    """Whether any number of the workers may be left without a place."""
    return question.prefer in (FEW_MACHINES, FEW_CHANGES) or bool(features_of(instance, question) - LAYOUT)


def is_numbered(instance: Instance, question: Question) -> bool:
    return bool(features_of(instance, question) & NUMBERS) and not question.is_shared


def rules_in_force(instance: Instance, question: Question) -> str:
    """Each kind, in words."""
    features = features_of(instance, question) - LAYOUT
    asked = [
        PARAMETERS[name].phrase(getattr(question, name), instance.time_unit) for name in PARAMETERS if name in features
    ]
    return "; ".join(asked + [words for name, words in _WORDS.items() if name in features])


def without_rules(question: Question) -> Question:
    unset: dict[str, Any] = {name: None for name, parameter in PARAMETERS.items() if parameter.rule}
    return replace(question, **unset)


def plain_line(instance: Instance, question: Question) -> tuple[Instance, Question]:
    """Without any rules, and without a second objective. Its people and its machine times stay."""
    if own_features(instance):
        tasks = tuple(replace(task, max_workers=None, stations=None) for task in instance.tasks)
        instance = replace(instance, tasks=tasks, rules=Rules())
    return instance, replace(without_rules(question), prefer=None, least_change=None, today=None)
