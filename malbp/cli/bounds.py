"""`malbp bounds`."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.documents.bounds import BoundEntry, BoundsDocument
from malbp.documents.structs import filled, to_dict
from malbp.planning.bounding import lower_bounds
from malbp.reasoning.conflicts import Infeasible
from malbp.reports import tables, terminal, words
from malbp.results.verdict import InvalidPlan


@flags.taking(
    case=flags.case(
        flags.question(
            workers="Bound the cycle time for W workers.",
            cycle_time="Bound the workers for this cycle time, such as 42.5 or '45 s'.",
            demand="Bound the workers who make D pieces in the time ‹available›.",
            prefer="It changes no bound.",
        ),
        flags.Flag("solution", "FILE", "Also give this solution's gap to each bound.", Path | None),
    )
)
def bounds(case: inputs.Case, as_json: flags.Json = False) -> None:
    """Say how good a line can be at best, and why, without solving.

    It lists each lower bound, and marks the one that binds. For example:

    malbp bounds kilbridge --workers 20
    """
    instance, plan = case.instance, case.plan
    try:
        found = lower_bounds(instance, solution=plan, **case.given)
    except InvalidPlan as error:
        console.warn("\n  - ".join([f"{case.plan_file} is invalid, so it has no gap:", *error.verdict.violations]))
        if as_json:
            console.show_json(error.verdict.to_dict())
        console.finish(Exit.NEGATIVE)
    except Infeasible as error:
        if as_json:
            console.show_json({"status": "infeasible", "reason": error.problems[0], "bounds": []})
        raise

    inputs.announce(instance)
    question, value = found.question, found.reached
    binding = next(bound for bound in found if bound.binding)
    if as_json:
        console.show_json(
            to_dict(
                filled(
                    BoundsDocument,
                    binding,
                    instance=instance.name,
                    time_unit=instance.time_unit or None,
                    question=question.to_dict(),
                    lower_bound=binding.value,
                    binding=binding.name,
                    bounds=[filled(BoundEntry, bound) for bound in found],
                )
            )
        )
        return

    written = partial(words.objective, question=question, time=partial(words.duration, instance=instance))
    table = tables.bounds(found, written)
    console.show(words.introduction(instance, question), "", terminal.table(table), "")
    console.show(f"The lower bound is {written(binding.value)}: {binding.name} binds.")
    if value is not None:
        console.show(f"{case.plan_file} has {written(value)}, a gap of {words.percent(binding.gap)}.")
