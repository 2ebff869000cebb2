"""`--proof`: write the evidence for a result's lower bound, and check such evidence.

A proof is about the line without its rules. Those only forbid some lines, so its bound holds with them too.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias

from malbp.basics import clock, files, limits
from malbp.basics.errors import InputError, named, quote
from malbp.basics.interrupts import on_interrupt
from malbp.planning import what_if
from malbp.proofs import checker, writing
from malbp.proofs.checker import Proof, Weighting
from malbp.reasoning import bounds, candidates
from malbp.reasoning.posing import pose
from malbp.results.result import Result
from malbp.schema.features import RESTRICTIONS, features_of, has_rules, plain_line
from malbp.schema.instance import Instance, has_machine_time, network_of
from malbp.schema.machine_time import without_machine_time
from malbp.schema.question import Question
from malbp.solving import registry
from malbp.solving.settings import Settings

AnyPath: TypeAlias = str | os.PathLike[str]

_LEAST_SHARE = 0.25  # of the time limit, for a proof after a solver that has left less
_LEAST_SECONDS = 3.0
# Shares of the time that is left: for finding the bound without the rules; for the search, after which its proof is
# checked; and within that, for a first try, for the main one, and for each try at a weaker bound.
_FOR_THE_AIM, _FOR_THE_SEARCH = 0.3, 0.55
_FIRST_TRY, _MAIN_TRY, _LESSER_TRY = 0.1, 0.7, 0.35


class _OutOfTime(Exception):
    pass


def to_path(proof: object) -> Path:
    if not isinstance(proof, str | os.PathLike):
        raise InputError(f"the proof is {quote(proof)}; give the name of a file, such as proof.json")
    return Path(proof)


def insist_on_a_straight_line(instance: Instance, question: Question) -> None:
    """Any feature that could make a line better than the plain one would make the checker's bound false."""
    if question.is_u:
        raise InputError("there are no proofs for a U-line (‹layout u›); leave ‹proof› out")
    if question.is_shared:
        raise InputError("there are no proofs for shared operations (‹layout shared›); leave ‹proof› out")
    if question.least_change:
        raise InputError("there are no proofs for ‹least_change›; leave ‹proof› out")
    if not network_of(instance).is_exact:
        raise InputError(
            f"there are no proofs for times with over {limits.MAX_DIGITS} digits in all; leave ‹proof› out"
        )
    others = features_of(instance, question) - RESTRICTIONS
    if others:
        raise InputError(f"there are no proofs for a line with {named(sorted(others))}; leave ‹proof› out")


def has_a_bound(result: Result) -> bool:
    return result.lower_bound is not None and result.status not in ("infeasible", "skipped")


def with_proof(result: Result, settings: Settings) -> tuple[Result, bytes | None]:
    """There is none for a result without a bound. Ctrl-C keeps the best proof so far."""
    if not has_a_bound(result):
        return result, None
    seconds = max(settings.time_limit - result.runtime, _LEAST_SHARE * settings.time_limit)
    stop = threading.Event()
    with on_interrupt(stop.set):
        data, bound = prove(result, replace(settings, time_limit=seconds), lambda: result.interrupted or stop.is_set())
    return replace(result, checked_bound=bound, interrupted=result.interrupted or stop.is_set()), data


def prove(result: Result, settings: Settings, should_stop: Callable[[], bool]) -> tuple[bytes, Fraction]:
    """The best proof that is found in the time limit, and the bound that the checker gets from it."""
    insist_on_a_straight_line(result.instance, result.question)
    instance, question = _as_in_a_proof(result)
    seconds = max(settings.time_limit, _LEAST_SECONDS)
    deadline = clock.now() + seconds
    aim = _aim(result, replace(settings, time_limit=_FOR_THE_AIM * seconds), should_stop)
    prover = _Prover(instance, question, _FOR_THE_SEARCH * (deadline - clock.now()), should_stop)
    data = writing.to_bytes(prover.up_to(aim))
    return data, checker.check(_tasks_of(instance), _asked(question), checker.to_proof(data), bool)


def _as_in_a_proof(result: Result) -> tuple[Instance, Question]:
    return plain_line(without_machine_time(result.instance), result.question)


def _aim(result: Result, settings: Settings, should_stop: Callable[[], bool]) -> Fraction:
    """The best bound that is claimed for the plain line. The default solver may know a better one, or refute it."""
    ruled = has_rules(result.instance, result.question) or has_machine_time(result.instance)
    claimed = Fraction(0) if ruled else result.lower_bound or Fraction(0)
    if should_stop() or (result.solver == registry.DEFAULT_SOLVER and not ruled):
        return claimed
    found = what_if.solve_aside(*_as_in_a_proof(result), registry.choose(registry.DEFAULT_SOLVER), settings)
    if not found or found.lower_bound is None or found.value is None:
        return claimed
    return found.lower_bound if claimed > found.value else max(claimed, found.lower_bound)


