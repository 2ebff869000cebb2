"""Check a line against its instance, in exact arithmetic.

The verifier is the judge of every solver, so it works from the tasks as the user gave them, and shares no
logic with a solver: not the scaled times, not the capacities, not the bounds.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from malbp.basics.derived import derived
from malbp.basics.errors import InputError, named
from malbp.basics.faults import Fault
from malbp.basics.quantities import ratio
from malbp.checking import legs, violations
from malbp.checking.claims import claims_cycle_time, false_claims
from malbp.checking.model_loads import model_loads
from malbp.checking.own_loads import own_load, own_model_loads, wrong_people
from malbp.checking.places import placed, with_numbers
from malbp.schema.features import has_rules, is_numbered, may_spare
from malbp.schema.instance import Instance, with_rounded_fractions
from malbp.schema.labels import homes_of
from malbp.schema.parts import PARTS
from malbp.schema.question import (
    Given,
    Question,
    check_available,
    insist_on_today,
    refuse_what_a_u_rules_out,
    refuse_what_people_rule_out,
    say_what_is_not_needed,
    settle,
)
from malbp.schema.solution import Solution, Station, labels_of, numbers_in_labels, numbers_of, stated_in
from malbp.schema.verdict import Verdict

_SAVED_WITH_ROUNDED_TIMES = (
    "It was saved with the times rounded to 6 decimals, and holds for those. Solve again to use the exact times."
)


def check(instance: Instance, solution: Solution, given: Given) -> Verdict:
    """Check the line, and every figure that its document claims about it."""
    question = settle(instance, given, stated_in(solution).question)
    check_available(instance, question, given)
    refuse_what_a_u_rules_out(instance, question)
    if given.get("max_moves") is not None:
        insist_on_today(question)
    for name in ("max_overload", "stock", "absent"):
        if given.get(name) is not None and (objection := PARTS[name].objection(instance)):
            raise InputError(objection, source=instance.name)
    refuse_what_people_rule_out(instance, replace(question, max_per_station=1))
    say_what_is_not_needed(instance, given)
    verdict = _judge_with_claims(instance, solution, question)
    if question.max_moves is not None and not question.today:
        verdict = replace(verdict, notes=("Its moves are not counted; for that, give today's line as --baseline.",))
    if question.layout:
        verdict = replace(verdict, notes=tuple(_on_the_legs(instance, solution, verdict)))
    if not verdict.valid and (in_decimals := with_rounded_fractions(instance)):
        as_saved = _judge_with_claims(in_decimals, solution, question)
        if as_saved.valid and claims_cycle_time(solution, as_saved.cycle_time):
            # Only its own question may be met as it was then. A limit given now holds for the exact times.
            limit = question.cycle_time
            if given.get("cycle_time") is None or limit is None or verdict.cycle_time <= limit:
                return replace(verdict, violations=(), notes=(_SAVED_WITH_ROUNDED_TIMES,))
    return verdict


def _on_the_legs(instance: Instance, solution: Solution, verdict: Verdict) -> Iterator[str]:
    """Which were found, or that others would fit."""
    if not _breaks_the_precedence(verdict):
        stated = {id for station in solution.stations for id in station.exit_tasks}
        if found := [id for station in verdict.stations for id in station.exit_tasks if id not in stated]:
            yield f"Legs were found for the tasks that had none: the way out has {named(found)}."
        return
    legless = [replace(station, exit_tasks=()) for station in solution.stations]
    if not _breaks_the_precedence(judge(instance, legless, verdict.question)):
        yield "Other legs fit these stations. Leave the legs out of the plan, and they are found."


def _breaks_the_precedence(verdict: Verdict) -> bool:
    return any(fault.kind == "precedence" for fault in verdict.violations)


def _judge_with_claims(instance: Instance, solution: Solution, question: Question) -> Verdict:
    stations = with_numbers(solution, question)
    verdict = judge(instance, stations, question, stated_in(solution).entry_tasks)
    if not stations:
        return verdict
    claims = (Fault(sentence, "claim") for sentence in false_claims(instance, solution, verdict))
    return replace(verdict, violations=(*verdict.violations, *claims))


def judge(
    instance: Instance, stations: Sequence[Station], question: Question, entering: Collection[str] | None = None
) -> Verdict:
    """Check the stations alone. Messages call them by their labels, or else count them from 1.

    On a U, `entering` are the tasks that are said to be on the way in.
    """
    numbered, stations = is_numbered(instance, question), placed(instance, stations, question)
    if question.layout:
        stations = legs.with_legs(instance, stations, entering)
    numbers = (numbered and numbers_in_labels(stations)) or numbers_of(stations)
    homes = homes_of(stations, question) if question.new_stations and question.today else numbers
    labels = labels_of(stations) or map(str, numbers if numbered else range(1, len(stations) + 1))
    labelled = list(zip(labels, stations, strict=True))
    scale, time_of = _whole_times(instance)
    loads = [sum([time_of.get(task, 0) for task in station.tasks]) for station in stations]
    crews = [max(station.workers, 1) for station in stations]
    by_model, limit = model_loads(instance, stations), question.max_overload
    if instance.people:
        own_loads = [own_load(instance, station) for station in stations]
        scale = math.lcm(*{load.denominator for load in own_loads})
        loads = [int(load * scale) for load in own_loads]
        by_model = tuple(own_model_loads(instance, station) for station in stations) if by_model else ()

    slowest_load, slowest_crew = 0, 1
    for load, crew in zip(loads, crews, strict=True):
        if load * slowest_crew > slowest_load * crew:
            slowest_load, slowest_crew = load, crew
    cycle_time = Fraction(slowest_load, slowest_crew * scale)
    if by_model and limit is not None:
        heaviest = (max(own.values()) / crew for own, crew in zip(by_model, crews, strict=True))
        cycle_time = max(cycle_time, max(heaviest) / (1 + limit))
        slowest_load, slowest_crew = (cycle_time * scale).as_integer_ratio()
    exact_loads = tuple([ratio(load, scale) for load in loads])
    workers = sum(station.workers for station in stations)

    # Each utilisation is share / whole, in whole numbers, so the variance is exact until its last division.
    multiple = math.lcm(*set(crews))
    shares = [load * slowest_crew * (multiple // crew) for load, crew in zip(loads, crews, strict=True)]
    whole = max(slowest_load, 1) * multiple
    spread = len(shares) * sum([share * share for share in shares]) - sum(shares) ** 2

    faults = list(violations.misplaced_tasks(instance, labelled, question))
    if question.layout:
        faults += legs.wrong_legs(instance, labelled)
    faults += violations.wrong_crews(instance, labelled, question)
    available = question.workers or 0
    if instance.people:
        faults += wrong_people(instance, labelled, question)
        available = min(available, len(instance.people) - len(question.absent or ()))
    ruled = has_rules(instance, question)
    if ruled:
        faults += violations.broken_rules(instance, labelled, question)
    if question.stock:
        faults += violations.beyond_the_stock(instance, labelled, question.stock)
    moves = _moves(stations, homes, question) if question.today else None
    if numbered:
        faults += violations.wrong_numbers(labelled, numbers, question, moves)
        faults += violations.wrong_places(instance, labelled, homes, question)
    if stations:
        faults += violations.wrong_workforce(
            workers, 0 if may_spare(instance, question) else len(instance.tasks), question
        )
    if question.cycle_time is not None and cycle_time > question.cycle_time:
        faults += violations.slow_stations(labelled, exact_loads, question.cycle_time, instance.time_unit)
        if limit is not None:
            faults += violations.overloads(labelled, by_model, question.cycle_time, limit, instance.time_unit)
    return Verdict(
        violations=tuple(faults),
        question=question,
        cycle_time=cycle_time,
        workers=workers,
        spare_workers=max(0, available - workers),
        loads=exact_loads,
        utilizations=tuple([share / whole for share in shares]),
        utilization_std=math.sqrt(spread / (max(len(shares), 1) * whole) ** 2),
        moves=moves,
        model_loads=by_model,
        stations=tuple(stations),
    )


@derived
def _whole_times(instance: Instance) -> tuple[int, dict[str, int]]:
    """A common denominator, and each task's time over it."""
    ratios = {task.id: task.time.as_integer_ratio() for task in instance.tasks}
    scale = math.lcm(*{denominator for _, denominator in ratios.values()})
    return scale, {id: numerator * (scale // denominator) for id, (numerator, denominator) in ratios.items()}


def _moves(stations: Sequence[Station], homes: Sequence[int], question: Question) -> int:
    today = {id: number for number, tasks in enumerate(question.today or (), 1) for id in tasks}
    return sum(
        today.get(id, home) != home for station, home in zip(stations, homes, strict=True) for id in station.tasks
    )
