"""hGA and the exact baselines on the ladder, and the cost of starting a command."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import print_table, read_suite, solve_all

# Each solver's default, and then each change of one option.
_FORMS = [
    ("cpsat", "implied", "workers"),
    ("cpsat", "product", "workers"),
    ("cpsat", "implied", "stations"),
    ("highs", "product", "stations"),
    ("highs", "big-m", "stations"),
    ("highs", "split-load", "stations"),
    ("highs", "product", "workers"),
]


def linearisations(suites: Path) -> None:
    cases = read_suite(suites / "ladder.csv")

    def row(solver: str, form: str, numbering: str) -> list[object]:
        outcomes = solve_all(cases, f"{solver}:linearisation={form}:numbering={numbering}", 10)
        counts = [sum(o.result.value is not None for o in outcomes), sum(o.proven for o in outcomes)]
        excess = statistics.fmean(o.excess for o in outcomes)
        return [solver, form, numbering, *counts, sum(o.reached for o in outcomes), f"{excess:.2%}"]

    print_table(
        ("Solver", "Linearisation", "Numbering", "Answered", "Proven", "Best known reached", "Mean excess"),
        (row(*form) for form in _FORMS),
    )


def hga(suites: Path) -> None:
    cases = read_suite(suites / "ladder.csv")

    def row(decoder: str) -> list[object]:
        runs = [solve_all(cases, f"hga:decoder={decoder}", 60, seed=seed) for seed in range(10)]
        best = [min(o.excess for o in outcomes) for outcomes in zip(*runs, strict=True)]
        seconds = statistics.fmean(o.seconds for run in runs for o in run)
        reached = sum(excess <= 0 for excess in best)
        return [decoder, reached, f"{statistics.fmean(best):.2%}", f"{max(best):.2%}", f"{seconds * 1000:.0f} ms"]

    headings = ("Decoder", "Best known reached", "Mean excess", "Worst excess", "Mean time of a run")
    print_table(headings, map(row, ("bisection", "optimal")))

    code = "import malbp; print(malbp.solve(malbp.read('kilbridge'), solver='hga').runtime)"
    compiled, interpreted = (float(_run([sys.executable, "-c", code], NUMBA_DISABLE_JIT=off)[1]) for off in "01")
    row_ = [f"{compiled * 1000:.0f} ms", f"{interpreted:.1f} s", f"{interpreted / compiled:.0f}"]
    print_table(("Compiled", "Interpreted", "Ratio"), [row_])


def start_up(_: Path) -> None:
    folder = Path(sys.executable).parent
    solve = [str(folder / "malbp"), "solve", "kilbridge"]
    compare = [str(folder / "compare"), "--instance", "kilbridge", "--time-limit", "3600"]
    with tempfile.TemporaryDirectory() as cache:
        first = [_run(command, NUMBA_CACHE_DIR=cache)[0] for command in (solve, compare)]
        rows = []
        for command, cold in zip((solve, compare), first, strict=True):
            warm = statistics.median(_run(command, NUMBA_CACHE_DIR=cache)[0] for _ in range(5))
            rows.append((f"`{Path(command[0]).name} {' '.join(command[1:])}`", f"{cold:.1f} s", f"{warm:.2f} s"))
    print_table(("Whole process", "First run, compiling", "Later, median of 5"), rows)


def _run(command: list[str], **environment: str) -> tuple[float, str]:
    started = time.perf_counter()
    ran = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True)
    return time.perf_counter() - started, ran.stdout
