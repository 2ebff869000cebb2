"""The line that changes least from today's: among the best ones, or among all that keep a cycle time.

A solver gets this as a problem with the feature 'least_change', and always with a line to start from.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from malbp.basics.errors import counted
from malbp.basics.quantities import show_time
from malbp.reasoning import bounds
from malbp.results.result import Result
from malbp.schema.features import LEAST_CHANGE, is_numbered
from malbp.schema.question import Question
from malbp.schema.station import Station
from malbp.solving.referee import Referee
from malbp.solving.solver import Solver, SolverError

_KEPT_BACK = 5.0  # seconds, and at most a quarter of the time limit
_SECONDS = 10.0  # for the changes among the best lines; or a sixth of the time limit, if that is more
_MORE_NEW_STATIONS = 2


def seconds_for_changes(referee: Referee, solver: Solver) -> float:
    """The part of the time limit that the search for the best value must leave. Few moves are few changes already."""
    question = referee.question
    if not _counts_changes(referee, solver) or (question.max_moves is not None and not referee.problem.people):
        return 0.0
    return min(_KEPT_BACK, referee.settings.time_limit / 4)


def _counts_changes(referee: Referee, solver: Solver) -> bool:
    return referee.counts_changes and LEAST_CHANGE.issubset(solver.features)


def change_little(referee: Referee, solver: Solver) -> None:
    """Once the best value is found."""
    best = referee.line
    if not (best.cycle_time and _counts_changes(referee, solver)):
        return
    question = referee.question
    goals = {"workers": question.workers or best.workers, "cycle_time": question.cycle_time or best.cycle_time}
    referee.shorten(max(_SECONDS, referee.settings.time_limit / 6))
    _search(referee, solver, replace(question, least_change=True, prefer=None, **goals))  # type: ignore[arg-type]


def change_least(referee: Referee, solver: Solver, solve: Callable[[Referee, Solver], str | None]) -> str | None:
    """For a question that minimises the changes. Returns why there is no line, if that is proven."""
    question = referee.question
    assert question.cycle_time is not None
    if referee.value is None:
        faster = replace(question, cycle_time=None, least_change=None)
        side = referee.side_run(referee.instance, faster, enough=question.cycle_time)
        side.take_bound(*bounds.simple_bound(side.problem))
        cause = solve(side, solver)
        fastest = _unless_false(referee, side.result())
        if cause or (fastest.lower_bound or 0) > question.cycle_time:
            return cause or _too_slow(fastest, question.cycle_time)
        referee.consider(fastest.stations)
    if referee.value is not None:
        _search(referee, solver, question)
    return None


def _too_slow(fastest: Result, wanted: Fraction) -> str:
    question = fastest.question
    unit = fastest.instance.time_unit
    aim = f"makes {counted(question.demand, 'piece')}" if question.demand else f"keeps {show_time(wanted, unit)}"
    found = f"no line of {counted(question.workers or 0, 'worker')} {aim}"
    if fastest.cycle_time is None:
        return found
    found += "; the fastest" if fastest.status == "optimal" else "; the fastest that was found"
    found += f" has a cycle time of {show_time(fastest.cycle_time, unit, exact=False)}"
    if fastest.output is not None:
        found += f", and makes {fastest.output:,}"
    elif fastest.output_per_hour:
        found += f", and makes {fastest.output_per_hour:,.1f} an hour"
    return f"{found}; ask for no more than that, or add workers"


def _search(referee: Referee, solver: Solver, question: Question) -> None:
    """The `question` has both goals. Solvers know today's stations by their numbers, unless people carry them along."""
    instance = referee.instance
    assert question.today is not None
    referee.take_changes_bound(0)
    goes_by_people = question.is_shared or (instance.people and not is_numbered(instance, question))
    if question.max_moves is not None or goes_by_people:
        _run(referee, solver, question)
        return
    counting = replace(question, max_moves=len(instance.tasks))
    if is_numbered(instance, question):
        _run(referee, solver, counting)
        return

    # Each new station makes the search larger. So it has room for few at first, and for more only once it is through.
    count = len(question.today.stations)
    unplaced = len(instance.tasks) - len(question.today.number_of_task)
    fewest = max(0, len(referee.line.stations) - count)
    for wanted in (fewest, fewest + _MORE_NEW_STATIONS, math.inf):
        moves = referee.line.moves or 0
        enough = min(moves + unplaced, question.workers or 0)  # as each new station has a task that moves, or is new
        new = int(min(wanted, enough))
        own = replace(counting, new_stations=new, max_stations=count + new)
        if new == enough:
            _run(referee, solver, own)
            return
        seconds = referee.time_left() / 2 if wanted == fewest else math.inf
        _run(referee, solver, own, seconds, with_more_stations=new + 1 - unplaced)
        if referee.changes_bound == referee.line.moves:
            return


def _run(
    referee: Referee,
    solver: Solver,
    question: Question,
    seconds: float = math.inf,
    with_more_stations: float = math.inf,
) -> None:
    """A line that has more new stations than the question allows makes at least `with_more_stations` moves."""
    if not referee.time_left() or not (referee.line.moves or referee.line.reassigned):
        return
    side = referee.side_run(referee.instance, question, seconds)
    keeps_numbers = is_numbered(referee.instance, referee.question) or question.is_shared

    def hand_on(found: Result, is_new: bool) -> None:
        if is_new and keeps_numbers:
            referee.consider(found.stations)
        elif is_new:
            referee.consider([Station(own.workers, own.tasks, people=own.people) for own in found.stations])
        referee.take_changes_bound(int(min(found.lower_bound or 0, with_more_stations)))

    side.listener = hand_on
    side.start_from(referee.line.stations)
    if referee.question.least_change:
        side.run.statistics = referee.run.statistics
    solver.solve(side.problem, side.run)
    side.close()
    referee.run.threads_used = max(referee.run.threads_used or 1, side.run.threads_used or 1)
    if side.listener_error:
        raise side.listener_error
    _unless_false(referee, side.result())


def _unless_false(referee: Referee, found: Result) -> Result:
    if found.false_claim:
        referee.refuse(str(found.reason).removeprefix("false claim: "))
        raise SolverError(found.reason or "")
    return found
