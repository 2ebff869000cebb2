"""`malbp solve`."""

from __future__ import annotations

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from typer import Option

from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.cli.progress import Progress
from malbp.formats.hints import Hints, PlanHints
from malbp.formats.sources import read_with
from malbp.planning.balancing import answer, to_request
from malbp.reports import saving, terminal, words
from malbp.schema.question import Given
from malbp.schema.result import Result
from malbp.solving import registry
from malbp.solving.settings import Settings
from malbp.solving.solver import SolverError


@flags.taking(
    given=flags.question(), settings=flags.settings("the search"), hints=flags.reading(), plan_hints=flags.plan()
)
def solve(
    source: flags.Source,
    given: Given,
    settings: Settings,
    hints: Hints,
    plan_hints: PlanHints,
    solver: flags.Solver = registry.DEFAULT_SOLVER,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A plan to improve on. The answer is then no worse.")
    ] = None,
    today: Annotated[
        Path | None,
        Option(
            "--baseline",
            metavar="FILE",
            help="Today's line (task, station, workers), to compare with, and for --max-moves.",
        ),
    ] = None,
    outputs: Annotated[
        flags.Outputs,
        flags.output(
            "Save the plan as .html, .xlsx, .csv or .json, or its chart as .svg, .png or .pdf. Can be repeated."
        ),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Find the fastest line for your workers, or the fewest workers for a cycle time or a demand.

    It stops when the line is proven best, or at the time limit. Ctrl-C keeps the best line so far. For example:

    malbp solve kettle --workers 12 -o plan.html -o plan.xlsx

    malbp solve kettle --demand 420 --available "7.5 h"
    """
    instance = read_with(source, hints)
    solutions = inputs.read_plans(instance, plan_hints, start, today)
    request, choice = to_request(instance, given, *solutions), registry.choose(solver)
    inputs.check_outputs(outputs, saving.SUFFIXES, source, hints, start, today)
    inputs.announce(instance)

    with redirect_stdout(sys.stderr), Progress(quiet_for=1.0) as progress:
        progress.begin(str(choice))
        try:
            result = answer(request, choice, settings, explain=True, listener=lambda best, _: progress.update(best))
        except SolverError as error:
            if error.result is None:
                raise
            result = error.result

    if result.traceback:
        console.warn(result.traceback)
    if as_json:
        console.show_json(result.to_dict())
        if result.reason:
            console.warn(f"{result.solver}: {result.status}: {result.reason}")
    else:
        console.show(words.introduction(instance, request.question), terminal.summary(result))
    if result.stations:
        console.save_each(outputs, lambda output: saving.save_plan(result, output))
    elif outputs:
        console.warn(f"There is no line to save to {', '.join(map(str, outputs))}")
    console.finish(_exit_status(result))


def _exit_status(result: Result) -> Exit:
    if result.interrupted:
        return Exit.INTERRUPTED
    if result.status == "skipped":
        return Exit.BAD_INPUT
    return Exit.SUCCESS if result.status in ("optimal", "feasible") else Exit.NEGATIVE
