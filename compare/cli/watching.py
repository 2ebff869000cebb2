"""What `compare` shows while it runs: each run's progress for one case, and a bar for a study."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

from rich import progress as bars

from compare.cli import skipping
from compare.results.runs import Record
from compare.running.jobs import Job
from compare.running.progress import Observer, Tally
from compare.running.runner import Execution
from malbp.cli import console
from malbp.cli.progress import Progress
from malbp.results.result import Result

_BECOMES_LONG = 15.0  # seconds that the solvers have run, which leaves out their compiling
_WORTH_SHORTENING = 30.0  # seconds that may be left
_UNITS = {"days": 86_400, "hours": 3_600, "minutes": 60}


class _Advice:
    """Once the runs have become long, it says how long they can still take, and how to shorten them."""

    def __init__(self, pending: Sequence[Job], execution: Execution) -> None:
        self._pending = {job.key: job for job in pending}
        self._execution = execution
        self._has_rivals = len({job.entrant.label for job in pending}) > 1
        self._finished = 0.0  # seconds
        self._started = {"": time.perf_counter()} if execution.scheduler else {}  # a cluster reports only the ends

    def notice(self, job: Job | None, state: Record | Result | None) -> None:
        now = time.perf_counter()
        if job and isinstance(state, Record):
            self._pending.pop(job.key, None)
            self._finished += now - self._started.pop(job.key, now)
        elif job and state:
            self._started.setdefault(job.key, now)
        if self._pending and self._finished + now - min(self._started.values(), default=now) >= _BECOMES_LONG:
            self._tell(list(self._pending.values()), self._execution)
            self._pending = {}

    def _tell(self, pending: Sequence[Job], execution: Execution) -> None:
        limits = [job.settings.time_limit for job in pending]
        longest = (sum(limits) - max(limits)) / execution.jobs + max(limits)
        if longest < _WORTH_SHORTENING:
            return
        shared = ", divided among the cluster's threads" if execution.scheduler else ""
        console.warn(f"This can take up to {_span(longest)} more{shared}, if every run takes its whole time limit.")
        if self._has_rivals and not execution.stop_at_optimum:
            console.warn("--stop-at-optimum ends a solver once it reaches a value that another has proven.")
        way = skipping.how()
        if len(pending) > 1 and not execution.scheduler and way:
            console.warn(f"To skip the current solver and go on with the next, {way}.")


def _span(seconds: float) -> str:
    """In the largest unit of which there are two."""
    unit, size = next(((unit, size) for unit, size in _UNITS.items() if seconds >= 2 * size), ("s", 1))
    return f"{math.ceil(10 * seconds / size) / 10:,.1f}".removesuffix(".0") + f" {unit}"


class RunByRun(Progress, Observer):
    def __init__(self, execution: Execution) -> None:
        super().__init__()
        self._execution = execution

    def expect(self, pending: Sequence[Job], stored: int) -> None:
        self._advice = _Advice(pending, self._execution)

    def notice(self, job: Job | None, state: Record | Result | None) -> None:
        self._advice.notice(job, state)
        if isinstance(state, Record):
            self.end(state.result)
        elif job and state is None:
            label = job.entrant.label
            if job.entrant.runs > 1:
                label += f", run {job.entrant.seeds().index(job.settings.seed) + 1} of {job.entrant.runs}"
            self.begin(label)
        else:
            self.update(state)

    def proving(self, done: int, total: int) -> None:
        if done < total:
            self.begin("the proof")


class Bar(Tally):
    """A bar on a terminal; elsewhere, a line now and then."""

    def __init__(self, execution: Execution) -> None:
        self._execution = execution
        self._console = console.console(stderr=True)
        columns = (bars.BarColumn(), bars.TextColumn("{task.description}", markup=False))
        self._bar = bars.Progress(*columns, console=self._console, transient=True, redirect_stdout=False)
        self._task = self._bar.add_task("")

    def __enter__(self) -> Bar:
        return self

    def __exit__(self, *_: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()

    def expect(self, pending: Sequence[Job], stored: int) -> None:
        super().expect(pending, stored)
        self._advice = _Advice(pending, self._execution)
        if self._console.is_terminal:
            console.warn(self.line)
            self._bar.start()

    def notice(self, job: Job | None, state: Record | Result | None) -> None:
        self._advice.notice(job, state)
        super().notice(job, state)

    def show(self, for_a_log: bool) -> None:
        if self._console.is_terminal:
            self._bar.update(self._task, completed=self.done, total=self.total, description=self.line + self.current)
        elif for_a_log:
            console.warn(self.line)
