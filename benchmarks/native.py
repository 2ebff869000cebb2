"""The native solver: on the suites, against its peers, and on a very large line."""

from __future__ import annotations

import statistics
import subprocess
import sys
from pathlib import Path

from common import duration, excess, print_table, study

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
        ran = study(folder / f"{suite}.csv", ["native"], limit)
        [standing], times = ran.summary, [result.runtime for result in ran.results]
        better = sum(excess(case, case.best) < 0 for case in ran.comparisons)
        counts = (standing.best_known_reached, better, standing.proven)
        return [suite, standing.runs, f"{limit} s", *counts, duration(statistics.median(times)), duration(max(times))]

    headings = ("Suite", "Cases", "Limit", "Best known reached", "Bettered", "Proven", "Median", "Longest")
    print_table(headings, (row(*entry) for entry in _LIMITS.items()))


def ladder(folder: Path) -> None:
    solvers, limit = {"native": "native", "DIDP": f"{_HERE / 'didp.py'}:solve", "cpsat": "cpsat", "highs": "highs"}, 10
    cases = study(folder / "ladder.csv", solvers.values(), limit).comparisons
    columns = list(zip(*(case.results for case in cases), strict=True))
    means = [statistics.geometric_mean(r.runtime if r.status == "optimal" else limit for r in c) for c in columns]
    rows = [
        [
            case.name,
            *(duration(r.runtime) if r.status == "optimal" else f"open, +{excess(case, r):.2%}" for r in case.results),
        ]
        for case in cases
    ]
    rows.append(["Proven", *(sum(result.status == "optimal" for result in column) for column in columns)])
    rows.append(["Geometric mean", *map(duration, means)])
    rows.append(["Against native", *(f"{mean / means[0]:.0f}×" for mean in means)])
    print_table(("Case", *solvers), rows)


def evenness(folder: Path) -> None:
    rows = []
    for case in study(folder / "ladder.csv", ["native", "hga:runs=10"], 10).comparisons:
        native, *rivals = case.results
        if same := [rival.utilization_std for rival in rivals if rival.cycle_time == native.cycle_time]:
            rows.append([case.name, f"{native.utilization_std:.5f}", f"{min(same):.5f}"])
    print_table(("Case", "native", "Best of ten hGA runs"), rows)


def large(_: Path) -> None:
    def row(reach: int) -> list[object]:
        command = [sys.executable, "-c", _LARGE, str(reach)]
        return [f"{reach:,}", *subprocess.check_output(command, cwd=_HERE, text=True).split("|")]

    print_table(("Reach of an arc", "Gap", "Time to best", "Total time", "Peak memory"), map(row, (10, 100, 10_000)))
