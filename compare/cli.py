"""The `compare` command, also installed as `malbp-compare`."""

from __future__ import annotations

from itertools import count
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from compare import runner, saving, tables
from compare.comparison import Comparison
from malbp import files, registry
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.cli.progress import Progress
from malbp.formats.hints import Hints
from malbp.formats.sources import read_with
from malbp.problem import ask
from malbp.settings import DEFAULT_TIME_LIMIT, to_settings

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command(no_args_is_help=True)
@inputs.reads_instances
def compare(
    hints: Hints,
    source: Annotated[
        str, Option("--instance", metavar="NAME|FILE", help="A shipped line (see `malbp instances`) or a file.")
    ],
    workers: flags.Workers = None,
    cycle_time: flags.CycleTime = None,
    max_per_station: flags.MaxPerStation = None,
    solvers: Annotated[
        str, Option(metavar="A,B", help="The solvers, each with any options: hga:population=10,cpsat.")
    ] = ",".join(registry.OUR_SOLVERS),
    runs: Annotated[int, Option(metavar="N", help="Runs of each solver, with seeds from --seed on.")] = 1,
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
            help="Save the report as .html or .json, or the table as .csv, .md or .tex.",
        ),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Run solvers side by side on one line, and cross-validate their answers.

    Each runs in a process of its own, and stops at its proof. Ctrl-C prints and saves the best so far.
    """
    instance = read_with(source, hints)
    question = ask(instance, workers, cycle_time, max_per_station)
    settings = to_settings(time_limit, seed, threads, memory_limit)
    choices, runs = runner.to_choices(solvers), runner.to_runs(runs)
    for output in outputs or ():
        files.check_output(output, saving.SUFFIXES, inputs.paths(source, hints))
    inputs.announce(instance)

    with Progress() as progress:
        comparison = runner.run_all(instance, question, choices, settings, runs, progress)

    if as_json:
        console.show_json(comparison.to_dict())
        if not comparison.consistent:
            console.show(tables.verdict(comparison.contradictions), stderr=True)
    else:
        console.show(tables.summary(comparison))
    for output in outputs or ([_unused_name()] if comparison.interrupted and comparison.best else []):
        saving.save(comparison, output)
        console.warn(f"Saved {output}")
    console.finish(_exit_status(comparison))


def _unused_name() -> Path:
    """Where an interrupted comparison goes when no output was named."""
    names = (Path(f"compare-interrupted{f'-{number}' if number > 1 else ''}.json") for number in count(1))
    return next(name for name in names if not name.exists())


def _exit_status(comparison: Comparison) -> Exit:
    if not comparison.consistent:
        return Exit.NEGATIVE
    if comparison.interrupted:
        return Exit.INTERRUPTED
    return Exit.SUCCESS if comparison.best else Exit.NEGATIVE


def main() -> None:
    console.run(app)
