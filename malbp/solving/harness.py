"""Run one solver on one question, under the clock and the verifier."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from malbp.basics.errors import InputError
from malbp.basics.interrupts import on_interrupt
from malbp.reasoning import bounds, numbering
from malbp.reasoning.conflicts import infeasibility
from malbp.reasoning.posing import pose
from malbp.reasoning.problem import Line, no_line
from malbp.results.result import Result
from malbp.schema.features import EQUAL_WORKERS, PEOPLE, RESTRICTIONS
from malbp.schema.instance import Instance, network_of
from malbp.schema.parameter import FEW_MACHINES, SMALL_CREWS
from malbp.schema.question import Question
from malbp.solving import registry
from malbp.solving.fine_times import sharpen
from malbp.solving.follow_ups import (
    make_crews_small,
    seconds_for_machines,
    solve_without_times,
    start_from_a_straight_line,
    use_few_machines,
    why_no_line,
    why_no_shared_line,
)
from malbp.solving.least_change import change_least, change_little, seconds_for_changes
from malbp.solving.referee import Referee
from malbp.solving.second_opinion import MOST_SECONDS
from malbp.solving.settings import Settings
from malbp.solving.solver import Skip, Solver, SolverError, failure, insist_on_features, traceback_of
from malbp.solving.with_people import as_equals, common_factor, why_people_make_no_line

_RETURNED = (
    "it returned a value, which is not read; hand a line over with run.offer_line([(crew, tasks), ...]), with a pair "
    "for each station"
)


def prepare(
    instance: Instance,
    question: Question,
    choice: registry.Choice,
    settings: Settings,
    *,
    start: Line | None = None,
    source: bytes | None = None,
    when_warm: Callable[[], object] | None = None,
) -> tuple[Referee, Solver]:
    """Import the solver and warm it up, and only then start the clock.

    Our own solvers get their kernels as they go. They are warmed up only where that would spoil a measurement: for a
    caller that times them, and so gives `when_warm`, and under a memory limit.
    """
    solver = registry.load(choice, source)
    options = registry.configure(choice, solver)
    if solver.warm_up and (when_warm or settings.memory_limit or not registry.is_ours(choice)):
        try:
            solver.warm_up(*[pose(instance, question)] if _needs_an_argument(solver.warm_up) else [])
        except Exception as error:
            if isinstance(error, InputError) and registry.is_ours(choice):
                raise
            message = f"{choice}: its warm-up failed: {type(error).__name__}: {error}"
            raise failure(message, error, registry.is_ours(choice)) from error
    opinion = _second_opinion(instance, question, settings) if solver.needs_a_second_opinion else None
    if when_warm:
        when_warm()
    referee = Referee(instance, question, str(choice), settings, options, start)
    referee.is_plug_in = not registry.is_ours(choice)
    referee.opinion = opinion
    if opinion and opinion.interrupted:
        referee.interrupt()
    return referee, solver


def _second_opinion(instance: Instance, question: Question, settings: Settings) -> Result:
    own = replace(settings, time_limit=min(settings.time_limit, MOST_SECONDS), may_construct=True)
    return execute(*prepare(instance, question, registry.choose(registry.DEFAULT_SOLVER), own))


def _needs_an_argument(function: Callable[..., None]) -> bool:
    with suppress(ValueError):  # compiled code may have no signature
        try:
            inspect.signature(function).bind()
        except TypeError:
            return True
    return False


def execute(referee: Referee, solver: Solver) -> Result:
    limit = referee.settings.memory_limit
    if limit is None:
        return _execute(referee, solver)
    from malbp.basics.memory import MemoryWatch

    watch = MemoryWatch(limit, referee.stop_for_memory)
    try:
        result = _execute(referee, solver)
    finally:
        watch.end()
    if referee.out_of_memory and result.status in ("feasible", "unknown"):
        result = replace(result, reason=f"it stopped at the memory limit of {limit // 10**6:,} MB")
    return replace(result, peak_memory=watch.peak)


def _execute(referee: Referee, solver: Solver) -> Result:
    question = referee.question
    if question.minimises == "changes":  # if the cycle time is too short, the answer says which one is not
        question = replace(question, cycle_time=None, least_change=None)
    cause = infeasibility(referee.instance, question)
    if cause:
        return referee.final_result("infeasible", cause)
    problem, run = referee.problem, referee.run
    if run.start and problem.is_numbered and not numbering.number(problem, run.start):
        run.start = None  # it has a station between two of today's, where the question has room for none
    cause_of_error: Exception | None = None
    returned: list[object] = []
    if referee.is_plug_in:
        solver = _keeping(returned, solver)
    try:
        with on_interrupt(referee.interrupt):
            run.offer_bound(*bounds.simple_bound(problem))
            if run.start and question.today and referee.counts_changes and not question.is_shared:
                referee.consider([station for station in question.today.stations if station.tasks], start=True)
            if run.start:
                run.offer_line(run.start, start=True)
            insist_on_features(solver, problem)
            cause = _answer(referee, solver)
        result = referee.final_result("infeasible", cause) if cause else referee.final_result()
    except KeyboardInterrupt:
        referee.interrupt()
        result = referee.final_result()
    except Skip as skip:
        result = referee.result("skipped", str(skip))
    except InputError:
        raise
    except Exception as error:
        cause_of_error = error
        detail = str(error) if isinstance(error, SolverError) else f"{type(error).__name__}: {error}"
        result = referee.result("error", f"it failed: {detail}")
        if referee.is_plug_in and not isinstance(error, SolverError):
            result = replace(result, traceback=traceback_of(error))
    finally:
        referee.close()
    if referee.listener_error:
        raise referee.listener_error
    if result.status == "error":
        raise SolverError(f"{result.solver}: {result.reason}", result) from cause_of_error
    if any(_is_meant_as_a_line(value, result) for value in returned):
        return replace(result, reason=_RETURNED)
    if result.status == "unknown" and not result.reason:
        return replace(result, reason="it stopped before it found a line")
    return result


def _keeping(returned: list[object], solver: Solver) -> Solver:
    solve: Callable[..., object] = solver.solve
    return replace(solver, solve=lambda problem, run: returned.append(solve(problem, run)))


def _is_meant_as_a_line(returned: object, result: Result) -> bool:
    if result.status == "feasible" and isinstance(returned, list | tuple) and returned:
        return all(isinstance(station, list | tuple) and len(station) == 2 for station in returned)
    return result.status == "unknown" and returned is not None


def _solve_with_people(referee: Referee, solver: Solver) -> None:
    factor = None if referee.problem.own_machines else common_factor(referee.problem)
    if factor is None:
        solver.solve(referee.problem, referee.run)
        return
    other = as_equals(referee, factor)
    other.take_bound(*bounds.simple_bound(other.problem))
    if infeasibility(other.instance, other.question) or _solve(other, solver):
        referee.take_bound(no_line(referee.problem), bounds.SEARCH)
    referee.run.threads_used = other.run.threads_used
    referee.run.stopped_by = other.run.stopped_by
    referee.run.statistics = other.run.statistics
    if referee.problem.workers and "root_bound" in other.run.statistics:
        referee.run.statistics["root_bound"] *= float(factor)
    found = other.result()
    if found.false_claim:
        raise SolverError(found.reason or "")


def _answer(referee: Referee, solver: Solver) -> str | None:
    """Returns why there is no line, if that is proven."""
    if referee.question.minimises == "changes":
        return change_least(referee, solver, _solve)
    with referee.keeping_back(seconds_for_changes(referee, solver)):
        cause = _solve(referee, solver)
    change_little(referee, solver)
    return cause


def _solve(referee: Referee, solver: Solver) -> str | None:
    """The same for the cycle time or the workers, with any second objective but the changes."""
    problem, run = referee.problem, referee.run
    if problem.people and problem.features <= RESTRICTIONS | PEOPLE:
        _solve_with_people(referee, solver)
        return why_people_make_no_line(referee, solver) if referee.refuted else None
    if not problem.features <= EQUAL_WORKERS:  # the follow-ups reason about no other lines
        solver.solve(problem, run)
        return why_no_shared_line(referee) if referee.refuted else None
    if any(problem.times):
        if problem.together and not run.start and run.may_construct:
            start_from_a_straight_line(referee, solver)
        with referee.keeping_back(seconds_for_machines(referee)):
            solver.solve(problem, run)
            cause = None if network_of(referee.instance).is_exact else sharpen(referee, solver)
        if cause:
            return cause
    elif problem.has_rules:  # no solver has to guard against dividing by zero
        solve_without_times(referee, solver)
    else:
        run.offer_line([(1, range(len(problem.times)))])
    cause = why_no_line(referee, solver) if problem.has_rules and referee.value is None else None
    if referee.question.prefer in (SMALL_CREWS, FEW_MACHINES) and referee.value is not None:
        make_crews_small(referee, solver)
        use_few_machines(referee, solver)
    return cause
