"""Run jobs on this host: a few at a time, each solver in a process of its own."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from compare.judging.comparison import Record
from compare.running.control import Control, Ending
from compare.running.jobs import Job
from compare.running.process import SolverProcess
from malbp.basics.host import describe_host, versions
from malbp.results.result import Result

# What happens to jobs, by their keys: a finished record, a run's state so far, or None as it starts.
# With no key, only time has passed.
Event: TypeAlias = tuple[str, Record | Result | None]

TICK = 0.1


class Slot:
    """A place for one run at a time. It keeps a warm process for each solver."""

    def __init__(self) -> None:
        self._processes: dict[tuple[str, bytes | None], SolverProcess] = {}
        self._versions = versions()

    def run(self, job: Job, control: Control, watch: Callable[[Result | None], object]) -> Record:
        process = self._processes.setdefault((job.choice.name, job.source), SolverProcess())
        ending: Ending | None = None

        def must_end(so_far: Result) -> bool:
            nonlocal ending
            return (ending := control.ending(job, so_far)) is not None

        result = process.run(job, must_end, watch)
        result = control.explain(job, result, ending)
        control.learn(job, result)
        environment = {
            "threads": job.settings.threads,
            "starts": job.starts,
            "parameters": process.parameters,
            "versions": self._versions,
            "machine": describe_host(),
        }
        return Record(result, environment, final=process.parameters is not None and not result.interrupted)

    def close(self) -> None:
        for process in self._processes.values():
            process.close()


def run_locally(jobs: Mapping[str, Job], at_once: int, control: Control) -> Iterator[Event]:
    waiting: queue.SimpleQueue[tuple[str, Job]] = queue.SimpleQueue()
    events: queue.SimpleQueue[Event | BaseException | None] = queue.SimpleQueue()
    for key, job in jobs.items():
        waiting.put((key, replace(job, settings=job.settings.sharing(job.settings.threads // at_once))))

    def serve() -> None:
        slot, key = Slot(), ""

        def watch(result: Result | None) -> None:
            if result:
                events.put((key, result))

        try:
            with suppress(queue.Empty):
                while True:
                    key, job = waiting.get_nowait()
                    if not control.ending(job):
                        events.put((key, None))
                        events.put((key, slot.run(job, control, watch)))
        except BaseException as error:
            events.put(error)
        finally:
            slot.close()
            events.put(None)

    servers = [threading.Thread(target=serve, daemon=True) for _ in range(min(at_once, len(jobs)))]
    for server in servers:
        server.start()
    serving = len(servers)
    try:
        while serving:
            try:
                event = events.get(timeout=TICK)
            except queue.Empty:
                event = "", None
            if isinstance(event, BaseException):
                raise event
            if event is None:
                serving -= 1
            else:
                yield event
    finally:
        if serving:
            control.stop.set()
        for server in servers:
            server.join()
