"""`sweep`: the best line for each of several workforces."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from malbp.basics.errors import InputError, counted, quote
from malbp.basics.keywords import taking
from malbp.basics.quantities import is_list, to_workers
from malbp.planning.balancing import to_request
from malbp.planning.baseline import say_what_is_left_behind
from malbp.results.result import Result
from malbp.results.sweep import Sweep
from malbp.schema.asking import ask, asked_by_project, merged, with_usual_tasks_each
from malbp.schema.features import EQUAL_WORKERS, PEOPLE, features_of
from malbp.schema.instance import Instance
from malbp.schema.line import lean_stations
from malbp.schema.parameter import FEW_CHANGES
from malbp.schema.question import KEYWORDS, PARAMETERS, Keywords, present
from malbp.schema.solution import Solution
from malbp.solving import harness, registry
from malbp.solving.lines import to_line, to_start
from malbp.solving.referee import Referee
from malbp.solving.settings import Settings, to_settings

SWEEP_TIME_LIMIT = 5.0
MOST_WORKFORCES = 2_000


@taking(KEYWORDS)
def sweep(
    instance: Instance,
    workers: Iterable[int] | int | None = None,
    *,
    moves: Iterable[int] | None = None,
    solver: registry.AnySolver = registry.DEFAULT_SOLVER,
    options: Mapping[str, Any] | None = None,
    time_limit: float = SWEEP_TIME_LIMIT,
    seed: int = 0,
    threads: int | None = None,
    memory_limit: float | str | None = None,
    on_result: Callable[[Result], object] | None = None,
    **keywords: Any,
) -> Sweep:
    """Solve for each workforce, with crews and with one worker a station. `time_limit` is for each solve.

    Neighbours share their lines and bounds, so the cycle time never rises with the workforce. Ctrl-C returns
    the workforces that are done. With people, the workforces end at those who are present.

    With `moves`, it solves one question instead, for each of these limits on the moves from the `baseline`.
    """
    choice = registry.choose(solver, options)
    settings = to_settings(time_limit, seed, threads, memory_limit)
    if moves is None:
        return _sweep_workers(instance, workers, keywords, choice, settings, on_result)
    if not is_list(moves) or keywords.get("max_moves") is not None:
        raise InputError("give the moves as a range, such as ‹moves 0-10›, and leave ‹max_moves› out")
    wanted = _in_order(map(PARAMETERS["max_moves"].convert, moves), "limits", "‹moves 0-10›")

    def solve(limit: int, results: list[Result]) -> Result:
        """It starts from the line before it, so more moves never give a worse one."""
        start = Solution(results[-1].stations) if results and results[-1].stations else None
        request = to_request(instance, {**keywords, "workers": workers, "max_moves": limit}, start)
        result = harness.execute(*harness.prepare(instance, request.question, choice, settings, start=request.start))
        return replace(result, baseline=request.baseline)

    results, interrupted = _one_by_one(wanted, solve, on_result)
    return Sweep(instance, tuple(results), (), (), interrupted, moves=tuple(wanted[: len(results)]))


def _in_order(counts: Iterable[int], what: str, example: str) -> list[int]:
    wanted = sorted(set(islice(counts, MOST_WORKFORCES + 1)))
    if not 0 < len(wanted) <= MOST_WORKFORCES:
        raise InputError(f"a sweep takes from 1 to {MOST_WORKFORCES:,} {what}; give a range such as {example}")
    return wanted


def _sweep_workers(
    instance: Instance,
    workers: Iterable[int] | int | None,
    given: Keywords,
    choice: registry.Choice,
    settings: Settings,
    on_result: Callable[[Result], object] | None,
) -> Sweep:
    if not is_list(workers):
        raise InputError(f"the workforces are {quote(workers)}; give several, such as range(10, 31)")
    wanted = _in_order(map(to_workers, workers), "workforces", "10-30")
    for name in ("cycle_time", "least_change"):
        if given.get(name) not in (None, False):
            raise InputError(f"a sweep of workforces finds the cycle times; leave ‹{name}› out, or sweep ‹moves›")
    asked = ask(instance, {"workers": wanted[0]}, given)
    if asked.prefer == FEW_CHANGES:  # which changes no cycle time
        asked = replace(asked, prefer=None)
    say_what_is_left_behind(instance, {**given, "workers": wanted[0]})
    most, everyone = asked.max_per_station, len(present(instance, asked))
    tasks_each = merged(given, asked_by_project(instance)).get("max_tasks_each") and asked.max_tasks_each
    if everyone:
        wanted = _up_to(everyone, wanted)

    # One worker beyond each workforce shows whether that worker gains anything.
    counts = {*wanted, *(count + 1 for count in wanted if count != everyone)}
    cases = sorted({*((count, 1) for count in wanted), *((count, most) for count in counts)})

    def solve(case: tuple[int, int], results: list[Result]) -> Result:
        question = replace(asked, workers=case[0], max_per_station=case[1])
        question = with_usual_tasks_each(instance, replace(question, max_tasks_each=tasks_each))
        known = [result for result in results[-4:] if result.stations and result.question.max_per_station <= case[1]]
        best = min(known, key=lambda result: result.cycle_time or 0, default=None)
        as_a_start = to_start if question.is_shared else to_line  # more workers may have fewer tasks each
        start = as_a_start(instance, question, best.stations) if best else None
        return harness.execute(*harness.prepare(instance, question, choice, settings, start=start))

    results, interrupted = _one_by_one(cases, solve, on_result)
    solved = dict(zip(cases, results, strict=False))
    if features_of(instance, asked) <= EQUAL_WORKERS | PEOPLE:
        _share_downwards(solved, most, settings)

    done = [count for count in wanted if (count, most) in solved]
    cycle_times = {count: result.cycle_time for (count, crew), result in solved.items() if crew == most}
    no_gain = tuple(
        count for count in done if cycle_times[count] is not None and cycle_times[count] == cycle_times.get(count + 1)
    )
    return Sweep(
        instance,
        tuple(solved[count, most] for count in done),
        tuple(solved[count, 1] for count in done),
        no_gain,
        interrupted,
        tuple(count for count in no_gain if solved[count + 1, most].status == "optimal"),
    )


def _up_to(everyone: int, wanted: list[int]) -> list[int]:
    here = f"The line has {counted(everyone, 'person')} present"
    if wanted[0] > everyone:
        raise InputError(f"{here.lower()}; sweep workforces of up to {everyone}")
    if wanted[-1] > everyone:
        logging.getLogger("malbp").warning("%s, so larger workforces are left out.", here)
    return [count for count in wanted if count <= everyone]


def _one_by_one(
    cases: Iterable[Any], solve: Callable[[Any, list[Result]], Result], on_result: Callable[[Result], object] | None
) -> tuple[list[Result], bool]:
    """Each solve sees the results before it. Returns those until any Ctrl-C, and whether there was one."""
    results: list[Result] = []
    with suppress(KeyboardInterrupt):
        for case in cases:
            results.append(solve(case, results))
            if on_result:
                on_result(results[-1])
            if results[-1].interrupted:
                break
        else:
            return results, False
    return results, True


def _share_downwards(solved: dict[tuple[int, int], Result], most: int, settings: Settings) -> None:
    """A bound also holds for fewer workers and smaller crews, and a line may have a worker that it can spare."""
    looser: dict[int, Result] = {}  # the last result for each largest crew
    for count, crew in sorted(solved, reverse=True):
        result = solved[count, crew]
        for other in filter(None, (looser.get(crew), looser.get(most))):
            if result.cycle_time and other.cycle_time and other.cycle_time < result.cycle_time:
                result = _with_line_of(other, result, settings)
            if result.lower_bound and other.lower_bound and other.lower_bound > result.lower_bound:
                status = "optimal" if other.lower_bound == result.cycle_time else result.status
                result = replace(result, lower_bound=other.lower_bound, bound_basis=other.bound_basis, status=status)
        solved[count, crew] = looser[crew] = result


def _with_line_of(other: Result, result: Result, settings: Settings) -> Result:
    lean, question = lean_stations(other), result.question
    crews = [station.workers for station in lean]
    if sum(crews) > (question.workers or 0) or max(crews) > question.max_per_station:
        return result
    referee = Referee(result.instance, question, result.solver, settings)
    referee.take_bound((result.lower_bound or Fraction(0)) / referee.unit, result.bound_basis or "")
    referee.take_line(to_line(result.instance, question, lean))
    return replace(referee.result(), runtime=result.runtime, time_to_best=result.runtime, history=result.history)
