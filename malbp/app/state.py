"""All that the server holds for a project: what has been typed and said, and the work in the background."""

from __future__ import annotations

import gc
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal, TypeVar

from malbp.app import forms, questions
from malbp.app.checks import asked_in, checked, question_of
from malbp.app.fields import DEFAULTS, worded
from malbp.app.jobs import Job
from malbp.app.lines import with_line
from malbp.app.preview import Preview, Upload
from malbp.app.questions import Report
from malbp.app.refitting import with_instance
from malbp.app.store import Document, Folder
from malbp.basics.errors import InputError, counted
from malbp.basics.faults import Fault, to_fault
from malbp.planning.balancing import solve
from malbp.results.result import Result
from malbp.schema.instance import Instance
from malbp.schema.project import Project, Scenario

_QUICK = 0.15  # seconds that an action waits for its job, so that a quick one never shows as running
_PAUSE = 0.6  # seconds after a change, before the best line is sought for it: more changes may follow
_MOST_ANSWERS = 30
_Outcome = TypeVar("_Outcome")


class AppState:
    """Hold its `lock` to use it. `revision` rises with each change, so that an outdated page can be told.

    Its `job` balances, or makes a report, or only seeks the best line to rate the one on the page by.

    Each open project has a state, and a tab of the browser names its own by the `key`. The first has no project.
    """

    def __init__(self, folder: Folder, beside: AppState | None = None) -> None:
        self.folder = folder
        self.lock: threading.RLock = beside.lock if beside else threading.RLock()
        self.all: dict[str, AppState] = beside.all if beside else {}
        self.key = str(len(self.all))
        self.all[self.key] = self._next = self
        self.revision = self.turn = 0
        self.document: Document | None = None
        self.typed: dict[str, str] = {}  # in fields, and not yet taken into the project
        self.previews: list[Preview] = []  # the last tables that were read
        self.unread: Preview | None = None  # one that was dropped, and cannot be read yet
        self.matrix: Upload | None = None  # the skill matrix that was dropped last
        self.reports: dict[str, Report] = {}
        self.said = ""
        self.problems: tuple[Fault, ...] = ()
        self.job: Job | None = None
        self.purpose: Literal["balance", "report", "rate"] | None = None
        self._answers: list[tuple[object, Result | None]] = []  # the best line for each of the latest questions
        self._sought: object = None  # the question that was last rated
        self.last_job: Job = beside.all["0"].last_job if beside else Job("", lambda _: None, None)
        self._drafted: Result | None = None

    def warm_up(self) -> None:
        """Loading or compiling the kernels starts at once, and overlaps with the user's look at their table."""
        job = Job("Preparing", _warm_up, None)
        for state in self.all.values():
            state.last_job = job

    @property
    def opened(self) -> Document:
        if self.document is None:
            raise InputError("no project is open; drop a task table on the page, or pick a sample")
        return self.document

    @property
    def project(self) -> Project:
        return self.opened.project

    @property
    def scenario(self) -> Scenario:
        return self.project.scenario()

    @property
    def instance(self) -> Instance:
        if self.scenario.instance is None:
            raise InputError("there are no tasks yet; add some first")
        return self.scenario.instance

    @property
    def preview(self) -> Preview | None:
        """The table that the scenario's tasks are from."""
        as_read = self.scenario.as_read
        return self.unread or next((own for own in self.previews if as_read and own.as_read is as_read), None)

    @property
    def values(self) -> dict[str, str]:
        preview = self.preview
        scenario = replace(self.scenario, read_with=preview.chosen) if preview else self.scenario
        return forms.values_of(self.project.changing(scenario), self.typed)

    def do(self, change: Callable[[], object]) -> AppState:
        """Returns the state that the page is to show next, which is another if the change has opened a project."""
        self.said, self.problems, self._next = "", (), self
        self._attempt(change)
        self.problems, self._next.problems = (), self.problems
        self._next.collect()
        return self._next

    def _attempt(self, change: Callable[[], object]) -> None:
        try:
            change()
        except InputError as error:
            self.problems = tuple(fault.at(error.source) if error.source else fault for fault in error.problems)

    def collect(self) -> None:
        """Take what another app has saved, and the outcome of a job that has ended."""
        with self.lock:
            if self.document and self.document.catch_up():
                self.abandon(keeps_its_line=False)
                self.turned("Another app has changed this project, and this is what it has saved.")
            job = self.job
            if job and not job.is_running:
                self.job = self.purpose = None
                self.problems += tuple(map(to_fault, job.problems))
                self._attempt(job.finish or bool)
            self._rate()

    def open(self, path: Path) -> AppState:
        """The state of that project. This one goes on as it is, for any other tab."""
        if self.document and self.document.failure:
            self.document.save()
        if self.document and self.document.failure:
            raise InputError("this project's last changes are not saved, so it stays open; make room on the disk first")
        other = self.holding(path)
        if not other:
            document = Document(self.folder, path)
            other = AppState(self.folder, self)
            other.document = document
        self._next = other
        return other

    def holding(self, path: Path) -> AppState | None:
        return next((own for own in self.all.values() if own.document and own.document.path == path), None)

    def save_a_draft(self) -> None:
        """Of a search, so that its line outlives the app however that ends."""
        so_far = self.job.so_far if self.job and self.purpose == "balance" else None
        if so_far and so_far is not self._drafted:
            self._drafted = so_far
            self.opened.draft(self.project.changing(with_line(self.scenario, so_far.stations, keeps_legs=True)))

    def turned(self, said: str) -> None:
        """To another project, scenario or step, which nothing was typed for."""
        self.typed, self.said, self.revision = {}, said, self.revision + 1
        self.unread = self.matrix = None
        self.turn += 1

    def take(self, project: Project, *, is_a_step: bool = True) -> None:
        self.insist_on_rest()
        checked(project.scenario())
        self.opened.take(project, is_a_step=is_a_step)
        self.revision += 1

    def edit(self, scenario: Scenario, said: str) -> None:
        if scenario is not self.scenario:
            self.take(self.project.changing(scenario))
        self.said = said or self.said

    def refit(self, instance: Instance, said: str, scenario: Scenario | None = None) -> None:
        """By default, the current scenario gets the other tasks or people."""
        self.edit(*with_instance(scenario or self.scenario, instance, said))

    def insist_on_rest(self) -> None:
        if self.purpose == "balance":
            raise InputError("the line is still being balanced; stop that first")

    def best_for(self, scenario: Scenario) -> Result | None:
        """The answer to its question, if that is known by now."""
        asked = asked_in(scenario)
        return next((result for question, result in self._answers if question == asked), None)

    def balance(self) -> None:
        self._start("Balancing", "balance", questions.search(self.scenario, self.values), self._take_line)

    def explain(self) -> None:
        best = self.best_for(self.scenario)
        if not (best and best.stations):
            raise InputError("the best line is not known yet; press Balance first")
        work = questions.explain(best, self.values)
        self._start("Looking for what would help", "report", work, partial(self._remember, asked_in(self.scenario)))

    def report(self, name: str, label: str, work: Callable[[Job], Report]) -> None:
        self._start(label, "report", work, partial(self.reports.__setitem__, name))

    def stop(self) -> None:
        """A job keeps what it has so far. One that has nothing, as while it compiles, is not waited for."""
        job = self.job
        if job:
            job.button.press()
            job.wait(_QUICK)
            if job.is_running and job.so_far is None and job.share is None:
                self.abandon()

    def abandon(self, *, keeps_its_line: bool = True) -> None:
        job, purpose = self.job, self.purpose
        self.job = self.purpose = self._sought = None
        if job:
            job.button.press()
        if job and job.so_far and purpose == "balance" and keeps_its_line:
            self._take_line(job.so_far)

    def _take_line(self, found: Result) -> None:
        scenario = self.scenario
        pins = f"With {counted(len(scenario.pins), 'pinned task')}, " if scenario.pins else ""
        if not found.stations:
            subject = f"{found.solver} cannot answer this" if found.status == "skipped" else "there is no line"
            raise InputError(f"{pins}{subject}: {worded(found.reason or '')}")
        balanced = with_line(scenario, found.stations, keeps_legs=True)
        self.edit(balanced, f"{pins}the line is balanced.".capitalize())
        self._remember(asked_in(balanced), found)

    def _remember(self, asked: object, result: Result | None) -> None:
        others = [answer for answer in self._answers if answer[0] != asked]
        self._answers = [*others[-_MOST_ANSWERS:], (asked, result)]

    def _rate(self) -> None:
        """Seek the best line for the question on the page, once for each."""
        scenario = self.scenario if self.document else None
        if not scenario or not scenario.stations or not question_of(scenario) or self.purpose in ("balance", "report"):
            return
        asked, values = asked_in(scenario), self.values | {"solver": DEFAULTS["solver"]}
        if asked != self._sought:
            self.abandon()
            if not any(question == asked for question, _ in self._answers):
                self._start("", "rate", partial(_after_a_pause, scenario, values), partial(self._remember, asked))
            self._sought = asked

    def _start(
        self,
        label: str,
        purpose: Literal["balance", "report", "rate"],
        work: Callable[[Job], _Outcome],
        take: Callable[[_Outcome], object],
    ) -> None:
        self.abandon()
        self.job = self.last_job = Job(label, lambda job: partial(take, work(job)), self.last_job, self.collect)
        self.purpose = purpose
        self.job.wait(0 if purpose == "rate" else _QUICK)


def _after_a_pause(scenario: Scenario, values: dict[str, str], job: Job) -> Result | None:
    stopped = threading.Event()
    with job.button.calling(stopped.set), suppress(InputError):
        return None if stopped.wait(_PAUSE) else questions.search(scenario, values)(job)
    return None


def _warm_up(_: Job) -> None:
    solve(Instance.from_times([1, 2]), 2)
    gc.freeze()  # or collecting garbage would go through all of Numba, and hold up an edit for a tenth of a second
    gc.set_threshold(10_000)  # often and briefly, where a command would let the garbage pile up
