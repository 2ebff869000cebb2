"""The verifier on a U, against the definition; and plans that give their legs, or none."""

import json
import random
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from paths import DATA
from u_lines import legs_that_fit, on_both_legs, u_case

import malbp
from malbp import Instance, Solution, Station, Task
from malbp.schema.station import crossings

CHAIN = Instance([Task("A", 2), Task("B", 4, ["A"]), Task("C", 2, ["B"])])


@settings(max_examples=settings().max_examples * 8)
@given(st.integers(0, 2**32))
def test_legs_are_found_and_checked_as_the_definition_says(seed):
    rng, line = random.Random(seed), u_case(4 * seed)[0]
    at = {task.id: rng.randrange(4) for task in line.tasks}
    stations = [ids for number in range(4) if (ids := [id for id in at if at[id] == number])]
    fitting = list(legs_that_fit(line, stations))

    verdict = malbp.verify(line, Solution([Station(1, ids) for ids in stations]), layout="u")
    assert verdict.valid == bool(fitting)
    if fitting:
        assert {id for station in verdict.stations for id in station.exit_tasks} in fitting
        assert crossings(verdict.stations) == min(on_both_legs(stations, legs) for legs in fitting)
    assert all(fault.startswith("no leg fits") for fault in verdict.violations[:1])

    leaving = rng.choice([*fitting[-2:], {id for id in at if rng.random() < 0.4}])
    entries = [{"workers": 1, "tasks": ids, "exit_tasks": sorted(leaving.intersection(ids))} for ids in stations]
    assert malbp.verify(line, {"stations": entries}, layout="u").valid == (leaving in fitting)


def test_it_says_why_no_legs_fit():
    plan = Solution([Station(1, ["B"]), Station(1, ["A", "C"])])
    assert malbp.verify(CHAIN, plan, layout="u").violations == (
        "no leg fits task 'B' at station 1: it comes after 'A' at station 2 and before 'C' at station 2, and a piece "
        "does not pass its station between those two",
    )


def test_an_exit_task_is_one_of_its_stations_tasks():
    plan = Solution([Station(1, ["A"], exit_tasks=["C"]), Station(1, ["B", "C"])])
    assert "has 'C' among its exit tasks, but not" in malbp.verify(CHAIN, plan, layout="u").violations[0]


@pytest.mark.parametrize(
    ("table", "status", "said"),
    [
        ("task,station\nA,1\nB,2\nC,1", 0, "the way out has 'C'"),
        ("task,station,leg\nA,1,in\nB,2,\nC,1,Exit", 0, "1 works on both legs"),
        ("station,tasks,exit tasks\n1,A,C\n2,B,-", 0, "1 works on both legs"),
        ("station,way in,way out\n1,A,C\n2,B,", 0, "1 works on both legs"),
        ('station,tasks,exit tasks\n1,"A, C",C\n2,B,', 0, "1 works on both legs"),
        ("task,station,leg\nA,1,in\nB,2,in\nC,1,in", 1, "Other legs fit"),
        ("task,station,leg\nA,1,out\nB,2,in\nC,1,out", 1, "before its predecessor 'A' at station 1 on the way out"),
        ("task,station,leg\nA,1,in\nB,2,in\nC,1,uot", 2, "row 4: the leg is 'uot'"),
        ("task,station,leg\nA,1,front\nB,2,back\nC,1,front", 0, "the way out has 'C'"),
    ],
)
def test_a_typed_plan(cli, table, status, said):
    malbp.save(CHAIN, "chain.json")
    Path("plan.csv").write_text(table)
    code, *printed = cli("malbp verify chain.json plan.csv --layout u")
    assert (code, said in " ".join("".join(printed).split())) == (status, True), printed


def test_a_stored_u_opens_whole(cli):
    path = DATA / "solution-u-v1.json"
    stored = json.loads(path.read_text())
    result = malbp.Result.from_dict(stored, malbp.read("shirt"))
    assert {name: value for name, value in result.to_dict().items() if name in stored} == stored | {"version": 2}
    found = json.loads(cli("malbp verify shirt --json", path)[1])["stations"]
    assert [station["exit_tasks"] for station in found] == [station["exit_tasks"] for station in stored["stations"]]
    assert "add --layout u" in cli("malbp verify shirt --layout straight", path)[1]
