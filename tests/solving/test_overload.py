"""A limit on the overload of several models. test_native.py holds each of the native solver's prunings against it."""

import itertools
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import KINDS, WHOLE, cases, optimum, random_line, to_carry, with_models

import malbp
from malbp import InputError, Instance, Solution, Station, Task

# Each model is at one end, so that the means hide both.
OPPOSITES = Instance(
    [Task("a", times={"x": 6}), Task("b", times={"y": 6}, predecessors=["a"]), Task("c", 3, ["b"])],
    models={"x": 1, "y": 1},
)


@pytest.mark.parametrize(
    "solver",
    [
        "cpsat",
        "highs",
        "cpsat:start=false:numbering=stations:linearisation=product",
        "highs:start=false:numbering=workers:linearisation=product",
        "highs:linearisation=big-m",
    ],
)
@settings(max_examples=settings().max_examples // 2)
@given(case=cases(6, WHOLE, models=True))
def test_the_baselines_against_exhaustive_search(solver, case):
    instance, question = case
    result, best = malbp.solve(instance, solver=solver, threads=1, **question), optimum(instance, **question)
    assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best)
    assert best is None or malbp.verify(instance, result).violations == ()


@pytest.mark.parametrize("solver", ["cpsat", "highs"])
@settings(max_examples=settings().max_examples // 2)
@given(case=cases(5, KINDS, models=True))
def test_the_baselines_claim_nothing_false_at_any_magnitude(solver, case):
    instance, question = case
    result, best = malbp.solve(instance, solver=solver, threads=1, **question), optimum(instance, **question)
    if best is None or not result.stations:
        assert (result.stations, result.status == "infeasible" and best is not None) == ((), False)
    else:
        assert result.lower_bound <= best <= result.value


def test_highs_proves_though_the_common_unit_is_fine():
    rng = random.Random(3)
    models = {"a": 37, "b": 41, "c": 22}
    tasks = [Task(id, times={model: Fraction(rng.randint(50, 400), 10) for model in models}) for id in range(7)]
    line, question = (
        Instance(tasks, models=models),
        {"workers": 5, "max_per_station": 3, "max_overload": Fraction(1, 10)},
    )
    result = malbp.solve(line, solver="highs", **question)
    assert (result.status, result.value) == ("optimal", optimum(line, **question))


@settings(max_examples=2 * settings().max_examples)
@given(cases(7, models=True))
def test_no_bound_exceeds_the_optimum(case):
    instance, question = case
    if (best := optimum(instance, **question)) is not None:
        assert all(bound.value <= best for bound in malbp.lower_bounds(instance, **question))


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 2**32))
def test_larger_lines_against_cpsat(seed):
    rng = random.Random(seed)
    question = {"workers": rng.randint(4, 9), "max_per_station": rng.randint(1, 3)}
    line, question = with_models((random_line(rng, rng.randint(10, 13), WHOLE), question), seed)
    native, cpsat = (malbp.solve(line, solver=s, threads=1, time_limit=2, **question) for s in ("native", "cpsat"))
    assert native.status == "optimal"
    assert cpsat.lower_bound <= native.value <= cpsat.value


@given(cases(6, models=True))
def test_no_crew_is_left_that_splits(case):
    instance, question = case
    result = malbp.solve(instance, prefer="small-crews", threads=1, **question)
    assert result.value == optimum(instance, **question)
    tasks, pace = {task.id: task for task in instance.tasks}, question.get("cycle_time") or result.cycle_time
    for station in result.stations if pace and not instance.rules.together else ():
        for size in range(1, len(station.tasks)):
            for first in map(set, itertools.combinations(station.tasks, size)):
                rest = set(station.tasks) - first
                if not any(rest.intersection(tasks[id].predecessors) for id in first):
                    loads = (to_carry([tasks[id] for id in part], question["max_overload"]) for part in (first, rest))
                    assert sum(max(1, -(-load // pace)) for load in loads) > station.workers


@pytest.mark.parametrize("solver", ["native", "hga", "cpsat", "highs"])
def test_without_a_limit_every_solver_balances_the_means(solver):
    result = malbp.solve(OPPOSITES, 3, max_per_station=1, solver=solver)
    assert (result.cycle_time, result.overload) == (3, 1)
    assert result.to_dict()["worst_overload"] == {"model": "x", "station": 1, "pace": 6}
    assert result.model_loads == ({"x": 6, "y": 0}, {"x": 0, "y": 6}, {"x": 3, "y": 3})


def test_the_others_skip():
    def plug_in(problem, run):
        run.offer_line([(1, range(len(problem.times)))])

    for solver in ("hga", malbp.Solver(plug_in, features={"apart", "max_stations"})):
        assert "overload" in malbp.solve(OPPOSITES, 2, max_overload=0, solver=solver).reason


def test_a_worker_who_would_only_slow_the_line_is_spare():
    line = Instance(OPPOSITES.tasks[:2], models=OPPOSITES.models)
    for solver in ("native", "cpsat", "highs"):
        result = malbp.solve(line, 4, max_overload=0, solver=solver)
        assert (result.status, result.cycle_time, result.spare_workers) == ("optimal", 2, 1)


def test_the_verifier_recomputes_each_models_load():
    line = Solution([Station(1, ["a"]), Station(1, ["b", "c"])])
    assert [malbp.verify(OPPOSITES, line, max_overload=x).cycle_time for x in (None, "50%", 0.25, 0)] == [
        6,
        6,
        Fraction(36, 5),
        9,
    ]
    assert malbp.verify(OPPOSITES, line, cycle_time=6, max_overload="25%").violations == (
        "at station 2, model 'y' has a pace of 9, slower than the 7.5 that an overload of 25% allows",
    )
    document = malbp.solve(OPPOSITES, 2, max_per_station=1, max_overload=0).to_dict()
    assert malbp.verify(OPPOSITES, document)
    document["stations"][0]["model_loads"]["x"] = 1
    assert "claims model_loads['x'] = 1" in malbp.verify(OPPOSITES, document).violations[0]


def test_what_the_limit_costs():
    result = malbp.solve(OPPOSITES, 3, max_per_station=1, max_overload="50%", explain=True)
    assert (result.cycle_time, result.without_max_overload.cycle_time) == (4, 3)
    assert [station.pace for station in result.stations] == [4, 4, 3]
    assert malbp.Result.from_dict(result.to_dict(), OPPOSITES).to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("instance", "question", "message"),
    [
        (malbp.read("jackson"), {"max_overload": 0}, "has no models.*--model"),
        (OPPOSITES, {"max_overload": "-5%"}, "give a share"),
        (OPPOSITES, {"max_overload": 25}, "give a share"),
        (OPPOSITES, {"max_overload": "0.1234567890123456789"}, "whole percent"),
    ],
)
def test_a_bad_limit(instance, question, message):
    with pytest.raises(InputError, match=message):
        malbp.solve(instance, 2, **question)


def test_a_model_that_no_crew_can_keep_up_with_is_named():
    result = malbp.solve(OPPOSITES, cycle_time=4, max_per_station=1, max_overload="25%")
    assert (result.status, "takes 6 for model 'x'" in result.reason, "of 4.8" in result.reason) == (
        "infeasible",
        True,
        True,
    )
