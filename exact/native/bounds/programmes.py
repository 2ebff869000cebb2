"""The bounds by themselves: those of the two linear programmes for `malbp bounds`, and the weightings for a proof."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction

from exact.native.bounds import covering, packing
from exact.native.bounds.target import Target
from exact.native.state.tasks import BOTH, tasks_of
from malbp import Problem
from malbp.kernels import waiting
from malbp.kernels.arrays import is_too_large_to_interpret, to_rules
from malbp.reasoning import candidates
from malbp.reasoning.figures import denominator_of
from malbp.reasoning.problem import heaviest_first, no_line
from malbp.schema.features import EQUAL_WORKERS

_MOST_WORK = 500_000_000  # steps for the patterns: about ten seconds
_MOST_PROGRAMMES = 24  # by size
_REACH = 2  # times the known bound, up to which patterns are tried


def bounds(problem: Problem, known: Fraction) -> Iterator[tuple[str, Fraction, str]]:
    """The name, the value and the reason of each. Both start from the `known` bound, in the problem's unit."""
    if not problem.features <= EQUAL_WORKERS:
        return
    problem = heaviest_first(problem)
    found = known, known
    with waiting.needing(["bounds"]) as need:
        if is_too_large_to_interpret(problem):
            need.wait()
        if any(problem.times):
            found = _by_size(problem, known), _by_pattern(problem, known)
    yield "packing programme", found[0], "the tasks must be packed into stations, if only in fractions"
    between = "" if problem.is_u else " where a station with two tasks has all between them,"
    yield "station patterns", found[1], f"likewise,{between} within the rules"


def weightings(problem: Problem, value: Fraction) -> list[tuple[list[int], int]]:
    """Those that may help to refute `value` on a plain line in which every task fits a crew, each with its grain."""
    with waiting.needing(["bounds"]) as need:
        if is_too_large_to_interpret(problem):
            need.wait()
        tasks = tasks_of(problem, False)
        target = Target(problem, value, tasks)
        found = [(weights, 1) for weights in target.view(BOTH)[0].weights[1:]]
        if not target.refuted_by:
            target.solve_programme(bool)
            if target.surveyed_row or target.refuted_by:  # and so the programme is tighter than the total work
                found.append((target.view(BOTH)[0].weights[1], packing.grain_for(tasks.times, target.capacities)))
    return [(weights[tasks.numbers].tolist(), grain) for weights, grain in found]


def _by_size(problem: Problem, known: Fraction) -> Fraction:
    solved = list[object]()
    tasks = tasks_of(problem, False)

    def refutes(value: Fraction) -> bool:
        target = Target(problem, value, tasks, packs=False)
        if len(solved) < _MOST_PROGRAMMES:
            solved.append(target.solve_programme(bool))
        return target.refuted_by is not None

    return _raised(problem, known, refutes)


def _by_pattern(problem: Problem, known: Fraction) -> Fraction:
    tasks = tasks_of(problem, False)
    if not covering.is_worthwhile(tasks.times, problem.capacities(problem.cycle_time or known)):
        return known
    longest = problem.capacities(problem.cycle_time or known * _REACH)[-1]
    programme = covering.Covering(tasks, to_rules(problem), longest)

    def refutes(value: Fraction) -> bool:
        capacities = problem.capacities(problem.cycle_time or value)
        workers = problem.workers or int(value)
        while capacities[-1] <= longest and programme.work < _MOST_WORK:
            if programme.improve(capacities, workers, thorough=False):
                return programme.bound > workers
        return False

    known = _raised(problem, known, refutes)
    programme.end_exchanges()
    return _raised(problem, known, refutes)


def _raised(problem: Problem, known: Fraction, refutes: Callable[[Fraction], bool]) -> Fraction:
    """Rules can refute every value. No line is worse than the worst, so that ends it."""
    worst = no_line(problem) - 1
    return candidates.first_accepted(lambda value: value >= worst or not refutes(value), known, denominator_of(problem))
