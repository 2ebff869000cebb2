"""Starts in a comparison, what a run earns by one, and what a result says of its solver's work."""

import csv
import json
import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import compare
import malbp
from compare import charts
from compare.results.comparison import Comparison
from compare.results.study import Study

TONGE = malbp.read("tonge")
WEAK = "hga:population=2:generations=0"


@pytest.fixture(scope="module")
def misleading():
    """On six cases, an exact solver returns only its start, and that is better than the heuristic's line."""
    cases = []
    for workers in range(30, 36):
        start = replace(malbp.solve(TONGE, workers, solver="priority"), solver="exact", start_only=True)
        weak = replace(malbp.solve(TONGE, workers, solver=WEAK), solver="weak")
        assert start.value < weak.value
        results = start, weak
        cases.append(
            Comparison(name=str(workers), instance=TONGE, question=start.question, time_limit=1, results=results)
        )
    return Study(tuple(cases), {"exact": 1, "weak": 1}, 12)


def with_results(study, change):
    cases = [replace(case, results=tuple(change(*case.results))) for case in study.comparisons]
    return replace(study, comparisons=tuple(cases))


def standing(study):
    [test] = study.paired_tests
    return [(s.wins, s.ties, s.losses, s.start_only) for s in study.summary], (test.better, test.worse, test.start_only)


def test_a_start_earns_no_win(misleading):
    assert standing(misleading) == ([(0, 6, 0, 6), (0, 6, 0, 0)], (0, 0, 6))
    assert misleading.paired_tests[0].value_p == 1


def test_the_same_lines_win_when_a_search_found_them(misleading):
    searched = with_results(misleading, lambda start, weak: (replace(start, start_only=False), weak))
    assert standing(searched) == ([(6, 0, 0, 0), (0, 0, 6, 0)], (6, 0, 0))


def test_a_start_can_still_lose(misleading):
    def swap(start, weak):
        return replace(weak, solver="exact", start_only=True), replace(start, solver="weak", start_only=False)

    assert standing(with_results(misleading, swap)) == ([(0, 0, 6, 6), (6, 0, 0, 0)], (0, 6, 6))


def test_a_start_is_marked_in_the_summary_the_tests_and_the_table_for_a_paper(misleading, tmp_path):
    for name in ("a.md", "a.tex"):
        compare.save(misleading, tmp_path / name)
    markdown, latex = (tmp_path / "a.md").read_text(), (tmp_path / "a.tex").read_text()
    assert r"| 6\* | 0 | 6 | 0 |" in markdown
    assert r"| exact (6\*) | weak | 6 | 0 | 0 |" in markdown
    assert (latex.count("{*} &"), r"\textbf" in latex, "Only the start" in latex) == (7, False, True)


def test_a_start_is_marked_in_the_profile_and_lifts_no_curve(misleading):
    ax = charts.profile(misleading)
    assert [max(line.get_ydata()) for line in ax.lines] == [0, 0]
    assert "6*" in ax.get_legend().get_texts()[0].get_text()
    assert [star.get_offsets()[0][1] for star in ax.collections] == [100]


def echo(problem, run):
    run.statistics.update(has_a_start=bool(run.start), may_construct=run.may_construct)


@pytest.mark.long
def test_starts_put_all_solvers_on_equal_terms(tmp_path):
    """With so little time, cpsat has only what it began with."""
    solvers = {"priority": "priority", "hga": WEAK, "cpsat": "cpsat:time_limit=0.000001", "mine": echo}
    common, none = (compare.run(TONGE, 35, solvers=solvers, starts=kind, out=tmp_path) for kind in ("common", "none"))
    start = malbp.solve(TONGE, 35, solver="priority").value
    assert [(r.value, r.start_only) for r in common.results] == [(start, False), *[(start, True)] * 3]
    assert [(r.value == start, r.status) for r in none.results] == [
        (True, "feasible"),
        (False, "feasible"),
        (False, "unknown"),
        (False, "unknown"),
    ]
    assert [list(case.results[-1].statistics.values()) for case in (common, none)] == [[1, 0], [0, 0]]
    assert len(list(tmp_path.glob("runs/*.json"))) == 8
    assert {row["starts"] for row in compare.load(tmp_path).to_rows()} == {"common", "none"}
    assert {row["starts"] for row in compare.load(common.to_dict()).to_rows()} == {"common"}


