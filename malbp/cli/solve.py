"""`malbp solve`."""

from __future__ import annotations

import sys
from contextlib import redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from malbp.basics import files
from malbp.basics.errors import InputError, blaming
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.cli.progress import Progress
from malbp.formats.hints import Hints
from malbp.formats.read import read_solution
from malbp.formats.sources import read_with
from malbp.planning.baseline import to_baseline
from malbp.planning.what_if import explain
from malbp.reports import saving, terminal, words
from malbp.schema.question import ask
from malbp.schema.result import Result
from malbp.schema.solution import Solution
from malbp.solving import harness, registry
from malbp.solving.settings import DEFAULT_TIME_LIMIT, to_settings
from malbp.solving.solver import SolverError


@inputs.reads_instances
def solve(
    source: flags.Source,
    hints: Hints,
    workers: flags.Workers = None,
    cycle_time: flags.CycleTime = None,
    max_per_station: flags.MaxPerStation = None,
    max_machine_types: flags.MaxMachineTypes = None,
    solver: flags.Solver = registry.DEFAULT_SOLVER,
    start: Annotated[Path | None, Option(metavar="FILE", help="A solution to improve on.")] = None,
    today: Annotated[
        Path | None,
        Option("--baseline", metavar="FILE", help="Today's line (task, station, workers), to show before and after."),
    ] = None,
    time_limit: flags.TimeLimit = DEFAULT_TIME_LIMIT,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    memory_limit: flags.MemoryLimit = None,
    outputs: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the plan as .html, .xlsx, .csv or .json, or its chart as .svg, .png or .pdf. Can be repeated.",
        ),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Find the best line for a workforce, or the fewest workers for a cycle time."""
    instance = read_with(source, hints)
    baseline = None
    if today:
        with blaming(str(today)):
            baseline = to_baseline(instance, read_solution(today, instance), max_per_station, max_machine_types)
        if workers is None and cycle_time is None and not (instance.workers or instance.cycle_time):
            workers = baseline.result.workers
    question = ask(instance, workers, cycle_time, max_per_station, max_machine_types)
    settings = to_settings(time_limit, seed, threads, memory_limit)
    choice = registry.choose(solver)
    for output in outputs or ():
        files.check_output(output, saving.SUFFIXES, inputs.paths(source, hints, start, today))
    line = None
    if start:
        with blaming(str(start)):
            line = harness.to_line(instance, question, read_solution(start, instance))
    elif baseline:
        with suppress(InputError):  # where today's line is allowed, the answer is then no worse
            line = harness.to_line(instance, question, Solution(baseline.result.stations))
    inputs.announce(instance)

    with redirect_stdout(sys.stderr), Progress(quiet_for=1.0) as progress:
        run, loaded = harness.prepare(
            instance, question, choice, settings, start=line, listener=lambda best, _: progress.update(best)
        )
        progress.begin(str(choice))
        try:
            result = harness.execute(run, loaded)
        except SolverError as error:
            if error.result is None:
                raise
            result = error.result
        progress.relabel("what if")
        result = replace(explain(result, settings), baseline=baseline)

    if as_json:
        console.show_json(result.to_dict())
        if result.reason:
            console.warn(f"{result.solver}: {result.status}: {result.reason}")
    else:
        console.show(words.introduction(instance, question), terminal.summary(result))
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
