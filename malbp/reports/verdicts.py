"""What `verify` found, in sentences."""

from __future__ import annotations

from fractions import Fraction

from malbp.basics.errors import counted
from malbp.basics.faults import Fault
from malbp.reasoning.bounds import CHECKED_PROOF
from malbp.reports import explanations, words
from malbp.results.verdict import Verdict
from malbp.schema.line import gap


def findings(verdict: Verdict) -> list[str]:
    """The recomputed figures, the bottleneck, what was changed, and the notes."""
    found = [
        f"Recomputed: cycle time {words.duration(verdict.cycle_time, verdict.instance)}, "
        f"{counted(verdict.workers, 'worker')} {words.where(verdict)}, "
        f"utilization standard deviation {verdict.utilization_std:.4f}."
    ]
    if verdict.bottlenecks:
        found.append(explanations.slowest(verdict))
    plan = verdict.plan or verdict.marked_plan
    if plan:
        found += [words.performance(plan), *explanations.on_the_output(plan).values()]
    return [*found, *verdict.changes, *verdict.notes]


def optimality(verdict: Verdict) -> str:
    """What a proof and the search for a better line have shown. Empty if there was neither."""
    return f"{_by_proof(verdict)} {_by_search(verdict)}".strip()


def unchecked(verdict: Verdict) -> str:
    """If there was neither."""
    found = "The stations cannot show that a line is optimal"
    if verdict.claimed_bound is not None:
        found += f", so its lower bound of {_written(verdict.claimed_bound, verdict)} is not checked"
    return Fault(f"{found}; ‹proof› checks the evidence for a bound, and ‹optimal› searches for a better line.")


def _by_proof(verdict: Verdict) -> str:
    bound = verdict.checked_bound
    if verdict.proof_fault:
        return f"The proof does not hold for these tasks and this question: {verdict.proof_fault}."
    if bound is None:
        return ""
    found = f"The proof holds: no line has {explanations.under(bound, verdict.question, words.exactly(verdict))}."
    if not verdict.valid or bound > (verdict.value or 0):
        return found
    if bound == verdict.value:
        return f"{found} So this line is optimal."
    found += f" That leaves a gap of {words.percent(gap(verdict.value, bound))} to this line."
    if verdict.claimed_bound is not None and not verdict.claimed_bound_checked:
        found += f" Its own lower bound of {_written(verdict.claimed_bound, verdict)} is not checked."
    return f"{found} {explanations.left_out_of_a_proof(verdict)}".strip()


def _by_search(verdict: Verdict) -> str:
    better = verdict.better
    if not better and (verdict.lower_bound is None or verdict.bound_basis == CHECKED_PROOF):
        return ""
    if verdict.optimal:
        no_line = {"workers": "needs fewer workers", "changes": "changes less"}.get(
            verdict.question.minimises, "is faster"
        )
        return f"It is optimal: it is proven that no line for this question {no_line}."
    bound = f"and the lower bound is {_written(verdict.lower_bound or Fraction(0), verdict)}"
    if better:
        proven = "which is proven optimal" if better.status == "optimal" else bound
        return f"It is not optimal: a better line has {_written(better.value, verdict)}, {proven}."
    return (
        f"Undecided: the search {'was interrupted' if verdict.interrupted else 'ended'} with no better line, {bound}, "
        f"a gap of {words.percent(verdict.gap)}. A longer time limit may tell."
    )


def _written(value: Fraction | None, verdict: Verdict) -> str:
    return words.objective(value, verdict.question, words.exactly(verdict))
