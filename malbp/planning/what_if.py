"""Explain a result by solving its neighbours: without its rules, straight, with fewer workers or smaller crews."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from malbp.basics import clock
from malbp.basics.errors import InputError
from malbp.checking.verifier import judge
from malbp.kernels import waiting
from malbp.planning.teaching import best_lesson
from malbp.schema.changes import count_moves
from malbp.schema.features import has_rules, plain_line
from malbp.schema.instance import Instance
from malbp.schema.question import Question
from malbp.schema.result import GIVEN, Lesson, Result, Status, lean_stations
from malbp.schema.solution import Solution
from malbp.schema.stock import Stock
from malbp.schema.verdict import line_figures
from malbp.solving import harness, registry
from malbp.solving.lines import is_a_start, to_line
from malbp.solving.settings import Settings
from malbp.solving.solver import SolverError

MOST_SECONDS = 5.0  # for each neighbour
_SECONDS_FOR_LESS = 1.0  # for fewer workers, and again for smaller crews
_SECONDS_FOR_A_SKILL, _OVERTIME_FOR_A_SKILL = 2.0, 0.2
_OVERTIME = 0.03  # the share of the time limit that a neighbour gets when none of that is left
_SLIGHTLY_LONGER, CLOSE, _JUST_BELOW = Fraction(101, 100), Fraction(41, 40), 1 - Fraction(1, 10**30)
_MOST_SHARES = 5  # into which the time that is left is split


def explain(result: Result, settings: Settings, choice: registry.Choice | None = None) -> Result:
    """The result with its neighbours, `enough_workers` and `enough_per_station`.

    The `choice` of solver comes with a result that nobody has seen yet. A U may then still give way to a straight line.
    """
    if (
        not result.stations
        or result.lower_bound is None
        or result.solver == GIVEN
        or result.interrupted
        or result.without_rules
        or result.one_worker_fewer
        or result.enough_workers
    ):
        return result
    deadline = clock.now() + settings.time_limit - result.runtime

    def what_is_left() -> Settings:
        left = max(deadline - clock.now(), _OVERTIME * settings.time_limit)
        return replace(settings, time_limit=min(MOST_SECONDS, left))

    solver = (choice and choice.solver) or result.solver
    result = beside_a_straight_line(result, solver, what_is_left(), may_give_way=bool(choice))
    if result.straight_line and result.straight_line.interrupted:
        return result
    free = _without_rules(result, solver, what_is_left())
    unlimited = None if free and free.interrupted else _without_max_overload(result, free, solver, what_is_left())
    stopped = any(other and other.interrupted for other in (free, unlimited))
    fewer = None if stopped else _one_worker_fewer(result, solver, what_is_left())
    result = replace(result, without_rules=free, without_max_overload=unlimited, one_worker_fewer=fewer)
    if stopped or (fewer and fewer.interrupted):
        return result
    brief = replace(settings, time_limit=min(_SECONDS_FOR_LESS, what_is_left().time_limit))
    workers, crews = _enough_workers(result, solver, brief), _enough_per_station(result, solver, brief)
    result = replace(result, enough_workers=workers, enough_per_station=crews)
    result = replace(result, with_smaller_crews=tuple(_with_smaller_crews(result, solver, brief)))
    result = replace(result, with_one_more=tuple(_with_one_more(result, solver, what_is_left())))
    seconds = min(_SECONDS_FOR_A_SKILL, max(deadline - clock.now(), _OVERTIME_FOR_A_SKILL * settings.time_limit))
    return replace(result, with_a_skill=_with_a_skill(result, solver, replace(settings, time_limit=seconds)))


def beside_a_straight_line(
    result: Result, solver: registry.AnySolver, settings: Settings, *, may_give_way: bool
) -> Result:
    """A U's result with its `straight_line`."""
    if not result.question.layout or not result.stations or result.interrupted:
        return result
    question = replace(result.question, layout=None, prefer=None)
    is_straight = not any(station.exit_tasks for station in result.stations)
    start = Solution(result.stations) if is_straight else None
    found = solve_beside(result.instance, question, solver, settings, start=start)
    if not found or not (found.stations or found.status == "infeasible"):
        return result
    return replace(_or_straight(result, found) if may_give_way else result, straight_line=found)


def _or_straight(result: Result, straight: Result) -> Result:
    """A straight line is a U too, and one in which no station works on both legs."""
    if straight.value is None or result.value is None or straight.value > result.value:
        return result
    is_simpler = any(station.exit_tasks for station in result.stations) and not result.question.prefer
    if straight.value == result.value and not is_simpler:
        return result
    verdict = judge(result.instance, straight.stations, result.question)
    status: Status = "optimal" if straight.value == result.lower_bound else "feasible"
    return replace(result, status=status, stations=verdict.stations, **line_figures(verdict))


def _with_a_skill(result: Result, solver: registry.AnySolver, settings: Settings) -> Lesson | None:
    def solve(instance: Instance, seconds: float, value: Fraction) -> Result | None:
        own, start = replace(settings, time_limit=seconds), Solution(result.stations)
        return solve_beside(instance, result.question, solver, own, start=start, worst=value * _JUST_BELOW)

    with suppress(InputError):  # the new times may have too many digits
        return best_lesson(result, solve, settings.time_limit)
    return None


