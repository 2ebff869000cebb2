"""Who is not at a station, and who goes to another."""

from __future__ import annotations

from malbp.results.result import Result
from malbp.schema.people import Names


def sentences(result: Result) -> dict[str, str]:
    """By a short name."""
    if not result.instance.people:
        return {}
    spare, absent = Names(result.spare_people), result.question.absent
    is_unnamed = result.baseline and not all(station.people for station in result.baseline.result.stations)
    found = {
        "not placed": spare and f"Spare: {spare}.",
        "not here": absent and f"Absent: {absent}.",
        "standard times": is_unnamed and "Where today's line names no people, its figures use the standard times.",
    }
    return {name: sentence for name, sentence in found.items() if sentence}


def transfers(result: Result) -> list[tuple[str, str]]:
    """Each with the station at which the person is today, or else will be."""
    if not result.changes:
        return []
    absent = set(result.question.absent or ())
    today = result.changes.today
    found = [(today.name_of(at), f"{name} is absent") for name, at in today.number_of_person.items() if name in absent]
    for name, old, new in result.changes.people:
        if old and new:
            found.append((old, f"{name} goes to station {new}"))
        elif old:
            found.append((old, f"{name} leaves, and is spare"))
        elif new:
            found.append((new, f"{name} joins, from no other station"))
    return found
