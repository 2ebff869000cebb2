"""On how many cases the checker confirms the optimum, and at what cost."""

from __future__ import annotations

import statistics
import tempfile
import time
from pathlib import Path

from case_lists import own_suite
from common import duration, print_table

import malbp
from compare.inputs.cases import Case
from compare.inputs.suites import read_suite
from malbp.proofs import checker

_SECONDS = 60  # to solve and write, and again to check


def _measure(case: Case, path: Path) -> tuple[bool, bool, int, float, float]:
    asked = {name: getattr(case.question, name) for name in ("workers", "cycle_time", "max_per_station")}
    started = time.perf_counter()
    result = malbp.solve(case.instance, time_limit=_SECONDS, proof=path, **asked)
    written = time.perf_counter()
    verdict = malbp.verify(case.instance, result, time_limit=_SECONDS, proof=path)
    checked = time.perf_counter()
    assert verdict.checked_bound is not None and verdict.checked_bound <= (case.upper or result.value), case.name
    has_steps = bool(checker.to_proof(path.read_bytes()).steps)
    is_confirmed = bool(verdict.optimal) and written - started <= _SECONDS
    return is_confirmed, has_steps, path.stat().st_size, written - started, checked - written


def confirmed(folder: Path) -> None:
    """Sizes and times are of the cases that are confirmed."""

    def row(name: str, suite: Path) -> list[object]:
        with tempfile.TemporaryDirectory() as scratch:
            cases = read_suite(suite, {}, {}).cases
            measured = [(case.name, *_measure(case, Path(scratch, "proof.json"))) for case in cases]
        steps, sizes, *times = zip(*(figures for _, is_confirmed, *figures in measured if is_confirmed), strict=True)
        size = f"{statistics.median(sizes) / 1000:.1f} kB, {max(sizes) / 1000:,.0f} kB"
        spans = (f"{duration(statistics.median(column))}, {duration(max(column))}" for column in times)
        left = "; ".join(case for case, is_confirmed, *_ in measured if not is_confirmed)
        return [name, len(cases), len(sizes), sum(steps), size, *spans, left]

    suites = {name: own_suite(folder, name) for name in ("ladder", "crews")}
    if (folder / "salbp1.csv").is_file():
        suites["salbp1"] = folder / "salbp1.csv"
    headings = ("Suite", "Cases", "Confirmed", "With steps", "Size", "Solve and write", "Check", "Not confirmed")
    print_table(headings, (row(*entry) for entry in suites.items()))
