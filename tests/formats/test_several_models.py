"""Several models in JSON, in Python, and in a table's columns or sheets."""

import io
import json
import pickle
import re
import shlex
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from paths import DATA

import compare
import malbp
from malbp import InputError, Instance, Task

TIMES = {"A": {"basic": 12, "deluxe": 20}, "B": {"basic": 0, "deluxe": 9}, "C": {"basic": 5, "deluxe": 0}}
DEMANDS = {"basic": 60, "deluxe": 40}


def times_of(instance):
    return {task.id: dict(task.times) for task in instance.tasks}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in text.split("\n"):
            sheet.append([int(cell) if cell.isdigit() else cell or None for cell in row.split("|")])
    book.save(path)
    return path


def test_the_stored_instance_with_models_opens_whole():
    instance = malbp.read(DATA / "instance-models-v1.json")
    assert instance.to_dict() == json.loads((DATA / "instance-models-v1.json").read_text())
    assert (instance.models, [task.time for task in instance.tasks]) == (DEMANDS, [Fraction(76, 5), Fraction(18, 5), 4])
    assert pickle.loads(pickle.dumps(instance)) == instance
    assert replace(instance, models={"basic": 1, "deluxe": 2}).tasks[0].time == Fraction(52, 3)
    assert times_of(malbp.read(DATA / "instance-models-v1.json", model="deluxe=5"))["A"] == {"deluxe": 20}


@pytest.mark.parametrize(
    ("models", "task", "message"),
    [
        (None, {"times": {"a": 1}}, "model 'a', which has no demand"),
        ({"basic": 1}, {"times": {"basik": 1}}, "did you mean 'basic'"),
        ({"a": 0}, {"time": 1}, "demand of model 'a' is 0"),
        ({"a": -1}, {"time": 1}, "above 0"),
        ({"a": "many"}, {"time": 1}, "above 0"),
        (["a"], {"time": 1}, "demand of each"),
        ({"a": 1}, {"times": [1]}, "one for each model"),
        ({"a": 1}, {"times": {"a": -2}}, "model 'a' of task 'T'.*negative"),
        ({"a": 1, "b": 1}, {"time": 9, "times": {"a": 2}}, "mean of its times is 1;"),
        ({f"m{n}": 1 for n in range(101)}, {"time": 1}, "limit of 100"),
    ],
)
def test_bad_models(models, task, message):
    document = {"models": models, "tasks": [{"id": "T", **task}]}
    with pytest.raises(InputError, match=message):
        malbp.read(io.StringIO(json.dumps(document)))


def test_too_many_times():
    with pytest.raises(InputError, match="limit of 500,000 times"):
        Instance([Task(id, 1) for id in range(5001)], models={f"m{n}": 1 for n in range(100)})


@pytest.mark.parametrize(
    "table",
    [
        "id,basic,deluxe,pred\nA,12,20,\nB,,9,A\nC,5,-,A",
        "Task;Time basic (s);Time Deluxe (s);Predecessors\nA;12,0;20;\nB;;9;A\nC;5;;A\nTotal;17;29;",
        "Task,Predecessors,Time,\n,,basic,deluxe\nA,,12,20\nB,A,,9\nC,A,5,0",
        "id,basic,deluxe,sport,pred\nDemand,60,40,0,\nA,12,20,7,\nB,,9,7,A\nC,5,,7,A",
        "task,A,B,C\npredecessors,,A,A\nbasic time,12,,5\ndeluxe time,20,9,",
    ],
)
def test_a_column_for_each_model(table):
    instance = malbp.read(io.StringIO(table), model=DEMANDS)
    assert (times_of(instance), instance.models, instance.arcs) == (TIMES, DEMANDS, (("A", "B"), ("A", "C")))


def test_a_models_name_goes_before_a_columns_letter():
    instance = malbp.read(io.StringIO("id,pred,Model B,Model A\n1,,2,3\n2,1,4,5"), model=["A=50%", "B=50%"])
    assert times_of(instance)["1"] == {"A": 3, "B": 2}
    assert list(malbp.read(io.StringIO("id,pred,x,y\n1,,2,3\n2,1,4,5"), model="C=1,D=2").models) == ["x", "y"]


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ({"model": "basic"}, "with no demand"),
        ({"model": ["basic=1", "basic=2"]}, "twice"),
        ({"model": "basic=1,200"}, "is '1,200'"),
        ({"model": "delux=1"}, "did you mean 'deluxe'"),
        ({"model": "pred=1"}, "no column of times"),
        ({"model": "basic=1", "time_column": "deluxe"}, "leave --time-column out"),
        (
            {"model": "basic=1,deluxe=1"},
            "row 3: the time for 'deluxe' of task 'B' is 'x'",
        ),
    ],
)
def test_bad_columns(hints, message):
    with pytest.raises(InputError, match=message):
        malbp.read(io.StringIO("id,basic,deluxe,pred\nA,12,20,\nB,,x,A\nC,,,A\nD,1,2,\nE,1,2,"), **hints)


