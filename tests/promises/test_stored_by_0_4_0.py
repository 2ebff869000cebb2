"""The formats whose versions rose in 0.4.0, and the kinds of line that it added, open whole."""

import json
import shutil
from pathlib import Path

import pytest
from paths import DATA
from test_promises import commands_of, is_within, stored

import compare
import malbp
from malbp.documents.migrations import VERSIONS
from malbp.formats import projects

RELEASE = DATA / "0.4.0"
READ = {
    "cell": lambda: malbp.read(RELEASE / "cell.csv"),
    "shared": lambda: malbp.read(RELEASE / "chain.csv", skills=RELEASE / "skills.csv"),
    "least": lambda: malbp.read(RELEASE / "chain.csv"),
}


def test_a_file_of_each_version_is_kept():
    documents = [stored(path) for release in (RELEASE, DATA / "ace93fe") for path in release.rglob("*.json")]
    kept = {(document.get("format"), document.get("version")) for document in documents}
    assert set(VERSIONS.items()) - kept == {("malbp-plan", 1)}  # which is a table


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_machine_times_open_whole(suffix):
    assert malbp.read(RELEASE / f"cell-instance.{suffix}").tasks == READ["cell"]().tasks


@pytest.mark.parametrize("kind", READ)
def test_a_solution_comes_back_with_all_that_it_says(kind):
    document = stored(RELEASE / f"{kind}-solution.json")
    assert is_within(document, malbp.Result.from_dict(document, READ[kind]()).to_dict())


@pytest.mark.parametrize("kind", READ)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_plan_verifies_as_it_was_saved(kind, suffix):
    today = malbp.read_solution(RELEASE / "named.csv") if kind == "least" else None
    verdict = malbp.verify(READ[kind](), malbp.read_solution(RELEASE / f"{kind}-plan.{suffix}"), baseline=today)
    document = stored(RELEASE / f"{kind}-solution.json")
    assert verdict.violations == ()
    assert all(verdict.to_dict()[field] == document[field] for field in ("question", "cycle_time_exact", "workers"))


def test_the_project_opens_whole(cli):
    path = RELEASE / "project.json"
    assert is_within(stored(path), json.loads(projects.to_bytes(projects.from_bytes(path.read_bytes()))))
    assert [cli("malbp verify", path, "--scenario", own["name"])[0] for own in stored(path)["scenarios"]] == [0, 0]


@pytest.mark.parametrize("name", ["comparison.json", "study.json"])
def test_a_comparison_or_study_opens_whole(name):
    assert is_within(stored(RELEASE / name)["results"], compare.load(RELEASE / name).to_dict()["results"])


def test_the_result_folder_resumes_whole(cli):
    shutil.copytree(RELEASE, ".", dirs_exist_ok=True)
    status, _, errors = cli(commands_of(RELEASE)[-1])
    assert (status, "4 stored, 0 to make" in errors) == (0, True)
    assert is_within(stored(RELEASE / "study.json")["results"], stored(Path("study.json"))["results"])
