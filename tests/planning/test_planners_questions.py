"""Demand, stations, moves, and no more than is needed, as a planner asks for them."""

import itertools
import json
import math
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from lines import cases

import malbp
from malbp import Instance, Solution, Station, Task

KETTLE = malbp.read("kettle")
TODAY = "station,workers,tasks\n1,2,K01-K04\n2,2,K05-K09\n3,3,K10-K13\n4,2,K14-K18\n5,3,K19-K24\n"


def document(cli, command):
    return json.loads(cli(f"{command} --json")[1])


def test_a_demand_sets_the_cycle_time_exactly(cli):
    flags = "--demand 420 --available 7.5h --performance 85% --allowance 0.12"
    found = document(cli, f"malbp solve kettle {flags} -o a.xlsx")
    needed = Fraction(27_000 * 85, 420 * 112)
    assert (found["question"]["cycle_time"], found["takt"], found["meets_demand"]) == (str(needed), 27_000 / 420, True)
    assert found["output"] == 27_000 * Fraction(85, 112) // Fraction(found["cycle_time_exact"])
    assert found["balance_delay"] == pytest.approx(1 - found["efficiency"])
    paces = [station["pace"] for station in found["stations"]]
    assert found["smoothness_index"] == pytest.approx(math.hypot(*(found["cycle_time"] - pace for pace in paces)))
    assert malbp.verify(KETTLE, found).valid
    assert cli("malbp verify kettle a.xlsx --optimal")[0] == 0
    assert "short of the demand of 420" in cli(f"malbp solve kettle {flags} --workers 12")[1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--demand 420", "add --available"),
        ("--demand 420 --available 7h --cycle-time 50", "not both"),
        ("--workers 9 --performance 85", "such as 85%"),
        ("--workers 9 --max-moves 2", "--baseline"),
        ("--workers 9 --prefer big", "small-crews"),
        ("--workers 9 --fix K01=4-2", "write a station from 1"),
        ("--workers 9 --fix K99=4", "no task 'K99'"),
    ],
)
def test_bad_input(cli, flags, message):
    status, _, errors = cli(f"malbp solve kettle {flags}")
    assert (status, message in errors) == (2, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--workers 9 --fix K01=3,K24=2", "'K01' cannot come after 'K24'"),
        ("--workers 9 --fix K01=5 --max-stations 4", "only 4 stations"),
        ("--cycle-time 30 --max-stations 4", "at least 8 stations"),
        ("--baseline today.csv --fix K24=4 --max-moves 0", "allow more moves"),
        ("--baseline today.csv --cycle-time 50 --max-moves 0", "at most 0 moves"),
    ],
)
def test_a_conflict_is_named(cli, flags, message):
    Path("today.csv").write_text(TODAY)
    found = document(cli, f"malbp solve kettle {flags}")
    assert (found["status"], message in found["reason"]) == ("infeasible", True)


def test_fixed_tasks_go_from_a_table_to_a_plan_and_back(cli):
    Path("a.csv").write_text("id,time,predecessors,fixed station\nA,4,,\nB,4,A,5\nC,4,B,6-9\n")
    assert [task.stations for task in malbp.read("a.csv").tasks] == [None, (5, 5), (6, 9)]
    found = document(cli, "malbp solve a.csv --workers 3 -o plan.csv -o plan.html")
    assert [station["number"] for station in found["stations"]][-2:] == [5, 6]
    for suffix in ("json", "xlsx"):
        malbp.save(malbp.read("a.csv"), f"b.{suffix}")
        assert cli(f"malbp verify b.{suffix} plan.csv")[0] == 0
    Path("wrong.csv").write_text("task,station\nA,1\nB,2\nC,7")
    assert "'B' is at station 2, but is fixed to station 5" in cli("malbp verify a.csv wrong.csv")[1]


def test_one_operator_is_absent(cli):
    Path("today.csv").write_text(TODAY.replace("K19-K24", '"K19-K23, K77"'))
    found = document(cli, "malbp solve kettle --baseline today.csv --workers 11 --max-moves 3 -o a.xlsx -o a.html")
    moved = found["moved_tasks"]
    assert (found["status"], found["moves"] <= 3) == ("optimal", True)
    assert ([move["task"] for move in moved if not move["from"]], len(moved)) == (["K24"], found["moves"] + 1)
    assert sum(change["to"] - change["from"] for change in found["moved_workers"]) == -1
    assert "What to change" in Path("a.html").read_text(encoding="utf-8")
    assert malbp.verify(KETTLE, found).valid
    assert cli("malbp verify kettle a.xlsx --baseline today.csv")[0] == 0
    assert "more than the 0 allowed" in cli("malbp verify kettle a.xlsx --baseline today.csv --max-moves 0")[1]


def test_what_each_further_move_buys(cli):
    Path("today.csv").write_text(TODAY)
    swept = document(cli, "malbp sweep kettle --baseline today.csv --moves 0-4 -o a.html -o a.csv")
    times = [result["cycle_time"] for result in swept["results"]]
    assert (swept["moves"], times[0], times == sorted(times, reverse=True)) == ([0, 1, 2, 3, 4], 63, True)
    assert times[-1] < 63


def test_a_plug_in_from_before_these_rules_is_skipped():
    solver = malbp.Solver(lambda problem, run: run.offer_line([(1, range(24))]), features={"apart"})
    assert [malbp.solve(KETTLE, 12, max_stations=4, solver=s).status for s in (solver, "hga")] == ["skipped"] * 2


def test_numbers_must_rise():
    line = Instance([Task("A", 1), Task("B", 1)])
    verdict = malbp.verify(line, Solution([Station(1, ["A"], 3), Station(1, ["B"], 3)]), max_stations=2)
    assert len(verdict.violations) == 2


def test_no_more_than_is_needed(cli):
    assert document(cli, "malbp solve kettle --workers 40")["enough_workers"] == 28
    Path("a.csv").write_text("id,time,predecessors\nA,4,\nB,4,A\nC,4,B\n")
    today = Solution([Station(3, list("ABC"))])
    assert malbp.solve(malbp.read("a.csv"), 3, start=today, explain=True).enough_per_station == 1


@given(cases(7) | cases(6, rules=True))
def test_small_crews_cost_nothing_and_do_not_split(case):
    instance, question = case
    even, small = (malbp.solve(instance, threads=1, prefer=prefer, **question) for prefer in ("even", "small-crews"))
    assert (small.status, small.value) == (even.status, even.value)
    if not even.value or not instance.total_time:
        return
    assert malbp.verify(instance, small, **question).valid
    if malbp.solve(instance, **question | {"max_per_station": 1}).value == even.value:
        assert all(station.workers == 1 or len(station.tasks) == 1 or instance.rules for station in small.stations)
    tasks, cycle_time = {task.id: task for task in instance.tasks}, question.get("cycle_time") or small.cycle_time
    for station in () if instance.rules.together else small.stations:
        for size in range(1, len(station.tasks)):
            for first in map(set, itertools.combinations(station.tasks, size)):
                parts = (first, set(station.tasks) - first)
                if not any(before in parts[1] for id in first for before in tasks[id].predecessors):
                    needed = sum(max(1, math.ceil(sum(tasks[id].time for id in part) / cycle_time)) for part in parts)
                    assert needed > station.workers
