"""The sentences and figures that all reports share."""

from __future__ import annotations

import re
from fractions import Fraction

from malbp import bounds
from malbp.errors import counted
from malbp.instance import Instance
from malbp.problem import Question
from malbp.quantities import show
from malbp.result import Result

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_RESTS_ON = {bounds.LONGEST_TASK: "the longest task", bounds.TOTAL_WORK: "the total work"}


def printable(text: str) -> str:
    """A user's text with control characters spelt out, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def duration(value: Fraction, instance: Instance) -> str:
    """'46 s', or '15.333 s (46/3)'."""
    number, _, exact = show(value).partition(" ")
    return " ".join(part for part in (number, instance.time_unit, exact) if part)


def objective(value: Fraction, instance: Instance, question: Question) -> str:
    """A value or a bound of what the question minimises."""
    return counted(int(value), "worker") if question.cycle_time else duration(value, instance)


def with_unit(heading: str, instance: Instance) -> str:
    return f"{heading} ({instance.time_unit})" if instance.time_unit else heading


def percent(share: float | None) -> str:
    """A gap that is not zero never shows as zero."""
    if share is None:
        return "-"
    return "<0.01%" if 0 < share < 0.0001 else f"{share:.2%}"


def seconds(time: float | None) -> str:
    if time is None:
        return "-"
    return f"{time * 1000:.1f} ms" if time < 0.1 else f"{time:.2f} s"


def introduction(instance: Instance, question: Question) -> str:
    size = f"{counted(len(instance.tasks), 'task')}, total time {duration(instance.total_time, instance)}"
    return f"{instance.name or 'The line'}: {size}; {question}"


def proof(result: Result) -> str:
    """What is proven about the result's value, and what that rests on."""
    if result.lower_bound is None or result.bound_basis is None:
        return "No bound is known."
    basis = _RESTS_ON.get(result.bound_basis, result.bound_basis)
    bound = objective(result.lower_bound, result.instance, result.question)
    if result.status == "optimal":
        return f"Proven optimal: the lower bound of {bound} rests on {basis}."
    gap = "" if result.gap is None else f", a gap of {percent(result.gap)}"
    return f"Not proven optimal: the lower bound is {bound}{gap}. It rests on {basis}."


def evenness(result: Result) -> str:
    figure = f"Evenness: the utilizations have a standard deviation of {result.utilization_std:.4f}"
    return f"{figure} (not proven optimal)." if result.utilization_std else f"{figure}."
