"""`solve`: the best line for one question, beside today's line and the neighbouring questions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Unpack

from malbp.basics import files
from malbp.basics.errors import blaming
from malbp.basics.keywords import taking
from malbp.planning import proving, what_if
from malbp.planning.baseline import say_what_is_left_behind, to_baseline
from malbp.reasoning.problem import Line
from malbp.schema.instance import Instance
from malbp.schema.keywords import Conditions
from malbp.schema.question import Given, Question, ask, baseline_of, has_goal, settle
from malbp.schema.result import AnySolution, Baseline, Result, to_solution
from malbp.schema.solution import Solution, stated_in
from malbp.solving import harness, registry
from malbp.solving.lines import is_a_start, to_line
from malbp.solving.referee import Listener
from malbp.solving.settings import DEFAULT_TIME_LIMIT, Settings, to_settings
from malbp.solving.solver import SolverError


@taking(Conditions)
def solve(
    instance: Instance,
    workers: int | None = None,
    *,
    solver: registry.AnySolver = registry.DEFAULT_SOLVER,
    options: Mapping[str, Any] | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    threads: int | None = None,
    memory_limit: float | str | None = None,
    start: AnySolution | None = None,
    explain: bool = False,
    on_improvement: Callable[[Result], object] | None = None,
    proof: proving.AnyPath | None = None,
    **asked: Unpack[Conditions],
) -> Result:
    """Find the shortest cycle time for `workers`, or the fewest workers for `cycle_time`.

    Arguments override what the instance says. `solver` is a name, a function or a `Solver`, and `options` are its own.
    `threads` defaults to all cores, and `memory_limit` is in megabytes, or text such as "2GB". `start` is a line to
    improve on. `baseline` is today's line, to show before and after. `explain` fills in the result's `without_rules`
    and `one_worker_fewer`, which takes further solves. `on_improvement` is called with each better line, possibly
    from another thread. `proof` names a file, to which the evidence for the lower bound is written.

    Ctrl-C returns the best line so far, with `interrupted` set. Bad input raises `InputError`; a solver
    that fails or claims something false raises `SolverError`.
    """
    request = to_request(instance, {**asked, "workers": workers}, start)
    settings = to_settings(time_limit, seed, threads, memory_limit)

    def listener(result: Result, new_line: bool) -> None:
        if new_line and on_improvement:
            on_improvement(result)

    if path := None if proof is None else proving.to_path(proof):
        proving.insist_on_a_straight_line(instance, request.question)
        files.check_output(path, [path.suffix.lower()])
    result = answer(request, registry.choose(solver, options), settings, explain, listener if on_improvement else None)
    if path:
        result, evidence = proving.with_proof(result, settings)
        if evidence:
            files.write_bytes(path, evidence)
    return result


@dataclass(frozen=True)
class Request:
    """A question with all that goes with it, checked and ready to be solved."""

    instance: Instance
    question: Question
    start: Line | None
    baseline: Baseline | None


def to_request(
    instance: Instance, given: Given, start: AnySolution | None = None, defaults: Given | None = None
) -> Request:
    """The `defaults`, such as a suite's row, count where nothing is `given`."""
    defaults = defaults or {}
    baseline = given.get("baseline")
    if baseline is None:
        baseline = baseline_of(instance, defaults)
    given = {**given, "baseline": None if baseline is None else to_solution(baseline)}
    stated = {name: value for name, value in given.items() if value is not None}
    say_what_is_left_behind(instance, {**defaults, **stated}, start)
    today = None if baseline is None else to_baseline(instance, given["baseline"], given, defaults)
    if today and not has_goal(vars(settle(instance, given, defaults))):
        given = {**given, "workers": today.result.workers}
    question, line = ask(instance, given, defaults), None
    if start is not None:
        with blaming(stated_in(start := to_solution(start)).source):
            line = to_line(instance, question, start)
    elif today and is_a_start(instance, question, today.result.stations):  # the answer is then no worse
        line = to_line(instance, question, Solution(today.result.stations))
    return Request(instance, question, line, today)


def answer(
    request: Request, choice: registry.Choice, settings: Settings, explain: bool, listener: Listener | None
) -> Result:
    instance, question = request.instance, request.question
    referee, solver = harness.prepare(instance, question, choice, settings, start=request.start, listener=listener)
    try:
        result = harness.execute(referee, solver)
    except SolverError as error:
        error.result = error.result and replace(error.result, baseline=request.baseline)
        raise
    result = replace(result, baseline=request.baseline) if request.baseline else result
    return what_if.explain(result, settings, choice) if explain else result
