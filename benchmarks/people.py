"""Lines with people: the published cases with one person a station, and made-up sewing lines with crews of two."""

from __future__ import annotations

import csv
import random
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean, mean

from common import print_table

import malbp

SMALL = ("roszieg", "heskia")
_SHORTEST, _LONGEST = 0.5, 6  # seconds on one thread, of the cases in which the threads are compared
MACHINES = [f"M{number}" for number in range(1, 13)]


def published(folder: Path, solver: str = "native", threads: int = 1, every: int = 1, first: int = 0) -> None:
    rows: dict[str, list[tuple[malbp.Result, int]]] = {}
    with (folder / "people.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))[first::every]
    malbp.solve(malbp.read(folder / cases[0]["instance"]), solver=solver)  # which loads it
    for case in cases:
        result = malbp.solve(malbp.read(folder / case["instance"]), solver=solver, time_limit=10, threads=threads)
        assert result.lower_bound <= int(case["upper"]) and (result.value or 10**9) >= int(case["lower"]), case
        size = "small" if case["instance"].split("/")[1] in SMALL else "large"
        rows.setdefault(size, []).append((result, int(case["upper"])))
    print_table(
        (solver, "Cases", "Best published reached", "Bettered", "Mean excess", "Proven", "Slowest proof"),
        [
            [
                group,
                len(found),
                sum(result.value <= upper for result, upper in found),
                sum(result.value < upper for result, upper in found),
                f"{mean(max(0, float(result.value / upper - 1)) for result, upper in found):.2%}",
                len(proofs := [result.runtime for result, _ in found if result.status == "optimal"]),
                f"{max(proofs):.2f} s" if proofs else "",
            ]
            for group, found in sorted(rows.items())
        ],
    )


def beside_cpsat(folder: Path) -> None:
    if not (folder / "people.csv").is_file():
        print("There is no people.csv in this folder.")
        return
    published(folder)
    published(folder, "cpsat", every=5)


def two_threads(folder: Path) -> None:
    """A large case that two threads prove in time is run on one thread too."""
    with (folder / "people.csv").open(encoding="utf-8") as file:
        cases = [case for case in csv.DictReader(file) if case["instance"].split("/")[1] not in SMALL]
    malbp.solve(malbp.read(folder / cases[0]["instance"]), time_limit=1)  # which loads it
    proven = reached = 0
    ratios = []
    for case in cases:
        line = malbp.read(folder / case["instance"])
        two = malbp.solve(line, time_limit=10, threads=2)
        assert two.lower_bound <= int(case["upper"]) and two.value >= int(case["lower"]), case
        proven += two.status == "optimal"
        reached += two.value <= int(case["upper"])
        if two.status == "optimal" and two.runtime < _LONGEST:
            one = malbp.solve(line, time_limit=_LONGEST, threads=1)
            if one.status == "optimal" and one.runtime >= _SHORTEST:
                ratios.append(one.runtime / two.runtime)
    headings = ("Large cases", "Best published reached", "Proven", "One thread takes 0.5 to 6 s", "Two are sooner by")
    print_table(headings, [[len(cases), reached, proven, len(ratios), f"{geometric_mean(ratios):.2f} times"]])


def sewing_line(seed: int, operations: int = 60, people: int = 40) -> malbp.Instance:
    """Six parts are sewn apart, and then joined. With an odd seed skills go by machine, and else they are at random."""
    rng, tasks, parts = random.Random(seed), list[malbp.Task](), list[str]()

    def add(before: list[str]) -> list[str]:
        time = round(rng.lognormvariate(3.2, 0.5))
        tasks.append(malbp.Task(f"T{len(tasks) + 1}", time, before, machine=rng.choice(MACHINES)))
        return [tasks[-1].id]

    for _ in range(6):
        last: list[str] = []
        for _ in range(rng.randint(operations // 15, operations // 7)):
            last = add(last)
        parts += last
    last = [parts.pop()]
    while len(tasks) < operations:
        last = add(last + ([parts.pop()] if parts else []))
    staff = []
    for number in range(1, people + 1):
        own = rng.sample(MACHINES, len(MACHINES) // 3)
        able = [task for task in tasks if task.machine in own] if seed % 2 else rng.sample(tasks, operations // 3)
        times = {task.id: task.time / Fraction(rng.randrange(60, 125, 5), 100) for task in able}
        staff.append(malbp.Person(f"P{number}", times=times, cannot=[t.id for t in tasks if t.id not in times]))
    return malbp.Instance(tasks, people=staff, max_per_station=2)


def sewing(_: Path, seeds: range = range(4, 10)) -> None:
    malbp.solve(sewing_line(0, 100, 45), time_limit=0.5)  # which loads it
    rows = []
    for skills, own_seeds in (("At random", seeds[::2]), ("By machine", seeds[1::2])):
        gaps = [malbp.solve(sewing_line(seed), time_limit=10).gap for seed in own_seeds]
        rows.append([skills, len(gaps), f"{mean(gaps):.1%}", f"{max(gaps):.1%}"])
    print_table(("Skills", "Lines", "Mean gap", "Worst gap"), rows)
