"""The figures and headlines that all reports share."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

from malbp.basics.errors import MOST_NAMED, counted
from malbp.basics.quantities import is_decimal, show, show_time
from malbp.documents.solution import GIVEN
from malbp.results.result import Result
from malbp.schema.crews import own_times
from malbp.schema.instance import Instance
from malbp.schema.line import EvaluatedLine
from malbp.schema.question import Question, in_words
from malbp.schema.station import Station
from malbp.schema.task import Task

Written: TypeAlias = Callable[[Any], str]  # how a report writes a time

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_A_FLAG = r"(?:--[a-z]+(?:-[a-z]+)*\b|`malbp )"
_MOST_FAULTS = 20
_LONGEST_WITH_PEOPLE = 1_000  # of a denominator that is shown


def printable(text: str) -> str:
    """A user's text with control characters spelt out, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def duration(value: Fraction, instance: Instance) -> str:
    return show_time(value, instance.time_unit, exact=is_written_out(value, instance))


def is_written_out(value: Fraction, instance: Instance) -> bool:
    """Unequal people make long fractions, which tell a reader nothing."""
    return not instance.people or is_decimal(value) or value.denominator <= _LONGEST_WITH_PEOPLE


def exactly(line: EvaluatedLine) -> Written:
    return partial(duration, instance=line.instance)


def briefly(line: EvaluatedLine) -> Written:
    """Without the exact fraction."""
    return partial(show_time, unit=line.instance.time_unit, exact=False)


def rounded(value: Fraction | float | None, unit: str = "", digits: int = 3) -> str:
    """As a person would write it: 46, 55.7, 0.687 or 1,814."""
    if value is None:
        return "-"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(float(value)) or 1)))
    return f"{_without_last_zeros(f'{float(value):,.{decimals}f}')} {unit}".strip()


def _without_last_zeros(number: str) -> str:
    return re.sub(r"\.0+$|(\.\d*?)0+$", r"\1", number)


def decimals(result: Result, *, paces: bool = True) -> int:
    """For the times of a plan that people read: 55.7 s, 0.687 min or 1,814 s, and no more than any time has."""
    cycle_time = result.cycle_time or 1
    if cycle_time >= 1000:
        return 0
    most = max(1, 2 - math.floor(math.log10(cycle_time)))
    times = [time for task in result.instance.tasks for time in (task.time, task.machine_time)]
    for station in result.stations:
        if result.instance.people:
            times += [station.load, *chain(*own_times(station, result.instance))]
        if paces:
            times.append(station.pace)
    whole = math.lcm(*{time.denominator for time in times})
    return next((count for count in range(most) if 10**count % whole == 0), most)


def plainly(result: Result, *, unit: bool = True, paces: bool = True) -> Written:
    """A function that rounds this plan's times alike. None that is above 0 shows as 0.

    Without the `unit` they are for a table's column, and keep their last zeros. Without `paces`, that has only work.
    """
    count = decimals(result, paces=paces)
    suffix = result.instance.time_unit if unit else ""

    def written(time: Fraction | None) -> str:
        if time is None or 0 < time.numerator * 10**count < time.denominator:
            return rounded(time, suffix, 2)
        half_up = (2 * time.numerator * 10**count + time.denominator) // (2 * time.denominator)  # as spreadsheets round
        number = f"{half_up / 10**count:,.{count}f}"
        return f"{_without_last_zeros(number)} {suffix}".strip() if unit else number

    return written


def objective(value: Any, question: Question, time: Written) -> str:
    """A value or a bound of what the question minimises."""
    if question.minimises == "changes":
        return changed(math.ceil(value), question)
    return counted(math.ceil(value), "worker") if question.cycle_time else time(value)


def changed(count: int, question: Question) -> str:
    if question.is_shared or (question.today and question.today.number_of_person):
        return f"{counted(count, 'person')} with new work"
    return counted(count, "move")


def minimised(instance: Instance, question: Question) -> str:
    """As an axis is labelled."""
    return question.minimises.capitalize() if question.cycle_time else with_unit("Cycle time", instance)


def achievement(line: EvaluatedLine, time: Written) -> str:
    """What follows 'the line'."""
    if line.question.minimises == "changes":
        return f"has {changed(line.change_count or 0, line.question)}"
    if line.question.cycle_time:
        return f"needs {counted(line.workers or 0, 'worker')}"
    return f"has a cycle time of {time(line.cycle_time)}"


def would_be(line: EvaluatedLine, time: Written) -> str:
    if line.question.cycle_time:
        return f"the line would need {counted(line.workers or 0, 'worker')}"
    return f"the cycle time would be {time(line.cycle_time)}"


def crew(station: Station, instance: Instance) -> str:
    """By their names, or else by their number."""
    if instance.people and station.people:
        return "; ".join(station.people)
    return counted(station.workers, "worker")


def on_average(instance: Instance) -> str:
    return " on average" if instance.models else ""


def with_unit(heading: str, instance: Instance) -> str:
    """A model's name may have it already."""
    unit = instance.time_unit
    if not unit or heading.endswith((f"({unit})", f"[{unit}]")):
        return heading
    return f"{heading} ({unit})"


