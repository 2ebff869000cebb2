"""`solve`: the best line for one question, beside today's line and the neighbouring questions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.basics.frozen import Frozen
from malbp.basics.keywords import taking
from malbp.planning import proving, what_if
from malbp.planning.baseline import say_what_is_left_behind, to_baseline
from malbp.reasoning.problem import Line
from malbp.results.result import Baseline, Result
from malbp.schema.asking import ask, baseline_of, merged, resolve
from malbp.schema.instance import Instance
from malbp.schema.question import KEYWORDS, Keywords, Question, has_goal, keywords_of
from malbp.schema.solution import AnySolution, numbered, to_solution
from malbp.solving import harness, registry
from malbp.solving.lines import judge_as_a_start, to_line, to_start
from malbp.solving.settings import DEFAULT_TIME_LIMIT, to_settings
from malbp.solving.solver import SolverError

_NOTHING = Frozen[Any]()


@taking(KEYWORDS)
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
    explain: bool | str = False,
    on_improvement: Callable[[Result], object] | None = None,
    on_progress: Callable[[Result], object] | None = None,
    proof: proving.AnyPath | BinaryIO | None = None,
    **keywords: Any,
) -> Result:
    """Find the shortest cycle time for `workers`, or the fewest workers for `cycle_time`.

    Arguments override what the instance says. `solver` is a name, a function or a `Solver`, and `options` are its own.
    `threads` defaults to all cores, and `memory_limit` is in megabytes, or text such as "2GB". `start` is a line to
    improve on. `baseline` is today's line, to show before and after. `explain` fills in the result's `alternatives`,
    which takes further solves; with "straight_line", only that one. `on_improvement` is called with each better line,
    and `on_progress` with each better bound too, possibly from another thread. `proof` is a file, by its name or open,
    to which the evidence for the lower bound is written.

    Ctrl-C returns the best line so far, with `interrupted` set. Bad input raises `InputError`; a solver
    that fails or claims something false raises `SolverError`.
    """
    request = to_request(instance, {**keywords, "workers": workers}, start)
    settings = to_settings(time_limit, seed, threads, memory_limit)
    choice = registry.choose(solver, options)
    if proof is not None:
        proving.insist_on_a_straight_line(instance, request.question)
        if not hasattr(proof, "write"):
            path = proving.to_path(proof)
            files.check_output(path, [path.suffix.lower()])

    def listener(result: Result, is_better: bool) -> None:
        if on_progress:
            on_progress(result)
        if is_better and on_improvement:
            on_improvement(result)

    referee, loaded = harness.prepare(instance, request.question, choice, settings, start=request.start)
    if on_improvement or on_progress:
        referee.listener = listener
    needs_neighbours = explain is True or (explain and request.question.is_u)
    try:
        with referee.keeping_back(what_if.seconds_to_leave(instance, settings) if needs_neighbours else 0):
            result = harness.execute(referee, loaded)
    except SolverError as error:
        error.result = error.result and replace(error.result, baseline=request.baseline)
        raise
    if request.baseline:
        result = replace(result, baseline=request.baseline)
    if explain:
        result = what_if.explain(result, choice, settings, only_straight=explain == "straight_line")
    if proof is None:
        return result
    result, evidence = proving.with_proof(result, settings)
    if evidence and hasattr(proof, "write"):
        proof.write(evidence)
    elif evidence:
        files.write_bytes(path, evidence)
    return result


@dataclass(frozen=True)
class Request:
    """A question with all that goes with it, checked and ready to be solved."""

    question: Question
    start: Line | None
    baseline: Baseline | None


def to_request(
    instance: Instance, given: Keywords, start: AnySolution | None = None, defaults: Keywords = _NOTHING
) -> Request:
    """The `defaults`, such as a suite's row, count where nothing is `given`."""
    stated = merged(given, defaults)
    baseline, today = baseline_of(instance, stated), None
    if baseline is not None:
        asked = resolve(instance, given, defaults)
        today = to_baseline(instance, baseline, asked)
        if today and not has_goal(keywords_of(asked)):
            given = {**given, "workers": today.result.workers}
    say_what_is_left_behind(instance, stated, start)
    question = ask(instance, given, defaults)
    if start is None:  # the answer is then no worse than today's line
        return Request(question, today and to_start(instance, question, today.result.stations), today)
    solution = to_solution(start)
    line = judge_as_a_start(instance, question, numbered(solution, question.today))
    if line.violations:
        raise InputError(
            *(fault.at("the starting line is not valid") for fault in line.violations), source=solution.source
        )
    return Request(question, to_line(instance, question, line.stations), today)
