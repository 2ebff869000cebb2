"""The programme over patterns, the windows and the repairs, against exhaustive search."""

import itertools
import random
import statistics

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import optimum, random_line, random_mixed_case, random_ruled_case
from numbered_lines import best_numbered, numbered_case
from test_native import ALL_PRUNINGS, edges, solvable

import malbp
from exact.native.bounds import covering, patterns
from exact.native.bounds.target import Target
from exact.native.bounds.weightings import Weighting
from exact.native.improve import repairs, windows
from exact.native.improve.windows import Windows
from exact.native.passes.prices import make_order, make_prices
from exact.native.passes.run import Beam, run_pass
from exact.native.state.incumbent import Incumbent
from exact.native.state.tasks import BACK, BOTH, FRONT, tasks_of
from malbp import Instance
from malbp.kernels.arrays import to_rules
from malbp.reasoning.conflicts import infeasibility
from malbp.reasoning.problem import all_work
from malbp.reasoning.sequences import OpenStation
from malbp.schema.asking import ask
from malbp.solving.referee import Referee
from malbp.solving.settings import to_settings


def stations_of(problem):
    """Every load that a line can have at a station, whatever its time: the difference of two closed sets."""
    tasks = range(len(problem.times))
    closed = [set()]
    for task in tasks:
        closed += [done | {task} for done in closed if done.issuperset(problem.predecessors[task])]
    return {frozenset(after - before) for before in closed for after in closed if before < after}


@settings(max_examples=2 * settings().max_examples)
@given(solvable(7), st.integers(0, 999))
def test_no_station_outweighs_what_its_crew_holds(case, seed):
    problem, best, _ = edges(*case)
    rules, capacities = to_rules(problem), problem.capacities(problem.cycle_time or best)
    tasks = tasks_of(problem, False)
    pricing = patterns.make_pricing(tasks, rules, patterns.make_spans(tasks, rules, capacities[-1]), capacities)
    weights = np.random.default_rng(seed).integers(0, 9, len(tasks.times))
    patterns.price(pricing, weights, 0)
    weight_of = dict(zip(tasks.original.tolist(), weights.tolist(), strict=True))
    for load, crew in itertools.product(stations_of(problem), range(1, len(capacities))):
        if sum(problem.times[task] for task in load) <= capacities[crew] and all(
            map(OpenStation(problem, crew).take, load)
        ):
            assert sum(weight_of[task] for task in load) <= pricing.held[crew]


@pytest.mark.parametrize("interior", [0, 200])
@given(case=solvable(8))
def test_the_patterns_never_refute_the_optimum_and_keep_passes_exact(interior, case):
    problem, best, better = edges(*case)
    rules = to_rules(problem)
    tasks = tasks_of(problem, True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(covering, "_MOST_FOR_INTERIOR", interior)
        programme = covering.Covering(tasks, rules, all_work(problem) * problem.max_per_station)
    if len(problem.times) % 2:
        programme.end_exchanges()
    for value in filter(None, (better, best)):
        target = Target(problem, value, tasks)
        while not programme.improve(target.capacities, target.workers, thorough=True):
            pass
        target.weigh_by_patterns(
            Weighting(programme.weights, programme.held_under(programme.weights, target.capacities))
        )
        assert value != best or (programme.bound <= target.workers and not target.refuted_by)
        for ends in (FRONT, BACK, BOTH):
            prices = make_prices(tasks, tasks.times, 10.0, ends, None, None)
            beam = Beam(ends, 512, 10**6, prices, make_order(tasks, prices, None))
            assert run_pass(tasks, target, beam, ALL_PRUNINGS, 10**8, bool).refuted == (value != best)


def test_the_patterns_see_what_lies_between_two_tasks():
    """Packed freely, each 4 joins a 6. But a 7 lies between each 4 and each 6."""
    twice = Instance.from_times([4, 4, 7, 6, 6], [(1, 3), (2, 3), (3, 4), (3, 5)], cycle_time=10, max_per_station=1)
    values = {bound.name: (bound.value, bound.binding) for bound in malbp.lower_bounds(twice)}
    assert (values["packing programme"], values["station patterns"]) == ((3, False), (4, True))
    assert optimum(twice, 1, cycle_time=10) == 4


def test_the_windows_keep_every_rule_and_mostly_find_the_optimum(monkeypatch):
    monkeypatch.setattr(windows, "_STATIONS", (2, 4))
    improved = []

    @settings(max_examples=3 * settings().max_examples)
    @given(solvable(8), st.integers(0, 999))
    def check(case, seed):
        instance, question = case
        referee = Referee(instance, ask(instance, question), "", to_settings(60, 0, 1, None))
        incumbent, (problem, best, _) = Incumbent(referee.problem, referee.run), edges(*case)
        incumbent.ensure_a_line()
        first, tasks = incumbent.upper, tasks_of(problem, True)
        sweeper = Windows(incumbent, tasks, ALL_PRUNINGS, random.Random(seed))
        for _ in range(15):
            if incumbent.line and incumbent.upper > best:
                sweeper.sweep(Target(problem, sweeper.next_aim(), tasks), tasks.times)
                incumbent.publish()
        assert referee.result().status != "error"
        assert incumbent.upper >= best
        if incumbent.line and first > best:
            improved.append(incumbent.upper == best)

    check()
    assert statistics.fmean(improved) > 1 / 3


def test_a_larger_line_gets_the_same_optimum_with_and_without(monkeypatch):
    monkeypatch.setattr("exact.native.driver.strategies._HEAD_START", 0)
    for seed in range(20):
        rng = random.Random(seed)
        line = random_line(rng, 24, ["means", "rated", "alike"])
        question = {"workers": rng.randint(9, 20), "max_per_station": rng.randint(1, 2), "time_limit": 0.3}
        full = malbp.solve(line, **question)
        plain = malbp.solve(line, options={"patterns": False, "windows": False}, **question)
        assert max(full.lower_bound, plain.lower_bound) <= min(full.cycle_time, plain.cycle_time)


def test_repairs_keep_every_rule_and_mostly_find_the_optimum(monkeypatch):
    monkeypatch.setattr(repairs, "_TRIALS", 2000)
    monkeypatch.setattr(repairs, "_PATIENCE", 500)
    reached = []
    for seed in range(6 * settings().max_examples):
        instance, question = (random_ruled_case, random_mixed_case, numbered_case)[seed % 3](seed, 7)
        asked = ask(instance, question)
        if infeasibility(instance, asked) or not instance.total_time:
            continue
        referee = Referee(instance, asked, "", to_settings(60, 0, 1, None))
        problem = referee.problem
        best = best_numbered(instance, **question)[0] if seed % 3 == 2 else optimum(instance, **question)
        incumbent = Incumbent(problem, referee.run)
        incumbent.ensure_a_line()
        if not repairs.is_worthwhile(problem) or not (incumbent.line or problem.today):
            continue
        first, mender = incumbent.upper, repairs.Repairs(incumbent, random.Random(seed))
        tasks = tasks_of(problem, False)
        for _ in range(40):
            if incumbent.lower < incumbent.upper:
                mender.step(Target(problem, mender.next_aim(), tasks, packs=False))
                incumbent.publish()
        assert referee.result().status != "error", seed
        assert referee.value is None or referee.value >= best, seed
        if best is not None and first * (problem.unit if problem.workers else 1) > best:
            reached.append(referee.value == best)
    assert statistics.fmean(reached) > 0.6
