"""The solver `priority`: a constructed line, with no search after it."""

from __future__ import annotations

from typing import Literal

from msgspec import Struct

from heuristics import textbook
from heuristics.construction import first_line
from malbp import Problem, Run, Skip, Solver
from malbp.reasoning.bounds import common_bound
from malbp.schema.features import EQUAL_WORKERS, PEOPLE, kinds_of


class Options(Struct, frozen=True):
    rule: Literal["best", "positional-weight", "longest-task", "most-followers"] = "best"


def solve(problem: Problem, run: Run) -> None:
    rule = run.options.rule
    unkept = problem.features - textbook.VALID_FOR
    if rule != "best" and unkept:
        raise Skip(f"a textbook rule does not honour {kinds_of(unkept)[0]}; use rule=best, or native")
    run.threads_used = 1
    bound, basis = common_bound(problem)
    run.offer_bound(bound, basis)
    if rule == "best":
        line = first_line(problem, bound, None, run.should_stop)
    else:
        line = textbook.line_by_rule(problem, rule, bound, run.should_stop)
    if line:
        run.offer_line(line)


SOLVER = Solver(
    solve,
    summary="a line from priority rules, with no search",
    features=EQUAL_WORKERS | PEOPLE,
    options=Options,
)
