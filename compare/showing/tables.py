"""A comparison or a study as tables, and as text for the terminal."""

from __future__ import annotations

from collections import Counter, defaultdict
from fractions import Fraction

from rich.console import Group, RenderableType
from rich.panel import Panel

from compare.judging.comparison import Comparison, Runs, by_solver, is_checked, records_of
from compare.judging.study import Study
from compare.showing import legends
from compare.showing.legends import CHECKED_MARK, START_MARK, cases_of, has_several_runs
from malbp.basics.errors import counted
from malbp.reports import terminal, words
from malbp.reports.tables import TextTable, figure, stations
from malbp.results.result import Result
from malbp.schema.line import gap

_MOST_CASE_ROWS, _MOST_IN_A_NOTEBOOK = 60, 300  # the first, in the terminal


def gap_table(comparison: Comparison) -> TextTable:
    """Headings and rows: a row for each solver, with its best run."""
    several = has_several_runs(comparison)
    records = []
    for runs in by_solver(comparison):
        best = runs.best
        record, mark = {"Solver": runs.solver}, START_MARK * runs.start_only
        if not several:
            record["Status"] = best.status
        else:
            record |= {
                "Proven": f"{runs.proven}/{len(runs.results)}" if best.stations else best.status,
                "Best": figure(best.value) + mark,
                "Average": figure(runs.average),
                "Worst": figure(max(runs.values, default=None)),
                "Std": deviation(runs),
            }
        if comparison.question.cycle_time or not several:
            record["Cycle time"] = figure(best.cycle_time) + mark * (not comparison.question.cycle_time)
        record |= {
            "Bound": marked(best.lower_bound, comparison),
            "Own gap": words.percent(best.gap),
            "Gap to best": words.percent(gap(best.value, comparison.best_bound)),
            "Evenness": "-" if best.utilization_std is None else f"{best.utilization_std:.4f}",
            "Workers": str(best.workers or "-") + mark * bool(comparison.question.cycle_time),
            "Stations": str(len(best.stations) or "-"),
            "To best": words.seconds(runs.mean_time_to_best),
            "Mean time" if several else "Total time": words.seconds(runs.mean_runtime),
            "Stopped by": ", ".join(runs.stopped_by) or "-",
        }
        if several and comparison.question.cycle_time:  # they are under Best
            del record["Workers"]
        records.append(record)
    headings = list(records[0] if records else ["Solver"])
    return TextTable(headings, [list(record.values()) for record in records], (0, 1, len(headings) - 1))


def deviation(runs: Runs) -> str:
    return "-" if runs.std is None else f"{runs.std:.3g}" if runs.std < 100 else f"{runs.std:.0f}"


def marked(bound: Fraction | None, case: Comparison) -> str:
    """A bound, with a mark if the case's proof shows it."""
    return figure(bound) + CHECKED_MARK * is_checked(case, bound)


def paired_table(outcome: Comparison | Study) -> TextTable:
    rows = [
        (
            with_starts(t.solver, t.start_only),
            with_starts(t.against, t.against_start_only),
            *map(str, (t.pairs, t.better, t.worse, _p(t.value_p), t.faster, t.slower, _p(t.time_p))),
        )
        for t in outcome.paired_tests
    ]
    headings = ("Solver", "Against", "Pairs", "Better", "Worse", "p (value)", "Faster", "Slower", "p (time)")
    return TextTable(headings, rows, (0, 1), keys=2)


def with_starts(solver: str, count: int) -> str:
    """A solver's name, and how often it only returned its start."""
    return f"{solver} ({count:,}{START_MARK})" if count else solver


def _p(chance: float) -> str:
    return f"{chance:.4f}" if chance >= 0.0001 else "<0.0001"


def _tests(outcome: Comparison | Study) -> list[RenderableType]:
    shown = 0 < len(outcome.paired_tests) <= _MOST_CASE_ROWS
    return ["", terminal.table(paired_table(outcome)), "", *legends.of_pairs(outcome)] if shown else []


