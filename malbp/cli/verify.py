"""`malbp verify`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from malbp.basics.errors import counted
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.cli.progress import searching
from malbp.planning import verifying
from malbp.reports import saving, tables, terminal, verdicts, words
from malbp.reports.terminal import text
from malbp.results.verdict import Verdict
from malbp.solving import registry


@flags.taking(
    case=flags.case(flags.limits(), flags.plan_argument("SOLUTION")),
    settings=flags.settings("the search of --optimal, or the check of --proof"),
)
def verify(
    case: inputs.Case,
    settings: dict[str, Any],
    optimal: Annotated[
        bool, Option("--optimal", help="Also solve the question, to confirm the line or show a better one.")
    ] = False,
    proof: Annotated[
        Path | None, Option(metavar="FILE", help="Check the evidence that `solve --proof` wrote, without any solver.")
    ] = None,
    solver: flags.Solver = registry.DEFAULT_SOLVER,
    outputs: Annotated[
        flags.Outputs,
        flags.output(
            "Save the line as `solve` does, with any faults marked. With --optimal, a better one takes its place."
        ),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Check that a plan keeps every rule, and recompute its figures.

    It names the bottleneck and what was changed since the plan was saved, and can print the plan again. For example:

    malbp solve kettle --workers 12 -o plan.xlsx

    malbp verify kettle plan.xlsx -o checked.html
    """
    instance, plan, given = case.instance, case.line, case.given
    case.check_outputs(outputs, saving.SUFFIXES, proof)
    with searching(solver) as progress:
        verdict = verifying.verify(
            instance,
            plan,
            optimal=optimal,
            proof=proof,
            solver=solver,
            on_progress=progress.update,
            **given,
            **settings,
        )
    inputs.announce(instance)
    if as_json:
        console.show_json(verdict.to_dict())
    else:
        _show(verdict, plan.source)
    shown = verdict.better or verdict.plan or verdict.marked_plan
    if shown:

        def save(output: Path) -> str | None:
            saving.save(shown, output)
            return ", marked as not valid" if shown.violations else None

        console.save_each(outputs, save)
    elif outputs:
        console.warn(f"Only a line with each task once can be saved; correct it to get {', '.join(map(str, outputs))}")
    if not verdict or verdict.optimal is False:
        console.finish(Exit.NEGATIVE)
    console.finish(Exit.INTERRUPTED if verdict.interrupted else Exit.SUCCESS)


def _show(verdict: Verdict, source: str | None) -> None:
    if verdict.valid:
        console.show(text(f"{source} is valid.", "bold green"))
    else:
        console.show(text(f"{source} is invalid: {counted(len(verdict.violations), 'violation')}", "bold red"))
        console.show(*(f"  - {violation}" for violation in verdict.violations))
        if verdict.workers and verdict.question.workers not in (None, verdict.workers):
            console.show(f"If its workforce is meant to be {verdict.workers:,}, add --workers {verdict.workers}.")
    console.show(
        f"Checked against {words.introduction(verdict.instance, verdict.question)}.",
        *verdicts.findings(verdict),
    )
    sentence = verdicts.optimality(verdict)
    if sentence:
        console.show(text(sentence, "bold red" if verdict.proof_fault else "bold"))
    elif verdict.valid:
        console.show(verdicts.unchecked(verdict))
    if verdict.better:
        console.show("", f"{words.headline(verdict.better)}:", "", terminal.table(tables.stations(verdict.better)))
