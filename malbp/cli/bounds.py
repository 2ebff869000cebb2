"""`malbp bounds`."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path
from typing import Annotated

from typer import Option

from malbp.checking import verifier
from malbp.cli import console, flags, inputs
from malbp.cli.console import Exit
from malbp.formats.hints import Hints
from malbp.formats.read import read_solution
from malbp.formats.sources import read_with
from malbp.reasoning.bounds import lower_bounds
from malbp.reasoning.conflicts import infeasibility
from malbp.reports import terminal, words
from malbp.reports.tables import TextTable
from malbp.schema.instance import machines_of
from malbp.schema.question import ask
from malbp.schema.result import both_forms, gap


@inputs.reads_instances
def bounds(
    source: flags.Source,
    hints: Hints,
    workers: flags.Workers = None,
    cycle_time: flags.CycleTime = None,
    max_per_station: flags.MaxPerStation = None,
    max_machine_types: flags.MaxMachineTypes = None,
    solution: Annotated[
        Path | None, Option(metavar="FILE", help="Also give this solution's gap to each bound.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Report each lower bound by name, and say which binds."""
    instance = read_with(source, hints)
    value = None
    if solution:
        verdict = verifier.verify(
            instance,
            read_solution(solution, instance),
            workers=workers,
            cycle_time=cycle_time,
            max_per_station=max_per_station,
            max_machine_types=max_machine_types,
        )
        if not verdict.valid:
            console.warn("\n  - ".join([f"{solution} is invalid, so it has no gap:", *verdict.violations]))
            if as_json:
                console.show_json(verdict.to_dict())
            console.finish(Exit.NEGATIVE)
        if workers is None and cycle_time is None:
            cycle_time = str(verdict.question.cycle_time or "") or None
            workers = None if cycle_time else verdict.question.workers or verdict.workers
        max_per_station = verdict.question.max_per_station
        max_machine_types = verdict.question.max_machine_types if machines_of(instance) else None
        value = Fraction(verdict.workers) if cycle_time else verdict.cycle_time

    question = ask(instance, workers, cycle_time, max_per_station, max_machine_types)
    inputs.announce(instance)
    if cause := infeasibility(instance, question):
        console.warn(f"No line (infeasible): {cause}")
        if as_json:
            console.show_json({"status": "infeasible", "reason": cause, "bounds": []})
        console.finish(Exit.NEGATIVE)
    found = lower_bounds(
        instance,
        workers=workers,
        cycle_time=cycle_time,
        max_per_station=max_per_station,
        max_machine_types=max_machine_types,
    )
    binding = next(bound for bound in found if bound.binding)

    if as_json:
        entries = [
            {"name": b.name, **both_forms("value", b.value), "binding": b.binding, "gap": gap(value, b.value)}
            for b in found
        ]
        console.show_json(
            {
                "instance": instance.name,
                "time_unit": instance.time_unit or None,
                "question": question.to_dict(),
                **both_forms("lower_bound", binding.value),
                "binding": binding.name,
                "gap": gap(value, binding.value),
                "bounds": entries,
            }
        )
        return
    rows = [
        (
            bound.name,
            words.objective(bound.value, instance, question),
            *([words.percent(gap(value, bound.value))] if solution else []),
            "yes" if bound.binding else "",
            bound.why,
        )
        for bound in found
    ]
    headings = ("Bound", "Value", *(["Gap"] if solution else []), "Binds", "Why")
    console.show(words.introduction(instance, question), "", terminal.table(TextTable(headings, rows, (0, -2, -1))), "")
    console.show(f"The lower bound is {words.objective(binding.value, instance, question)}: {binding.name} binds.")
    if value is not None:
        reached = words.objective(value, instance, question)
        console.show(f"{solution} has {reached}, a gap of {words.percent(gap(value, binding.value))}.")
