"""`malbp sweep`."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from typer import Option

from malbp.basics import files
from malbp.basics.errors import InputError, quote
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.cli.progress import Progress
from malbp.formats.hints import Hints
from malbp.formats.sources import read_with
from malbp.planning import sweeps
from malbp.reports import saving, tables, terminal, words
from malbp.schema.result import Result
from malbp.solving import registry


@inputs.reads_instances
def sweep(
    source: flags.Source,
    hints: Hints,
    workers: Annotated[str, Option(metavar="10-30", help="The workforces: a range, or a list such as 8,12,16.")],
    max_per_station: flags.MaxPerStation = None,
    max_machine_types: flags.MaxMachineTypes = None,
    solver: flags.Solver = registry.DEFAULT_SOLVER,
    time_limit: flags.TimeLimit = sweeps.SWEEP_TIME_LIMIT,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    memory_limit: flags.MemoryLimit = None,
    outputs: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save as .html, .xlsx, .csv or .json, or the chart as .svg, .png or .pdf.",
        ),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Show the cycle time, output and efficiency for each of several workforces."""
    instance = read_with(source, hints)
    ranges = list(_to_ranges(workers))
    for output in outputs or ():
        files.check_output(output, saving.SUFFIXES, inputs.paths(source, hints))
    inputs.announce(instance)

    with redirect_stdout(sys.stderr), Progress(quiet_for=1.0) as progress:

        def report(result: Result) -> None:
            progress.relabel(str(result.question))
            progress.update(result)

        progress.begin("sweep")
        swept = sweeps.sweep(
            instance,
            (count for counts in ranges for count in counts),
            max_per_station=max_per_station,
            max_machine_types=max_machine_types,
            solver=solver,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            memory_limit=memory_limit,
            on_result=report,
        )
    if as_json:
        console.show_json(swept.to_dict())
    else:
        table = (terminal.table(tables.sweep(swept)), "") if swept.results else ()
        console.show(words.overview(instance), "", *table, tables.sweep_legend(swept))
    for reason in dict.fromkeys(result.reason for result in swept.results if result.reason):
        console.warn(f"No line: {reason}")
    if swept.results:
        console.save_each(outputs, lambda output: saving.save(swept, output))
    elif outputs:
        console.warn(f"There is nothing to save to {', '.join(map(str, outputs))}")
    answered = any(result.stations for result in swept.results)
    console.finish(Exit.INTERRUPTED if swept.interrupted else Exit.SUCCESS if answered else Exit.NEGATIVE)


def _to_ranges(text: str) -> Iterator[range]:
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-–]\s*([0-9]{1,9})\s*)?", part)
        if not match or not 0 < int(match[1]) <= int(match[2] or match[1]):
            raise InputError(
                f"--workers is {quote(text)}; give a rising range such as 10-30, or a list such as 8,12,16"
            )
        yield range(int(match[1]), int(match[2] or match[1]) + 1)
