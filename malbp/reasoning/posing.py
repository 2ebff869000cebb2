"""From an instance and a question to the problem that a solver gets."""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, reduce

from malbp.reasoning.blocks import Blocks, blocks_of, merges, ties_of
from malbp.reasoning.machine_rows import machine_rows, own_machine_rows
from malbp.reasoning.problem import Problem, all_work
from malbp.reasoning.sharing import pose_shared
from malbp.schema import features
from malbp.schema.instance import Instance, machines_of
from malbp.schema.parameter import FEW_MACHINES, SMALL_CREWS
from malbp.schema.people import Person, time_of
from malbp.schema.question import Question, fixed_stations, present
from malbp.schema.rows import rows_to_fit
from malbp.schema.stock import is_by_hand
from malbp.schema.today import NEW


def pose(instance: Instance, question: Question) -> Problem:
    """The question in the instance's unit, and reduced as far as its features allow."""
    if question.is_shared:
        return pose_shared(instance, question)
    blocks, named = blocks_of(instance, question), features.features_of(instance, question)
    rows = rows_to_fit(instance, question.max_overload)
    unit = rows.unit
    times, *model_times = map(blocks.add_up, (rows.means, *rows.models.values()))
    ties = ties_of(instance, question).members if instance.rules.together and not merges(instance, question) else ()
    together = tuple(group for group in ties if len(group) > 1)
    crews = _largest_crews(instance, question, blocks, together)
    if not model_times:
        named -= features.OVERLOAD
    machine_times = machine_rows(instance, question, blocks, rows, max(crews)) if rows.machines else []
    if not machine_times:
        named -= features.MACHINE_TIME
    model_times += machine_times
    kinds, stock = machines_of(instance), _stock(instance, question)
    limits_types = len(kinds) > (question.max_machine_types or len(kinds))
    counted = [kind for kind, name in enumerate(kinds) if question.prefer == FEW_MACHINES and not is_by_hand(name)]
    machines = _machines(instance, blocks) if limits_types or stock or counted else ()
    groups = [group for group in instance.rules.apart if len(group) > 1]
    problem = Problem(
        times,
        blocks.predecessors,
        blocks.successors,
        workers=question.workers,
        cycle_time=question.cycle_time and question.cycle_time / unit,
        max_per_station=max(crews),
        unit=unit,
        max_crews=tuple(crews) if min(crews) < max(crews) else (),
        apart=tuple(tuple(sorted(blocks.of_task[id] for id in group)) for group in groups),
        machines=machines if limits_types else (),
        max_machine_types=question.max_machine_types if limits_types else None,
        model_times=tuple(dict.fromkeys(model_times)),
        features=named,
        to_learn=tuple(map(len, blocks.members)) if question.prefer == SMALL_CREWS else (),
        to_set_up=tuple(counted),
        needs=machines if stock or counted else (),
        stock=stock,
        together=together,
        listed=blocks.listed,
    )
    if instance.people:
        problem = _with_people(problem, instance, question)
    if named <= features.EQUAL_WORKERS:
        problem = _without_excess(problem, sorted(crews, reverse=True)[: question.max_stations])
    if named & features.NUMBERS:
        problem = _with_numbers(problem, instance, question)
    if problem.is_numbered and named <= features.RESTRICTIONS | features.PEOPLE:
        problem = _with_numbers_in_order(problem)
    if question.minimises == "changes":
        problem = replace(problem, features=problem.features | features.LEAST_CHANGE)
    return problem


def _largest_crews(
    instance: Instance, question: Question, blocks: Blocks, together: Sequence[Sequence[int]]
) -> list[int]:
    most = min(question.max_per_station, question.workers or question.max_per_station)
    crews = [most] * len(blocks.members)
    stock = question.stock or {}
    if stock or features.own_features(instance) & features.MAX_WORKERS:
        for task in instance.tasks:
            block = blocks.of_task[task.id]
            crews[block] = min(crews[block], task.max_workers or most, stock.get(task.machine) or most)
    for group in together:
        least = min(crews[block] for block in group)
        for block in group:
            crews[block] = least
    return crews


def _stock(instance: Instance, question: Question) -> tuple[tuple[int, tuple[int, ...]], ...]:
    """Without the counts that no line could pass."""
    stock = question.stock
    if not stock:
        return ()
    users = Counter(task.machine for task in instance.tasks)
    return tuple(
        (stock[name], (kind,))
        for kind, name in enumerate(machines_of(instance))
        if stock.get(name, math.inf) < min(question.workers or math.inf, users[name] * question.max_per_station)
    )


def _machines(instance: Instance, blocks: Blocks) -> tuple[tuple[int, ...], ...]:
    """For each block."""
    number = {name: kind for kind, name in enumerate(machines_of(instance))}
    machines: list[set[int]] = [set() for _ in blocks.members]
    for task in instance.tasks:
        if task.machine:
            machines[blocks.of_task[task.id]].add(number[task.machine])
    return tuple(tuple(sorted(kinds)) for kinds in machines)


