"""How far a study is, in one line; and that line for a program or a notebook."""

from __future__ import annotations

import sys
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import timedelta

from compare.results.runs import Record
from compare.running.jobs import Job
from malbp.reports import words
from malbp.results.result import Result

_SHOWN_EVERY, _LOGGED_EVERY = 0.5, 10.0


class Observer:
    """It is told of a study's progress, and does nothing."""

    def expect(self, pending: Sequence[Job], stored: int) -> None: ...

    def notice(self, job: Job | None, state: Record | Result | None) -> None:
        """A finished record, a run's state so far, or None as it starts. With no job, only time has passed."""

    def proving(self, done: int, total: int) -> None: ...


class Tally(Observer):
    """Counts the runs, and keeps `line` up to date. Unless a subclass `show`s it otherwise, that goes to a log."""

    line = current = ""

    def expect(self, pending: Sequence[Job], stored: int) -> None:
        self._left = Counter(job.entrant.label for job in pending)
        self._limits = {job.entrant.label: job.settings.time_limit for job in pending}
        self._made = Counter[str]()
        self._seconds = defaultdict[str, float](float)  # of each solver's finished runs
        self._started = self._logged = time.perf_counter()
        self.done = stored
        self.total = stored + len(pending)
        self.line = f"{self.total:,} runs: {stored:,} stored, {len(pending):,} to make."
        self.show(for_a_log=True)

    def notice(self, job: Job | None, state: Record | Result | None) -> None:
        before = self.done
        if job and isinstance(state, Record) and not state.result.interrupted:
            self.done += 1
            self._left[job.entrant.label] -= 1
            self._made[job.entrant.label] += 1
            self._seconds[job.entrant.label] += state.result.runtime + 0.01
        elif job:
            self.current = words.printable(f"; {job.name}, {job.entrant.label}")
        self.line = f"{self.done:,} of {self.total:,} runs, {self._time_left()} left"
        self._advance(self.done > before)

    def proving(self, done: int, total: int) -> None:
        self.done = done
        self.total = total
        self.line = f"{done:,} of {total:,} proofs"
        self.current = ""
        self._advance(True)

    def show(self, for_a_log: bool) -> None:
        """`for_a_log` is true only now and then."""
        if for_a_log and sys.stderr:
            sys.stderr.write(f"{self.line}\n")

    def _advance(self, has_moved: bool) -> None:
        if self.done == self.total:
            self.current = ""
        for_a_log = has_moved and (self.done == self.total or time.perf_counter() > self._logged + _LOGGED_EVERY)
        if for_a_log:
            self._logged = time.perf_counter()
        self.show(for_a_log)

    def _time_left(self) -> str:
        """Each solver at its mean time so far, or else at its limit, scaled by how many runs go on at once."""
        means = self._limits | {label: self._seconds[label] / made for label, made in self._made.items()}
        ahead = sum(left * means[label] for label, left in self._left.items())
        if self._seconds:
            ahead *= min(1.0, (time.perf_counter() - self._started) / sum(self._seconds.values()))
        word = "about" if len(self._made) == len(self._left) else "at most"
        return f"{word} {timedelta(seconds=round(min(ahead, 10**12)))}"


class _InANotebook(Tally):
    """One output that is replaced, which needs no widget."""

    def __init__(self) -> None:
        self._output = sys.modules["IPython.display"].DisplayHandle()
        self._send = self._output.display
        self._shown = 0.0

    def show(self, for_a_log: bool) -> None:
        if for_a_log or time.perf_counter() > self._shown + _SHOWN_EVERY:
            self._send({"text/plain": self.line + self.current}, raw=True)
            self._send = self._output.update
            self._shown = time.perf_counter()


def to_observer(progress: bool | None) -> Observer:
    """By default, progress is shown to someone who watches: in a notebook, or on a terminal."""
    shell = "IPython.display" in sys.modules and sys.modules["IPython"].get_ipython()
    if progress is not False and hasattr(shell, "kernel"):
        return _InANotebook()
    if progress or (progress is None and sys.stderr and sys.stderr.isatty()):
        return Tally()
    return Observer()
