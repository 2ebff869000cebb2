"""The process in which a solver runs. It takes jobs on standard input, and reports on standard output."""

from __future__ import annotations

import faulthandler
import gc
import io
import logging
import os
import pickle
import queue
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from typing import Any, BinaryIO, cast

from compare.running.jobs import Job, Message, blank_result, without_instance
from malbp.basics.errors import InputError
from malbp.basics.processes import end_all
from malbp.cli.streams import set_encoding
from malbp.kernels import compiler
from malbp.reasoning.problem import Line
from malbp.results.result import Result
from malbp.solving import harness, registry
from malbp.solving.lines import to_line
from malbp.solving.referee import Referee
from malbp.solving.settings import DEFAULT_TIME_LIMIT
from malbp.solving.solver import SolverError


class Server(logging.Handler):
    def __init__(self, inbox: BinaryIO, outbox: BinaryIO) -> None:
        super().__init__()
        self._inbox, self._outbox = inbox, outbox
        self._sending = threading.Lock()
        self._jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
        self._referee: Referee | None = None
        self._stopped = False

    def serve(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        while True:
            job = self._jobs.get()
            try:
                self._send(Message.DONE, without_instance(self._solve(job)))
            except (InputError, SolverError) as error:
                self._send(Message.FAILED, (str(error), getattr(error, "traceback", None)))

    def emit(self, record: logging.LogRecord) -> None:
        self._send(Message.NOTICE, record.getMessage())

    def _solve(self, job: Job) -> Result:
        choice = job.entrant.choice
        if job.entrant.digest:
            from compare.inputs.sending import unpack

            choice = replace(choice, solver=unpack(choice.name, job.entrant.source))
        is_the_start = registry.is_ours(choice) and choice.name == registry.START_SOLVER
        start = job.today
        if job.starts == "common" and not is_the_start:
            start = _common_start(job)
        self._referee, solver = harness.prepare(
            job.instance,
            job.question,
            choice,
            replace(job.settings, may_construct=job.starts == "own" or is_the_start),
            start=start,
            source=job.entrant.source,
            when_warm=bool if self._referee else _clear_the_way,
        )
        self._referee.listener = self._update
        self._send(Message.STARTED, registry.to_plain(self._referee.run.options))
        if self._stopped:
            self._referee.interrupt()
        try:
            result = harness.execute(self._referee, solver)
        except SolverError as error:
            if error.result is None:
                raise
            return error.result
        if result.status == "skipped" and start:  # that line is not the solver's answer
            return blank_result(job, status="skipped", reason=result.reason, runtime=result.runtime)
        return result

    def _update(self, result: Result, new_line: bool) -> None:
        """A line goes out at once, as a crash may follow. A quick run's bounds wait for its end."""
        if new_line or result.runtime > 0.02:
            self._send(Message.UPDATE, without_instance(result))

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                message, content = pickle.load(self._inbox)
                self._stopped = message is Message.STOP
                if message is Message.RUN:
                    self._jobs.put(content)
                elif self._referee:
                    self._referee.interrupt()
        _end()

    def _send(self, message: Message, content: Any) -> None:
        try:
            with self._sending:
                self._outbox.write(pickle.dumps((message, content)))
                self._outbox.flush()
        except OSError:
            _end()


def _common_start(job: Job) -> Line | None:
    """The line of `priority`, or today's if that is better. It is built before the solver's clock starts."""
    choice = registry.choose(registry.START_SOLVER)
    settings = replace(job.settings, time_limit=DEFAULT_TIME_LIMIT)  # the same line for all, whatever their own limits
    result = harness.execute(*harness.prepare(job.instance, job.question, choice, settings, start=job.today))
    if not result.stations:
        return None
    return to_line(job.instance, job.question, result.stations)


def _clear_the_way() -> None:
    """A compile in the background would take a core, and the garbage collector would walk all that was imported."""
    compiler.end_the_background()
    gc.collect()
    gc.freeze()


def _end() -> None:
    """`compare` is gone: end this process, and all that the solver started."""
    end_all(os.getpid())
    os._exit(1)


def main() -> None:
    # Whatever a solver prints goes to standard error, and cannot garble the messages.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # A cluster sends this to every process of a job. `compare` gets it too, and then stops the run.
    signal.signal(signal.SIGTERM, lambda *_: None)
    for stream in (sys.stdout, sys.stderr):
        set_encoding(cast(io.TextIOWrapper, stream))
    faulthandler.enable()  # so that a crash in compiled code says where it was
    server = Server(inbox, outbox)
    logger = logging.getLogger("malbp")
    logger.handlers, logger.propagate = [server], False
    server.serve()


if __name__ == "__main__":
    main()
