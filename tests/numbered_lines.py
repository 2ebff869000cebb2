"""Random lines with a cap on stations, fixed tasks or few moves, and the exhaustive search for them.

It knows the stock and new stations too.
"""

import itertools
import math
import operator
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

from lines import KINDS, random_case, random_ruled_case, to_carry

from malbp import Solution, Station


def numbered_case(seed, most_tasks, kinds=KINDS):
    """Today's line is in any order, may lack a task, and may have one that has been dropped."""
    rng = random.Random(seed + 1)
    instance, question = rng.choice([random_case, random_case, random_ruled_case])(seed, most_tasks, kinds)
    count, kinds = len(instance.tasks), rng.sample(["cap", "fixed", "moves"], rng.choice([1, 1, 2, 3]))
    if "cycle_time" in question:
        question["cycle_time"] *= rng.choice([1, 2, 3])
    if "cap" in kinds:
        question["max_stations"] = rng.randint(1, 5)
    if "fixed" in kinds:
        firsts = {task.id: rng.randint(1, 4) for task in rng.sample(instance.tasks, min(count, rng.randint(1, 2)))}
        tasks = [
            replace(task, stations=(at, at + rng.choice([0, 0, 1, 2]))) if (at := firsts.get(task.id)) else task
            for task in instance.tasks
        ]
        instance = replace(instance, tasks=tasks)
    if "moves" in kinds:
        stations, ids = rng.randint(1, 4), sorted((task.id for task in instance.tasks), key=lambda id: int(id[1:]))
        ids = rng.choice([ids, ids, ids[1:] or ids, [*ids, "gone"], rng.sample(ids, count)])
        cuts = [0, *sorted(rng.randint(0, len(ids)) for _ in range(stations - 1)), len(ids)]
        today = [Station(rng.randint(1, 2), ids[a:b]) for a, b in itertools.pairwise(cuts) if a < b]
        question |= {"baseline": Solution(today), "max_moves": rng.randint(0, 4)}
    return instance, question


def with_new_stations(seed, most_tasks, kinds=KINDS):
    instance, question = next(
        case for at in itertools.count(seed) if "baseline" in (case := numbered_case(at, most_tasks, kinds))[1]
    )
    rng = random.Random(seed + 3)
    if rng.random() < 0.7:
        question.pop("max_stations", None)
    return instance, question | {
        "new_stations": rng.choice([0, 1, 1, 2, 3]),
        "max_per_station": rng.choice([1, 2, question["max_per_station"]]),
    }


def with_stock(case, seed):
    """Machines, of which one type is work by hand, and few of some."""
    (instance, question), rng = case, random.Random(seed + 4)
    machines = rng.choice([["a"], ["", "a", "b"], ["a", "b", "c"], ["", "Manual", "a", "a", "b"]])
    tasks = [replace(task, machine=rng.choice(machines) if at else "a") for at, task in enumerate(instance.tasks)]
    used = sorted({task.machine for task in tasks} - {""})
    stock = {machine: rng.choice([1, 1, 2, 2, 3, 4, 6]) for machine in rng.sample(used, rng.randint(1, len(used)))}
    if "cycle_time" in question:
        question = question | {"cycle_time": question["cycle_time"] * rng.choice([1, 1, 2])}
    return replace(instance, tasks=tasks), question | {"stock": stock}


def best_numbered(
    instance,
    max_per_station,
    workers=None,
    cycle_time=None,
    max_stations=None,
    max_moves=None,
    baseline=None,
    max_overload=None,
    new_stations=None,
    stock=None,
    prefer=None,
):
    """The best value, and the fewest moves or machines with it, from trying every set of tasks at every place."""
    today = {id: at for at, station in enumerate(baseline.stations if baseline else (), 1) for id in station.tasks}
    furthest = max(task.stations[0] if task.stations else 0 for task in instance.tasks) + len(instance.tasks)
    cap, rules = max_stations or (len(baseline.stations) if baseline else furthest), instance.rules
    places, stock = range(1, cap + 1), stock or {}
    if new_stations is not None:
        new_stations = min(new_stations, max(0, (max_stations or math.inf) - len(baseline.stations)))
        cap = min(cap, len(baseline.stations))
        places = sorted([*range(1, cap + new_stations + 1), *[at + 0.5 for at in range(cap)] * new_stations])
    tasks = {task.id: task for task in instance.tasks}

    @cache
    def loads(left):
        subsets = (set(ids) for size in range(1, len(left) + 1) for ids in itertools.combinations(left, size))
        return [
            (
                ids,
                to_carry([tasks[id] for id in ids], max_overload),
                min(tasks[id].max_workers or math.inf for id in ids),
            )
            for ids in subsets
            if not any(before in left - ids for id in ids for before in tasks[id].predecessors)
            and not any(0 < len(ids.intersection(group)) < len(group) for group in rules.together)
            and not any(len(ids.intersection(group)) > 1 for group in rules.apart)
            and len({tasks[id].machine for id in ids} - {""}) <= (rules.max_machine_types or math.inf)
        ]

    @cache
    def outcomes(left, at):
        """The shortest cycle time for each count of workers, moves, new stations, machines, and each in stock."""
        if not left or at == len(places):
            return {} if left else {(0,) * (4 + len(stock)): Fraction(0)}
        found, place = dict(outcomes(left, at + 1)), places[at]
        limits = (workers or math.inf, max_moves if baseline else 0, new_stations or 0, math.inf, *stock.values())
        for ids, load, most in loads(left):
            if all(first <= place <= last for first, last in (tasks[id].stations or (0, math.inf) for id in ids)):
                moves, kinds = sum(today.get(id, place) != place for id in ids), {tasks[id].machine for id in ids}
                to_set_up = len(kinds - {"", "Manual"}) if prefer else 0
                for crew in range(1, min(most, max_per_station) + 1):
                    own = (
                        crew,
                        moves,
                        place % 1 > 0 or place > cap,
                        crew * to_set_up,
                        *(crew * (kind in kinds) for kind in stock),
                    )
                    for rest, pace in outcomes(left - ids, at + 1).items():
                        if all(map(operator.le, key := tuple(map(operator.add, own, rest)), limits)):
                            found[key] = min(found.get(key, math.inf), max(pace, load / crew))
        return found

    lines = [(pace, key[0], key[3 if prefer else 1]) for key, pace in outcomes(frozenset(tasks), 0).items()]
    if workers:
        return min(((pace, second) for pace, _, second in lines), default=(None, None))
    return min(((used, second) for pace, used, second in lines if pace <= cycle_time), default=(None, None))
