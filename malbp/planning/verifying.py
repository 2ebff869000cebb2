"""`verify`: is a solution valid, and is it optimal?"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Unpack

from malbp.basics.errors import InputError
from malbp.basics.keywords import taking
from malbp.checking.claims import claimed_bound
from malbp.checking.verifier import check
from malbp.planning import edits, proving
from malbp.planning.balancing import Request, answer
from malbp.planning.baseline import say_what_is_left_behind, to_baseline
from malbp.proofs.checker import DoesNotHold
from malbp.reasoning.bounds import CHECKED_PROOF
from malbp.schema.instance import Instance
from malbp.schema.keywords import Asked
from malbp.schema.labels import names_of
from malbp.schema.question import Given, ask, baseline_of, has_goal
from malbp.schema.result import AnySolution, Status, gap, to_solution
from malbp.schema.solution import Solution, timed
from malbp.schema.verdict import Verdict, as_result, is_whole, question_of, value_of
from malbp.solving import registry
from malbp.solving.lines import to_line
from malbp.solving.referee import Listener
from malbp.solving.settings import DEFAULT_TIME_LIMIT, Settings, to_settings


@taking(Asked)
def verify(
    instance: Instance,
    solution: AnySolution,
    *,
    optimal: bool = False,
    proof: proving.AnyPath | None = None,
    solver: registry.AnySolver = registry.DEFAULT_SOLVER,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    threads: int | None = None,
    memory_limit: float | str | None = None,
    **asked: Unpack[Asked],
) -> Verdict:
    """Check the line, and every figure that its document claims about it.

    The limits come from the arguments, else from the question that the solution records, else from the
    instance. With no workforce and no cycle time anywhere, neither is checked.

    With `optimal`, the question is also solved, with `solver` and its limits, which are those of `solve`. That fills in
    the verdict's `optimal`, `lower_bound`, `gap` and `better`.

    `proof` is a file that `solve` wrote. It is checked within `time_limit`, without any solver, and gives the verdict
    its `checked_bound`, or else a `proof_fault`.
    """
    settings = to_settings(time_limit, seed, threads, memory_limit)
    path = None if proof is None else proving.to_path(proof)
    return decide(instance, to_solution(solution), asked, settings, solver, optimal=optimal, proof=path)


def decide(
    instance: Instance,
    solution: Solution,
    given: Given,
    settings: Settings,
    solver: registry.AnySolver,
    *,
    optimal: bool,
    proof: Path | None,
    listener: Listener | None = None,
) -> Verdict:
    """A proof comes first, and may leave nothing to search for."""
    choice = registry.choose(solver) if optimal else None
    if not optimal:
        _refuse_idle_settings(solver, replace(settings, time_limit=DEFAULT_TIME_LIMIT) if proof else settings)
    if (optimal or proof) and has_goal(given):
        ask(instance, given)  # the verifier takes both goals at once, but a line is optimal for one
    verdict = examine(instance, solution, given)
    if proof:
        verdict = _with_proof(instance, verdict, proof, settings.time_limit)
    if (optimal or proof) and not verdict.valid:
        return replace(verdict, optimal=False)
    if choice and not verdict.optimal:
        return _after_a_search(instance, solution, verdict, choice, settings, listener)
    return verdict


def examine(instance: Instance, solution: Solution, given: Given) -> Verdict:
    """The verifier's verdict, with what a planner wants to know besides."""
    verdict = check(instance, solution, given)
    say_what_is_left_behind(instance, {**given, **vars(verdict.question)})
    plan = as_result(instance, verdict) if is_whole(verdict) else None
    if plan and (today := baseline_of(instance, given)) is not None:
        plan = replace(plan, baseline=to_baseline(instance, to_solution(today), vars(verdict.question)))
    names = names_of(plan.stations if plan else solution.stations)
    stations = timed(solution.stations, verdict.loads, verdict.model_loads, verdict.question.max_overload)
    return replace(
        verdict,
        bottlenecks=tuple(
            name for name, station in zip(names, stations, strict=True) if station.pace == verdict.cycle_time
        ),
        changes=tuple(edits.changes(instance, solution, verdict)),
        notes=(*verdict.notes, *edits.other_times(instance, solution)),
        plan=plan if verdict.valid else None,
        marked_plan=None if verdict.valid else plan,
        claimed_bound=claimed_bound(solution, verdict),
    )


def _refuse_idle_settings(solver: registry.AnySolver, settings: Settings) -> None:
    if solver != registry.DEFAULT_SOLVER or settings != to_settings(DEFAULT_TIME_LIMIT, 0, None, None):
        raise InputError(
            "a solver and its limits are only for the search for a better line; add --optimal (in Python: "
            "optimal=True), or leave them out"
        )


def _with_proof(instance: Instance, verdict: Verdict, path: Path, seconds: float) -> Verdict:
    try:
        bound = proving.check(path, instance, question_of(verdict), seconds)
    except DoesNotHold as fault:
        return replace(verdict, proof_fault=str(fault))
    plan = verdict.plan and replace(verdict.plan, checked_bound=bound)
    return with_bound(replace(verdict, checked_bound=bound, plan=plan), bound, CHECKED_PROOF)


def _after_a_search(
    instance: Instance,
    solution: Solution,
    verdict: Verdict,
    choice: registry.Choice,
    settings: Settings,
    listener: Listener | None,
) -> Verdict:
    """The search starts from the solution's line."""
    question, start = question_of(verdict), None
    with suppress(InputError):  # a line that was saved with rounded times may just miss its cycle time
        start = to_line(instance, question, solution)
    found = answer(Request(instance, question, start, None), choice, settings, False, listener)
    if found.status == "skipped":
        raise InputError(f"{found.solver} cannot tell whether this line is optimal: {found.reason}")
    verdict = with_bound(replace(verdict, interrupted=found.interrupted), found.lower_bound, found.bound_basis)
    is_better = found.value is not None and found.value < value_of(verdict)
    return replace(verdict, optimal=False, better=found) if is_better else verdict


def with_bound(verdict: Verdict, bound: Fraction | None, basis: str | None) -> Verdict:
    """If it is the best so far. A line that was saved with rounded times may pass a bound, which then says nothing."""
    value = value_of(verdict)
    if bound is None or not verdict.valid or not (verdict.lower_bound or 0) <= bound <= value:
        return verdict
    status: Status = "optimal" if bound == value else "feasible"
    plan = verdict.plan and replace(verdict.plan, lower_bound=bound, bound_basis=basis, status=status)
    return replace(verdict, plan=plan, optimal=bound == value or None, lower_bound=bound, gap=gap(value, bound))
