"""The `compare` command, also installed as `malbp-compare`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from compare.cli import skipping
from compare.cli.watching import Bar, RunByRun
from compare.inputs import cases as sources
from compare.inputs import suites
from compare.inputs.entrants import to_entrants
from compare.reports import saving, terminal
from compare.results.comparison import Comparison
from compare.results.study import Study
from compare.running import runner
from compare.storing.folder import MARK, TABLE
from malbp.basics import files
from malbp.basics.errors import InputError, named, quote
from malbp.basics.host import cores
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.cli.flags import Flag, Group
from malbp.formats.options import Options, files_in
from malbp.reports import words
from malbp.schema.question import Keywords
from malbp.solving.settings import Settings, to_settings

_STUDY = "A study of several cases"
_SUITE = [
    Flag("suite", "FILE", "A table of cases, or 'paper' for the paper's protocol."),
    Flag("suite_sheet", "NAME", "The suite's sheet, in a workbook."),
    Flag("suite_column", "NAME=COLUMN", "A suite's column, such as workers=W. Can be repeated.", list[str] | None),
]
_EXECUTION = [
    Flag("out", "FOLDER", "Store each run here. The same command resumes.", Path | None),
    Flag("jobs", "N", "Runs at once; they share the cores.", int, 1),
    Flag("scheduler", "ADDRESS", "Run on this Dask scheduler's workers."),
    Flag("retry_errors", "", "Make stored runs that ended in an error again.", bool, False),
    Flag("stop_at_optimum", "", "End a solver once it reaches a value that another has proven.", bool, False),
    Flag("starts", "KIND", "own (each solver as it does alone), common (the line of priority) or none."),
    Flag("proofs", "", "After the runs, write and check a proof of each case's bound.", bool, False),
]


def make_app(_: Sequence[str] = ()) -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command(cls=flags.Command, no_args_is_help=True)(compare)
    return app


@flags.taking(
    given=flags.question(),
    settings=flags.settings("each run of each solver")._replace(build=to_settings),
    hints=flags.reading(),
    today=Group(None, [flags.BASELINE], lambda baseline: baseline),
    table=Group(_STUDY, _SUITE, lambda **values: values.values()),
    execution=Group(_STUDY, _EXECUTION, runner.Execution),
)
def compare(
    given: Keywords,
    settings: Settings,
    hints: Options,
    today: Path | None,
    table: Any,
    execution: runner.Execution,
    instances: Annotated[
        list[str] | None,
        Option("--instance", metavar="NAME|FILE", help="A shipped line, a file, or a folder of them. Can be repeated."),
    ] = None,
    more: Annotated[
        list[str] | None, Argument(metavar="[FILE]...", help="Further instances, as a shell pattern gives them.")
    ] = None,
    solvers: Annotated[
        list[str] | None,
        Option(
            metavar="A,B",
            help='Names or file.py:name, with options or a grid: "hga:population=10|50,cpsat". By default, ours.',
        ),
    ] = None,
    runs: Annotated[int | None, Option(metavar="N", help="Runs of each solver, with seeds from --seed on.")] = None,
    outputs: Annotated[
        flags.Outputs, flags.output("Save the report as .html or .json, or the tables as .csv, .md or .tex.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Run solvers side by side, and cross-validate their answers.

    In PowerShell, which has a compare of its own, call this one malbp-compare.

    Each solver runs in its own process, and stops at its proof. Ctrl-C saves the best so far. For example:

    compare --instance jackson --solvers native,hga --runs 3 --time-limit 60 -o report.html
    """
    suite, suite_sheet, suite_column = table
    out, jobs = execution.out, execution.jobs
    instances = [*(instances or ()), *(more or ())]
    if bool(instances) == bool(suite):
        raise InputError("give either --instance or --suite, such as --instance kilbridge")
    read, given = [*files_in(hints), *filter(None, [today])], {**given, "baseline": today}
    if suite:
        path = suites.locate_suite(suite)
        read.append(path)
        cases, reading = suites.read_suite(path, hints, given, suite_sheet, _to_columns(suite_column or []))
        if not reading.is_obvious:
            console.warn(words.printable(f"Read {suite}: {reading}."))
        entered, runs = suites.protocol(path, flags.joined(solvers), runs)
    elif suite_sheet or suite_column:
        raise InputError("--suite-sheet and --suite-column are for --suite; leave them out")
    else:
        cases, entered = sources.from_instances(instances, hints, given), flags.joined(solvers)
    single = len(cases) == 1 and not suite
    entrants = to_entrants(entered, settings, 1 if runs is None else runs)
    for output in outputs or ():
        if out and output.parent.resolve() == out.resolve():
            files.make_folder(out)
            if output.name in (TABLE, MARK):
                raise InputError("the study's folder has a file of this name; choose another", source=str(output))
        for written in (output, output if single else saving.by_case_file(output)):
            files.check_output(written, saving.SUFFIXES, [*read, *(case.path for case in cases if case.path)])
    for instance in {id(case.instance): case.instance for case in cases}.values():
        inputs.announce(instance)
    if jobs * (settings.max_threads or 1) > cores() and not execution.scheduler:
        console.warn(f"There are more threads than the {cores()} cores, so the times will not be fair.")

    watching = RunByRun if single and jobs == 1 and not (execution.scheduler or out) else Bar
    failure = None
    try:
        with watching(execution) as observer, skipping.listening() as wants_to_skip:
            study = runner.run_study(cases, entrants, settings, execution, observer, wants_to_skip)
    except runner.ClusterError as error:
        if not error.study.results:
            raise
        study, failure = error.study, error
    _report(study.comparisons[0] if single else study, outputs or [], out, as_json, failure)


def _to_columns(pairs: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        name, equals, column = pair.partition("=")
        if not equals:
            raise InputError(f"--suite-column is {quote(pair)}; give our name and your column, as in workers=Operators")
        first = columns.setdefault(name.strip().replace("-", "_"), column)
        if first != column:
            raise InputError(f"--suite-column gives {quote(name)} the columns {named([first, column])}; keep one")
    return columns


def _report(
    outcome: Comparison | Study, outputs: list[Path], out: Path | None, as_json: bool, failure: InputError | None
) -> None:
    answered = any(result.stations for result in outcome.results)
    if as_json:
        console.show_json(outcome.to_dict())
        if not outcome.consistent:
            console.show(terminal.verdict(outcome), stderr=True)
    else:
        console.show(terminal.summary(outcome))
    if outcome.interrupted and answered and not (out or outputs):
        outputs = [files.unused_name(Path("compare-interrupted.json"))]
    if out:
        console.warn(f"The runs are in {out / TABLE}.{' The same command resumes.' if outcome.interrupted else ''}")

    def save(output: Path) -> str:
        saving.save(outcome, output)
        beside = saving.by_case_file(output)
        return f", and the table by case as {beside}" if isinstance(outcome, Study) and beside != output else ""

    console.save_each(outputs, save)
    if failure:
        raise failure
    if not outcome.consistent:
        console.finish(Exit.NEGATIVE)
    if outcome.interrupted:
        console.finish(Exit.INTERRUPTED)
    console.finish(Exit.SUCCESS if answered else Exit.NEGATIVE)
