"""The sentences and figures that all reports share."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from fractions import Fraction

from malbp.basics.errors import counted, named
from malbp.basics.quantities import is_decimal, show, show_time
from malbp.reasoning import bounds
from malbp.reasoning.blocks import block_tasks
from malbp.reasoning.problem import all_work, own_loads, pose
from malbp.reasoning.station_conflicts import rules_on_numbers
from malbp.schema.instance import Instance, varies
from malbp.schema.parts import working_time
from malbp.schema.question import Question, has_rules, in_words
from malbp.schema.result import Result, bottlenecks, worst_overload
from malbp.schema.task import Task
from malbp.schema.verdict import Verdict

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_RESTS_ON = {bounds.LONGEST_TASK: "the longest task", bounds.TOTAL_WORK: "the total work"}


def printable(text: str) -> str:
    """A user's text with control characters spelt out, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def duration(value: Fraction, instance: Instance) -> str:
    return show_time(value, instance.time_unit)


def rounded(value: Fraction | float, unit: str = "", digits: int = 3) -> str:
    """As a person would write it: 46, 55.7, 0.687 or 1,814."""
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(float(value))))) if value else 0
    number = f"{float(value):,.{decimals}f}"
    return f"{number.rstrip('0').rstrip('.') if decimals else number} {unit}".strip()


def objective(value: Fraction, instance: Instance, question: Question) -> str:
    """A value or a bound of what the question minimises."""
    return counted(int(value), "worker") if question.cycle_time else duration(value, instance)


def with_unit(heading: str, instance: Instance) -> str:
    return f"{heading} ({instance.time_unit})" if instance.time_unit else heading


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


def introduction(instance: Instance, question: Question) -> str:
    return f"{overview(instance)}; {in_words(question, instance.time_unit)}"


def overview(instance: Instance) -> str:
    total = f"{counted(len(instance.models), 'model')}, mean total time" if instance.models else "total time"
    size = f"{counted(len(instance.tasks), 'task')}, {total} {duration(instance.total_time, instance)}"
    return f"{instance.name or 'The line'}: {size}"


def proof(result: Result) -> str:
    """What is proven about the result's value, and what that rests on."""
    if result.lower_bound is None or result.bound_basis is None:
        return "Nothing is proven about this line: no search has ruled out a faster one."
    basis = _RESTS_ON.get(result.bound_basis, result.bound_basis)
    bound = objective(result.lower_bound, result.instance, result.question)
    if result.status == "optimal":
        return f"Proven optimal: the lower bound of {bound} rests on {basis}."
    gap = "" if result.gap is None else f", a gap of {percent(result.gap)}"
    return f"Not proven optimal: the lower bound is {bound}{gap}. It rests on {basis}."


def recomputed(verdict: Verdict, time_unit: str) -> str:
    return (
        f"Recomputed: cycle time {show_time(verdict.cycle_time, time_unit)}, "
        f"{counted(verdict.workers, 'worker')} at {counted(len(verdict.loads), 'station')}, "
        f"utilization standard deviation {verdict.utilization_std:.4f}."
    )


def optimality(verdict: Verdict, time_unit: str) -> str | None:
    """What the search for a better line has shown, if there was one."""
    if verdict.lower_bound is None and verdict.better is None:
        return None

    def written(value: Fraction | None) -> str:
        assert value is not None
        return counted(int(value), "worker") if verdict.question.cycle_time else show_time(value, time_unit)

    if verdict.optimal:
        no_line = "needs fewer workers" if verdict.question.cycle_time else "is faster"
        return f"It is optimal: it is proven that no line for this question {no_line}."
    bound = f"the lower bound is {written(verdict.lower_bound)}" if verdict.lower_bound is not None else ""
    if better := verdict.better:
        proven = "which is proven optimal" if better.status == "optimal" else f"and {bound}"
        return f"It is not optimal: a better line has {written(better.value)}, {proven}."
    ended = "was interrupted" if verdict.interrupted else "ended"
    return (
        f"Undecided: the search {ended} with no better line, and {bound}, a gap of {percent(verdict.gap)}. "
        "A longer time limit may tell."
    )


