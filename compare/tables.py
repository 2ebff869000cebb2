"""A comparison as the rows of one table, and as text for the terminal."""

from __future__ import annotations

from rich.console import Group, RenderableType
from rich.panel import Panel

from compare.comparison import Comparison, by_solver
from malbp.reports import terminal, words
from malbp.reports.tables import TextTable, figure, stations
from malbp.result import gap

PASSED = "Cross-validation passed: every line is verified, no bound exceeds a line, and all proven optima agree."


def gap_table(comparison: Comparison) -> TextTable:
    """Headings and rows: a row for each solver, with its best run. Gaps are to the best bound of any solver."""
    several = any(len(runs.results) > 1 for runs in by_solver(comparison))
    records = []
    for runs in by_solver(comparison):
        best = runs.best
        record = {"Solver": runs.solver, "Status": best.status}
        if several:
            record |= {
                "Proven": f"{runs.proven}/{len(runs.results)}",
                "Best": figure(best.value),
                "Average": figure(runs.average),
                "Worst": figure(max(runs.values, default=None)),
            }
        if comparison.question.cycle_time or not several:
            record["Cycle time"] = figure(best.cycle_time)
        record |= {
            "Bound": figure(best.lower_bound),
            "Gap": words.percent(gap(best.value, comparison.best_bound)),
            "Evenness": "-" if best.utilization_std is None else f"{best.utilization_std:.4f}",
            "Workers": str(best.workers or "-"),
            "Stations": str(len(best.stations) or "-"),
            "To best": words.seconds(runs.mean_time_to_best),
            "Mean time" if several else "Total time": words.seconds(runs.mean_runtime),
        }
        records.append(record)
    return TextTable(list(records[0] if records else ["Solver"]), [list(record.values()) for record in records], (0, 1))


def legend(comparison: Comparison) -> str:
    unit = f" Cycle times are in {comparison.instance.time_unit}." if comparison.instance.time_unit else ""
    bound = "workers" if comparison.question.cycle_time else "the cycle time"
    return (
        f"Bound: on {bound}. Gap: to the best bound of any solver. Evenness: the standard deviation of the "
        f"utilizations, not proven optimal.{unit}"
    )


def remarks(comparison: Comparison) -> list[str]:
    """Why runs were skipped or ended."""
    reasons = dict.fromkeys(f"{r.solver} ({r.status}): {r.reason}" for r in comparison.results if r.reason)
    return [*reasons, *["Interrupted: these are the results so far."] * comparison.interrupted]


def summary(comparison: Comparison) -> Group:
    parts: list[RenderableType] = [words.introduction(comparison.instance, comparison.question), ""]
    if comparison.results:
        parts += [terminal.table(gap_table(comparison)), "", legend(comparison)]
    parts += remarks(comparison)
    if best := comparison.best:
        proven = " It is proven optimal." if comparison.consistent and best.value == comparison.best_bound else ""
        title = f"Best line, by {best.solver}. {words.headline(best)}.{proven}"
        parts += ["", terminal.text(title, "bold"), "", terminal.table(stations(best))]
    return Group(*parts, "", verdict(comparison.contradictions))


def verdict(contradictions: tuple[str, ...]) -> RenderableType:
    if not contradictions:
        return terminal.text(PASSED, "green")
    lines = [terminal.text(contradiction, "bold") for contradiction in contradictions]
    return Panel(Group(*lines), title="CONTRADICTION: do not trust these results", style="red", expand=False)
