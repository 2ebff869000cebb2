"""Cross-validation: results for one question, from any solvers, must not contradict each other."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from malbp.basics.quantities import show
from malbp.checking.verifier import judge
from malbp.reports import words
from malbp.results.result import Result

_FIGURES = (
    "loads",
    "utilizations",
    "cycle_time",
    "workers",
    "spare_workers",
    "utilization_std",
    "moves",
    "model_loads",
)


def contradictions(results: Sequence[Result], lower: Fraction | None, upper: Fraction | None) -> Iterator[str]:
    """`lower` and `upper` are a suite's values, which are held against the results like a solver's."""
    for result in results:
        yield from _false_alone(result)
    best = min(results, key=lambda result: (result.value is None, result.value), default=None)
    for result in results:
        solver, bound = result.solver, result.lower_bound or 0
        if lower is not None and result.value is not None and result.value < lower:
            below = f"below the suite's lower value of {show(lower)}"
            yield f"{solver} has a verified line with {_figure(result.value, result)}, {below}"
        if upper is not None and (result.status == "infeasible" or bound > upper):
            claim = f"a lower bound of {_figure(bound, result)}" if bound else "that there is no line"
            yield f"{solver} claims {claim}, against the suite's upper value of {show(upper)}"
        if best is None or best.value is None:
            continue
        if result.status == "infeasible":
            yield f"{solver} claims that there is no line, but {best.solver} has a verified one"
        if bound > best.value:
            claim, reached = _figure(bound, result), _figure(best.value, best)
            if result.status == best.status == "optimal":
                yield f"the proven optima disagree: {claim} by {solver}, {reached} by {best.solver}"
            else:
                yield f"{solver} claims a lower bound of {claim}, but {best.solver} has a verified line with {reached}"


def _false_alone(result: Result) -> Iterator[str]:
    """The solver's own process has verified its line, but the solver could have tampered with that."""
    if result.false_claim:
        yield f"{result.solver} made a {result.reason}"
    if result.stations:
        verdict = judge(result.instance, result.stations, result.question)
        false = [
            f"its {name} is not as claimed" for name in _FIGURES if getattr(result, name) != getattr(verdict, name)
        ]
        for violation in (verdict.violations or false)[:5]:
            yield f"the line of {result.solver} fails the verifier: {violation}"
    if result.status == "optimal" and (result.value is None or result.value != result.lower_bound):
        yield f"{result.solver} claims an optimum that its bound does not meet"


def _figure(value: Fraction | int, result: Result) -> str:
    return words.objective(value, result.question, words.exactly(result))
