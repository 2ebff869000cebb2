"""`malbp solve`."""

from __future__ import annotations

import functools
import io
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.cli.progress import searching
from malbp.planning import balancing
from malbp.reports import explanations, saving, terminal, words
from malbp.results.result import Result
from malbp.solving import registry
from malbp.solving.solver import SolverError

_START = flags.Flag("start", "FILE", "A plan to improve on. The answer is then no worse.", Path | None, panel=flags.RUN)


@flags.taking(case=flags.case(flags.question(), _START), settings=flags.settings("the search"))
def solve(
    case: inputs.Case,
    settings: dict[str, Any],
    solver: flags.Solver = registry.DEFAULT_SOLVER,
    outputs: Annotated[
        flags.Outputs, flags.output("Save the plan as .html, .xlsx, .csv or .json, or its chart as .svg, .png or .pdf.")
    ] = None,
    proof: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Also write the evidence for the lower bound, for `verify --proof`.",
            rich_help_panel=flags.RUN,
        ),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Find the fastest line for your workers, or the fewest workers for a cycle time or a demand.

    It stops when the line is proven best, or at the time limit. Ctrl-C keeps the best line so far. For example:

    malbp solve kettle --workers 12 -o plan.html -o plan.xlsx

    malbp solve kettle --demand 420 --available "7.5 h"
    """
    instance = case.instance
    keywords = {**case.given, **settings, "start": case.plan}
    case.check_outputs(outputs, saving.SUFFIXES)
    evidence = io.BytesIO()  # which is saved with the rest, so that no failure loses the line
    if proof:
        case.check_outputs([proof], [proof.suffix.lower()])
        if proof.resolve() in [output.resolve() for output in outputs or ()]:
            raise InputError("this is also an output, which would be lost; name another file", source=str(proof))
        keywords["proof"] = evidence
    announce = functools.cache(lambda: inputs.announce(instance))  # once the question holds

    with searching(solver) as progress:

        def tell(so_far: Result) -> None:
            announce()
            progress.update(so_far)

        try:
            result = balancing.solve(instance, solver=solver, explain=True, on_progress=tell, **keywords)
        except SolverError as error:
            if error.result is None:
                raise
            result = error.result

    announce()
    if result.traceback:
        console.warn(result.traceback)
    if as_json:
        console.show_json(result.to_dict())
        if result.reason:
            console.warn(f"{result.solver}: {result.status}: {result.reason}")
    else:
        console.show(words.introduction(instance, result.question), terminal.summary(result))

    def save(output: Path) -> str | None:
        if output == proof:
            files.write_bytes(output, evidence.getvalue())
            return f". {explanations.evidence(result)}"
        saving.save(result, output)
        return None

    to_save = list(outputs or ())
    if to_save and not result.stations:
        console.warn(f"There is no line to save to {', '.join(map(str, to_save))}")
        to_save.clear()
    if proof and evidence.tell():
        to_save.append(proof)
    elif proof:
        console.warn(f"There is no bound to prove in {proof}")
    console.save_each(to_save, save)
    console.finish(_exit_status(result))


def _exit_status(result: Result) -> Exit:
    if result.interrupted:
        return Exit.INTERRUPTED
    if result.status == "skipped":
        return Exit.BAD_INPUT
    return Exit.SUCCESS if result.status in ("optimal", "feasible") else Exit.NEGATIVE
