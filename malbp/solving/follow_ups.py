"""The further questions that a solver gets within its own time limit."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from malbp.basics.errors import counted
from malbp.basics.quantities import show_time
from malbp.reasoning import bounds, splitting
from malbp.reasoning.conflicts import infeasibility
from malbp.reasoning.station_conflicts import rules_on_numbers
from malbp.schema.result import Result
from malbp.schema.solution import Solution
from malbp.solving.lines import to_line
from malbp.solving.referee import Referee
from malbp.solving.solver import Skip, Solver

_SECONDS_FOR_SMALLER_CREWS = 2.0  # for each size
_MOST_SIZES = 4


def why_no_line(referee: Referee, solver: Solver) -> str | None:
    """For a run with no line: find the fewest workers that the rules allow without the times. That may explain it."""
    instance, question, workers, run = referee.instance, referee.question, referee.question.workers, referee.run
    untimed = replace(instance, tasks=tuple(replace(task, time=Fraction(1), times={}) for task in instance.tasks))
    asked = replace(
        question, workers=None, cycle_time=Fraction(len(untimed.tasks)), max_per_station=1, max_overload=None
    )
    fewest = referee.beside(untimed, asked)
    if not run.should_stop():
        with suppress(Skip):
            solver.solve(fewest.problem, fewest.run)
    found, rules = fewest.result(), rules_on_numbers(instance, question)
    if fewest.refuted:
        return f"no line keeps to {rules}, with the precedence and the other rules; relax one of these"
    if found.stations and (len(found.stations) <= workers if workers else not instance.total_time):
        run.offer_line(to_line(instance, question, Solution(found.stations)))
    if question.cycle_time is not None and referee.refuted:
        return (
            f"no line keeps a cycle time of {show_time(question.cycle_time, instance.time_unit)} with {rules}; relax "
            "one of these, or allow larger crews"
        )
    if workers is None:
        run.offer_bound(found.lower_bound or 0, found.bound_basis or bounds.SEARCH)
        return None
    if not referee.refuted and (found.lower_bound or 0) <= workers:
        return None
    least = max(workers + 1, int(found.lower_bound or 0))
    enough = f", and {found.workers} would do" if found.workers else ""
    return (
        f"with the precedence, the rules{f' ({rules})' if rules else ''} need more stations than "
        f"{counted(workers, 'worker')} can staff: they take at least {least} workers{enough}; add workers, or "
        "relax a rule"
    )


def make_crews_small(referee: Referee, solver: Solver) -> None:
    """Ask whether smaller crews are as good, the smallest first. Then split what can be split, of both lines."""
    best, problem = referee.result(), referee.problem
    largest = max(station.workers for station in best.stations)
    smaller = (_with_crews_of(referee, solver, most) for most in range(1, min(largest, _MOST_SIZES + 1)))
    for result in filter(None, (best, next(filter(None, smaller), None))):
        assert result.cycle_time is not None
        line = to_line(referee.instance, referee.question, Solution(result.stations))
        cycle_time = problem.cycle_time or result.cycle_time / problem.unit
        referee.take_line(splitting.with_small_crews(problem, line, cycle_time))


def _with_crews_of(referee: Referee, solver: Solver, most: int) -> Result | None:
    """A line that is as good with such crews. The run ends once it has one, or cannot."""
    value, question = referee.value, replace(referee.question, max_per_station=most, prefer=None)
    assert value is not None

    def listener(so_far: Result, _: bool) -> None:
        if (so_far.lower_bound or 0) > value or (so_far.value is not None and so_far.value <= value):
            other.stop()

    if not referee.time_left() or not value or infeasibility(referee.instance, question):
        return None
    other = referee.beside(referee.instance, question, listener)
    other.shorten(_SECONDS_FOR_SMALLER_CREWS)
    other.take_bound(*bounds.simple_bound(other.problem))
    if other.time_left() and any(other.problem.times):
        with suppress(Skip):
            solver.solve(other.problem, other.run)
    found = other.result()
    return found if found.value is not None and found.value <= value and not found.false_claim else None
