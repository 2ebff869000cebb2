"""`compare.run` and `compare.run_suite`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, get_type_hints

from compare.inputs import cases as sources
from compare.inputs import suites
from compare.inputs.cases import Starts, to_case
from compare.inputs.entrants import Solvers, to_entrants
from compare.results.comparison import Comparison
from compare.results.study import Study
from compare.running.progress import to_observer
from compare.running.runner import Execution, run_study
from malbp.basics.errors import InputError, quote, suggest
from malbp.basics.keywords import taking
from malbp.formats.options import ReadingOptions
from malbp.schema.instance import Instance
from malbp.schema.question import KEYWORDS
from malbp.solving.settings import DEFAULT_TIME_LIMIT, to_settings

_SUITE_KEYWORDS = KEYWORDS | get_type_hints(ReadingOptions)


@taking(KEYWORDS)
def run(
    instance: Instance,
    workers: int | None = None,
    *,
    solvers: Solvers | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    runs: int = 1,
    seed: int = 0,
    threads: int | None = None,
    memory_limit: float | str | None = None,
    starts: Starts | None = None,
    stop_at_optimum: bool = False,
    out: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: Any = None,
    retry_errors: bool = False,
    proofs: bool = False,
    progress: bool | None = None,
    **asked: Any,
) -> Comparison:
    """Compare `solvers`, by default malbp's own but minlp. Each is a name, a function or a `malbp.Solver`.

    In a dict of solvers, the keys are what the tables call them. Each solver makes `runs` runs, with the seeds from
    `seed` on. With `stop_at_optimum`, a run is ended once it reaches a value that another solver has proven. `starts`
    is "own", "common" for the line of `priority` as everybody's start, or "none". The other arguments are those of
    `malbp.solve` and of `run_suite`. Ctrl-C returns the results so far.
    """
    case = replace(to_case(instance, {**asked, "workers": workers}), name=instance.name)
    settings = to_settings(time_limit, seed, threads, memory_limit)
    execution = Execution(jobs, scheduler, out, retry_errors, stop_at_optimum, proofs, starts)
    return run_study(
        [case], to_entrants(solvers, settings, runs), settings, execution, to_observer(progress)
    ).comparisons[0]


@taking(_SUITE_KEYWORDS, refuses_others=False)
def run_suite(
    suite: str | os.PathLike[str] | Iterable[Instance | str | os.PathLike[str]],
    out: str | os.PathLike[str] | None = None,
    *,
    solvers: Solvers | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    runs: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    memory_limit: float | str | None = None,
    starts: Starts | None = None,
    stop_at_optimum: bool = False,
    jobs: int = 1,
    scheduler: Any = None,
    retry_errors: bool = False,
    proofs: bool = False,
    progress: bool | None = None,
    suite_sheet: str | int | None = None,
    suite_column: Mapping[str, str | int] | None = None,
    **reading: Any,
) -> Study:
    """Run a suite, as a file, a DataFrame or a shipped name; or a list of instances, names, files and folders.

    With a folder in `out`, each run is stored as it ends, and a later call resumes. A question's arguments replace
    those of each case, and `reading` takes the arguments of `malbp.read`. `scheduler` is a Dask client, or its
    scheduler's address. With `proofs`, each case's bound gets a proof, which is checked. `progress` is shown by default
    in a notebook and on a terminal.
    """
    for name in reading.keys() - _SUITE_KEYWORDS.keys():
        hint = suggest(name, sorted(_SUITE_KEYWORDS.keys()))
        raise InputError(f"run_suite has no argument {quote(name)}{hint}; see help(compare.run_suite)")
    keywords: dict[str, Any] = dict(reading)
    given = {name: keywords.pop(name, None) for name in KEYWORDS.keys() - ReadingOptions.__optional_keys__}
    if isinstance(suite, str | os.PathLike):
        path = suites.locate_suite(suite)
        cases = suites.read_suite(path, keywords, given, suite_sheet, suite_column).cases
        solvers, runs = suites.protocol(path, solvers, runs)
    elif hasattr(suite, "itertuples"):
        cases = suites.read_suite(suite, keywords, given, suite_sheet, suite_column).cases
    else:
        cases = sources.from_instances([suite] if isinstance(suite, Instance) else suite, keywords, given)
    settings = to_settings(time_limit, seed, threads, memory_limit)
    execution = Execution(jobs, scheduler, out, retry_errors, stop_at_optimum, proofs, starts)
    entrants = to_entrants(solvers, settings, 1 if runs is None else runs)
    return run_study(cases, entrants, settings, execution, to_observer(progress))
