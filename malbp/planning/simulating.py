"""`simulate`: what a plan will really make when times vary, and a plan that makes more."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Literal, TypeAlias

from malbp.basics import limits
from malbp.basics.errors import InputError, quote
from malbp.basics.interrupts import on_interrupt
from malbp.basics.quantities import Number, to_count, to_fraction
from malbp.checking.verifier import check
from malbp.reasoning.blocks import blocks_of
from malbp.reasoning.problem import Line
from malbp.reasoning.variation import DISTRIBUTIONS, Estimate, Variation, to_variation
from malbp.schema.instance import Instance, network_of
from malbp.schema.question import Given, has_goal
from malbp.schema.result import AnySolution, Result, to_solution
from malbp.schema.simulation import SimulatedStation, Simulation
from malbp.schema.solution import Solution, numbers_of, stated_in
from malbp.schema.verdict import Verdict, as_result
from malbp.solving import registry
from malbp.solving.referee import Referee
from malbp.solving.settings import DEFAULT_TIME_LIMIT, Settings, to_settings
from malbp.solving.solver import SolverError

Watcher: TypeAlias = Callable[[str, float], object]  # told what is being done, and the share of it that is

_PRECISION = 0.0015  # on each side, so that the whole interval is within 0.3%
_REPORTED, _SEARCHED, _GIVEN_CHECKED, _FOUND_CHECKED = range(4)  # the streams of random numbers
_SHARE_FOR_A_RUN = 0.1  # of the time limit, at most, when there is a search too


def simulate(
    instance: Instance,
    plan: AnySolution,
    *,
    cv: Number | None = None,
    buffer: int | Iterable[int] = 0,
    distribution: Literal["gamma", "lognormal", "observed"] = "gamma",
    improve: bool = False,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    cycle_time: Number | None = None,
    max_per_station: int | None = None,
    max_machine_types: int | None = None,
    max_stations: int | None = None,
    max_moves: int | None = None,
    max_overload: Number | None = None,
    demand: int | None = None,
    available: Number | None = None,
    performance: Number | None = None,
    allowance: Number | None = None,
    prefer: str | None = None,
    baseline: AnySolution | None = None,
) -> Simulation:
    """Run a valid plan as an unpaced line, until its cycle time is known within 0.3% or the time is up.

    `cv` gives the tasks without a `std` one of that share of their time. `buffer` pieces fit between two stations. Of
    several sizes, the first is the result's own, and all are in its `buffers`. `improve` searches for the line with the
    highest output for the same workers and that first size. The arguments from `workers` on are those of `verify`.

    Ctrl-C returns what is known so far, with `interrupted` set.
    """
    given, solution = locals().copy(), to_solution(plan)
    conditions = to_conditions(instance, cv, buffer, distribution)
    if not (verdict := check_plan(instance, solution, given)).valid:
        raise refusal(solution, verdict)
    return run(as_result(instance, solution, verdict), conditions, to_settings(time_limit, seed, 1, None), improve)


def check_plan(instance: Instance, solution: Solution, given: Given) -> Verdict:
    """A plan that records no question, such as today's line, is simulated with the workers that it has."""
    placed = sum(station.workers for station in solution.stations)
    is_asked = has_goal(given) or has_goal(stated_in(solution).question) or not 0 < placed <= limits.MAX_WORKERS
    return check(instance, solution, given if is_asked else {**given, "workers": placed})


def refusal(solution: Solution, verdict: Verdict) -> InputError:
    faults = (f"{violation}; only a valid plan can be simulated" for violation in verdict.violations)
    return InputError(*faults, source=stated_in(solution).source)


@dataclass(frozen=True)
class Conditions:
    """What is simulated besides the plan, checked."""

    cv: Fraction | None
    buffers: tuple[int, ...]
    distribution: str
    variation: Variation


