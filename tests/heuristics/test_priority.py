"""The constructed line as a solver, and the textbook rules against a plain twin."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lines import WHOLE, cases, optimum
from people_lines import people_case

import malbp
from malbp import Instance, Task

RULES = ["positional-weight", "longest-task", "most-followers"]


def by_hand(instance, rule, cycle_time):
    """One worker a station. `max` keeps the first of equals, which is the one that is listed first."""

    def followers(task):
        direct = {other for other in instance.tasks if task.id in other.predecessors}
        return direct.union(*map(followers, direct))

    priority = {
        "positional-weight": lambda task: task.time + sum(other.time for other in followers(task)),
        "longest-task": lambda task: task.time,
        "most-followers": lambda task: len(followers(task)),
    }[rule]
    stations, done, room = [set()], set(), cycle_time
    while len(done) < len(instance.tasks):
        ready = [task for task in instance.tasks if task.id not in done and done.issuperset(task.predecessors)]
        if fitting := [task for task in ready if task.time <= room]:
            task = max(fitting, key=priority)
            stations[-1].add(task.id)
            done.add(task.id)
            room -= task.time
        else:
            stations.append(set())
            room = cycle_time
    return stations


def by_rule(instance, rule, **question):
    return malbp.solve(instance, solver=f"priority:rule={rule}", **question)


@pytest.mark.parametrize("rule", RULES)
@given(case=cases(10, WHOLE), more=st.integers(0, 30))
def test_a_rule_gives_the_line_of_the_textbooks(rule, case, more):
    instance = case[0]
    cycle_time = max(task.time for task in instance.tasks) + more + 1
    result = by_rule(instance, rule, cycle_time=cycle_time, max_per_station=1)
    assert [set(station.tasks) for station in result.stations] == by_hand(instance, rule, cycle_time)


@pytest.mark.parametrize("rule", RULES)
@given(case=cases(10, ["small", "alike"]), workers=st.integers(1, 5))
def test_with_the_workers_given_it_takes_the_first_cycle_time_that_is_enough(rule, case, workers):
    instance = case[0]
    cycle_time = max(task.time for task in instance.tasks)
    while len(by_hand(instance, rule, cycle_time)) > workers:
        cycle_time += 1
    result = by_rule(instance, rule, workers=workers, max_per_station=1)
    if len(by_hand(instance, rule, cycle_time)) == workers:
        assert result.cycle_time == cycle_time
    else:  # those who are left over split stations
        assert result.cycle_time <= cycle_time


def test_a_tie_goes_to_the_listed_order_and_not_to_that_of_the_precedence():
    tasks = [Task("a", 5, ["d"]), Task("b", 5, ["c"]), Task("c", 4), Task("d", 4)]
    result = by_rule(Instance(tasks), "longest-task", cycle_time=8, max_per_station=1)
    assert [set(station.tasks) for station in result.stations] == [{"c", "d"}, {"a"}, {"b"}]


def test_a_task_that_needs_a_crew_gets_one():
    result = by_rule(Instance.from_times([10, 20, 9], [(1, 2), (2, 3)]), "positional-weight", cycle_time=10)
    assert [(station.workers, station.tasks) for station in result.stations] == [(1, ("1",)), (2, ("2",)), (1, ("3",))]


@pytest.mark.parametrize("rule", ["best", *RULES])
@given(case=st.one_of(cases(6, rules=True), cases(5, models=True)))
def test_the_rules_of_a_station_are_kept(rule, case):
    instance, question = case
    result, best = by_rule(instance, rule, **question), optimum(instance, **question)
    if result.stations:
        assert malbp.verify(instance, result, **question).valid
        assert result.lower_bound <= best <= result.value
    else:
        assert result.status == "unknown" or best is None


@pytest.mark.parametrize(("question", "named"), [({"max_stations": 4}, "a cap on"), ({"layout": "u"}, "a U-line")])
def test_a_textbook_rule_skips_what_it_cannot_keep(question, named):
    skipped = by_rule(malbp.read("mitchell"), "longest-task", workers=8, **question)
    assert (skipped.status, named in skipped.reason) == ("skipped", True)
    assert by_rule(malbp.read("mitchell"), "best", workers=8, **question).stations


@pytest.mark.parametrize("solver", ["cpsat", "highs"])
def test_the_best_is_the_start_of_the_baselines(solver):
    seen = []
    line = malbp.read("tonge")
    malbp.solve(line, 35, solver=solver, time_limit=0.3, on_improvement=seen.append)
    result = malbp.solve(line, 35, solver="priority")
    assert (seen[0].stations, seen[0].start_only) == (result.stations, True)
    assert (result.start_only, result.stopped_by) == (False, "own rule")
    assert result.cycle_time > Fraction(301, 3)


@given(seed=st.integers(0, 2**32))
def test_the_best_takes_people(seed):
    instance, question = people_case(seed, 5)
    result = malbp.solve(instance, solver="priority", **question)
    assert result.status in ("unknown", "infeasible") or malbp.verify(instance, result, **question).valid


def test_people_get_no_line_that_fits_only_in_floats():
    line = Instance.from_times([1, 1], people=[malbp.Person("a", "0.5"), malbp.Person("b", "0.4")], max_per_station=1)
    result = malbp.solve(line, cycle_time=4 - Fraction(1, 10**20), solver="priority")
    assert result.workers in (None, 2)
