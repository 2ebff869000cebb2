"""What the benchmarks share: reading suites, timing a case, and printing tables."""

from __future__ import annotations

import csv
import math
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import malbp


@dataclass(frozen=True)
class Case:
    label: str
    instance: malbp.Instance
    question: dict[str, Any]
    lower: Fraction
    upper: Fraction


@dataclass(frozen=True)
class Outcome:
    case: Case
    result: malbp.Result
    seconds: float  # the whole `solve` call

    @property
    def proven(self) -> bool:
        return self.result.status == "optimal"

    @property
    def reached(self) -> bool:
        return self.result.value is not None and self.result.value <= self.case.upper

    @property
    def excess(self) -> float:
        return math.inf if self.result.value is None else float(self.result.value / self.case.upper - 1)


def read_suite(path: Path) -> list[Case]:
    cases = []
    for row in csv.DictReader(path.read_text().splitlines()):
        given = "workers" if row.get("workers") else "cycle_time"
        question = {given: row[given], "max_per_station": row["max_per_station"]}
        label = f"{Path(row['instance']).stem} {row[given]}/{row['max_per_station']}"
        instance = malbp.read(path.parent / row["instance"])
        cases.append(Case(label, instance, question, Fraction(row["lower"]), Fraction(row["upper"])))
    return cases


def solve_all(cases: Sequence[Case], solver: str, limit: float, **arguments: Any) -> list[Outcome]:
    """Solve each case after a warm-up. The suite's values are used only afterwards, as a check."""
    malbp.solve(malbp.read("mitchell"), solver=solver, time_limit=1)
    outcomes = []
    for case in cases:
        started = time.perf_counter()
        result = malbp.solve(case.instance, solver=solver, time_limit=limit, **case.question, **arguments)
        outcomes.append(Outcome(case, result, time.perf_counter() - started))
        if (result.value or case.lower) < case.lower or (result.lower_bound or 0) > case.upper:
            sys.exit(f"{solver} contradicts the suite on {case.label}: {result.value}, bound {result.lower_bound}")
    return outcomes


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
