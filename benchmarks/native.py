"""The native solver: on the suites, against its peers, and on a very large line."""

from __future__ import annotations

import statistics
import subprocess
import sys
from pathlib import Path

from common import Outcome, print_table, read_suite, solve_all

_LIMITS = {"crews": 10, "salbp2": 2, "salbp1": 10, "otto100": 5, "otto1000": 15}
_HERE = Path(__file__).parent

_LARGE = """
import resource, sys, malbp, generated
result = malbp.solve(generated.generate(10_000, reach=int(sys.argv[1]), longest=1000), workers=4000, time_limit=30)
memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000
print(f"{result.gap:.3%}|{result.time_to_best:.1f} s|{result.runtime:.1f} s|{memory} MB", end="")
"""


def suites(folder: Path) -> None:
    def row(suite: str, limit: float) -> list[object]:
        outcomes = solve_all(read_suite(folder / f"{suite}.csv"), "native", limit)
        reached, proven = sum(o.reached for o in outcomes), sum(o.proven for o in outcomes)
        better = sum(o.excess < 0 for o in outcomes)
        median, longest = statistics.median(o.seconds for o in outcomes), max(o.seconds for o in outcomes)
        return [suite, len(outcomes), f"{limit} s", reached, better, proven, _time(median), _time(longest)]

    headings = ("Suite", "Cases", "Limit", "Best known reached", "Bettered", "Proven", "Median", "Longest")
    print_table(headings, (row(*entry) for entry in _LIMITS.items()))


def ladder(folder: Path) -> None:
    cases, limit = read_suite(folder / "ladder.csv"), 10
    solvers = {"native": "native", "DIDP": f"{_HERE / 'didp.py'}:solve", "cpsat": "cpsat", "highs": "highs"}
    columns = [solve_all(cases, solver, limit) for solver in solvers.values()]

    def cell(outcome: Outcome) -> str:
        return _time(outcome.seconds) if outcome.proven else f"open, +{outcome.excess:.2%}"

    means = [statistics.geometric_mean(o.seconds if o.proven else limit for o in column) for column in columns]
    rows = [[row[0].case.label, *map(cell, row)] for row in zip(*columns, strict=True)]
    rows.append(["Proven", *(sum(o.proven for o in column) for column in columns)])
    rows.append(["Geometric mean", *map(_time, means)])
    rows.append(["Against native", *(f"{mean / means[0]:.0f}×" for mean in means)])
    print_table(("Case (workers/K)", *solvers), rows)


def evenness(folder: Path) -> None:
    cases = read_suite(folder / "ladder.csv")
    runs = [solve_all(cases, "hga", 60, seed=seed) for seed in range(10)]
    rows = []
    for native, *rivals in zip(solve_all(cases, "native", 10), *runs, strict=True):
        if same := [o.result.utilization_std for o in rivals if o.result.cycle_time == native.result.cycle_time]:
            rows.append([native.case.label, f"{native.result.utilization_std:.5f}", f"{min(same):.5f}"])
    print_table(("Case", "native", "Best of ten hGA runs"), rows)


def large(_: Path) -> None:
    def row(reach: int) -> list[object]:
        command = [sys.executable, "-c", _LARGE, str(reach)]
        return [f"{reach:,}", *subprocess.check_output(command, cwd=_HERE, text=True).split("|")]

    print_table(("Reach of an arc", "Gap", "Time to best", "Total time", "Peak memory"), map(row, (10, 100, 10_000)))


def _time(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds:.2f} s"
