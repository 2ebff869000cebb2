"""Run cases × solvers × seeds: what is stored is reused, and what is run is stored at once."""

from __future__ import annotations

import logging
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any, Protocol

from compare.describing.cases import Case, to_starts
from compare.describing.entrants import Entrant
from compare.judging.comparison import Comparison, Record
from compare.judging.study import Study
from compare.running import proofs, records
from compare.running.control import Control
from compare.running.folder import Folder, open_folder
from compare.running.jobs import Job
from compare.running.local import Event, run_locally
from malbp.basics import collector
from malbp.basics.errors import InputError, quote
from malbp.basics.interrupts import on_interrupt
from malbp.basics.quantities import to_count
from malbp.planning.proving import insist_on_a_straight_line
from malbp.results.result import Result
from malbp.solving.registry import DEFAULT_SOLVER
from malbp.solving.settings import Settings

_LOG = logging.getLogger("malbp")


@dataclass(frozen=True)
class Execution:
    """Where and how runs are made. Only `stop_at_optimum` and `starts` make a run a different one."""

    jobs: int = 1
    scheduler: Any = None  # its address, or a Dask client
    out: Path | None = None
    retry_errors: bool = False
    stop_at_optimum: bool = False
    proofs: bool = False
    starts: str | None = None  # None leaves it to a suite's rows, and then means "own"

    def __post_init__(self) -> None:
        to_count(self.jobs, "the number of jobs", 4096)
        if self.starts is not None:
            to_starts(self.starts)
        if self.scheduler is not None and not isinstance(self.scheduler, str) and not hasattr(self.scheduler, "submit"):
            if not isinstance(address := getattr(self.scheduler, "scheduler_address", None), str):
                raise InputError(f"the scheduler is {quote(self.scheduler)}; give its address, or a Dask client")
            vars(self)["scheduler"] = address
        if self.scheduler and self.jobs > 1:
            raise InputError("give --jobs or --scheduler, not both: a cluster runs as many at once as it has threads")


@dataclass(frozen=True)
class Scheduled:
    key: str
    case: Case
    entrant: Entrant
    job: Job
    identity: dict[str, Any]


class ClusterError(InputError):
    """The cluster failed during a study. `study` holds the runs that had finished."""

    study: Study


class Observer(Protocol):
    def expect(self, pending: Sequence[Scheduled], stored: int) -> None: ...
    def notice(self, scheduled: Scheduled | None, state: Record | Result | None) -> None: ...
    def proving(self, done: int, total: int) -> None: ...


def conduct(
    cases: Sequence[Case],
    entrants: Sequence[Entrant],
    settings: Settings,
    execution: Execution,
    observer: Observer | None = None,
    wants_to_skip: Callable[[], bool] = bool,
) -> Study:
    control = Control(execution.stop_at_optimum)
    for case in cases if execution.proofs else ():
        insist_on_a_straight_line(case.instance, case.question)
    with ExitStack() as stack:
        folder = stack.enter_context(open_folder(execution.out)) if execution.out else None
        schedule = _schedule(cases, entrants, execution)
        distinct = {scheduled.key: scheduled for scheduled in reversed(schedule)}
        done = _stored(folder, distinct, execution.retry_errors) if folder else {}
        for key, record in done.items():
            control.learn(distinct[key].job, record.result)
        pending = {s.key: distinct[s.key] for s in _in_turn(schedule, control) if s.key not in done}
        if observer:
            observer.expect(list(pending.values()), len(done))
        stack.enter_context(on_interrupt(control.stop.set, insist=True))
        running, shown = set[str](), set[str | None]({None})
        for key, state in stack.enter_context(closing(_events(pending, execution, control))):
            if isinstance(state, Record):
                done[key] = state = replace(state, result=replace(state.result, solver=pending[key].entrant.label))
                running.discard(key)
                if folder:
                    folder.store(key, pending[key].identity, state)
                if state.result.traceback not in shown:
                    shown.add(state.result.traceback)
                    _LOG.warning("%s failed:\n%s", state.result.solver, state.result.traceback)
            elif key:
                running.add(key)
            if observer:
                observer.notice(pending.get(key), state)
            for skipped in running if running and wants_to_skip() else ():
                control.skip(pending[skipped].job)
        study = _assemble(cases, entrants, settings, schedule, done, control.stop.is_set())
        if execution.proofs:
            study = _with_proofs(study, settings, execution.out, control, observer)
        if folder:
            try:
                folder.write_table(study)
            except InputError as error:  # the runs are stored, and the study is still to be reported
                _LOG.warning("%s. The same command writes it again.", error)
    if control.failure:
        failure = ClusterError(control.failure)
        failure.study = study
        raise failure
    return study


