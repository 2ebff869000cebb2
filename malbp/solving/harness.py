"""`solve`: run one solver on one question, under the clock and the verifier."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from malbp.basics.errors import InputError, counted
from malbp.basics.interrupts import on_interrupt
from malbp.basics.quantities import Number
from malbp.checking.verifier import judge
from malbp.reasoning import bounds
from malbp.reasoning.blocks import blocks_of
from malbp.reasoning.conflicts import infeasibility
from malbp.reasoning.problem import Line
from malbp.schema.instance import Instance
from malbp.schema.question import Question, ask
from malbp.schema.result import Result, to_solution
from malbp.schema.solution import Solution
from malbp.solving import registry
from malbp.solving.run import Run
from malbp.solving.settings import DEFAULT_TIME_LIMIT, Settings, to_settings
from malbp.solving.solver import Skip, Solver, SolverError


def solve(
    instance: Instance,
    workers: int | None = None,
    *,
    cycle_time: Number | None = None,
    max_per_station: int | None = None,
    max_machine_types: int | None = None,
    solver: str = registry.DEFAULT_SOLVER,
    options: Mapping[str, Any] | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    threads: int | None = None,
    memory_limit: float | str | None = None,
    start: Solution | Result | Mapping[str, Any] | None = None,
    on_improvement: Callable[[Result], object] | None = None,
) -> Result:
    """Find the shortest cycle time for `workers`, or the fewest workers for `cycle_time`.

    Arguments override what the instance says. `options` are the solver's own, `threads` defaults to all
    cores, and `memory_limit` is in megabytes, or text such as "2GB". `start` is a line to improve on.
    `on_improvement` is called with each better line, possibly from another thread.

    Ctrl-C returns the best line so far, with `interrupted` set. Bad input raises `InputError`; a solver
    that fails or claims something false raises `SolverError`.
    """
    question = ask(instance, workers, cycle_time, max_per_station, max_machine_types)
    settings = to_settings(time_limit, seed, threads, memory_limit)

    def listener(result: Result, new_line: bool) -> None:
        if new_line and on_improvement:
            on_improvement(result)

    run, loaded = prepare(
        instance,
        question,
        registry.choose(solver, options),
        settings,
        start=None if start is None else to_line(instance, question, to_solution(start)),
        listener=None if on_improvement is None else listener,
    )
    return execute(run, loaded)


def prepare(
    instance: Instance,
    question: Question,
    choice: registry.Choice,
    settings: Settings,
    *,
    start: Line | None = None,
    source: bytes | None = None,
    listener: Callable[[Result, bool], object] | None = None,
) -> tuple[Run, Solver]:
    """Import the solver and warm it up, and only then start the clock."""
    solver = registry.load(choice.name, source)
    options = registry.configure(choice, solver)
    if solver.warm_up:
        try:
            solver.warm_up()
        except Exception as error:
            raise SolverError(f"{choice}: its warm-up failed: {type(error).__name__}: {error}") from error
    run = Run(instance, question, str(choice), settings, options, listener)
    run.start = start
    return run, solver


def execute(run: Run, solver: Solver) -> Result:
    if run.memory_limit is None:
        return _execute(run, solver)
    from malbp.basics.memory import MemoryWatch

    watch = MemoryWatch(run.memory_limit, run._stop_for_memory)
    try:
        result = _execute(run, solver)
    finally:
        watch.end()
    if run._out_of_memory and result.status in ("feasible", "unknown"):
        result = replace(result, reason=f"it stopped at the memory limit of {run.memory_limit // 10**6:,} MB")
    return replace(result, peak_memory=watch.peak)


def _execute(run: Run, solver: Solver) -> Result:
    if cause := infeasibility(run._instance, run._question):
        return run._result("infeasible", cause)
    problem = run._problem
    failure: Exception | None = None
    try:
        with on_interrupt(run._interrupt):
            run.offer_bound(*bounds.simple_bound(problem))
            if run.start:
                run.offer_line(run.start)
            if problem.has_rules and not solver.honours_rules:
                raise Skip("it does not honour max_workers, apart or machine types; use native, cpsat or highs")
            if any(problem.times):
                solver.solve(problem, run)
            elif not problem.has_rules:  # every line is optimal, and no solver has to guard against dividing by zero
                run.offer_line([(1, range(len(problem.times)))])
            cause = _without_times(run, solver) if problem.has_rules and run._value is None else None
        result = run._result("infeasible", cause) if cause else run._result()
    except KeyboardInterrupt:
        run._interrupt()
        result = run._result()
    except Skip as skip:
        result = run._result("skipped", str(skip))
    except InputError:
        raise
    except Exception as error:
        failure = error
        detail = str(error) if isinstance(error, SolverError) else f"{type(error).__name__}: {error}"
        result = run._result("error", f"it failed: {detail}")
    finally:
        run._close()
    if run._listener_error:
        raise run._listener_error
    if result.status == "error":
        raise SolverError(f"{result.solver}: {result.reason}", result) from failure
    if result.status == "unknown":
        return replace(result, reason="it stopped before it found a line")
    return result


def _without_times(run: Run, solver: Solver) -> str | None:
    """For a run with no line: find the fewest workers that the rules allow, and say so if there are too few."""
    instance, question, workers = run._instance, run._question, run._question.workers
    untimed = replace(instance, tasks=tuple(replace(task, time=Fraction(1)) for task in instance.tasks))
    fewest = run._beside(untimed, Question(None, Fraction(len(untimed.tasks)), 1, question.max_machine_types))
    if not run.should_stop():
        with suppress(Skip):
            solver.solve(fewest._problem, fewest)
    found = fewest._result()
    if found.stations and (len(found.stations) <= workers if workers else not instance.total_time):
        run.offer_line(to_line(instance, question, Solution(found.stations)))
    if workers is None:
        run.offer_bound(found.lower_bound or 0, found.bound_basis or bounds.SEARCH)
        return None
    if not run._refuted and (found.lower_bound or 0) <= workers:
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
