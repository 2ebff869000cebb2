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


def contradictions(results: Sequence[Result], lower: Fraction | None, upper: Fraction | None) -> list[str]:
    """`lower` and `upper` are a suite's values, which are held against the results like a solver's."""
    found = [problem for result in results for problem in _false_alone(result)]
    for result in results:
        if lower is not None and result.value is not None and result.value < lower:
            found.append(
                f"{result.solver} has a verified line with {_figure(result.value, result)}, below the "
                f"suite's lower value of {show(lower)}"
            )
        if upper is not None and (result.status == "infeasible" or (result.lower_bound or 0) > upper):
            claim = (
                f"a lower bound of {_figure(result.lower_bound, result)}"
                if result.lower_bound
                else "that there is no line"
            )
            found.append(f"{result.solver} claims {claim}, against the suite's upper value of {show(upper)}")
    lines = [(result.value, result) for result in results if result.value is not None]
    if lines:
        value, best = min(lines, key=lambda line: line[0])
        for result in results:
            if result.status == "infeasible":
                found.append(f"{result.solver} claims that there is no line, but {best.solver} has a verified one")
            if result.lower_bound is None or result.lower_bound <= value:
                continue
            claim, reached = _figure(result.lower_bound, result), _figure(value, best)
            if result.status == best.status == "optimal":
                found.append(f"the proven optima disagree: {claim} by {result.solver}, {reached} by {best.solver}")
            else:
                found.append(
                    f"{result.solver} claims a lower bound of {claim}, but {best.solver} has a verified line "
                    f"with {reached}"
                )
    return list(dict.fromkeys(found))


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


def _figure(value: Fraction, result: Result) -> str:
    return words.objective(value, result.instance, result.question)
