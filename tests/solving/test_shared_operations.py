"""Lines on which people share operations: the solvers, the verifier and what is refused."""

import json
import sys
from fractions import Fraction

import pytest
from shared_lines import every_line, shared_case

import malbp
from exact.sharing import search
from exact.sharing.back_ends import CPSAT
from malbp import InputError, Instance, Person, Rules, Solution, Station, Task

THREE = Instance([Task("A", 30), Task("B", 30, ["A"]), Task("C", 20, ["B"])], time_unit="s")
SHARED = {"layout": "shared"}


def plan(*workers):
    return {"stations": [{"workers": 1, "tasks": list(own), "portions": own} for own in workers]}


def check_against_every_line(seed, solver):
    instance, question = shared_case(seed)
    scale, lines = every_line(instance, question)
    result = malbp.solve(instance, solver=solver, threads=1, time_limit=30, **question)
    if not len(lines):
        assert (result.status, bool(result.reason)) == ("infeasible", True)
        return
    goal = int("cycle_time" in question)
    value, *seconds = min(lines[:, [goal, 2, 3, 4]].tolist())
    assert (result.status, result.value) == ("optimal", Fraction(value, 1 if goal else scale))
    found = [result.moves or 0, sum(len(own.tasks) for own in result.stations), result.total_machines or 0]
    assert found == seconds
    assert all(bound.value <= result.value for bound in malbp.lower_bounds(instance, **question))
    document = json.loads(json.dumps(result.to_dict()))
    assert malbp.verify(instance, document).valid
    assert malbp.Result.from_dict(document, instance).stations == result.stations


@pytest.mark.parametrize("seed", range(60))
def test_the_best_line_is_that_of_exhaustive_search(seed):
    check_against_every_line(seed, ("native", "cpsat", "highs")[seed % 3])


@pytest.mark.long
@pytest.mark.parametrize("first", range(100, 400, 50))
def test_the_same_on_more_lines(first):
    for seed in range(first, first + 50):
        check_against_every_line(seed, ("native", "highs")[seed % 2])


@pytest.mark.parametrize("seed", range(60, 75))
def test_times_that_a_model_must_round_still_give_the_exact_optimum(seed, monkeypatch):
    monkeypatch.setattr(search, "CPSAT", CPSAT._replace(largest=300))
    check_against_every_line(seed, "native")


@pytest.mark.parametrize("seed", [seed for seed in range(60) if "baseline" in shared_case(seed)[1]])
def test_the_least_change_is_that_of_exhaustive_search(seed):
    instance, question = shared_case(seed)
    question |= {"workers": len(instance.people) or question["workers"], "cycle_time": 20 + seed, "max_moves": None}
    _, lines = every_line(instance, question)
    result = malbp.solve(instance, least_change=True, threads=1, **question)
    assert (result.status, result.value) == (("optimal", lines[:, 2].min()) if len(lines) else ("infeasible", None))


def test_sharing_beats_stations():
    result = malbp.solve(THREE, 2, max_tasks_each=2, **SHARED)
    assert (result.status, result.cycle_time) == ("optimal", 40)
    assert malbp.solve(THREE, 2, max_per_station=1).cycle_time == 50
    assert [own["portions"] for own in result.to_dict()["stations"]] == [{"A": "1", "C": "1/2"}, {"B": "1", "C": "1/2"}]


@pytest.mark.parametrize(("cycle_time", "workers"), [(80, 1), (40, 2), (39, 3), (15, 6), (Fraction(3, 2), 60)])
def test_the_fewest_equal_workers(cycle_time, workers):
    line = THREE if workers < 60 else Instance.from_times([30, 30, 30])
    result = malbp.solve(line, cycle_time=cycle_time, time_limit=20, **SHARED)
    assert (result.status, result.workers) == ("optimal", workers)
    assert result.cycle_time <= cycle_time


def test_a_demand_sets_the_cycle_time():
    result = malbp.solve(THREE, demand=90, available="1 h", **SHARED)
    assert (result.workers, result.meets_demand) == (2, True)


def test_the_default_solver_needs_no_or_tools(monkeypatch):
    monkeypatch.setattr(search, "find_spec", lambda _: None)
    monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    line = Instance(THREE.tasks, people=[Person("Ann", 0.8), Person("Bo", 1.25, cannot=["A"])])
    scale, lines = every_line(line, {"workers": 2, "max_tasks_each": 2})
    result = malbp.solve(line, max_tasks_each=2, **SHARED)
    assert (result.status, result.cycle_time) == ("optimal", Fraction(int(lines[:, 0].min()), scale))


def test_a_sweep_gives_each_workforce_its_own_limit_on_tasks():
    swept = malbp.sweep(Instance.from_times([9, 4, 7, 5]), range(1, 5), time_limit=2, **SHARED)
    assert [result.question.max_tasks_each for result in swept.results] == [5, 3, 3, 2]


