"""`malbp verify`."""

from __future__ import annotations

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from malbp.basics.errors import counted
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.cli.progress import Progress
from malbp.formats.hints import Hints, PlanHints
from malbp.formats.sources import read_with
from malbp.planning.verifying import check_optimality, examine, refuse_idle_settings
from malbp.reports import saving, tables, terminal, verdicts, words
from malbp.reports.terminal import text
from malbp.schema.instance import Instance
from malbp.schema.question import Given
from malbp.schema.solution import Solution, stated_in
from malbp.schema.verdict import Verdict
from malbp.solving import registry
from malbp.solving.settings import Settings


@flags.taking(
    given=flags.limits(),
    settings=flags.settings("the search of --optimal"),
    hints=flags.reading(),
    plan_hints=flags.plan(),
)
def verify(
    source: flags.Source,
    given: Given,
    settings: Settings,
    hints: Hints,
    plan_hints: PlanHints,
    solution: Annotated[
        Path,
        Argument(metavar="SOLUTION", help="A solution document, a saved plan, or a table of task, station, workers."),
    ],
    optimal: Annotated[
        bool, Option("--optimal", help="Also solve the question, to confirm the line or show a better one.")
    ] = False,
    solver: flags.Solver = registry.DEFAULT_SOLVER,
    outputs: Annotated[
        flags.Outputs,
        flags.output("Save the line, if it is valid, as `solve` does. With --optimal, a better one takes its place."),
    ] = None,
    today: flags.Today = None,
    as_json: flags.Json = False,
) -> None:
    """Check that a plan keeps every rule, and recompute its figures.

    It names the bottleneck and what was changed since the plan was saved, and can print the plan again. For example:

    malbp solve kettle --workers 12 -o plan.xlsx

    malbp verify kettle plan.xlsx -o checked.html
    """
    instance = read_with(source, hints)
    plan, baseline = inputs.read_plans(instance, plan_hints, solution, today)
    given = {**given, "baseline": baseline}
    assert plan is not None
    inputs.check_outputs(outputs, saving.SUFFIXES, source, hints, solution, today)
    if optimal:
        choice = registry.choose(solver)
        with redirect_stdout(sys.stderr), Progress(quiet_for=1.0) as progress:
            progress.begin(str(choice))
            verdict = check_optimality(instance, plan, given, choice, settings, lambda best, _: progress.update(best))
    else:
        refuse_idle_settings(solver, settings)
        verdict = examine(instance, plan, given)
    inputs.announce(instance)
    if as_json:
        console.show_json(verdict.to_dict() | {"time_unit": instance.time_unit or None})
    else:
        _show(verdict, instance, plan)
    if shown := verdict.better or verdict.plan:
        console.save_each(outputs, lambda output: saving.save_plan(shown, output))
    elif outputs:
        console.warn(f"An invalid line is not saved; correct it to get {', '.join(map(str, outputs))}")
    if not verdict.valid or verdict.optimal is False:
        console.finish(Exit.NEGATIVE)
    console.finish(Exit.INTERRUPTED if verdict.interrupted else Exit.SUCCESS)


def _show(verdict: Verdict, instance: Instance, plan: Solution) -> None:
    source = stated_in(plan).source
    if verdict.valid:
        console.show(text(f"{source} is valid.", "bold green"))
    else:
        console.show(text(f"{source} is invalid: {counted(len(verdict.violations), 'violation')}", "bold red"))
        console.show(*(f"  - {violation}" for violation in verdict.violations))
        if verdict.workers and verdict.question.workers not in (None, verdict.workers):
            console.show(f"If its workforce is meant to be {verdict.workers:,}, add --workers {verdict.workers}.")
    console.show(
        f"Checked against {words.introduction(instance, verdict.question)}.",
        *verdicts.findings(verdict, instance.time_unit),
    )
    if sentence := verdicts.optimality(verdict, instance.time_unit):
        console.show(text(sentence, "bold"))
    elif verdict.valid:
        console.show("The stations cannot show that a line is optimal; --optimal searches for a better one.")
    if verdict.better:
        console.show("", f"{words.headline(verdict.better)}:", "", terminal.table(tables.stations(verdict.better)))
