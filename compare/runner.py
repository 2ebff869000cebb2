"""Run each solver in a process of its own, one after another."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Protocol

from compare.comparison import Comparison
from compare.jobs import Job
from compare.process import SolverProcess
from malbp import registry
from malbp.errors import InputError, quote
from malbp.instance import Instance
from malbp.interrupts import on_interrupt
from malbp.problem import Question, ask
from malbp.quantities import Number, to_count
from malbp.result import Result
from malbp.settings import DEFAULT_TIME_LIMIT, Settings, to_settings


class Observer(Protocol):
    def begin(self, label: str) -> None: ...
    def update(self, result: Result | None = None) -> None: ...
    def end(self, result: Result) -> None: ...


def run(
    instance: Instance,
    workers: int | None = None,
    *,
    cycle_time: Number | None = None,
    max_per_station: int | None = None,
    solvers: str | Iterable[str] | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    runs: int = 1,
    seed: int = 0,
    threads: int | None = None,
    memory_limit: float | str | None = None,
) -> Comparison:
    """Compare `solvers`, by default all of malbp's own. The other arguments are those of `malbp.solve`.

    Each solver makes `runs` runs, with the seeds from `seed` on. Ctrl-C returns the results so far.
    """
    question = ask(instance, workers, cycle_time, max_per_station)
    settings = to_settings(time_limit, seed, threads, memory_limit)
    return run_all(instance, question, to_choices(solvers), settings, to_runs(runs))


def to_choices(solvers: str | Iterable[str] | None) -> list[registry.Choice]:
    """Check the solvers' names and options before anything runs."""
    if isinstance(solvers, str):
        solvers = [name for name in solvers.split(",") if name.strip()]
    choices = [registry.choose(name) for name in (registry.OUR_SOLVERS if solvers is None else solvers)]
    if not choices:
        raise InputError(f"no solver is named; choose from {', '.join(registry.names())}")
    for position, choice in enumerate(choices):
        if choice in choices[:position]:
            raise InputError(f"the solver {quote(str(choice))} is named twice; for several runs, use --runs")
        if choice.options:
            registry.configure(choice)
    return choices


def to_runs(runs: int) -> int:
    return to_count(runs, "the number of runs", 100_000)


def run_all(
    instance: Instance,
    question: Question,
    choices: Sequence[registry.Choice],
    settings: Settings,
    runs: int,
    observer: Observer | None = None,
) -> Comparison:
    results: list[Result] = []
    stop = threading.Event()
    with on_interrupt(stop.set, insist=True):
        for choice in choices:
            with closing(SolverProcess()) as process:
                for index in range(runs):
                    if stop.is_set():
                        break
                    job = Job(instance, question, choice, replace(settings, seed=(settings.seed + index) % 2**31))
                    if observer:
                        observer.begin(f"{choice}, run {index + 1} of {runs}" if runs > 1 else str(choice))
                    results.append(process.run(job, stop, observer.update if observer else lambda _: None))
                    if observer:
                        observer.end(results[-1])
    return Comparison(instance, question, settings.time_limit, settings.threads, tuple(results), stop.is_set())
