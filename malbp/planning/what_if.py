"""Explain a result by solving its neighbours: the line without its rules, and with one worker fewer."""

from __future__ import annotations

import time
from dataclasses import replace
from fractions import Fraction

from malbp.basics.errors import InputError
from malbp.schema.instance import Instance
from malbp.schema.question import Question, has_rules, without_rules
from malbp.schema.result import Result
from malbp.schema.solution import Solution
from malbp.schema.task import Task
from malbp.solving import harness, registry
from malbp.solving.settings import Settings
from malbp.solving.solver import SolverError

MOST_SECONDS = 5.0  # for each neighbour
_OVERTIME = 0.03  # the share of the time limit that a neighbour gets when none of that is left
_SLIGHTLY_LONGER = Fraction(101, 100)


def explain(result: Result, settings: Settings, choice: registry.Choice | None = None) -> Result:
    """The result with `without_rules` and `one_worker_fewer`, where they apply."""
    if not result.stations or result.interrupted or result.without_rules or result.one_worker_fewer:
        return result
    deadline = time.perf_counter() + settings.time_limit - result.runtime

    def what_is_left() -> Settings:
        left = max(deadline - time.perf_counter(), _OVERTIME * settings.time_limit)
        return replace(settings, time_limit=min(MOST_SECONDS, left))

    solver = (choice and choice.solver) or result.solver
    free = _without_rules(result, solver, what_is_left())
    fewer = None if free and free.interrupted else _one_worker_fewer(result, solver, what_is_left())
    return replace(result, without_rules=free, one_worker_fewer=fewer)


def _without_rules(result: Result, solver: registry.AnySolver, settings: Settings) -> Result | None:
    """The search starts from the result's line, so it is never worse."""
    instance = result.instance
    if not has_rules(instance, result.question):
        return None
    tasks = [Task(task.id, task.time, task.predecessors, task.name) for task in instance.tasks]
    free = Instance(tasks, name=instance.name, time_unit=instance.time_unit)
    question = without_rules(result.question)
    return _solve(free, question, solver, settings, start=Solution(result.stations))


def _one_worker_fewer(result: Result, solver: registry.AnySolver, settings: Settings) -> Result | None:
    """Only if the cycle time was given, and a slightly longer one is enough."""
    given, workers = result.question.cycle_time, (result.workers or 0) - 1
    if given is None or result.instance.total_time > workers * given * _SLIGHTLY_LONGER or not workers:
        return None
    longest = given * _SLIGHTLY_LONGER
    question = replace(result.question, workers=workers, cycle_time=None)
    fewer = _solve(result.instance, question, solver, settings, worst=longest)
    return fewer if fewer and fewer.cycle_time and fewer.cycle_time <= longest else None


def _solve(
    instance: Instance,
    question: Question,
    solver: registry.AnySolver,
    settings: Settings,
    start: Solution | None = None,
    worst: Fraction | None = None,
) -> Result | None:
    """The run ends once its bound has passed the `worst` value that would be of interest."""

    def listener(so_far: Result, _: bool) -> None:
        if worst and so_far.lower_bound and so_far.lower_bound > worst:
            referee.stop()

    try:
        choice = replace(registry.choose(solver), options={})
        line = harness.to_line(instance, question, start) if start else None
        referee, loaded = harness.prepare(instance, question, choice, settings, start=line, listener=listener)
        return harness.execute(referee, loaded)
    except (InputError, SolverError):  # such as a solver that is no longer installed
        return None