def test_a_suite_may_say_it_for_each_row_and_todays_line_is_a_start(cli):
    malbp.save(malbp.solve(TONGE, 35), "today.json")
    Path("suite.csv").write_text("instance,workers,baseline,Starts\ntonge,35,today.json,\ntonge,35,today.json,None\n")
    assert cli(f"compare --suite suite.csv --solvers {WEAK} --out runs")[0] == 0
    own, none = csv.DictReader(Path("runs/results.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (float(own["value"]), own["start_only"], own["starts"]) == (pytest.approx(301 / 3), "1", "own")
    assert (float(none["value"]) > 101, none["start_only"], none["starts"]) == (True, "0", "none")
    assert (none["stopped_by"], none["evaluations"], none["nodes"]) == ("own rule", "2", "")

    status, output, _ = cli(f"compare --instance tonge --workers 35 --solvers {WEAK} --out runs --json")
    assert (status, json.loads(output)["results"][0]["start_only"]) == (0, False)


def test_todays_line_is_a_start_as_in_solve():
    today = malbp.solve(TONGE, 35)
    [result] = compare.run(TONGE, 35, solvers=WEAK, baseline=today).results
    assert result.value == malbp.solve(TONGE, 35, solver=WEAK, baseline=today).value == Fraction(301, 3)


def test_a_solver_that_is_skipped_does_not_answer_with_the_start():
    [result] = compare.run(TONGE, cycle_time=200, solvers="hga", starts="common").results
    assert (result.status, result.stations, result.start_only) == ("skipped", (), False)


def test_other_starts_are_refused(cli):
    status, _, errors = cli("compare --instance jackson --starts shared")
    assert (status, "give own, common or none" in errors) == (2, True)


@pytest.mark.parametrize("solver", ["cpsat", "cpsat:formulation=paper", "highs"])
def test_a_model_reports_its_size_its_root_bound_and_its_nodes(solver):
    line = malbp.Instance.from_times([7.5, 9, 4, 8, 6], [(1, 3), (2, 3), (3, 4), (3, 5)])
    result = malbp.solve(line, 4, max_per_station=2, solver=f"{solver}:start=false", threads=1)
    numbers = result.statistics
    assert list(numbers) == ["variables", "constraints", "nonzeros", "root_bound", "nodes"]
    assert 0 < max(numbers["variables"], numbers["constraints"]) < numbers["nonzeros"]
    assert line.total_time / 4 <= numbers["root_bound"] <= result.cycle_time
    again = malbp.Result.from_dict(result.to_dict(), line)
    assert (again.statistics, again.stopped_by) == (numbers, "proof")


def test_only_a_plug_ins_finite_numbers_are_kept():
    def solve(problem, run):
        run.statistics.update(nodes=np.int64(3), root_bound=math.inf, share=Fraction(1, 2), note="text")

    result = malbp.solve(TONGE, 35, solver=solve)
    assert json.dumps(result.to_dict()["statistics"]) == '{"nodes": 3, "share": 0.5}'


def test_each_ending_has_its_name():
    def wait(problem, run):
        while not run.should_stop():
            pass

    def hoard(problem, run):
        kept = []
        while not run.should_stop() and len(kept) < 500:
            kept.append(b"x" * 10**6)
        wait(problem, run)

    def interrupted(problem, run):
        raise KeyboardInterrupt

    assert malbp.solve(TONGE, 35).stopped_by == "proof"
    assert malbp.solve(TONGE, cycle_time=1).stopped_by == "proof"
    assert malbp.solve(TONGE, 35, solver=echo).stopped_by == "own rule"
    assert malbp.solve(TONGE, 35, solver=wait, time_limit=0.01).stopped_by == "time limit"
    assert malbp.solve(TONGE, 35, solver=hoard, memory_limit=16, time_limit=5).stopped_by == "memory limit"
    assert malbp.solve(TONGE, 35, solver=interrupted).stopped_by == "interrupt"
    assert malbp.solve(TONGE, cycle_time=200, solver="hga").stopped_by is None
