"""From a solution document back to a result."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, Any, TypeAlias

import msgspec

from malbp.basics.errors import InputError
from malbp.basics.quantities import show, to_fraction
from malbp.checking.claims import claims_cycle_time
from malbp.checking.verifier import judge
from malbp.schema.crews import taught
from malbp.schema.features import without_rules
from malbp.schema.instance import Instance, with_rounded_fractions
from malbp.schema.labels import names_of
from malbp.schema.overload import under_limit
from malbp.schema.question import Question, has_goal, parts_of, settle
from malbp.schema.result import Baseline, Lesson, Result, Status, StoppedBy
from malbp.schema.solution import Solution, stated_in, timed
from malbp.schema.verdict import Verdict, is_whole, line_figures

_Number = Annotated[float, msgspec.Meta(ge=0, le=1e300)]

Verified: TypeAlias = dict[tuple[int, bytes], dict[str, Any]]  # the runs of a study often end with the same line
_OF_THE_LINE = ("format", "version", "question", "stations", "cycle_time", "cycle_time_exact")


class _Told(msgspec.Struct):
    """The fields that a result takes as they are."""

    solver: str = "unknown"
    status: Status = "feasible"
    reason: str | None = None
    bound_basis: str | None = None
    runtime: _Number = 0.0
    time_to_best: _Number | None = None
    seed: int = 0
    threads_used: int | None = None
    peak_memory: int | None = None
    interrupted: bool = False
    false_claim: bool = False
    start_only: bool = False
    stopped_at_optimum: bool = False
    stopped_by: StoppedBy | None = None
    statistics: dict[str, int | float] = {}
    traceback: str | None = None
    enough_workers: int | None = None
    enough_per_station: int | None = None


class _Neighbour(msgspec.Struct):
    status: Status
    cycle_time_exact: str
    workers: int


class _Straight(msgspec.Struct):
    """The rules may allow a U, and no straight line."""

    status: Status
    cycle_time_exact: str | None
    workers: int | None


class _SmallerCrews(_Neighbour):
    max_per_station: int
    moves: int | None = None


class _Skill(_Neighbour):
    person: str
    task: str
    stations: list[Any]


class _Today(msgspec.Struct):
    stations: list[Any]
    violations: tuple[str, ...] = ()


class _Beside(msgspec.Struct):
    history: list[tuple[_Number, _Number | None, _Number]] = msgspec.field(default_factory=list)
    without_rules: _Neighbour | None = None
    without_max_overload: _Neighbour | None = None
    one_worker_fewer: _Neighbour | None = None
    with_one_more: dict[str, _Neighbour] = {}
    with_smaller_crews: list[_SmallerCrews] = []
    with_a_skill: _Skill | None = None
    straight_line: _Straight | None = None
    baseline: _Today | None = None


def to_result(document: Mapping[str, Any], instance: Instance, verified: Verified | None = None) -> Result:
    """A line that is among the `verified` ones, for this very instance and question, is not verified again."""
    if verified is None:
        line = _to_line(document, instance)
    else:
        key = id(instance), msgspec.json.encode([document.get(name) for name in _OF_THE_LINE])
        line = verified[key] = verified.get(key) or _to_line(document, instance)
    try:
        told, beside = msgspec.convert(dict(document), _Told), msgspec.convert(dict(document), _Beside)
    except msgspec.ValidationError as error:
        detail = str(error).replace("$.", "").replace(" - at ", " for ")
        raise InputError(f"a field of the solution is wrong: {detail}; correct it, or leave it out") from None
    if "false_claim" not in document:  # the first release had only the wording
        told.false_claim = str(told.reason).startswith("false claim: ")
    bound, checked = document.get("lower_bound_exact"), document.get("checked_bound_exact")
    bound = None if bound is None else to_fraction(bound, "the lower bound")
    result = Result(
        lower_bound=bound,
        history=_to_history(beside, line["instance"], line["question"], (bound, line.get("cycle_time"))),
        checked_bound=None if checked is None else to_fraction(checked, "the checked bound"),
        **line,
        **msgspec.structs.asdict(told),
    )
    _check_status(result)
    has_more = any(getattr(beside, name) for name in beside.__struct_fields__ if name != "history")
    return _with_the_rest(result, beside) if has_more else result


def _to_line(document: Mapping[str, Any], instance: Instance) -> dict[str, Any]:
    """The fields of a result that follow from its stations and its question."""
    solution = Solution.from_dict(document)
    question = settle(instance, stated_in(solution).question)
    if not has_goal(vars(question)):
        question = replace(question, workers=sum(station.workers for station in solution.stations) or None)
    if not solution.stations:
        return {"instance": instance, "question": question}
    instance, verdict = _as_solved(instance, solution, question)
    stations = timed(
        verdict.stations if question.layout else solution.stations,
        verdict.loads,
        verdict.model_loads,
        question.max_overload,
    )
    return {
        "instance": instance,
        "question": question,
        "stations": stations,
        "violations": verdict.violations,
        **line_figures(verdict),
    }


def _as_solved(instance: Instance, solution: Solution, question: Question) -> tuple[Instance, Verdict]:
    """The instance that the line is valid for, at its stated cycle time. The first release rounded all fractions."""
    claims, entering = stated_in(solution).figures, stated_in(solution).entry_tasks
    stated = any(claims.get(name) is not None for name in ("cycle_time", "cycle_time_exact"))

    def faults(verdict: Verdict) -> tuple[str, ...]:
        if exact := claims.get("cycle_time_exact"):
            agrees = str(verdict.cycle_time) == exact
        else:
            agrees = not stated or claims_cycle_time(solution, verdict.cycle_time)
        if claims.get("status") == "invalid" and is_whole(verdict):
            verdict = replace(verdict, violations=())
        if verdict.violations or agrees:
            return verdict.violations
        return (f"its cycle time is {show(verdict.cycle_time)}, not as stated",)

    if not (found := faults(verdict := judge(instance, solution.stations, question, entering))):
        return instance, verdict
    rounded = with_rounded_fractions(instance)
    if rounded and not faults(verdict := judge(rounded, solution.stations, question, entering)):
        logging.getLogger("malbp").warning("This result has the times rounded to 6 decimals, as when it was saved.")
        return rounded, verdict
    more = f", and {len(found) - 1:,} more" if len(found) > 1 else ""
    raise InputError(
        f"the solution does not hold for {instance.name or 'this line'}: {found[0]}{more}; give the instance that it "
        "was solved for, or see all with malbp.verify"
    )


def _check_status(result: Result) -> None:
    value, bound, status = result.value, result.lower_bound, result.status
    if (
        status != "error"
        and bool(result.stations) != (status in ("optimal", "feasible", "invalid"))
        and status != "skipped"
    ):
        raise InputError(f"its status is {status}, yet it has {'' if result.stations else 'no '}stations; correct it")
    if value is not None and ((bound or 0) > value or (status == "optimal" and bound != value)):
        found = "no lower_bound_exact" if bound is None else f"a lower bound of {show(bound)}"
        raise InputError(f"it is said to be {status} at {show(value)}, yet it has {found}; correct it")


def _to_history(
    beside: _Beside, instance: Instance, question: Question, last: tuple[Fraction | None, ...]
) -> tuple[tuple[float, Any, Any], ...]:
    """People's times have no common unit, so of theirs only the `last` bound and cycle time are known exactly."""
    if instance.people:
        known: dict[float | None, Fraction | None] = {float(exact): exact for exact in filter(None, last)}

        def exact(number: float | None) -> Fraction | None:
            return None if number is None else known.get(number) or Fraction(number)

        return tuple([(time, exact(value), exact(bound)) for time, value, bound in beside.history])
    unit = 1 if question.cycle_time else under_limit(instance, question.max_overload).unit
    scale = unit.numerator, unit.denominator, question.max_per_station
    return tuple([(time, _exact(value, *scale), _exact(bound, *scale)) for time, value, bound in beside.history])


