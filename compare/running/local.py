"""Run jobs on this host: a few at a time, each solver in a process of its own."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from compare.results.runs import Record
from compare.running.control import Control, Ending
from compare.running.jobs import Job
from compare.running.process import SolverProcess
from malbp.basics.host import describe_host, versions
from malbp.results.result import Result

Event: TypeAlias = tuple[Job | None, Record | Result | None]  # as an `Observer` notices it
TICK = 0.1


class Slot:
    """A place for one run at a time. It keeps a warm process for each solver."""

    def __init__(self) -> None:
        self._processes: dict[tuple[str, bytes | None], SolverProcess] = {}
        self._versions = versions()

    def run(self, job: Job, control: Control, watch: Callable[[Result | None], object]) -> Record:
        process = self._processes.setdefault((job.entrant.choice.name, job.entrant.source), SolverProcess())
        ending: Ending | None = None

        def must_end(so_far: Result) -> bool:
            nonlocal ending
            ending = control.ending(job, so_far)
            return ending is not None

        result = process.run(job, must_end, watch)
        result = replace(control.explain(job, result, ending), solver=job.entrant.label)
        control.learn(job, result)
        environment = {
            "threads": job.settings.threads,
            "starts": job.starts,
            "parameters": process.parameters,
            "versions": self._versions,
            "machine": describe_host(),
        }
        return Record(result, environment, process.parameters is not None and not result.interrupted, job.key)

    def close(self) -> None:
        for process in self._processes.values():
            process.close()


def run_locally(jobs: Sequence[Job], at_once: int, control: Control) -> Generator[Event, None, None]:
    waiting = iter([replace(job, settings=job.settings.sharing(job.settings.threads // at_once)) for job in jobs])
    events: queue.SimpleQueue[Event | BaseException | None] = queue.SimpleQueue()

    def watch(job: Job, result: Result | None) -> None:
        if result:
            events.put((job, result))

    def serve() -> None:
        slot = Slot()
        try:
            for job in waiting:  # which gives each job to just one thread
                if not control.ending(job):
                    events.put((job, None))
                    events.put((job, slot.run(job, control, partial(watch, job))))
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
                event = None, None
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