def test_a_sheet_for_each_model(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx",
        Basic="id|time (s)|predecessors|machine\nA|12||press\nC|5|A|",
        Deluxe="Task|Time (min)|Predecessors\na|1/3|\nB|0.15|A",
    )
    instance = malbp.read(path, model=DEMANDS)
    assert (times_of(instance), set(instance.arcs), instance.time_unit) == (TIMES, {("A", "B"), ("A", "C")}, "s")
    assert instance.tasks[0].machine == "press"


def test_the_sheets_can_share_one_of_precedence(tmp_path):
    sheets = {"basic": "id|time\nA|12\nC|5", "deluxe": "id|time\nA|20\nB|9", "arcs": "from|to\nA|B\nA|C"}
    instance = malbp.read(workbook(tmp_path / "a.xlsx", **sheets), model=DEMANDS)
    assert (times_of(instance), set(instance.arcs)) == (TIMES, {("A", "B"), ("A", "C")})


@pytest.mark.parametrize(
    ("deluxe", "message"),
    [
        (
            "id|time|pred\nA|1|B\nB|2|",
            "sheet 'basic', row 3; sheet 'deluxe', row 2: the precedence has a loop",
        ),
        ("id|time|pred\nA|1|C\nC|2|A", "has a loop: A -> C -> A"),
        ("id|time|pred\nA|1|\nA|2|", "sheet 'deluxe', row 3: the id 'A' is repeated"),
        ("id|time|pred|machine\nA|1||saw\nB|2||", "'saw' here, but 'press' before"),
        ("time|pred\n5|\n7|1\n9|2", "ids to match its tasks by"),
    ],
)
def test_sheets_that_disagree(tmp_path, deluxe, message):
    path = workbook(tmp_path / "a.xlsx", basic="id|time|pred|machine\nA|1||press\nB|2|A|", deluxe=deluxe)
    with pytest.raises(InputError, match=message):
        malbp.read(path, model=DEMANDS)


def test_the_offered_remedy_works(cli):
    Path("a.csv").write_text("id,Time of X1 (s),Time of X2 (s),predecessors\nA,12,20,\nB,3,9,A\n")
    workbook("a.xlsx", **{"Van L": "id|time|pred\nA|12|\nB|3|A", "Van XL": "id|time|pred\nA|20|\nB|9|A"})
    for name in ("a.csv", "a.xlsx"):
        flags = shlex.split(re.search(r"as in (--model .*)", cli(f"malbp inspect {name}")[2])[1])
        assert json.loads(cli(f"malbp inspect {name} --json", *flags)[1])["total_time"] == 20.6


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_models_survive_saving(tmp_path, suffix):
    tasks = [Task("a", times={"=S": Fraction(1, 3), "crew (min)": 2}), Task("b", 4, ["a"])]
    for line in (malbp.read("bikes"), Instance(tasks, models={"=S": 0.5, "crew (min)": "1/3"}, time_unit="s")):
        malbp.save(line, tmp_path / f"a.{suffix}")
        assert replace(malbp.read(tmp_path / f"a.{suffix}"), name=line.name) == line


def test_the_reports(cli):
    _, free, _ = cli("malbp solve bikes --workers 10")
    assert re.search(r"worst overload is at station \d+: electric .* over the cycle time", free)
    status, output, _ = cli("malbp solve bikes --workers 10 --max-overload 25% -o a.html -o a.xlsx -o a.csv -o a.json")
    for text in (output, Path("a.html").read_text(encoding="utf-8")):
        assert all(part in text for part in ("The limit on the overload costs", "Mean pace", "touring"))
    assert (status, "The rules cost" in output) == (0, False)
    for name in ("a.xlsx", "a.csv", "a.json"):
        verdict = json.loads(cli(f"malbp verify bikes {name} --json")[1])
        assert (verdict["valid"], verdict["cycle_time"]) == (True, json.loads(Path("a.json").read_text())["cycle_time"])


def test_a_suite_names_the_models(tmp_path):
    (tmp_path / "a.csv").write_text("id,basic,deluxe,pred\nA,12,20,\nB,,9,A\nC,5,,A\n")
    (tmp_path / "suite.csv").write_text('instance,workers,model,max_overload\na.csv,2,"basic=60,deluxe=40",10%\n')
    for _ in range(2):  # the second time from the folder
        study = compare.run_suite(tmp_path / "suite.csv", tmp_path / "out", solvers="native,hga")
        assert [(result.status, result.cycle_time) for result in study.results] == [
            ("optimal", Fraction(145, 11)),
            ("skipped", None),
        ]
