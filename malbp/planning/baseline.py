"""Today's line, as the 'before' of a result."""

from __future__ import annotations

from dataclasses import replace

from malbp.basics import limits
from malbp.basics.errors import InputError
from malbp.checking.verifier import judge
from malbp.schema.instance import Instance
from malbp.schema.question import Given, settle
from malbp.schema.result import Baseline, Result
from malbp.schema.solution import Solution, stated_in
from malbp.schema.verdict import line_figures


def to_baseline(instance: Instance, today: Solution, given: Given) -> Baseline:
    """Today's line is held against the rules and the largest crew, but has its own workers and cycle time."""
    question = replace(settle(instance, given), workers=None, cycle_time=None)
    verdict = judge(instance, today.stations, question, stated_in(today).labels)
    listed = sorted(id for station in today.stations for id in station.tasks)
    crews = [station.workers for station in today.stations]
    if listed != sorted(task.id for task in instance.tasks) or min(crews) < 1 or sum(crews) > limits.MAX_WORKERS:
        raise InputError(
            *(f"{violation}; correct the baseline" for violation in verdict.violations or ["too many workers"]),
            source=stated_in(today).source,
        )
    result = Result(
        instance=instance,
        question=question,
        solver="today",
        status="feasible",
        stations=today.stations,
        **line_figures(verdict),
    )
    return Baseline(result, verdict.violations)
