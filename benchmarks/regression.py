"""The native solver's speed against another git revision: `python benchmarks/regression.py GRAPHS REVISION`.

Two warm processes take turns on each case, so that the machine's noise hits both alike. With one thread, both do
the same search unless the algorithm has changed.
"""

from __future__ import annotations

import csv
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from case_lists import own_suite
from common import duration, print_table

_ROOT = Path(__file__).parent.parent
_SERVER = """
import functools, sys, malbp
read = functools.cache(malbp.read)
for line in sys.stdin:
    path, workers, most = line.rstrip().split("|")
    print(malbp.solve(read(path), int(workers), max_per_station=int(most), threads=1, time_limit=1).runtime, flush=True)
"""


def main(graphs: Path, revision: str) -> None:
    with tempfile.TemporaryDirectory() as other:
        archive = subprocess.check_output(["git", "archive", revision], cwd=_ROOT)
        subprocess.run(["tar", "-x", "-C", other], input=archive, check=True)
        servers = [
            subprocess.Popen(
                [sys.executable, "-P", "-c", _SERVER],
                env=os.environ | {"PYTHONPATH": str(root)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
            for root in (other, _ROOT)
        ]

        def seconds(server: subprocess.Popen[str], row: dict[str, str]) -> float:
            print(row["instance"], row["workers"], row["max_per_station"], sep="|", file=server.stdin, flush=True)
            return float(server.stdout.readline())

        def compared(suite: str) -> list[str]:
            rows = csv.DictReader(own_suite(graphs, suite).read_text().splitlines())
            best = [list(map(min, *([seconds(s, row) for s in servers] for _ in range(7)))) for row in rows]
            old, new = (statistics.geometric_mean(times) for times in zip(*best, strict=True))
            return [suite, duration(old), duration(new), f"{new / old - 1:+.1%}"]

        print_table(("Suite", revision, "Now", "Change"), map(compared, ("ladder", "crews")))
        for server in servers:
            server.communicate()


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), sys.argv[2])
