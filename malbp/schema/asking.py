"""From what a user says to a question that fits the instance."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from malbp.basics import limits
from malbp.basics.derived import derived
from malbp.basics.errors import InputError, named, quote
from malbp.basics.quantities import to_workers
from malbp.schema.available import question_the_unit
from malbp.schema.instance import Instance, cycle_time_for, has_fixed_tasks, machines_of, tasks_by_id
from malbp.schema.parameter import FEW_CHANGES, FEW_MACHINES, lack_of_machines, to_available
from malbp.schema.people import among
from malbp.schema.portions import one_by_one, usual_tasks_each
from malbp.schema.question import PARAMETERS, Keywords, Question, has_goal, present
from malbp.schema.rows import rows_to_fit
from malbp.schema.solution import AnySolution, numbered, to_solution
from malbp.schema.stock import Stock, matched, to_stock
from malbp.schema.today import Today


def ask(instance: Instance, *sources: Keywords) -> Question:
    """A question that can be solved. It leaves exactly one thing to be minimised."""
    question = resolve(instance, *sources)
    is_open = merged(*sources, asked_by_project(instance)).get("prefer") is None
    if is_open and question.today and not question.counts_changes:
        question = replace(question, prefer=FEW_CHANGES)
    if question.least_change and question.cycle_time is None:
        raise InputError("‹least_change› needs something to meet; add ‹demand› and ‹available›, or ‹cycle_time›")
    if question.workers is not None and question.cycle_time is not None and not question.least_change:
        raise InputError("give the workers or the cycle time, not both: the other is what gets minimised")
    check_question(instance, question, *sources)
    insist_on_today(question)
    if question.prefer == FEW_MACHINES:
        _refuse_lack(lack_of_machines(instance), "prefer", instance)
    if min(question.max_per_station, len(present(instance, question))) > limits.MAX_NAMED_CREW:
        sentence = f"a crew of named people has {limits.MAX_NAMED_CREW} members at most"
        raise InputError(f"{sentence}; give a smaller ‹max_per_station›", source=instance.name)
    rows_to_fit(instance, question.max_overload)  # which refuses too many digits
    if question.workers is None and question.cycle_time is None:
        raise InputError(
            "the number of workers is not given; pass ‹workers W› for the shortest cycle time, or ‹cycle_time C› for "
            "the fewest workers (in Python: workers=W or cycle_time=C)",
            source=instance.name,
        )
    return question


def check_question(instance: Instance, question: Question, *typed: Keywords) -> None:
    """Refuse what does not go together. What a user has just `typed` must also be of use."""
    given = merged(*typed)
    for name in filter(PARAMETERS.__contains__, given):
        _refuse_lack(PARAMETERS[name].lack(instance), name, instance)
    if question.is_u:
        _refuse_what_a_u_rules_out(instance, question)
    if question.is_shared:
        _refuse_what_sharing_rules_out(instance, question, given)
    elif given.get("max_tasks_each"):
        raise InputError("‹max_tasks_each› is for shared operations; add ‹layout shared›, or leave it out")
    for name in ("max_overload", "prefer"):
        if instance.people and getattr(question, name) not in (None, FEW_CHANGES):
            raise InputError(f"‹{name}› is not supported on a line with people; leave it out", source=instance.name)
    for stock in filter(None, (instance.rules.stock, *(source.get("stock") for source in typed))):
        _, unknown = matched(to_stock(stock), machines_of(instance))
        if unknown:
            logging.getLogger("malbp").warning("No task needs %s of the stock.", named(unknown))
    available = given.get("available")  # a saved plan records it as a bare number
    if available is not None and question.available is not None:
        question_the_unit(instance, available, question.available, question.demand, question.max_per_station)


def _refuse_lack(lack: str | None, name: str, instance: Instance) -> None:
    if lack:
        raise InputError(f"{lack}, or leave ‹{name}› out", source=instance.name)


def _refuse_what_a_u_rules_out(instance: Instance, question: Question) -> None:
    for is_there, what, remedy in (
        (instance.people, "people with their own skills are", "leave the people out"),
        (question.max_moves is not None, "‹max_moves› is", "leave it out"),
        (question.max_stations, "‹max_stations› is", "leave it out"),
        (has_fixed_tasks(instance), "tasks that are fixed to stations are", "free those tasks"),
    ):
        if is_there:
            sentence = f"{what} not supported on a U-line (‹layout u›); {remedy}, or ask for a straight line"
            raise InputError(sentence, source=instance.name)


def _refuse_what_sharing_rules_out(instance: Instance, question: Question, given: Keywords) -> None:
    crew = PARAMETERS["max_per_station"].convert(given.get("max_per_station", 1))
    no_places = "there are no stations along a line"
    for is_there, what, why in (
        (crew > 1, "‹max_per_station›", "each worker is a station, and a task's max_workers limits those who share it"),
        (instance.rules.together, "the rule 'together'", "a task is at no one station"),
        (instance.rules.apart, "the rule 'apart'", "a task is at no one station"),
        (has_fixed_tasks(instance), "a task that is fixed to a station", no_places),
        (question.max_stations, "‹max_stations›", no_places),
        (question.new_stations is not None, "‹new_stations›", no_places),
        (question.max_overload is not None, "‹max_overload›", "bundles even the models out"),
        (question.prefer not in (None, FEW_CHANGES), "‹prefer›", "few split operations and machines are preferred"),
    ):
        if is_there:
            sentence = f"{what} has no meaning with shared operations (‹layout shared›), as {why}; leave it out"
            if what.startswith("the rule"):
                sentence += " (for a table's columns, pass ‹together_column none› ‹apart_column none›)"
            raise InputError(sentence, source=instance.name)


def insist_on_today(question: Question) -> None:
    for flag, is_asked in (
        ("max_moves", question.max_moves is not None),
        ("least_change", question.least_change),
        (f"prefer {FEW_CHANGES}", question.prefer == FEW_CHANGES),
    ):
        if is_asked and not question.today:
            raise InputError(f"‹{flag}› counts the moves from today's line; give that with ‹baseline›")


def resolve(instance: Instance, *sources: Keywords) -> Question:
    """Each parameter from the first source that gives it, or else from the instance. The goals come from one source.

    The question of the project that the instance is from counts as the last source.
    """
    project = asked_by_project(instance)
    own = dict(defaults_of(instance))
    if instance.workers:
        own["cycle_time"] = None
    sources = (*sources, project, own)
    goals = next(filter(has_goal, sources), own)
    given = merged(*sources) | {name: goals.get(name) for name in ("workers", "cycle_time")}
    values = {name: _converted(name, given, instance, sources) for name in PARAMETERS if given.get(name) is not None}
    question = Question(**values)
    if instance.people and not present(instance, question):
        raise InputError("all the people are absent; leave some names out of ‹absent›")
    if instance.people and not has_goal(goals):
        question = replace(question, workers=len(present(instance, question)))
    if question.demand:
        question = _with_demand(instance, question, is_goal=goals.get("demand") is not None)
    question = _with_today(instance, question, given.get("baseline"))
    return with_usual_tasks_each(instance, question)


def with_usual_tasks_each(instance: Instance, question: Question) -> Question:
    """Where the workers are not given, the usual limit goes by those that a line has."""
    if not question.is_shared:
        return replace(question, max_tasks_each=None) if question.max_tasks_each else question
    most = question.max_tasks_each
    if question.workers and not most:
        workers = min(question.workers, len(present(instance, question)) or question.workers)
        most = usual_tasks_each(len(instance.tasks), workers)
    return replace(question, max_per_station=1, max_tasks_each=most)


def merged(*sources: Keywords) -> dict[str, Any]:
    """Each keyword from the first source that gives it."""
    return {name: value for source in reversed(sources) for name, value in source.items() if value is not None}


def _converted(name: str, given: Keywords, instance: Instance, sources: Sequence[Keywords]) -> Any:
    """Times are read in the light of the line's unit and crews, and names in that of its machines and people."""
    value = given[name]
    match name:
        case "cycle_time":
            most = PARAMETERS["max_per_station"].convert(given["max_per_station"])
            return cycle_time_for(instance, value, most)
        case "available":
            return to_available(value, instance.time_unit)
        case "stock":
            return _stock_of(instance, reversed(sources))
    value = PARAMETERS[name].convert(value)
    if name == "absent" and value:
        return among(value, instance.people, "‹absent›") if instance.people else None
    return value


