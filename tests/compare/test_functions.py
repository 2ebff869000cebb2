"""Solvers that are given as functions, also from a notebook."""

import functools
import subprocess
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest

import compare
import malbp
from compare.inputs.digests import Contents

JACKSON = malbp.read("jackson")

# A notebook's cell: its code has no file, and its name and lines change whenever it runs again.
NOTEBOOK = """
import dataclasses, functools, linecache, sys
import numpy as np
import compare, malbp, helper
CELL = chr(10) * int(sys.argv[1]) + '''
WORDS, WEIGHTS = {"a", "b", "c"}, np.arange(3)
@dataclasses.dataclass
class Options:
    crew: int = 3
@functools.cache
def everything(count):
    return range(count) if WORDS and WEIGHTS.size else everything(0)
def mine(problem, run):
    import late
    open("calls", "a").write("x")
    run.offer_line([(helper.same(run.options.crew), late.same(everything(len(problem.times))))])
def crashes(problem, run):
    return 1 / 0  # here
'''
name = f"<cell-{sys.argv[1]}>"
linecache.cache[name] = (0, None, CELL.splitlines(True), name)
exec(compile(CELL, name, "exec"))
study = compare.run_suite(["jackson"], "out", solvers=[malbp.Solver(mine, options=Options), crashes])
print([result.status for result in study.results])
"""


def one_station(problem, run, crew=1):
    run.offer_line([(crew, range(len(problem.times)))])


def test_a_function_or_a_solver_solves():
    @dataclass
    class Options:
        crew: int = 1

    solver = malbp.Solver(lambda problem, run: one_station(problem, run, run.options.crew), options=Options)
    assert malbp.solve(JACKSON, cycle_time=50, solver=one_station).solver == "one_station"
    assert malbp.solve(JACKSON, cycle_time=50, solver=solver, options={"crew": 2}).workers == 2
    assert len(malbp.sweep(JACKSON, [1, 2], solver=one_station).results) == 2


def test_functions_of_one_name_are_told_apart():
    solvers = [functools.partial(one_station, crew=crew) for crew in (1, 2)]
    results = compare.run(JACKSON, cycle_time=50, solvers=solvers).results
    assert [(result.solver, result.workers) for result in results] == [("one_station", 1), ("one_station (2)", 2)]


@pytest.mark.long
def test_a_notebooks_study_resumes_until_its_code_changes(tmp_path):
    for module in ("helper", "late"):
        (tmp_path / f"{module}.py").write_text("def same(value): return value")

    def calls(shift):
        command = [sys.executable, "-B", "-c", NOTEBOOK, str(shift)]
        ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert ran.stdout == "['optimal', 'error']\n", ran.stderr
        return len((tmp_path / "calls").read_text()), "return 1 / 0  # here" in ran.stderr

    assert calls(0) == (1, True)
    assert calls(5) == (1, False)
    (tmp_path / "late.py").write_text("def same(value): return list(value)")
    assert calls(5) == (2, False)
    (tmp_path / "helper.py").write_text("def same(value): return int(value)")
    assert calls(5) == (3, False)


def test_the_digest_follows_all_that_a_function_uses():
    def digest(source):
        names = {"__name__": "__main__"}
        exec(source, names)
        return Contents(names["solve"]).digest

    source = """
import numpy
LIMIT, TABLE = 5, numpy.zeros(3)
class Search:
    depth = 2
    @property
    def width(self): return 7
    @staticmethod
    def step(): return 11
def helper(share=0.5): return [LIMIT for _ in TABLE]
def make(seed):
    def solve(problem, run): return helper() + Search() + seed
    return solve
solve, unused = make(13), 17
"""
    changes = {"5,": "6,", "zeros": "ones", "= 2": "= 3", "n 7": "n 8", "11": "12", "0.5": "0.6", "13": "4", "+": "-"}
    digests = {digest(source.replace(old, new)) for old, new in changes.items()}
    assert len(digests | {digest(source)}) == len(changes) + 1
    assert digest(source) == digest("\n\n# a comment" + source.replace("17", "18"))


def test_a_crash_shows_its_traceback(cli):
    Path("mine.py").write_text("def deep():\n    return {}['key']\ndef solve(problem, run):\n    deep()\n")
    Path("broken.py").write_text("import absent_module\nsolve = 1\n")
    for command in ("malbp solve jackson --solver", "compare --instance jackson --runs 2 --solvers"):
        for solver, line in (("mine.py:solve", "return {}['key']"), ("broken.py:solve", "import absent_module")):
            status, _, errors = cli(f"{command} {solver}")
            assert (status, errors.count(line), "harness.py" in errors) == (1, 1, False)
    with pytest.raises(malbp.SolverError) as raised:
        malbp.solve(JACKSON, solver=lambda problem, run: 1 / 0)
    assert isinstance(raised.value.__cause__, ZeroDivisionError)


LOCK = threading.Lock()


@pytest.mark.parametrize(
    ("solvers", "message"),
    [
        (5, "give a function of"),
        ([malbp.Solver(None)], "give a function of"),
        (lambda problem: None, "cannot be called with"),
        (lambda problem, run: LOCK, "cannot be sent"),
        ([one_station, one_station], "named twice"),
    ],
)
def test_what_is_no_solver_is_refused(solvers, message):
    with pytest.raises(malbp.InputError, match=message):
        compare.run(JACKSON, solvers=solvers)
