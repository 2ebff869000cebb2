"""Sentences on what would change with the question."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from malbp.basics.errors import MOST_NAMED, counted, named
from malbp.basics.faults import Fault
from malbp.documents.solution import GIVEN
from malbp.reports import people, sharing, words
from malbp.reports.causes import rules_limit
from malbp.results.result import CLOSE, Result
from malbp.schema.features import has_rules, is_numbered
from malbp.schema.station import largest_crew

_NEW_STATIONS = Fault(
    "New stations come only at the end, as far as the most stations allow; to let one be put in between, add "
    "‹new_stations 1›."
)


def what_if(result: Result) -> dict[str, str]:
    """A sentence for each neighbouring question that was solved, by a short name."""
    question = result.question
    found = {}
    if result.with_fewer_changes:
        found["fewer changes"] = _fewer_changes(result, result.with_fewer_changes)
    unlimited = result.without_max_overload
    if unlimited:
        found["overload limit"] = _cost(result, unlimited, "the limit on the overload", "costs", "it")
        if unlimited.overload is not None and unlimited.value != result.value:
            over = words.share(unlimited.overload)
            found["overload limit"] += f" A model would then be {over} over the cycle time at a station."
    if result.without_rules and has_rules(result.instance, replace(question, max_overload=None)):
        found["rules"] = _cost(result, result.without_rules, "the rules", "cost", "them")
    if result.enough_workers and result.enough_workers < (question.workers or 0):
        found["fewer workers"] = (
            f"No more than {counted(result.enough_workers, 'worker')} are needed: they are as fast as "
            f"{question.workers:,}. Ask for that workforce to see its line."
        )
    if result.with_one_more:
        found["one more machine"] = " ".join(_one_more_machine(result))
    if question.moves_from and question.new_stations is None and result.solver != GIVEN and not question.is_shared:
        found["new stations"] = _NEW_STATIONS
    for other in result.with_smaller_crews:
        found[f"crews of {other.question.max_per_station}"] = _smaller_crews(result, other)
    found["today's line"] = _todays_line(result)
    crew = result.enough_per_station
    if crew and f"crews of {crew}" not in found and crew < largest_crew(result.stations):
        found["smaller crews"] = _offer(crew, f" {_as_good(result)}")
    if result.one_worker_fewer:
        found["one worker fewer"] = _one_worker_fewer(result, result.one_worker_fewer)
    if result.shared_line:
        found["shared operations"] = sharing.what_sharing_makes(result, result.shared_line)
    found |= people.on_skills(result)
    return {name: sentence for name, sentence in found.items() if sentence}


def _fewer_changes(result: Result, other: Result) -> str:
    time = words.briefly(result)
    has_gained = result.baseline and (result.baseline.result.cycle_time or 0) > (other.cycle_time or 0)
    worth = "give nearly all of the gain" if has_gained else "come close"
    fewer, all_of_them = (words.changed(own.change_count or 0, result.question) for own in (other, result))
    return Fault(
        f"Fewer changes {worth}: {time(other.cycle_time)} with {fewer}, where this plan has "
        f"{time(result.cycle_time)} with {all_of_them}; ask for that with {_flags_for(other, result)}."
    )


def _flags_for(other: Result, result: Result) -> str:
    """A limit on moves says it most plainly. But people count before moves, and a U has no such limit."""
    question = result.question
    assert question.today and other.cycle_time
    if result.instance.people or question.layout:
        step = Fraction(10) ** (math.floor(math.log10(other.cycle_time)) - 4)
        flags = f"‹least_change› ‹cycle_time {words.typed(step * math.ceil(other.cycle_time / step))}›"
        return f"{flags}, and without the demand" if question.demand else flags
    new = sum(station.home is None for station in other.stations)
    if not new or question.max_stations:
        return f"‹max_moves {other.moves}›"
    if is_numbered(result.instance, question):
        return f"‹max_moves {other.moves}› ‹max_stations {other.stations[-1].place}›"
    return f"‹max_moves {other.moves}› ‹new_stations {new}›"


def _cost(result: Result, free: Result, rules: str, cost: str, them: str) -> str:
    """`free` is the best line that was found without the `rules`."""
    assert result.value is not None and free.value is not None
    without = words.would_be(free, words.exactly(result))
    subject = f"{rules.capitalize()} {cost}"
    if free.value >= result.value and free.status == "optimal":
        return f"{subject} nothing: without {them}, {without} too."
    if free.value >= result.value:
        return f"No better line was found without {rules}, though one may exist."
    if not rules_limit(result, free):
        return f"Without {rules}, {without}. It is not proven that no line with {them} is as good."
    assert result.lower_bound is not None
    amount = words.objective(result.lower_bound - free.value, result.question, words.briefly(result))
    if not result.status == free.status == "optimal":
        amount = f"at least {amount}"
    if free.value:
        amount += f", or {words.excess(result.lower_bound, free.value)}"
    return f"{subject} {amount}: without {them}, {without}."


def _one_more_machine(result: Result) -> Iterator[str]:
    value = result.value or 0
    tried = dict(result.with_one_more)
    gains = {machine: other.value for machine, other in tried.items() if other.value and other.value < value}
    for machine in sorted(gains, key=gains.__getitem__)[:MOST_NAMED]:
        gain = f"{words.excess(value, gains[machine])} more output"
        if result.question.cycle_time:
            gain = f"{counted(int(value - gains[machine]), 'worker')} fewer"
        yield f"With one more {machine}, {words.would_be(tried[machine], words.exactly(result))}: {gain}."
    if gains:
        if result.status != "optimal":
            yield "The best line with this stock is not proven, and may gain some of that."
    elif [other.status for other in tried.values()] == ["optimal"] * len(result.question.stock or ()):
        yield "One more of any one machine gains nothing."
    elif len(tried) < len(result.question.stock or ()):
        yield f"No gain was found from one more of {named(list(tried))}. The other machines were not tried."
    else:
        yield "No gain was found from one more of any one machine."


def _as_good(result: Result) -> str:
    return "need no more workers" if result.question.cycle_time else "are as fast"


def _offer(most: int, finding: str) -> str:
    crews = "Single workers" if most == 1 else f"Crews of at most {most}"
    return Fault(f"{crews}{finding}; ask for them with ‹max_per_station {most}›.")


def _smaller_crews(result: Result, other: Result) -> str:
    """The `other` changes less, and comes close."""
    most = other.question.max_per_station
    found = " "
    if result.baseline and most == largest_crew(result.baseline.result.stations):
        found = ", as today, "
    if other.value == result.value:
        found += _as_good(result)
    else:
        found += "need " if result.question.cycle_time else "reach a cycle time of "
        found += words.objective(other.value, result.question, words.briefly(result))
        by = words.excess(other.value, result.value)
        found += (
            f", only {by} above this plan" if (other.value or 0) > (result.value or 0) else f", {by} below this plan"
        )
    if other.moves is not None and result.changes:
        found += f", and move {counted(other.moves, 'task')} where this plan moves {result.moves:,}"
    return _offer(most, found)


def _todays_line(result: Result) -> str:
    """If it comes close, and no other sentence offers it."""
    if not (result.baseline and result.changes and result.cycle_time) or result.baseline.violations:
        return ""
    today = result.baseline.result
    is_close = result.cycle_time <= (today.cycle_time or 0) <= result.cycle_time * CLOSE
    if not is_close or (today.workers or 0) > (result.question.workers or 0):
        return ""
    if result.question.moves_from or not result.moves or 0 in (own.moves for own in result.with_smaller_crews):
        return ""
    speed = "as fast"
    if today.cycle_time != result.cycle_time:
        speed = f"only {words.excess(today.cycle_time, result.cycle_time)} slower"
    return Fault(
        f"Today's line itself is {speed}, and moves no task; ‹max_moves N› finds the best line that moves few."
    )


def _one_worker_fewer(result: Result, fewer: Result) -> str:
    given = result.question.cycle_time
    assert given and fewer.cycle_time and fewer.workers
    enough = words.duration(fewer.cycle_time, result.instance)
    found = f"{counted(fewer.workers, 'worker')} can keep a cycle time of {enough}"
    if fewer.cycle_time <= given:
        return f"A further search did better: {found}; ask for that workforce to see its line."
    more = words.excess(fewer.cycle_time, given).replace("<", "less than ")
    return f"A slightly longer cycle time would save a worker: {found}, which is {more} longer."
