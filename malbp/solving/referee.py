"""The harness's side of a run: it keeps the clock, and verifies and keeps what the solver proposes."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias, get_args

from malbp.basics import clock
from malbp.basics.quantities import show
from malbp.checking.verifier import judge
from malbp.documents.solution import Status, StoppedBy
from malbp.reasoning import bounds, candidates
from malbp.reasoning.conflicts import infeasibility
from malbp.reasoning.posing import pose
from malbp.reasoning.problem import Line, no_line, weight_of_a_person
from malbp.results.result import Result
from malbp.schema.features import EQUAL_WORKERS, PEOPLE, SHARED
from malbp.schema.instance import Instance, network_of
from malbp.schema.line import EvaluatedLine, to_set_up_at
from malbp.schema.question import Question
from malbp.schema.station import Station, crossings
from malbp.solving.lines import to_line, to_start, to_stations
from malbp.solving.run import Run
from malbp.solving.second_opinion import held_against
from malbp.solving.settings import Settings
from malbp.solving.solver import Skip, Solver

Listener: TypeAlias = Callable[[Result, bool], object]  # called with the result so far, and whether its line is new

_TOO_SLOW = ("cycle_time", "max_overload")  # the kinds of fault that times which were rounded down can bring


class Referee:
    """The solver gets only `run`. Any thread may call these methods."""

    def __init__(
        self,
        instance: Instance,
        question: Question,
        solver: str,
        settings: Settings,
        options: Any = None,
        start: Line | None = None,
    ) -> None:
        self._started = clock.now()
        self.instance = instance
        self.question = question
        self.problem = pose(instance, question)
        self.unit = Fraction(1) if question.cycle_time else self.problem.unit  # of a solver's bounds
        self.settings = settings
        self.run = Run(self, settings, options, start)
        self.listener: Listener | None = None
        self.listener_error: BaseException | None = None
        self.is_plug_in = False
        self.opinion: Result | None = None  # another solver's, which this one's bound is held against
        self.line = EvaluatedLine(instance=instance, question=question)  # the best so far
        self.counts_changes = question.counts_changes  # a run that only explains another need not
        self.changes_bound: int | None = None  # among the lines that are as good
        self.refuted = False  # it is proven that there is none
        self.too_slow: EvaluatedLine | None = None  # the last line that only seemed valid, with times rounded down
        self.out_of_memory = False
        self._solver = solver
        self._is_exact = network_of(instance).is_exact
        self._lock = threading.RLock()
        self._deadline = self._started + settings.time_limit
        self._kept_back = 0.0
        self._outer: Referee | None = None
        self._time_to_best: float | None = None
        self._bound = Fraction(0)
        self._basis = bounds.TOTAL_WORK
        self._history: list[tuple[float, Fraction | None, Fraction]] = []
        self._false_claim: str | None = None
        self._ran_out = self._interrupted = self._start_only = False

    @property
    def value(self) -> Fraction | None:
        return self.line.value

    def time_left(self) -> float:
        """Seconds until the time limit."""
        left = max(0.0, self._deadline - (self._kept_back if self.line.stations else 0) - clock.now())
        return min(left, self._outer.time_left()) if self._outer else left

    def shorten(self, seconds: float) -> None:
        self._deadline = min(self._deadline, clock.now() + seconds + self._kept_back)

    @contextmanager
    def keeping_back(self, seconds: float) -> Iterator[None]:
        """For a second objective, once there is a line."""
        self._kept_back += seconds
        try:
            yield
        finally:
            self._ran_out |= not self.time_left()
            self._kept_back -= seconds

    def aim(
        self, *, start: Sequence[Station] = (), worst: Fraction | None = None, enough: Fraction | None = None
    ) -> None:
        """The run starts from these stations, if they are valid.

        It ends once its bound has passed the `worst` value of interest, or its line is good `enough`.
        """

        def listener(*_: object) -> None:
            self.run.is_in_vain = bool(worst and self._bound > worst)
            if self.run.is_in_vain or (enough and self.value is not None and self.value <= enough):
                self.stop()

        self.run.start = to_start(self.instance, self.question, start)
        if worst or enough:
            self.listener = listener

    def start_from(self, stations: Sequence[Station]) -> None:
        """For a run that is sure to have them as a line, if perhaps with other numbers."""
        self.run.start = to_line(self.instance, self.question, stations)
        self.take_line(self.run.start, start=True)

    def side_run(self, instance: Instance, question: Question, seconds: float = math.inf, **how: Any) -> Referee:
        """For a run on another question, which ends when this one does, if not before. `aim` says `how`."""
        side = Referee(instance, question, self._solver, self.settings, self.run.options)
        side._outer = self
        side.shorten(seconds)
        side.aim(**how)
        return side

    def search(self, solver: Solver) -> Result:
        """Let the solver work on a side run, as far as it can."""
        cause = infeasibility(self.instance, self.question)
        if cause:
            self.refuted = True
            return self.result("infeasible", cause)
        self.take_bound(*bounds.simple_bound(self.problem))
        if self.time_left() and (any(self.problem.times) or self.problem.people):
            with suppress(Skip):
                solver.solve(self.problem, self.run)
        return self.result()

    def take_line(self, line: Line, start: bool = False) -> None:
        with self._lock:
            try:
                stations = to_stations(self.instance, self.question, self.problem, line)
            except (TypeError, ValueError) as error:
                self.refuse(f"its line is malformed: {error}")
                return
            found = judge(self.instance, stations, self.question)
            if not self._is_exact and found.violations and all(fault.kind in _TOO_SLOW for fault in found.violations):
                self.too_slow = found
                return
            if found.violations:
                self.refuse(f"its line fails the verifier: {'; '.join(found.violations[:5])}")
                return
            self._keep(found, start)

    def consider(self, stations: Sequence[Station], start: bool = False) -> None:
        """Take a line as it is, if it is valid."""
        with self._lock:
            found = judge(self.instance, stations, self.question)
            if not found.violations:
                self._keep(found, start)

    def _keep(self, found: EvaluatedLine, start: bool) -> None:
        if self.refuted:
            self.refuse("it has a line, after claiming that there is none")
        value, best = found.value or 0, self.value
        if best is None or value < best:
            self._time_to_best = clock.now() - self._started
            self._start_only = start
        elif value > best or self._second(found) >= self._second(self.line):
            return
        self.line = found
        self._changed(new_line=True)

    def _second(self, line: EvaluatedLine) -> tuple[float | None, ...]:
        """What decides between two lines of one value."""
        stations, today = line.stations, self.question.today
        preferred: tuple[int | None, ...] = ()
        if self.question.is_shared:
            changes = line.moves if self.question.counts_changes else 0
            preferred = changes, sum(len(station.tasks) for station in stations), line.total_machines
        elif self.problem.to_learn:
            preferred = (sum(station.workers * len(station.tasks) for station in stations),)
        elif self.problem.to_set_up:
            preferred = (sum(station.workers * len(to_set_up_at(station, self.instance)) for station in stations),)
        elif today and self.question.counts_changes:
            crews = [0, *(station.workers for station in today.stations)]
            staying = sum(min(station.workers, crews[station.home or 0]) for station in stations)
            preferred = line.change_count, line.moves, -staying
        return *preferred, crossings(stations), line.utilization_std

    def take_changes_bound(self, bound: int) -> None:
        with self._lock:
            self.changes_bound = max(self.changes_bound or 0, bound)
            if self.question.minimises == "changes" and bound > self._bound:
                self._bound = Fraction(bound)
                self._basis = bounds.SEARCH
                self._changed(new_line=False)

    def take_bound(self, bound: Fraction | int, basis: str) -> None:
        with self._lock:
            problem = self.problem
            if self.question.minimises == "changes":
                self.take_changes_bound(math.ceil(bound) // (weight_of_a_person(problem) if problem.known else 1))
                return
            rounded = Fraction(bound)
            if self.question.cycle_time:
                rounded = Fraction(math.ceil(bound))
            elif problem.features <= candidates.VALID_FOR and self._is_exact:
                rounded = candidates.at_least(rounded, problem.max_per_station)
            is_tight = problem.is_numbered or problem.stock or problem.people or problem.together
            may_have_none = bool(is_tight) or not self.question.cycle_time
            may_have_none &= problem.features <= EQUAL_WORKERS | PEOPLE | SHARED  # `no_line` is beyond all those
            if may_have_none and bound > no_line(problem) - 1 and self.value is None:
                self.refuted = True
                if not (problem.has_rules or problem.people):
                    self.refuse("it claims that there is no line")
            elif rounded * self.unit > self._bound:
                self._bound = rounded * self.unit
                self._basis = basis
                self._changed(new_line=False)

    def _changed(self, new_line: bool) -> None:
        # Steps within 2% of each other's time count as one, which keeps the history short.
        now, history = clock.now() - self._started, self._history
        if len(history) > 1 and now < 1.02 * history[-2][0]:
            history.pop()
        if not history or history[-1][1:] != (self.value, self._bound):
            history.append((now, self.value, self._bound))
        if self.value is not None and self._bound > self.value:
            self.refuse(f"its bound of {show(self._bound)} exceeds its own line's {show(self.value)}")
        elif self.listener and not self.listener_error:
            try:
                self.listener(self.result(), new_line)
            except BaseException as error:  # it must not unwind through a solver's native code
                self.listener_error = error
                self.stop()

    def refuse(self, claim: str) -> None:
        self._false_claim = self._false_claim or f"false claim: {claim}"
        self.stop()

    def stop(self) -> None:
        self._deadline = -math.inf

    def close(self) -> None:
        """A thread that the solver left running is told to stop, and is no longer heard."""
        with self._lock:
            self.listener = None
            self.stop()

    def interrupt(self) -> None:
        self._interrupted = True
        self.stop()

    def stop_for_memory(self) -> None:
        self.out_of_memory = True
        self.stop()

    def final_result(self, status: Status | None = None, reason: str | None = None) -> Result:
        """Once the solver has returned. It also says what stopped the solver."""
        result = self.result(status, reason)
        return replace(result, stopped_by=self._stopped_by(result.status))

    def _stopped_by(self, status: Status) -> StoppedBy | None:
        """A solver that is skipped, or fails, was not stopped."""
        if status in ("skipped", "error"):
            return None
        if self._interrupted:
            return "interrupt"
        if self.out_of_memory:
            return "memory limit"
        if self._ran_out or clock.now() >= self._started + self.settings.time_limit - self._kept_back:
            return "time limit"
        if self.run.stopped_by in get_args(StoppedBy):
            return self.run.stopped_by
        return "proof" if status in ("optimal", "infeasible") else "own rule"

    def result(self, status: Status | None = None, reason: str | None = None) -> Result:
        """The run so far. Without a `status`, it follows from the line and the bound."""
        with self._lock:
            claim = math.inf if self.refuted or status == "infeasible" else self._bound
            if self._false_claim:
                status, reason = "error", self._false_claim
            if status is None and self.value is not None:
                status = "optimal" if self.value == self._bound else "feasible"
            figures: dict[str, Any] = {}
            if status not in ("infeasible", "skipped") and not self._false_claim:
                figures = {"lower_bound": self._bound, "bound_basis": self._basis, "history": tuple(self._history)}
            result = Result.of(
                self.line,
                solver=self._solver,
                status=status or "unknown",
                reason=reason,
                runtime=clock.now() - self._started,
                time_to_best=self._time_to_best,
                seed=self.settings.seed,
                threads_used=self.run.threads_used,
                false_claim=bool(self._false_claim),
                interrupted=self._interrupted,
                start_only=self._start_only,
                changes_bound=self.changes_bound,
                statistics=_numbers_among(self.run.statistics),
                **figures,
            )
            return held_against(result, claim, self.opinion) if self.opinion else result


def _numbers_among(statistics: Mapping[Any, Any]) -> dict[str, float]:
    """As Python's own. A solver may have put anything there, and a document holds only finite numbers."""
    found: dict[str, float] = {}
    for name, value in list(statistics.items()):
        if isinstance(value, Integral):
            found[str(name)] = int(value)
        elif isinstance(value, Real) and math.isfinite(value):
            found[str(name)] = float(value)
    return found
