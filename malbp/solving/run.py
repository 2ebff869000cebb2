"""A run in progress: the solver proposes lines and bounds, and the run times, verifies and keeps them."""

from __future__ import annotations

import math
import operator
import threading
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from malbp.basics.quantities import show
from malbp.checking.verifier import judge
from malbp.reasoning import bounds, candidates
from malbp.reasoning.blocks import blocks_of
from malbp.reasoning.problem import Line, pose
from malbp.reasoning.staffing import place_the_rest
from malbp.schema.instance import Instance, network_of
from malbp.schema.question import Question
from malbp.schema.result import Result, Status, line_figures
from malbp.schema.solution import Station
from malbp.schema.verdict import Verdict
from malbp.solving.settings import Settings

# How the reason of a result starts when its solver claimed something false.
FALSE_CLAIM = "false claim: "


class Run:
    """A solver's side of the harness. Its methods may be called from any thread, and do not raise.

    Attributes: `seed`, `threads`, `memory_limit` (bytes, or None for the solver's own default), `options`,
    and `start`, a valid line that the user gave, or None. `max_threads` is `threads` when that is a limit, and
    None when the solver has the whole machine. A solver may set `threads_used`, for the record.

    Solvers are given a run, and never make one.
    """

    def __init__(
        self,
        instance: Instance,
        question: Question,
        solver: str,
        settings: Settings,
        options: Any = None,
        listener: Callable[[Result, bool], object] | None = None,
    ) -> None:
        self.seed = settings.seed
        self.threads = settings.threads
        self.max_threads = None if settings.whole_machine else settings.threads
        self.threads_used: int | None = None
        self.memory_limit = settings.memory_limit
        self.options = options
        self.start: Line | None = None

        self._started = time.perf_counter()
        self._settings = settings
        self._deadline = [self._started + settings.time_limit]  # a list, so that runs can share it
        self._instance = instance
        self._question = question
        self._problem = pose(instance, question)
        self._unit = 1 if question.cycle_time else self._problem.unit
        self._total = sum(self._problem.times)
        self._solver = solver
        self._listener = listener  # called with the result so far, and whether its line is new
        self._lock = threading.RLock()

        self._stations: tuple[Station, ...] = ()
        self._verdict: Verdict | None = None
        self._value: Fraction | None = None
        self._time_to_best: float | None = None
        self._bound = Fraction(0)
        self._basis = bounds.TOTAL_WORK
        self._history: list[tuple[float, Fraction | None, Fraction]] = []
        self._false_claim: str | None = None
        self._listener_error: BaseException | None = None
        self._interrupted = self._refuted = self._out_of_memory = False

    def time_left(self) -> float:
        """Seconds until the time limit."""
        return max(0.0, self._deadline[0] - time.perf_counter())

    def should_stop(self) -> bool:
        """Whether the solver should return now: its time is up, or it was interrupted."""
        return time.perf_counter() >= self._deadline[0]

    def offer_line(self, line: Line) -> None:
        """Propose (crew, tasks) for each station. It is kept if it is valid and the best so far.

        The line may leave workers over; they are then placed where they help most.
        """
        with self._lock:
            try:
                stations = self._to_stations(line)
            except (TypeError, ValueError) as error:
                self._refuse(f"its line is malformed: {error}")
                return
            verdict = judge(self._instance, stations, self._question)
            if not verdict.valid:
                self._refuse(f"its line fails the verifier: {'; '.join(verdict.violations[:5])}")
                return
            if self._refuted:
                self._refuse("it has a line, after claiming that there is none")
            value = Fraction(verdict.workers) if self._question.cycle_time else verdict.cycle_time
            if self._value is None or value < self._value:
                self._time_to_best = time.perf_counter() - self._started
            elif value > self._value or (
                self._verdict is not None and verdict.utilization_std >= self._verdict.utilization_std
            ):
                return
            self._stations, self._verdict, self._value = stations, verdict, value
            self._changed(new_line=True)

    def offer_bound(self, bound: Fraction | int, basis: str = bounds.SEARCH) -> None:
        """State that no line has a smaller cycle time (or fewer workers) than `bound`, and why.

        A cycle time above the total time says that the rules allow no line at all.
        """
        with self._lock:
            if self._question.cycle_time:
                rounded = Fraction(math.ceil(bound))
            else:
                rounded = candidates.at_least(Fraction(bound), self._problem.max_per_station) * self._unit
            if not self._question.cycle_time and bound > self._total and self._value is None:
                self._refuted = True
                if not self._problem.has_rules:
                    self._refuse("it claims that there is no line")
            elif rounded > self._bound:
                self._bound, self._basis = rounded, basis
                self._changed(new_line=False)

    def _beside(self, instance: Instance, question: Question) -> Run:
        """A run on another question, which ends when this one does."""
        other = Run(instance, question, self._solver, self._settings, self.options)
        other._deadline = self._deadline
        return other

    def _to_stations(self, line: Line) -> tuple[Station, ...]:
        problem, ids, members = self._problem, network_of(self._instance).ids, blocks_of(self._instance).members
        line = [(operator.index(crew), sorted(map(operator.index, tasks))) for crew, tasks in line]
        if any(tasks and not 0 <= tasks[0] <= tasks[-1] < len(members) for _, tasks in line):
            raise ValueError(f"tasks are numbered from 0 to {len(members) - 1}")
        spare = (problem.workers or 0) - sum(crew for crew, _ in line)
        if spare > 0 and all(crew > 0 and tasks for crew, tasks in line) and _has_each_once(line, len(members)):
            line = place_the_rest(line, problem)
        if len(members) < len(ids):
            line = [(crew, sorted(task for block in blocks for task in members[block])) for crew, blocks in line]
        return tuple([Station(crew, [ids[task] for task in tasks]) for crew, tasks in line])

    def _changed(self, new_line: bool) -> None:
        # Steps within 2% of each other's time count as one, which keeps the history short.
        now, history = time.perf_counter() - self._started, self._history
        if len(history) > 1 and now < 1.02 * history[-2][0]:
            history.pop()
        if not history or history[-1][1:] != (self._value, self._bound):
            history.append((now, self._value, self._bound))
        if self._value is not None and self._bound > self._value:
            self._refuse(f"its bound of {show(self._bound)} exceeds its own line's {show(self._value)}")
        elif self._listener and not self._listener_error:
            try:
                self._listener(self._result(), new_line)
            except BaseException as error:  # it must not unwind through a solver's native code
                self._listener_error = error
                self._stop()

    def _refuse(self, claim: str) -> None:
        self._false_claim = self._false_claim or FALSE_CLAIM + claim
        self._stop()

    def _stop(self) -> None:
        self._deadline[0] = -math.inf

    def _close(self) -> None:
        """A thread that the solver left running is told to stop, and is no longer heard."""
        with self._lock:
            self._listener = None
            self._stop()

    def _interrupt(self) -> None:
        self._interrupted = True
        self._stop()

    def _stop_for_memory(self) -> None:
        self._out_of_memory = True
        self._stop()

    def _result(self, status: Status | None = None, reason: str | None = None) -> Result:
        """The run so far. Without a `status`, it follows from the line and the bound."""
        with self._lock:
            if self._false_claim:
                status, reason = "error", self._false_claim
            if status is None and self._value is not None:
                status = "optimal" if self._value == self._bound else "feasible"
            figures = {} if self._verdict is None else line_figures(self._verdict)
            if status not in ("infeasible", "skipped") and not self._false_claim:
                figures |= {"lower_bound": self._bound, "bound_basis": self._basis, "history": tuple(self._history)}
            return Result(
                instance=self._instance,
                question=self._question,
                solver=self._solver,
                status=status or "unknown",
                reason=reason,
                stations=self._stations,
                runtime=time.perf_counter() - self._started,
                time_to_best=self._time_to_best,
                seed=self.seed,
                threads_used=self.threads_used,
                interrupted=self._interrupted,
                **figures,
            )


def _has_each_once(line: Line, count: int) -> bool:
    return sorted(task for _, tasks in line for task in tasks) == list(range(count))