def _with_people(problem: Problem, instance: Instance, question: Question) -> Problem:
    blocks, here = blocks_of(instance, question), present(instance, question)
    members = [blocks.tasks_in(block, instance) for block in range(len(blocks.members))]

    standard = [reduce(operator.add, [task.time for task in tasks]) / problem.unit for tasks in members]
    distinct = {time: at for at, time in enumerate(dict.fromkeys(standard))}
    places = [distinct[time] for time in standard]

    @cache
    def at_a_speed(efficiency: Fraction) -> list[Fraction]:
        """Fractions are slow, so each time is divided once."""
        times = [time / efficiency for time in distinct]
        return [times[place] for place in places]

    def row(person: Person) -> tuple[Fraction | None, ...]:
        times = list[Fraction | None](at_a_speed(person.efficiency))
        for block in {blocks.of_task[id] for id in person.times}:
            times[block] = reduce(operator.add, [time_of(person, task) for task in members[block]]) / problem.unit
        for id in person.cannot:
            times[blocks.of_task[id]] = None
        return tuple(times)

    problem = replace(
        problem,
        people=tuple(map(row, here)),
        own_machines=own_machine_rows(instance, blocks, here, problem.unit),
        features=problem.features | features.own_features(instance) & features.MACHINE_TIME,
        workers=problem.workers and min(problem.workers, len(here)),
        max_per_station=min(problem.max_per_station, len(here)),
    )
    today = question.today
    if not today or question.minimises != "changes":
        return problem
    homes = [[today.number_of_task.get(task.id, NEW) for task in tasks] for tasks in members]
    if not features.is_numbered(instance, question):
        problem = replace(problem, homes=tuple(tuple(filter(None, own)) for own in homes))
    if not today.number_of_person:
        return problem
    numbers = [today.number_of_person.get(person.name, NEW) for person in here]
    known = [frozenset(task for task, own in enumerate(homes) if number and set(own) == {number}) for number in numbers]
    return replace(problem, people_today=tuple(numbers), known=tuple(known))


def _without_excess(problem: Problem, largest_crews: list[int]) -> Problem:
    """No line has use for more workers than its stations hold, or for more time than all the work takes."""
    if problem.workers and problem.workers > sum(largest_crews):
        problem = replace(problem, workers=sum(largest_crews))
    if problem.cycle_time and problem.cycle_time > max(all_work(problem), 1):
        problem = replace(problem, cycle_time=Fraction(max(all_work(problem), 1)))
    return problem


def _with_numbers(problem: Problem, instance: Instance, question: Question) -> Problem:
    """Without a cap, the stations go as far as any line could need."""
    block_of, count = blocks_of(instance, question).of_task, len(problem.times)
    cap, today = question.max_stations, question.moves_from
    fixed = [(block_of[task.id], *fixed_stations(task, question)) for task in instance.tasks if task.stations]
    most = min(count, problem.workers or count)
    if not fixed and not today and (cap or most) >= most:
        return problem
    count_today = len(today.stations) if today else 0
    last_before_a_fixed = max((first - 1 for _, first, _ in fixed), default=0)
    furthest = most + max([count_today, last_before_a_fixed, *problem.people_today])
    has_gaps = bool(today and question.new_stations)
    stations = [(0 if has_gaps else 1, min(cap or furthest, furthest))] * count
    for task, first, last in fixed:
        stations[task] = max(stations[task][0], first), min(stations[task][1], last)
    problem = replace(problem, max_stations=cap and min(cap, furthest), stations=tuple(stations))
    if not today:
        return problem
    numbers: list[list[int]] = [[] for _ in problem.times]
    for id, number in today.number_of_task.items():
        numbers[block_of[id]].append(number)
    problem = replace(
        problem,
        today=tuple(map(tuple, numbers)),
        max_moves=min(question.max_moves or 0, len(today.number_of_task)),
        crews_today=tuple(station.workers for station in today.stations),
    )
    if has_gaps:
        return _with_gaps(problem, count_today, question.new_stations or 0, max(0, last_before_a_fixed - count_today))
    return problem


def _with_gaps(problem: Problem, today: int, new_stations: int, passed_over: int) -> Problem:
    """A new station has a task that has moved, or is new itself.

    The numbers beyond `today` are those of the last gap, of which a fixed task may leave some `passed_over`.
    """
    arriving = (problem.max_moves or 0) + sum(not own for own in problem.today)
    step = 1 + max(1, min(new_stations, passed_over + min(arriving, problem.workers or arriving)))
    return replace(
        problem,
        new_stations=step - 1,
        max_stations=(today + 1) * step - 1,
        stations=tuple(with_gaps(numbers, today, step - 1) for numbers in problem.stations),
        today=tuple(tuple(number * step for number in own) for own in problem.today),
        people_today=tuple(number * step for number in problem.people_today),
        crews_today=tuple(size for crew in problem.crews_today for size in (*[0] * (step - 1), crew)),
    )


def with_gaps(numbers: tuple[int, int], today: int, gap: int) -> tuple[int, int]:
    """A range of today's numbers, once so many are kept free around each. It may start at 0, before them all."""
    first, last = (min(number, today) * (gap + 1) + max(0, number - today) for number in numbers)
    return max(first, 1), min(last, today * (gap + 1) + gap)


def _with_numbers_in_order(problem: Problem) -> Problem:
    """A task comes no earlier than its predecessors can, and no later than its successors."""
    firsts, lasts = map(list, zip(*problem.stations, strict=True))
    for task, predecessors in enumerate(problem.predecessors):
        firsts[task] = max([firsts[task], *(firsts[before] for before in predecessors)])
    for task, successors in reversed(list(enumerate(problem.successors))):
        lasts[task] = min([lasts[task], *(lasts[after] for after in successors)])
    return replace(problem, stations=tuple(zip(firsts, lasts, strict=True)))