def evenness(result: Result) -> str:
    figure = f"Evenness: the utilizations have a standard deviation of {result.utilization_std:.4f}"
    return f"{figure} (not proven optimal)." if result.utilization_std else f"{figure}."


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


def demand(result: Result) -> str | None:
    """What the line makes in the time available."""
    question, instance = result.question, result.instance
    if question.available is None or result.output is None:
        return None
    made = f"It makes {counted(result.output, 'piece')} in {working_time(question.available, instance.time_unit)}"
    if question.demand is None or result.takt is None:
        return f"{made}."
    short = question.demand - result.output
    verdict = "which meets" if result.meets_demand else f"which is {short:,} short of"
    return f"{made}, {verdict} the demand of {question.demand:,}. The takt is {duration(result.takt, instance)}."


def moves(result: Result) -> str | None:
    if result.moves is None:
        return None
    return (
        f"It moves {counted(result.moves, 'task')} from today's stations, of the {result.question.max_moves} allowed."
    )


def overload(result: Result) -> str | None:
    """The worst, on a line with models."""
    if (worst := worst_overload(result)) is None:
        return None
    if worst.share <= 0:
        return "Every model keeps the cycle time at every station."
    found = (
        f"The worst overload is at station {worst.station}: {worst.model} has a pace of "
        f"{duration(worst.pace, result.instance).partition(' (')[0]}, {share(float(worst.share))} over the cycle time"
    )
    return f"{found}{'' if result.question.max_overload is not None else ' (--max-overload limits that)'}."


def run(result: Result) -> str:
    ended = " (interrupted)" if result.interrupted else f" ({result.reason})" if result.reason else ""
    return f"Solver {result.solver}: {result.status} after {seconds(result.runtime)}{ended}."


def limit(result: Result) -> str:
    """What limits the line, in a plain sentence."""
    instance = result.instance
    work = duration(instance.total_time, instance)
    if result.lower_bound is None:
        return f"Station {bottlenecks(result)[0]} sets the pace."
    if result.status != "optimal":
        return f"Station {bottlenecks(result)[0]} sets the pace; a longer search may find a better line."
    problem = pose(instance, result.question)
    loads = own_loads(problem)
    longest = max(range(len(loads)), key=lambda task: Fraction(loads[task], problem.max_crew(task)))
    time, crew = loads[longest] * problem.unit, problem.max_crew(longest)
    if all_work(problem) > sum(problem.times):
        totals = {model: sum((loads[model] for loads in result.model_loads), Fraction(0)) for model in instance.models}
        work = f"the {duration(max(totals.values()), instance)} of {max(totals, key=totals.__getitem__)}"
    if result.question.workers and result.cycle_time == time / crew and crew < result.question.workers:
        tasks = block_tasks(instance, longest)
        subject = (
            f"{label(tasks[0])} takes" if len(tasks) == 1 else f"{named([t.id for t in tasks])}, kept together, take"
        )
        taken = duration(time, instance)
        if loads[longest] > problem.times[longest]:
            own = {model: sum((task.times[model] for task in tasks), Fraction(0)) for model in instance.models}
            taken = f"{duration(max(own.values()), instance)} for {max(own, key=own.__getitem__)}"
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


def what_if(result: Result) -> dict[str, str]:
    """A sentence on the demand, on the moves, and for each neighbouring question that was solved, by a short name."""
    sentences = {
        name: sentence for name, sentence in (("demand", demand(result)), ("moves", moves(result))) if sentence
    }
    if varies(result.instance):
        sentences["variation"] = (
            "This output assumes fixed times, but these tasks' times vary. `malbp simulate` says what the line will "
            "really make."
        )
    if sentence := overload(result):
        sentences["overload"] = sentence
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
