"""What the runner adds to a run, and how long a large folder takes to resume."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

from case_lists import own_suite
from common import duration, print_table, study


def overhead(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as results:
        laps = []
        for _ in range(2):  # the second time, every run is stored
            started = time.perf_counter()
            ran = study(own_suite(folder, "crews"), ["native"], 0.05, runs=67, out=results)
            laps.append(time.perf_counter() - started)
    added = (laps[0] - sum(result.runtime for result in ran.results)) / ran.planned
    print_table(
        ("Runs", "Added to each run", "Resuming all"), [[f"{ran.planned:,}", duration(added), duration(laps[1])]]
    )
