"""The CP-SAT model as a solver. Without OR-Tools, it skips every problem."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Annotated, Literal

from msgspec import Meta, Struct

from exact.frame import Numbering
from exact.modelling import solve_model
from malbp import Problem, Run, Skip, Solver
from malbp.schema.features import EQUAL_WORKERS, FEWEST_MACHINES, PEOPLE

_HAS_OR_TOOLS = find_spec("ortools") is not None
if _HAS_OR_TOOLS:
    from exact.cpsat.formulations import search_cumulative, search_paper

_LARGEST_OWN_LOAD = 10**7  # finer times are rounded down, and what that lets through is forbidden in further rounds
_SUMMARY = "a cumulative model in CP-SAT, or the paper's"
_NO_OR_TOOLS = (
    "OR-Tools is not installed (version 9.15 has no wheel for Python 3.15, or for Windows on ARM); "
    "try `pip install ortools`, or use native or highs"
)


class Options(Struct):
    """None stands for an option that was not given. The paper's two imply its formulation."""

    start: bool = True
    formulation: Literal["cumulative", "paper"] | None = None
    linearisation: Literal["implied", "product"] | None = None
    numbering: Numbering | None = None
    subsolvers: Annotated[int, Meta(ge=1, le=1024)] | None = None

    def __post_init__(self) -> None:
        if self.linearisation or self.numbering:
            if self.formulation == "cumulative":
                raise ValueError("linearisation and numbering belong to formulation=paper")
            self.formulation = "paper"
        self.formulation = self.formulation or "cumulative"
        self.linearisation = self.linearisation or "implied"
        self.numbering = self.numbering or "workers"


def solve(problem: Problem, run: Run) -> None:
    if not _HAS_OR_TOOLS:
        raise Skip(_NO_OR_TOOLS)
    search = search_paper if run.options.formulation == "paper" else search_cumulative
    solve_model(problem, run, search, run.options.numbering, _LARGEST_OWN_LOAD)


SOLVER = Solver(
    solve,
    summary=_SUMMARY if _HAS_OR_TOOLS else f"{_SUMMARY}. It is skipped here: {_NO_OR_TOOLS}",
    features=EQUAL_WORKERS | FEWEST_MACHINES | PEOPLE,
    options=Options,
)
