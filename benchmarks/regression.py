"""Against other git revisions, inside the process: `python benchmarks/regression.py GRAPHS REVISION ...`.

Warm processes take turns on each case, so that the machine's noise hits all alike. A solve has one thread.
"""

from __future__ import annotations

import csv
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from case_lists import own_suite
from common import duration, installed, print_table
from generated import generate

import malbp

_SERVER = """
import functools, os, sys, timeit, compare, malbp
read = functools.cache(malbp.read)
malbp.solve(read("jackson"), memory_limit="2GB")  # under a limit, it compiles all first

def solve(path, workers, most):
    result = malbp.solve(read(path), int(workers), max_per_station=int(most), threads=1, time_limit=1)
    return result.runtime, result.utilization_std

def timed(function, *arguments, **keywords):
    return [timeit.timeit(lambda: function(*arguments, **keywords), "gc.enable()", number=1)]

for line in sys.stdin:
    print(*eval(line), flush=True)
"""
_RUNS = {"solvers": ["native"], "time_limit": 0.05, "runs": 67}


def main(graphs: Path, revisions: list[str]) -> None:
    with ExitStack() as stack:
        environments = [*(stack.enter_context(installed(revision)) for revision in revisions), os.environ]
        command, pipes = [sys.executable, "-P", "-c", _SERVER], {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        servers = [stack.enter_context(subprocess.Popen(command, env=own, text=True, **pipes)) for own in environments]
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def ask(server: subprocess.Popen[str], call: str) -> list[float]:
            print(call, file=server.stdin, flush=True)
            return list(map(float, server.stdout.readline().split()))

        def best_of(repeats: int, call: str) -> list[list[float]]:
            laps = [[ask(server, call) for server in servers] for _ in range(repeats)]
            return list(map(min, zip(*laps, strict=True)))

        def rows() -> Iterator[list[str]]:
            for suite in ("ladder", "crews"):
                cases = csv.DictReader(own_suite(graphs, suite).read_text().splitlines())
                calls = (f"solve{case['instance'], case['workers'], case['max_per_station']}" for case in cases)
                columns = list(zip(*(best_of(7, call) for call in calls), strict=True))
                means = [statistics.geometric_mean(seconds for seconds, _ in column) for column in columns]
                yield [f"A solve of `{suite}`", *(f"{1000 * mean:.2f} ms" for mean in means)]
                yield ["Its mean deviation", *(f"{statistics.mean(std for _, std in own):.4f}" for own in columns)]
            malbp.save(generate(50_000), table := folder / "line.csv")
            yield [
                "Reading a table of 50,000 tasks",
                *(duration(*s) for s in best_of(3, f"timed(malbp.read, {str(table)!r})")),
            ]
            # Each revision has a folder of its own, which its first turn fills.
            out = f"{str(folder)!r} + f'/runs-{{os.getpid()}}'"
            resume = f"timed(compare.run_suite, {str(own_suite(graphs, 'crews'))!r}, {out}, **{_RUNS})"
            yield ["Resuming 10,050 runs", *(duration(*seconds) for seconds in best_of(6, resume))]

        print_table(("", *revisions, "Now"), rows())


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), sys.argv[2:])
