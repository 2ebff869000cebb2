"""A solver's process, as `compare` sees it: started, watched, and always ended."""

from __future__ import annotations

import logging
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

from compare.running.jobs import Job, Message, blank_result
from malbp.basics.processes import Child
from malbp.documents.solution import Status
from malbp.results.result import Result

_POLL = 0.05
_START_LIMIT = 600.0  # seconds for imports and compiling, which are not the solver's time
_STOP_GRACE = 0.6  # seconds from Ctrl-C until the process is ended


def grace(time_limit: float) -> float:
    """Seconds by which a solver may overrun its limit before it is ended."""
    return 1.0 + min(0.05 * time_limit, 4.0)


class SolverProcess:
    """Runs jobs one after another. The process stays warm between them, and is replaced if it is lost."""

    def __init__(self) -> None:
        self.parameters: dict[str, Any] | None = None  # of the last job's solver, if that got to start
        self._child: Child | None = None
        self._messages: queue.SimpleQueue[tuple[Message, Any]] = queue.SimpleQueue()

    def run(self, job: Job, must_end: Callable[[Result], bool], watch: Callable[[Result | None], object]) -> Result:
        """`watch` gets each new state of the run, and None while time passes. This never raises."""
        self._send(Message.RUN, job)
        best, self.parameters = blank_result(job), None

        started: float | None = None
        deadline = time.perf_counter() + _START_LIMIT
        stopping = False

        def ended(status: Status, reason: str | None) -> Result:
            runtime = 0.0 if started is None else time.perf_counter() - started
            self.close()
            result = replace(best, status=status, reason=reason, runtime=runtime, interrupted=stopping)
            if status == "error":
                return result
            return replace(result, stopped_by="interrupt" if stopping else "time limit")

        while time.perf_counter() < deadline:
            if not stopping and must_end(best):
                stopping, deadline = True, time.perf_counter() + (0 if started is None else _STOP_GRACE)
                self._send(Message.STOP, None)
            try:
                message, content = self._messages.get(timeout=_POLL)
            except queue.Empty:
                if self._child is None or self._child.process.poll() is None:
                    watch(None)
                    continue
                message = Message.GONE  # though something that it started still holds the pipe
            if message is Message.NOTICE:
                logging.getLogger("malbp").warning("%s", content)
            elif message is Message.STARTED:
                started, self.parameters = time.perf_counter(), content
                watch(best)
                if not stopping:
                    deadline = started + job.settings.time_limit + grace(job.settings.time_limit)
            elif message is Message.UPDATE:
                best = Result(instance=job.instance, **content)
                watch(best)
            elif message is Message.DONE:
                best = Result(instance=job.instance, **content)
                if best.runtime >= job.settings.time_limit + 0.4:
                    self.close()  # a search may still be running there, and would slow the next
                return best
            elif message is Message.FAILED:
                return replace(ended("error", content[0]), traceback=content[1])
            else:
                return ended("error", f"its process crashed ({self._cause_of_death()})")
        if stopping:
            return ended(best.status, None if best.stations else "it was interrupted before it found a line")
        if started is None:
            return ended("error", f"it did not start within {_START_LIMIT:.0f} s")
        return ended(best.status, "it overran its time limit, and was ended")

    def close(self) -> None:
        """End the process and all that it started."""
        child, self._child = self._child, None
        if child:
            child.end()
            assert child.process.stdin is not None
            with suppress(OSError):
                child.process.stdin.close()

    def _send(self, message: Message, content: Any) -> None:
        if self._child is None:
            command = [sys.executable, "-P", "-m", "compare.running.server"]  # -P keeps the working folder off the path
            self._child = Child(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            self._messages = queue.SimpleQueue()
            threading.Thread(target=_relay, args=(self._child.process.stdout, self._messages), daemon=True).start()
        pipe = self._child.process.stdin
        assert pipe is not None
        with suppress(OSError):  # a process that is gone is noticed through its other pipe
            pipe.write(pickle.dumps((message, content)))
            pipe.flush()

    def _cause_of_death(self) -> str:
        assert self._child is not None
        try:
            status = self._child.process.wait(1.0)
        except subprocess.TimeoutExpired:
            return "it closed its connection"
        return f"exit status {status}" if status >= 0 else f"signal {-status}, {signal.strsignal(-status)}"


def _relay(pipe: IO[bytes], messages: queue.SimpleQueue[tuple[Message, Any]]) -> None:
    with pipe, suppress(Exception):
        while True:
            messages.put(pickle.load(pipe))
    messages.put((Message.GONE, None))
