"""The figures and headlines that all reports share."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import TypeAlias

from malbp.basics.errors import counted
from malbp.basics.faults import to_fault
from malbp.basics.quantities import is_decimal, show, show_time
from malbp.results.result import GIVEN, Result
from malbp.schema.crews import own_times
from malbp.schema.instance import Instance
from malbp.schema.question import Question, in_words
from malbp.schema.station import names_of
from malbp.schema.task import Task

Written: TypeAlias = Callable[[Fraction], str]  # how a report writes a time

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_A_FLAG = r"(?:--[a-z]+(?:-[a-z]+)*\b|`malbp )"
_MOST_FAULTS = 20
_LONGEST_WITH_PEOPLE = 1_000  # of a denominator that is shown
NOT_VALID = " (not valid)"


def printable(text: str) -> str:
    """A user's text with control characters spelt out, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def duration(value: Fraction, instance: Instance) -> str:
    return show_time(value, instance.time_unit, exact=is_written_out(value, bool(instance.people)))


def is_written_out(value: Fraction, has_people: bool) -> bool:
    """Unequal people make long fractions, which tell a reader nothing."""
    return not has_people or is_decimal(value) or value.denominator <= _LONGEST_WITH_PEOPLE


def rounded(value: Fraction | float, unit: str = "", digits: int = 3) -> str:
    """As a person would write it: 46, 55.7, 0.687 or 1,814."""
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(float(value))))) if value else 0
    number = f"{float(value):,.{decimals}f}"
    return f"{number.rstrip('0').rstrip('.') if decimals else number} {unit}".strip()


def decimals(result: Result, *, paces: bool = True) -> int:
    """For the times of a plan that people read: 55.7 s, 0.687 min or 1,814 s, and no more than any time has."""
    cycle_time = float(result.cycle_time or 1)
    most = 0 if cycle_time >= 1000 else max(1, 2 - math.floor(math.log10(cycle_time)))
    times = [task.time for task in result.instance.tasks]
    for station in result.stations if result.instance.people else ():
        times += [station.load or Fraction(0), *chain.from_iterable(own_times(station, result.instance))]
    times += [station.pace or Fraction(0) for station in result.stations if paces]
    whole = math.lcm(*{time.denominator for time in times})
    return next((count for count in range(most) if 10**count % whole == 0), most)


def plainly(result: Result, *, unit: bool = True, paces: bool = True) -> Written:
    """A function that rounds this plan's times alike. None that is above 0 shows as 0.

    Without the `unit` they are for a table's column, and keep their last zeros. Without `paces`, that has only work.
    """
    count, suffix = decimals(result, paces=paces), result.instance.time_unit if unit else ""

    def written(time: Fraction) -> str:
        scaled, whole = time.numerator * 10**count, time.denominator
        if 0 < scaled < whole:
            return rounded(time, suffix, 2)
        half_up = (2 * scaled + whole) // (2 * whole) / 10**count  # as spreadsheets round
        number = f"{half_up:,.{count}f}"
        return f"{number.rstrip('0').rstrip('.') if unit and count else number} {suffix}".strip()

    return written


def exactly(result: Result) -> Written:
    return lambda time: duration(time, result.instance)


def objective(value: Fraction, instance: Instance, question: Question, *, exact: bool = True) -> str:
    """A value or a bound of what the question minimises."""
    if question.cycle_time:
        return counted(int(value), "worker")
    return duration(value, instance) if exact else show_time(value, instance.time_unit, exact=False)


def with_unit(heading: str, instance: Instance) -> str:
    """A model's name may have it already."""
    unit = instance.time_unit
    return f"{heading} ({unit})" if unit and not heading.endswith((f"({unit})", f"[{unit}]")) else heading


def percent(share: float | None) -> str:
    """A gap that is not zero never shows as zero."""
    if share is None:
        return "-"
    return "<0.01%" if 0 < share < 0.0001 else f"{share:.2%}"


def seconds(time: float | None) -> str:
    if time is None:
        return "-"
    return f"{time * 1000:.1f} ms" if time < 0.1 else f"{time:.2f} s"


def exact(value: Fraction) -> str:
    """A fraction is not in lowest terms, so that no spreadsheet takes it for a date."""
    return show(value) if is_decimal(value) else f"{value.numerator * 100}/{value.denominator * 100}"


