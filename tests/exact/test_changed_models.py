"""The models as a researcher gets them. A change that is not valid must never end in a proof."""

from dataclasses import replace
from fractions import Fraction

import pyomo.environ as pyo
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lines import KINDS, optimum, random_case, random_ruled_case
from ortools.sat.python import cp_model
from people_lines import best_with_people, people_case
from u_lines import best_u, u_case

import compare
import malbp
from exact import cpsat, mip
from malbp.solving import harness

JACKSON = malbp.read("jackson")
MAKERS = {
    "highs": mip.solver,
    "cumulative": cpsat.solver,
    "paper": lambda modify, **options: cpsat.solver(modify, formulation="paper", **options),
}
every_model = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)


def add(built, *constraints):
    if isinstance(built.model, cp_model.CpModel):
        return [built.model.add(constraint) for constraint in constraints]
    built.model.mine = pyo.ConstraintList(rule=list(constraints))


def valid(built):
    """A task needs a crew."""
    crews = range(1, len(built.capacities))
    tasks = range(len(built.problem.times))
    add(built, *(built.x[i, j] <= sum(built.y[j, k] for k in crews) for i in tasks for j in built.stations))


def single_workers(built):
    add(built, sum(built.y[j, k] for j in built.stations for k in (2, 3, 4)) <= 0)


def impossible(built):
    add(built, built.x[0, 0] >= 2)


def small_case(seed):
    if seed % 4 == 0:
        instance, question = people_case(seed, 4, KINDS, most_crew=1)
        return instance, question, best_with_people(instance, **question)[0]
    if seed % 4 == 1:
        instance, question = u_case(seed, 5)
        return instance, question, best_u(instance, **question)[0]
    instance, question = (random_case, random_ruled_case)[seed % 2](seed, 6)
    return instance, question, optimum(instance, **question)


@every_model
@settings(max_examples=settings().max_examples // 2)
@given(seed=st.integers(0, 2**32))
def test_a_valid_cut_keeps_the_optimum(make, seed):
    instance, question, best = small_case(seed)
    result = malbp.solve(instance, solver=make(valid, start=False), threads=1, **question)
    if make is mip.solver and result.status == "feasible":  # it proves nothing on very fine times
        assert result.lower_bound <= best <= result.value
    else:
        assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best)


@every_model
@settings(max_examples=settings().max_examples // 2)
@given(seed=st.integers(0, 2**32), cut=st.sampled_from([single_workers, impossible]), start=st.booleans())
@example(seed=120, cut=impossible, start=True)  # the search for the least change makes the false claim
def test_no_cut_gives_a_false_proof(make, seed, cut, start):
    instance, question, best = small_case(seed)
    try:
        result = malbp.solve(instance, solver=make(cut, start=start), threads=1, **question)
    except malbp.SolverError as error:
        assert (error.result.false_claim, error.result.lower_bound) == (True, None), error
    else:
        assert best is None or (result.status != "infeasible" and result.lower_bound <= best)


@pytest.mark.long
def test_a_cut_that_is_not_valid_is_a_contradiction_even_without_a_rival():
    solvers = {name: make(single_workers, start=False) for name, make in MAKERS.items()}
    ran = compare.run(JACKSON, 8, solvers=solvers | {"good": mip.solver(valid, start=False)})
    assert [result.status for result in ran.results] == ["error"] * 3 + ["optimal"]
    assert ["so the change is not valid" in found for found in ran.contradictions] == [True] * 3


@pytest.mark.parametrize("make", [MAKERS["highs"], MAKERS["paper"]])
def test_a_bound_counts_only_as_far_as_it_is_confirmed(make, monkeypatch):
    weak = replace(malbp.solve(JACKSON, 8, solver="priority:rule=longest-task", max_per_station=1), solver="native")
    monkeypatch.setattr(
        harness, "_second_opinion", lambda *_: replace(weak, status="feasible", lower_bound=Fraction(6))
    )
    result = malbp.solve(JACKSON, 8, solver=make(single_workers, start=False))
    assert (result.status, result.lower_bound, result.history[-1][2]) == ("feasible", 6, 6)
    assert "claims a bound of 7, which native could neither confirm nor refute" in result.reason


@every_model
def test_a_function_that_fails_or_only_returns_its_constraint_is_an_error(make):
    for function, message in (
        (lambda built: built.x[0], "is no index"),
        (lambda built: built.x[0, 0] <= 1, "not read"),
    ):
        with pytest.raises(malbp.SolverError, match=message) as raised:
            malbp.solve(JACKSON, 8, solver=make(function, start=False))
        assert not raised.value.result.false_claim


def test_a_run_says_when_it_needed_no_model():
    result = malbp.solve(JACKSON, 1, solver=mip.solver(impossible))
    assert (result.status, "played no part" in result.reason) == ("optimal", True)


def test_the_built_models_give_the_optimum():
    problem, best = malbp.pose(JACKSON, 8), malbp.solve(JACKSON, 8).cycle_time

    def cycle_time(line):
        return max(Fraction(problem.load(tasks), crew) for crew, tasks in line)

    built = mip.build(problem, start=False)
    pyo.SolverFactory("highs").solve(built.model)
    assert cycle_time(built.line(pyo.value)) == best == pytest.approx(pyo.value(built.model.objective), abs=0.2)
    solver, built = cp_model.CpSolver(), cpsat.build(problem)
    assert solver.solve(built.model) == cp_model.OPTIMAL
    assert cycle_time(built.line(solver.value)) == best == Fraction(solver.value(built.z), built.steps)
    built = cpsat.build(problem, aim=best)
    assert (solver.solve(built.model), cycle_time(built.line(solver.value))) == (cp_model.OPTIMAL, best)
    assert [sum(solver.value(built.x[i, j]) for j in built.stations) for i in range(11)] == [1] * 11
    with pytest.raises(malbp.InputError, match="give a greater aim"):
        cpsat.build(problem, aim=1)


def test_a_changed_model_is_exported_with_its_change(tmp_path):
    malbp.export(JACKSON, tmp_path / "model.lp", workers=8, solver=mip.solver(single_workers))
    assert "mine" in (tmp_path / "model.lp").read_text()


@pytest.mark.parametrize("build", [mip.build, cpsat.build])
def test_what_cannot_be_built_is_refused(build):
    with pytest.raises(malbp.InputError, match=r"malbp\.pose"):
        build(JACKSON)
    with pytest.raises(malbp.InputError, match="linearization"):
        build(malbp.pose(JACKSON), linearization="product")