def to_conditions(instance: Instance, cv: Number | None, buffer: int | Iterable[int], distribution: str) -> Conditions:
    if not isinstance(instance, Instance):
        raise InputError(f"the instance is a {type(instance).__name__}; get one from malbp.read(...) first")
    if distribution not in DISTRIBUTIONS:
        raise InputError(f"the distribution is {quote(distribution)}; give 'gamma', 'lognormal' or 'observed'")
    listed = [buffer] if isinstance(buffer, str) or not isinstance(buffer, Iterable) else buffer
    sizes = [
        to_count(size, "the buffer", limits.MAX_BUFFER, least=0) for size in islice(listed, limits.MAX_BUFFERS + 1)
    ]
    if not 0 < len(sizes) <= limits.MAX_BUFFERS:
        raise InputError(f"give from 1 to {limits.MAX_BUFFERS} buffer sizes, such as --buffer 0,1,2,5")
    share = None if cv is None else _to_cv(cv)
    if distribution == "observed" and not any(len(task.observations) > 1 for task in instance.tasks):
        raise InputError(
            "no task has observations to draw from; name their columns, as in --observations C:G, or leave "
            "--distribution out",
            source=instance.name,
        )
    variation = to_variation(instance, share, distribution)
    if share is None and variation.is_fixed and all(task.std is None for task in instance.tasks):
        raise InputError(
            "there is nothing to vary: no task has a standard deviation. Give all tasks one with --cv 0.2 (in Python: "
            "cv=0.2), or add a column 'std' to the table",
            source=instance.name,
        )
    return Conditions(share, tuple(dict.fromkeys(sizes)), distribution, variation)


def _to_cv(cv: Number) -> Fraction:
    in_percent = isinstance(cv, str) and cv.strip().endswith("%")
    text = cv.strip().removesuffix("%").replace(",", ".") if isinstance(cv, str) else cv
    share = to_fraction(text, "the cv") / (100 if in_percent else 1)
    if not 0 <= share <= limits.MAX_CV:
        fault = "negative" if share < 0 else f"over the limit of {limits.MAX_CV}"
        raise InputError(f"the cv is {quote(cv)}, which is {fault}; give a share of the time, such as 0.3 or 30%")
    return share


def run(
    plan: Result, conditions: Conditions, settings: Settings, improve: bool, watcher: Watcher | None = None
) -> Simulation:
    """The clock starts once the kernels are compiled."""
    if len(plan.stations) * max(conditions.buffers) > limits.MAX_BUFFERED:
        raise InputError(f"the buffers would hold over {limits.MAX_BUFFERED:,} pieces in all; give a smaller --buffer")
    if improve and plan.question.max_moves is not None and not plan.question.today:
        raise InputError("the plan has a limit on its moves; to keep to it, give today's line with --baseline")
    registry.compiled("simulator").warm_up()
    session, (first, *others) = _Session(conditions, settings, watcher), conditions.buffers
    with on_interrupt(session.interrupt):
        if improve:
            main = session.improve(plan, first, len(others))
        else:
            main = session.measure(plan, first, _REPORTED, session.time_left() / (1 + len(others)))
        runs = [replace(main, given=None, improved=False)]
        for done, size in enumerate(others):
            if not session.interrupted:
                runs.append(session.measure(main.plan, size, _REPORTED, session.time_left() / (len(others) - done)))
    return replace(main, buffers=tuple(sorted(runs, key=lambda one: one.buffer)), interrupted=session.interrupted)


