"""From the parts of a solution document back to values. Each line is verified again, and its figures are recomputed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from malbp.basics.errors import InputError
from malbp.basics.quantities import show, to_fraction
from malbp.checking.claims import agrees
from malbp.checking.sharing import excused
from malbp.checking.verifier import judge
from malbp.documents.migrations import Document
from malbp.documents.solution import SolutionDocument
from malbp.schema.asking import resolve
from malbp.schema.instance import Instance
from malbp.schema.line import EvaluatedLine, is_whole
from malbp.schema.question import has_goal, keywords_of
from malbp.schema.rows import rows_to_fit
from malbp.schema.solution import Solution, to_stations

Step = tuple[float, Fraction | None, Fraction]  # seconds, value and bound


def stored_line(document: Document, instance: Instance) -> EvaluatedLine:
    solution = Solution.from_dict(document)
    today = {}
    if isinstance(document.get("baseline"), dict):
        today["baseline"] = Solution(to_stations(document["baseline"].get("stations")))
    question = resolve(instance, today, solution.question)
    if not has_goal(keywords_of(question)):
        question = replace(question, workers=sum(station.workers for station in solution.stations) or None)
    if not solution.stations:
        return EvaluatedLine(instance=instance, question=question)
    line = judge(instance, solution.stations, question, solution.entry_tasks)
    let_pass = excused(line.violations, document)
    faults: Sequence[str] = [fault for fault in line.violations if fault not in let_pass]
    if document.get("status") == "invalid" and is_whole(line):
        faults = ()
    name = "cycle_time_exact" if document.get("cycle_time_exact") else "cycle_time"
    if (
        not faults
        and document.get(name) is not None
        and not agrees(name, document[name], line.cycle_time or Fraction(0))
    ):
        faults = [f"its cycle time is {show(line.cycle_time or Fraction(0))}, not as stated"]
    if faults:
        more = f", and {len(faults) - 1:,} more" if faults[1:] else ""
        raise InputError(
            f"the solution does not hold for {instance.name or 'this line'}: {faults[0]}{more}; give the instance that "
            "it was solved for, or see all with malbp.verify"
        )
    return line


def stored_fraction(text: object, what: str) -> Fraction | None:
    return None if text is None else to_fraction(text, what)


def check_status(line: EvaluatedLine, status: str, bound: Fraction | None) -> None:
    if status not in ("error", "skipped") and bool(line.stations) != (status in ("optimal", "feasible", "invalid")):
        raise InputError(f"its status is {status}, yet it has {'' if line.stations else 'no '}stations; correct it")
    value = line.value
    if value is not None and ((bound or 0) > value or (status == "optimal" and bound != value)):
        found = "no lower_bound_exact" if bound is None else f"a lower bound of {show(bound)}"
        raise InputError(f"it is said to be {status} at {show(value)}, yet it has {found}; correct it")


def stored_history(document: SolutionDocument, line: EvaluatedLine, bound: Fraction | None) -> tuple[Step, ...]:
    """It holds floats, each of a load over a crew. People's times have no common unit, so only their last are exact."""
    question = line.question
    known = {float(last): last for last in (bound, line.value) if last is not None}
    unit = Fraction(1) if question.cycle_time else rows_to_fit(line.instance, question.max_overload).unit

    def exact(number: float) -> Fraction:
        return known.get(number) or _as_a_pace(number, *unit.as_integer_ratio(), question.max_per_station)

    return tuple([(time, None if value is None else exact(value), exact(low)) for time, value, low in document.history])


@lru_cache(maxsize=4096)
def _as_a_pace(number: float, numerator: int, denominator: int, most: int) -> Fraction:
    unit = Fraction(numerator, denominator)
    near = (Fraction(number) / unit).limit_denominator(most) * unit
    return near if float(near) == number else Fraction(number)
