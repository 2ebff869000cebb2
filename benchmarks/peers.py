"""hGA and the exact models on the ladder, and the cost of starting a command."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

from case_lists import own_suite
from common import duration, excess, print_table, study

import malbp
from compare.reports.legends import START_MARK
from malbp.basics.quantities import show

_SIZES = ((7, 30), (31, 70), (71, 111), (112, 297))

# Each solver's default for the paper's model, and then the alternatives.
_FORMS = [
    ("cpsat", "implied", "workers"),
    ("cpsat", "product", "workers"),
    ("cpsat", "implied", "stations"),
    ("highs", "split-load", "stations"),
    ("highs", "big-m", "stations"),
    ("highs", "product", "stations"),
    ("highs", "product", "workers"),
]


def formulations(folder: Path) -> None:
    """cpsat's two formulations on one thread, and the line that both start from."""

    def row(suite: str, solver: str) -> list[object]:
        ran = study(own_suite(folder, suite), [solver], 10, threads=1)
        [summary] = ran.summary
        mean = statistics.fmean(excess(case, case.results[0]) for case in ran.comparisons)
        return [f"`{suite}`", f"`{solver}`", f"{summary.proven} of {summary.runs}", summary.start_only, f"{mean:.3%}"]

    solvers = {"ladder": ("cpsat", "cpsat:formulation=paper", "priority"), "crews": ("cpsat", "priority")}
    headings = ("Suite", "Solver", "Proven", "Only the start", "Mean excess")
    print_table(headings, (row(suite, solver) for suite in solvers for solver in solvers[suite]))


def linearisations(folder: Path) -> None:
    def row(solver: str, form: str, numbering: str) -> list[object]:
        ran = study(own_suite(folder, "ladder"), [f"{solver}:linearisation={form}:numbering={numbering}"], 10)
        [summary] = ran.summary
        mean = statistics.fmean(excess(case, case.results[0]) for case in ran.comparisons)
        return [solver, form, numbering, summary.answered, summary.proven, summary.best_known_reached, f"{mean:.2%}"]

    headings = ("Solver", "Linearisation", "Numbering", "Answered", "Proven", "Best known reached", "Mean excess")
    print_table(headings, (row(*form) for form in _FORMS))


def presolve(folder: Path) -> None:
    """What the paper's formulation loses without the presolve that gives false proofs, or without the portfolio."""
    solvers = {
        "the paper's formulation": "cpsat:formulation=paper",
        "with the faulty presolve": f"{Path(__file__).with_name('faulty_presolve.py')}:SOLVER:formulation=paper",
        "2 subsolvers, as with `--threads 2`": "cpsat:formulation=paper:subsolvers=2",
    }
    ran = study(own_suite(folder, "ladder"), solvers.values(), 10)

    def row(index: int, name: str) -> list[object]:
        runs = [(case, case.results[index]) for case in ran.comparisons]
        seconds = statistics.geometric_mean(result.runtime for _, result in runs)
        return [
            name,
            ran.summary[index].proven,
            f"{statistics.fmean(excess(*run) for run in runs):.2%}",
            duration(seconds),
        ]

    print_table(
        ("cpsat", "Proven", "Mean excess", "Geometric mean time"), (row(*entry) for entry in enumerate(solvers))
    )


def paper(_: Path) -> None:
    """The shipped suite: hGA's worst run against the bound, and its best of ten against the exact models."""

    def outcome(result: malbp.Result) -> str:
        if result.cycle_time is None:
            return "no line"
        ended = f"proven in {duration(result.runtime)}" if result.status == "optimal" else "open"
        return f"{show(result.cycle_time, exact=False)}{START_MARK * result.start_only}, {ended}"

    rows = []
    for case in study("paper", None, 60).comparisons:
        *runs, minlp, cpsat, priority = case.results
        values = [run.cycle_time for run in runs]
        best_of_ten = [min(values[first : first + 10]) for first in range(0, len(values), 10)]
        behind = [sum(best > (exact.cycle_time or best) for best in best_of_ten) for exact in (minlp, cpsat)]
        figures = (show(value, exact=False) for value in (case.best_bound, priority.cycle_time, min(values)))
        worst = f"{float(max(values) / case.best_bound) - 1:.2%}"
        rows.append([case.name, *figures, worst, outcome(minlp), outcome(cpsat), "{} and {} of 9".format(*behind)])
    headings = ("Case", "Bound", "priority", "Best of hGA", "Its worst gap", "minlp", "cpsat", "Settings behind them")
    print_table(headings, rows)


def hga(folder: Path) -> None:
    def row(decoder: str) -> list[object]:
        ran = study(own_suite(folder, "ladder"), [f"hga:decoder={decoder}"], 60, runs=10)
        best = [excess(case, case.best) for case in ran.comparisons]
        seconds = statistics.fmean(result.runtime for result in ran.results)
        reached = sum(over <= 0 for over in best)
        return [decoder, reached, f"{statistics.fmean(best):.2%}", f"{max(best):.2%}", duration(seconds)]

    headings = ("Decoder", "Best known reached", "Mean excess", "Worst excess", "Mean time of a run")
    print_table(headings, map(row, ("bisection", "optimal")))

    code = "import malbp; print(malbp.solve(malbp.read('kilbridge'), solver='hga').runtime)"
    compiled, interpreted = (float(_run([sys.executable, "-c", code], NUMBA_DISABLE_JIT=off)[1]) for off in "01")
    row_ = [f"{compiled * 1000:.0f} ms", f"{interpreted:.1f} s", f"{interpreted / compiled:.0f}"]
    print_table(("Compiled", "Interpreted", "Ratio"), [row_])


def hga_gap(folder: Path) -> None:
    """Ten runs on each case, against the optimum. On a case that is open, the bound stands in for it."""
    cases = study(own_suite(folder, "crews"), ["hga"], 60, runs=10).comparisons

    def row(least: int, most: int, crew: int) -> list[object]:
        group = [c for c in cases if least <= len(c.instance.tasks) <= most and c.question.max_per_station == crew]
        gaps = [[float(result.value / case.known_lower - 1) for result in case.results] for case in group]
        figures = [statistics.fmean(map(of, gaps)) for of in (statistics.fmean, min)] + [max(map(max, gaps))]
        reached = sum(min(runs) == 0 for runs in gaps)
        return [f"{least} to {most}", crew, len(group), *(f"{gap:.2%}" for gap in figures), reached]

    headings = ("Tasks", "K", "Cases", "Mean gap of a run", "Of the best of ten", "Worst run", "Optimum found")
    print_table(headings, (row(*size, crew) for size in _SIZES for crew in (2, 3)))


def _run(command: list[str], **environment: str) -> tuple[float, str]:
    started = time.perf_counter()
    ran = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True)
    return time.perf_counter() - started, ran.stdout
