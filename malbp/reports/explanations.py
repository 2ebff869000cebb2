"""Sentences that explain a line: what is proven, what limits it, and what would change with the question."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from malbp.basics.errors import MOST_NAMED, counted
from malbp.basics.quantities import show_time
from malbp.reasoning.bounds import SEARCH
from malbp.reports import people, skills, u_lines
from malbp.reports.causes import cause, rules_limit
from malbp.reports.words import Written, duration, exactly, objective, percent, share
from malbp.results.result import CLOSE, GIVEN, Result
from malbp.schema.features import has_rules, rules_in_force
from malbp.schema.instance import varies
from malbp.schema.parameter import working_time

RULES_IN_A_PROOF = "A proof leaves the rules out, so it cannot show what they cost."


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
        return f"{none}: the search has ruled out all others." if result.bound_basis == SEARCH else f"{none}."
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


def evidence(result: Result) -> str | None:
    """What the proof that was written shows."""
    if (checked := result.checked_bound) is None or result.lower_bound is None:
        return None
    shown, claimed = (objective(bound, result.instance, result.question) for bound in (checked, result.lower_bound))
    if checked == result.value:
        return "The proof shows that this line is optimal."
    if checked >= result.lower_bound:
        return f"The proof shows a lower bound of {shown}."
    why = "No proof of more was found within the time limit and the limits on a proof."
    if has_rules(result.instance, result.question):
        why = RULES_IN_A_PROOF
    return f"The proof falls short: it shows a lower bound of {shown}, and not {claimed}. {why}"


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
    if result.moves is not None:
        allowed = result.question.max_moves
        return f"It moves {counted(result.moves, 'task')} from today's stations, of the {allowed} allowed."
    if result.baseline is None:
        return None
    tasks = counted(len(result.instance.tasks), "task")
    return f"It moves {_moves(result):,} of the {tasks} from today's stations."


def _moves(result: Result) -> int:
    return result.changes.moves if result.changes else 0


def machines(result: Result) -> str | None:
    if result.total_machines is None:
        return None
    found = f"It needs {counted(result.total_machines, 'machine')}"
    if result.baseline is None or result.changes is None:
        return f"{found}."
    to_find, to_move = (counts.total() for counts in result.changes.machines)
    today = f"where today's line has {result.baseline.result.total_machines or 0:,}"
    return f"{found}, {today}: {to_find or 'none'} must be found, and {to_move or 'none'} moved to another station."


def overload(result: Result, time: Written) -> str | None:
    """The worst, on a line with models."""
    worst = result.worst_overload
    if worst is None:
        return None
    if worst.share <= 0:
        return "Every model keeps the cycle time at every station."
    found = (
        f"The worst overload is at station {worst.station.name}: {worst.model} has a pace of "
        f"{time(worst.pace)}, {share(float(worst.share))} over the cycle time"
    )
    return f"{found}{'' if result.question.max_overload is not None else ' (--max-overload limits that)'}."


def limit(result: Result, time: Written) -> str:
    """What limits the line, as far as that is shown."""
    if found := cause(result, time):
        return found
    if result.status == "optimal" and (free := result.without_rules) and rules_limit(result, free):
        rules = rules_in_force(result.instance, result.question)
        return f"The rules limit the line ({rules}): without them, {_would_be(result, free, time)}."
    return slowest(result.bottlenecks)


def slowest(stations: Sequence[str]) -> str:
    if len(stations) == 1:
        return f"Station {stations[0]} is the bottleneck: it sets the pace."
    more = f" and {len(stations) - MOST_NAMED:,} more" * (len(stations) > MOST_NAMED)
    return f"Stations {', '.join(stations[:MOST_NAMED])}{more} are the bottleneck: they set the pace."


def on_the_output(result: Result, time: Written | None = None) -> dict[str, str]:
    """What those who work to the plan should know, by a short name. By default, the takt is exact."""
    varying = (
        "This output assumes fixed times, but these tasks' times vary; `malbp simulate` says what the line will really "
        "make."
    )
    found = {
        "demand": demand(result, time or exactly(result)),
        "u-line": u_lines.summary(result, time or exactly(result)),
        **people.sentences(result),
        "moves": moves(result),
        "machines to set up": machines(result),
        "variation": varying * varies(result.instance),
        "overload": overload(result, time or partial(show_time, unit=result.instance.time_unit, exact=False)),
    }
    return {name: sentence for name, sentence in found.items() if sentence}


def what_if(result: Result) -> dict[str, str]:
    """A sentence for each neighbouring question that was solved, by a short name."""
    sentences = {}
    if unlimited := result.without_max_overload:
        sentences["overload limit"] = _cost(result, unlimited, "the limit on the overload", "costs", "it")
        if unlimited.overload is not None and unlimited.value != result.value:
            sentences["overload limit"] += (
                f" A model would then be {share(unlimited.overload)} over the cycle time at a station."
            )
    if result.without_rules and has_rules(result.instance, replace(result.question, max_overload=None)):
        sentences["rules"] = _cost(result, result.without_rules, "the rules", "cost", "them")
    if result.question.workers and (result.enough_workers or math.inf) < result.question.workers:
        sentences["fewer workers"] = (
            f"No more than {counted(result.enough_workers or 0, 'worker')} are needed: they are as fast as "
            f"{result.question.workers:,}. Ask for that workforce to see its line."
        )
    if result.question.stock and result.with_one_more:
        sentences["one more machine"] = _one_more(result)
    if result.question.moves_from and result.question.new_stations is None and result.solver != GIVEN:
        sentences["new stations"] = (
            "New stations come only at the end, as far as the most stations allow; to let one be put in between, add "
            "--new-stations 1."
        )
    sentences |= _gentle_plans(result)
    offered = [other.question.max_per_station for other in result.with_smaller_crews]
    if (
        (crew := result.enough_per_station)
        and crew not in offered
        and crew < max(station.workers for station in result.stations)
    ):
        crews = "Single workers" if crew == 1 else f"Crews of at most {crew}"
        as_good = "need no more workers" if result.question.cycle_time else "are as fast"
        sentences["smaller crews"] = f"{crews} {as_good}; ask for them with --max-per-station {crew}."
    if result.one_worker_fewer:
        sentences["one worker fewer"] = _one_worker_fewer(result, result.one_worker_fewer)
    return sentences | skills.sentences(result, partial(show_time, unit=result.instance.time_unit, exact=False))


def _one_more(result: Result) -> str:
    value, tried = result.value or Fraction(0), result.with_one_more
    gains = sorted(
        ((other.value, machine, other) for machine, other in tried if other.value and other.value < value),
        key=lambda gain: gain[0],
    )
    if not gains:
        is_proven = len(tried) == len(result.question.stock or ()) and all(o.status == "optimal" for _, o in tried)
        return (
            "One more of any one machine gains nothing."
            if is_proven
            else "No gain was found from one more of any one machine."
        )
    sentences = []
    for better, machine, other in gains[:MOST_NAMED]:
        gain = (
            f"{counted(int(value - better), 'worker')} fewer"
            if result.question.cycle_time
            else f"{percent(float(value / better - 1))} more output"
        )
        sentences.append(f"With one more {machine}, {_would_be(result, other, exactly(result))}: {gain}.")
    return " ".join(
        sentences
        + ["The best line with this stock is not proven, and may gain some of that."] * (result.status != "optimal")
    )


def _gentle_plans(result: Result) -> dict[str, str]:
    """The lines that change less, and come close."""
    value, sentences = result.value or Fraction(0), {}
    today = result.baseline.result if result.baseline else None

    def against(own: Fraction) -> str:
        figure = objective(own, result.instance, result.question, exact=False)
        if own == value:
            return f"{'need no more workers' if result.question.cycle_time else 'are as fast'}"
        reach = f"need {figure}" if result.question.cycle_time else f"reach a cycle time of {figure}"
        by = percent(abs(float(own / value - 1)))
        return f"{reach}, only {by} above this plan" if own > value else f"{reach}, {by} below this plan"

    for other in result.with_smaller_crews:
        most = other.question.max_per_station
        crews = "Single workers" if most == 1 else f"Crews of at most {most}"
        is_todays = today and most == max(station.workers for station in today.stations)
        found = f"{crews}{', as today,' * bool(is_todays)} {against(other.value or value)}"
        if other.moves is not None:
            found += f", and move {counted(other.moves, 'task')} where this plan moves {_moves(result):,}"
        sentences[f"crews of {most}"] = f"{found}; ask for them with --max-per-station {most}."
    if today and result.baseline and not result.baseline.violations and today.cycle_time and result.question.workers:
        is_close = value <= today.cycle_time <= value * CLOSE and (today.workers or 0) <= result.question.workers
        is_offered = any(other.moves == 0 for other in result.with_smaller_crews)
        if is_close and not is_offered and result.moves is None and _moves(result):
            slower = (
                f"only {percent(float(today.cycle_time / value - 1))} slower" if today.cycle_time > value else "as fast"
            )
            sentences["today's line"] = (
                f"Today's line itself is {slower}, and moves no task; --max-moves N finds the best line that moves few."
            )
    return sentences


def _one_worker_fewer(result: Result, fewer: Result) -> str:
    given, enough = result.question.cycle_time, fewer.cycle_time
    assert given and enough and fewer.workers
    found = f"{counted(fewer.workers, 'worker')} can keep a cycle time of {duration(enough, result.instance)}"
    if enough <= given:
        return f"A further search did better: {found}; ask for that workforce to see its line."
    more = percent(float(enough / given - 1)).replace("<", "less than ")
    return f"A slightly longer cycle time would save a worker: {found}, which is {more} longer."


def _cost(result: Result, free: Result, rules: str, cost: str, them: str) -> str:
    """`free` is the best line that was found without the `rules`."""
    assert result.value is not None and free.value is not None
    without, subject = _would_be(result, free, exactly(result)), f"{rules.capitalize()} {cost}"
    if free.value >= result.value and free.status == "optimal":
        return f"{subject} nothing: without {them}, {without} too."
    if free.value >= result.value:
        return f"No better line was found without {rules}, though one may exist."
    if not rules_limit(result, free):
        return f"Without {rules}, {without}. It is not proven that no line with {them} is as good."
    assert result.lower_bound is not None
    least = "" if result.status == free.status == "optimal" else "at least "
    amount = objective(result.lower_bound - free.value, result.instance, result.question, exact=False)
    relative = f", or {percent(float(result.lower_bound / free.value - 1))}" if free.value else ""
    return f"{subject} {least}{amount}{relative}: without {them}, {without}."


def _would_be(result: Result, free: Result, time: Written) -> str:
    if result.question.cycle_time:
        return f"the line would need {counted(free.workers or 0, 'worker')}"
    return f"the cycle time would be {time(free.cycle_time or Fraction(0))}"
