"""The simulator against its SimPy twin, the coverage of its intervals, and what a search for a better line gains."""

import time
from collections.abc import Iterator
from pathlib import Path

import twin
from case_lists import own_suite
from common import print_table
from generated import generate

import malbp
from compare.describing.suites import read_suite
from malbp.formats.hints import Hints

_CV = 0.3
_SEEDS = 400
_EXACT = [  # loads, crews, buffer, and the cycle time for exponential times
    ((1, 1), (1, 1), 0, 3 / 2),
    ((1, 1, 1), (1, 1, 1), 0, 39 / 22),
    ((20, 30, 10), (2, 3, 1), 1, 13.5973),
]


def speed(_: Path) -> None:
    """Both are timed for each piece that they make, the warm-up included. Ours is the whole of `simulate`."""

    def row(line: malbp.Instance, workers: int) -> list[object]:
        plan, pieces = malbp.solve(line, workers, time_limit=2), 500_000 // len(line.tasks)
        malbp.simulate(line, plan, cv=_CV, time_limit=0.01)
        ours, theirs = [], []
        for _ in range(3):
            started = time.perf_counter()
            run = malbp.simulate(line, plan, cv=_CV)
            ours.append((time.perf_counter() - started) / (run.pieces * 5 / 4))
            started = time.perf_counter()
            twin.simulate(plan, _CV, 0, pieces)
            theirs.append((time.perf_counter() - started) / pieces)
        each = [f"{min(times) / len(line.tasks) * 1e9:,.0f} ns" for times in (ours, theirs)]
        whole = f"{min(ours) * run.pieces * 5 / 4:.2f} s"
        return [f"{len(line.tasks):,}", len(plan.stations), *each, f"{min(theirs) / min(ours):.0f}×", whole]

    lines = [(malbp.read("kettle"), 12), *((generate(tasks), tasks * 2 // 5) for tasks in (100, 300, 1000))]
    headings = ("Tasks", "Stations", "A task of a piece", "In SimPy", "Faster", "Until 0.3%")
    print_table(headings, (row(*line) for line in lines))


def coverage(_: Path) -> None:
    def row(name: str, line: malbp.Instance, plan: object, cv: float, buffer: int, exact: float | None) -> list[object]:
        runs = [malbp.simulate(line, plan, cv=cv, buffer=buffer, seed=seed) for seed in range(_SEEDS)]
        true = exact or sum(run.cycle_time for run in runs) / _SEEDS
        covered = sum(low <= true <= high for low, high in (run.cycle_time_interval for run in runs))
        return [name, buffer, "exact" if exact else "the mean of all", f"{covered / _SEEDS:.1%}"]

    def rows() -> Iterator[list[object]]:
        for loads, crews, buffer, exact in _EXACT:
            line = malbp.Instance.from_times(dict(enumerate(loads)))
            plan = malbp.Solution([malbp.Station(crew, [task]) for task, crew in enumerate(crews)])
            yield row(f"Loads {loads}, crews {crews}", line, plan, 1, buffer, exact)
        for name, workers, buffer in (("kettle", 12, 0), ("tonge", 35, 5)):
            line = malbp.read(name)
            yield row(f"{name} W={workers}", line, malbp.solve(line, workers), _CV, buffer, None)

    print_table(("Line", "Buffer", "True value", "Covered"), rows())


def improvement(folder: Path) -> None:
    def row(name: str, line: malbp.Instance, workers: int) -> list[object]:
        plan = malbp.solve(line, workers, time_limit=10)
        run = malbp.simulate(line, plan, cv=_CV, improve=True, time_limit=10)
        times = (plan.cycle_time, run.given.cycle_time, run.plan.cycle_time, run.cycle_time)
        return [name, *(f"{float(time):.5g}" for time in times), f"{run.given.cycle_time / run.cycle_time - 1:.1%}"]

    cases = [("kettle W=12 K=3", malbp.read("kettle"), 12)]
    cases += [
        (c.name, c.instance, c.question.workers) for c in read_suite(own_suite(folder, "ladder"), Hints(), {}).cases
    ]
    headings = ("Case", "Optimal plan", "Simulated", "Improved plan", "Simulated", "More output")
    print_table(headings, (row(*case) for case in cases))
