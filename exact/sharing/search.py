"""The auction finds lines, and the model finds the last ones and proves them. They take turns, which grow longer."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from fractions import Fraction
from importlib.util import find_spec
from itertools import count

import numpy as np
from numpy.random import Generator

from exact.sharing.back_ends import CPSAT, HIGHS, POLL, BackEnd, Effort
from exact.sharing.goals import Goal, Sharing
from exact.sharing.incumbent import Incumbent
from exact.sharing.prices import PRICED_WORK, priced_bound
from heuristics.auction import auction, empty_market, restart
from malbp import Problem, Run
from malbp.kernels import waiting
from malbp.reasoning.sharing import tasks_each

# In pairs of a person and a task that they can do:
_SMALL, _MOST_TO_TIDY_BY_MODEL, _MOST_TO_INTERPRET, _MOST_TO_MODEL = 50, 200, 500, 4000
_MOST_THREADS = 8
_FOR_ANY_LACK = (0.7, 2.5, 6.0)  # the last serves where people may have only few tasks
_ROUNDS, _ROUNDS_TO_TIDY = 100, 10  # for each task, in one try at a goal
_DESCENTS, _MISSES, _SECONDS_FOR_A_LINE, _SECONDS_FOR_A_BOUND = 8, 50, 0.25, 0.15  # in the first turn
_AIMS = (Fraction(1, 2), Fraction(1, 4), Fraction(1))  # of the way from the bound to the best line
_MOST_IN_A_ROW = 3  # tries at one of those, while each raises the bound
_SECONDS_TO_TIDY = 1.0  # and at most a twentieth of the time


def solve_shared(problem: Problem, run: Run, back_end: BackEnd | None = None) -> None:
    """A baseline names its `back_end`. Its model searches alone, from a first line that the auction has made."""
    with_auction = back_end is None
    starts = with_auction or (run.options.start and run.may_construct)
    back_end = back_end or (CPSAT if find_spec("ortools") else HIGHS)
    best = Incumbent(problem, run, back_end, kept_back=min(_SECONDS_TO_TIDY, run.time_left() / 20))
    rng = np.random.default_rng(run.seed)
    with waiting.needing(["sharing"], run.should_stop) as need:
        if starts:
            if best.pairs > _MOST_TO_INTERPRET:
                need.wait()
            best.is_starting = not with_auction
            _descend(best, 1, rng)
            best.is_starting = False
        if not best.is_over():
            best.offer_bound(priced_bound(best.sharing, run.time_left() / 4), PRICED_WORK)
        if with_auction:
            _descend(best, _MISSES if best.pairs > _SMALL else 3, rng)
        threads = run.threads_used = min(run.threads, _MOST_THREADS if best.pairs > _SMALL else 1)
        with ThreadPoolExecutor(threads) as pool:
            lanes = [pool.submit(copy_context().run, _take_turns, best, at, with_auction) for at in range(threads)]
            while wait(lanes, POLL).not_done:  # in short waits, so that Ctrl-C is heard
                pass
        for lane in lanes:
            lane.result()
        _tidy(best, with_auction, rng)


def _take_turns(best: Incumbent, lane: int, with_auction: bool) -> None:
    rng = np.random.default_rng([best.run.seed, lane + 1])
    for turn in count(1):
        if best.is_over():
            return
        effort = turn**2
        for attempt in range(_DESCENTS * turn if with_auction and best.pairs > _SMALL else 0):
            _descend(best, _MISSES * turn, rng, afresh=attempt % 2 == 1)
        if best.pairs <= _MOST_TO_MODEL or not with_auction:
            for share in _AIMS[lane % 2 :: 2] if best.run.threads_used != 1 else _AIMS:
                for _ in range(_MOST_IN_A_ROW):
                    if not _seek_a_bound(best, share, _SECONDS_FOR_A_BOUND * effort, rng):
                        break
            _seek_a_line(best, _SECONDS_FOR_A_LINE * effort, rng)


def _descend(best: Incumbent, misses: int, rng: Generator, *, afresh: bool = False) -> None:
    """By auction, from the best line or `afresh`. Each goal that is missed halves the stride to the next."""
    problem = best.sharing.problem
    workers = problem.workers or min(int(best.upper), len(problem.people))
    is_tight = tasks_each(problem, workers) * workers < len(problem.times) + workers  # to link all by their tasks
    market = empty_market(best.sharing.shop, _FOR_ANY_LACK[int(rng.integers(3)) if afresh else 2 * is_tight])
    if best.parts is not None and not afresh:
        restart(best.sharing.shop, market, best.parts)
    stride = Fraction(1, 2)
    while misses and not best.is_over():
        aim = best.upper if best.parts is None else best.upper - stride * (best.upper - best.lower)
        if not best.by_auction(market, best.sharing.goal_below(aim), _ROUNDS, rng):
            misses -= 1
            stride = stride / 2 if stride > 0.001 else Fraction(0)


def _seek_a_line(best: Incumbent, seconds: float, rng: Generator) -> None:
    aim, counted = best.upper, best.sharing.counted
    goal = best.sharing.goal_below(aim)
    goal = goal._replace(weights={counted: 1}) if counted else goal._replace(margin=1 - best.lower / (aim or 1))
    _try(best, aim, goal, Effort(seconds, int(rng.integers(2**30)), best.is_over, is_for_a_bound=False))


def _seek_a_bound(best: Incumbent, share: Fraction, seconds: float, rng: Generator) -> bool:
    aim = best.lower + share * (best.upper - best.lower)
    if best.sharing.counted:
        aim = best.lower + 1 if share == min(_AIMS) else Fraction(math.ceil(aim))

    def is_decided() -> bool:
        return best.is_over() or not best.lower < aim <= best.upper

    effort = Effort(seconds, int(rng.integers(2**30)), is_decided, is_for_a_bound=True)
    _try(best, aim, best.sharing.goal_below(aim), effort)
    return best.lower >= aim


def _try(best: Incumbent, aim: Fraction, goal: Goal, effort: Effort) -> None:
    """Where fewer workers may have more tasks each, a refuted goal shows nothing for them."""
    if best.by_model(goal, effort) and goal.tasks_each == tasks_each(best.sharing.problem, int(best.lower)):
        best.offer_bound(aim)


def _tidy(best: Incumbent, with_auction: bool, rng: Generator) -> None:
    """Of the lines that are as good, one with few people on each task, and then with few machines."""
    sharing, run = best.sharing, best.run
    if best.parts is None:
        return
    until = max(0.0, run.time_left() - _SECONDS_TO_TIDY)

    def should_stop() -> bool:
        assert best.parts is not None
        return run.time_left() <= until or sharing.holders_of(best.parts)[sharing.to_tidy].max() == 1

    goal = sharing.goal_below(best.upper + 1 if sharing.counted else best.upper)._replace(is_strict=False)
    market = empty_market(sharing.shop, max(_FOR_ANY_LACK))
    for tag in sharing.to_tidy * 2 if with_auction else ():
        while not should_stop():
            limits = goal.limits.copy()
            limits[sharing.to_tidy] = sharing.holders_of(best.parts)[sharing.to_tidy]
            limits[tag] -= 1
            restart(sharing.shop, market, best.parts)
            if not (limits[tag] and best.by_auction(market, goal._replace(limits=limits), _ROUNDS_TO_TIDY, rng)):
                break
    if best.pairs <= _MOST_TO_TIDY_BY_MODEL or not with_auction:
        weights = {tag: 1 if sharing.shop.is_a_type[tag] else best.pairs for tag in sharing.to_tidy}
        best.by_model(goal._replace(weights=weights), Effort(_SECONDS_TO_TIDY, run.seed, should_stop, True))


def rehearse() -> None:
    one = Fraction(1)
    sharing = Sharing(Problem((1,), ((),), ((),), 1, None, 1, one, max_crews=(1,), needs=((),), people=((one,),)))
    market = empty_market(sharing.shop, 1.0)
    restart(sharing.shop, market, market.parts.copy())
    auction(sharing.shop, market, 1.0, sharing.limits, 1, 1, np.random.default_rng(0))
