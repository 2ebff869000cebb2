"""Run cases × solvers × seeds: what is stored is reused, and what is run is stored at once."""

from __future__ import annotations

import logging
import os
import threading
from collections.abc import Generator, Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from compare.describing import cases as sources
from compare.describing.cases import Case
from compare.describing.entrants import Entrant, to_entrants
from compare.judging.comparison import Comparison
from compare.judging.record import Record
from compare.judging.study import Study
from compare.running import records
from compare.running.folder import TABLE, Folder, open_folder
from compare.running.jobs import Job
from compare.running.local import Event, run_locally
from compare.running.run_table import write_runs
from malbp.basics.errors import InputError
from malbp.basics.interrupts import on_interrupt
from malbp.basics.quantities import Number, to_count
from malbp.formats.hints import Hints
from malbp.schema.instance import Instance
from malbp.schema.question import ask
from malbp.schema.result import Result
from malbp.solving.settings import DEFAULT_TIME_LIMIT, Settings, to_settings


@dataclass(frozen=True)
class Execution:
    """Where and how runs are made. None of this makes a run a different one."""

    jobs: int = 1
    scheduler: str | None = None
    out: Path | None = None
    retry_errors: bool = False

    def __post_init__(self) -> None:
        to_count(self.jobs, "the number of jobs", 4096)
        if self.scheduler and self.jobs > 1:
            raise InputError("give --jobs or --scheduler, not both: a cluster runs as many at once as it has threads")


@dataclass(frozen=True)
class Scheduled:
    key: str
    case: Case
    entrant: Entrant
    job: Job
    identity: dict[str, Any]


class Observer(Protocol):
    def expect(self, pending: Sequence[Scheduled], stored: int) -> None: ...
    def notice(self, scheduled: Scheduled | None, state: Record | Result | None) -> None: ...


def run(
    instance: Instance,
    workers: int | None = None,
    *,
    cycle_time: Number | None = None,
    max_per_station: int | None = None,
    max_machine_types: int | None = None,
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
    question = ask(instance, locals())
    case = Case(instance.name, instance, question)
    settings = to_settings(time_limit, seed, threads, memory_limit)
    return conduct([case], to_entrants(solvers, settings, runs), settings, Execution()).comparisons[0]


def run_suite(
    suite: str | os.PathLike[str] | Iterable[Instance],
    out: str | os.PathLike[str] | None = None,
    *,
    solvers: str | Iterable[str] | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    runs: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    memory_limit: float | str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    retry_errors: bool = False,
) -> Study:
    """Run a suite file, a shipped suite, or instances that each state their question.

    With a folder in `out`, each run is stored as it ends, and a later call resumes.
    """
    if isinstance(suite, str | os.PathLike):
        cases = sources.read_suite(path := sources.locate_suite(suite), Hints(), {})
        solvers, runs = sources.protocol(path, solvers, runs)
    else:
        cases = sources.from_instances(suite, Hints(), {})
    settings = to_settings(time_limit, seed, threads, memory_limit)
    execution = Execution(jobs, scheduler, None if out is None else Path(out), retry_errors)
    return conduct(cases, to_entrants(solvers, settings, 1 if runs is None else runs), settings, execution)


def conduct(
    cases: Sequence[Case],
    entrants: Sequence[Entrant],
    settings: Settings,
    execution: Execution,
    observer: Observer | None = None,
) -> Study:
    stop = threading.Event()
    with ExitStack() as stack:
        folder = stack.enter_context(open_folder(execution.out)) if execution.out else None
        cases = folder.as_begun(cases) if folder else cases
        schedule = _schedule(cases, entrants)
        distinct = {scheduled.key: scheduled for scheduled in reversed(schedule)}
        done = _stored(folder, distinct, execution.retry_errors) if folder else {}
        pending = {scheduled.key: distinct[scheduled.key] for scheduled in schedule if scheduled.key not in done}
        if observer:
            observer.expect(list(pending.values()), len(done))
        stack.enter_context(on_interrupt(stop.set, insist=True))
        for key, state in stack.enter_context(closing(_events(pending, execution, stop))):
            if isinstance(state, Record):
                done[key] = state = replace(state, result=replace(state.result, solver=pending[key].entrant.label))
                if folder:
                    folder.store(key, pending[key].identity, state)
            if observer:
                observer.notice(pending.get(key), state)
        study = _assemble(cases, entrants, settings, schedule, done, stop.is_set())
        if folder:
            try:
                write_runs(study, folder.path / TABLE)
            except InputError as error:  # the runs are stored, and the study is still to be reported
                logging.getLogger("malbp").warning("%s. The same command writes it again.", error)
    return study


def _schedule(cases: Sequence[Case], entrants: Sequence[Entrant]) -> list[Scheduled]:
    """Case by case, so that a study that is cut short is still fair to all solvers."""
    instances = {id(case.instance): case.instance for case in cases}
    fingerprints = {key: records.fingerprint(instance) for key, instance in instances.items()}
    schedule = []
    for case in cases:
        for entrant in entrants:
            for seed in entrant.seeds():
                job = Job(
                    case.instance, case.question, entrant.choice, replace(entrant.settings, seed=seed), entrant.source
                )
                identity = records.identity(job, fingerprints[id(case.instance)])
                schedule.append(Scheduled(records.key_of(identity), case, entrant, job, identity))
    return schedule


def _stored(folder: Folder, schedule: dict[str, Scheduled], retry_errors: bool) -> dict[str, Record]:
    for fingerprint, instance in {p.identity["instance"]: p.case.instance for p in schedule.values()}.items():
        folder.keep(fingerprint, instance)
    found = {key: folder.load(key, scheduled.job, scheduled.entrant.label) for key, scheduled in schedule.items()}
    return {
        key: record
        for key, record in found.items()
        if record and not (retry_errors and record.result.status == "error")
    }


def _events(pending: dict[str, Scheduled], execution: Execution, stop: threading.Event) -> Generator[Event, None, None]:
    jobs = {key: scheduled.job for key, scheduled in pending.items()}
    if execution.scheduler and jobs:
        from compare.running.cluster import run_on_cluster

        yield from run_on_cluster(jobs, execution.scheduler, stop)
    else:
        yield from run_locally(jobs, execution.jobs, stop)


def _assemble(
    cases: Sequence[Case],
    entrants: Sequence[Entrant],
    settings: Settings,
    schedule: list[Scheduled],
    done: dict[str, Record],
    interrupted: bool,
) -> Study:
    by_case: dict[int, list[tuple[str, Record]]] = {id(case): [] for case in cases}
    for scheduled in schedule:
        if record := done.get(scheduled.key):
            if record.result.instance is not scheduled.case.instance:  # the same line under another name
                record = replace(record, result=replace(record.result, instance=scheduled.case.instance))
            by_case[id(scheduled.case)].append((scheduled.key, record))
    comparisons = [
        Comparison(
            name=case.name,
            instance=case.instance,
            question=case.question,
            time_limit=settings.time_limit,
            results=tuple(record.result for _, record in by_case[id(case)]),
            known_lower=case.lower,
            known_upper=case.upper,
            interrupted=interrupted,
            _records=tuple(by_case[id(case)]),
        )
        for case in cases
    ]
    limits = {entrant.label: entrant.settings.time_limit for entrant in entrants}
    return Study(tuple(comparisons), limits, len(schedule), interrupted)