def as_html(outcome: Comparison | Study) -> str:
    """For a notebook."""
    from malbp.reports.html import fragment

    if isinstance(outcome, Study):
        cases = case_table(outcome)
        cut = f" The first {_MOST_IN_A_NOTEBOOK} rows are shown; `to_rows()` has all the runs."
        said = " ".join(legends.of_cases(outcome)) + cut * (len(cases.rows) > _MOST_IN_A_NOTEBOOK)
        told = [study_overview(outcome), *verdict_sentences(outcome), *study_remarks(outcome)]
        shown = fragment(standings(outcome), *told, " ".join(legends.of_standings(outcome)))
        shown += fragment(cases._replace(rows=cases.rows[:_MOST_IN_A_NOTEBOOK]), said)
    else:
        shown = fragment(
            gap_table(outcome), *verdict_sentences(outcome), *remarks(outcome), " ".join(legends.of_gaps(outcome))
        )
    return shown + (
        fragment(paired_table(outcome), " ".join(legends.of_pairs(outcome))) if outcome.paired_tests else ""
    )


def case_name(case: Comparison) -> str:
    return case.name if case.question.cycle_time else words.with_unit(case.name, case.instance)


def remarks(comparison: Comparison) -> list[str]:
    """Why runs were skipped or ended."""
    reasons = dict.fromkeys(f"{r.solver} ({r.status}): {r.reason}" for r in comparison.results if r.reason)
    reached = [
        f"{runs.solver} reached that value after {words.seconds(runs.mean_time_to_best)}"
        + (" on average." if len(runs.results) > 1 else ".")
        for runs in by_solver(comparison)
        if all(result.stopped_at_optimum for result in runs.results)
    ]
    return [
        *reasons,
        *reached,
        *_on_proofs(comparison),
        *["Interrupted: these are the results so far."] * comparison.interrupted,
    ]


def _on_proofs(outcome: Comparison | Study) -> list[str]:
    if not (proven := [case for case in cases_of(outcome) if case.checked_bound is not None]):
        return []
    optimal = sum(case.best is not None and case.best.value == case.checked_bound for case in proven)
    if isinstance(outcome, Study):
        cases = counted(len(outcome.comparisons), "case")
        return [f"Checked proofs confirm the best line as optimal on {optimal:,} of {cases}."]
    bound = words.objective(outcome.checked_bound or Fraction(0), outcome.instance, outcome.question)
    return [f"A checked proof shows a lower bound of {bound}{', so the best line is optimal' * optimal}."]


def author_of(result: Result) -> str:
    return f"the start of {result.solver}" if result.start_only else f"by {result.solver}"


def summary(comparison: Comparison) -> Group:
    parts: list[RenderableType] = [words.introduction(comparison.instance, comparison.question), ""]
    if comparison.results:
        parts += [terminal.table(gap_table(comparison)), "", *legends.of_gaps(comparison)]
    parts += [*remarks(comparison), *_tests(comparison)]
    if best := comparison.best:
        bounds = (comparison.checked_bound, *(result.lower_bound for result in comparison.results))
        proven = " It is proven optimal." if best.value in bounds else " It meets the suite's lower value."
        proven *= comparison.consistent and best.value == comparison.best_bound
        title = f"Best line, {author_of(best)}. {words.headline(best)}.{proven}"
        parts += ["", terminal.text(title, "bold"), "", terminal.table(stations(best))]
    return Group(*parts, "", verdict(comparison))


def standings(study: Study) -> TextTable:
    rows = [
        (
            s.solver,
            *(f"{count:,}" for count in (s.runs, s.skipped, s.answered, s.proven, s.best_known_reached)),
            *map(words.percent, (s.mean_own_gap, s.mean_gap, s.worst_gap)),
            words.seconds(s.shifted_geometric_mean_time),
            f"{s.start_only:,}{START_MARK}" if s.start_only else "0",
            *(f"{count:,}" for count in (s.wins, s.ties, s.losses)),
        )
        for s in study.summary
    ]
    counts = ("Runs", "Skipped", "Answered", "Proven", "Best known")
    gaps = ("Mean own gap", "Mean gap to best", "Worst gap to best")
    return TextTable(("Solver", *counts, *gaps, "Time", "Start only", "Wins", "Ties", "Losses"), rows)


