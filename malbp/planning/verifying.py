"""`verify`: is a solution valid, and is it optimal?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from malbp.basics import graph
from malbp.basics.errors import InputError, named
from malbp.basics.faults import Fault
from malbp.basics.keywords import taking
from malbp.checking.claims import claimed_bound, claims_on, false_claims
from malbp.checking.sharing import excused
from malbp.checking.verifier import judge
from malbp.planning import edits, proving
from malbp.planning.baseline import say_what_is_left_behind, to_baseline
from malbp.proofs.checker import DoesNotHold
from malbp.reasoning.bounds import CHECKED_PROOF
from malbp.results.result import Result
from malbp.results.verdict import Verdict
from malbp.schema.asking import (
    ask,
    baseline_of,
    check_question,
    insist_on_an_instance,
    insist_on_today,
    resolve,
    to_today,
)
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.line import EvaluatedLine, is_whole, line_fields, question_answered_by
from malbp.schema.parameter import SHARED_LINE
from malbp.schema.portions import are_in_twentieths, are_shared, as_a_person
from malbp.schema.question import KEYWORDS, Keywords, has_goal, keywords_of
from malbp.schema.solution import AnySolution, Solution, numbered, to_solution
from malbp.schema.station import EvaluatedStation, has_other_names, labels_of
from malbp.schema.task_rules import with_task_rules
from malbp.solving import harness, registry
from malbp.solving.settings import DEFAULT_TIME_LIMIT, to_settings


@taking(KEYWORDS)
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
    on_progress: Callable[[Result], object] | None = None,
    **keywords: Any,
) -> Verdict:
    """Check the line, and every figure that its document claims about it.

    The limits come from the arguments, else from the question that the solution records, else from the
    instance. With no workforce and no cycle time anywhere, neither is checked. The rules on tasks that the solution
    records hold beside the instance's.

    With `optimal`, the question is also solved, with `solver`, its limits and `on_progress`, as in `solve`.
    That fills in the verdict's `optimal`, `lower_bound`, `gap` and `better`.

    `proof` is a file that `solve` wrote. It is checked within `time_limit`, without any solver, and gives the verdict
    its `checked_bound`, or else a `proof_fault`. It comes first, and may leave nothing to search for.
    """
    settings = to_settings(time_limit, seed, threads, memory_limit)
    usual = to_settings(time_limit if proof else DEFAULT_TIME_LIMIT, 0, None, None)
    if not optimal and (solver != registry.DEFAULT_SOLVER or settings != usual):
        raise InputError(
            "a solver and its limits are only for the search for a better line; add ‹optimal›, or leave them out"
        )
    if not optimal and proof is None:
        return _examine(instance, to_solution(solution), keywords)
    choice = registry.choose(solver)
    if has_goal(keywords):
        ask(instance, keywords)  # the verifier takes both goals at once, but a line is optimal for one
    verdict = _examine(instance, to_solution(solution), keywords)
    question = question_answered_by(verdict)
    if proof is not None:
        try:
            bound = proving.check(proving.to_path(proof), instance, question, settings.time_limit)
            verdict = with_bound(replace(verdict, checked_bound=bound), bound, CHECKED_PROOF)
        except DoesNotHold as fault:
            verdict = replace(verdict, proof_fault=str(fault))
    if not verdict.valid:
        return replace(verdict, optimal=False)
    if not optimal or verdict.optimal:
        return verdict
    referee, loaded = harness.prepare(verdict.instance, question, choice, settings)
    referee.counts_changes = False
    referee.aim(start=verdict.stations)
    if on_progress:
        referee.listener = lambda result, _: on_progress(result)
    return _after_a_search(verdict, harness.execute(referee, loaded))


def _after_a_search(verdict: Verdict, found: Result) -> Verdict:
    if found.status == "skipped":
        raise InputError(f"{found.solver} cannot tell whether this line is optimal: {found.reason}")
    verdict = with_bound(replace(verdict, interrupted=found.interrupted), found.lower_bound, found.bound_basis)
    if found.value is not None and found.value < (verdict.value or 0):
        return replace(verdict, optimal=False, better=found)
    return verdict


def with_bound(verdict: Verdict, bound: Fraction | None, basis: str | None) -> Verdict:
    """If it is the best so far. None holds for a line that has opened a station between fixed ones, and is below it."""
    if bound is None or not verdict.valid or not (verdict.lower_bound or 0) <= bound <= (verdict.value or 0):
        return verdict
    if not are_in_twentieths(verdict.stations):  # and bounds hold only for such lines
        return verdict
    return replace(verdict, optimal=bound == verdict.value or None, lower_bound=bound, bound_basis=basis)


def _examine(instance: Instance, solution: Solution, given: Keywords) -> Verdict:
    insist_on_an_instance(instance)
    ruled = _with_its_rules(instance, solution, given)
    evident = {"layout": SHARED_LINE} if are_shared(solution.stations) else {}
    question = resolve(ruled, given, solution.question, evident)
    check_question(ruled, question, given)
    if given.get("max_moves") is not None or given.get("least_change"):
        insist_on_today(question)
    stations = numbered(solution, question.today)
    if question.is_shared and ruled.people:
        stations = [as_a_person(worker) for worker in stations]
    if not question.today and labels_of(stations) and not has_other_names(stations):
        stations = [replace(station, label=None) for station in stations]
    line = judge(ruled, stations, question, solution.entry_tasks)
    let_pass = excused(line.violations, solution.document)
    line = replace(line, violations=tuple(fault for fault in line.violations if fault not in let_pass))
    say_what_is_left_behind(ruled, {**given, **keywords_of(question)})
    notes = [*_notes(solution, line), *edits.other_times(ruled, solution)]
    if ruled is not instance:
        notes.insert(0, "The plan records rules on its tasks that the task table lacks. It is held to those too.")
    fields = line_fields(line)
    if is_whole(line):
        fields["stations"] = tuple(_in_working_order(ruled, station) for station in line.stations)
        fields["baseline"] = to_baseline(ruled, baseline_of(ruled, given), question)
    verdict = Verdict(**fields, notes=tuple(notes), changes=tuple(edits.changes(solution, line)))
    if solution.document and solution.stations:
        verdict = _with_its_claims(verdict, solution, given)
    return verdict


def _with_its_rules(instance: Instance, solution: Solution, given: Keywords) -> Instance:
    """A fixed task follows its station by name, from the baseline that the plan records to one that is given now."""
    renumbered = {}
    if solution.task_rules and solution.question.get("baseline") and given.get("baseline") is not None:
        old, new = solution.question["baseline"], to_today(given["baseline"], keeps_numbers=True)
        renumbered = {at: new.number_of(name) for at, name in enumerate(old.names, 1) if new.number_of(name)}
    return with_task_rules(instance, solution.task_rules, renumbered)


def _with_its_claims(verdict: Verdict, solution: Solution, given: Keywords) -> Verdict:
    """They are about the document's own question, whatever else the line is held against now."""
    own: EvaluatedLine = verdict
    if solution.question and any(value is not None for value in given.values()):
        with suppress(InputError):
            question = resolve(verdict.instance, solution.question)
            own = judge(verdict.instance, solution.stations, question, solution.entry_tasks)
    claims = claims_on(verdict.instance, solution.document)
    faults = [Fault(sentence, "claim") for sentence in false_claims(claims, own)]
    verdict = replace(verdict, violations=(*verdict.violations, *faults))
    if own.question.minimises == verdict.question.minimises:  # or else its bound is on something else
        verdict = replace(verdict, claimed_bound=claimed_bound(claims, verdict.value or Fraction(0)))
    return verdict


