import json
from pathlib import Path

import pytest
from paths import DATA

import malbp


@pytest.mark.parametrize(
    "table",
    [
        "task,station,workers\n3,10,2\n1,2,1\n2,2,1",
        "Today\n\nStation;Operators;Operation\nWS10;2;3\nWS2;1;1\nWS2;;2",
        'station,tasks,crew\nCutting,"1, 2",1\nAssembly,3,2',
    ],
)
def test_todays_line_as_a_table(cli, table):
    Path("a.csv").write_text("id,time (s),predecessors\n1,8,\n2,7,1\n3,3,2\n")
    Path("today.csv").write_text(table)
    assert json.loads(cli("malbp verify a.csv today.csv --json")[1])["cycle_time"] == 15
    document = json.loads(cli("malbp solve a.csv --baseline today.csv --json -o a.html -o a.xlsx")[1])
    assert (document["baseline"]["cycle_time"], document["cycle_time"], document["workers"]) == (15, 6, 3)
    assert "-60.0%" in Path("a.html").read_text(encoding="utf-8")
    assert "+150.0%" in cli("malbp solve a.csv --baseline today.csv")[1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("task,station,workers\n1,1,1\n2,1,2", "row 3: station 1 has '2' here, but '1' in row 2"),
        ("task,station,workers\n1,1,1\n2,,1", "row 3: task '2' has no station"),
        ("task,station,workers\n1,1,1.5", "--crew-column C for 'workers', or else --crew-column none"),
        ("task,station,workers\n1,1,1", "task '2' is missing"),
        ("task,time\n1,1", "'task' and 'station'"),
    ],
)
def test_a_bad_baseline(cli, table, message):
    Path("today.csv").write_text(table)
    status, _, errors = cli("malbp solve jackson --baseline today.csv")
    assert status == 2
    assert "today.csv" in errors
    assert message in errors


def test_the_library_does_all_that_the_command_does(cli):
    line, today = malbp.read(DATA / "a815b93/tasks.csv"), DATA / "a815b93/today.csv"
    printed = json.loads(
        cli("malbp solve --max-machine-types 1 --json --baseline", today, DATA / "a815b93/tasks.csv")[1]
    )
    result = malbp.solve(line, max_machine_types=1, baseline=malbp.read_solution(today), explain=True)
    same = ("question", "cycle_time_exact", "baseline", "without_rules")
    assert [result.to_dict()[name] for name in same] == [printed[name] for name in same]
    assert (result.baseline.result.workers, result.without_rules.status) == (4, "optimal")
    assert malbp.solve(line, 4).without_rules is None
