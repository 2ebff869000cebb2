"""`simulate`: what a plan will really make when times vary, and a plan that makes more."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any, TypeAlias

from malbp.basics import limits
from malbp.basics.errors import InputError, named, quote
from malbp.basics.faults import Fault
from malbp.basics.interrupts import on_interrupt
from malbp.basics.keywords import taking
from malbp.basics.quantities import Number, to_count, to_ratio
from malbp.kernels import waiting
from malbp.planning.verifying import verify
from malbp.reasoning.blocks import blocks_of
from malbp.results.result import Result
from malbp.results.simulation import SimulatedStation, Simulation
from malbp.results.verdict import InvalidPlan, Verdict, to_plan
from malbp.schema.asking import insist_on_an_instance
from malbp.schema.features import PEOPLE, RESTRICTIONS, features_of
from malbp.schema.instance import Instance, network_of
from malbp.schema.line import is_whole
from malbp.schema.question import KEYWORDS, has_goal
from malbp.schema.solution import AnySolution, to_solution
from malbp.simulation.staffing import to_staffing
from malbp.simulation.variation import DISTRIBUTIONS, Estimate, Variation, to_variation, with_fixed_times
from malbp.solving import registry
from malbp.solving.lines import to_line
from malbp.solving.referee import Referee
from malbp.solving.settings import DEFAULT_TIME_LIMIT, Settings, to_settings
from malbp.solving.solver import SolverError

Watcher: TypeAlias = Callable[[str, float], object]  # told what is being done, and the share of it that is

_SIMULATOR, _IMPROVER = "malbp.simulation.simulator", "malbp.simulation.improving"
_LEFT_TO_THE_SEARCH = ("cycle_time", "max_overload", "claim")  # the kinds of fault that it need not mend
_PRECISION = 0.003  # the width of the interval, over the cycle time
_DRAWS_FOR_SHARES = 1_000_000  # for each second of the time limit, in which some 20 million can be drawn
_REPORTED, _SEARCHED, _GIVEN_CHECKED, _FOUND_CHECKED = range(4)  # the streams of random numbers
_SHARE_FOR_A_RUN = 0.1  # of the time limit, at most, when there is a search too


@taking(KEYWORDS)
def simulate(
    instance: Instance,
    plan: AnySolution,
    *,
    cv: Number | None = None,
    buffer: int | Iterable[int] = 0,
    distribution: str = "gamma",
    improve: bool = False,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    on_progress: Watcher | None = None,
    **keywords: Any,
) -> Simulation:
    """Run a plan as an unpaced line, until its cycle time is known within 0.3% or the time is up.

    `cv` gives the tasks without a `std` one of that share of their time. `buffer` pieces fit between two stations. Of
    several sizes, the first is the result's own, and all are in its `buffers`. `improve` searches for the line with the
    highest output for the same workers and that first size. The arguments of the question are those of `verify`.

    A plan that breaks rules is simulated too, and the result's `plan` has its `violations`. People work at their own
    times, and `improve` is refused for a line that has them.

    The `distribution` is gamma, lognormal or observed. `on_progress` is told what is being done, and its share.

    Ctrl-C returns what is known so far, with `interrupted` set. If a run ends before its line has filled, there is no
    estimate, and its `cycle_time` is None.
    """
    solution = to_solution(plan)
    conditions = _to_conditions(instance, cv, buffer, distribution)
    settings = to_settings(time_limit, seed, 1, None)
    placed = sum(station.workers for station in solution.stations)
    if not has_goal(keywords) and not has_goal(solution.question) and 0 < placed <= limits.MAX_WORKERS:
        keywords["workers"] = placed  # as for today's line, which records no question
    verdict = verify(instance, solution, **keywords)
    faults = list(_obstacles(verdict, improve))
    if faults:
        raise InvalidPlan(verdict, *faults, source=solution.source)
    if verdict.violations:
        logging.getLogger("malbp").warning("The plan is simulated, though it is not valid: %s.", verdict.violations[0])
    return _run(replace(to_plan(verdict), baseline=None), conditions, settings, improve, on_progress)


def _obstacles(verdict: Verdict, improve: bool) -> Iterator[str]:
    """A line that breaks rules can be simulated. But a search would have to keep them."""
    if not is_whole(verdict):
        yield from (f"{fault.template}; only a whole line can be simulated" for fault in verdict.violations)
    elif verdict.instance.people:
        for station in verdict.stations:
            if len(station.people) not in (0, station.workers):
                yield f"station {station.name} does not name as many people as it has workers; mend that"
    elif improve:
        faults = [fault for fault in verdict.violations if fault.kind not in _LEFT_TO_THE_SEARCH]
        yield from (f"{fault.template}; mend that, or leave ‹improve› out" for fault in faults)


@dataclass(frozen=True)
class Conditions:
    """What is simulated besides the plan, checked."""

    cv: Fraction | None
    buffers: tuple[int, ...]
    distribution: str
    variation: Variation


def _to_conditions(instance: Instance, cv: Number | None, buffer: int | Iterable[int], distribution: str) -> Conditions:
    insist_on_an_instance(instance)
    if instance.reading and instance.reading.variation_faults:
        raise InputError(*instance.reading.variation_faults, source=instance.name)
    if distribution not in DISTRIBUTIONS:
        raise InputError(f"the distribution is {quote(distribution)}; give 'gamma', 'lognormal' or 'observed'")
    listed = [buffer] if isinstance(buffer, str) or not isinstance(buffer, Iterable) else buffer
    sizes = [
        to_count(size, "the buffer", limits.MAX_BUFFER, least=0) for size in islice(listed, limits.MAX_BUFFERS + 1)
    ]
    if not 0 < len(sizes) <= limits.MAX_BUFFERS:
        raise InputError(f"give from 1 to {limits.MAX_BUFFERS} buffer sizes, such as ‹buffer 0,1,2,5›")
    share = None if cv is None else _to_cv(cv)
    if distribution == "observed" and not any(len(task.observations) > 1 for task in instance.tasks):
        raise InputError(
            "no task has observations to draw from; name their columns, as in ‹observations C:G›, or leave "
            "‹distribution› out",
            source=instance.name,
        )
    variation = to_variation(instance, share, distribution)
    if share is None and variation.is_fixed and all(task.std is None for task in instance.tasks):
        remedy = "Give all tasks one with ‹cv 0.2›, or add a column 'std' to the table"
        raise InputError(f"there is nothing to vary: no task has a standard deviation. {remedy}", source=instance.name)
    return Conditions(share, tuple(dict.fromkeys(sizes)), distribution, variation)


def _to_cv(cv: Number) -> Fraction:
    share = to_ratio(cv, "the cv")
    if not 0 <= share <= limits.MAX_CV:
        fault = "negative" if share < 0 else f"over the limit of {limits.MAX_CV}"
        raise InputError(f"the cv is {quote(cv)}, which is {fault}; give a share of the time, such as 0.3 or 30%")
    return share


def _run(
    plan: Result, conditions: Conditions, settings: Settings, improve: bool, watcher: Watcher | None
) -> Simulation:
    """The clock starts once the kernels are compiled."""
    if len(plan.stations) * max(conditions.buffers) > limits.MAX_BUFFERED:
        raise InputError(f"the buffers would hold over {limits.MAX_BUFFERED:,} pieces in all; give a smaller ‹buffer›")
    if plan.question.is_u or any(station.exit_tasks for station in plan.stations):
        raise InputError(
            "the simulator does not know a U-line (‹layout u›), on which a piece comes to a station twice; simulate a "
            "straight line"
        )
    if plan.question.is_shared:
        raise InputError(
            "the simulator does not know shared operations (‹layout shared›), where bundles are carried between "
            "people; simulate a line in stations"
        )
    unknown = features_of(plan.instance, plan.question) - RESTRICTIONS - PEOPLE
    if unknown:
        raise InputError(f"the simulator does not know {named(sorted(unknown))}; simulate a line without that")
    if improve and plan.instance.people:
        raise InputError("‹improve› is not supported on a line with people; leave it out", source=plan.instance.name)
    if improve and plan.question.max_moves is not None and not plan.question.today:
        raise InputError("the plan has a limit on its moves; to keep to it, give today's line with ‹baseline›")
    waiting.load("simulator")  # interpreted, it would be no sooner
    session, (first, *others) = _Session(conditions, settings, watcher), conditions.buffers
    with on_interrupt(session.interrupt):
        if improve:
            main = session.improve(plan, first, len(others))
        else:
            main = session.measure(plan, first, session.time_left() / (1 + len(others)))
        runs = [replace(main, given=None, improved=False, undecided=False)]
        for done, size in enumerate(others):
            if not session.interrupted:
                runs.append(session.measure(main.plan, size, session.time_left() / (len(others) - done)))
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

    def estimate(self, plan: Result, buffer: int, stream: int, seconds: float) -> Estimate | None:
        """None if the time runs out before the line has filled."""
        simulator, variation = registry.compiled(_SIMULATOR), self.conditions.variation
        crews = [station.workers for station in plan.stations]
        paces = [station.mean_pace for station in plan.stations]
        goes_on = self.allow(f"Simulating with a buffer of {buffer:,}", seconds)
        if plan.instance.people:
            work, own_tasks, line, is_even = to_staffing(plan.instance, plan.stations)
            variation = to_variation(plan.instance, self.conditions.cv, self.conditions.distribution, work)
        else:
            number, own_tasks, is_even = {id: task for task, id in enumerate(network_of(plan.instance).ids)}, [], True
            line = [(station.workers, tuple(number[id] for id in station.tasks)) for station in plan.stations]
        # An uneven crew sends off its pieces at uneven intervals, so even with fixed times it may hold up others.
        if (variation.is_fixed and is_even) or not any(paces):
            blocked = simulator.blocked_with_fixed_times(crews, list(map(float, paces)), buffer, goes_on)
            return with_fixed_times(paces, blocked)
        found: Estimate | None = simulator.estimate(
            variation,
            line=line,
            paces=list(map(float, paces)),
            buffer=buffer,
            seed=(self.settings.seed, stream),
            precision=_PRECISION,
            draws_for_shares=_DRAWS_FOR_SHARES * self.settings.time_limit if stream == _REPORTED else 0,
            goes_on=goes_on,
            own_tasks=own_tasks,
        )
        return found

    def measure(self, plan: Result, buffer: int, seconds: float) -> Simulation:
        found = self.estimate(plan, buffer, _REPORTED, seconds)
        shares = found.shares if found else [(None, None, None, None)] * len(plan.stations)
        return Simulation(
            plan=plan,
            buffer=buffer,
            cycle_time=found.cycle_time if found else None,
            cycle_time_interval=found.interval if found else None,
            stations=tuple(
                SimulatedStation(station.place, station.workers, station.tasks, *own)
                for station, own in zip(plan.stations, shares, strict=True)
            ),
            pieces=found.pieces if found else 0,
            precise=found is not None and found.precise,
            cv=self.conditions.cv,
            distribution=self.conditions.distribution,
            seed=self.settings.seed,
            reason=None if found else self.why_no_estimate(),
        )

    def why_no_estimate(self) -> str:
        if self.interrupted:
            return "the run was interrupted before the line had filled; let it run for longer"
        return Fault("the time ran out before the line had filled; allow a longer time with ‹time_limit›")

    def improve(self, plan: Result, buffer: int, later_runs: int) -> Simulation:
        """Search, decide and report each have their own random numbers, so that no luck is passed on as a gain."""
        before = self.time_left()
        most = before * min(_SHARE_FOR_A_RUN, 0.5 / (4 + later_runs))
        given = self.measure(plan, buffer, most)
        if given.cycle_time is None:  # no line could be checked in that time, so the search's time goes to this one
            if not self.interrupted:
                given = self.measure(plan, buffer, self.time_left() / (1 + later_runs))
            return replace(given, given=given, undecided=True)
        reserve = (3 + later_runs) * min(most, 2 * (before - self.time_left()))
        found = self.search(plan, buffer, self.time_left() - reserve)
        if found is None:
            return replace(given, given=given)
        self.interrupted, pressed = False, self.interrupted  # a line that was found is still worth its check
        chosen = self.choose(given, found, most)
        self.interrupted |= pressed
        return replace(chosen, given=given)

    def choose(self, given: Simulation, found: Result, seconds: float) -> Simulation:
        """The simulation of the line that was found, if that is better beyond the noise, or else the given one."""
        old = self.estimate(given.plan, given.buffer, _GIVEN_CHECKED, seconds)
        new = self.estimate(found, given.buffer, _FOUND_CHECKED, seconds)
        if old is None or new is None:
            return replace(given, undecided=True)
        noise = math.hypot(old.cycle_time - old.interval[0], new.interval[1] - new.cycle_time)
        if new.cycle_time >= old.cycle_time - noise:
            return given
        better = self.measure(found, given.buffer, seconds)
        if better.cycle_time is None:
            return replace(given, undecided=True)
        return replace(better, improved=True)

    def search(self, plan: Result, buffer: int, seconds: float) -> Result | None:
        """The line that the search ends with, verified, unless that is the plan's own."""
        instance, blocks = plan.instance, blocks_of(plan.instance, plan.question)
        workers = plan.question.workers or plan.workers
        question = replace(plan.question, workers=workers, cycle_time=None, prefer=None, least_change=None)
        referee = Referee(instance, question, "simulation", self.settings)
        line = [(crew, tuple(tasks)) for crew, tasks in to_line(instance, question, plan.stations)]
        goes_on, seed = self.allow("Searching for a better line", seconds), (self.settings.seed, _SEARCHED)
        arguments = (referee.problem, self.conditions.variation, blocks.members, line, buffer, seed, goes_on)
        found = registry.compiled(_IMPROVER).improve(*arguments)
        if list(found) == line:
            return None
        referee.take_line(found)
        result = referee.result()
        if result.false_claim:
            raise SolverError(f"the search for a better line: {result.reason}")
        return replace(result, status="feasible", lower_bound=None, bound_basis=None, history=())
