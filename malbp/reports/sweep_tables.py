"""The table of a sweep, and its legend."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from malbp.reports import words
from malbp.reports.text_table import TextTable, figure
from malbp.results.result import Result
from malbp.results.sweep import Sweep

_ON_THE_DEMAND = {True: ", which meets the demand", False: ", short of the demand", None: ""}


def table(swept: Sweep) -> TextTable:
    table = TextTable(swept.results)
    heading = words.with_unit("Cycle time", swept.instance)
    if swept.moves:
        gains = {id(own): words.change(before.value, own.value) for before, own in pairwise(swept.results)}
        table.add("Moves allowed", "question.max_moves")
        table.add("Made", "moves")
        table.add(heading, _cycle_time)
        table.add("Workers", "workers")
        table.add("Change", lambda result: gains.get(id(result), "").replace("+0.0%", ""))
        table.add("Efficiency", "efficiency", words.share)
    else:
        alone = {result.question.workers: result for result in swept.one_per_station}
        table.add("Workers", "question.workers")
        table.add(heading, _cycle_time)
        if any(result.output_per_hour for result in swept.results):
            table.add("Output an hour", "output_per_hour", words.hourly)
        table.add("Efficiency", "efficiency", words.share)
        table.add("Stations", lambda result: len(result.stations) or None)
        table.add("One a station", lambda result: _cycle_time(alone[result.question.workers]))
        table.add("Its efficiency", lambda result: alone[result.question.workers].efficiency, words.share)
    table.add_words("Remarks", lambda result: _remarks(swept, result), "; ".join)
    return table


def _cycle_time(result: Result) -> str:
    if result.stations and result.status != "optimal":
        return f"{figure(result.cycle_time)}*"
    return figure(result.cycle_time)


def _remarks(swept: Sweep, result: Result) -> Iterator[str]:
    """Only a bound shows that another worker gains nothing; a search may just have failed."""
    if result.question.workers in swept.proven_no_gain:
        yield "one more gains nothing"
    elif result.question.workers in swept.no_gain:
        yield "no gain found from one more"
    if result.spare_workers:
        yield f"{result.spare_workers} spare"
    if result.status == "feasible":
        yield f"gap {words.percent(result.gap)}"
    if not result.stations:
        yield result.status
    if result.output is not None:
        yield f"makes {result.output:,}{_ON_THE_DEMAND[result.meets_demand]}"


def legend(swept: Sweep) -> str:
    results = (*swept.results, *swept.one_per_station)
    if not results:
        return "Interrupted before any workforce was solved."
    statuses = [result.status for result in results if result.stations]
    sentences = []
    if not swept.moves:
        sentences.append("'One a station' is the cycle time with one worker at each station.")
    if not statuses:
        sentences.append("No line was found.")
    elif set(statuses) != {"optimal"}:
        sentences.append("* Not proven optimal, nor are the remarks that rest on it.")
    else:
        sentences.append(f"All cycle times{' shown' if len(statuses) < len(results) else ''} are proven optimal.")
    if swept.interrupted:
        sentences.append("Interrupted: these are the workforces so far.")
    return " ".join(sentences)
