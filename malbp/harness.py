"""`solve`: run one solver on one question, under the clock and the verifier."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from malbp import bounds, registry
from malbp.errors import InputError, SolverError
from malbp.instance import Instance
from malbp.interrupts import on_interrupt
from malbp.problem import Line, Question, ask
from malbp.quantities import Number
from malbp.result import Result
from malbp.run import Run
from malbp.settings import DEFAULT_TIME_LIMIT, Settings, to_settings
from malbp.solution import Solution
from malbp.solver import Skip, Solver
from malbp.verifier import judge, to_solution


def solve(
    instance: Instance,
    workers: int | None = None,
    *,
    cycle_time: Number | None = None,
    max_per_station: int | None = None,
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
    question = ask(instance, workers, cycle_time, max_per_station)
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
    if cause := bounds.infeasibility(run._instance, run._question):
        return run._result("infeasible", cause)
    problem = run._problem
    failure: Exception | None = None
    try:
        with on_interrupt(run._interrupt):
            run.offer_bound(*bounds.simple_bound(problem))
            if run.start:
                run.offer_line(run.start)
            if any(problem.times):
                solver.solve(problem, run)
            else:  # every line is optimal, and no solver needs to guard against dividing by zero
                run.offer_line([(1, range(len(problem.times)))])
        result = run._result()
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


def to_line(instance: Instance, question: Question, start: Solution) -> Line:
    """The user's starting line in the solver's numbering. It may have fewer workers than are available."""
    placed = sum(station.workers for station in start.stations)
    if question.workers is not None:
        question = replace(question, workers=min(placed, question.workers))
    verdict = judge(instance, start.stations, question)
    if not verdict.valid:
        raise InputError(*(f"the starting line is not valid: {fault}" for fault in verdict.violations))
    number = {id: index for index, id in enumerate(instance._network.ids)}
    return [(station.workers, sorted(number[id] for id in station.tasks)) for station in start.stations]
