"""Save a comparison in the format that the file's extension names."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from compare import charts, markup, tables
from compare.comparison import Comparison, by_solver
from malbp import files
from malbp.reports import tables as plan_tables
from malbp.reports import words
from malbp.reports.tables import TextTable
from malbp.result import gap

if TYPE_CHECKING:
    from collections.abc import Callable

SUFFIXES = (".json", ".html", ".csv", ".md", ".tex")
TEMPLATES = Path(__file__).with_name("templates")


def save(comparison: Comparison, path: str | os.PathLike[str]) -> None:
    """Write .json, the .html report, or the table as .csv, .md or .tex."""
    files.check_output(path := Path(path), SUFFIXES)
    suffix = path.suffix.lower()
    if suffix == ".json":
        files.write_json(path, comparison.to_dict())
    elif suffix == ".html":
        files.write_text(path, _page(comparison))
    elif suffix == ".csv":
        write_records(path, _records(comparison))
    else:
        sentences = [words.introduction(comparison.instance, comparison.question), tables.legend(comparison)]
        write_table(
            path, tables.gap_table(comparison), [*sentences, *tables.remarks(comparison)], comparison.contradictions
        )


def write_table(path: Path, table: TextTable, sentences: Sequence[str], contradictions: Sequence[str]) -> None:
    verdict = [f"CONTRADICTION: {contradiction}" for contradiction in contradictions] or [tables.PASSED]
    files.write_text(
        path, (markup.markdown if path.suffix.lower() == ".md" else markup.latex)(table, [*sentences, *verdict])
    )


def write_records(path: Path, records: Sequence[Mapping[str, Any]]) -> None:
    from malbp.reports import spreadsheets

    with files.replacing(path) as temporary:
        spreadsheets.write(temporary, {"": [list(records[0] if records else ()), *(list(r.values()) for r in records)]})


def to_svg(chart: Callable[..., Any], subject: object) -> list[str]:
    """A chart for a page, with room on the right for its legend."""
    from malbp.reports.drawing import canvas

    ax = canvas.make_axes(canvas.PAGE_WIDTH, 3.6)
    ax.set_position((0.09, 0.17, 0.7, 0.79))
    return [canvas.to_svg(chart(subject, ax))]


def setting_table(settings: Mapping[str, object], environments: Sequence[Mapping[str, Any]]) -> TextTable:
    """Versions and machines, each distinct one once, after the `settings`."""
    rows = [(name, str(value)) for name, value in settings.items()]
    for part in ("versions", "machine"):
        texts = (
            ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in entry[part].items())
            for entry in environments
        )
        rows += [(part.capitalize(), text) for text in dict.fromkeys(texts)]
    return TextTable(("What", "Value"), rows, (0, 1))


def _records(comparison: Comparison) -> list[dict[str, Any]]:
    """The table's figures, unrounded."""
    return [
        {
            "solver": runs.solver,
            **{name: getattr(runs.best, name) for name in ("status", "cycle_time", "lower_bound")},
            "gap": gap(runs.best.value, comparison.best_bound),
            **{name: getattr(runs.best, name) for name in ("utilization_std", "workers")},
            "stations": len(runs.best.stations),
            "time_to_best": runs.mean_time_to_best,
            "runs": len(runs.results),
            "proven": runs.proven,
            "best": runs.best.value,
            "average": runs.average,
            "worst": max(runs.values, default=None),
            "mean_runtime": runs.mean_runtime,
            "consistent": int(comparison.consistent),
        }
        for runs in by_solver(comparison)
    ]


def _page(comparison: Comparison) -> str:
    from malbp.reports import html

    seeds = ", ".join(map(str, sorted({result.seed for result in comparison.results})))
    settings = {"Time limit": f"{comparison.time_limit:g} s a run", "Threads": comparison.threads, "Seeds": seeds}
    return html.render(
        TEMPLATES / "comparison.html",
        title=f"Solver comparison: {comparison.instance.name}",
        comparison=comparison,
        passed=tables.PASSED,
        gaps=tables.gap_table(comparison),
        legend=tables.legend(comparison),
        remarks=tables.remarks(comparison),
        progress=to_svg(charts.progress, comparison),
        spread=to_svg(charts.spread, comparison),
        stations=comparison.best and plan_tables.stations(comparison.best),
        setting=setting_table(settings, [comparison.to_dict()]),
    )
