"""A study's table by case, in the form of Qian's Table 3: the bound, and each solver's best, average and worst."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from compare.judging.comparison import Comparison, Runs
from compare.judging.study import Study, counts
from compare.showing.markup import Bold, Grouped
from compare.showing.tables import START_MARK, case_name, start_legend
from malbp.reports import words
from malbp.reports.tables import TextTable, figure
from malbp.schema.result import gap

_FIGURES = ("Best", "Average", "Worst", "Gap", "Time")


def legend(study: Study) -> str:
    return (
        "Best, average and worst are over each solver's runs: cycle times, or workers where the cycle time is given. "
        "Each case's best is in bold. Bound is the best of any solver or of the suite, and gap is from the solver's "
        f"best to it. Time is the mean of a run, in seconds.{start_legend(study)}"
    )


def table(study: Study) -> Grouped:
    rows = [
        [
            case_name(case),
            figure(case.best_bound),
            *(cell for runs in _runs(study, case) for cell in _cells(case, runs)),
        ]
        for case in study.comparisons
    ]
    headings = ("Case", "Bound", *_FIGURES * len(study.time_limits))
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
        "is_best": int(best is not None and best == leading),
        "start_only": int(runs.start_only),
    }


def _cells(case: Comparison, runs: Runs) -> list[str]:
    found = _figures(case, runs)
    best, time = figure(found["best"]) + START_MARK * found["start_only"], found["time"]
    return [
        Bold(best) if found["is_best"] else best,
        figure(found["average"]),
        figure(found["worst"]),
        words.percent(found["gap"]),
        "-" if time is None else f"{time:.{3 if time < 10 else 1}f}",
    ]
