"""Today's line, as the 'before' of a result."""

from __future__ import annotations

from malbp.basics import limits
from malbp.basics.errors import InputError
from malbp.checking.verifier import judge
from malbp.schema.instance import Instance
from malbp.schema.question import Question
from malbp.schema.result import Baseline, Result, line_figures
from malbp.schema.solution import Solution


def to_baseline(
    instance: Instance, today: Solution, max_per_station: int | None, max_machine_types: int | None
) -> Baseline:
    question = Question(
        None, None, max_per_station or instance.max_per_station, max_machine_types or instance.rules.max_machine_types
    )
    verdict = judge(instance, today.stations, question, today._labels)
    listed = sorted(id for station in today.stations for id in station.tasks)
    crews = [station.workers for station in today.stations]
    if listed != sorted(task.id for task in instance.tasks) or min(crews) < 1 or sum(crews) > limits.MAX_WORKERS:
        raise InputError(
            *(f"{violation}; correct the baseline" for violation in verdict.violations or ["too many workers"])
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
