"""What `verify` found, in sentences."""

from __future__ import annotations

import math
from fractions import Fraction

from malbp.basics.errors import counted
from malbp.basics.quantities import show_time
from malbp.reasoning.bounds import CHECKED_PROOF
from malbp.reports import explanations, words
from malbp.reports.words import percent
from malbp.results.verdict import Verdict
from malbp.schema.features import has_rules
from malbp.schema.line import gap


def findings(verdict: Verdict, time_unit: str) -> list[str]:
    """The recomputed figures, the bottleneck, what was changed, and the notes."""
    recomputed = (
        f"Recomputed: cycle time {_time(verdict.cycle_time, verdict, time_unit)}, "
        f"{counted(verdict.workers, 'worker')} at {counted(len(verdict.loads), 'station')}, "
        f"utilization standard deviation {verdict.utilization_std:.4f}."
    )
    plan, slowest = (
        verdict.plan or verdict.marked_plan,
        [explanations.slowest(verdict.bottlenecks)] if verdict.bottlenecks else [],
    )
    made = [words.performance(plan), *explanations.on_the_output(plan).values()] if plan else []
    return [recomputed, *slowest, *made, *verdict.changes, *verdict.notes]


def optimality(verdict: Verdict, time_unit: str) -> str | None:
    """What a proof and the search for a better line have shown, if there was either."""
    return " ".join(filter(None, (_by_proof(verdict, time_unit), _by_search(verdict, time_unit)))) or None


def unchecked(verdict: Verdict, time_unit: str) -> str:
    """If there was neither."""
    found = "The stations cannot show that a line is optimal"
    if verdict.claimed_bound is not None:
        found += f", so its lower bound of {_written(verdict.claimed_bound, verdict, time_unit)} is not checked"
    return f"{found}; --proof checks the evidence for a bound, and --optimal searches for a better line."


def _by_proof(verdict: Verdict, time_unit: str) -> str | None:
    if verdict.checked_bound is None:
        return (
            verdict.proof_fault and f"The proof does not hold for these tasks and this question: {verdict.proof_fault}."
        )
    bound, value = _written(verdict.checked_bound, verdict, time_unit), verdict.value or Fraction(0)
    found = (
        f"The proof holds: no line has {'fewer than' if verdict.question.cycle_time else 'a cycle time under'} {bound}."
    )
    if verdict.plan is None or verdict.checked_bound > value:
        return found
    if verdict.checked_bound == value:
        return f"{found} So this line is optimal."
    found += f" That leaves a gap of {percent(gap(value, verdict.checked_bound))} to this line."
    if verdict.claimed_bound is not None and not verdict.claimed_bound_checked:
        found += f" Its own lower bound of {_written(verdict.claimed_bound, verdict, time_unit)} is not checked."
    return f"{found} {explanations.RULES_IN_A_PROOF}" if has_rules(verdict.plan.instance, verdict.question) else found


def _by_search(verdict: Verdict, time_unit: str) -> str | None:
    lower = verdict.lower_bound
    if verdict.better is None and (lower is None or (verdict.plan and verdict.plan.bound_basis == CHECKED_PROOF)):
        return None
    if verdict.optimal:
        no_line = "needs fewer workers" if verdict.question.cycle_time else "is faster"
        return f"It is optimal: it is proven that no line for this question {no_line}."
    bound = "" if lower is None else f"the lower bound is {_written(lower, verdict, time_unit)}"
    if (better := verdict.better) and better.value is not None:
        proven = "which is proven optimal" if better.status == "optimal" else f"and {bound}"
        return f"It is not optimal: a better line has {_written(better.value, verdict, time_unit)}, {proven}."
    ended = "was interrupted" if verdict.interrupted else "ended"
    return (
        f"Undecided: the search {ended} with no better line, and {bound}, a gap of {percent(verdict.gap)}. "
        "A longer time limit may tell."
    )


def _written(value: Fraction, verdict: Verdict, time_unit: str) -> str:
    return counted(math.ceil(value), "worker") if verdict.question.cycle_time else _time(value, verdict, time_unit)


def _time(value: Fraction, verdict: Verdict, time_unit: str) -> str:
    has_people = any(station.people for station in verdict.stations)
    return show_time(value, time_unit, exact=words.is_written_out(value, has_people))
