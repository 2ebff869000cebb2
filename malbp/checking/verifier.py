"""Evaluate a line and check it against its instance, in exact arithmetic.

The verifier is the judge of every solver, so it works from the tasks as the user gave them, and shares no
logic with a solver: not the scaled times, not the capacities, not the bounds.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from operator import mul

from malbp.basics.quantities import ratio
from malbp.checking import legs, sharing, violations
from malbp.checking.loads import loads_of, machine_loads_of, model_loads_of
from malbp.checking.places import Places, locate
from malbp.schema.features import has_rules, is_numbered
from malbp.schema.instance import Instance, has_machine_time
from malbp.schema.line import EvaluatedLine
from malbp.schema.portions import has_new_work
from malbp.schema.question import Question
from malbp.schema.station import EvaluatedStation, MachineLoad, Station, are_rising


def judge(
    instance: Instance, stations: Sequence[Station], question: Question, entering: Collection[str] | None = None
) -> EvaluatedLine:
    """On a U, `entering` are the tasks that are said to be on the way in. The legs of the others are found."""
    if question.is_u:
        stations = legs.with_legs(instance, stations, entering)
    if question.is_shared:
        stations = sharing.with_portions(stations)
        places = sharing.locate(instance, stations, question.today)
    else:
        stations = [replace(station, portions={}) if station.portions else station for station in stations]
        places = locate(instance, stations, question)
    loads = loads_of(instance, stations)
    model_loads = model_loads_of(instance, stations)
    crews = [max(station.workers, 1) for station in stations]
    occupied: Sequence[Fraction] = loads
    machine_loads: Sequence[tuple[MachineLoad, ...]] = [()] * len(stations)
    if has_machine_time(instance) and stations:
        occupied, machine_loads = zip(*(machine_loads_of(instance, station) for station in stations), strict=True)
    carried = occupied
    if instance.models and question.max_overload is not None:
        allowed = 1 + question.max_overload
        carried = [max(load, max(own.values()) / allowed) for load, own in zip(occupied, model_loads, strict=True)]
    # In whole numbers each utilisation is share / whole, so the variance is exact until its last division.
    scale = math.lcm(*{load.denominator for load in (*loads, *carried)}) * math.lcm(*set(crews))
    shares = _scaled_paces(loads, crews, scale)
    paces = shares if carried is loads else _scaled_paces(carried, crews, scale)
    slowest = max(paces, default=0)
    whole = max(slowest, 1)
    spread = len(shares) * sum(map(mul, shares, shares)) - sum(shares) ** 2

    evaluated = []
    count_today = len(question.today.stations) if question.today else 0
    labels: Sequence[str | None] = [None] * len(stations)
    labels = places.labels or labels
    for at, (station, number) in enumerate(zip(stations, _numbers(instance, stations, question, places), strict=True)):
        spot = places.spots[at]
        evaluated.append(
            EvaluatedStation(
                workers=station.workers,
                tasks=station.tasks,
                number=number,
                label=labels[at],
                people=station.people,
                exit_tasks=station.exit_tasks,
                portions=station.portions,
                name=labels[at] or str(number or at + 1),
                place=number or at + 1,
                home=spot // 2 if spot % 2 == 0 and spot <= 2 * count_today else None,
                load=loads[at],
                pace=ratio(paces[at], scale),
                utilization=shares[at] / whole,
                model_loads=model_loads[at],
                occupied=occupied[at],
                machine_loads=machine_loads[at],
            )
        )

    workers = sum([station.workers for station in stations])
    cycle_time = ratio(slowest, scale)
    moves = _moves(evaluated, question)
    if question.is_shared:
        faults = list(sharing.wrong_portions(instance, evaluated))
        faults += sharing.too_much_asked(instance, evaluated, question, moves)
    else:
        faults = list(violations.misplaced_tasks(instance, evaluated, question))
    if question.is_u:
        faults += legs.wrong_legs(instance, evaluated)
    faults += violations.wrong_crews(instance, evaluated, question)
    available = question.workers or 0
    if instance.people:
        faults += violations.wrong_people(instance, evaluated, question)
        available = min(available, len(instance.people) - len(question.absent or ()))
    if has_rules(instance, question):
        faults += violations.broken_rules(instance, evaluated, question)
        faults += violations.beyond_the_stock(instance, evaluated, question.stock or {})
    if is_numbered(instance, question):
        faults += violations.wrong_numbers(evaluated, places.spots, question, moves)
        faults += violations.wrong_places(instance, evaluated, places.spots, question)
    if stations:
        faults += violations.wrong_workforce(instance, workers, question)
    if question.cycle_time is not None and cycle_time > question.cycle_time:
        faults += violations.slow_stations(evaluated, question.cycle_time, question.max_overload, instance.time_unit)
    return EvaluatedLine(
        instance=instance,
        question=question,
        stations=tuple(evaluated),
        cycle_time=cycle_time,
        workers=workers,
        spare_workers=max(0, available - workers),
        work=ratio(sum(map(mul, shares, crews)), scale),
        utilization_std=math.sqrt(spread / (max(len(shares), 1) * whole) ** 2),
        moves=moves,
        violations=tuple(faults),
    )


def _scaled_paces(loads: Sequence[Fraction], crews: list[int], scale: int) -> list[int]:
    parts = map(Fraction.as_integer_ratio, loads)
    return [above * scale // (below * crew) for (above, below), crew in zip(parts, crews, strict=True)]


def _numbers(
    instance: Instance, stations: Sequence[Station], question: Question, places: Places
) -> Sequence[int | None]:
    """Under a rule on numbers each station has one. Otherwise they keep their own, if those rise along the line."""
    if is_numbered(instance, question):
        return places.numbers
    own = [station.number for station in stations if station.number]
    return own if len(own) == len(stations) and are_rising(own) else [None] * len(stations)


def _moves(stations: Sequence[EvaluatedStation], question: Question) -> int | None:
    if not question.today:
        return None
    if question.is_shared:
        return sum(has_new_work(station, question.today) for station in stations)
    today = question.today.number_of_task
    return sum(today.get(id, station.home) != station.home for station in stations for id in station.tasks)