def test_lessons_and_absences_are_verified_lines():
    people = [Person("Ann", cannot=["B", "C"]), Person("Bo", cannot=["A"]), Person("Cy", cannot=["B", "C"])]
    result = malbp.solve(Instance(THREE.tasks, people=people), explain=True, **SHARED)
    assert result.cycle_time == 50
    assert {(own.person, own.task) for own in result.lessons} == {(p, t) for p in ("Ann", "Cy") for t in "BC"}
    assert [(own.person, own.result.status) for own in result.absences] == [("Bo", "infeasible")]
    assert all(malbp.verify(own.result.instance, own.result).valid for own in result.lessons)


def test_people_in_stations_hear_what_sharing_would_make():
    tasks = [Task("A", 30, machine="a"), Task("B", 30, ["A"], machine="a"), Task("C", 20, ["B"], machine="b")]
    line = Instance(tasks, time_unit="s", people=[Person("Ann"), Person("Bo", 0.99)])
    result = malbp.solve(line, max_per_station=1, explain=True)
    assert result.shared_line.cycle_time < result.cycle_time / 1.05
    assert malbp.Result.from_dict(result.to_dict(), line).shared_line.stations == result.shared_line.stations
    assert malbp.solve(line, max_per_station=2, explain=True).shared_line is None  # one crew is as good


@pytest.mark.parametrize(
    ("workers", "fault"),
    [
        ([{"A": "1", "C": "1/2"}, {"B": "1", "C": "9/20"}], "task 'C' has portions that add up to 95%"),
        ([{"A": "1", "C": "1/2"}, {"B": "1", "C": "11/20"}], "add up to 105%"),
        ([{"A": "1", "C": "1/3"}, {"B": "1", "C": "2/3"}], "worker 1 has 1/3 of task 'C', where malbp plans in twen"),
        ([{"A": "1", "C": "0"}, {"B": "1", "C": "1"}], "none of its pieces"),
        ([{"A": "1"}, {"B": "1"}], "task 'C' is missing"),
        ([{"A": "1", "C": "1", "D": "1"}, {"B": "1"}], "not in the instance"),
        ([{"A": "1", "B": "1", "C": "1/2"}, {"C": "1/2"}], "has 3 tasks, more than the 2"),
    ],
)
def test_the_verifier_checks_the_portions(workers, fault):
    verdict = malbp.verify(THREE, plan(*workers), max_tasks_each=2, **SHARED)
    assert any(fault in own for own in verdict.violations), verdict.violations


def test_the_precedence_does_not_bind_and_portions_show_the_layout():
    verdict = malbp.verify(THREE, plan({"B": "1", "C": "1/4"}, {"A": "1", "C": "3/4"}))
    assert (verdict.valid, verdict.loads, verdict.question.layout) == (True, (35, 45), "shared")


def test_a_line_in_thirds_is_valid_but_never_called_optimal():
    thirds = Solution([Station(1, ["A"], portions={"A": Fraction(1, 3)})] * 3)
    verdict = malbp.verify(Instance([Task("A", 60)]), thirds, optimal=True)
    assert (verdict.valid, verdict.cycle_time, verdict.optimal, verdict.lower_bound) == (True, 20, None, None)


def test_a_baseline_in_crews_keeps_its_own_figures():
    today = Solution([Station(2, ["A", "B"]), Station(1, ["C"])])
    result = malbp.solve(THREE, baseline=today, max_moves=0, **SHARED)
    assert (result.baseline.result.cycle_time, result.cycle_time, result.reassigned) == (30, 30, ())


@pytest.mark.parametrize(
    ("line", "asked", "words"),
    [
        (THREE, {"max_per_station": 2}, "each worker is a station"),
        (THREE, {"max_stations": 2}, "no stations along a line"),
        (THREE, {"prefer": "small-crews"}, "few split operations"),
        (Instance(THREE.tasks, rules=Rules(together=[["A", "B"]])), {}, "'together' has no meaning"),
        (Instance(THREE.tasks, rules=Rules(apart=[["A", "B"]])), {}, "'apart' has no meaning"),
        (Instance([Task("A", 3, stations=(1, 1))]), {}, "fixed to a station has no meaning"),
        (THREE, {"layout": "u", "max_tasks_each": 2}, "is for shared operations"),
        (THREE, {"proof": "proof.json"}, "no proofs for shared operations"),
        (Instance.from_times([1] * 2000), {"workers": 300}, "over the limit of 500,000 pairs"),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(line, asked, words):
    with pytest.raises(InputError, match=words):
        malbp.solve(line, **{"workers": 2, **SHARED, **asked})


def test_what_does_not_know_the_layout_says_so(tmp_path):
    result = malbp.solve(THREE, 2, **SHARED)
    with pytest.raises(InputError, match="simulator does not know shared operations"):
        malbp.simulate(THREE, result, cv=0.2)
    with pytest.raises(InputError, match="cannot be changed, exported"):
        malbp.export(THREE, tmp_path / "model.lp", workers=2, **SHARED)
    for solver in ("hga", "priority"):
        assert "shared operations" in malbp.solve(THREE, 2, solver=solver, **SHARED).reason


def test_too_few_tasks_each_is_named_as_the_cause():
    result = malbp.solve(THREE, 2, max_tasks_each=1, **SHARED)
    assert (result.status, "2 workers with at most 1 task each cannot do 3 tasks" in result.reason) == (
        "infeasible",
        True,
    )
