"""`malbp sweep`."""

from __future__ import annotations

from typing import Annotated, Any

from typer import Option

from malbp.basics.errors import InputError
from malbp.basics.quantities import to_counts
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.cli.progress import searching
from malbp.planning import sweeps
from malbp.reports import saving, sweep_tables, terminal, words
from malbp.results.result import Result
from malbp.solving import registry


@flags.taking(
    case=flags.case(
        flags.question(
            workers=None,
            cycle_time="With --moves: find the fewest workers for this cycle time.",
            demand="Say which lines make D pieces in the time ‹available›.",
        )
    ),
    settings=flags.settings("each line of the sweep", sweeps.SWEEP_TIME_LIMIT),
)
def sweep(
    case: inputs.Case,
    settings: dict[str, Any],
    workforces: Annotated[
        list[str] | None,
        Option("--workers", metavar="10-30", help="The workforces: a range, or a list such as 8,12,16."),
    ] = None,
    limits: Annotated[
        list[str] | None,
        Option("--moves", metavar="0-10", help="Sweep the moves from --baseline instead, for one workforce."),
    ] = None,
    solver: flags.Solver = registry.DEFAULT_SOLVER,
    outputs: Annotated[
        flags.Outputs, flags.output("Save as .html, .xlsx, .csv or .json, or the chart as .svg, .png or .pdf.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Show what more or fewer workers would make, or what each further move of a task buys.

    It solves once for each workforce, and gives the cycle time, the output and the efficiency. For example:

    malbp sweep kettle --workers 10-14 -o sweep.html
    """
    instance = case.instance
    workers, moves = flags.joined(workforces), flags.joined(limits)
    if moves is not None and workers is not None and not workers.strip().isdigit():
        raise InputError("sweep the workforces or the moves, not both; with --moves, give one number as --workers")
    if moves is None and workers is None:
        raise InputError("give what to sweep: --workers 10-30, or --moves 0-10 with --baseline")
    given = {**case.given, **settings}
    if moves is None:
        given["workers"] = to_counts(workers or "", "‹workers›", 1)
    else:
        given |= {"workers": workers, "moves": to_counts(moves, "‹moves›", 0)}
    case.check_outputs(outputs, saving.SUFFIXES)
    inputs.announce(instance)

    with searching("sweep") as progress:

        def report(result: Result) -> None:
            progress.relabel(str(result.question))
            progress.update(result)

        swept = sweeps.sweep(instance, solver=solver, on_result=report, **given)

    if as_json:
        console.show_json(swept.to_dict())
    else:
        table = (terminal.table(sweep_tables.table(swept)), "") if swept.results else ()
        console.show(words.overview(instance), "", *table, sweep_tables.legend(swept))
    for reason in dict.fromkeys(result.reason for result in swept.results if result.reason):
        console.warn(f"No line: {reason}")
    if swept.results:
        console.save_each(outputs, lambda output: saving.save(swept, output))
    elif outputs:
        console.warn(f"There is nothing to save to {', '.join(map(str, outputs))}")
    answered = any(result.stations for result in swept.results)
    console.finish(Exit.INTERRUPTED if swept.interrupted else Exit.SUCCESS if answered else Exit.NEGATIVE)
