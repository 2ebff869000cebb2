"""The native solver: on the suites, against its peers, and on a very large line."""

from __future__ import annotations

import operator
import statistics
import subprocess
import sys
from pathlib import Path

from case_lists import own_suite
from common import duration, excess, print_table, study

import compare
import malbp
from compare.reports.legends import START_MARK

_LIMITS = {"crews": 10, "salbp2": 30, "salbp1": 10, "otto100": 5, "otto1000": 15, "hard100": 10, "hard1000": 15}
_HERE = Path(__file__).parent

_LARGE = """
import resource, sys, malbp, generated
tasks, reach, longest, most = map(int, sys.argv[1:])
line = generated.generate(tasks, reach=reach, longest=longest)
result = malbp.solve(line, workers=tasks * 2 // 5, max_per_station=most, time_limit=30)
memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000
print(f"{result.gap:.3%}|{result.time_to_best:.1f} s|{result.runtime:.1f} s|{memory} MB", end="")
"""
_LARGE_LINES = [
    (10_000, 10, 1000, 3),
    (10_000, 10_000, 1000, 3),
    (50_000, 10, 1000, 3),
    (50_000, 50, 100, 3),
    (50_000, 50, 100, 1),
]


def suites(folder: Path) -> None:
    def row(name: str, suite: Path) -> list[object]:
        ran = study(suite, ["native"], _LIMITS[name])
        [summary], results = ran.summary, ran.results
        better = sum(excess(case, case.best) < 0 for case in ran.comparisons)
        gap, median = statistics.mean(r.gap for r in results), statistics.median(r.runtime for r in results)
        counts = (summary.proven, f"{gap:.3%}", summary.best_known_reached, better)
        return [f"`{name}`", summary.runs, f"{_LIMITS[name]} s", *counts, duration(median)]

    files = {name: folder / f"{name}.csv" for name in _LIMITS} | {"crews": own_suite(folder, "crews")}
    headings = ("Suite", "Cases", "Limit", "Proven", "Mean gap", "Best known reached", "Bettered", "Median time")
    print_table(headings, (row(name, suite) for name, suite in files.items() if suite.is_file()))


def ladder(folder: Path) -> None:
    solvers, limit = {"native": "native", "DIDP": f"{_HERE / 'didp.py'}:solve", "cpsat": "cpsat", "highs": "highs"}, 10
    cases = study(own_suite(folder, "ladder"), solvers.values(), limit).comparisons
    columns = list(zip(*(case.results for case in cases), strict=True))
    means = [statistics.geometric_mean(r.runtime if r.status == "optimal" else limit for r in c) for c in columns]

    def outcome(case: compare.Comparison, result: malbp.Result) -> str:
        ended = duration(result.runtime) if result.status == "optimal" else f"open, +{excess(case, result):.2%}"
        return ended + START_MARK * result.start_only

    rows = [[case.name, *(outcome(case, result) for result in case.results)] for case in cases]
    rows.append(["Proven", *(sum(result.status == "optimal" for result in column) for column in columns)])
    rows.append(["Geometric mean", *map(duration, means)])
    rows.append(["Against native", *(f"{mean / means[0]:.0f}×" for mean in means)])
    print_table(("Case", *solvers), rows)


def evenness(folder: Path) -> None:
    pairs = []
    for case in study(own_suite(folder, "crews"), ["native", "hga:runs=10"], 10).comparisons:
        native, *rivals = case.results
        if same := [rival.utilization_std for rival in rivals if rival.cycle_time == native.cycle_time]:
            pairs.append((round(native.utilization_std, 12), round(min(same), 12)))
    counts = [sum(holds(*pair) for pair in pairs) for holds in (operator.lt, operator.eq, operator.gt)]
    means = (f"{statistics.mean(column):.4f}" for column in zip(*pairs, strict=True))
    headings = ("Cases", "native more even", "Level", "hGA more even", "Mean of native", "Mean of hGA")
    print_table(headings, [[len(pairs), *counts, *means]])


def large(_: Path) -> None:
    def row(shape: tuple[int, ...]) -> list[object]:
        printed = subprocess.check_output([sys.executable, "-c", _LARGE, *map(str, shape)], cwd=_HERE, text=True)
        return [*(f"{number:,}" for number in shape), *printed.split("|")]

    headings = ("Tasks", "Reach", "Longest", "K", "Gap", "Time to best", "Total time", "Peak memory")
    print_table(headings, map(row, _LARGE_LINES))
