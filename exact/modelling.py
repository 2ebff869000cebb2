"""The course of a run of an exact baseline, apart from the model: bound, start, size check, then a watched search."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

from exact.frame import Frame, Numbering, frame_for_machines, make_frame
from exact.rounds import Rounds
from heuristics.construction import first_line
from malbp import Problem, Run, Skip
from malbp.basics import memory
from malbp.reasoning.bounds import common_bound
from malbp.schema.features import FEWEST_MACHINES

# A MIP solver's tolerances are about 1e-6 of a coefficient. Once that nears one step of the objective, its bounds prove
# nothing, and far beyond it HiGHS refuses the model or crashes. So larger numbers are scaled down to this size.
LARGEST_TRUSTED = 10**6

_POLL = 0.01
_GRACE = 0.5  # seconds that a search gets to wind down, before it is left to do so on its own


class Stopped(Exception):
    """The run ended while the model was being built."""


@dataclass
class Search:
    """What a back end needs for its search. It sets `cancel` once there is something to cancel."""

    frame: Frame
    run: Run
    copies: int  # how often the model fits in the memory that is allowed
    offers: Run | Rounds  # which takes the lines and bounds
    unit: Fraction  # of the run's bounds
    cancel: Callable[[], object] = field(default=lambda: None)

    def record_size(self, variables: int, constraints: int, count_nonzeros: Callable[[], int]) -> None:
        """Of several models, the largest counts."""
        if variables > self.run.statistics["variables"]:
            self.run.statistics.update(variables=variables, constraints=constraints, nonzeros=count_nonzeros())

    def record_root_bound(self, bound: Fraction) -> None:
        """One that was reached without a branch."""
        self.run.statistics["root_bound"] = max(self.run.statistics["root_bound"], float(bound * self.unit))

    def check(self) -> None:
        if self.run.should_stop():
            raise Stopped


def solve_model(
    problem: Problem, run: Run, search: Callable[[Search], None], numbering: Numbering, bytes_each: int
) -> None:
    """`bytes_each` is the memory that the back end needs for each term of its model."""
    unit = begin(problem, run)
    bound, start, counts_machines = common_bound(problem), run.start, problem.features >= FEWEST_MACHINES
    if not counts_machines:
        run.offer_bound(*bound)
        run.statistics["root_bound"] = float(bound[0] * unit)
        if run.options.start and run.may_construct:
            start = first_line(problem, bound[0], run.start, run.should_stop)
    if start:
        run.offer_line(start, start=True)
    if run.should_stop():
        return
    started: list[Search] = []

    def build_and_search() -> None:
        frame = (
            frame_for_machines(problem, numbering, start)
            if counts_machines
            else make_frame(problem, numbering, start, bound)
        )
        if frame.is_empty:
            run.offer_bound(frame.if_infeasible)
        elif not start or frame.upper > frame.lower:
            started.append(Search(frame, run, check_memory(frame, bytes_each, run.memory_limit), run, unit))
            search(started[0])

    watch(build_and_search, run, lambda: started and started[0].cancel())


def solve_with_people(
    problem: Problem, run: Run, search: Callable[[Search], None], largest: int, bytes_each: int
) -> None:
    """`largest` is the greatest number that the back end is trusted with."""
    rounds = Rounds(problem, largest, run)
    unit = begin(problem, run)
    if run.start:
        rounds.offer_line(run.start, start=True)
    if run.options.start and run.may_construct:
        rounds.construct(run.should_stop)
    if run.should_stop():
        return
    latest: list[Search] = []

    def search_each() -> None:
        for frame in rounds.frames():
            if frame.is_empty:
                rounds.offer_bound(frame.if_infeasible)
            else:
                latest[:] = [Search(frame, run, check_memory(frame, bytes_each, run.memory_limit), rounds, unit)]
                search(latest[0])

    watch(search_each, run, lambda: latest and latest[0].cancel())


def begin(problem: Problem, run: Run) -> Fraction:
    """The record of a run that needs no model. Returns the unit of its bounds."""
    run.threads_used = 1
    for name in ("variables", "constraints", "nonzeros", "root_bound", "nodes"):
        run.statistics.setdefault(name, 0)
    return problem.unit if problem.workers else Fraction(1)


def check_memory(frame: Frame, bytes_each: int, limit: int | None) -> int:
    """How often the model fits the memory. Without a limit, it may use all that is free."""
    crews = len(frame.stations) * frame.problem.max_per_station**2
    arcs = sum(len(frame.windows[before]) + len(frame.windows[after]) for before, after in frame.arcs())
    people = len(frame.people.times) if frame.people else 0
    terms = 4 + 2 * len(frame.problem.model_times) + 3 * bool(frame.problem.needs) + 8 * people
    return copies_in_memory((terms * frame.assignments + crews + arcs) * bytes_each, frame.assignments, limit)


def copies_in_memory(needed: int, assignments: int, limit: int | None) -> int:
    available = memory.allowance(limit)
    if needed > available:
        raise Skip(
            f"the model is too large for memory: with {assignments:,} assignment variables it needs about "
            f"{needed / 1e9:,.2f} GB, and {available / 1e9:,.2f} GB is {'allowed' if limit else 'free'}"
        )
    return available // needed


def watch(target: Callable[[], None], run: Run, cancel: Callable[[], object]) -> None:
    """Search in a thread, so that this one stays free to notice Ctrl-C and the time limit."""
    failures: list[Exception] = []

    def work() -> None:
        try:
            target()
        except Stopped:
            pass
        except Exception as error:
            failures.append(error)

    thread = threading.Thread(target=work, name="malbp-model", daemon=True)
    thread.start()
    try:
        while thread.is_alive() and not run.should_stop():
            thread.join(_POLL)
    finally:
        for _ in range(int(_GRACE / _POLL)):
            if thread.is_alive():
                cancel()
                thread.join(_POLL)
    if failures:
        raise failures[0]
