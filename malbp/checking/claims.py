"""The verifier's second half: hold a document's figures against the recomputed ones."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

from malbp.basics.errors import InputError, quote
from malbp.basics.quantities import is_decimal, show, to_fraction
from malbp.basics.times import common_denominator
from malbp.documents.migrations import Document, for_exact_fractions
from malbp.schema.instance import Instance
from malbp.schema.line import EvaluatedLine

_COUNTS = ("workers", "spare_workers", "moves")
_RATIOS = ("utilization", "utilization_std", "efficiency", "gap", "overload")
_OF_THE_LINE = ("cycle_time", "workers", "utilization_std", "moves", "efficiency", "output_per_hour", "overload")


def claims_on(instance: Instance, document: Document) -> Document:
    """What a solution's document says of this instance."""
    scale = common_denominator(task.time for task in instance.tasks)
    if is_decimal(Fraction(1, scale)):
        return document
    return for_exact_fractions(document, scale * max(Fraction(1), instance.total_time))


def false_claims(claims: Document, line: EvaluatedLine) -> Iterator[str]:
    """The `line` is evaluated for the document's own question."""
    figures = {name: getattr(line, name) for name in _OF_THE_LINE}
    figures["cycle_time_exact"] = line.cycle_time
    if line.question.workers is not None:
        figures["spare_workers"] = line.spare_workers
    yield from _mismatches("the solution", claims, figures)
    for number, (entry, station) in enumerate(zip(claims["stations"], line.stations, strict=False), 1):
        who = f"station {number}"
        yield from _mismatches(who, entry, {name: getattr(station, name) for name in ("load", "utilization", "pace")})
        for name in ("model_loads", "model_paces"):
            if isinstance(entry.get(name), Mapping):
                yield from _mismatches(who, _flat(name, entry[name]), _flat(name, getattr(station, name)))
    yield from _false_bound(claims, line.value or Fraction(0))


def _flat(name: str, by_model: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{name}[{quote(model)}]": figure for model, figure in by_model.items()}


def claimed_bound(claims: Document, value: Fraction) -> Fraction | None:
    """To claim "optimal" is to claim the line's own `value`."""
    for name in ("lower_bound_exact", "lower_bound"):
        with suppress(InputError):
            bound = to_fraction(claims.get(name), name)
            return value if agrees(name, claims[name], value) else bound
    return value if claims.get("status") == "optimal" else None


def _false_bound(claims: Document, value: Fraction) -> Iterator[str]:
    """A bound cannot be recomputed from the stations, but it can contradict them."""
    if claims.get("status") == "infeasible":
        yield "the solution claims that there is no line, yet it has stations"
    name = "lower_bound" if claims.get("lower_bound_exact") is None else "lower_bound_exact"
    if claims.get(name) is None:
        return
    try:
        bound = to_fraction(claims[name], f"the solution's {name}")
    except InputError as error:
        yield str(error)
        return
    if name == "lower_bound_exact":
        yield from _mismatches("the solution", claims, {"lower_bound": bound})
    elif agrees(name, claims[name], value):
        bound = value
    if bound > value:
        yield f"the solution claims a lower bound of {show(bound)}, above the {show(value)} that it reaches"
    elif bound < value and claims.get("status") == "optimal":
        yield f"the solution claims to be optimal at {show(value)}, but its lower bound is {show(bound)}"
    if 0 < bound <= value and (name == "lower_bound_exact" or bound == value):
        yield from _mismatches("the solution", claims, {"gap": (value - bound) / bound})


def _mismatches(who: str, claims: Mapping[str, Any], figures: Mapping[str, Fraction | float | None]) -> Iterator[str]:
    for name, actual in figures.items():
        if actual is not None and claims.get(name) is not None and not agrees(name, claims[name], Fraction(actual)):
            shown = f"{float(actual):.6g}" if isinstance(actual, float) or name in _RATIOS else show(Fraction(actual))
            yield f"{who} claims {name} = {quote(claims[name])}, but it is {shown}"


def agrees(name: str, claim: object, actual: Fraction) -> bool:
    """Counts and exact fields must be equal. Others may be rounded, to two decimals or more."""
    try:
        claimed = to_fraction(claim, name)
    except InputError:
        return False
    if name in _COUNTS or name.endswith("_exact"):
        return claimed == actual
    allowed = Fraction(1, 10**9) if name in _RATIOS else actual / 10**14
    if isinstance(claim, float | Decimal):
        written = Decimal(str(claim)).as_tuple()
        decimals = -int(written.exponent)
        if 2 <= decimals <= 400 and (name in _RATIOS or len(written.digits) >= 3):
            allowed += Fraction(1, 2 * 10**decimals)
    return abs(claimed - actual) <= allowed
