"""Plans, today's line and suites, in the forms that task tables come in."""

import io
import json
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest
from paths import DATA
from table_forms import workbook

import compare
import malbp
from malbp import InputError

LINE = malbp.read(io.StringIO("id,name,time,predecessors\n1,Cut,4,\n2,Glue,5,1\n3,Trim,6,1\n4,Pack,7,2;3"))


def plan(content, **hints):
    """'2:12 1:34': each station's crew and tasks."""
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    return " ".join(f"{s.workers}:{''.join(s.tasks)}" for s in malbp.read_solution(file, LINE, **hints).stations)


@pytest.mark.parametrize(
    "content",
    [
        "Station plan, line 3\n\ntask,station,workers\n1,1,2\n2,1,2\n3,2,1\n4,2,1\n\nPrepared by,Planning",
        "Station;Task;Crew\n1;Cut;2,0\n1;glue;2,0\n1 Total;;\n2;Trim;1,0\n2;Pack;1,0\nGrand total;;3",
        "No,Operation,Station,No. of workers\n1,Glue,A,2\n2,Cut,A,\n3,Pack,B,1\n4,Trim,B,",
        "Task,1,2,3,4\nStation,1,1,2,2\nWorkers,2,2,1,1",
        'station,workers at station,tasks\n1,2,"1 Cut, 2 Glue"\n2,1,"3 Trim, 4 Pack"',
        "task,station no,station name,workers,operator\nFront\n1,1,Z,2,Ann\n2,1,Z,2,Bo\nBack\n3,2,Y,1,Cy\n4,2,Y,1,Cy",
        "task,station,station time,workers\n1,1,9,2\n2,1,9,2\ntask,station,station time,workers\n3,2,13,1\n4,2,13,1",
        workbook(
            {"Crews": [["station", "workers"], [1, 2], [2, 1]], "Plan": [["station", "tasks"], [1, "1-2"], [2, "3 4"]]}
        ),
    ],
    ids=range(8),
)
def test_forms_of_a_plan(content):
    stations = plan(content).split()
    assert [station[:2] + "".join(sorted(station[2:])) for station in stations] == ["2:12", "1:34"]


TWO = [["task", "station"], [1, 1], [2, 1], [3, 2], [4, 2]]


@pytest.mark.parametrize(
    ("content", "message", "hints", "expected"),
    [
        (
            "task,old station,new station\n1,1,1\n2,1,2\n3,2,2\n4,2,3",
            "--station-column",
            {"station_column": "new station"},
            "1:1 1:23 1:4",
        ),
        (
            "task,station,worker\n1,1,1\n2,1,1\n3,2,2\n4,2,2",
            "--crew-column C for 'worker'",
            {"crew_column": "worker"},
            "1:12 2:34",
        ),
        (
            "task,station,operator\n1,1,Ann\n2,1,Bo\n3,2,Cy\n4,2,Cy",
            "--crew-column none",
            {"crew_column": "none"},
            "1:12 1:34",
        ),
        ("task,station,old crew,new crew\n1-2,1,1,2\n3-4,2,2,1", "--crew-column", {"crew_column": "D"}, "2:12 1:34"),
        (
            "task,name,station\n1,Glue,1\n2,Cut,2\n3,Trim,2\n4,Pack,2",
            "--task-column",
            {"task_column": "name"},
            "1:2 1:134",
        ),
        ("Kazi,Kituo\n1,1\n2,1\n3,2\n4,2", "--station-column", {"station_column": "Kituo"}, "1:12 1:34"),
        (
            workbook({"Old": [TWO[0], ["1-4", 1]], "New": TWO}),
            "--plan-sheet Old or --plan-sheet New",
            {"plan_sheet": "New"},
            "1:12 1:34",
        ),
    ],
    ids=range(7),
)
def test_a_doubt_is_said_with_the_option_that_settles_it(content, message, hints, expected):
    with pytest.raises(InputError, match=message):
        plan(content)
    assert plan(content, **hints) == expected


def test_a_plan_says_how_it_was_read():
    solution = malbp.read_solution(pd.DataFrame(TWO[1:], columns=TWO[0]).assign(Leute=2), LINE)
    assert all(words in str(solution.reading) for words in ("stations from 'station'", "'Leute'", "one worker"))


@pytest.mark.parametrize("name", ["own-stations.csv", "staircase.xlsx", "side-by-side.xlsx"])
def test_a_task_table_with_stations_is_its_own_baseline(cli, name):
    table = DATA / "doubtful" / name
    assert "--baseline" in cli("malbp inspect --order listed", table)[1]
    baseline = json.loads(cli("malbp solve --order listed --json --baseline", table, table)[1])["baseline"]
    assert ([station["load"] for station in baseline["stations"]], baseline["violations"]) == ([45, 42, 35], [])


def cases(content, **more):
    Path("suite").write_bytes(content.encode() if isinstance(content, str) else content)
    study = compare.run_suite("suite", solvers=lambda problem, run: None, **more)
    return [(case.question.workers or case.question.cycle_time, case.known_upper) for case in study.comparisons]


def test_forms_of_a_suite(cli):
    text = "Study; 2026\n\nInstance;Workers;Cycle time;Upper;Note\n"
    text += "Small lines\njackson;;20,5;3\njackson;4;;11,5;x\nMean;4;;7"
    assert cases(text) == [(Fraction(41, 2), 3), (4, Fraction(23, 2))]
    sheets = {"Notes": [["by", "us"]], "Cases": [["Cases"], ["instance", "workers"], ["jackson", 5]]}
    assert cases(workbook(sheets)) == [(5, None)]
    assert "'workers'; skipped row 1 ('Cases'), sheet 'Notes'" in cli("compare --suite suite --solvers native")[2]


@pytest.mark.parametrize(
    ("content", "message", "hints", "workers"),
    [
        ("instance,W\njackson,5", "--suite-column workers=W", {"suite_column": {"workers": "W"}}, 5),
        ("instance,Operators\njackson,5", "workers=none", {"suite_column": {"workers": "none"}}, 3),
        ("file,workers\njackson,5", "instance=COLUMN", {"suite_column": {"instance": "file"}}, 5),
        (
            workbook({n: [["instance", "workers"], ["jackson", int(n)]] for n in "45"}),
            "--suite-sheet",
            {"suite_sheet": "5"},
            5,
        ),
    ],
    ids=range(4),
)
def test_a_doubt_about_a_suite(cli, content, message, hints, workers):
    with pytest.raises(InputError, match=message):
        cases(content)
    assert cases(content, **hints) == [(workers, None)]


def test_what_is_no_station_is_not_taken_for_one():
    with pytest.raises(InputError, match="row 3: task '2' has no station"):
        plan("task,station\n1,1\n2,n/a\n3,2\n4,2")


@pytest.mark.parametrize("name", ["Total test", "Total", "Average check"])
def test_a_station_whose_name_sounds_like_a_sum_is_read_back(name, tmp_path):
    line = malbp.Instance.from_times({"a": 3, "b": 8, "c": 4})
    stations = [malbp.Station(1, ["a"], label="Cut"), malbp.Station(2, ["b", "c"], label=name)]
    malbp.save(malbp.verify(line, malbp.Solution(stations)), tmp_path / "plan.xlsx")
    read = malbp.read_solution(tmp_path / "plan.xlsx", line)
    assert [(station.label, station.workers) for station in read.stations] == [("Cut", 1), (name, 2)]