def case_table(study: Study) -> TextTable:
    """For each case and solver, the figures that the paper reports."""
    several = has_several_runs(study)
    rows = [
        (
            case_name(case),
            runs.solver,
            "skipped" if all(r.status == "skipped" for r in runs.results) else f"{runs.proven}/{len(runs.results)}",
            figure(runs.best.value) + START_MARK * runs.start_only,
            *map(figure, (runs.average, max(runs.values, default=None))),
            *[deviation(runs)] * several,
            marked(case.best_bound, case),
            words.percent(max((result.gap for result in runs.results if result.gap is not None), default=None)),
            words.percent(gap(max(runs.values, default=None), case.best_bound)),
            words.seconds(runs.mean_runtime),
        )
        for case in study.comparisons
        for runs in by_solver(case)
    ]
    values = ("Best", "Average", "Worst", *["Std"] * several)
    headings = ("Case", "Solver", "Proven", *values, "Bound", "Own gap", "Gap to best", "Mean time")
    return TextTable(headings, rows, (0, 1), keys=2)


def study_overview(study: Study) -> str:
    made = sum(summary.runs for summary in study.summary)
    size = f"{counted(len(study.comparisons), 'case')}, {counted(len(study.time_limits), 'solver')}"
    return f"{size}; {made:,} of {counted(study.planned, 'run')}{' (interrupted)' * study.interrupted}"


def study_remarks(study: Study) -> list[str]:
    reasons = Counter((result.solver, result.status, result.reason) for result in study.results if result.reason)
    remarks = [
        f"{solver} ({status}, {counted(n, 'run')}): {reason}" for (solver, status, reason), n in reasons.most_common(12)
    ]
    threads = {record.environment.get("threads") for case in study.comparisons for _, record in records_of(case)} - {
        None
    }
    remarks += _on_proofs(study)
    remarks += [
        f"The runs of {solver} were made by different releases; use a new folder for figures to publish."
        for solver in _of_several_releases(study)
    ]
    return remarks + ["These runs had different numbers of threads; --threads makes them alike."] * (len(threads) > 1)


def _of_several_releases(study: Study) -> list[str]:
    """The solvers whose stored runs do not all have the same options to choose from."""
    options = defaultdict[str, set[frozenset[str]]](set)
    for case in study.comparisons:
        for _, record in records_of(case):
            if record.environment.get("parameters"):
                options[record.result.solver].add(frozenset(record.environment["parameters"]))
    return [solver for solver, kinds in options.items() if len(kinds) > 1]


def study_summary(study: Study) -> Group:
    parts: list[RenderableType] = [study_overview(study), ""]
    if len(study.comparisons) * len(study.time_limits) <= _MOST_CASE_ROWS:
        parts += [terminal.table(case_table(study)), *legends.of_cases(study), ""]
    parts += [terminal.table(standings(study)), "", *legends.of_standings(study)]
    parts += [*study_remarks(study), *_tests(study)]
    return Group(*parts, "", verdict(study))


def checked(outcome: Comparison | Study) -> str:
    """What the cross-validation could check, when it found no contradiction."""
    cases = cases_of(outcome)
    crossed, lines = sum(case.cross_validated for case in cases), sum(bool(r.stations) for r in outcome.results)
    if not lines:
        return "Nothing was cross-validated: no solver gave a line."
    verified = "the one line is verified" if lines == 1 else f"all {lines:,} lines are verified"
    if not crossed:
        return f"Nothing was cross-validated: {verified}, but there was no other solver's answer to compare."
    proofs = [{r.solver for r in case.results if r.status == "optimal"} for case in cases]
    agreed = ", and all proven optima agree" if any(len(solvers) > 1 for solvers in proofs) else ""
    where = f" on {crossed:,} of {len(cases):,} cases" if crossed < len(cases) else ""
    rest = " The others had no second answer." if where else ""
    failed = sum(result.status == "error" for result in outcome.results)
    rest += f" {counted(failed, 'run')} ended in an error." if failed else ""
    return (
        f"Cross-validation passed{where}: {verified}, {'' if agreed else 'and '}no bound exceeds a line{agreed}.{rest}"
    )


def verdict_sentences(outcome: Comparison | Study) -> list[str]:
    return [f"CONTRADICTION: {contradiction}" for contradiction in outcome.contradictions] or [checked(outcome)]


def verdict(outcome: Comparison | Study) -> RenderableType:
    if outcome.consistent:
        return terminal.text(checked(outcome), "green" if outcome.cross_validated else "yellow")
    lines = [terminal.text(contradiction, "bold") for contradiction in outcome.contradictions]
    return Panel(Group(*lines), title="CONTRADICTION: do not trust these results", style="red", expand=False)
