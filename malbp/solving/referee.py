"""The harness's side of a run: it keeps the clock, and verifies and keeps what the solver proposes."""

from __future__ import annotations

import math
import operator
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias, get_args

from malbp.basics import clock
from malbp.basics.quantities import show
from malbp.checking.verifier import judge
from malbp.reasoning import bounds, candidates, numbering
from malbp.reasoning.blocks import blocks_of
from malbp.reasoning.problem import Crew, Line, no_line, people_of, pose
from malbp.reasoning.staffing import place_the_rest
from malbp.schema.features import EQUAL_WORKERS, PEOPLE, is_numbered, may_spare
from malbp.schema.instance import Instance, network_of
from malbp.schema.labels import homes_of, labels_for
from malbp.schema.question import Question, present
from malbp.schema.result import Result, Status, StoppedBy, to_set_up_at
from malbp.schema.solution import Station, crossings
from malbp.schema.verdict import Verdict, line_figures
from malbp.solving.run import Run
from malbp.solving.settings import Settings

Listener: TypeAlias = Callable[[Result, bool], object]  # called with the result so far, and whether its line is new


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
        listener: Listener | None = None,
    ) -> None:
        self.run = Run(self, settings, options, start)
        self._started = clock.now()
        self.settings = settings
        self._deadline = self._started + settings.time_limit
        self._kept_back = 0.0
        self._ran_out = False
        self._outer: Referee | None = None
        self.instance = instance
        self.question = question
        self.problem = pose(instance, question)
        self._unit = 1 if question.cycle_time else self.problem.unit
        self._names = [person.name for person in present(instance, question)]
        self._solver = solver
        self._listener = listener
        self._lock = threading.RLock()

        self._stations: tuple[Station, ...] = ()
        self._verdict: Verdict | None = None
        self.value: Fraction | None = None
        self._time_to_best: float | None = None
        self._bound = Fraction(0)
        self._basis = bounds.TOTAL_WORK
        self._history: list[tuple[float, Fraction | None, Fraction]] = []
        self._false_claim: str | None = None
        self.listener_error: BaseException | None = None
        self._interrupted = self.refuted = self.out_of_memory = self._start_only = self.is_plug_in = False

    def time_left(self) -> float:
        """Seconds until the time limit."""
        left = max(0.0, self._deadline - self._kept_back - clock.now())
        return min(left, self._outer.time_left()) if self._outer else left

    def shorten(self, seconds: float) -> None:
        self._deadline = min(self._deadline, clock.now() + seconds)

    @contextmanager
    def keeping_back(self, seconds: float) -> Iterator[None]:
        self._kept_back = seconds
        try:
            yield
        finally:
            self._ran_out = not self.time_left()
            self._kept_back = 0.0

    def stop_once_settled(self, worst: Fraction | None, enough: Fraction | None) -> None:
        """The run ends once its bound has passed the `worst` value of interest, or its line is good `enough`."""

        def listener(*_: object) -> None:
            if (worst and self._bound > worst) or (enough and self.value is not None and self.value <= enough):
                self.stop()

        self._listener = listener

    def tell(self, listener: Listener) -> None:
        self._listener = listener

    def take_line(self, line: Line, start: bool = False) -> None:
        with self._lock:
            try:
                stations = self._to_stations(line)
            except (TypeError, ValueError) as error:
                self._refuse(f"its line is malformed: {error}")
                return
            verdict = judge(self.instance, stations, self.question)
            stations = verdict.stations if self.question.layout else stations  # with their legs
            if not verdict.valid:
                self._refuse(f"its line fails the verifier: {'; '.join(verdict.violations[:5])}")
                return
            if self.refuted:
                self._refuse("it has a line, after claiming that there is none")
            value = Fraction(verdict.workers) if self.question.cycle_time else verdict.cycle_time
            if self.value is None or value < self.value:
                self._time_to_best, self._start_only = clock.now() - self._started, start
            elif value > self.value or (
                self._verdict is not None
                and self._second(stations, verdict) >= self._second(self._stations, self._verdict)
            ):
                return
            self._stations, self._verdict, self.value = stations, verdict, value
            self._changed(new_line=True)

    def _second(self, stations: tuple[Station, ...], verdict: Verdict) -> tuple[int, int, int, float]:
        """What decides between two lines of one value."""
        preferred = 0
        if self.problem.to_learn:
            preferred = sum(station.workers * len(station.tasks) for station in stations)
        elif self.problem.to_set_up:
            preferred = sum(station.workers * len(to_set_up_at(station, self.instance)) for station in stations)
        arrivals = 0
        if homes := self.problem.people_today:
            crews = dict(enumerate(self.question.people_today, 1))
            placed = zip(stations, homes_of(stations, self.question), strict=True)
            stayers = sum(name in crews.get(home, ()) for station, home in placed for name in station.people)
            arrivals = sum(map(bool, homes)) - stayers
        elif self.problem.crews_today:
            today = Counter(dict(enumerate(self.question.crews_today, 1)))
            placed = zip(stations, homes_of(stations, self.question), strict=True)
            arrivals = sum(max(0, station.workers - today[home]) for station, home in placed)
        return verdict.moves or preferred, arrivals, crossings(stations), verdict.utilization_std

    def take_bound(self, bound: Fraction | int, basis: str) -> None:
        with self._lock:
            if self.question.cycle_time:
                rounded = Fraction(math.ceil(bound))
            elif self.problem.features <= candidates.VALID_FOR:
                rounded = candidates.at_least(Fraction(bound), self.problem.max_per_station) * self._unit
            else:
                rounded = Fraction(bound) * self._unit
            problem = self.problem
            is_tight = problem.is_numbered or problem.stock or problem.people or problem.together
            may_have_none = bool(is_tight) or not self.question.cycle_time
            may_have_none &= problem.features <= EQUAL_WORKERS | PEOPLE  # for which `no_line` is beyond every line
            if may_have_none and bound > no_line(problem) - 1 and self.value is None:
                self.refuted = True
                if not (problem.has_rules or problem.people):
                    self._refuse("it claims that there is no line")
            elif rounded > self._bound:
                self._bound, self._basis = rounded, basis
                self._changed(new_line=False)

    def beside(self, instance: Instance, question: Question) -> Referee:
        """For a run on another question, which ends when this one does, if not before."""
        other = Referee(instance, question, self._solver, self.settings, self.run.options)
        other._outer = self
        return other

    def _to_stations(self, line: Line) -> tuple[Station, ...]:
        problem, ids = self.problem, network_of(self.instance).ids
        members = blocks_of(self.instance, self.question).members
        line = [(self._to_crew(crew), sorted(map(operator.index, tasks))) for crew, tasks in line]
        if any(tasks and not 0 <= tasks[0] <= tasks[-1] < len(members) for _, tasks in line):
            raise ValueError(f"tasks are numbered from 0 to {len(members) - 1}")
        spare = 0 if problem.people else (problem.workers or 0) - sum(crew for crew, _ in line)
        numbered = is_numbered(self.instance, self.question)
        whole = (spare > 0 or numbered) and all(crew > 0 and tasks for crew, tasks in line)
        whole = whole and _has_each_once(line, len(members))
        if whole and spare > 0 and not (self.question.prefer and may_spare(self.instance, self.question)):
            line = place_the_rest(line, problem)
        found = numbering.number(problem, line) if whole and problem.is_numbered else None
        numbers = found.numbers if found else range(1, len(line) + 1) if numbered else [None] * len(line)
        labels: Sequence[str | None] = [None] * len(line)
        if today := self.question.labels_today:
            homes = [number or position for position, number in enumerate(numbers, 1)]
            if found and problem.new_stations:
                homes, numbers = numbering.as_users_count(problem, found.numbers)
            labels = labels_for(homes, today)
        if len(members) < len(ids):
            line = [(crew, sorted(task for block in blocks for task in members[block])) for crew, blocks in line]
        placed = zip(line, numbers, labels, strict=True)
        return tuple(
            [
                Station(
                    int(crew), [ids[t] for t in tasks], n, label=label, people=[self._names[p] for p in people_of(crew)]
                )
                for (crew, tasks), n, label in placed
            ]
        )

    def _to_crew(self, crew: Any) -> int:
        if not self._names:
            return operator.index(crew)
        found = crew if isinstance(crew, Crew) else Crew(crew) if isinstance(crew, Iterable) else None
        if found is None or not all(0 <= person < len(self._names) for person in found.people):
            raise ValueError(f"a crew is a list of people, who are numbered from 0 to {len(self._names) - 1}")
        return found

    def _changed(self, new_line: bool) -> None:
        # Steps within 2% of each other's time count as one, which keeps the history short.
        now, history = clock.now() - self._started, self._history
        if len(history) > 1 and now < 1.02 * history[-2][0]:
            history.pop()
        if not history or history[-1][1:] != (self.value, self._bound):
            history.append((now, self.value, self._bound))
        if self.value is not None and self._bound > self.value:
            self._refuse(f"its bound of {show(self._bound)} exceeds its own line's {show(self.value)}")
        elif self._listener and not self.listener_error:
            try:
                self._listener(self.result(), new_line)
            except BaseException as error:  # it must not unwind through a solver's native code
                self.listener_error = error
                self.stop()

    def _refuse(self, claim: str) -> None:
        self._false_claim = self._false_claim or f"false claim: {claim}"
        self.stop()

    def stop(self) -> None:
        self._deadline = -math.inf

    def close(self) -> None:
        """A thread that the solver left running is told to stop, and is no longer heard."""
        with self._lock:
            self._listener = None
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
        if self._ran_out or clock.now() >= self._started + self.settings.time_limit:
            return "time limit"
        if self.run.stopped_by in get_args(StoppedBy):
            return self.run.stopped_by
        return "proof" if status in ("optimal", "infeasible") else "own rule"

    def result(self, status: Status | None = None, reason: str | None = None) -> Result:
        """The run so far. Without a `status`, it follows from the line and the bound."""
        with self._lock:
            if self._false_claim:
                status, reason = "error", self._false_claim
            if status is None and self.value is not None:
                status = "optimal" if self.value == self._bound else "feasible"
            figures = {} if self._verdict is None else line_figures(self._verdict)
            if status not in ("infeasible", "skipped") and not self._false_claim:
                figures |= {"lower_bound": self._bound, "bound_basis": self._basis, "history": tuple(self._history)}
            return Result(
                instance=self.instance,
                question=self.question,
                solver=self._solver,
                status=status or "unknown",
                reason=reason,
                stations=self._stations,
                runtime=clock.now() - self._started,
                time_to_best=self._time_to_best,
                seed=self.settings.seed,
                threads_used=self.run.threads_used,
                false_claim=bool(self._false_claim),
                interrupted=self._interrupted,
                start_only=self._start_only,
                statistics=_numbers_among(self.run.statistics),
                **figures,
            )


def _numbers_among(statistics: Mapping[Any, Any]) -> dict[str, float]:
    """As Python's own. A solver may have put anything there, and a document holds only finite numbers."""
    found: dict[str, float] = {}
    for name, value in list(statistics.items()):
        if isinstance(value, Integral):
            found[str(name)] = int(value)
        elif isinstance(value, Real) and math.isfinite(value):
            found[str(name)] = float(value)
    return found


def _has_each_once(line: Line, count: int) -> bool:
    return sorted(task for _, tasks in line for task in tasks) == list(range(count))
