"""What reports say of a U-line: the work on each leg, and what it gains over a straight line."""

from __future__ import annotations

from malbp.basics.errors import counted
from malbp.reports import words
from malbp.results.result import Result
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.station import crossings

_MOST_NAMED = 12  # tasks on one leg of a station in the drawing; of more, only the ids are shown


def leg(ids: tuple[str, ...], instance: Instance) -> str:
    if len(ids) > _MOST_NAMED:
        return " · ".join(ids)
    return " · ".join(words.label(tasks_by_id(instance)[id]) for id in ids)


def summary(result: Result, time: words.Written) -> str | None:
    if not result.question.is_u:
        return None
    both = crossings(result.stations)
    count = f"Of the {counted(len(result.stations), 'station')}, {both:,}" if both else "No station"
    found = f"{count} {'work' if both > 1 else 'works'} on both legs."
    if result.straight_line:
        return f"{_gain(result, result.straight_line, time)} {found}"
    return found


def _gain(result: Result, straight: Result, time: words.Written) -> str:
    ours, theirs = result.value or 0, straight.value
    if theirs is None:
        return "Only a U is possible: no straight line keeps to the rules."
    has = words.achievement(straight, time)
    if theirs < ours:
        return f"This is not the best U: a straight line {has}."
    if theirs == ours and result.status == "optimal":
        return f"The U gains nothing: a straight line {has} too."
    if theirs == ours:
        return f"No gain was found from the U, though there may be one: a straight line {has} too."
    gain = f"{words.excess(theirs, ours or 1)} in output"
    if result.question.cycle_time:
        gain = counted(int(theirs - ours), "worker")
    if straight.status != "optimal":
        return f"The U gains {gain} over a straight line that {has}, and is not proven the best straight line."
    if result.status != "optimal":
        gain = f"at least {gain}"
    return f"The U gains {gain}: the best straight line {has}."
