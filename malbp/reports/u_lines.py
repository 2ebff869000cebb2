"""What reports say of a U-line: the work on each leg, and what it gains over a straight line."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from malbp.basics.errors import counted
from malbp.formats.plans.saved import IN, OUT
from malbp.reports import words
from malbp.results.result import Result
from malbp.schema.instance import tasks_by_id
from malbp.schema.station import Station, crossings, names_of

WAYS = ("Way in", "Way out")

_MOST_NAMED = 12  # tasks on one leg of a station in the drawing; of more, only the ids are shown


class Row(NamedTuple):
    """A station in the drawing of the U."""

    name: str
    facts: str
    way_in: str
    way_out: str
    is_slowest: bool


def on_each_leg(station: Station) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return station.entry_tasks, station.exit_tasks


def leg_of(id: str, station: Station) -> str:
    return OUT if id in station.exit_tasks else IN


def rows(result: Result, time: words.Written) -> list[Row]:
    """None for a straight line."""
    tasks = tasks_by_id(result.instance)

    def listed(ids: tuple[str, ...]) -> str:
        return " · ".join(words.label(tasks[id]) if len(ids) <= _MOST_NAMED else id for id in ids)

    return [
        Row(
            name,
            f"{counted(station.workers, 'worker')}, {time(station.pace or Fraction(0))}",
            listed(station.entry_tasks),
            listed(station.exit_tasks),
            station.pace == result.cycle_time,
        )
        for name, station in zip(names_of(result.stations), result.stations, strict=True)
        if result.question.layout
    ]


def summary(result: Result, time: words.Written) -> str | None:
    if not result.question.layout:
        return None
    both = crossings(result.stations)
    count = f"Of the {counted(len(result.stations), 'station')}, {both:,}" if both else "No station"
    found = f"{count} {'work' if both > 1 else 'works'} on both legs."
    return f"{_gain(result, result.straight_line, time)} {found}" if result.straight_line else found


def _gain(result: Result, straight: Result, time: words.Written) -> str:
    ours, theirs = result.value or Fraction(0), straight.value
    if theirs is None:
        return "Only a U is possible: no straight line keeps to the rules."
    if result.question.cycle_time:
        has, gain = f"needs {counted(int(theirs), 'worker')}", counted(int(theirs - ours), "worker")
    else:
        has, gain = f"has a cycle time of {time(theirs)}", f"{words.percent(float(theirs / (ours or 1) - 1))} in output"
    if theirs < ours:
        return f"This is not the best U: a straight line {has}."
    if theirs == ours and result.status == "optimal":
        return f"The U gains nothing: a straight line {has} too."
    if theirs == ours:
        return f"No gain was found from the U, though there may be one: a straight line {has} too."
    if straight.status != "optimal":
        return f"The U gains {gain} over a straight line that {has}, and is not proven the best straight line."
    return f"The U gains {'' if result.status == 'optimal' else 'at least '}{gain}: the best straight line {has}."
