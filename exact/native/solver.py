"""The native search as a solver: the best value first, and then the second objective."""

from __future__ import annotations

from fractions import Fraction

from exact.native import kits
from exact.native.driver.crossings import fewest_crossings
from exact.native.driver.scheduler import Scheduler
from exact.native.improve import crews
from exact.native.improve.evenness import most_even
from exact.native.options import Options
from exact.native.state.incumbent import FewestMachines, FewestMoves, Incumbent
from exact.native.state.tasks import make_tasks
from heuristics.smoothing import even_out
from malbp import Problem, Run, Solver
from malbp.basics import clock
from malbp.kernels import assignments, waiting
from malbp.kernels.arrays import is_too_large_to_interpret, to_graph
from malbp.reasoning import bounds, candidates, legs, stock
from malbp.reasoning.problem import Line, heaviest_first
from malbp.schema.features import EQUAL_WORKERS, FEWEST_MACHINES, PEOPLE

DEFAULT_MEMORY = 2 * 10**9
_INTERPRETER = 300 * 10**6  # bytes that Python, Numba and a large instance take before the search starts
_LOCAL_ONLY = 10  # times the effort for local moves, where no pass can help with evenness
_SHARE_RELAXED, _MOST_SECONDS_RELAXED = 0.1, 3.0


def solve(problem: Problem, run: Run) -> None:
    if problem.features >= FEWEST_MACHINES:
        _use_few_machines(problem, run)
        return
    if problem.people:
        from exact.native.people.solver import solve_with_people

        solve_with_people(problem, run, _memory_for(run))
        return
    incumbent = Incumbent(heaviest_first(problem), run)
    with waiting.needing([*kits.kits_for(incumbent.problem), *kits.kits_for(problem)], run.should_stop) as need:
        try:
            if run.start:
                incumbent.improve(assignments.to_assignment(run.start, len(problem.times)))
            is_large = is_too_large_to_interpret(problem)
            if is_large or problem.is_numbered:
                incumbent.ensure_a_line()
                incumbent.publish()
            if is_large:
                need.wait()
            _solve(problem, incumbent, run)
        finally:
            incumbent.ensure_a_line()
            incumbent.publish()


def _solve(problem: Problem, incumbent: Incumbent, run: Run) -> None:
    if easier := kits.relaxed(incumbent.problem):
        _search(Incumbent(easier, _Relaxed(incumbent, run)), run)
    scheduler = _search(incumbent, run, publish=False)
    incumbent.ensure_a_line()
    if (best := incumbent.assignment) is None:
        return
    effort = run.options.smoothing
    if problem.is_u and incumbent.lower >= incumbent.upper:
        best = fewest_crossings(scheduler.targets, best, run)
        if not legs.exit_tasks(problem, assignments.to_line(best)):  # then it stays so
            problem = legs.straightened(problem)
    if not problem.is_numbered:
        tasks = scheduler.targets.tasks
        if problem.model_times:  # evenness is of the means
            tasks = make_tasks(to_graph(problem), incumbent.rules, False)
        incumbent.publish(most_even(problem, tasks, best, run.seed, effort, scheduler.targets.work))
    elif not problem.today:
        incumbent.publish(even_out(problem, best, run.seed, _LOCAL_ONLY * effort))
    elif incumbent.lower >= incumbent.upper:
        incumbent.publish()
        _search(fewest := FewestMoves(incumbent, run), run)
        if problem.crews_today and effort:
            incumbent.publish(crews.fewest_arrivals(incumbent, fewest.assignment or best, run.should_stop))
    if problem.to_learn and effort:
        incumbent.publish(crews.least_to_learn(incumbent, best, run.should_stop))


def _use_few_machines(problem: Problem, run: Run) -> None:
    assert run.start is not None
    fewest = FewestMachines(heaviest_first(problem), run.start, run)
    with waiting.needing(["numbers" if problem.is_numbered else "rules"], run.should_stop) as need:
        if is_too_large_to_interpret(problem):
            need.wait()
        _search(fewest, run)
        if best := fewest.assignment:
            fewest.publish(
                even_out(stock.with_at_most(problem, int(fewest.upper)), best, run.seed, run.options.smoothing)
            )


def _memory_for(run: Run) -> int:
    memory = run.memory_limit or DEFAULT_MEMORY
    return max(memory - _INTERPRETER, memory // 8)


def _search(incumbent: Incumbent, run: Run, publish: bool = True) -> Scheduler:
    scheduler = Scheduler(incumbent, run.options, run.seed, run.threads, _memory_for(run))
    try:
        scheduler.search()
    finally:
        run.threads_used = max(run.threads_used or 1, scheduler.threads_used)
        if publish:
            incumbent.publish()
    return scheduler


class _Relaxed:
    """Stands in for the run while some rules are left out. A bound holds with them too, and a line may."""

    def __init__(self, incumbent: Incumbent, run: Run) -> None:
        self._incumbent = incumbent
        self._deadline = clock.now() + min(_MOST_SECONDS_RELAXED, _SHARE_RELAXED * run.time_left())

    def time_left(self) -> float:
        return 0.0 if self._incumbent.is_over() else max(0.0, self._deadline - clock.now())

    def offer_line(self, line: Line) -> None:
        self._incumbent.improve(assignments.to_assignment(line, len(self._incumbent.problem.times)))

    def offer_bound(self, bound: Fraction | int, basis: str = bounds.SEARCH) -> None:
        self._incumbent.refute(candidates.below(Fraction(bound), self._incumbent.denominator), basis)


def warm_up(problem: Problem) -> None:
    """With the kits of the side runs too, in which some rules may not bind."""
    if problem.people:
        waiting.load("people")  # and the others, for people who are all equal
    needs_rules = bool(problem.has_rules or problem.to_set_up or problem.is_u)
    waiting.load("plain", *["rules"] * needs_rules, *["numbers"] * problem.is_numbered)


SOLVER = Solver(
    solve,
    summary="an exact search made for this problem",
    features=EQUAL_WORKERS | FEWEST_MACHINES | PEOPLE,
    options=Options,
    warm_up=warm_up,
)
