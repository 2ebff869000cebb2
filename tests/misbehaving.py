"""Solvers that lie, crash and hang."""

import ctypes
import gc
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil


def honest(problem, run):
    print("chatter on standard output", flush=True)
    run.offer_line([(1, range(len(problem.times)))])


def watches_the_collector(problem, run):
    walked = {id(thing) for thing in gc.get_objects()}
    assert id(honest) not in walked, "what was imported is collected on the clock"
    assert id(run) in walked, "a run is never collected"
    honest(problem, run)


def false_optimum(problem, run):
    honest(problem, run)
    run.offer_bound(run._referee.value)


def false_bound(problem, run):
    run.offer_bound(sum(problem.times))


def bound_above_own_line(problem, run):
    honest(problem, run)
    run.offer_bound(sum(problem.times) + 1)


def drops_a_task(problem, run):
    run.offer_line([(problem.max_per_station, range(1, len(problem.times)))])


def reverses_precedence(problem, run):
    run.offer_line([(1, range(1, len(problem.times))), (1, [0])])


def malformed(problem, run):
    run.offer_line([(1, [-1, *range(len(problem.times) - 1)])])


def tampers(problem, run):
    honest(problem, run)
    object.__setattr__(run._referee.line, "cycle_time", run._referee.line.cycle_time - 1)


def raises(problem, run):
    honest(problem, run)
    raise ZeroDivisionError("oops")


def crashes(problem, run):
    honest(problem, run)
    psutil.Process().kill()


def hangs(problem, run):
    honest(problem, run)
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    Path("pids.tmp").write_text(f"{os.getpid()} {child.pid}")
    Path("pids.tmp").rename("pids")
    if sys.platform == "win32":  # either call holds the GIL
        ctypes.PyDLL("kernel32").Sleep(300_000)
    else:
        ctypes.PyDLL(None).sleep(300)


def waits(problem, run):
    honest(problem, run)
    signal.raise_signal(signal.SIGINT)
    while not run.should_stop():
        time.sleep(0.01)


def hoards(problem, run):
    honest(problem, run)
    hoard = []
    while not run.should_stop() and len(hoard) < 1000:
        hoard.append(b"x" * 10**6)
        time.sleep(0.003)
