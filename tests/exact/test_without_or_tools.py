"""Where OR-Tools has no wheel, malbp installs without it, and `cpsat` is skipped. So is `minlp` without SCIP."""

import json
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from paths import ROOT

REASON = "OR-Tools is not installed"


@pytest.fixture
def run(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['ortools'] = sys.modules['pyscipopt'] = None")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    return lambda words: subprocess.run([sys.executable, "-Pm", *words.split()], capture_output=True, encoding="utf-8")


@pytest.mark.parametrize(
    ("system", "processor", "python", "is_required"),
    [
        ("win32", "AMD64", "3.14", True),
        ("darwin", "arm64", "3.11", True),
        ("linux", "aarch64", "3.14", True),
        ("win32", "ARM64", "3.13", False),
        ("linux", "x86_64", "3.15", False),
    ],
)
def test_it_is_required_only_where_it_has_a_wheel(system, processor, python, is_required):
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    [marker] = [Requirement(line).marker for line in dependencies if line.startswith("ortools")]
    host = {"sys_platform": system, "platform_machine": processor, "python_version": python}
    assert marker.evaluate(host) == is_required


def test_compare_goes_on_without_it(run):
    ran = run("compare --instance jackson --solvers cpsat:start=false,highs,minlp --json")
    cpsat, highs, minlp = json.loads(ran.stdout)["results"]
    assert (ran.returncode, cpsat["status"], highs["status"]) == (0, "skipped", "optimal")
    assert REASON in cpsat["reason"]
    assert (minlp["status"], "pip install pyscipopt" in minlp["reason"]) == ("skipped", True)


def test_solve_refuses(run):
    ran = run("malbp solve jackson --solver cpsat")
    assert (ran.returncode, REASON in ran.stdout, "Traceback" in ran.stderr) == (2, True, False)


def test_the_list_of_solvers_says_so(run):
    assert f"in CP-SAT, or the paper's. It is skipped here: {REASON}" in run("malbp solvers").stdout
