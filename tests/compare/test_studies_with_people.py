import csv
import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import compare
import malbp
from compare.inputs.cases import from_instances
from compare.storing.records import fingerprint
from malbp import Instance, Person, Task

PLAIN = Instance([Task("a", 4), Task("b", 6, ["a"]), Task("c", 5, ["b"])], name="line", max_per_station=1)
LINE = replace(PLAIN, people=[Person("1", 2), Person("2", "0.83", cannot=["c"]), Person("3", times={"b": 5})])


def test_the_fingerprint_covers_the_people_and_is_as_it_was_without_them():
    changes = [{"name": "4"}, {"efficiency": 3}, {"cannot": ["a"]}, {"times": {"a": 1}}]
    others = [replace(LINE, people=[replace(LINE.people[0], **change), *LINE.people[1:]]) for change in changes]
    assert len({fingerprint(instance) for instance in (PLAIN, LINE, *others)}) == 6
    assert fingerprint(malbp.read("jackson")) == "6de6bb48e3bd2c5296ba6a59668131df"


@pytest.mark.long
def test_a_study_with_people_is_stored_resumed_and_loaded(cli):
    Path("line.json").write_text(json.dumps(LINE.to_dict()))
    Path("suite.csv").write_text("instance,absent,upper\nline.json,,5\nline.json,1,\nline.json,1; 2,14\n")
    command = "compare --suite suite.csv --out out --solvers cpsat,highs,hga --threads 1 -o study.json -o study.html"
    status, output, _ = cli(command)
    assert (status, "all proven optima agree" in output) == (0, True)
    stored = {path: path.read_bytes() for path in Path("out/runs").iterdir()}
    assert cli(command)[0] == 0
    assert {path: path.read_bytes() for path in Path("out/runs").iterdir()} == stored
    rows = list(csv.DictReader(Path("out/results.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["given_absent"] for row in rows] == [""] * 3 + ["1"] * 3 + ["1; 2"] * 3
    assert all("does not honour people" in row["reason"] for row in rows if row["solver"] == "hga")
    for source in ("out", "study.json"):
        assert {case.name: case.best.cycle_time for case in compare.load(source).comparisons} == {
            "line W=3 K=1": 5,
            "line W=2 K=1 without 1": 10,
            "line W=1 K=1 without 1; 2": 14,
        }


def test_a_bound_from_the_standard_times_is_a_contradiction():
    def careless(problem, run):
        run.offer_bound(Fraction(max(problem.times)))

    def sound(problem, run):
        run.offer_line([([1], [0]), ([2], [1]), ([0], [2])])

    solvers = [malbp.Solver(function, features={"people"}) for function in (careless, sound)]
    (contradiction,) = compare.run(LINE, solvers=solvers, threads=1).contradictions
    assert "careless claims a lower bound of 6" in contradiction


@pytest.mark.long
def test_the_published_cases_run_as_a_suite(shared, tmp_path):
    header, *rows = (shared / "benchmarks/people.csv").read_text().splitlines()
    (suite := tmp_path / "suite.csv").write_text(
        "\n".join([header, *(f"{shared}/benchmarks/{row}" for row in rows[:2])])
    )
    study = compare.run_suite(suite, solvers=["cpsat", "highs"], threads=1)
    assert [(case.cross_validated, case.best.value) for case in study.comparisons] == [(True, 20), (True, 18)]


def test_a_folder_may_hold_numbered_files_in_the_published_form(tmp_path):
    for name in ("10", "2"):
        (tmp_path / name).write_text(f"3\n{name} 3\n4 Inf\n5 6\n1 2\n2 3\n-1 -1\n")
    cases = from_instances([tmp_path], {}, {})
    assert [(case.path.name, case.question.workers) for case in cases] == [("2", 2), ("10", 2)]