def typed(value: object) -> str:
    """As a flag or a field takes it."""
    return show(value) if isinstance(value, Fraction) and is_decimal(value) else str(value)


def introduction(instance: Instance, question: Question) -> str:
    return f"{overview(instance)}; {in_words(question, instance.time_unit)}"


def overview(instance: Instance) -> str:
    return f"{instance.name or 'The line'}: {size(instance, lambda time: duration(time, instance))}"


def size(instance: Instance, time: Written) -> str:
    total = "total standard time" if instance.people else "total time"
    total = f"{counted(len(instance.models), 'model')}, mean {total}" if instance.models else total
    return f"{counted(len(instance.tasks), 'task')}, {total} {time(instance.total_time)}"


def asked(result: Result, time: Written) -> str:
    """The question, with its cycle time written like the other times."""
    given = result.question.cycle_time
    rest = in_words(replace(result.question, cycle_time=None), result.instance.time_unit)
    return f"a cycle time of {time(given)}, {rest}" if given else rest


def label(task: Task) -> str:
    return f"{task.id} {task.name}" if task.name and task.name != task.id else task.id


def share(value: float | None) -> str:
    return "-" if value is None else f"{value:.1%}"


def output(result: Result) -> str:
    return hourly(result.output_per_hour)


def hourly(per_hour: float | None) -> str:
    return "-" if per_hour is None else f"{per_hour:,.1f}" if per_hour >= 1 else f"{per_hour:.3g}"


def headline(result: Result) -> str:
    if result.cycle_time is None or result.workers is None:
        return f"No line ({result.status}): {result.reason}"
    spare = f" ({result.spare_workers:,} spare)" if result.spare_workers else ""
    return (
        f"Cycle time {duration(result.cycle_time, result.instance)} with "
        f"{counted(result.workers, 'worker')}{spare} at {counted(len(result.stations), 'station')}"
    )


def performance(result: Result) -> str:
    made = "" if result.output_per_hour is None else f"; output {output(result)} an hour"
    return f"Line efficiency {share(result.efficiency)}{made}."


def balance(result: Result) -> str:
    index = " ".join(filter(None, (f"{result.smoothness_index or 0:.4g}", result.instance.time_unit)))
    return f"Balance delay {share(result.balance_delay)}; smoothness index {index}."


def run(result: Result) -> str:
    if result.solver == GIVEN:
        return "The line was given, and not found by a solver."
    ended = " (interrupted)" if result.interrupted else f" ({result.reason})" if result.reason else ""
    return f"Solver {result.solver}: {result.status} after {seconds(result.runtime)}{ended}."


def faults(result: Result, most: int = _MOST_FAULTS) -> list[str]:
    """For a line that is shown though it is not valid."""
    if not (count := len(result.violations)):
        return []
    listed = [f"{fault[:1].upper()}{fault[1:]}." for fault in result.violations[:most]]
    more = [f"And {count - most:,} more."] * (count > most)
    return [f"This line is not valid: it has {counted(count, 'fault')}.", *listed, *more]


def title(heading: str, result: Result) -> str:
    return ": ".join(filter(None, (heading + NOT_VALID * bool(result.violations), result.instance.name)))


def faults_by_station(result: Result) -> list[list[str]]:
    """Those that name the station, or one of its tasks. Those that it shares with the whole line come last."""
    names, found = names_of(result.stations), list[list[str]]([] for _ in result.stations)
    places = {id: at for at, station in enumerate(result.stations if result.violations else ()) for id in station.tasks}
    stations = {name: at for at, name in enumerate(names)}
    for fault in sorted(map(to_fault, result.violations), key=lambda fault: fault.kind == "stock"):
        for at in {*map(places.get, fault.tasks), *map(stations.get, fault.stations)} - {None}:
            found[at or 0].append(fault)
    return found


def on_paper(sentence: str) -> str:
    """Without its remarks on flags and commands, which mean nothing to those who work to a plan."""
    clauses = re.sub(rf" ?\((?:[^()]*[ `])?{_A_FLAG}[^()]*\)", "", sentence).removesuffix(".").split("; ")
    kept = "; ".join(clause for clause in clauses if not re.search(rf"(?<![\w'-]){_A_FLAG}", clause))
    return kept + "." * (sentence.endswith(".") and bool(kept))
