"""Today's line, as the 'before' of a result."""

from __future__ import annotations

from dataclasses import replace

from malbp.basics import limits
from malbp.basics.errors import InputError
from malbp.checking.verifier import judge
from malbp.schema.instance import Instance, tasks_by_id
from malbp.schema.question import Given, settle
from malbp.schema.result import Baseline, Result
from malbp.schema.solution import Solution, Station, stated_in
from malbp.schema.verdict import line_figures


def to_baseline(instance: Instance, today: Solution, given: Given) -> Baseline:
    """Today's line is held against the rules and the largest crew, but has its own workers and cycle time.

    When moves are counted, the tasks may have changed since. Its violations then name the new and the dropped ones.
    """
    asked = settle(instance, given)
    question = replace(asked, workers=None, cycle_time=None, max_moves=None, today=None)
    stations = tuple(replace(station, number=None) for station in today.stations)
    verdict = judge(instance, stations, question, () if asked.today else stated_in(today).labels)
    listed, known = sorted(id for station in stations for id in station.tasks), tasks_by_id(instance)
    crews = [station.workers for station in stations]
    if (listed != sorted(known) and not asked.today) or min(crews, default=0) < 1 or sum(crews) > limits.MAX_WORKERS:
        raise InputError(
            *(f"{violation}; correct the baseline" for violation in verdict.violations or ["too many workers"]),
            source=stated_in(today).source,
        )
    result = Result(
        instance=instance,
        question=question,
        solver="today",
        status="feasible",
        stations=tuple(Station(s.workers, filter(known.__contains__, s.tasks)) for s in stations),
        **line_figures(verdict),
    )
    return Baseline(result, verdict.violations)
