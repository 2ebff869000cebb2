"""Random questions on a U, and an exhaustive search that works from the definition of the two legs."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

from lines import KINDS, WHOLE, random_case, random_mixed_case, random_ruled_case, to_carry
from numbered_lines import with_stock


def u_case(seed, most_tasks=6, kinds=KINDS):
    """Plain, with rules or with models, and a fifth of them with a stock. Most are near a chain, where a U gains."""
    make = (random_case, random_ruled_case, random_ruled_case, random_mixed_case)[seed % 4]
    case = make(seed, most_tasks, WHOLE if make is random_mixed_case and kinds != KINDS else kinds)
    instance, question = with_stock(case, seed) if seed % 5 == 0 else case
    rng, tasks = random.Random(seed + 5), sorted(instance.tasks, key=lambda task: int(task.id[1:]))
    chance = rng.choice([0, 0.7, 1])
    chained = [
        replace(task, predecessors=sorted({*task.predecessors, before.id})) if rng.random() < chance else task
        for before, task in itertools.pairwise(tasks)
    ]
    return replace(instance, tasks=rng.sample([tasks[0], *chained], len(tasks))), question | {"layout": "u"}


def legs_that_fit(instance, stations):
    """Each set of exit tasks with which no task is at an earlier place than a predecessor."""
    at = {id: number for number, ids in enumerate(stations, 1) for id in ids}
    arcs = [(before, task.id) for task in instance.tasks for before in task.predecessors]
    for legs in itertools.product((False, True), repeat=len(at)):
        place = {id: 2 * len(stations) + 1 - at[id] if leaves else at[id] for id, leaves in zip(at, legs, strict=True)}
        if all(place[before] <= place[after] for before, after in arcs):
            yield set(itertools.compress(at, legs))


def on_both_legs(stations, leaving):
    return sum(0 < len(leaving.intersection(ids)) < len(ids) for ids in stations)


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for at in range(len(rest)):
            yield [*rest[:at], [items[0], *rest[at]], *rest[at + 1 :]]


def best_u(instance, max_per_station, layout, workers=None, cycle_time=None, max_overload=None, stock=None):
    """The best value, and the fewest stations on both legs with it, from every split, order and set of legs."""
    rules = instance.rules

    def is_allowed(tasks):
        ids = {task.id for task in tasks}
        return (
            not any(0 < len(ids.intersection(group)) < len(group) for group in rules.together)
            and not any(len(ids.intersection(group)) > 1 for group in rules.apart)
            and len({task.machine for task in tasks} - {""}) <= (rules.max_machine_types or math.inf)
        )

    def can_staff(stations, crews):
        machines = Counter()
        for tasks, crew in zip(stations, crews, strict=True):
            machines.update(dict.fromkeys({task.machine for task in tasks}, crew))
            if crew > min(max_per_station, *(task.max_workers or math.inf for task in tasks)):
                return False
        in_stock = all(machines[machine] <= count for machine, count in (stock or {}).items())
        return in_stock and sum(crews) <= (workers or math.inf)

    def value_of(stations):
        loads = [Fraction(to_carry(tasks, max_overload)) for tasks in stations]
        if cycle_time:
            crews = [max(1, math.ceil(load / cycle_time)) for load in loads]
            return sum(crews) if can_staff(stations, crews) else None
        crews, best = [1] * len(stations), None
        while can_staff(stations, crews):  # only a worker more at the slowest station can make it faster
            best, slowest = max((load / crews[at], at) for at, load in enumerate(loads))
            crews[slowest] += 1
        return best

    splits = [split for split in partitions(instance.tasks) if all(map(is_allowed, split))]
    valued = [
        (value, [[task.id for task in tasks] for tasks in s]) for s in splits if (value := value_of(s)) is not None
    ]
    for value, group in itertools.groupby(sorted(valued), key=lambda pair: pair[0]):
        fewest = math.inf
        for stations in (order for _, split in group for order in itertools.permutations(split)):
            fewest = min([fewest, *(on_both_legs(stations, legs) for legs in legs_that_fit(instance, stations))])
            if not fewest:
                break
        if fewest < math.inf:
            return value, fewest
    return None, None