def _notes(solution: Solution, line: EvaluatedLine) -> Iterator[str]:
    """On a U: which legs were found, or that others would fit."""
    if (line.question.max_moves is not None or line.question.least_change) and not line.question.today:
        yield Fault("Its moves are not counted; for that, give today's line as ‹baseline›.")
    yield from _on_portions(solution, line)
    if not line.question.is_u:
        return
    if _keeps_the_precedence(line):
        stated = {id for station in solution.stations for id in station.exit_tasks}
        found = [id for station in line.stations for id in station.exit_tasks if id not in stated]
        if found:
            yield f"Legs were found for the tasks that had none: the way out has {named(found)}."
        return
    legless = [replace(station, exit_tasks=()) for station in solution.stations]
    if _keeps_the_precedence(judge(line.instance, legless, line.question)):
        yield "Other legs fit these stations. Leave the legs out of the plan, and they are found."


def _on_portions(solution: Solution, line: EvaluatedLine) -> Iterator[str]:
    without = Counter(id for station in solution.stations for id in set(station.tasks) - station.portions.keys())
    split = [task.id for task in line.instance.tasks if without[task.id] > 1]
    if split and line.question.is_shared:
        yield f"The plan has no shares for {named(split)}, so those who do them are taken to share equally."
    elif split:
        yield Fault("If people share operations on this line, add ‹layout shared›.")
    if not are_in_twentieths(line.stations):
        yield "Its shares are finer than the twentieths in which malbp plans, so no bound holds for it."


def _keeps_the_precedence(line: EvaluatedLine) -> bool:
    return not any(fault.kind == "precedence" for fault in line.violations)


def _in_working_order(instance: Instance, station: EvaluatedStation) -> EvaluatedStation:
    """On a U, the way in comes first."""
    leaving = in_working_order(instance, tuple(filter(set(station.exit_tasks).__contains__, station.tasks)))
    tasks = in_working_order(instance, station.entry_tasks) + leaving
    return station if tasks == station.tasks else replace(station, tasks=tasks, exit_tasks=leaving)


def in_working_order(instance: Instance, ids: tuple[str, ...]) -> tuple[str, ...]:
    """The nearest to the listed order in which no task comes before its predecessor."""
    if len(ids) < 2:
        return ids
    place, tasks = {id: at for at, id in enumerate(ids)}, tasks_by_id(instance)
    before = [[place[other] for other in tasks[id].predecessors if other in place] for id in ids]
    return tuple(ids[at] for at in graph.topological_order(before))
