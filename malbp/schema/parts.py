"""What each part of a question is: how it is checked, asked for, said and saved."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from malbp.basics import limits
from malbp.basics.durations import to_duration
from malbp.basics.errors import InputError, counted, quote
from malbp.basics.faults import Fault
from malbp.basics.quantities import (
    show,
    show_time,
    to_count,
    to_fraction,
    to_machine_types,
    to_max_per_station,
    to_max_stations,
    to_share,
    to_workers,
)
from malbp.basics.times import to_cycle_time, to_time
from malbp.basics.units import seconds_in
from malbp.schema.instance import Instance, machines_of
from malbp.schema.people import Names, to_names
from malbp.schema.stock import Stock, to_stock

SMALL_CREWS, FEW_MACHINES = "small-crews", "few-machines"
U_LINE = "u"
_MOST_IN_A_PHRASE = 4  # machines of a stock, or names


@dataclass(frozen=True, kw_only=True)
class Part:
    convert: Callable[[Any], Any]  # checks a user's value
    phrase: Callable[[Any, str], str]  # in a sentence, given the value and the time unit
    noun: str
    symbol: str  # in a flag's help, and in the name of a case
    saved_as: str  # in a saved plan; released, so never change one
    help: str | None  # of its flag. Without any, the flag is among those for reading, as it may name a file.
    flag_type: Any = int
    goal: bool = False  # exactly one goal is given, and the other is minimised
    optional: bool = True  # documents have it only if it is set
    rule: bool = False  # of the shop floor. Its default may be in `Instance.rules`.
    objection: Callable[[Instance], str | None] = lambda _: None  # why it cannot be asked of an instance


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


def _to_performance(value: object) -> Fraction:
    if not (share := to_share(value, "the performance")):
        raise InputError("the performance is 0, at which nothing is made; give a share such as 85%")
    return share


def _to_preference(value: object) -> str | None:
    if value not in ("even", SMALL_CREWS, FEW_MACHINES):
        raise InputError(f"the preference is {quote(value)}; give 'even', {SMALL_CREWS!r} or {FEW_MACHINES!r}")
    return None if value == "even" else str(value)


def _to_layout(value: object) -> str | None:
    layout = value.strip().lower() if isinstance(value, str) else None
    if layout not in ("straight", U_LINE):
        raise InputError(f"the layout is {quote(value)}; give 'straight' or {U_LINE!r}")
    return U_LINE if layout == U_LINE else None


def without_machines(instance: Instance, flag: str) -> str | None:
    remedy = f"add a column 'machine', name one with --machine-column, or leave {flag} out"
    return None if machines_of(instance) else f"no task has a machine; {remedy}"


def _stock_in_words(stock: Stock, _: str) -> str:
    if len(stock) > _MOST_IN_A_PHRASE:
        return f"a stock of {counted(sum(stock.values()), 'machine')} of {len(stock):,} types"
    return f"a stock of {' and '.join(f'{count:,} × {machine}' for machine, count in stock.items())}"


def _without_models(instance: Instance) -> str | None:
    example = ", as in --model basic=60 --model deluxe=40"
    remedy = f"name each with its demand{example}, or leave --max-overload out"
    return None if instance.models else Fault(f"the line has no models to overload a station; {remedy}", aside=example)


def _without_people(instance: Instance) -> str | None:
    return None if instance.people else "the line has no people to be absent; add --skills, or leave --absent out"


def _absent_in_words(names: Names, _: str) -> str:
    return f"{' and '.join(names) if len(names) <= _MOST_IN_A_PHRASE else f'{len(names):,} people'} absent"


def _to_overload(value: object) -> Fraction:
    share = to_share(value, "the most overload")
    return to_time(float(share), "")[0] if isinstance(value, float) else share  # a float such as 1/3 stands for that


def _percent(share: Fraction) -> str:
    return f"{show(100 * share, exact=False)}%"


PARTS = {
    "workers": Part(
        convert=to_workers,
        phrase=lambda count, _: counted(count, "worker"),
        noun="the workers",
        symbol="W",
        saved_as="given workers",
        help="Find the shortest cycle time for W workers.",
        goal=True,
        optional=False,
    ),
    "cycle_time": Part(
        convert=to_cycle_time,
        phrase=lambda time, unit: f"a cycle time of {show_time(time, unit)}",
        noun="the cycle time",
        symbol="C",
        saved_as="given cycle time",
        help="Find the fewest workers for this cycle time, such as 42.5, 46/3, '45 s' or 0:45.",
        flag_type=str,
        goal=True,
        optional=False,
    ),
    "max_per_station": Part(
        convert=to_max_per_station,
        phrase=lambda most, _: f"at most {most} a station",
        noun="the most workers a station",
        symbol="K",
        saved_as="max per station",
        help="The most workers at one station: 3, unless the file says otherwise.",
        optional=False,
    ),
    "layout": Part(
        convert=_to_layout,
        phrase=lambda *_: "on a U-line",
        noun="the layout",
        symbol="SHAPE",
        saved_as="given layout",
        help=f"'straight', or '{U_LINE}' for a line whose stations may work on a piece on its way in and out.",
        flag_type=str,
    ),
    "max_machine_types": Part(
        convert=to_machine_types,
        phrase=lambda most, _: f"at most {counted(most, 'machine type')} a station",
        noun="the most machine types a station",
        symbol="M",
        saved_as="max machine types",
        help="The most kinds of machine at one station.",
        rule=True,
        objection=lambda instance: without_machines(instance, "--max-machine-types"),
    ),
    "max_stations": Part(
        convert=to_max_stations,
        phrase=lambda most, _: f"at most {counted(most, 'station')}",
        noun="the most stations",
        symbol="S",
        saved_as="max stations",
        help="No station has a number above S.",
        rule=True,
    ),
    "max_moves": Part(
        convert=lambda value: to_count(value, "the most moves", limits.MAX_TASKS, least=0),
        phrase=lambda most, _: f"at most {counted(most, 'move')}",
        noun="the most moves",
        symbol="N",
        saved_as="max moves",
        help="At most N tasks are at another station than in --baseline.",
        rule=True,
    ),
    "new_stations": Part(
        convert=lambda value: to_count(value, "the most new stations", limits.MAX_TASKS, least=0),
        phrase=lambda most, _: f"at most {counted(most, 'new station')}",
        noun="the most new stations",
        symbol="NEW",
        saved_as="max new stations",
        help="With --max-moves: so many stations may be opened before, between or after today's.",
        rule=True,
    ),
    "max_overload": Part(
        convert=_to_overload,
        phrase=lambda share, _: f"an overload of at most {_percent(share)}",
        noun="the most overload",
        symbol="X",
        saved_as="max overload",
        help="No model takes more than this share over the cycle time at any station, such as 0 or 25%.",
        flag_type=str,
        rule=True,
        objection=_without_models,
    ),
    "stock": Part(
        convert=to_stock,
        phrase=_stock_in_words,
        noun="the stock",
        symbol="stock",
        saved_as="given stock",
        help=None,
        rule=True,
        objection=lambda instance: without_machines(instance, "--stock"),
    ),
    "absent": Part(
        convert=to_names,
        phrase=_absent_in_words,
        noun="the absent",
        symbol="NAME",
        saved_as="given absent",
        help="Leave this person out; repeat it for several.",
        flag_type=list[str],
        objection=_without_people,
    ),
    "demand": Part(
        convert=lambda value: to_count(value, "the demand", 10**12),
        phrase=lambda pieces, _: f"a demand of {pieces:,}",
        noun="the demand",
        symbol="D",
        saved_as="given demand",
        help="Find the fewest workers who make D pieces in the time --available.",
    ),
    "available": Part(
        convert=to_available,
        phrase=lambda time, unit: f"{working_time(time, unit)} available",
        noun="the time available",
        symbol="T",
        saved_as="given available",
        help="The working time, such as '7.5 h' or '450 min'.",
        flag_type=str,
    ),
    "performance": Part(
        convert=_to_performance,
        phrase=lambda share, _: f"a performance of {_percent(share)}",
        noun="the performance",
        symbol="P",
        saved_as="given performance",
        help="The share of the standard pace that the line keeps, such as 85%.",
        flag_type=str,
    ),
    "allowance": Part(
        convert=lambda value: to_share(value, "the allowance"),
        phrase=lambda share, _: f"an allowance of {_percent(share)}",
        noun="the allowance",
        symbol="A",
        saved_as="given allowance",
        help="Added to every time, for rest and delays, such as 12%.",
        flag_type=str,
    ),
    "prefer": Part(
        convert=_to_preference,
        phrase=lambda what, _: f"{what.replace('-', ' ')} preferred",
        noun="the preference",
        symbol="WHAT",
        saved_as="given preference",
        help=f"Of equally good lines, the most 'even', or one with '{SMALL_CREWS}' or '{FEW_MACHINES}'.",
        flag_type=str,
    ),
}
