"""What is declared of each parameter of a question, and the checks and phrases that those declarations use."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from malbp.basics.durations import to_duration
from malbp.basics.errors import InputError, counted, quote
from malbp.basics.quantities import show, show_time, to_fraction, to_share
from malbp.basics.times import to_time
from malbp.basics.units import seconds_in
from malbp.schema.instance import Instance, machines_of
from malbp.schema.people import Names
from malbp.schema.stock import Stock

SMALL_CREWS, FEW_MACHINES, FEW_CHANGES = "small-crews", "few-machines", "few-changes"
U_LINE, SHARED_LINE = "u", "shared"
_MOST_IN_A_PHRASE = 4  # machines of a stock, or names

Phrase = Callable[[Any, str], str]  # given a value and the time unit


@dataclass(frozen=True, kw_only=True)
class Parameter:
    convert: Callable[[Any], Any]  # checks a user's value
    phrase: Phrase  # for a sentence
    symbol: str  # in a flag's help, and in the name of a case
    saved_as: str  # in a saved plan; released, so never change one
    help: str | None  # of its flag. Without any, the flag is among those for reading, as it may name a file.
    label: str  # of its field in the app
    example: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)  # each with its words. The empty one is the default.
    flag_type: Any = int
    everyday: bool = False  # its flag is among the first in the help
    goal: bool = False  # exactly one goal is given, and the other is minimised
    optional: bool = True  # documents have it only if it is set
    rule: bool = False  # of the shop floor. Its default may be in `Instance.rules`.
    plain: bool = False  # a line is still a plain one with it, so it is no feature
    lack: Callable[[Instance], str | None] = lambda _: None  # what an instance lacks for it, and the remedy


def at_most(noun: str) -> Phrase:
    return lambda most, _: f"at most {counted(most, noun)}"


def in_percent(words: str) -> Phrase:
    return lambda share, _: f"{words} {show(100 * share, exact=False)}%"


def to_available(value: object, unit: str = "s") -> Fraction:
    what = "the time available"
    time = to_fraction(to_duration(value, unit, what) if isinstance(value, str) else value, what)
    if not Fraction(1, 10**9) <= time <= 10**15:
        raise InputError(f"{what} is {quote(value)}; give a time above 0, such as '7.5 h'")
    return time


def working_time(time: Fraction, unit: str) -> str:
    """In hours, if it is that long."""
    hours = time * (seconds_in(unit) or 0) / 3600
    return f"{show(hours, exact=False)} h" if hours >= 1 else show_time(time, unit)


def to_performance(value: object) -> Fraction:
    share = to_share(value, "the performance")
    if not share:
        raise InputError("the performance is 0, at which nothing is made; give a share such as 85%")
    return share


def to_preference(value: object) -> str | None:
    if value not in ("even", SMALL_CREWS, FEW_MACHINES, FEW_CHANGES):
        choices = f"'even', {SMALL_CREWS!r}, {FEW_MACHINES!r} or {FEW_CHANGES!r}"
        raise InputError(f"the preference is {quote(value)}; give {choices}")
    return None if value == "even" else str(value)


def to_least_change(value: object) -> bool | None:
    answer = str(value).strip().lower().removesuffix(".0")
    if answer not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"‹least_change› is {quote(value)}; give yes or no")
    return answer in ("true", "yes", "1") or None


def to_layout(value: object) -> str | None:
    layout = str(value).strip().lower()
    if layout not in ("straight", U_LINE, SHARED_LINE):
        raise InputError(f"the layout is {quote(value)}; give 'straight', {U_LINE!r} or {SHARED_LINE!r}")
    return None if layout == "straight" else layout


def to_overload(value: object) -> Fraction:
    share = to_share(value, "the most overload")
    return to_time(float(share), "")[0] if isinstance(value, float) else share  # a float such as 1/3 stands for that


def stock_in_words(stock: Stock, _: str) -> str:
    if len(stock) > _MOST_IN_A_PHRASE:
        return f"a stock of {counted(sum(stock.values()), 'machine')} of {len(stock):,} types"
    return f"a stock of {' and '.join(f'{count:,} × {machine}' for machine, count in stock.items())}"


def absent_in_words(names: Names, _: str) -> str:
    if len(names) > _MOST_IN_A_PHRASE:
        return f"{len(names):,} people absent"
    return f"{' and '.join(names)} absent"


def lack_of_machines(instance: Instance) -> str | None:
    if machines_of(instance):
        return None
    return "no task has a machine; add a column 'machine', name one with ‹machine_column›"


def lack_of_models(instance: Instance) -> str | None:
    if instance.models:
        return None
    return "the line has no models to overload a station; name each with its demand, as in ‹model basic=60,deluxe=40›"


def lack_of_people(instance: Instance) -> str | None:
    return None if instance.people else "the line has no people to be absent; add ‹skills›"
