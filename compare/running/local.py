"""Run jobs on this host: a few at a time, each solver in a process of its own."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from compare.judging.record import Record
from compare.running.jobs import Job
from compare.running.process import SolverProcess
from malbp.basics.host import describe_host, versions
from malbp.schema.result import Result

# What happens to jobs, by their keys: a finished record, a run's state so far, or None as it starts.
# With no key, only time has passed.
Event: TypeAlias = tuple[str, Record | Result | None]

TICK = 0.1


class Slot:
    """A place for one run at a time. It keeps a warm process for each solver."""

    def __init__(self) -> None:
        self._processes: dict[tuple[str, bytes | None], SolverProcess] = {}
        self._versions = versions()

    def run(self, job: Job, stop: threading.Event, watch: Callable[[Result | None], object]) -> Record:
        process = self._processes.setdefault((job.choice.name, job.source), SolverProcess())
        result = process.run(job, stop, watch)
        environment = {
            "threads": job.settings.threads,
            "parameters": process.parameters,
            "versions": self._versions,
            "machine": describe_host(),
        }
        return Record(result, environment, final=process.parameters is not None and not result.interrupted)

    def close(self) -> None:
        for process in self._processes.values():
            process.close()


def run_locally(jobs: Mapping[str, Job], at_once: int, stop: threading.Event) -> Iterator[Event]:
    waiting: queue.SimpleQueue[tuple[str, Job]] = queue.SimpleQueue()
    events: queue.SimpleQueue[Event | BaseException] = queue.SimpleQueue()
    for key, job in jobs.items():
        waiting.put((key, replace(job, settings=job.settings.sharing(job.settings.threads // at_once))))

    def serve() -> None:
        slot, key = Slot(), ""

        def watch(result: Result | None) -> None:
            if result:
                events.put((key, result))

        try:
            with suppress(queue.Empty):
                while not stop.is_set():
                    key, job = waiting.get_nowait()
                    events.put((key, None))
                    events.put((key, slot.run(job, stop, watch)))
        except BaseException as error:
            events.put(error)
        finally:
            slot.close()

    servers = [threading.Thread(target=serve, daemon=True) for _ in range(min(at_once, len(jobs)))]
    for server in servers:
        server.start()
    left = len(jobs)
    try:
        while left and (any(server.is_alive() for server in servers) or not events.empty()):
            try:
                event = events.get(timeout=TICK)
            except queue.Empty:
                event = "", None
            if isinstance(event, BaseException):
                raise event
            left -= isinstance(event[1], Record)
            yield event
    finally:
        if left:
            stop.set()
        for server in servers:
            server.join()
