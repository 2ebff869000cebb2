"""Run one solver on one question, under the clock and the verifier."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from malbp.basics.errors import InputError, counted
from malbp.basics.interrupts import on_interrupt
from malbp.checking.verifier import judge
from malbp.reasoning import bounds
from malbp.reasoning.blocks import blocks_of
from malbp.reasoning.conflicts import infeasibility
from malbp.reasoning.problem import Line
from malbp.schema.instance import Instance
from malbp.schema.question import Question
from malbp.schema.result import Result
from malbp.schema.solution import Solution
from malbp.solving import registry
from malbp.solving.referee import Listener, Referee
from malbp.solving.settings import Settings
from malbp.solving.solver import Skip, Solver, SolverError, failure, traceback_of


def prepare(
    instance: Instance,
    question: Question,
    choice: registry.Choice,
    settings: Settings,
    *,
    start: Line | None = None,
    source: bytes | None = None,
    listener: Listener | None = None,
) -> tuple[Referee, Solver]:
    """Import the solver and warm it up, and only then start the clock."""
    solver = registry.load(choice, source)
    options = registry.configure(choice, solver)
    if solver.warm_up:
        try:
            solver.warm_up()
        except Exception as error:
            message = f"{choice}: its warm-up failed: {type(error).__name__}: {error}"
            raise failure(message, error, registry.is_ours(choice)) from error
    referee = Referee(instance, question, str(choice), settings, options, start, listener)
    referee.is_plug_in = not registry.is_ours(choice)
    return referee, solver


def execute(referee: Referee, solver: Solver) -> Result:
    if referee.settings.memory_limit is None:
        return _execute(referee, solver)
    from malbp.basics.memory import MemoryWatch

    watch = MemoryWatch(referee.settings.memory_limit, referee.stop_for_memory)
    try:
        result = _execute(referee, solver)
    finally:
        watch.end()
    if referee.out_of_memory and result.status in ("feasible", "unknown"):
        result = replace(
            result, reason=f"it stopped at the memory limit of {referee.settings.memory_limit // 10**6:,} MB"
        )
    return replace(result, peak_memory=watch.peak)


def _execute(referee: Referee, solver: Solver) -> Result:
    if cause := infeasibility(referee.instance, referee.question):
        return referee.result("infeasible", cause)
    problem, run = referee.problem, referee.run
    cause_of_error: Exception | None = None
    try:
        with on_interrupt(referee.interrupt):
            run.offer_bound(*bounds.simple_bound(problem))
            if run.start:
                run.offer_line(run.start, start=True)
            if problem.has_rules and not solver.honours_rules:
                raise Skip("it does not honour max_workers, apart or machine types; use native, cpsat or highs")
            if any(problem.times):
                solver.solve(problem, run)
            elif not problem.has_rules:  # every line is optimal, and no solver has to guard against dividing by zero
                run.offer_line([(1, range(len(problem.times)))])
            cause = _without_times(referee, solver) if problem.has_rules and referee.value is None else None
        result = referee.result("infeasible", cause) if cause else referee.result()
    except KeyboardInterrupt:
        referee.interrupt()
        result = referee.result()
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
    if result.status == "unknown":
        return replace(result, reason="it stopped before it found a line")
    return result


def _without_times(referee: Referee, solver: Solver) -> str | None:
    """For a run with no line: find the fewest workers that the rules allow, and say so if there are too few."""
    instance, question, workers, run = referee.instance, referee.question, referee.question.workers, referee.run
    untimed = replace(instance, tasks=tuple(replace(task, time=Fraction(1)) for task in instance.tasks))
    fewest = referee.beside(
        untimed, replace(question, workers=None, cycle_time=Fraction(len(untimed.tasks)), max_per_station=1)
    )
    if not run.should_stop():
        with suppress(Skip):
            solver.solve(fewest.problem, fewest.run)
    found = fewest.result()
    if found.stations and (len(found.stations) <= workers if workers else not instance.total_time):
        run.offer_line(to_line(instance, question, Solution(found.stations)))
    if workers is None:
        run.offer_bound(found.lower_bound or 0, found.bound_basis or bounds.SEARCH)
        return None
    if not referee.refuted and (found.lower_bound or 0) <= workers:
        return None
    least = max(workers + 1, int(found.lower_bound or 0))
    enough = f", and {found.workers} would do" if found.workers else ""
    return (
        f"with the precedence, the rules need more stations than {counted(workers, 'worker')} can staff: they take "
        f"at least {least} workers{enough}; add workers, or relax a rule"
    )


def to_line(instance: Instance, question: Question, start: Solution) -> Line:
    """The user's starting line in the solver's numbering. It may have fewer workers than are available."""
    placed = sum(station.workers for station in start.stations)
    if question.workers is not None:
        question = replace(question, workers=min(placed, question.workers))
    verdict = judge(instance, start.stations, question)
    if not verdict.valid:
        raise InputError(*(f"the starting line is not valid: {fault}" for fault in verdict.violations))
    number = blocks_of(instance).of_task
    return [(station.workers, sorted({number[id] for id in station.tasks})) for station in start.stations]
