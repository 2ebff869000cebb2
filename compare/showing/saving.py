"""Save a comparison or a study in the format that the file's extension names."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from compare.judging.comparison import STATISTICS, Comparison, both_gaps, by_solver, is_checked, records_of
from compare.judging.study import Study
from compare.showing import by_case, charts, legends, markup, tables
from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.reports import tables as plan_tables
from malbp.reports import words
from malbp.reports.tables import TextTable
from malbp.schema.line import gap

if TYPE_CHECKING:
    from collections.abc import Callable

SUFFIXES = (".json", ".html", ".csv", ".md", ".tex")
TEMPLATES = Path(__file__).with_name("templates")


def save(outcome: Comparison | Study, path: str | os.PathLike[str]) -> None:
    """Write .json, the .html report, or the tables as .csv, .md or .tex.

    A CSV file holds one table, so a study's table by case goes beside it, as NAME.by-case.csv.
    """
    if not isinstance(outcome, Comparison | Study):
        raise InputError(f"a {type(outcome).__name__} cannot be saved here; give the result of run or run_suite")
    files.check_output(path := Path(path), SUFFIXES)
    suffix = path.suffix.lower()
    if suffix == ".json":
        files.write_json(path, outcome.to_dict())
    elif suffix == ".html":
        files.write_text(path, _study_page(outcome) if isinstance(outcome, Study) else _page(outcome))
    elif suffix == ".csv":
        _write_records(path, list(map(asdict, outcome.summary)) if isinstance(outcome, Study) else _records(outcome))
        if isinstance(outcome, Study) and (beside := by_case_file(path)):
            _write_records(beside, by_case.records(outcome))
    else:
        files.write_text(path, (markup.markdown if suffix == ".md" else markup.latex)(_blocks(outcome)))


def by_case_file(path: Path) -> Path | None:
    return path.with_suffix(f".by-case{path.suffix}") if path.suffix.lower() == ".csv" else None


def _blocks(outcome: Comparison | Study) -> list[markup.Block]:
    verdict = tables.verdict_sentences(outcome)
    blocks: list[markup.Block]
    if isinstance(outcome, Study):
        blocks = [tables.standings(outcome), tables.study_overview(outcome), " ".join(legends.of_standings(outcome))]
        blocks += [*tables.study_remarks(outcome), *verdict]
        blocks += [by_case.table(outcome), " ".join(legends.of_the_table_by_case(outcome))]
    else:
        blocks = [tables.gap_table(outcome), words.introduction(outcome.instance, outcome.question)]
        blocks += [" ".join(legends.of_gaps(outcome)), *tables.remarks(outcome), *verdict]
    if outcome.paired_tests:
        blocks += [tables.paired_table(outcome), " ".join(legends.of_pairs(outcome))]
    return blocks


def _write_records(path: Path, records: Sequence[Mapping[str, Any]]) -> None:
    from malbp.formats import spreadsheets

    spreadsheets.save(path, {"": spreadsheets.from_records(records)})


def _to_svg(chart: Callable[..., Any], subject: object) -> list[str]:
    """A chart for a page, with room on the right for its legend."""
    from malbp.reports.drawing import canvas

    ax = canvas.make_axes(canvas.PAGE_WIDTH, 3.6)
    ax.set_position((0.09, 0.17, 0.7, 0.79))
    return [canvas.to_svg(chart(subject, ax))]


def _setting_table(comparisons: Sequence[Comparison], time_limits: Iterable[float]) -> TextTable:
    """Each distinct setting, set of versions and machine once."""
    records = [record for comparison in comparisons for _, record in records_of(comparison) if record.environment]
    counts = sorted((r.result.threads_used, r.result.solver) for r in records if r.result.threads_used)
    used = {solver: count for count, solver in counts}  # each solver's most
    rows = [
        ("Time limit", ", ".join(f"{limit:g} s" for limit in sorted(set(time_limits)))),
        ("Threads", ", ".join(map(str, sorted({record.environment["threads"] for record in records})))),
        ("Threads used", ", ".join(f"{solver}: {count}" for solver, count in used.items()) or "not reported"),
        ("Seeds", ", ".join(map(str, sorted({record.result.seed for record in records})))),
    ]
    for part in ("versions", "machine"):
        texts = (
            ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in r.environment[part].items())
            for r in records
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
            "time_unit": comparison.instance.time_unit,
            "consistent": int(comparison.consistent),
            "start_only": int(runs.start_only),
            "std": runs.std,
            **both_gaps(comparison, runs.best),
            "bound_checked": int(is_checked(comparison, runs.best.lower_bound)),
            "stopped_by": runs.best.stopped_by,
            **{name: runs.best.statistics.get(name) for name in STATISTICS},
        }
        for runs in by_solver(comparison)
    ]


def _page(comparison: Comparison) -> str:
    from malbp.reports import html

    return html.render(
        TEMPLATES / "comparison.html",
        title=f"Solver comparison: {comparison.instance.name}",
        comparison=comparison,
        checked=tables.checked(comparison),
        gaps=tables.gap_table(comparison),
        legend=legends.of_gaps(comparison),
        remarks=tables.remarks(comparison),
        progress=_to_svg(charts.progress, comparison),
        spread=_to_svg(charts.spread, comparison),
        tests=tables.paired_table(comparison),
        tests_legend=legends.of_pairs(comparison),
        stations=comparison.best and plan_tables.stations(comparison.best),
        author=comparison.best and tables.author_of(comparison.best),
        setting=_setting_table([comparison], [comparison.time_limit]),
    )


def _study_page(study: Study) -> str:
    from malbp.reports import html

    return html.render(
        TEMPLATES / "study.html",
        title="Solver study",
        comparison=study,
        checked=tables.checked(study),
        overview=tables.study_overview(study),
        standings=tables.standings(study),
        legend=legends.of_standings(study),
        remarks=tables.study_remarks(study),
        profile=_to_svg(charts.profile, study),
        cases=tables.case_table(study),
        cases_legend=legends.of_cases(study),
        tests=tables.paired_table(study),
        tests_legend=legends.of_pairs(study),
        setting=_setting_table(study.comparisons, study.time_limits.values()),
    )
