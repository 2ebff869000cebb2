"""What the verifier says of a line."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise, zip_longest
from typing import Any

from malbp.basics import limits
from malbp.basics.errors import InputError
from malbp.basics.faults import Fault
from malbp.basics.quantities import plain
from malbp.schema.features import is_numbered
from malbp.schema.instance import Instance, network_of, tasks_by_id
from malbp.schema.labels import labels_for
from malbp.schema.question import Question
from malbp.schema.result import GIVEN, Result, Status, both_forms
from malbp.schema.shown import Shown
from malbp.schema.solution import Station, entry_tasks_of, labels_of, numbers_in_labels, to_entry

INCOMPLETE = {"unknown", "missing", "repeated", "no crew"}  # the kinds of fault with which stations are no line at all


@dataclass(frozen=True)
class Verdict(Shown):
    """Every violation in plain words, and the line's figures as recomputed.

    `bottlenecks` names the stations that set the pace. `changes` says what was edited since a plan was saved. `plan`
    is a valid line as a result, and is what `save` and the charts show of a verdict. Of an invalid line that has each
    task once, they show the `marked_plan`. `stations` are the line's, as they were matched with today's,
    and on a U-line with the legs that were found for them.

    The fields from `optimal` to `interrupted` are for `verify` with `optimal` or a `proof`. `optimal` is None if that
    was not asked, or could not be decided. `better` has a line with a better value.

    `claimed_bound` is the lower bound that the solution states. `checked_bound` is the one that a proof was found to
    show, and `proof_fault` says why a proof does not hold. A verdict is true if it is valid, and has no such fault.
    """

    violations: tuple[Fault, ...]
    question: Question
    cycle_time: Fraction
    workers: int
    spare_workers: int
    loads: tuple[Fraction, ...]
    utilizations: tuple[float, ...]
    utilization_std: float
    notes: tuple[str, ...] = ()
    optimal: bool | None = None
    lower_bound: Fraction | None = None
    gap: float | None = None
    better: Result | None = None
    interrupted: bool = False
    moves: int | None = None
    model_loads: tuple[Mapping[str, Fraction], ...] = ()
    bottlenecks: tuple[str, ...] = ()
    changes: tuple[str, ...] = ()
    plan: Result | None = field(default=None, repr=False, compare=False)
    claimed_bound: Fraction | None = None
    checked_bound: Fraction | None = None
    proof_fault: str | None = None
    stations: tuple[Station, ...] = field(default=(), repr=False, compare=False)
    marked_plan: Result | None = field(default=None, repr=False, compare=False)

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def claimed_bound_checked(self) -> bool | None:
        """Whether a proof has shown the claimed bound. None if there is no claim."""
        if self.claimed_bound is None:
            return None
        return self.checked_bound is not None and self.checked_bound >= self.claimed_bound

    def __bool__(self) -> bool:
        return self.valid and self.proof_fault is None

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "violations": list(map(str, self.violations)),
            "notes": list(self.notes),
            "changes": list(self.changes),
            "bottlenecks": list(self.bottlenecks),
            "question": self.question.to_dict(),
            "cycle_time": float(self.cycle_time),
            "cycle_time_exact": str(self.cycle_time),
            "workers": self.workers,
            "spare_workers": self.spare_workers,
            "utilization_std": self.utilization_std,
            "loads": [plain(load) for load in self.loads],
            "model_loads": [{model: plain(load) for model, load in loads.items()} for loads in self.model_loads],
            "moves": self.moves,
            "optimal": self.optimal,
            **both_forms("lower_bound", self.lower_bound),
            "gap": self.gap,
            "better": self.better and self.better.to_dict(),
            "interrupted": self.interrupted,
            **both_forms("claimed_bound", self.claimed_bound),
            "claimed_bound_checked": self.claimed_bound_checked,
            **both_forms("checked_bound", self.checked_bound),
            "proof_fault": self.proof_fault,
            **({"stations": [to_entry(own, True) for own in self.stations]} if self.question.layout else {}),
        }


def is_whole(verdict: Verdict) -> bool:
    """Whether it is a line at all, if perhaps one that breaks rules."""
    return not any(fault.kind in INCOMPLETE for fault in verdict.violations) and verdict.workers <= limits.MAX_WORKERS


def line_figures(verdict: Verdict) -> dict[str, Any]:
    """The fields of a result that the verifier computes."""
    names = ("loads", "utilizations", "cycle_time", "workers", "spare_workers", "utilization_std", "moves")
    return {name: getattr(verdict, name) for name in (*names, "model_loads")}


def question_of(verdict: Verdict) -> Question:
    """The question that the line answers. Without a goal, it is for the workers that the line has."""
    question = verdict.question
    return replace(question, workers=None if question.cycle_time else question.workers or verdict.workers)


def value_of(verdict: Verdict) -> Fraction:
    """The line's figure of what that question minimises."""
    return Fraction(verdict.workers) if verdict.question.cycle_time else verdict.cycle_time


def as_result(instance: Instance, verdict: Verdict) -> Result:
    """A line with its recomputed figures, for the reports. Where a table numbers or names its stations, so do they."""
    position, given = {id: at for at, id in enumerate(network_of(instance).ids)}, verdict.stations
    numbers: Sequence[int | None] = numbers_in_labels(given) or [station.number for station in given]

    def in_working_order(ids: tuple[str, ...]) -> tuple[str, ...]:
        """As they are listed, unless a task then comes before its predecessor."""
        place = {id: at for at, id in enumerate(ids)}
        is_early = any(
            place.get(before, -1) > place[id] for id in ids for before in tasks_by_id(instance)[id].predecessors
        )
        return tuple(sorted(ids, key=(position if is_early else place).__getitem__))

    def ordered(station: Station) -> Station:
        """The way in comes first."""
        if not verdict.question.layout:
            return replace(station, tasks=in_working_order(station.tasks))
        leaving = in_working_order(tuple(filter(set(station.exit_tasks).__contains__, station.tasks)))
        return replace(station, tasks=in_working_order(entry_tasks_of(station)) + leaving, exit_tasks=leaving)

    rising = all(before and after and before < after for before, after in pairwise([0.5, *numbers]))
    if not rising and not is_numbered(instance, verdict.question):
        numbers = [None] * len(numbers)
    question, labels = question_of(verdict), labels_of(given)
    counted = [number or at for at, number in enumerate(numbers, 1)]
    if labels in ([], list(map(str, counted))) and not question.new_stations:
        labels = labels_for(counted, question.labels_today) if question.labels_today else []
    stations = tuple(
        replace(ordered(station), number=number, label=label)
        for station, number, label in zip_longest(given, numbers, labels)
    )
    status: Status = "feasible" if verdict.valid else "invalid"
    found = {"stations": stations, "violations": verdict.violations, **line_figures(verdict)}
    return Result(instance=instance, question=question, solver=GIVEN, status=status, **found)


def to_plan(outcome: Result | Verdict) -> Result:
    """What a report shows of a result or a verdict."""
    plan = outcome.plan or outcome.marked_plan if isinstance(outcome, Verdict) else outcome
    if isinstance(outcome, Verdict) and plan is None:
        fault = next((fault for fault in outcome.violations if fault.kind in INCOMPLETE), outcome.violations[0])
        raise InputError(f"only a line with each task once can be shown, and here {fault}; correct that first")
    if not isinstance(plan, Result):
        raise InputError(f"a {type(outcome).__name__} has no figures to show; give what solve or verify returns for it")
    return plan
