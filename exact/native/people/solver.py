"""The best value for a line with people and then evenness; or the fewest people with new work, and then moves."""

from __future__ import annotations

from fractions import Fraction

from exact.native.people.covering import Covering
from exact.native.people.evenness import even_out
from exact.native.people.goal import Beam, Goal
from exact.native.people.incumbent import Objective, WithPeople
from exact.native.people.pace_limit import make_pace_limit
from exact.native.people.passes import run_pass
from exact.native.people.search import close_the_gap
from malbp import Problem, Run
from malbp.kernels import waiting
from malbp.reasoning.problem import Line
from malbp.schema.features import LEAST_CHANGE

_MOST_TO_INTERPRET = 4000  # tasks times people
_SHARE_FOR_MOVES = 0.15  # of the time, after the people
_SECONDS_FOR_EVENNESS = 0.1


def solve_with_people(problem: Problem, run: Run, memory: int) -> None:
    def search(objective: Objective, start: Line | None, reserve: float) -> Line | None:
        incumbent = WithPeople(problem, run, objective, start, reserve)
        close_the_gap(incumbent, memory)
        return incumbent.line

    with waiting.needing(["people"], run.should_stop) as need:
        if len(problem.times) * len(problem.people) > _MOST_TO_INTERPRET:
            need.wait()
        line = run.start
        if problem.known:
            line = search("reassigned", line, _SHARE_FOR_MOVES * run.time_left())
        if problem.features >= LEAST_CHANGE:
            search("moves", line, 0)
            return
        reserve = min(_SECONDS_FOR_EVENNESS, run.time_left() / 25)
        line = search("cycle_time" if problem.workers else "workers", line, reserve)
        if line and not (problem.today or run.is_in_vain):
            run.offer_line(even_out(problem, line, run.seed, run.options.smoothing, run.should_stop))


def rehearse() -> None:
    one = Fraction(1)
    problem = Problem((1, 1), ((), (0,)), ((1,), ()), 2, None, 1, one, people=((one, one), (one, None)))
    pace_limits = [make_pace_limit(problem, one, True) for _ in range(2)]
    run_pass(problem, Goal(one, True, 2, 0), pace_limits, Beam(False, 1, 1000), bool)
    Covering(problem, Goal(one, True, 2, 0), True, None).improve(bool)
