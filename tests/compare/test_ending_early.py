"""Stopping at a proven optimum, and skipping a solver."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from waiting import wait_for

import compare
import malbp

# A chain of 3, 3, 2 for two workers, one a station: the optimum is 5, and the bound that a solver is given is 4.
LINE = malbp.Instance.from_times([3, 3, 2], [(1, 2), (2, 3)], workers=2, max_per_station=1)
PATIENT = """
import pathlib, time
def solve(problem, run):
    run.offer_line([(1, [0, 1]), (1, [2])], start=True)
    run.offer_line([(1, [0]), (1, [1, 2])])
    pathlib.Path("started").touch()
    while not run.should_stop():
        time.sleep(0.01)
"""


@pytest.fixture
def patient(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("patient.py").write_text(PATIENT)
    return "patient.py:solve"


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_solver_is_ended_at_the_optimum_of_another(patient, jobs):
    def run():
        return compare.run(
            LINE, solvers=[patient, "native"], out="out", jobs=jobs, time_limit=600, stop_at_optimum=True
        )

    ended, native = (comparison := run()).results
    assert (ended.status, ended.cycle_time, ended.lower_bound, ended.start_only) == ("feasible", 5, 4, False)
    assert (ended.stopped_at_optimum, ended.interrupted, "native" in ended.reason) == (True, False, True)
    assert (native.status, native.stopped_at_optimum, comparison.interrupted) == ("optimal", False, False)
    assert run().results == comparison.results


@pytest.mark.long
def test_a_run_that_was_ended_does_not_stand_in_for_a_whole_one(patient):
    def ended(**more):
        return compare.run(LINE, solvers=["native", patient], out="out", time_limit=1, **more).results[1]

    assert ended(stop_at_optimum=True).stopped_at_optimum
    assert not ended().stopped_at_optimum


def test_a_short_run_gets_no_advice(cli):
    status, _, errors = cli("compare --instance jackson --time-limit 3600 --solvers native --runs 2")
    assert (status, "can take" in errors, "skip" in errors) == (0, False, False)


def test_a_long_run_says_how_long_it_can_take_and_marks_a_start(cli, monkeypatch):
    monkeypatch.setattr("compare.cli.watching._BECOMES_LONG", 0)
    command = "compare --instance jackson --workers 8 --time-limit 3600 --solvers native,cpsat,highs:time_limit=60"
    status, output, errors = cli(f"{command} -o a.json")
    assert (status, "up to 2.1 hours" in errors, "--stop-at-optimum" in errors) == (0, True, True)
    assert [result["start_only"] for result in json.loads(Path("a.json").read_text())["results"]] == [False, True, True]
    assert (output.count("6*"), "* Only the start" in output) == (2, True)


@pytest.mark.skipif(sys.platform == "win32", reason="uses a POSIX terminal and signals")
@pytest.mark.parametrize("way", ["key", "signal"])
@pytest.mark.long
def test_the_user_skips_a_solver(patient, way):
    malbp.save(LINE, "line.json")
    keyboard, terminal = os.openpty()
    code = "import fcntl, termios; fcntl.ioctl(0, termios.TIOCSCTTY); import compare.cli.watching as w; "
    code += "w._BECOMES_LONG = 0; from compare.__main__ import main; main()"
    arguments = f"--instance line.json --solvers {patient}:runs=3,native --time-limit 600 --json"
    with subprocess.Popen(
        [sys.executable, "-P", "-c", code, *arguments.split()],
        stdin=terminal,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        try:
            wait_for(Path("started").exists)
            os.write(keyboard, b"s\n") if way == "key" else process.send_signal(signal.SIGUSR1)
            output, errors = process.communicate(timeout=200)
        finally:
            process.kill()
            os.close(keyboard)
            os.close(terminal)
    skipped, native = (document := json.loads(output))["results"]
    assert (process.returncode, document["interrupted"], b"type s and Enter" in errors) == (0, False, True)
    assert (skipped["status"], skipped["interrupted"], native["status"]) == ("feasible", True, "optimal")
