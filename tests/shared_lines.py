"""Random lines with shared operations, and their exhaustive search. It shares no code with the product."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from malbp import Instance, Person, Rules, Solution, Station, Task


def shared_case(seed, tasks=None):
    """Without a number of tasks, it is small enough to list every line."""
    rng = random.Random(seed)
    count, size = (tasks, 4) if tasks else rng.choice([(3, 2), (2, 3), (2, 2), (1, 3)])
    has_machines, runs_alone = rng.random() < 0.6, rng.random() < 0.3
    line = [
        Task(
            f"T{at}",
            rng.choice([rng.randint(1, 40), rng.randint(1, 400) / 10, rng.randint(0, 3) if at else 7]),
            [f"T{at - 1}"] * (at > 0 and rng.random() < 0.5),
            machine=rng.choice(["a", "b", "a", ""]) if has_machines else "",
            max_workers=rng.choice([None, None, None, 1, 2]),
            machine_time=rng.choice([0, 25, 60]) * runs_alone,
            places=rng.choice([1, 2]) if runs_alone else 1,
        )
        for at in range(count)
    ]
    ids, kinds = [task.id for task in line], sorted({task.machine for task in line} - {""})
    people = []
    for at in range(size * (rng.random() < 0.65)):
        cannot = [id for id in ids if rng.random() < 0.2]
        times = {id: Fraction(rng.randint(50, 3000), rng.randint(50, 99)) for id in ids if rng.random() < 0.4}
        times = {id: time for id, time in times.items() if id not in cannot}
        people.append(Person(f"P{at}", rng.choice([1, 0.8, 1.25, 0.93]), times=times, cannot=cannot))
    question = {"layout": "shared", "max_tasks_each": rng.choice([None, 1, 2, 2, 3])}
    if people and rng.random() < 0.35:
        question["cycle_time"] = Fraction(rng.randint(100, 700), 10)
    else:
        question["workers"] = size - (rng.random() < 0.2)
    if kinds and rng.random() < 0.3:
        question["max_machine_types"] = 1
    stock = {kind: rng.randint(1, 2) for kind in kinds if rng.random() < 0.4}
    if rng.random() < 0.4:
        homes = [rng.randrange(2) for _ in ids]
        today = [[id for id, home in zip(ids, homes, strict=True) if home == at] for at in range(2)]
        question["baseline"] = Solution(
            [Station(1, own, people=[f"P{at}"] * bool(people)) for at, own in enumerate(today) if own]
        )
        question["max_moves"] = rng.choice([None, 0, 1])
    return Instance(line, people=people, rules=Rules(stock=stock or None)), question


def every_line(instance, question):
    """For each valid one: its cycle time, its workers, those with new work, its pairs of a person and a task, and its
    machines. The first is in units of one over the scale, which comes before them."""
    tasks = instance.tasks
    people = instance.people or [Person(f"P{at}") for at in range(question["workers"])]
    splits = [own for own in itertools.product(range(21), repeat=len(people)) if sum(own) == 20]
    choices = [
        np.array([own for own in splits if not any(n and t.id in p.cannot for n, p in zip(own, people, strict=True))])
        for t in tasks
    ]
    if not all(map(len, choices)):
        return 1, np.zeros((0, 5), int)
    picks = np.indices(list(map(len, choices))).reshape(len(tasks), -1)
    x = np.stack([own[pick] for own, pick in zip(choices, picks, strict=True)], 2)  # by line, person and task
    own = [[p.times.get(t.id, t.time / p.efficiency) for t in tasks] for p in people]
    rows = [own]
    for machine in {t.machine or t.id for t in tasks if t.machine_time}:
        uses = [(t.machine or t.id) == machine for t in tasks]
        rows.append(
            [[u * (m + t.machine_time) / t.places for m, t, u in zip(r, tasks, uses, strict=True)] for r in own]
        )
    scale = math.lcm(*(Fraction(time).denominator for row in rows for times in row for time in times))
    whole = np.array([[[int(time * scale) for time in times] for times in row] for row in rows], np.int64)
    assert whole.max() < 2**55
    cycle_times = np.einsum("lpt,rpt->lrp", x, whole).max((1, 2))
    does = x > 0
    placed = does.any(2).sum(1)
    kinds = sorted({t.machine for t in tasks} - {""})
    needs = np.zeros((len(x), len(people), len(kinds)), bool)
    for at, kind in enumerate(kinds):
        needs[:, :, at] = does[:, :, [t.machine == kind for t in tasks]].any(2)
    workers = min(question.get("workers") or 0, len(people)) or placed
    is_valid = does.sum(2).max(1) <= (question["max_tasks_each"] or -(-len(tasks) // workers) + 1)
    is_valid &= placed <= workers
    is_valid &= (does.sum(1) <= [t.max_workers or 99 for t in tasks]).all(1)
    is_valid &= needs.sum(2).max(1) <= question.get("max_machine_types", 99)
    is_valid &= (needs.sum(1) <= [(instance.rules.stock or {}).get(kind, 99) for kind in kinds]).all(1)
    if question.get("cycle_time"):
        is_valid &= cycle_times <= math.floor(20 * scale * question["cycle_time"])
    changed = np.zeros(len(x), int)
    if question.get("baseline"):
        changed = _with_new_work(instance, question["baseline"], does)
        is_valid &= changed <= (99 if question["max_moves"] is None else question["max_moves"])
    figures = np.column_stack([cycle_times, placed, changed, does.sum((1, 2)), needs.sum((1, 2))])
    return 20 * scale, figures[is_valid]


def _with_new_work(instance, baseline, does):
    """Equal workers may be any of today's."""
    size = does.shape[1]
    had = [{t for s in baseline.stations if p.name in s.people for t in s.tasks} for p in instance.people]
    orders = [had] if had else itertools.permutations([s.tasks for s in baseline.stations] + [()] * size, size)
    is_new = [
        np.array([[t.id not in own for t in instance.tasks] for own in order]) for order in set(map(_key, orders))
    ]
    return np.min([(does & own).any(2).sum(1) for own in is_new], 0)


def _key(order):
    return tuple(map(frozenset, order))
