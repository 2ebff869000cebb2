"""People: who can do which task, and how long it takes them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from malbp.basics import limits
from malbp.basics.errors import MOST_SOUGHT, InputError, quote, refuse, suggest
from malbp.basics.frozen import Frozen, set_fields
from malbp.basics.quantities import Number, is_list, to_fraction, to_id, to_ratio
from malbp.basics.times import common_denominator, to_time, to_written
from malbp.documents.instance import PersonEntry
from malbp.documents.structs import arguments_in, filled
from malbp.schema.task import Task

SEPARATOR = ";"  # between the names in one cell
_SLOWEST, _FASTEST = Fraction(1, 100), 10


@dataclass(frozen=True, init=False)
class Person:
    """Their time for a task is its entry in `times`, or else the task's time over their `efficiency`.

    They are never given a task that is in `cannot`.
    """

    name: str
    efficiency: Fraction
    times: Mapping[str, Fraction]
    cannot: tuple[str, ...]

    def __init__(
        self,
        name: str | int,
        efficiency: Number = 1,
        *,
        times: Mapping[Any, Number] | None = None,
        cannot: Iterable[str | int] = (),
    ) -> None:
        name = to_id(name, "a person's name").strip()
        who = quote(name)
        if SEPARATOR in name:
            raise InputError(f"the name {who} has a {SEPARATOR!r}, which stands between the names of a crew; drop it")
        if times is not None and not isinstance(times, Mapping):
            raise InputError(f'the times of {who} are {quote(times)}; give each under its task\'s id: {{"A": 10}}')
        if not is_list(cannot):
            raise InputError(f'what {who} cannot do is {quote(cannot)}; give a list of ids: ["A", "B"]')
        own = {
            to_id(id, f"a task of {who}"): to_time(time, f"the time of {who} for task {quote(id)}")[0]
            for id, time in (times or {}).items()
        }
        barred = tuple(dict.fromkeys(to_id(id, f"a task that {who} cannot do") for id in cannot))
        both = next((id for id in barred if id in own), None)
        if both:
            raise InputError(f"{who} has a time for task {quote(both)}, but cannot do it; keep one of the two")
        common_denominator(own.values())  # which refuses too many digits
        set_fields(self, name=name, efficiency=to_efficiency(efficiency, who), times=Frozen(own), cannot=barred)


def to_efficiency(value: object, who: str) -> Fraction:
    what = f"the efficiency of {who}"
    if str(value).strip().endswith("%"):
        value = to_ratio(value, what)
    efficiency = to_fraction(value, what)
    if not _SLOWEST <= efficiency <= _FASTEST:
        raise InputError(f"{what} is {float(efficiency):g}; give a factor from 0.01 to 10, such as 0.85 for 85%")
    efficiency = to_time(value, what)[0]
    return efficiency if efficiency.denominator < 10**limits.MAX_DIGITS else round(efficiency, limits.ROUNDED_DECIMALS)


def time_of(person: Person, task: Task) -> Fraction:
    """Whether or not they can do it."""
    if task.id in person.times:
        return person.times[task.id]
    return task.time if person.efficiency == 1 else task.time / person.efficiency


def for_model(time: Fraction, task: Task, model: str) -> Fraction:
    """Someone's time for a task, for one model. Their times keep the proportions of the task's."""
    if time == task.time:
        return task.times[model]
    return time * task.times[model] / task.time if task.time else time


def to_people(people: Iterable[Person | Mapping[str, Any]] | None, ids: Collection[str]) -> tuple[Person, ...]:
    if people is None:
        return ()
    if not is_list(people):
        raise InputError(f'the people are {quote(people)}; give a list: [{{"name": "P1", "efficiency": 0.9}}]')
    entries = list(people)
    check_headcount(len(entries), len(ids))
    listed = tuple(map(_to_person, entries))
    counts = Counter(person.name for person in listed)
    refuse(
        f"{count} people are called {quote(name)}; give each their own name"
        for name, count in counts.items()
        if count > 1
    )
    unknown = [(person.name, id) for person in listed for id in (*person.times, *person.cannot) if id not in ids]
    refuse(
        f"the skills of {quote(name)} have {quote(id)}, which is no task{suggest(id, ids)}; correct it"
        for name, id in unknown[:MOST_SOUGHT]
    )
    return listed


def check_headcount(people: int, tasks: int) -> None:
    if people > limits.MAX_PEOPLE:
        raise InputError(f"there are {people:,} people, over the limit of {limits.MAX_PEOPLE:,}; leave some out")
    if people * tasks > limits.MAX_OWN_TIMES:
        raise InputError(
            f"{people:,} people and {tasks:,} tasks make over {limits.MAX_OWN_TIMES:,} times, which is the limit; "
            "balance the line in parts"
        )


def _to_person(entry: object) -> Person:
    if isinstance(entry, Person):
        return entry
    if not isinstance(entry, Mapping):
        raise InputError(f'a person is {quote(entry)}; give {{"name": "P1", "efficiency": 0.9}}')
    return Person(**arguments_in(entry, f"the person {quote(entry.get('name', ''))}", PersonEntry, "name"))


def to_person_entry(person: Person) -> PersonEntry:
    return filled(
        PersonEntry,
        person,
        efficiency=None if person.efficiency == 1 else to_written(person.efficiency),
        times={id: to_written(time) for id, time in person.times.items()} or None,
        cannot=person.cannot or None,
    )


class Names(tuple[str, ...]):
    """Of some people. As text, they fit one cell or one flag."""

    __slots__ = ()

    def __str__(self) -> str:
        return f"{SEPARATOR} ".join(self)


def to_names(value: object) -> Names | None:
    """From a list, or from one name, or from several in one text."""
    entries = (to_id(entry, "a name") for entry in (value if is_list(value) else [value]))
    names = (name.strip() for entry in entries for name in entry.split(SEPARATOR))
    return Names(dict.fromkeys(filter(None, names))) or None


def among(names: Iterable[str], people: Sequence[Person], what: str) -> Names:
    """As the people are called, and in their order. Case counts only where it must, and commas may part names too."""
    exact = [person.name for person in people]
    alike = Counter(map(str.casefold, exact))
    known = {name.casefold(): name for name in exact if alike[name.casefold()] == 1} | {name: name for name in exact}
    parts = [
        part.strip()
        for name in names
        for part in ([name] if {name, name.casefold()} & known.keys() else name.split(","))
    ]
    found = {part: known.get(part) or known.get(part.casefold()) for part in parts}
    refuse(
        f"{what} names {quote(part)}, who is none of the line's people{suggest(part, exact)}; correct the name"
        for part, name in found.items()
        if not name
    )
    return Names(name for name in exact if name in found.values())
