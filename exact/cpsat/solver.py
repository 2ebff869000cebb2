"""The CP-SAT model as a solver. Without OR-Tools, it skips every problem."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Annotated, Literal

from msgspec import Meta, Struct

from exact.frame import Numbering
from exact.modelling import solve_model, solve_with_people
from malbp import Problem, Run, Skip, Solver
from malbp.schema.features import EQUAL_WORKERS, FEWEST_MACHINES, PEOPLE

_HAS_OR_TOOLS = find_spec("ortools") is not None
if _HAS_OR_TOOLS:
    from exact.cpsat.search import search_with_cpsat

_BYTES_A_TERM = 700
_LARGEST_OWN_LOAD = 10**7  # finer times are rounded down, and what that lets through is forbidden in further rounds
_SUMMARY = "the paper's model in CP-SAT"
_NO_OR_TOOLS = (
    "OR-Tools is not installed (version 9.15 has no wheel for Python 3.15, or for Windows on ARM); "
    "try `pip install ortools`, or use native or highs"
)


class Options(Struct, frozen=True):
    start: bool = True
    linearisation: Literal["implied", "product"] = "implied"
    numbering: Numbering = "workers"
    subsolvers: Annotated[int, Meta(ge=1, le=1024)] | None = None


def solve(problem: Problem, run: Run) -> None:
    if not _HAS_OR_TOOLS:
        raise Skip(_NO_OR_TOOLS)
    if problem.people:
        solve_with_people(problem, run, search_with_cpsat, _LARGEST_OWN_LOAD, _BYTES_A_TERM)
    else:
        solve_model(problem, run, search_with_cpsat, run.options.numbering, _BYTES_A_TERM)


SOLVER = Solver(
    solve,
    summary=_SUMMARY if _HAS_OR_TOOLS else f"{_SUMMARY}. It is skipped here: {_NO_OR_TOOLS}",
    features=EQUAL_WORKERS | FEWEST_MACHINES | PEOPLE,
    options=Options,
)
