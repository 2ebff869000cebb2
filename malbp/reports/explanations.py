"""Sentences that explain a line: what is proven, what limits it, and what would change with the question."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from malbp.basics.errors import MOST_NAMED, counted, named
from malbp.reasoning import bounds
from malbp.reasoning.blocks import block_tasks
from malbp.reasoning.problem import all_work, own_loads, pose
from malbp.reasoning.station_conflicts import rules_on_numbers
from malbp.reports.words import Written, duration, exactly, label, objective, percent, share
from malbp.schema.instance import varies
from malbp.schema.parts import working_time
from malbp.schema.question import has_rules
from malbp.schema.result import Result, bottlenecks, worst_overload

_RESTS_ON = {bounds.LONGEST_TASK: "the longest task", bounds.TOTAL_WORK: "the total work"}
_WHY = {
    bounds.LONGEST_TASK: "the longest task does not allow it",
    bounds.TOTAL_WORK: "there is too much work for that",
    bounds.PACKING: "the tasks cannot be packed more tightly",
}


def proof(result: Result, time: Written) -> str:
    """What is proven, in plain words."""
    if result.lower_bound is None:
        return "Nothing is proven about this line: a better one may exist."
    given, workers = result.question.cycle_time, counted(result.question.workers or 0, "worker")
    if result.status == "optimal":
        none = (
            f"No line keeps a cycle time of {time(given)} with fewer workers"
            if given
            else f"No line with {workers} is faster"
        )
        none += " under these rules" * has_rules(result.instance, result.question)
        return f"{none}: {_WHY.get(result.bound_basis or '', 'the search has ruled out all others')}."
    least = (
        f"fewer than {counted(int(result.lower_bound), 'worker')}"
        if given
        else f"a cycle time under {time(result.lower_bound)}"
    )
    gap = "" if result.gap is None else f" This one is within {percent(result.gap).lstrip('<')} of that."
    return f"A better line may exist, but none has {least}.{gap}"


def verdict(result: Result) -> str:
    """The same, for those who ask whether it is optimal."""
    found = proof(result, exactly(result))
    return f"{'Proven' if result.status == 'optimal' else 'Not proven'} optimal. {found}"


def bound(result: Result) -> str:
    """The same, in a solver's terms."""
    if result.lower_bound is None or result.bound_basis is None:
        return "No bound is known."
    basis = _RESTS_ON.get(result.bound_basis, result.bound_basis)
    return f"The lower bound of {objective(result.lower_bound, result.instance, result.question)} rests on {basis}."


def evenness(result: Result) -> str:
    if not result.utilization_std:
        return "The workloads are perfectly even."
    spread = f"{result.utilization_std:.1%}" if result.utilization_std >= 0.001 else percent(result.utilization_std)
    return f"Workloads differ by {spread} (standard deviation; lower is better, and not proven the lowest)."


def demand(result: Result, time: Written) -> str | None:
    """What the line makes in the time available."""
    question, instance = result.question, result.instance
    if question.available is None or result.output is None:
        return None
    made = f"It makes {counted(result.output, 'piece')} in {working_time(question.available, instance.time_unit)}"
    if question.demand is None or result.takt is None:
        return f"{made}."
    short = question.demand - result.output
    verdict = "which meets" if result.meets_demand else f"which is {short:,} short of"
    return f"{made}, {verdict} the demand of {question.demand:,}. The takt is {time(result.takt)}."


def moves(result: Result) -> str | None:
    if result.moves is None:
        return None
    return (
        f"It moves {counted(result.moves, 'task')} from today's stations, of the {result.question.max_moves} allowed."
    )


def overload(result: Result, time: Written) -> str | None:
    """The worst, on a line with models."""
    if (worst := worst_overload(result)) is None:
        return None
    if worst.share <= 0:
        return "Every model keeps the cycle time at every station."
    found = (
        f"The worst overload is at station {worst.station}: {worst.model} has a pace of "
        f"{time(worst.pace).partition(' (')[0]}, {share(float(worst.share))} over the cycle time"
    )
    return f"{found}{'' if result.question.max_overload is not None else ' (--max-overload limits that)'}."


