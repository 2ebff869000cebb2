"""Run jobs on Dask distributed. Jobs carry their instance and solver file, so no file system is shared.

Only this client records results, and it takes one for each job. When a worker is lost, Dask gives its jobs to
another.
"""

from __future__ import annotations

import logging
import math
import os
import threading
import time
import uuid
from collections import Counter, defaultdict
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from compare.results.runs import Record
from compare.running.control import Control
from compare.running.jobs import Job, blank_result, without_instance
from compare.running.local import TICK, Event, Slot
from malbp.basics.errors import InputError
from malbp.basics.host import cores
from malbp.results.result import Result

_CONNECT_SECONDS = 10
_ANSWER_SECONDS = 60  # after which a silent scheduler is given up
_SURVEY_SECONDS = 2
_LEAST_BACKLOG = 64
_IDLE_SECONDS = 1.0

# On a worker, which outlives studies: the slots that wait for their study's next job. No other study gets one, since
# its processes hold the code that they imported. One that waits in vain is closed, also if the client was killed.
_idle: dict[Slot, tuple[str, threading.Timer]] = {}
_idle_lock = threading.Lock()
_optima: defaultdict[str, dict[str, tuple[Fraction, str]]] = defaultdict(dict)  # for each study, those to stop at


def run_on_cluster(jobs: Sequence[Job], scheduler: Any, control: Control) -> Generator[Event, None, None]:
    """`scheduler` is an address, or the user's own client, which stays open.

    If the cluster fails, the events end early, and `control` says why.
    """
    study = uuid.uuid4().hex[:8]
    running: dict[Any, Job] = {}
    address = scheduler if isinstance(scheduler, str) else _address_of(scheduler)
    with _connected(address) if isinstance(scheduler, str) else nullcontext(scheduler) as client:
        try:
            yield from _run(client, address, study, jobs, running, control)
        except InputError:
            raise
        except Exception as error:
            control.fail(_failure(client, address, error))
        finally:
            with suppress(Exception):
                for future in running:
                    future.release()
                if control.optima:
                    client.run(_forget, study, on_error="ignore", callback_timeout=1)


def _address_of(client: Any) -> str:
    if getattr(client, "status", None) != "running" or getattr(client, "asynchronous", False):
        raise InputError("this Dask client is closed, or asynchronous; give a new one, or its scheduler's address")
    return str(client.scheduler.address)


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise InputError('‹scheduler› needs Dask; install malbp with its extra: pip install ".[dask]"') from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"no scheduler answers at {address} ({error}); start `dask scheduler`, and give its address"
        ) from None
    # Dask logs its vain attempts to reach a lost scheduler, from several modules. We report that ourselves.
    levels = {logger: logger.level for logger in map(logging.getLogger, ("distributed", "distributed.client"))}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=1)
        for logger, level in levels.items():
            logger.setLevel(level)


def _run(
    client: Any, address: str, study: str, jobs: Sequence[Job], running: dict[Any, Job], control: Control
) -> Iterator[Event]:
    """`running` has the futures that are not over, with their jobs."""
    import distributed

    waiting = iter(jobs)
    news = threading.Event()
    surveyed = -math.inf
    had_workers = True
    while not control.stop.is_set():
        if time.monotonic() > surveyed + _SURVEY_SECONDS:
            hosts, surveyed = _survey(client), time.monotonic()
            if had_workers and not hosts:
                logging.getLogger("malbp").warning(
                    "The scheduler has no workers. Waiting for `dask worker %s`.", address
                )
            had_workers = bool(hosts)
        for job in islice(waiting, max(0, max(_LEAST_BACKLOG, 2 * hosts.total()) - len(running))):
            future = client.submit(
                _work, study, job, dict(hosts), control.optima.get(job.case), key=f"malbp-{study}{job.key}"
            )
            future.add_done_callback(lambda _: news.set())
            running[future] = job
        if not running:
            break
        news.wait(TICK)
        news.clear()
        yield None, None
        for future in [future for future in running if future.done()]:
            job = running[future]
            try:
                fields, environment, final = future.result(timeout=1)
                record = Record(Result(instance=job.instance, **fields), environment, final, job.key)
            except TimeoutError:
                continue  # its worker was lost with the result, and it is being made again
            except distributed.KilledWorker:
                record = Record(blank_result(job, status="error", reason="it lost several workers"), {}, False, job.key)
            yield running.pop(future), record
            if control.learn(job, record.result):
                optimum = control.optima[job.case]
                client.run(_tell, study, job.case, optimum, on_error="ignore", callback_timeout=_ANSWER_SECONDS)


def _survey(client: Any) -> Counter[str]:
    """The threads of each host."""
    hosts = Counter[str]()
    for worker, threads in client.nthreads(callback_timeout=_ANSWER_SECONDS).items():
        hosts[_host(worker)] += threads
    return hosts


def _failure(client: Any, address: str, error: Exception) -> str:
    try:
        client.nthreads(callback_timeout=1)
    except Exception:
        return f"the scheduler at {address} no longer answers; start it and its workers again"
    return f"the cluster at {address} failed ({type(error).__name__}: {error}); check that its workers have malbp"


def _host(address: str) -> str:
    return address.rpartition(":")[0]


def _tell(study: str, case: str, optimum: tuple[Fraction, str]) -> None:
    _optima[study][case] = optimum


def _forget(study: str) -> None:
    _optima.pop(study, None)


def _work(
    study: str, job: Job, hosts: Mapping[str, int], optimum: tuple[Fraction, str] | None
) -> tuple[dict[str, Any], Mapping[str, Any], bool]:
    """On a worker. `hosts` has the runs that each host makes at once, between which its cores are divided."""
    import distributed

    if optimum:
        _tell(study, job.case, optimum)
    worker, control = distributed.get_worker(), Control(optima=_optima[study])
    key = worker.get_current_task()
    if job.settings.all_cores:
        at_once = max(hosts.get(_host(worker.address), 1), worker.state.nthreads)
        threads = min((os.cpu_count() or 1) // at_once, cores() // worker.state.nthreads)
        job = replace(job, settings=replace(job.settings, threads=cores()).sharing(threads))

    def watch(_: object) -> None:
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled":  # the client has gone
            control.stop.set()

    with _slot_of(study) as slot:
        record = slot.run(job, control, watch)
    return without_instance(record.result), record.environment, record.final


@contextmanager
def _slot_of(study: str) -> Iterator[Slot]:
    with _idle_lock:
        slot = next((slot for slot, (owner, _) in _idle.items() if owner == study), None)
        if slot:
            _idle.pop(slot)[1].cancel()
    slot = slot or Slot()
    try:
        yield slot
    finally:
        timer = threading.Timer(_IDLE_SECONDS, _close_if_idle, [slot])
        with _idle_lock:
            _idle[slot] = study, timer
        timer.start()


def _close_if_idle(slot: Slot) -> None:
    with _idle_lock:
        idle = _idle.pop(slot, None)
    if idle:
        slot.close()
