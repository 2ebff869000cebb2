"""The native search as a solver: the best value first, and then the second objective."""

from __future__ import annotations

from exact.native import kits
from exact.native.driver.crossings import fewest_crossings
from exact.native.driver.search import close_the_gap
from exact.native.driver.targets import Targets
from exact.native.improve import crews
from exact.native.improve.evenness import most_even
from exact.native.options import Options
from exact.native.state.incumbent import FewestMachines, FewestMoves, Incumbent, Relaxed
from exact.native.state.tasks import tasks_of
from heuristics.smoothing import even_out
from malbp import Problem, Run, Solver
from malbp.kernels import waiting
from malbp.kernels.arrays import is_too_large_to_interpret
from malbp.reasoning import legs, stock
from malbp.reasoning.problem import heaviest_first
from malbp.schema.features import EQUAL_WORKERS, FEWEST_MACHINES, LEAST_CHANGE, PEOPLE, SHARED

DEFAULT_MEMORY = 2 * 10**9
_INTERPRETER = 300 * 10**6  # bytes that Python, Numba and a large instance take before the search starts
_SMALL, _AMPLE = 50, 0.5  # tasks, and seconds, with which a command starts in the interpreter
_LOCAL_ONLY = 10  # times the effort for local moves, where no pass can help with evenness


def solve(problem: Problem, run: Run) -> None:
    if run.is_in_vain:
        return
    run.threads_used = run.threads_used or 1
    memory = run.memory_limit or DEFAULT_MEMORY
    memory = max(memory - _INTERPRETER, memory // 8)
    if problem.is_shared:
        from exact.sharing.search import solve_shared

        solve_shared(problem, run)
    elif problem.features >= FEWEST_MACHINES:
        _use_few_machines(problem, run, memory)
    elif problem.people:
        from exact.native.people.solver import solve_with_people  # which no other line need import

        solve_with_people(problem, run, memory)
    elif problem.features >= LEAST_CHANGE:
        _move_few_tasks(problem, run, memory)
    else:
        _solve_with_equal_workers(problem, run, memory)


def _solve_with_equal_workers(problem: Problem, run: Run, memory: int) -> None:
    incumbent = Incumbent(heaviest_first(problem), run)
    with waiting.needing([*kits.kits_for(incumbent.problem), *kits.kits_for(problem)], run.should_stop) as need:
        need.is_small = not problem.features and len(problem.times) <= _SMALL and run.time_left() > _AMPLE
        try:
            if run.start:
                incumbent.improve(run.start)
            is_large = is_too_large_to_interpret(problem)
            if is_large or problem.is_numbered:
                incumbent.ensure_a_line()
                incumbent.publish()
            if is_large:
                need.wait()
            relaxed = kits.relaxed(incumbent.problem)
            if relaxed:
                _search(Relaxed(incumbent, relaxed), memory)
            _second_objective(problem, close_the_gap(incumbent, memory), memory)
        finally:
            incumbent.ensure_a_line()
            incumbent.publish()


def _second_objective(problem: Problem, targets: Targets, memory: int) -> None:
    incumbent = targets.incumbent
    incumbent.ensure_a_line()
    best = incumbent.line
    run = incumbent.run
    if best is None or run.is_in_vain:
        return
    effort = run.options.smoothing
    is_proven = incumbent.lower >= incumbent.upper
    if problem.is_u and is_proven:
        best = fewest_crossings(targets, best, run)
        if not legs.exit_tasks(problem, best):  # then it stays so
            problem = legs.straightened(problem)
    if not problem.features and incumbent.upper * (problem.workers or 0) == sum(problem.times) > 0:
        return  # as nobody is ever idle, the line is even
    if not problem.is_numbered:
        tasks = targets.tasks
        if problem.model_times:  # evenness is of the means
            tasks = tasks_of(problem, dominance=False)
        incumbent.publish(most_even(problem, tasks, best, run.seed, effort, targets.work))
    elif not problem.today:
        incumbent.publish(even_out(problem, best, run.seed, _LOCAL_ONLY * effort))
    if problem.to_learn and effort:
        incumbent.publish(crews.least_to_learn(incumbent, best))


def _move_few_tasks(problem: Problem, run: Run, memory: int) -> None:
    """And then few workers."""
    fewest = FewestMoves(heaviest_first(problem), run)
    with waiting.needing(["numbers"], run.should_stop) as need:
        if is_too_large_to_interpret(problem):
            need.wait()
        _search(fewest, memory)
        if fewest.line and run.options.smoothing and problem.max_per_station > 1:
            fewest.publish(crews.fewest_arrivals(fewest, fewest.line))


def _use_few_machines(problem: Problem, run: Run, memory: int) -> None:
    fewest = FewestMachines(heaviest_first(problem), run)
    with waiting.needing(["numbers" if problem.is_numbered else "rules"], run.should_stop) as need:
        if is_too_large_to_interpret(problem):
            need.wait()
        _search(fewest, memory)
        if fewest.line:
            limited = stock.with_at_most(problem, int(fewest.upper))
            fewest.publish(even_out(limited, fewest.line, run.seed, run.options.smoothing))


def _search(incumbent: Incumbent, memory: int) -> None:
    try:
        close_the_gap(incumbent, memory)
    finally:
        incumbent.publish()


def warm_up(problem: Problem) -> None:
    """With the kits of the side runs too, in which some rules may not bind."""
    if problem.is_shared:
        waiting.load("sharing")
        return
    if problem.people:
        waiting.load("people")  # and the others, for people who are all equal
    needed = ["plain"]
    if problem.has_rules or problem.to_set_up or problem.is_u:
        needed.append("rules")
    if problem.is_numbered or problem.features >= LEAST_CHANGE:
        needed.append("numbers")
    waiting.load(*needed)


SOLVER = Solver(
    solve,
    summary="an exact search made for this problem",
    features=EQUAL_WORKERS | FEWEST_MACHINES | LEAST_CHANGE | PEOPLE | SHARED,
    options=Options,
    warm_up=warm_up,
)