@lru_cache(maxsize=4096)
def _exact(number: float | None, numerator: int, denominator: int, most: int) -> Fraction | None:
    """The history holds floats, each of a load in this unit over a crew."""
    if number is None:
        return None
    unit = Fraction(numerator, denominator)
    near = (Fraction(number) / unit).limit_denominator(most) * unit
    return near if float(near) == number else Fraction(number)


def _with_the_rest(result: Result, beside: _Beside) -> Result:
    instance, question = result.instance, result.question

    def neighbour(entry: _Neighbour | _Straight, **changed: Any) -> Result:
        """The document has its figures, but not its stations."""
        cycle_time = None if entry.cycle_time_exact is None else to_fraction(entry.cycle_time_exact, "a cycle time")
        return Result(
            instance=instance,
            question=replace(question, **changed),
            solver=result.solver,
            status=entry.status,
            cycle_time=cycle_time,
            workers=entry.workers,
            moves=getattr(entry, "moves", None),
        )

    def lesson(entry: _Skill) -> Lesson:
        skilled = taught(instance, [(entry.person, entry.task)])
        verdict = judge(skilled, stations := Solution.from_dict({"stations": entry.stations}).stations, question)
        if not verdict.valid:
            raise InputError(f"the line under with_a_skill is not valid: {verdict.violations[0]}; leave that field out")
        found = replace(neighbour(entry), instance=skilled, stations=stations, **line_figures(verdict))
        return Lesson(entry.person, entry.task, found)

    def baseline(entry: _Today) -> Baseline:
        stations = Solution.from_dict({"stations": entry.stations}).stations
        free = replace(question, workers=None, cycle_time=None, max_moves=None, today=None, new_stations=None)
        figures = line_figures(judge(instance, stations, free))
        today = Result(
            instance=instance, question=free, solver="today", status="feasible", stations=stations, **figures
        )
        return Baseline(today, entry.violations)

    if today := baseline(beside.baseline) if beside.baseline else None:
        question = replace(question, labels_today=tuple(names_of(today.result.stations)))
        if instance.people and any(crews := tuple(station.people for station in today.result.stations)):
            question = replace(question, people_today=crews)
    free, unlimited, fewer = beside.without_rules, beside.without_max_overload, beside.one_worker_fewer
    return replace(
        result,
        question=question,
        without_rules=neighbour(free, **parts_of(without_rules(question)), today=None) if free else None,
        without_max_overload=neighbour(unlimited, max_overload=None) if unlimited else None,
        one_worker_fewer=neighbour(fewer, workers=(result.workers or 1) - 1, cycle_time=None) if fewer else None,
        with_one_more=tuple((machine, neighbour(entry)) for machine, entry in beside.with_one_more.items()),
        with_smaller_crews=tuple(neighbour(e, max_per_station=e.max_per_station) for e in beside.with_smaller_crews),
        with_a_skill=lesson(beside.with_a_skill) if beside.with_a_skill else None,
        straight_line=neighbour(beside.straight_line, layout=None) if beside.straight_line else None,
        baseline=today,
    )