@derived
def defaults_of(instance: Instance) -> Keywords:
    holders = {True: instance.rules, False: instance}
    return {name: getattr(holders[parameter.rule], name, None) for name, parameter in PARAMETERS.items()}


def insist_on_an_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"the instance is a {type(instance).__name__}; get one from malbp.read(...) first")


def asked_by_project(instance: Instance) -> Keywords:
    insist_on_an_instance(instance)
    return instance.reading.project.given if instance.reading and instance.reading.project else {}


def baseline_of(instance: Instance, given: Keywords) -> Any:
    """Today's line, as it is given, or else as the instance's project has it."""
    return merged(given, asked_by_project(instance)).get("baseline")


def _stock_of(instance: Instance, sources: Iterable[Keywords]) -> Stock | None:
    """A later source changes only the counts that it names."""
    counts: dict[str, int] = {}
    for stock in filter(None, (source.get("stock") for source in sources)):
        counts |= matched(to_stock(stock), machines_of(instance))[0]
    return Stock((machine, counts[machine]) for machine in machines_of(instance) if machine in counts) or None


def _with_demand(instance: Instance, question: Question, *, is_goal: bool) -> Question:
    if question.available is None or question.demand is None:
        raise InputError("‹demand› needs the time in which to meet it; add ‹available›, such as '7.5 h'")
    if (question.workers and not question.least_change) or not is_goal:
        return question
    needed = question.available * question.pace_kept / question.demand
    if question.cycle_time not in (None, needed):
        raise InputError("give the demand or the cycle time, not both: the one sets the other")
    return replace(question, cycle_time=cycle_time_for(instance, needed, question.max_per_station))


