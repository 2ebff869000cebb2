"""The stock of machines, and the fewest machines, against exhaustive search."""

import random
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import COARSE, KINDS, WHOLE, random_case, random_line, random_mixed_case, random_ruled_case
from numbered_lines import best_numbered, numbered_case, with_new_stations, with_stock

import malbp
from malbp import Instance, Solution, Station, Task

KINDS_OF_CASE = (random_case, random_case, random_ruled_case, random_mixed_case, numbered_case, with_new_stations)
SOLVERS = ["native", "native:ends=back:repairs=false", "cpsat", "highs", "highs:start=false:numbering=workers"]


def stocked_case(seed, solver="native"):
    make = KINDS_OF_CASE[seed % len(KINDS_OF_CASE)]
    kinds = KINDS if "native" in solver else WHOLE if make is random_mixed_case else COARSE
    return with_stock(make(seed, 6 if "native" in solver and seed % 6 < 4 else 5, kinds), seed)


@pytest.mark.parametrize("solver", SOLVERS)
@given(seed=st.integers(0, 2**32))
def test_against_exhaustive_search(solver, seed):
    instance, question = stocked_case(seed, solver)
    result, (best, moves) = (
        malbp.solve(instance, solver=solver, threads=1, **question),
        best_numbered(instance, **question),
    )
    assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best), result.reason
    if best is not None:
        assert malbp.verify(instance, result, **question).violations == ()
        assert all(bound.value <= best for bound in malbp.lower_bounds(instance, **question))
        assert result.moves in (None, moves) or "native" not in solver
    elif short := re.search("short of (.*): with", result.reason):
        named = {machine: count for machine, count in question["stock"].items() if repr(machine) in short[1]}
        assert best_numbered(instance, **question | {"stock": named})[0] is None
        assert best_numbered(instance, **question | {"stock": None})[0] is not None


@pytest.mark.parametrize("solver", ["native", "cpsat", "highs"])
@given(seed=st.integers(0, 2**32))
def test_the_fewest_machines_against_exhaustive_search(solver, seed):
    instance, question = stocked_case(seed, solver)
    question = {
        name: value for name, value in question.items() if name not in ("baseline", "max_moves", "new_stations")
    }
    question |= {"prefer": "few-machines", "stock": question["stock"] if seed % 5 < 2 else None}
    result = malbp.solve(instance, solver=solver, threads=1, **question)
    if instance.total_time:
        assert (result.value, result.total_machines) == best_numbered(instance, **question)
    assert not result.stations or malbp.verify(instance, result).violations == ()


@settings(max_examples=settings().max_examples // 4)
@given(seed=st.integers(0, 2**32))
def test_a_larger_line_against_cpsat(seed):
    """Here states meet, and the wider passes are at work."""
    rng = random.Random(seed)
    line = random_line(rng, rng.randint(10, 13), ["small", "alike", "wide"])
    line = replace(
        line,
        tasks=[replace(task, machine=rng.choice(["", *"aabc"]) if at else "a") for at, task in enumerate(line.tasks)],
    )
    question = {"workers": rng.randint(5, 9), "max_per_station": rng.randint(1, 3), "threads": 1}
    stock = {machine: max(1, count * 2 // 3) for machine, count in malbp.solve(line, **question).machines.items()}
    native, cpsat = (malbp.solve(line, solver=solver, stock=stock, **question) for solver in ("native", "cpsat"))
    assert (native.status, native.value) == (cpsat.status, cpsat.value)


SANDWICH = Instance(
    [
        Task("a", 10, machine="press"),
        Task("b", 40, ["a"]),
        Task("c", 10, ["b"], machine="press"),
        Task("d", 5, ["c"], machine="oven"),
    ]
)


@pytest.mark.parametrize("solver", ["native", "cpsat", "highs"])
@pytest.mark.parametrize(
    ("question", "reason"),
    [
        ({"workers": 3, "stock": "press=0"}, "short of 'press': it has 0, but task 'a' needs it"),
        ({"cycle_time": 15, "stock": "PRESS=1"}, "short of 'press': it has 1, but its tasks have 20 of work"),
        ({"cycle_time": 20, "stock": "press=1,oven=1"}, "short of 'press': with 1 × press .* found with 2 × press$"),
    ],
)
def test_the_machine_that_is_short_is_named(solver, question, reason):
    result = malbp.solve(SANDWICH, solver=solver, **question)
    assert result.status == "infeasible"
    assert re.search(reason, result.reason)


def test_a_group_or_a_model_can_need_a_larger_crew_than_the_stock_equips():
    tied = replace(SANDWICH, rules=malbp.Rules(together=[["b", "d"]]))
    mixed = Instance([Task("d", times={"x": 1, "y": 55}, machine="oven")], models={"x": 9, "y": 1})
    for line, more in ((tied, {}), (mixed, {"max_overload": 0})):
        result = malbp.solve(line, cycle_time=30, stock="oven=1", **more)
        assert "the station of 'd' has 55 in each cycle of 30, which takes at least 2" in result.reason


def test_what_one_more_would_gain():
    result = malbp.solve(SANDWICH, 4, stock={"press": 1, "oven": 1}, explain=True)
    assert (result.cycle_time, {name: other.cycle_time for name, other in result.with_one_more}) == (
        60,
        {"press": 20, "oven": 60},
    )
    assert malbp.Result.from_dict(result.to_dict(), SANDWICH).to_dict() == result.to_dict()


def test_the_verifier_counts_a_machine_for_each_worker():
    line = Solution([Station(2, ["a", "b"]), Station(1, ["c", "d"])])
    assert malbp.verify(SANDWICH, line, stock={"press": 3}).violations == ()
    assert malbp.verify(SANDWICH, line, stock={"press": 2}).violations == (
        "the line needs 3 of the machine 'press', at stations 1, 2, but the stock has 2",
    )


def test_a_solver_that_does_not_know_the_stock_is_skipped():
    assert malbp.solve(SANDWICH, 4, stock="press=3", solver="hga").status == "skipped"
    assert malbp.solve(SANDWICH, 4, prefer="few-machines", solver="hga").stations
