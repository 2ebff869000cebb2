"""Run cases × solvers × seeds: what is stored is reused, and what is run is stored at once."""

from __future__ import annotations

import logging
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

from compare.inputs.cases import Case, to_starts
from compare.inputs.entrants import Entrant
from compare.results.comparison import Comparison
from compare.results.runs import Record
from compare.results.study import Study
from compare.running.control import Control
from compare.running.jobs import Job
from compare.running.local import Event, run_locally
from compare.running.progress import Observer
from compare.running.schedule import jobs_of
from compare.storing import proofs
from compare.storing.folder import Folder, open_folder
from malbp.basics import collector
from malbp.basics.errors import InputError, quote
from malbp.basics.interrupts import on_interrupt
from malbp.basics.quantities import to_count
from malbp.planning.proving import insist_on_a_straight_line
from malbp.solving.registry import DEFAULT_SOLVER
from malbp.solving.settings import Settings

_LOG = logging.getLogger("malbp")


@dataclass
class Execution:
    """Where and how runs are made. Only `stop_at_optimum` and `starts` make a run a different one."""

    jobs: int = 1
    scheduler: Any = None  # its address, a Dask client, or a cluster
    out: Any = None  # a folder
    retry_errors: bool = False
    stop_at_optimum: bool = False
    proofs: bool = False
    starts: str | None = None  # None leaves it to a suite's rows, and then means "own"

    def __post_init__(self) -> None:
        to_count(self.jobs, "the number of jobs", 4096)
        if self.out is not None:
            self.out = Path(self.out)
        if self.starts is not None:
            to_starts(self.starts)
        self.scheduler = getattr(self.scheduler, "scheduler_address", self.scheduler)
        if not isinstance(self.scheduler, str | None) and not hasattr(self.scheduler, "submit"):
            raise InputError(f"the scheduler is {quote(self.scheduler)}; give its address, or a Dask client")
        if self.scheduler and self.jobs > 1:
            raise InputError("give ‹jobs› or ‹scheduler›, not both: a cluster runs as many at once as it has threads")


class ClusterError(InputError):
    """The cluster failed during a study. `study` holds the runs that had finished."""

    study: Study


def run_study(
    cases: Sequence[Case],
    entrants: Sequence[Entrant],
    settings: Settings,
    execution: Execution,
    observer: Observer,
    wants_to_skip: Callable[[], bool] = bool,
) -> Study:
    """Case by case, so that a study that is cut short is still fair to all solvers."""
    control = Control(execution.stop_at_optimum)
    for case in cases if execution.proofs else ():
        insist_on_a_straight_line(case.instance, case.question)
    with ExitStack() as stack:
        folder = execution.out and stack.enter_context(open_folder(execution.out))
        with collector.paused():
            schedule = [list(jobs_of(case, entrants, execution.starts, execution.stop_at_optimum)) for case in cases]
            pending = _in_turn(schedule, execution.stop_at_optimum)
            done = _stored(folder, pending.values(), execution.retry_errors) if folder else {}
        for key, record in done.items():
            control.learn(pending.pop(key), record.result)
        observer.expect(list(pending.values()), len(done))

        stack.enter_context(on_interrupt(control.stop.set, insist=True))
        running: dict[str, Job] = {}
        tracebacks: set[str | None] = {None}
        for job, state in stack.enter_context(closing(_events(pending.values(), execution, control))):
            if job and isinstance(state, Record):
                done[job.key] = state
                running.pop(job.key, None)
                if folder:
                    folder.store(state, job.identity)
                if state.result.traceback not in tracebacks:
                    tracebacks.add(state.result.traceback)
                    _LOG.warning("%s failed:\n%s", state.result.solver, state.result.traceback)
            elif job:
                running[job.key] = job
            observer.notice(job, state)
            if running and wants_to_skip():
                control.skipped.update((own.case, own.entrant.label) for own in running.values())

        limits = {entrant.label: entrant.settings.time_limit for entrant in entrants}
        comparisons = [_comparison(*own, done, settings, limits) for own in zip(cases, schedule, strict=True)]
        if execution.proofs:
            _add_proofs(comparisons, settings, execution.out, control, observer)
        if control.stop.is_set():
            comparisons = [replace(case, interrupted=True) for case in comparisons]
        study = Study(tuple(comparisons), limits, sum(map(len, schedule)), control.stop.is_set())
        if folder:
            folder.write_table(study)
    if control.failure:
        failure = ClusterError(control.failure)
        failure.study = study
        raise failure
    return study


def _in_turn(schedule: list[list[Job]], stop_at_optimum: bool) -> dict[str, Job]:
    """Each once. For the others to stop at an optimum, the solver that is likeliest to prove it goes first."""
    if stop_at_optimum:
        schedule = [sorted(jobs, key=lambda job: job.entrant.choice.name != DEFAULT_SOLVER) for jobs in schedule]
    distinct: dict[str, Job] = {}
    for job in chain(*schedule):
        distinct.setdefault(job.key, job)
    return distinct


def _stored(folder: Folder, jobs: Iterable[Job], retry_errors: bool) -> dict[str, Record]:
    found = {}
    for job in jobs:
        record = folder.load(job.key, job.identity, job.instance, job.entrant.label)
        if record and not (retry_errors and record.result.status == "error"):
            found[job.key] = record
    return found


def _events(jobs: Iterable[Job], execution: Execution, control: Control) -> Generator[Event, None, None]:
    waiting = list(jobs)
    if execution.scheduler and waiting:
        from compare.running.cluster import run_on_cluster

        return run_on_cluster(waiting, execution.scheduler, control)
    return run_locally(waiting, execution.jobs, control)


def _comparison(
    case: Case, jobs: list[Job], done: dict[str, Record], settings: Settings, limits: dict[str, float]
) -> Comparison:
    records = [done[job.key] for job in jobs if job.key in done]
    for at, record in enumerate(records):
        if record.result.instance is not case.instance:  # the same line under another name
            records[at] = replace(record, result=replace(record.result, instance=case.instance))
    return Comparison(
        name=case.name,
        instance=case.instance,
        question=case.question,
        time_limit=settings.time_limit,
        results=tuple(record.result for record in records),
        known_lower=case.lower,
        known_upper=case.upper,
        records=tuple(records),
        time_limits=limits,
    )


def _add_proofs(
    cases: list[Comparison], settings: Settings, folder: Path | None, control: Control, observer: Observer
) -> None:
    for done, case in enumerate(cases):
        if control.stop.is_set():
            return
        observer.proving(done, len(cases))
        try:
            cases[done] = proofs.with_proof(case, settings, folder, control.stop.is_set)
        except InputError as error:  # the study is still to be reported
            _LOG.warning("%s. The same command makes the proof again.", error)
    if not control.stop.is_set():
        observer.proving(len(cases), len(cases))