def _with_today(instance: Instance, question: Question, baseline: AnySolution | Today | None) -> Question:
    """With a limit on moves, today's line also caps the stations."""
    if question.max_moves is None and question.new_stations is not None:
        raise InputError("‹new_stations› eases a limit on moves; add ‹max_moves› and ‹baseline›, or leave it out")
    if question.max_moves is not None or question.least_change:
        if question.prefer not in (None, FEW_CHANGES):
            flag = "least_change" if question.least_change else "max_moves"
            raise InputError(f"with ‹{flag}›, the line with the fewest moves is preferred; leave ‹prefer› out")
        question = replace(question, prefer=None)
    if baseline is None:
        return question
    today = _within(instance, to_today(baseline, keeps_numbers=has_fixed_tasks(instance)))
    if question.is_shared:
        today = one_by_one(today)
    if question.least_change and question.workers is None:
        placed = sum(station.workers for station in today.stations)
        question = replace(question, workers=len(present(instance, question)) or to_workers(placed))
    if question.is_shared or (question.max_moves is None and not question.least_change):
        return replace(question, today=today)
    counts = Counter(id for station in today.stations for id in station.tasks)
    if not counts:
        raise InputError("today's line has none of the line's tasks; correct the baseline")
    if max(counts.values()) > 1:
        raise InputError(f"today's line has task {quote(counts.most_common(1)[0][0])} twice; correct the baseline")
    if question.max_moves is None:
        return replace(question, today=today)
    count = len(today.stations)
    new = question.new_stations
    cap = question.max_stations or count + (new or 0)
    if new is not None:  # today's stations keep their room, even if they are closed
        new = min(new, max(0, cap - count))
        cap = min(cap, count + new)
    return replace(question, today=today, max_stations=cap, new_stations=new)


def to_today(baseline: AnySolution | Today, *, keeps_numbers: bool) -> Today:
    """Digits in a plan that malbp saved are numbers. In any other table they are names."""
    if isinstance(baseline, Today):
        return baseline
    solution = to_solution(baseline)
    if not solution.stations:
        raise InputError("today's line has no stations; correct the baseline", source=solution.source)
    return Today.of(numbered(solution) if solution.question else solution.stations, keeps_numbers=keeps_numbers)


def _within(instance: Instance, today: Today) -> Today:
    """A task that has been dropped since is left out, but its station stays. Names count only on a line with people."""
    known = tasks_by_id(instance)
    stations = []
    for station in today.stations:
        tasks = tuple(filter(known.__contains__, station.tasks))
        stations.append(replace(station, tasks=tasks, people=station.people if instance.people else ()))
    return Today(tuple(stations))
