"""`malbp export`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.cli import console, flags, inputs
from malbp.formats.hints import Hints
from malbp.formats.sources import read_with
from malbp.reasoning.conflicts import infeasibility
from malbp.reasoning.problem import pose
from malbp.schema.question import ask
from malbp.solving import registry
from malbp.solving.solver import Skip


@inputs.reads_instances
def export(
    source: flags.Source,
    hints: Hints,
    outputs: Annotated[list[Path], Option("--output", "-o", metavar="FILE", help="A .lp or .mps file.")],
    workers: flags.Workers = None,
    cycle_time: flags.CycleTime = None,
    max_per_station: flags.MaxPerStation = None,
    max_machine_types: flags.MaxMachineTypes = None,
    solver: Annotated[
        str, Option(metavar="NAME", help="Whose model to write, with any options: highs:start=false.")
    ] = "highs",
) -> None:
    """Write the linearised model as an LP or MPS file, for any MIP solver."""
    instance = read_with(source, hints)
    question = ask(instance, workers, cycle_time, max_per_station, max_machine_types)
    for output in outputs:
        files.check_output(output, (".lp", ".mps"), inputs.paths(source, hints))
    inputs.announce(instance)
    if cause := infeasibility(instance, question):
        console.warn(f"No line (infeasible): {cause}")
        console.finish(console.Exit.NEGATIVE)
    choice = registry.choose(solver)
    write = registry.load(choice.name).export
    if write is None:
        raise InputError(f"{choice.name} has no model to export; use --solver highs")

    def save(output: Path) -> None:
        try:
            with files.replacing(output) as temporary:
                write(pose(instance, question), registry.configure(choice), temporary)
        except Skip as skip:
            raise InputError(str(skip), source=source) from None

    console.save_each(outputs, save)
