"""A station stays the one that it is, and a plan keeps the rules that it was made under."""

import json
from dataclasses import replace

import pytest

import malbp
from malbp import Instance, Solution, Station, Task

CHAIN = Instance.from_times(dict.fromkeys("ABCD", 10), [("A", "B"), ("B", "C"), ("C", "D")])
FAR = Instance(
    [Task("A", 30), Task("B", 30, ["A"]), Task("X", 10, ["B"], stations=3), Task("Y", 10, ["X"], stations=4)]
)
TWO = {"baseline": Solution([Station(1, ["A"]), Station(1, ["B"])]), "max_moves": 0, "max_per_station": 1}


def named(**stations):
    return Solution([Station(1, list(tasks), label=name) for name, tasks in stations.items()])


def fixed(instance, **stations):
    return replace(instance, tasks=[replace(task, stations=stations.get(task.id)) for task in instance.tasks])


@pytest.mark.parametrize("solver", ["native", "cpsat", "highs"])
def test_tasks_that_are_fixed_beyond_todays_stations_stay_there(solver):
    assert malbp.solve(FAR, 3, new_stations=2, solver=solver, **TWO).status == "infeasible"
    assert "only 3 stations" in malbp.solve(FAR, 4, new_stations=1, solver=solver, **TWO).reason
    result = malbp.solve(FAR, 4, new_stations=2, solver=solver, **TWO)
    assert [(station.name, station.tasks) for station in result.stations][2:] == [("3", ("X",)), ("4", ("Y",))]


def test_the_verifier_tells_the_stations_beyond_todays_apart():
    shared = Solution([Station(1, ["A"]), Station(1, ["B"]), Station(1, ["X", "Y"])])
    assert [fault.kind for fault in malbp.verify(FAR, shared, new_stations=2, **TWO).violations] == ["stations"]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("names", [("ST010", "ST020", "ST030", "ST040"), ("1", "2", "3", "4"), ("w", "x", "y", "z")])
@pytest.mark.parametrize("fix", [{}, {"D": 4}])
def test_a_plan_that_closed_a_station_equals_itself(tmp_path, suffix, names, fix):
    line = fixed(Instance.from_times({"A": 5, "B": 5, "C": 10, "D": 10}, CHAIN.arcs), **fix)
    today = named(**dict(zip(names, "ABCD", strict=True)))
    result = malbp.solve(line, 3, baseline=today, max_moves=1, max_per_station=1)
    assert [station.name for station in result.stations][1:] == list(names[2:])
    malbp.save(result, path := tmp_path / f"plan.{suffix}")
    plan = malbp.read_solution(path)
    verdict = malbp.verify(line, plan, baseline=plan)
    assert (verdict.violations, verdict.moves, verdict.plan.changes.tasks) == ((), 0, [])
    again = malbp.solve(line, baseline=plan, max_moves=0, max_per_station=1)
    assert [station.name for station in again.stations] == [station.name for station in result.stations]


def test_the_change_list_goes_by_the_names():
    today = named(S10="AB", S20="C", S30="D")
    document = malbp.verify(CHAIN, named(S10="A", extra="B", S30="CD"), baseline=today).plan.to_dict()
    assert [(move["task"], move["to_label"]) for move in document["moved_tasks"]] == [("B", "extra"), ("C", "S30")]
    assert [(site["label"], site["to"]) for site in document["moved_workers"]] == [("extra", 1), ("S20", 0)]


def test_a_station_in_between_needs_leave_where_moves_count():
    asked = {"baseline": named(S10="AB", S20="C", S30="D"), "max_moves": 1, "max_stations": 4}
    plan = named(S10="A", extra="B", S20="C", S30="D")
    assert [fault.kind for fault in malbp.verify(CHAIN, plan, **asked).violations] == ["new_stations"]
    assert malbp.verify(CHAIN, plan, new_stations=1, **asked).moves == 1


def test_a_fixed_task_follows_its_station_to_another_baseline():
    line, today = fixed(CHAIN, C=2), named(S10="AB", S20="C", S30="D")
    result = malbp.solve(line, 4, baseline=today, max_moves=1, new_stations=1, max_per_station=1)
    assert [station.name for station in result.stations][2] == "S20"
    assert malbp.verify(CHAIN, result, baseline=result).violations == ()


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_verify_keeps_the_rules_that_a_plan_records(cli, suffix):
    assert cli(f"malbp solve kettle --workers 12 --fix K20=2 -o p.{suffix}")[0] == 0
    status, output, _ = cli(f"malbp verify kettle p.{suffix} --optimal --json")
    verdict = json.loads(output)
    assert (status, verdict["optimal"], verdict["better"]) == (0, True, None)
    assert "records rules on its tasks" in verdict["notes"][0]
    assert "is fixed to station 1" in cli(f"malbp verify kettle p.{suffix} --fix K20=1")[1]
    assert "rules on its tasks" in cli(f"malbp solve kettle --baseline p.{suffix}")[2]
