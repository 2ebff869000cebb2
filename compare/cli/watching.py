"""What `compare` shows while it runs: each run's progress for one case, and a bar for a study."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta

from rich import progress as bars

from compare.judging.record import Record
from compare.running.runner import Scheduled
from malbp.cli import console
from malbp.cli.progress import Progress
from malbp.reports import words
from malbp.schema.result import Result

_LOGGED_EVERY = 10.0


class RunByRun(Progress):
    def expect(self, pending: Sequence[Scheduled], stored: int) -> None:
        """Each run is announced as it starts."""

    def notice(self, scheduled: Scheduled | None, state: Record | Result | None) -> None:
        if isinstance(state, Record):
            self.end(state.result)
        elif scheduled and state is None:
            entrant = scheduled.entrant
            run = f", run {entrant.seeds().index(scheduled.job.settings.seed) + 1} of {entrant.runs}"
            self.begin(entrant.label + run * (entrant.runs > 1))
        else:
            self.update(state)


class Bar:
    """A bar on a terminal; elsewhere, a line now and then."""

    def __init__(self) -> None:
        self._console = console.console(stderr=True)
        columns = (bars.BarColumn(), bars.TextColumn("{task.description}", markup=False))
        self._bar = bars.Progress(*columns, console=self._console, transient=True, redirect_stdout=False)
        self._task = self._bar.add_task("")
        self._left: Counter[str] = Counter()
        self._done: Counter[str] = Counter()
        self._seconds: dict[str, float] = {}  # for each solver, those of its finished runs
        self._limits: dict[str, float] = {}
        self._stored, self._current = 0, ""
        self._started = self._logged = time.perf_counter()

    def __enter__(self) -> Bar:
        return self

    def __exit__(self, *_: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()

    def expect(self, pending: Sequence[Scheduled], stored: int) -> None:
        self._left.update(scheduled.entrant.label for scheduled in pending)
        self._limits = {scheduled.entrant.label: scheduled.entrant.settings.time_limit for scheduled in pending}
        self._stored, self._started = stored, time.perf_counter()
        console.warn(f"{stored + len(pending):,} runs: {stored:,} stored, {len(pending):,} to make.")
        if self._console.is_terminal:
            self._bar.start()

    def notice(self, scheduled: Scheduled | None, state: Record | Result | None) -> None:
        finished = scheduled and isinstance(state, Record) and not state.result.interrupted
        if scheduled and isinstance(state, Record) and finished:
            label = scheduled.entrant.label
            self._left[label] -= 1
            self._done[label] += 1
            self._seconds[label] = self._seconds.get(label, 0.0) + state.result.runtime + 0.01
        elif scheduled:
            self._current = words.printable(f"; {scheduled.case.name}, {scheduled.entrant.label}")
        done, now = self._stored + self._done.total(), time.perf_counter()
        line = f"{done:,} of {done + self._left.total():,} runs, {self._time_left(now)} left"
        if self._console.is_terminal:
            self._bar.update(
                self._task, completed=done, total=done + self._left.total(), description=line + self._current
            )
        elif finished and (now > self._logged + _LOGGED_EVERY or not self._left.total()):
            self._logged = now
            console.warn(line)

    def _time_left(self, now: float) -> str:
        """Each solver at its mean time so far, or else at its limit, scaled by how many runs go on at once."""
        ahead = sum(
            left * (self._seconds[label] / self._done[label] if self._done[label] else self._limits[label])
            for label, left in self._left.items()
        )
        pace = min(1.0, (now - self._started) / sum(self._seconds.values())) if self._seconds else 1.0
        word = "about" if all(self._done[label] for label in self._left) else "at most"
        return f"{word} {timedelta(seconds=round(min(ahead * pace, 10**12)))}"
