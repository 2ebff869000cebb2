"""Sentences that explain a line: what is proven, what limits it, and what those who work to it should know."""

from __future__ import annotations

from fractions import Fraction

from malbp.basics.errors import counted
from malbp.basics.faults import Fault
from malbp.reasoning.bounds import SEARCH
from malbp.reports import machine_time, people, u_lines, words
from malbp.reports.causes import cause, rules_limit
from malbp.reports.words import Written, percent
from malbp.results.result import Result
from malbp.schema.features import has_rules, rules_in_force
from malbp.schema.instance import has_machine_time, varies
from malbp.schema.line import EvaluatedLine
from malbp.schema.parameter import working_time
from malbp.schema.question import Question

_MOST_NAMED = 20
_VARYING = (
    "This output assumes fixed times, but these tasks' times vary; `malbp simulate` says what the line will really "
    "make."
)


def proof(result: Result, time: Written) -> str:
    """What is proven, in plain words."""
    question = result.question
    if result.lower_bound is None:
        return "Nothing is proven about this line: a better one may exist."
    if result.status != "optimal":
        found = f"A better line may exist, but none has {under(result.lower_bound, result.question, time)}."
        if result.gap is not None:
            found += f" This one is within {percent(result.gap).lstrip('<')} of that."
        return found
    if question.minimises == "changes":
        return _least_change(result, time)
    if question.cycle_time:
        found = f"No line keeps a cycle time of {time(question.cycle_time)} with fewer workers"
    else:
        found = f"No line with {counted(question.workers or 0, 'worker')} is faster"
    if has_rules(result.instance, question):
        found += " under these rules"
    if question.is_shared:
        found += ", with this limit on each one's tasks and shares in twentieths"
    if result.bound_basis == SEARCH:
        found += ": the search has ruled out all others"
    return f"{found}."


def _least_change(result: Result, time: Written) -> str:
    question = result.question
    aim = "the demand" if question.demand else f"a cycle time of {time(question.cycle_time)}"
    changes = result.changes
    keeps_the_crews = changes and all(site.old.workers == site.new.workers for site in changes.sites)
    if changes and keeps_the_crews and not (changes.tasks or result.reassigned):
        return f"Today's line meets {aim}, so nothing has to change."
    if not result.value:
        return f"It meets {aim} with {words.changed(0, question)}."
    fewer = words.changed(int(result.value), question)
    return f"No line with {counted(question.workers or 0, 'worker')} meets {aim} with fewer than {fewer}."


def under(bound: Fraction, question: Question, time: Written) -> str:
    """What a lower bound rules out."""
    return f"{'fewer than' if question.cycle_time else 'a cycle time under'} {words.objective(bound, question, time)}"


def verdict(result: Result) -> str:
    """The same, for those who ask whether it is optimal."""
    return f"{'Proven' if result.status == 'optimal' else 'Not proven'} optimal. {proof(result, words.exactly(result))}"


def evidence(result: Result) -> str | None:
    """What the proof that was written shows."""
    checked = result.checked_bound
    if checked is None or result.lower_bound is None:
        return None
    shown, claimed = (
        words.objective(own, result.question, words.exactly(result)) for own in (checked, result.lower_bound)
    )
    if checked == result.value:
        return "The proof shows that this line is optimal."
    if checked >= result.lower_bound:
        return f"The proof shows a lower bound of {shown}."
    why = left_out_of_a_proof(result) or "No proof of more was found within the time limit and the limits on a proof."
    return f"The proof falls short: it shows a lower bound of {shown}, and not {claimed}. {why}"


def left_out_of_a_proof(line: EvaluatedLine) -> str:
    parts = ["the rules"] * has_rules(line.instance, line.question)
    parts += ["the machine times"] * has_machine_time(line.instance)
    return f"A proof leaves {' and '.join(parts)} out, so it cannot show what they cost." if parts else ""


def evenness(result: Result) -> str:
    spread = result.utilization_std
    if not spread:
        return "The workloads are perfectly even."
    shown = words.share(spread) if spread >= 0.001 else percent(spread)
    return f"Workloads differ by {shown} (standard deviation; lower is better, and not proven the lowest)."


