"""One suite for every solver."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lines import COARSE, FINE, cases, optimum, random_line
from paths import DATA

import malbp
from malbp import Instance
from malbp.solving import registry

HEURISTICS = ("hga", "priority")
EXACT = ["native", "cpsat", "highs"]
PAPER = "cpsat:start=false:formulation=paper"
VARIANTS = [
    "hga:decoder=optimal",
    "priority:rule=positional-weight",
    "cpsat:start=false",
    PAPER,
    "cpsat:start=false:linearisation=product",
    "cpsat:start=false:numbering=stations",
    "highs:start=false",
    "highs:start=false:linearisation=big-m",
    "highs:start=false:linearisation=product",
    "highs:start=false:numbering=workers",
]


@pytest.fixture(params=registry.COMPARED_SOLVERS)
def solver(request):
    return request.param


@pytest.mark.parametrize("name", [*registry.COMPARED_SOLVERS, *VARIANTS])
@settings(max_examples=settings().max_examples // 2)
@given(case=cases(6, COARSE))
def test_against_exhaustive_search(name, case):
    instance, question = case
    result = malbp.solve(instance, solver=name, threads=1, **question)
    if name.startswith("hga") and "cycle_time" in question and instance.total_time:
        assert result.status == "skipped"
        assert "workers" in result.reason
        return
    assert malbp.verify(instance, result, **question).violations == ()
    assert result.lower_bound <= optimum(instance, **question) <= result.value
    assert (result.status == "optimal") == (result.lower_bound == result.value)
    assert result.status == "optimal" or name.startswith(HEURISTICS)


@pytest.mark.parametrize(
    "name",
    [
        *registry.COMPARED_SOLVERS,
        "hga:decoder=optimal",
        "cpsat:start=false",
        PAPER,
        "highs:start=false",
    ],
)
@given(case=st.one_of(cases(6, FINE), cases(5, FINE, rules=True)))
def test_times_of_every_magnitude_and_precision(name, case):
    instance, question = case
    result, best = malbp.solve(instance, solver=name, threads=1, **question), optimum(instance, **question)
    if best is None or result.status == "skipped":
        assert result.status in ("infeasible", {"hga": "skipped", "priority": "unknown"}.get(name.partition(":")[0]))
    else:
        assert result.lower_bound <= best <= (result.value or best)
        assert result.status == "optimal" or name.startswith((*HEURISTICS, "highs"))


@pytest.mark.parametrize(
    ("name", "question", "best"),
    [
        ("six-decimals.csv", {"workers": 6, "max_per_station": 2}, "1043.5676855"),
        ("means-of-three.csv", {"workers": 4}, "4099/6"),
    ],
)
def test_times_as_a_spreadsheet_computes_them(solver, name, question, best):
    instance = malbp.read(DATA / "tables" / name)
    result = malbp.solve(instance, solver=solver, **question)
    assert result.lower_bound <= Fraction(best) == optimum(instance, **{"max_per_station": 3} | question)
    assert solver in (*HEURISTICS, "highs") or (result.status, result.cycle_time) == ("optimal", Fraction(best))


@pytest.mark.parametrize("name", [*EXACT, "highs:start=false", "highs:linearisation=big-m"])
@pytest.mark.parametrize("most", [2, 5])
def test_times_at_the_limit_of_digits(name, most):
    instance = Instance.from_times([Fraction(199_999_999_999_999 - 7**task * 10**9 - task, 10**6) for task in range(5)])
    result = malbp.solve(instance, 7, max_per_station=most, solver=name)
    assert result.lower_bound <= optimum(instance, most, workers=7) == result.cycle_time


@pytest.mark.parametrize("question", [{"workers": 30_000}, {"workers": 7_777}, {"cycle_time": "1/3"}])
def test_very_many_workers(solver, question):
    instance = Instance.from_times([100 + 17 * task % 200 for task in range(30)], [(t, t + 2) for t in range(1, 29)])
    result = malbp.solve(instance, max_per_station=1000, solver=solver, time_limit=0.2, **question)
    assert (solver, result.status) == ("hga", "skipped") or malbp.verify(instance, result).valid


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize(
    ("line", "crew", "expected"),
    [("jackson", 3, "46/3"), ("jackson", 1, "16"), ("mitchell", 3, "35/2"), ("mitchell", 1, "18")],
)
def test_published_optima(name, line, crew, expected):
    result = malbp.solve(malbp.read(line), max_per_station=crew, solver=name)
    assert (result.status, result.cycle_time, result.gap) == ("optimal", Fraction(expected), 0)


def test_workers_who_cannot_be_placed_are_spare(solver):
    result = malbp.solve(Instance.from_times([12.5, 30], [(1, 2)]), workers=9, solver=solver)
    assert (result.status, result.cycle_time, result.workers, result.spare_workers) == ("optimal", 10, 6, 3)


def test_a_line_without_work(solver):
    result = malbp.solve(Instance.from_times([0, 0]), workers=4, solver=solver)
    assert (result.status, result.cycle_time, result.workers, result.gap) == ("optimal", 0, 4, 0)


def test_large_crews(solver):
    instance = Instance.from_times([97, 89, 83, 7], [(1, 2), (2, 3)])
    result = malbp.solve(instance, workers=70, max_per_station=45, solver=solver, time_limit=2)
    assert result.lower_bound <= optimum(instance, 45, workers=70) <= result.cycle_time


def test_a_task_too_long_is_named(solver):
    instance = Instance.from_times({"weld": 31, "pack": 2})
    result = malbp.solve(instance, cycle_time=10, solver=solver)
    assert (result.status, result.stations) == ("infeasible", ())
    assert "'weld' takes 31" in result.reason


def test_the_callback_sees_each_better_line(solver):
    seen = []
    result = malbp.solve(malbp.read("mitchell"), workers=13, solver=solver, time_limit=3, on_improvement=seen.append)
    ranks = [(line.cycle_time, line.utilization_std) for line in seen]
    assert ranks == sorted(set(ranks), reverse=True)
    assert seen[-1].stations == result.stations
    assert result.time_to_best <= result.runtime


def test_an_error_in_the_callback_reaches_the_caller(solver):
    with pytest.raises(ZeroDivisionError):
        malbp.solve(malbp.read("tonge"), solver=solver, on_improvement=lambda _: 1 / 0)


def test_there_is_an_answer_however_short_the_time(solver):
    instance = random_line(random.Random(1), 120, ["wide"])
    result = malbp.solve(instance, workers=50, solver=solver, time_limit=1e-6)
    assert malbp.verify(instance, result).valid


def test_the_start_is_never_made_worse(solver):
    instance = malbp.read("heskia")
    start = malbp.solve(instance, solver="hga")
    assert malbp.solve(instance, solver=solver, start=start, time_limit=0.2, seed=1).cycle_time <= start.cycle_time