def check(path: Path, instance: Instance, question: Question, seconds: float) -> Fraction:
    """The bound that the file shows. Raises `checker.DoesNotHold` if it is a proof, but not for this case."""
    insist_on_a_straight_line(instance, question)
    data = files.read_bytes(path, "give the file that `solve --proof` wrote")
    try:
        return checker.check(_tasks_of(instance), _asked(question), checker.to_proof(data), _ticking(seconds, bool))
    except checker.Damaged as error:
        raise InputError(f"{error}; give the file that `solve --proof` wrote", source=str(path)) from None
    except _OutOfTime:
        raise InputError(
            f"it was not checked within {seconds:g} s; give a longer ‹time_limit›", source=str(path)
        ) from None


def _tasks_of(instance: Instance) -> dict[str, checker.Task]:
    return {task.id: checker.Task(task.time, task.predecessors) for task in instance.tasks}


def _asked(question: Question) -> checker.Question:
    return checker.Question(question.workers, question.cycle_time, question.max_per_station)


def _ticking(seconds: float, should_stop: Callable[[], bool]) -> Callable[[], None]:
    deadline = clock.now() + seconds

    def tick() -> None:
        if clock.now() > deadline or should_stop():
            raise _OutOfTime

    return tick


class _Prover:
    """For a plain line. Its bounds are in the problem's unit, and `_best` is the proof of `_shown`."""

    def __init__(self, instance: Instance, question: Question, seconds: float, should_stop: Callable[[], bool]) -> None:
        self._problem = problem = pose(instance, question)
        self._tasks, self._ids, self._question = _tasks_of(instance), list(network_of(instance).ids), _asked(question)
        self._unit, self._most = (problem.unit, problem.max_per_station) if problem.workers else (Fraction(1), 1)
        self._deadline, self._should_stop = clock.now() + seconds, should_stop
        self._weightings: dict[Fraction, list[Weighting]] = {}
        self._shown = candidates.at_least(bounds.simple_bound(problem)[0], self._most)
        self._best = self._simple_proof()

    def up_to(self, aim: Fraction) -> Proof:
        """Most aims are shown at once. For the others, a weaker proof is made sure of before the long try."""
        aim = candidates.at_least(aim / self._unit, self._most)
        if aim > self._shown and not self._shows(aim, _FIRST_TRY, searches=True):
            self._bisect(aim, searches=False)
            if not self._shows(aim, _MAIN_TRY, searches=True):
                self._bisect(aim, searches=True)
        return self._best

    def _simple_proof(self) -> Proof:
        """The total work or the longest task, which take no time."""
        if not self._shown:
            return Proof(self._question, self._shown, [], [], [])
        times = self._problem.times
        longest = [0] * len(times)
        longest[times.index(max(times))] = 1
        proof = self._attempt(self._ids, self._shown, bool).by_weight([Weighting(longest, 1)])
        assert proof is not None
        return proof

    def _bisect(self, beyond: Fraction, searches: bool) -> None:
        while (highest := candidates.below(beyond, self._most)) > self._shown:
            middle = min(candidates.above((self._shown + highest) / 2, self._most), highest)
            if not self._shows(middle, _LESSER_TRY, searches):
                beyond = middle

    def _shows(self, bound: Fraction, share: float, searches: bool) -> bool:
        """A few of the tasks need no more workers than all do, and the longest chain by itself is quick to search."""
        tick = _ticking(share * (self._deadline - clock.now()), self._should_stop)
        with suppress(_OutOfTime):
            tick()
            attempt, chain = self._attempt(self._ids, bound, tick), bounds.chain_of(self._problem)
            proof = attempt.by_weight() or attempt.by_weight(self._weightings_for(bound))
            proof = proof or self._attempt([self._ids[task] for task in reversed(chain)], bound, tick).by_steps()
            proof = proof or (attempt.by_steps() if searches else None)
            if proof:
                self._shown, self._best = bound, proof
        return self._shown >= bound

    def _attempt(self, ids: list[str], bound: Fraction, tick: Callable[[], object]) -> writing.Attempt:
        return writing.Attempt(self._tasks, ids, self._question, bound * self._unit, tick)

    def _weightings_for(self, bound: Fraction) -> list[Weighting]:
        """They come from the native solver, and the checker takes nothing about them on trust."""
        if bound not in self._weightings:
            found = registry.compiled("weightings")(self._problem, candidates.below(bound, self._most))
            self._weightings[bound] = [Weighting(*each) for each in found]
        return self._weightings[bound]
