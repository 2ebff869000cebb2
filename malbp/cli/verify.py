"""`malbp verify`."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument

from malbp.basics.errors import InputError, counted
from malbp.basics.quantities import to_fraction
from malbp.checking import verifier
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.formats.hints import Hints
from malbp.formats.read import read_solution
from malbp.formats.sources import read_with
from malbp.reports import words
from malbp.reports.terminal import text
from malbp.schema.question import Given
from malbp.schema.solution import stated_in


@flags.taking(given=flags.question(checking=True), hints=flags.reading())
def verify(
    source: flags.Source,
    given: Given,
    hints: Hints,
    solution: Annotated[
        Path,
        Argument(metavar="SOLUTION", help="A solution document, a saved plan, or a table of task, station, workers."),
    ],
    as_json: flags.Json = False,
) -> None:
    """Check a solution, and every figure that it claims about its stations.

    Limits that no flag gives come from the question that the solution records, or else from the instance.
    """
    instance = read_with(source, hints)
    plan = read_solution(solution, instance)
    verdict = verifier.verify(instance, plan, **given)
    inputs.announce(instance)
    if as_json:
        console.show_json(verdict.to_dict() | {"time_unit": instance.time_unit or None})
    else:
        if verdict.valid:
            console.show(text(f"{solution} is valid.", "bold green"))
        else:
            console.show(text(f"{solution} is invalid: {counted(len(verdict.violations), 'violation')}", "bold red"))
            console.show(*(f"  - {violation}" for violation in verdict.violations))
        console.show(
            f"Checked against {words.introduction(instance, verdict.question)}.",
            f"Recomputed: cycle time {words.duration(verdict.cycle_time, instance)}, "
            f"{counted(verdict.workers, 'worker')} at {counted(len(verdict.loads), 'station')}, "
            f"utilization standard deviation {verdict.utilization_std:.4f}.",
        )
        console.show(*verdict.notes)
        with suppress(InputError):
            saved = to_fraction(stated_in(plan).saved_cycle_time, "the saved cycle time")
            if saved and abs(verdict.cycle_time / saved - 1) > 1e-6:
                console.show(f"The cycle time was {float(saved):.6g} when the plan was saved.")
        console.show("The stations cannot show that a line is optimal; `malbp bounds --solution` gives its gap.")
    console.finish(Exit.SUCCESS if verdict.valid else Exit.NEGATIVE)
