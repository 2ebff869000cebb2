"""A cap on stations, fixed tasks and few moves, against exhaustive search."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lines import COARSE, KINDS, WHOLE, random_case, random_line, random_ruled_case, to_carry, with_models

import malbp
from malbp import Solution, Station


def numbered_case(seed, most_tasks, kinds=KINDS):
    """Today's line is in any order, may lack a task, and may have one that has been dropped."""
    rng = random.Random(seed + 1)
    instance, question = rng.choice([random_case, random_case, random_ruled_case])(seed, most_tasks, kinds)
    count, kinds = len(instance.tasks), rng.sample(["cap", "fixed", "moves"], rng.choice([1, 1, 2, 3]))
    if "cycle_time" in question:
        question["cycle_time"] *= rng.choice([1, 2, 3])
    if "cap" in kinds:
        question["max_stations"] = rng.randint(1, 5)
    if "fixed" in kinds:
        firsts = {task.id: rng.randint(1, 4) for task in rng.sample(instance.tasks, min(count, rng.randint(1, 2)))}
        tasks = [
            replace(task, stations=(at, at + rng.choice([0, 0, 1, 2]))) if (at := firsts.get(task.id)) else task
            for task in instance.tasks
        ]
        instance = replace(instance, tasks=tasks)
    if "moves" in kinds:
        stations, ids = rng.randint(1, 4), sorted((task.id for task in instance.tasks), key=lambda id: int(id[1:]))
        ids = rng.choice([ids, ids, ids[1:] or ids, [*ids, "gone"], rng.sample(ids, count)])
        cuts = [0, *sorted(rng.randint(0, len(ids)) for _ in range(stations - 1)), len(ids)]
        today = [Station(rng.randint(1, 2), ids[a:b]) for a, b in itertools.pairwise(cuts) if a < b]
        question |= {"baseline": Solution(today), "max_moves": rng.randint(0, 4)}
    return instance, question


def best_numbered(
    instance,
    max_per_station,
    workers=None,
    cycle_time=None,
    max_stations=None,
    max_moves=None,
    baseline=None,
    max_overload=None,
):
    """The best value and the fewest moves with it, from trying every set of tasks at every number."""
    today = {id: at for at, station in enumerate(baseline.stations if baseline else (), 1) for id in station.tasks}
    furthest = max(task.stations[0] if task.stations else 0 for task in instance.tasks) + len(instance.tasks)
    cap, rules = max_stations or (len(baseline.stations) if baseline else furthest), instance.rules
    tasks = {task.id: task for task in instance.tasks}

    @cache
    def loads(left):
        subsets = (set(ids) for size in range(1, len(left) + 1) for ids in itertools.combinations(left, size))
        return [
            (
                ids,
                to_carry([tasks[id] for id in ids], max_overload),
                min(tasks[id].max_workers or math.inf for id in ids),
            )
            for ids in subsets
            if not any(before in left - ids for id in ids for before in tasks[id].predecessors)
            and not any(0 < len(ids.intersection(group)) < len(group) for group in rules.together)
            and not any(len(ids.intersection(group)) > 1 for group in rules.apart)
            and len({tasks[id].machine for id in ids} - {""}) <= (rules.max_machine_types or math.inf)
        ]

    @cache
    def outcomes(left, number):
        """For each count of workers and of moves, the shortest cycle time."""
        if not left or number > cap:
            return {} if left else {(0, 0): Fraction(0)}
        found = dict(outcomes(left, number + 1))
        for ids, load, most in loads(left):
            if all(first <= number <= last for first, last in (tasks[id].stations or (1, cap) for id in ids)):
                moves = sum(today.get(id, number) != number for id in ids)
                for (used, moved), pace in outcomes(left - ids, number + 1).items():
                    for crew in range(1, min(most, max_per_station, (workers or math.inf) - used) + 1):
                        if not baseline or moved + moves <= max_moves:
                            key = used + crew, moved + moves
                            found[key] = min(found.get(key, math.inf), max(pace, load / crew))
        return found

    lines = outcomes(frozenset(tasks), 1).items()
    if workers:
        return min(((pace, moves) for (_, moves), pace in lines), default=(None, None))
    return min((key for key, pace in lines if pace <= cycle_time), default=(None, None))


def check(instance, question, solver, **more):
    result, (best, moves) = (
        malbp.solve(instance, solver=solver, threads=1, **question, **more),
        best_numbered(instance, **question),
    )
    assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best), result.reason
    if best is None:
        return
    assert malbp.verify(instance, result, **question).violations == ()
    assert malbp.Result.from_dict(result.to_dict(), instance).stations == result.stations
    assert all(station.number for station in result.stations)
    if solver.startswith("native") and "baseline" in question and instance.total_time:
        assert result.moves == moves


@pytest.mark.parametrize("solver", ["native", "native:ends=back", "native:ends=front:maximal=false:dominance=false"])
@settings(max_examples=2 * settings().max_examples)
@given(seed=st.integers(0, 2**32))
@example(seed=102622)  # a task that is forced to move holds no other back
@example(seed=10567)  # no task takes any time
def test_native_against_exhaustive_search(solver, seed):
    check(*numbered_case(seed, 6), solver)


@pytest.mark.parametrize("solver", ["native", "native:ends=back", "cpsat", "highs"])
@given(seed=st.integers(0, 2**32))
def test_with_models_against_exhaustive_search(solver, seed):
    check(*with_models(numbered_case(seed, *((6,) if "native" in solver else (5, WHOLE))), seed), solver)


@pytest.mark.parametrize("solver", ["cpsat", "highs", "cpsat:start=false", "highs:start=false"])
@given(seed=st.integers(0, 2**32))
def test_the_baselines_against_exhaustive_search(solver, seed):
    check(*numbered_case(seed, 5, COARSE), solver)


@settings(max_examples=settings().max_examples // 2)
@given(seed=st.integers(0, 2**32))
def test_rebalancing_a_larger_line_against_cpsat(seed):
    """Today's line is a good one here, so that the bounds on what a few moves can save are put to work."""
    rng = random.Random(seed)
    line, most = random_line(rng, rng.randint(9, 14), COARSE), rng.randint(1, 3)
    workers = rng.randint(4, 11)
    today = malbp.solve(line, workers, max_per_station=most, threads=1)
    question = rng.choice(
        [{"workers": workers - rng.randint(1, 2)}, {"cycle_time": (today.cycle_time or 1) * Fraction(6, 5)}]
    )
    question |= {"max_per_station": most, "baseline": today, "max_moves": rng.randint(1, 5), "threads": 1}
    native, cpsat = (malbp.solve(line, solver=solver, **question) for solver in ("native", "cpsat"))
    assert (native.status, native.value) == (cpsat.status, cpsat.value)
