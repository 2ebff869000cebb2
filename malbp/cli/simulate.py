"""`malbp simulate`."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from malbp.basics.errors import InputError
from malbp.basics.quantities import to_counts
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.cli.progress import bar
from malbp.planning import simulating
from malbp.reports import saving, simulated, tables, terminal, words
from malbp.results.simulation import Simulation
from malbp.solving.settings import DEFAULT_TIME_LIMIT


@flags.taking(case=flags.case(flags.limits(), flags.plan_argument("PLAN")))
def simulate(
    case: inputs.Case,
    cv: Annotated[str | None, Option(metavar="X", help="The deviation of tasks that have none, such as 0.3.")] = None,
    buffer: Annotated[
        list[str] | None,
        Option(metavar="B", help="The pieces that can wait between two stations: 0, or several sizes as 0,1,5 or 0-3."),
    ] = None,
    distribution: Annotated[
        str, Option(metavar="NAME", help="gamma, lognormal, or observed: the times of a time study themselves.")
    ] = "gamma",
    improve: Annotated[
        bool, Option("--improve", help="Search for a line that makes more with the same workers, at the first size.")
    ] = False,
    plans: Annotated[
        flags.Outputs, Option("--save-plan", metavar="FILE", help="Save the plan that was simulated, as `solve` does.")
    ] = None,
    time_limit: Annotated[float, Option(metavar="S", help="The most seconds in all.")] = DEFAULT_TIME_LIMIT,
    seed: Annotated[int, Option(metavar="N", help="The random seed.")] = 0,
    outputs: Annotated[
        flags.Outputs, flags.output("Save as .html, .xlsx, .csv or .json, or the chart as .svg, .png or .pdf.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Say what a plan will really make when the tasks' times vary.

    It can also search for a line that makes more with the same workers. For example:

    malbp solve kettle --workers 12 -o plan.json

    malbp simulate kettle plan.json --cv 0.3 --buffer 0,1 -o simulation.html
    """
    instance, solution, given = case.instance, case.line, case.given
    case.check_outputs([*(outputs or ()), *(plans or ())], saving.SUFFIXES)
    shared = {path.resolve() for path in outputs or ()} & {path.resolve() for path in plans or ()}
    if shared:
        raise InputError(f"-o and --save-plan both name {shared.pop().name}; give each a file of its own")
    inputs.announce(instance)
    sizes = to_counts(",".join(buffer or ["0"]), "‹buffer›", least=0)
    with bar() as watcher:
        run = simulating.simulate(
            instance,
            solution,
            cv=cv,
            buffer=sizes,
            distribution=distribution,
            improve=improve,
            seed=seed,
            time_limit=time_limit,
            on_progress=watcher,
            **given,
        )

    if as_json:
        console.show_json(run.to_dict())
    else:
        _show(run)
    console.save_each(
        [*(plans or ()), *(outputs or ())], lambda path: saving.save(run.plan if path in (plans or ()) else run, path)
    )
    if run.interrupted:
        console.finish(Exit.INTERRUPTED)
    console.finish(Exit.NEGATIVE if simulated.no_estimate(run) or run.plan.violations else Exit.SUCCESS)


def _show(run: Simulation) -> None:
    console.show(
        words.introduction(run.plan.instance, run.plan.question),
        *(terminal.text(sentence, "bold red") for sentence in words.faults(run.plan)),
        terminal.text(simulated.headline(run), "bold"),
        *simulated.sentences(run),
        simulated.method(run),
    )
    shown = [simulated.stations(run), simulated.buffers(run)]
    if run.improved:
        shown.append(tables.stations(run.plan))
    for table in filter(None, shown):
        console.show("", terminal.table(table))
