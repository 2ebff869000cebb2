"""Long work, in a thread of its own. One job runs at a time, so that none takes another's cores."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable

from malbp.basics.errors import InputError
from malbp.basics.interrupts import StopButton
from malbp.results.result import Result
from malbp.solving.solver import SolverError


class Job(logging.Handler):
    """The work reports in `label`, `share` and `so_far`. It may return what to do with its outcome.

    The library's notices, such as that it is compiling, become the `notice` of each job that waits for them.
    """

    def __init__(
        self,
        label: str,
        work: Callable[[Job], Callable[[], object] | None],
        before: Job | None,
        when_done: Callable[[], object] = bool,
    ) -> None:
        super().__init__()
        self.label, self.button, self.started = label, StopButton(), time.perf_counter()
        self.share: float | None = None
        self.so_far: Result | None = None
        self.finish: Callable[[], object] | None = None
        self.problems: tuple[str, ...] = ()
        self._work, self._before, self._notice = work, before, ""
        self._done, self._when_done = threading.Event(), when_done
        self._thread = threading.Thread(target=self._run, name="malbp job", daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return not self._done.is_set()

    @property
    def notice(self) -> str:
        return before.notice if (before := self._before) else self._notice

    def wait(self, seconds: float | None = None) -> None:
        self._done.wait(seconds)

    def tell(self, label: str, share: float | None = None) -> None:
        self.label, self.share, self._notice = label, share, ""

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread.ident:
            self._notice = record.getMessage()

    def _run(self) -> None:
        if self._before:
            self._before.wait()
        self._before, logger = None, logging.getLogger("malbp")
        self.button.serve_this_thread()
        logger.addHandler(self)
        try:
            self.finish = None if self.button.is_pressed else self._work(self)
        except InputError as error:
            self.problems = error.problems
        except SolverError as error:
            self.problems = (str(error),)
        except KeyboardInterrupt:
            pass  # it was stopped while it loaded a solver
        except Exception as error:
            self.problems = (f"malbp failed with {error!r}; its terminal has the details",)
            raise
        finally:
            logger.removeHandler(self)
            self._notice = ""
            self._done.set()
            self._when_done()