def _with_proofs(
    study: Study, settings: Settings, folder: Path | None, control: Control, observer: Observer | None
) -> Study:
    cases, total = list(study.comparisons), len(study.comparisons)
    for done, case in enumerate(cases):
        if control.stop.is_set():
            break
        if observer:
            observer.proving(done, total)
        try:
            cases[done] = proofs.with_proof(case, settings, folder, control.stop.is_set)
        except InputError as error:  # the study is still to be reported
            _LOG.warning("%s. The same command makes the proof again.", error)
    if interrupted := control.stop.is_set():
        cases = [replace(case, interrupted=True) for case in cases]
    elif observer:
        observer.proving(total, total)
    return replace(study, comparisons=tuple(cases), interrupted=interrupted)


@collector.paused()
def _schedule(cases: Sequence[Case], entrants: Sequence[Entrant], execution: Execution) -> list[Scheduled]:
    """Case by case, so that a study that is cut short is still fair to all solvers."""
    instances = {id(case.instance): case.instance for case in cases}
    fingerprints = {key: records.fingerprint(instance) for key, instance in instances.items()}
    seeds = [[replace(entrant.settings, seed=seed) for seed in entrant.seeds()] for entrant in entrants]
    schedule = []
    for case in cases:
        fingerprint = fingerprints[id(case.instance)]
        asked = records.case_key(fingerprint, case.question)
        starts = to_starts(execution.starts or case.starts or "own")
        today = None if starts == "none" else case.today
        for entrant, seeded in zip(entrants, seeds, strict=True):
            for settings in seeded:
                job = Job(
                    case.instance,
                    case.question,
                    entrant.choice,
                    settings,
                    source=entrant.source,
                    digest=entrant.digest,
                    case=asked,
                    label=entrant.label,
                    starts=starts,
                    today=today,
                )
                identity = records.identity(job, fingerprint, execution.stop_at_optimum)
                schedule.append(Scheduled(records.key_of(identity), case, entrant, job, identity))
    return schedule


def _in_turn(schedule: list[Scheduled], control: Control) -> list[Scheduled]:
    """For the others to stop at an optimum, the solver that is likeliest to prove it goes first on each case."""
    if not control.stop_at_optimum:
        return schedule
    by_case = groupby(schedule, lambda scheduled: id(scheduled.case))
    return [s for _, runs in by_case for s in sorted(runs, key=lambda s: s.job.choice.name != DEFAULT_SOLVER)]


@collector.paused()
def _stored(folder: Folder, schedule: dict[str, Scheduled], retry_errors: bool) -> dict[str, Record]:
    for fingerprint, instance in {p.identity["instance"]: p.case.instance for p in schedule.values()}.items():
        folder.keep(fingerprint, instance)
    found = {key: folder.load(key, one.identity, one.job, one.entrant.label) for key, one in schedule.items()}
    return {
        key: record
        for key, record in found.items()
        if record and not (retry_errors and record.result.status == "error")
    }


def _events(pending: dict[str, Scheduled], execution: Execution, control: Control) -> Generator[Event, None, None]:
    jobs = {key: scheduled.job for key, scheduled in pending.items()}
    if execution.scheduler and jobs:
        from compare.running.cluster import run_on_cluster

        yield from run_on_cluster(jobs, execution.scheduler, control)
    else:
        yield from run_locally(jobs, execution.jobs, control)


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
    limits = {entrant.label: entrant.settings.time_limit for entrant in entrants}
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
            _time_limits=limits,
        )
        for case in cases
    ]
    return Study(tuple(comparisons), limits, len(schedule), interrupted)