def limit(result: Result, time: Written) -> str:
    """What limits the line, in a plain sentence."""
    instance = result.instance
    work = f"a total of {time(instance.total_time)}"
    if result.status != "optimal":
        return slowest(list(map(str, bottlenecks(result))))
    problem = pose(instance, result.question)
    loads = own_loads(problem)
    longest = max(range(len(loads)), key=lambda task: Fraction(loads[task], problem.max_crew(task)))
    alone, crew = loads[longest] * problem.unit, problem.max_crew(longest)
    if all_work(problem) > sum(problem.times):
        totals = {model: sum((loads[model] for loads in result.model_loads), Fraction(0)) for model in instance.models}
        work = f"the {time(max(totals.values()))} of {max(totals, key=totals.__getitem__)}"
    if result.question.workers and result.cycle_time == alone / crew and crew < result.question.workers:
        tasks = block_tasks(instance, longest)
        subject = (
            f"{label(tasks[0])} takes" if len(tasks) == 1 else f"{named([t.id for t in tasks])}, kept together, take"
        )
        taken = time(alone)
        if loads[longest] > problem.times[longest]:
            own = {model: sum((task.times[model] for task in tasks), Fraction(0)) for model in instance.models}
            taken = f"{time(max(own.values()))} for {max(own, key=own.__getitem__)}"
        return (
            f"The longest task limits the line: {subject} {taken}, shared by at most "
            f"{counted(crew, 'worker')}, so more workers will not help until it is shortened, split or given "
            "a larger crew."
        )
    cap = result.question.max_stations
    if cap and result.question.workers and result.question.workers > cap * problem.max_per_station:
        return f"The cap limits the line: {counted(cap, 'station')} have no room for more workers."
    cost_nothing = result.without_rules and result.without_rules.value == result.value
    if problem.is_numbered and result.bound_basis == bounds.SEARCH and not cost_nothing:
        return f"The rules limit the line: none is better with {rules_on_numbers(instance, result.question)}."
    gain = (
        "fewer workers need a longer cycle time" if result.question.cycle_time else "a faster line needs more workers"
    )
    if result.bound_basis in (bounds.TOTAL_WORK, bounds.LONGEST_TASK):
        return f"The amount of work limits the line: {work} cannot be shared out more tightly, so {gain} or less work."
    cause = "sizes" if result.bound_basis == bounds.PACKING else "sizes and order"
    if has_rules(instance, replace(result.question, max_overload=None)):
        cause += ", and the rules,"
    elif problem.model_times:
        cause += ", and the limit on the overload,"
    return f"The tasks' {cause} limit the line: no stations fit them with less idle time, so {gain} or smaller tasks."


def slowest(stations: Sequence[str]) -> str:
    if len(stations) == 1:
        return f"Station {stations[0]} is the bottleneck: it sets the pace."
    more = f" and {len(stations) - MOST_NAMED:,} more" * (len(stations) > MOST_NAMED)
    return f"Stations {', '.join(stations[:MOST_NAMED])}{more} are the bottleneck: they set the pace."


def on_the_output(result: Result, time: Written) -> dict[str, str]:
    """What those who work to the plan should know, by a short name."""
    varying = (
        "This output assumes fixed times, but these tasks' times vary. `malbp simulate` says what the line will really "
        "make."
    )
    found = {
        "demand": demand(result, time),
        "moves": moves(result),
        "variation": varying * varies(result.instance),
        "overload": overload(result, time),
    }
    return {name: sentence for name, sentence in found.items() if sentence}


def what_if(result: Result) -> dict[str, str]:
    """A sentence for each neighbouring question that was solved, by a short name."""
    sentences = {}
    if unlimited := result.without_max_overload:
        sentences["overload limit"] = _cost(result, unlimited, "The limit on the overload costs", "it")
        if unlimited.overload is not None and unlimited.value != result.value:
            sentences["overload limit"] += (
                f" A model would then be {share(unlimited.overload)} over the cycle time at a station."
            )
    if result.without_rules and has_rules(result.instance, replace(result.question, max_overload=None)):
        sentences["rules"] = _cost(result, result.without_rules, "The rules cost", "them")
    if result.question.workers and (result.enough_workers or math.inf) < result.question.workers:
        sentences["fewer workers"] = (
            f"No more than {counted(result.enough_workers or 0, 'worker')} are needed: they are as fast as "
            f"{result.question.workers:,}. Ask for that workforce to see its line."
        )
    if (crew := result.enough_per_station) and crew < max(station.workers for station in result.stations):
        crews = "Single workers" if crew == 1 else f"Crews of at most {crew}"
        as_good = "need no more workers" if result.question.cycle_time else "are as fast"
        sentences["smaller crews"] = f"{crews} {as_good}; ask for them with --max-per-station {crew}."
    if result.one_worker_fewer:
        sentences["one worker fewer"] = _one_worker_fewer(result, result.one_worker_fewer)
    return sentences


def _one_worker_fewer(result: Result, fewer: Result) -> str:
    given, enough = result.question.cycle_time, fewer.cycle_time
    assert given and enough and fewer.workers
    found = f"{counted(fewer.workers, 'worker')} can keep a cycle time of {duration(enough, result.instance)}"
    if enough <= given:
        return f"A further search did better: {found}; ask for that workforce to see its line."
    more = percent(float(enough / given - 1)).replace("<", "less than ")
    return f"A slightly longer cycle time would save a worker: {found}, which is {more} longer."


def _cost(result: Result, free: Result, costs: str, them: str) -> str:
    assert result.value is not None and free.value is not None
    hedge = "" if result.status == free.status == "optimal" else " (as far as found; not proven)"
    without = objective(free.value, result.instance, result.question)
    without = f"the line would need {without}" if result.question.cycle_time else f"the cycle time would be {without}"
    if free.value >= result.value:
        return f"{costs} nothing: without {them}, {without} too{hedge}."
    cost = objective(result.value - free.value, result.instance, result.question).partition(" (")[0]
    relative = f", or {percent(float(result.value / free.value - 1))}" if free.value else ""
    return f"{costs} {cost}{relative}: without {them}, {without}{hedge}."