def limit(result: Result, time: Written) -> str:
    """What limits the line, as far as that is shown."""
    found = cause(result, time)
    free = result.without_rules
    if not found and free and result.status == "optimal" and rules_limit(result, free):
        rules = rules_in_force(result.instance, result.question)
        return f"The rules limit the line ({rules}): without them, {words.would_be(free, time)}."
    return found or slowest(result)


def slowest(line: EvaluatedLine) -> str:
    names, noun = line.bottlenecks, "Worker" if line.question.is_shared else "Station"
    if len(names) == 1:
        return f"{noun} {names[0]} is the bottleneck: {'they set' if line.question.is_shared else 'it sets'} the pace."
    return f"{noun}s {words.listed(names)} are the bottleneck: they set the pace."


def on_the_output(result: Result, time: Written | None = None) -> dict[str, str]:
    """What those who work to the plan should know, by a short name. By default, the takt is exact."""
    found = {
        "demand": _demand(result, time or words.exactly(result)),
        "machine": machine_time.on_the_pace(result, time or words.briefly(result)),
        "u-line": u_lines.summary(result, time or words.exactly(result)),
        **people.sentences(result),
        "moves": _moves(result),
        "machines to set up": _machines(result),
        "variation": varies(result.instance) and not result.question.is_shared and _VARYING,
        "overload": _overload(result, time or words.briefly(result)),
    }
    return {name: sentence for name, sentence in found.items() if sentence}


def against_the_demand(output: int, demand: int) -> str:
    """What follows the number of pieces that are made."""
    verdict = "meets" if output >= demand else f"is {demand - output:,} short of"
    return f", which {verdict} the demand of {demand:,}."


def _demand(result: Result, time: Written) -> str | None:
    question = result.question
    if question.available is None or result.output is None:
        return None
    made = (
        f"It makes {counted(result.output, 'piece')} in {working_time(question.available, result.instance.time_unit)}"
    )
    if not question.demand:
        return f"{made}."
    return f"{made}{against_the_demand(result.output, question.demand)} The takt is {time(result.takt)}."


def _moves(result: Result) -> str | None:
    question = result.question
    if result.moves is None:
        return None
    moved = f"{result.moves:,} of the {counted(len(result.instance.tasks), 'task')} from today's stations"
    if question.max_moves is not None:
        moved = f"{counted(result.moves, 'task')} from today's stations, of the {question.max_moves} allowed"
    found = f"It moves {moved}."
    if result.reassigned is not None:
        who = f" ({', '.join(result.reassigned)})" if 0 < len(result.reassigned) <= _MOST_NAMED else ""
        found = f"It gives {counted(len(result.reassigned), 'person')} new work{who}"
        found += "." if question.is_shared else f", and moves {moved}."
    bound = result.changes_bound
    if bound is None or question.least_change or not result.change_count:
        return found
    if bound >= result.change_count:
        return f"{found} No line that is as good has fewer than {words.changed(bound, question)}."
    return f"{found} That is the least change that was found, and not proven the least."


def _machines(result: Result) -> str | None:
    if result.total_machines is None:
        return None
    found = f"It needs {counted(result.total_machines, 'machine')}"
    if not (result.baseline and result.changes):
        return f"{found}."
    to_find, to_move = (counts.total() or "none" for counts in result.changes.machines)
    today = f"where today's line has {result.baseline.result.total_machines or 0:,}"
    return f"{found}, {today}: {to_find} must be found, and {to_move} moved to another station."


def _overload(result: Result, time: Written) -> str | None:
    """The worst, on a line with models."""
    worst = result.worst_overload
    if worst is None or result.question.is_shared:
        return None
    if worst.share <= 0:
        return "Every model keeps the cycle time at every station."
    found = (
        f"The worst overload is at station {worst.station.name}: {worst.model} has a pace of "
        f"{time(worst.pace)}, {words.share(worst.share)} over the cycle time"
    )
    if result.question.max_overload is None:
        return Fault(f"{found} (‹max_overload› limits that).")
    return f"{found}."
