"""The CP-SAT models as a solver, and by themselves. Without OR-Tools, it skips every problem."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from exact.building import Built, Modify, to_options
from exact.frame import Numbering
from exact.modelling import solve_model, whole_frame
from exact.search import Search
from exact.sharing.back_ends import CPSAT
from exact.sharing.search import solve_shared
from malbp import InputError, Problem, Run, Skip, Solver
from malbp.basics.quantities import to_fraction
from malbp.schema.features import EQUAL_WORKERS, FEWEST_MACHINES, LEAST_CHANGE, PEOPLE, SHARED

_HAS_OR_TOOLS = find_spec("ortools") is not None
if _HAS_OR_TOOLS:
    from exact.cpsat.formulations import paper_model, search_cumulative, search_paper, trial_model

_LARGEST_OWN_LOAD = 10**7  # finer times are rounded down, and what that lets through is forbidden in further rounds
_SUMMARY = "a cumulative model in CP-SAT, or the paper's"
_NO_OR_TOOLS = (
    "OR-Tools is not installed (version 9.15 has no wheel for Python 3.15, or for Windows on ARM); "
    "try `pip install ortools`, or use native or highs"
)


class Options(Struct, forbid_unknown_fields=True):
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


def solve(problem: Problem, run: Run, modify: Modify | None = None) -> None:
    if not _HAS_OR_TOOLS:
        raise Skip(_NO_OR_TOOLS)
    if problem.is_shared and not modify:
        solve_shared(problem, run, CPSAT)
        return
    search = search_paper if run.options.formulation == "paper" else search_cumulative
    solve_model(Search(problem, run, modify), search, _LARGEST_OWN_LOAD)


def build(problem: Problem, *, aim: Fraction | int | None = None, **options: Any) -> Built:
    """A model of `cpsat`, with any of its `options`. By default it is the paper's, whose optimum answers the question.

    The cumulative one only asks whether a line reaches the `aim`: a cycle time in the problem's unit, or workers.
    """
    if not _HAS_OR_TOOLS:
        raise Skip(_NO_OR_TOOLS)
    own = to_options(Options, {"formulation": "paper" if aim is None else "cumulative", **options})
    if aim is not None and (own.formulation == "paper" or problem.people):
        raise InputError("only the cumulative model of a line without people has an aim; leave it out")
    frame = whole_frame(problem, own.numbering or "workers", own.start, _LARGEST_OWN_LOAD)
    if own.formulation == "paper":
        return paper_model(frame, str(own.linearisation), lambda: None).built(problem)
    return trial_model(frame, None if aim is None else to_fraction(aim, "the aim")).built(problem)


SOLVER = Solver(
    solve,
    summary=_SUMMARY if _HAS_OR_TOOLS else f"{_SUMMARY}. It is skipped here: {_NO_OR_TOOLS}",
    features=EQUAL_WORKERS | FEWEST_MACHINES | LEAST_CHANGE | PEOPLE | SHARED,
    options=Options,
)


def solver(modify: Modify | None = None, **options: Any) -> Solver:
    """`cpsat` with any of its `options`. `modify(built)` changes each model before it is solved."""
    own = partial(solve, modify=modify)
    return SOLVER.variant("cpsat", {"modify": modify}, solve=own, chosen=options, needs_a_second_opinion=bool(modify))
