"""How much the times vary: in JSON and Python, from a table's column, and from a time study."""

import io
import json
import re
import shlex
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from paths import DATA

import malbp
from malbp import InputError, Task


def read(table, **hints):
    return malbp.read(io.StringIO(table), order="listed", **hints)


def test_the_stored_instance_opens_whole():
    instance = malbp.read(DATA / "instance-variation-v1.json")
    assert instance.to_dict() == json.loads((DATA / "instance-variation-v1.json").read_text())
    assert [(task.std, task.category) for task in instance.tasks] == [(2, "waste"), (0, ""), (None, "")]


def test_observations_give_the_time_and_the_deviation():
    task, rated = Task("a", observations=[8, 10, 12]), Task("a", 15, observations=[8, 10, 12])
    assert (task.time, task.std, rated.time, rated.std) == (10, 2, 15, 3)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        *(
            (header, "2", "0.5")
            for header in ("std", "SD", "Std dev (s)", "time_std", "σ", "Standardabweichung", "Std (s)")
        ),
        ("sigma (ms)", "2000", "500"),
        ("Variance", "4", "0.25"),
        ("var (s²)", "4", "0.25"),
        ("cv", "0.2", "0.025"),
        ("CV", "20%", "2.5 %"),
        ("CV (%)", "20", "2.5"),
        ("Coefficient of variation", "0.2", "0.025"),
    ],
)
def test_a_column_of_variation(header, first, second):
    instance = read(f"id,time (s),{header}\nA,10,{first}\nB,20,{second}\nC,5,")
    assert [(task.time, task.std) for task in instance.tasks] == [(10, 2), (20, Fraction(1, 2)), (5, None)]
    assert f"variation from {header!r}" in str(instance.reading)


def test_mean_and_std():
    assert [(t.time, t.std) for t in read("task;mean;std\nA;10,5;2,5\nB;20;1").tasks] == [(10.5, 2.5), (20, 1)]


@pytest.mark.parametrize(
    "table",
    [
        "id,Std time\nA,10\nB,20",
        "id,STD\nA,10\nB,20",
        "id,time,Variant\nA,10,1\nB,20,2",
        "id,time,Variance\nA,10,-1\nB,20,2",
    ],
)
def test_a_like_word_is_no_variation(table):
    assert [(task.time, task.std) for task in read(table).tasks] == [(10, None), (20, None)]


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("std", "-1", "row 2: the deviation of task 'A' is -1, which is negative"),
        ("cv", "-0.1", "negative"),
        ("cv", "15", "0.3 or 30%"),
        ("sd", "high", "not a number"),
    ],
)
def test_a_bad_deviation_stops_only_a_simulation(header, cell, message):
    table = f"id,time,{header}\nA,10,{cell}\nB,20,0.2\nC,20,0.2"
    stops_only_a_simulation(read(table), message)
    line = read(table, std_column="none")
    assert malbp.simulate(line, malbp.solve(line, 2), cv=0).cycle_time == 25


def stops_only_a_simulation(line, message):
    assert ({task.std for task in line.tasks}, "left out the times' variation" in str(line.reading)) == ({None}, True)
    with pytest.raises(InputError, match=message):
        malbp.simulate(line, malbp.solve(line, 2), cv=0.1)


@pytest.mark.parametrize(
    ("rows", "message"),
    [("A,1,x,3,2\nB,1,2,3,2", "row 2.*'x'"), ("A,5,25,46,5\nB,12,33,53,7\nC,20,41,60,8", "running clock")],
)
def test_bad_observations_beside_the_times(rows, message):
    stops_only_a_simulation(read(f"id,obs 1,obs 2,obs 3,time\n{rows}"), message)


@pytest.mark.parametrize(
    "headers",
    [
        "obs1,obs2,obs3,obs4,obs5",
        "Cycle 1 (s),Cycle 2 (s),Cycle 3 (s),Cycle 4 (s),Cycle 5 (s)",
        "t1,t2,t3,t4,t5",
        "1,2,3,4,5",
        "第1次,第2次,第3次,第4次,第5次",
    ],
)
@pytest.mark.parametrize(
    "more", [("", "", "", ""), (",Average", ",10", ",20.3", ",5"), (",Total time", ",30", ",61", ",25")]
)
def test_a_time_study(headers, more):
    rows = [f"task,{headers}", "A,8,10,,12,-", "B,20,20,21,,", "C,5,5,5,5,5"]
    instance = read("\n".join(map("".join, zip(rows, more, strict=True))))
    assert [task.time for task in instance.tasks] == [10, Fraction(61, 3), 5]
    assert (instance.tasks[0].observations, instance.tasks[0].std, instance.tasks[2].std) == ((8, 10, 12), 2, 0)


def test_a_standard_time_beside_the_observations_counts():
    task = read("id,Obs 1,Obs 2,Obs 3,Standard time\nA,8,10,12,15\nB,1,2,3,3").tasks[0]
    assert (task.time, task.std) == (15, 3)


def test_few_numbered_columns_are_asked_about(cli):
    Path("a.csv").write_text("id,pred,time 1,time 2\nA,,8,12\nB,A,5,6\n")
    flags = shlex.split(re.search(r"pass (--observations \S+)\.", cli("malbp inspect a.csv")[2])[1])
    assert json.loads(cli("malbp inspect a.csv --json", *flags)[1])["total_time"] == 15.5


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,x,3\nB,1,2,3", "row 2.*'x'"),
        ("A,1,-2,3\nB,1,2,3", "row 2: an observation of task 'A' is -2, which is negative"),
        ("A,1,2,3\nB,,,", "'B' has no time"),
        ("A,5,25,46\nB,12,33,53\nC,20,41,60", "running clock"),
    ],
)
def test_a_bad_time_study(rows, message):
    with pytest.raises(InputError, match=message):
        read(f"id,obs 1,obs 2,obs 3\n{rows}")


@pytest.mark.parametrize(
    ("header", "cells", "categories"),
    [
        ("Type", "VA,NVA,NNVA", ["value-adding", "waste", "necessary"]),
        ("x", "Value added,Non-value-added,Necessary non-value added", ["value-adding", "waste", "necessary"]),
        ("Category", "Wiring,-,Wiring", ["Wiring", "", "Wiring"]),
        ("Type", "Wiring,Paint,Wiring", ["", "", ""]),
    ],
)
def test_categories(header, cells, categories):
    rows = [f"{number},5,{cell}" for number, cell in enumerate(cells.split(","), 1)]
    assert [task.category for task in read("\n".join([f"id,time,{header}", *rows])).tasks] == categories


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_it_all_survives_saving(tmp_path, suffix):
    line = replace(malbp.read(DATA / "instance-variation-v1.json"), name="a")
    malbp.save(line, tmp_path / f"a.{suffix}")
    assert malbp.read(tmp_path / f"a.{suffix}") == line


def test_the_plan_says_that_it_assumes_fixed_times(cli):
    output = cli(f"malbp solve {DATA / 'instance-variation-v1.json'} --workers 2 -o a.html")[1]
    assert re.search("assumes fixed times.*malbp simulate", output)
    assert "assumes fixed times" in Path("a.html").read_text("utf-8")


def test_a_title_over_the_first_observation_loses_none():
    assert read("Details,Values,,\nid,obs 1,obs 2,obs 3\nA,9,10,14\nB,3,,5").tasks[0].observations == (9, 10, 14)


def test_a_bad_time_beside_a_deviation_is_named():
    with pytest.raises(InputError, match=r"row 2: .*task 'A'"):
        read("id,time (s),std (s)\nA,soon,1\nB,30,4\nC,8,1")