def share(value: Fraction | float | None) -> str:
    return "-" if value is None else f"{float(value):.1%}"


def percent(share: Fraction | float | None) -> str:
    """A gap that is not zero never shows as zero."""
    if share is None:
        return "-"
    return "<0.01%" if 0 < share < 0.0001 else f"{float(share):.2%}"


def excess(value: Any, over: Any) -> str:
    """By how much the one differs from the other, as a share of that."""
    return percent(abs(value / over - 1))


def change(old: Any, new: Any) -> str:
    """Empty if either is not known."""
    return f"{float(new / old - 1):+.1%}" if old and new is not None else ""


def hourly(per_hour: float | None) -> str:
    if per_hour is None:
        return "-"
    return f"{per_hour:,.1f}" if per_hour >= 1 else f"{per_hour:.3g}"


def seconds(time: float | None) -> str:
    if time is None:
        return "-"
    return f"{time * 1000:.1f} ms" if time < 0.1 else f"{time:.2f} s"


def typed(value: object) -> str:
    """As a flag or a field takes it."""
    return show(value) if isinstance(value, Fraction) and is_decimal(value) else str(value)


def listed(entries: Sequence[str], separator: str = ", ") -> str:
    shown = separator.join(entries[:MOST_NAMED])
    if entries[MOST_NAMED:]:
        shown += f" and {len(entries) - MOST_NAMED:,} more"
    return shown


def label(task: Task) -> str:
    return task.id if task.name in ("", task.id) else f"{task.id} {task.name}"


def introduction(instance: Instance, question: Question) -> str:
    return f"{overview(instance)}; {in_words(question, instance.time_unit)}"


def overview(instance: Instance) -> str:
    return f"{instance.name or 'The line'}: {size(instance, partial(duration, instance=instance))}"


def size(instance: Instance, time: Written) -> str:
    total = "total standard time" if instance.people else "total time"
    if instance.models:
        total = f"{counted(len(instance.models), 'model')}, mean {total}"
    return f"{counted(len(instance.tasks), 'task')}, {total} {time(instance.total_time)}"


def asked(result: Result, time: Written) -> str:
    """The question, with its cycle time written like the other times."""
    given = result.question.cycle_time
    rest = in_words(replace(result.question, cycle_time=None), result.instance.time_unit)
    return f"a cycle time of {time(given)}, {rest}" if given else rest


def headline(result: Result) -> str:
    if result.cycle_time is None or result.workers is None:
        return f"No line ({result.status}): {result.reason}"
    workers = counted(result.workers, "worker")
    if result.spare_workers:
        workers += f" ({result.spare_workers:,} spare)"
    return f"Cycle time {duration(result.cycle_time, result.instance)} with {workers} {where(result)}"


def where(line: EvaluatedLine) -> str:
    return "sharing operations" if line.question.is_shared else f"at {counted(len(line.stations), 'station')}"


def performance(result: Result) -> str:
    made = f"; output {hourly(result.output_per_hour)} an hour" if result.output_per_hour else ""
    return f"Line efficiency {share(result.efficiency)}{made}."


def balance(result: Result) -> str:
    index = f"{result.smoothness_index:.4g} {result.instance.time_unit}".strip()
    return f"Balance delay {share(result.balance_delay)}; smoothness index {index}."


def run(result: Result) -> str:
    if result.solver == GIVEN:
        return "The line was given, and not found by a solver."
    found = f"Solver {result.solver}: {result.status} after {seconds(result.runtime)}"
    why = "interrupted" if result.interrupted else result.reason
    return f"{found} ({why})." if why else f"{found}."


def faults(result: Result, most: int = _MOST_FAULTS) -> list[str]:
    """For a line that is shown though it is not valid."""
    count = len(result.violations)
    sentences = [f"{fault[:1].upper()}{fault[1:]}." for fault in result.violations[:most]]
    if count > most:
        sentences.append(f"And {count - most:,} more.")
    return sentences and [f"This line is not valid: it has {counted(count, 'fault')}.", *sentences]


def marked(heading: str, result: Result) -> str:
    return f"{heading} (not valid)" if result.violations else heading


def title(heading: str, result: Result) -> str:
    return f"{marked(heading, result)}: {result.instance.name}".removesuffix(": ")


def faults_by_station(result: Result) -> list[list[str]]:
    """Those that name the station, or one of its tasks. Those that it shares with the whole line come last."""
    found: dict[str, list[str]] = {station.name: [] for station in result.stations}
    homes = {id: station.name for station in result.stations for id in station.tasks if not station.portions}
    for fault in sorted(result.violations, key=lambda fault: fault.kind == "stock"):
        for name in found.keys() & {*map(homes.get, fault.tasks), *fault.stations}:
            found[name].append(fault)
    return [found[station.name] for station in result.stations]


def on_paper(sentence: str) -> str:
    """Without its remarks on flags and commands, which mean nothing to those who work to a plan."""
    clauses = re.sub(rf" ?\((?:[^()]*[ `])?{_A_FLAG}[^()]*\)", "", sentence).removesuffix(".").split("; ")
    kept = "; ".join(clause for clause in clauses if not re.search(rf"(?<![\w'-]){_A_FLAG}", clause))
    return kept and f"{kept}."
