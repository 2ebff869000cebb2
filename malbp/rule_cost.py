"""What the rules cost: the same question, solved without them."""

from __future__ import annotations

from dataclasses import replace

from malbp import harness, registry
from malbp.conflicts import has_rules
from malbp.errors import InputError, SolverError
from malbp.instance import Instance, Task
from malbp.result import Result
from malbp.settings import Settings
from malbp.solution import Solution

MOST_SECONDS = 5.0


def without_rules(result: Result, settings: Settings) -> Result | None:
    """None for a line without rules. The search starts from the result's line, so it is never worse."""
    instance = result.instance
    if not result.stations or result.interrupted or not has_rules(instance, result.question):
        return None
    tasks = [Task(task.id, task.time, task.predecessors, task.name) for task in instance.tasks]
    free = Instance(tasks, name=instance.name, time_unit=instance.time_unit)
    question = replace(result.question, max_machine_types=None)
    # It gets what the run left of the time limit, or else a little more.
    seconds = min(MOST_SECONDS, max(settings.time_limit - result.runtime, 0.03 * settings.time_limit))
    try:
        choice = registry.Choice(registry.choose(result.solver).name, {})
        start = harness.to_line(free, question, Solution(result.stations))
        return harness.execute(
            *harness.prepare(free, question, choice, replace(settings, time_limit=seconds), start=start)
        )
    except (InputError, SolverError):  # such as a solver that is no longer installed
        return None
