"""Have a solver write its model to a file."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.reasoning.problem import pose
from malbp.schema.instance import Instance
from malbp.schema.question import Question
from malbp.solving import registry
from malbp.solving.solver import Skip

SUFFIXES = (".lp", ".mps")


def exporter(instance: Instance, question: Question, choice: registry.Choice) -> Callable[[Path], None]:
    """The function that writes this model, for a question without an evident conflict."""
    write, options = registry.load(choice.name).export, registry.configure(choice)
    if write is None:
        raise InputError(f"{choice.name} has no model to export; use --solver highs")

    def export(path: Path) -> None:
        try:
            with files.replacing(path) as temporary:
                write(pose(instance, question), options, temporary)
        except Skip as skip:
            raise InputError(str(skip), source=instance.name) from None

    return export
