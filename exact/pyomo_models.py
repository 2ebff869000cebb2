"""What `highs` and `minlp` both do with a Pyomo model."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pyomo.core.expr import identify_variables
from pyomo.opt import WriterFactory

_OPTIONS = {
    "lp": {"symbolic_solver_labels": True},
    "mps": {"symbolic_solver_labels": True, "skip_objective_sense": True},  # not every reader knows that section
    "nl": {},  # its names would go to two further files
}


def write_model(model: Any, path: Path) -> None:
    """In the format that the file's extension names.

    `write` on the model would take LP for another format than its own, and warn of the file's name.
    """
    format = path.suffix.lower()[1:]
    WriterFactory(format)(model, str(path), lambda _: True, dict(_OPTIONS[format]))


def count_nonzeros(constraints: Iterable[Any]) -> int:
    return sum(1 for constraint in constraints for _ in identify_variables(constraint.body))
