"""Cross-validation: results for one question, from any solvers, must not contradict each other."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from malbp.reports import words
from malbp.result import Result
from malbp.run import FALSE_CLAIM
from malbp.verifier import verify


def contradictions(results: Sequence[Result]) -> list[str]:
    found = [problem for result in results for problem in _false_alone(result)]
    lines = [(result.value, result) for result in results if result.value is not None]
    if lines:
        value, best = min(lines, key=lambda line: line[0])
        for result in results:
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
    if result.reason and result.reason.startswith(FALSE_CLAIM):
        yield f"{result.solver} made a {result.reason}"
    if result.stations:
        for violation in verify(result.instance, result).violations[:5]:
            yield f"the line of {result.solver} fails the verifier: {violation}"


def _figure(value: Fraction, result: Result) -> str:
    return words.objective(value, result.instance, result.question)
