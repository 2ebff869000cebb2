"""Live progress on standard error: a solver's incumbent, bound and time, or a bar."""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from types import TracebackType
from typing import Self

from rich.live import Live
from rich.text import Text

from malbp.cli.console import console
from malbp.reports import words
from malbp.reports.terminal import text
from malbp.results.result import Result

_LOGGED_EVERY = 1.0  # seconds between lines in a log
_BAR_LOGGED_EVERY = 5.0
_HEARTBEAT = 60.0  # seconds until a line that has not changed is logged again


@contextmanager
def bar() -> Iterator[Callable[[str, float], None]]:
    """Gives a function to tell what is being done, and the share that is. Nothing shows for the first second."""
    from rich import progress

    target = console(stderr=True)
    columns = (progress.TextColumn("{task.description}"), progress.BarColumn(), progress.TaskProgressColumn())
    shown = progress.Progress(*columns, console=target, transient=True, redirect_stdout=False)
    task, due = shown.add_task("", total=1), None

    def tell(label: str, done: float) -> None:
        nonlocal due
        shown.update(task, description=label, completed=done)
        due = due or time.perf_counter() + _LOGGED_EVERY
        if time.perf_counter() >= due and target.is_terminal:
            shown.start()
        elif time.perf_counter() >= due:
            target.print(f"{label}: {done:.0%}")
            due += _BAR_LOGGED_EVERY

    try:
        yield tell
    finally:
        shown.live.stop()


@contextmanager
def searching(label: str) -> Iterator[Progress]:
    """Nothing shows in a log for the first second. What a solver prints goes to standard error."""
    with redirect_stdout(sys.stderr), Progress(quiet_for=1.0) as progress:
        progress.begin(label)
        logging.getLogger("malbp").addFilter(progress.catch_up)
        try:
            yield progress
        finally:
            logging.getLogger("malbp").removeFilter(progress.catch_up)


class Progress:
    """One line that updates in place on a terminal; elsewhere, a new line now and then."""

    def __init__(self, *, quiet_for: float = 0.0) -> None:
        self._console = console(stderr=True)
        self._quiet_for = quiet_for
        self._label = ""
        self._result: Result | None = None
        self._started = self._next_log = 0.0
        self._logged = ""
        self._live = Live(self, console=self._console, transient=True, refresh_per_second=5, redirect_stdout=False)

    def __enter__(self) -> Self:
        if self._console.is_terminal:
            self._live.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._live.stop()

    def __rich__(self) -> Text:
        elapsed = time.perf_counter() - self._started
        clock = f", {elapsed:.1f} s" if self._result else ""
        return text(f"{self._label}: {self._figures()}{clock}" if self._label else "")

    def begin(self, label: str) -> None:
        self._label, self._result, self._logged = label, None, ""
        self._started = time.perf_counter()

    def relabel(self, label: str) -> None:
        self._label = label

    def update(self, result: Result | None = None) -> None:
        """Take in a run's state, or, without one, just let time pass."""
        now = time.perf_counter()
        if result:
            if self._result is None:  # imports and compiling are over
                self._next_log = now - result.runtime + self._quiet_for
            self._result, self._started = result, now - result.runtime
        if self._console.is_terminal or now < self._next_log or not (self._result and self._result.stations):
            return
        if self._figures() != self._logged or now > self._next_log + _HEARTBEAT:
            self._logged, self._next_log = self._figures(), now + _LOGGED_EVERY
            self._console.print(self.__rich__(), soft_wrap=True)

    def catch_up(self, _: logging.LogRecord) -> bool:
        """Before a notice, such as of a wait, a log gets the line so far."""
        self._next_log = min(self._next_log, time.perf_counter())
        self.update()
        return True

    def end(self, result: Result) -> None:
        label, self._label, self._result = self._label, "", result
        figures = result.reason if result.status in ("skipped", "infeasible") else self._figures()
        line = f"{label}: {result.status}, {figures}, {words.seconds(result.runtime)}"
        if result.stopped_at_optimum:
            line += " (ended at the proven optimum)"
        if result.interrupted:
            line += " (cut short)"
        self._console.print(text(line), soft_wrap=not self._console.is_terminal)

    def _figures(self) -> str:
        result = self._result
        if result is None:
            return "starting"
        incumbent, bound = (
            "none" if value is None else words.objective(value, result.question, words.briefly(result))
            for value in (result.value, result.lower_bound)
        )
        return f"incumbent {incumbent}, bound {bound}"
