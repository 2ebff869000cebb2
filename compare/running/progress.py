"""How far a study is, in one line; and that line for a program or a notebook."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from compare.judging.comparison import Record
from compare.running.runner import Scheduled
from malbp.reports import words
from malbp.results.result import Result

_SHOWN_EVERY, _LOGGED_EVERY = 0.5, 10.0


class Tally:
    """An observer that counts the runs, and keeps `line` up to date. A subclass may `show` it."""

    def __init__(self) -> None:
        self.line = self.current = ""
        self.done = self.total = 0
        self._left: Counter[str] = Counter()
        self._made: Counter[str] = Counter()
        self._seconds: dict[str, float] = {}  # for each solver, those of its finished runs
        self._limits: dict[str, float] = {}
        self._started = self._logged = time.perf_counter()

    def expect(self, pending: Sequence[Scheduled], stored: int) -> None:
        self._left.update(scheduled.entrant.label for scheduled in pending)
        self._limits = {scheduled.entrant.label: scheduled.entrant.settings.time_limit for scheduled in pending}
        self.done, self.total, self._started = stored, stored + len(pending), time.perf_counter()
        self.line = f"{self.total:,} runs: {stored:,} stored, {len(pending):,} to make."
        self.show(for_a_log=True)

    def notice(self, scheduled: Scheduled | None, state: Record | Result | None) -> None:
        finished = False
        if scheduled and isinstance(state, Record) and not state.result.interrupted:
            finished, label = True, scheduled.entrant.label
            self.done += 1
            self._left[label] -= 1
            self._made[label] += 1
            self._seconds[label] = self._seconds.get(label, 0.0) + state.result.runtime + 0.01
        elif scheduled:
            self.current = words.printable(f"; {scheduled.case.name}, {scheduled.entrant.label}")
        self.line = f"{self.done:,} of {self.total:,} runs, {self._time_left()} left"
        self._advance(finished)

    def proving(self, done: int, total: int) -> None:
        self.done, self.total, self.current = done, total, ""
        self.line = f"{done:,} of {total:,} proofs"
        self._advance(True)

    def show(self, for_a_log: bool) -> None:
        """`for_a_log` is true only now and then."""

    def _advance(self, has_moved: bool) -> None:
        is_last, now = self.done == self.total, time.perf_counter()
        if for_a_log := has_moved and (is_last or now > self._logged + _LOGGED_EVERY):
            self._logged = now
        self.current *= not is_last
        self.show(for_a_log)

    def _time_left(self) -> str:
        """Each solver at its mean time so far, or else at its limit, scaled by how many runs go on at once."""
        ahead = sum(
            left * (self._seconds[label] / self._made[label] if self._made[label] else self._limits[label])
            for label, left in self._left.items()
        )
        elapsed = time.perf_counter() - self._started
        pace = min(1.0, elapsed / sum(self._seconds.values())) if self._seconds else 1.0
        word = "about" if all(self._made[label] for label in self._left) else "at most"
        return f"{word} {timedelta(seconds=round(min(ahead * pace, 10**12)))}"


class _InALog(Tally):
    def show(self, for_a_log: bool) -> None:
        if for_a_log and sys.stderr:
            sys.stderr.write(f"{self.line}\n")


class _InANotebook(Tally):
    """One output that is replaced, which needs no widget."""

    def __init__(self) -> None:
        super().__init__()
        self._output: Any = sys.modules["IPython.display"].DisplayHandle()
        self._shown: float | None = None

    def show(self, for_a_log: bool) -> None:
        if for_a_log or self._shown is None or time.perf_counter() > self._shown + _SHOWN_EVERY:
            send = self._output.display if self._shown is None else self._output.update
            send({"text/plain": self.line + self.current}, raw=True)
            self._shown = time.perf_counter()


def to_observer(progress: bool | None) -> Tally | None:
    """By default, progress is shown to someone who watches: in a notebook, or on a terminal."""
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    if progress is not False and hasattr(shell, "kernel"):
        return _InANotebook()
    is_watched = progress is None and bool(sys.stderr and sys.stderr.isatty())
    return _InALog() if progress or is_watched else None
