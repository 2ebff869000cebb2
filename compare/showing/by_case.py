"""A study's table by case, in the form of Qian's Table 3: the bound, and each solver's best, average and worst."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from compare.judging.comparison import Comparison, Runs, both_gaps
from compare.judging.pairs import counts
from compare.judging.study import Study
from compare.showing.legends import START_MARK, has_several_runs
from compare.showing.markup import Bold, Grouped
from compare.showing.tables import case_name, deviation, marked
from malbp.reports import words
from malbp.reports.tables import TextTable, figure
from malbp.schema.line import gap


def table(study: Study) -> Grouped:
    shown = ("Best", "Average", "Worst", *["Std"] * has_several_runs(study), "Gap to best", "Time")
    rows = [
        [
            case_name(case),
            marked(case.best_bound, case),
            *(cell for runs in _runs(study, case) for name, cell in _cells(case, runs).items() if name in shown),
        ]
        for case in study.comparisons
    ]
    headings = ("Case", "Bound", *shown * len(study.time_limits))
    return Grouped(TextTable(headings, rows, keys=2), tuple(study.time_limits))


def records(study: Study) -> list[dict[str, Any]]:
    """The same figures, unrounded."""
    return [
        {
            "case": case.name,
            "instance": case.instance.name,
            "tasks": len(case.instance.tasks),
            "time_unit": case.instance.time_unit,
            "bound": case.best_bound,
        }
        | {
            f"{runs.solver} {name}": value
            for runs in _runs(study, case)
            for name, value in _figures(case, runs).items()
        }
        | {"checked_bound": case.checked_bound}
        | {
            f"{runs.solver} {name}": value
            for runs in _runs(study, case)
            for name, value in _further_figures(case, runs).items()
        }
        for case in study.comparisons
    ]


def _runs(study: Study, case: Comparison) -> Iterator[Runs]:
    for solver in study.time_limits:
        yield Runs(solver, tuple(result for result in case.results if result.solver == solver and counts(result)))


def _figures(case: Comparison, runs: Runs) -> dict[str, Any]:
    best = min(runs.values, default=None)
    leading = min(
        (result.value for result in case.results if counts(result) and result.value is not None), default=None
    )
    return {
        "best": best,
        "average": runs.average,
        "worst": max(runs.values, default=None),
        "gap": gap(best, case.best_bound),
        "time": runs.mean_runtime if runs.results else None,
        "is_best": int(best is not None and best == leading and not runs.start_only),
        "start_only": int(runs.start_only),
    }


def _further_figures(case: Comparison, runs: Runs) -> dict[str, Any]:
    """They come last, so that the released columns keep their places."""
    gaps = both_gaps(case, runs.best) if runs.results else dict.fromkeys(("gap_to_own_bound", "gap_to_best_bound"))
    return {"std": runs.std, **gaps}


def _cells(case: Comparison, runs: Runs) -> dict[str, str]:
    found = _figures(case, runs)
    best, time = figure(found["best"]) + START_MARK * found["start_only"], found["time"]
    return {
        "Best": Bold(best) if found["is_best"] else best,
        "Average": figure(found["average"]),
        "Worst": figure(found["worst"]),
        "Std": deviation(runs),
        "Gap to best": words.percent(found["gap"]),
        "Time": "-" if time is None else f"{time:.{3 if time < 10 else 1}f}",
    }