class _Session:
    """The runs of one command, under one clock."""

    def __init__(self, conditions: Conditions, settings: Settings, watcher: Watcher | None) -> None:
        self.conditions, self.settings, self.watcher = conditions, settings, watcher
        self.deadline, self.interrupted = time.perf_counter() + settings.time_limit, False

    def interrupt(self) -> None:
        self.interrupted = True

    def time_left(self) -> float:
        return max(self.deadline - time.perf_counter(), 0)

    def allow(self, label: str, seconds: float) -> Callable[..., bool]:
        """A function that says whether a step may go on. It may be told the share that is done."""
        started, told = time.perf_counter(), -math.inf

        def goes_on(done: float = 0.0) -> bool:
            nonlocal told
            spent = time.perf_counter() - started
            if self.watcher and spent > told + 0.1:
                self.watcher(label, min(1, max(done, spent / (seconds or math.inf))))
                told = spent
            return spent < seconds and not self.interrupted

        return goes_on

    def measure(self, plan: Result, buffer: int, stream: int, seconds: float) -> Simulation:
        conditions, seed = self.conditions, self.settings.seed
        number = {id: task for task, id in enumerate(network_of(plan.instance).ids)}
        line = [(station.workers, [number[id] for id in station.tasks]) for station in plan.stations]
        goes_on = self.allow(f"Simulating with a buffer of {buffer:,}", seconds)
        estimate = registry.compiled("simulator").estimate
        found = estimate(conditions.variation, line, buffer, (seed, stream), _PRECISION, goes_on)
        found = _made_exact(found, plan) if conditions.variation.is_fixed else found
        shares = zip(found.busy, found.blocked, found.starved, found.critical, strict=True)
        return Simulation(
            plan=plan,
            buffer=buffer,
            cycle_time=found.cycle_time,
            cycle_time_interval=(max(found.cycle_time - found.error, 0), found.cycle_time + found.error),
            stations=tuple(
                SimulatedStation(at, station.workers, station.tasks, *own)
                for at, station, own in zip(numbers_of(plan.stations), plan.stations, shares, strict=True)
            ),
            pieces=found.pieces,
            precise=found.precise,
            cv=conditions.cv,
            distribution=conditions.distribution,
            seed=seed,
        )

    def improve(self, plan: Result, buffer: int, later_runs: int) -> Simulation:
        """Search, decide and report each have their own random numbers, so that no luck is passed on as a gain."""
        before = self.time_left()
        most = before * min(_SHARE_FOR_A_RUN, 0.5 / (4 + later_runs))
        given = self.measure(plan, buffer, _REPORTED, most)
        reserve = (3 + later_runs) * min(most, 2 * (before - self.time_left()))
        found = self.search(plan, buffer, self.time_left() - reserve)
        if found is not None:
            self.interrupted, pressed = False, self.interrupted  # a line that was found is still worth its check
            old = self.measure(plan, buffer, _GIVEN_CHECKED, most)
            new = self.measure(found, buffer, _FOUND_CHECKED, most)
            noise = math.hypot(*(one.cycle_time_interval[1] - one.cycle_time for one in (old, new)))
            better = self.measure(found, buffer, _REPORTED, most) if new.cycle_time < old.cycle_time - noise else None
            self.interrupted |= pressed
            if better:
                return replace(better, given=given, improved=True)
        return replace(given, given=given)

    def search(self, plan: Result, buffer: int, seconds: float) -> Result | None:
        """The line that the search ends with, verified, unless that is the plan's own."""
        instance, blocks = plan.instance, blocks_of(plan.instance)
        question = replace(plan.question, workers=plan.question.workers or plan.workers, cycle_time=None, prefer=None)
        referee = Referee(instance, question, "simulation", self.settings)
        line: Line = [(s.workers, tuple(sorted({blocks.of_task[id] for id in s.tasks}))) for s in plan.stations]
        goes_on, seed = self.allow("Searching for a better line", seconds), (self.settings.seed, _SEARCHED)
        arguments = (referee.problem, self.conditions.variation, blocks.members, line, buffer, seed, goes_on)
        found = registry.compiled("improver").improve(*arguments)
        if list(found) == line:
            return None
        referee.take_line(found)
        if (result := referee.result()).false_claim:
            raise SolverError(f"the search for a better line: {result.reason}")
        return replace(result, status="feasible", lower_bound=None, bound_basis=None, history=())


def _made_exact(found: Estimate, plan: Result) -> Estimate:
    """With fixed times, the slowest station sets the pace. Only why the others wait is left to the simulation."""
    paces = [load / station.workers for load, station in zip(plan.loads, plan.stations, strict=True)]
    slowest, busy = paces.index(max(paces)), [float(pace / (max(paces) or 1)) for pace in paces]
    blocked = [min(share, 1 - working) for share, working in zip(found.blocked, busy, strict=True)]
    starved = [max(1 - working - share, 0) for share, working in zip(blocked, busy, strict=True)]
    return Estimate(
        float(max(paces)), 0, 0, True, busy, blocked, starved, [float(at == slowest) for at in range(len(paces))]
    )
