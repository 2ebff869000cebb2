"""Have a solver write its model to a file."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Unpack

from malbp.basics import files
from malbp.basics.errors import InputError
from malbp.basics.keywords import taking
from malbp.reasoning.conflicts import infeasibility
from malbp.reasoning.problem import pose
from malbp.schema.instance import Instance
from malbp.schema.keywords import Asked
from malbp.schema.question import Question, ask
from malbp.solving import registry
from malbp.solving.solver import Skip, insist_on_features

_SOLVER_FOR = {".lp": "highs", ".mps": "highs", ".nl": "minlp"}
SUFFIXES = tuple(_SOLVER_FOR)


@taking(Asked)
def export(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    solver: registry.AnySolver | None = None,
    **asked: Unpack[Asked],
) -> None:
    """Write the linearised model as .lp or .mps, or the nonlinear one as .nl. A `solver` writes its own instead."""
    question = ask(instance, asked)
    files.check_output(Path(path), SUFFIXES)
    if cause := infeasibility(instance, question):
        raise InputError(cause, source=instance.name)
    write_model(instance, question, solver, Path(path))


def write_model(instance: Instance, question: Question, named: registry.AnySolver | None, path: Path) -> None:
    """For a question without an evident conflict."""
    choice = registry.choose(named or _SOLVER_FOR[path.suffix.lower()])
    solver = registry.load(choice)
    options = registry.configure(choice)
    problem = pose(instance, question)
    if solver.export is None:
        raise InputError(f"{choice.name} has no model to export; use --solver highs")
    try:
        if registry.is_ours(choice):  # a plug-in has always been asked to write whatever it is given
            insist_on_features(solver, problem)
        with files.replacing(path) as temporary:
            solver.export(problem, options, temporary)
    except Skip as skip:
        raise InputError(f"the model of {choice.name} cannot be written: {skip}", source=instance.name) from None
