"""`malbp sweep`."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from typing import Annotated

from typer import Option

from malbp.basics.errors import InputError, quote
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.cli.progress import Progress
from malbp.formats.hints import Hints
from malbp.formats.sources import read_with
from malbp.planning import sweeps
from malbp.reports import saving, tables, terminal, words
from malbp.schema.question import Given
from malbp.schema.result import Result
from malbp.solving import registry
from malbp.solving.settings import Settings


@flags.taking(
    given=flags.question(goals=False), settings=flags.settings(sweeps.SWEEP_TIME_LIMIT), hints=flags.reading()
)
def sweep(
    source: flags.Source,
    given: Given,
    settings: Settings,
    hints: Hints,
    workers: Annotated[str, Option(metavar="10-30", help="The workforces: a range, or a list such as 8,12,16.")],
    solver: flags.Solver = registry.DEFAULT_SOLVER,
    outputs: Annotated[
        flags.Outputs, flags.output("Save as .html, .xlsx, .csv or .json, or the chart as .svg, .png or .pdf.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Show the cycle time, output and efficiency for each of several workforces."""
    instance = read_with(source, hints)
    ranges = list(_to_ranges(workers))
    inputs.check_outputs(outputs, saving.SUFFIXES, source, hints)
    inputs.announce(instance)

    with redirect_stdout(sys.stderr), Progress(quiet_for=1.0) as progress:

        def report(result: Result) -> None:
            progress.relabel(str(result.question))
            progress.update(result)

        progress.begin("sweep")
        counts = (count for counts in ranges for count in counts)
        swept = sweeps.sweep_with(instance, counts, given, registry.choose(solver), settings, report)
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