def _with_smaller_crews(result: Result, solver: registry.AnySolver, settings: Settings) -> Iterator[Result]:
    """Today's largest crew, and single workers, if they come close. Each is solved as `solve` would solve it."""
    today, largest = result.baseline and result.baseline.result, max(station.workers for station in result.stations)
    sizes = [max(station.workers for station in today.stations)] if today else []
    worst = (result.value or 0) * CLOSE
    for most in dict.fromkeys([*sizes, 1]):
        if most >= largest or not worst or (not today and result.enough_per_station == 1):
            continue
        question = replace(result.question, max_per_station=most)
        start = Solution(today.stations) if today and is_a_start(result.instance, question, today.stations) else None
        found = solve_beside(result.instance, question, solver, settings, start=start, worst=worst)
        if not found or found.value is None or found.value > worst:
            return
        found = replace(found, baseline=result.baseline)
        yield replace(found, moves=count_moves(found)) if today else found
        if all(station.workers == 1 for station in found.stations):
            return


def _with_one_more(result: Result, solver: registry.AnySolver, settings: Settings) -> Iterator[tuple[str, Result]]:
    """Of each machine in turn, those with the fewest to spare first. Each search ends once it can gain nothing."""
    stock, value, free = result.question.stock or {}, result.value, result.without_rules
    if not value or (free and free.status == "optimal" and free.value == value):
        return
    deadline, machines = clock.now() + settings.time_limit, sorted(stock, key=lambda m: stock[m] - result.machines[m])
    for done, machine in enumerate(machines):
        if (seconds := (deadline - clock.now()) / min(len(machines) - done, _MOST_SHARES)) <= 0:
            return
        question = replace(result.question, stock=Stock({**stock, machine: stock[machine] + 1}), prefer=None)
        start, own = Solution(result.stations), replace(settings, time_limit=seconds)
        found = solve_beside(result.instance, question, solver, own, start=start, worst=value * _JUST_BELOW)
        if not found or found.interrupted:
            return
        yield machine, found


def _enough_workers(result: Result, solver: registry.AnySolver, settings: Settings) -> int | None:
    """The search starts from the result's line, with each crew as small as it can be."""
    cycle_time = result.cycle_time
    if result.question.cycle_time or not cycle_time:
        return result.workers
    lean = result.stations if result.instance.people else lean_stations(result)
    enough = sum(station.workers for station in lean)
    if _is_too_much(result, (enough - 1) * cycle_time):
        return enough
    question = replace(result.question, workers=None, cycle_time=cycle_time, prefer=None)
    found = solve_beside(result.instance, question, solver, settings, start=Solution(lean))
    return min(enough, (found and found.workers) or enough)


def _is_too_much(result: Result, time: Fraction) -> bool:
    """Whether the work is sure to take longer. People may be faster than the standard times."""
    return not time or (not result.instance.people and result.instance.total_time > time)


def _enough_per_station(result: Result, solver: registry.AnySolver, settings: Settings) -> int:
    """Go down from the largest crew, for as long as smaller ones are as good."""
    enough, value = max(station.workers for station in result.stations), result.value
    deadline = clock.now() + settings.time_limit
    while value and enough > 1 and (left := deadline - clock.now()) > 0:
        question = replace(result.question, max_per_station=enough - 1, prefer=None)
        found = solve_beside(
            result.instance, question, solver, replace(settings, time_limit=left), worst=value, enough=value
        )
        if not found or found.value is None or found.value > value:
            break
        enough = max(station.workers for station in found.stations)
    return enough


def _without_rules(result: Result, solver: registry.AnySolver, settings: Settings) -> Result | None:
    """The search starts from the result's line, so it is never worse."""
    if not has_rules(result.instance, result.question):
        return None
    return solve_beside(
        *plain_line(result.instance, result.question), solver, settings, start=Solution(result.stations)
    )


def _without_max_overload(
    result: Result, free: Result | None, solver: registry.AnySolver, settings: Settings
) -> Result | None:
    """`free` is without any rules."""
    question = replace(result.question, max_overload=None, prefer=None)
    if result.question.max_overload is None or not has_rules(result.instance, question):
        return None if result.question.max_overload is None else free
    return solve_beside(result.instance, question, solver, settings, start=Solution(result.stations))


def _one_worker_fewer(result: Result, solver: registry.AnySolver, settings: Settings) -> Result | None:
    """Only if the cycle time was given, and a slightly longer one is enough."""
    given, workers = result.question.cycle_time, (result.workers or 0) - 1
    if given is None or not workers or _is_too_much(result, workers * given * _SLIGHTLY_LONGER):
        return None
    longest = given * _SLIGHTLY_LONGER
    question = replace(result.question, workers=workers, cycle_time=None)
    fewer = solve_beside(result.instance, question, solver, settings, worst=longest)
    return fewer if fewer and fewer.cycle_time and fewer.cycle_time <= longest else None


def solve_beside(
    instance: Instance,
    question: Question,
    solver: registry.AnySolver,
    settings: Settings,
    start: Solution | None = None,
    worst: Fraction | None = None,
    enough: Fraction | None = None,
) -> Result | None:
    """A solve that the user did not ask for, so it may fail in silence."""
    try:
        choice, question = replace(registry.choose(solver), options={}), replace(question, people_today=())
        line = to_line(instance, question, start) if start else None
        referee, loaded = harness.prepare(instance, question, choice, settings, start=line)
        referee.stop_once_settled(worst, enough)
        with waiting.as_an_extra():
            return harness.execute(referee, loaded)
    except (InputError, SolverError):  # such as a solver that is no longer installed
        return None
