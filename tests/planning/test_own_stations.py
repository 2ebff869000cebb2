"""The plant's own stations: their names, new ones in between, the gentle plan, and a line that is not valid."""

import json
import re
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

import malbp
from malbp import Instance, Solution, Station, Task
from malbp.schema.today import labels_for

CHAIN = "id,name,time (s),machine,predecessors\nA,Cut,30,saw,\nB,Bend,30,press,A\n"
CHAIN += "C,Weld,30,torch,B\nD,Wipe,30,Manual,C\nE,Pack,30,,D\n"
NAMES = [
    ["ST010", "ST020", "ST030", "ST040"],
    ["1", "2", "4", "5"],
    ["010", "020", "030", "040"],
    ["cut", "$a_b$", "<b>", "pack"],
]


def write_today(names, at=(0, 0, 1, 2, 3), file="today.csv"):
    Path("chain.csv").write_text(CHAIN)
    Path(file).write_text("task,station\n" + "".join(f"{id},{names[n]}\n" for id, n in zip("ABCDE", at, strict=True)))


def answer(cli, command):
    status, output, errors = cli(command, "--json")
    assert status in (0, 1), errors
    return json.loads(output)


ONE_MORE = "malbp solve chain.csv --baseline today.csv --workers 5 --max-per-station 1 --max-moves 1"


@pytest.mark.parametrize("names", NAMES)
def test_a_station_is_put_in_between_and_all_keep_their_names(cli, names):
    write_today(names)
    assert answer(cli, ONE_MORE)["cycle_time"] == 60
    assert "New stations come only at the end" in cli(ONE_MORE)[1]
    found = answer(cli, f"{ONE_MORE} --new-stations 1 -o a.json -o a.csv -o a.xlsx")
    labels = [station["label"] for station in found["stations"]]
    assert (found["cycle_time"], found["moves"], [s["number"] for s in found["stations"]]) == (30, 1, [1, 2, 3, 4, 5])
    assert [label for label in labels if label in names] == names
    assert [(move["from_label"], move["to_label"] in names) for move in found["moved_tasks"]] == [(names[0], False)]
    assert (found["total_machines"], found["machines_to_find"], len(found["machines_to_move"])) == (3, {}, 1)
    for saved in ("a.json", "a.csv --baseline today.csv", "a.xlsx --baseline today.csv", "a.xlsx"):
        verdict = answer(cli, f"malbp verify chain.csv {saved}")
        assert (verdict["violations"], verdict["bottlenecks"], verdict["changes"]) == ([], labels, [])
        assert verdict["moves"] == (None if saved == "a.xlsx" else 1)
    assert malbp.Result.from_dict(found, malbp.read("chain.csv")).to_dict() == found


def test_the_names_are_in_every_report(cli):
    write_today(NAMES[0], (0, 1, 1, 2, 3))
    output = cli("malbp solve chain.csv --baseline today.csv --workers 3 --max-moves 2 -o a.html -o a.xlsx -o a.svg")[1]
    simulated = cli("malbp simulate chain.csv a.xlsx --cv 0.2 --time-limit 1")[1]
    cells = " ".join(str(cell) for row in openpyxl.load_workbook("a.xlsx")["Tasks"].values for cell in row)
    for text in (output, simulated, cells, *(Path(name).read_text(encoding="utf-8") for name in ("a.html", "a.svg"))):
        assert re.search("ST0[1-4]0", text)
        assert not re.search(r"[Ss]tation \d", text)


def test_a_typed_plan_goes_by_todays_names_and_a_saved_one_by_its_numbers(cli):
    write_today(["1", "2", "4", "5"], (0, 1, 2, 2, 3))
    write_today(["1", "2", "4", "5"], (0, 1, 1, 2, 2), "typed.csv")
    assert answer(cli, "malbp verify chain.csv typed.csv --baseline today.csv --max-moves 5")["moves"] == 2
    line = malbp.read("chain.csv")
    numbered = Solution([Station(1, ["A"], 1), Station(1, ["B", "C"], 2), Station(1, ["D", "E"], 4)])
    malbp.save(malbp.verify(line, numbered, max_stations=4), "saved.csv")  # as earlier releases saved any plan
    assert answer(cli, "malbp verify chain.csv saved.csv --baseline today.csv --max-moves 5")["moves"] == 2


@pytest.mark.parametrize(
    ("names", "fix", "stations", "said"),
    [
        (0, "C=ST030", (3, 3), ""),
        (0, "C=st020-ST040", (2, 4), ""),
        (1, "C=4", (3, 3), ""),
        (1, "C=3", (3, 3), "counted along the line, and so is '4'"),
        (2, "C=20..030", (2, 3), ""),
        (0, "C=ST031", None, "did you mean"),
        (0, "C=ST030-ST010", None, "rising range"),
    ],
)
def test_fix_takes_the_names(cli, names, fix, stations, said):
    write_today(NAMES[names])
    status, output, errors = cli(f"malbp solve chain.csv --baseline today.csv --fix {fix} --json")
    assert (status, said in errors) == (0 if stations else 2, True)
    if stations:
        assert malbp.read("chain.csv", fix=fix, baseline="today.csv").tasks[2].stations == stations
        [label] = [station["label"] for station in json.loads(output)["stations"] if "C" in station["tasks"]]
        assert label in NAMES[names][stations[0] - 1 : stations[1]]


@pytest.mark.parametrize(
    ("today", "homes", "labels"),
    [
        ("ST010 ST020", [0, 1, 0, 0, 2, 0], "ST009a,ST010,ST010a,ST010b,ST020,ST030"),
        ("1 1a 4", [1, 0, 2, 3, 4, 6], "1,1b,1a,4,5,7"),
        ("cut sew", [0, 2, 0], "new 1,sew,new 2"),
    ],
)
def test_the_names_of_new_stations(today, homes, labels):
    assert ",".join(labels_for(homes, today.split())) == labels


def test_new_stations_need_a_limit_on_moves_and_are_counted(cli):
    write_today(NAMES[0])
    assert "add --max-moves" in cli("malbp solve chain.csv --baseline today.csv --new-stations 1")[2]
    Path("two.csv").write_text("task,station\nA,ST010\nB,ST011\nC,ST012\nD,ST030\nE,ST040\n")
    verdict = answer(cli, "malbp verify chain.csv two.csv --baseline today.csv --max-moves 2 --new-stations 1")
    assert "it opens 2 new stations, more than the 1 allowed" in verdict["violations"]


def test_the_gentle_plan_is_offered(cli):
    malbp.save(Instance.from_times([100, 101, 100, 99], [(1, 2), (2, 3), (3, 4)]), "line.json")
    Path("today.csv").write_text("task,station\n1,1\n2,2\n3,3\n4,4\n")
    command = "malbp solve line.json --baseline today.csv"
    assert (
        "Single workers, as today, reach a cycle time of 101, only 1.00% above this plan, and move 0 tasks"
        in cli(command)[1]
    )
    [gentle], asked = answer(cli, command)["with_smaller_crews"], answer(cli, f"{command} --max-per-station 1")
    assert (gentle["cycle_time"], gentle["moves"]) == (asked["cycle_time"], len(asked["moved_tasks"]))
    far = malbp.solve(Instance.from_times([120, 100, 100, 80], [(1, 2), (2, 3), (3, 4)]), 4, explain=True)
    assert (far.cycle_time, far.with_smaller_crews) == (Fraction(320, 3), ())


@pytest.mark.parametrize(
    ("flags", "fault"),
    [("--demand 100 --available 1h", "slower than"), ("--stock press=0", "the stock has 0"), ("--fix E=1", "fixed to")],
)
def test_a_line_that_is_not_valid_is_shown_and_marked(cli, flags, fault):
    write_today(NAMES[0])
    status, _, errors = cli(f"malbp verify chain.csv today.csv {flags} -o a.html -o a.xlsx -o a.json -o a.csv -o a.svg")
    assert (status, errors.count("marked as not valid")) == (1, 5)
    status, output, _ = cli(f"malbp simulate chain.csv today.csv {flags} --cv 0.1 --time-limit 1 -o b.html")
    assert (status, fault in output, "Simulated cycle time" in output) == (1, True, True)
    page, summary = (
        Path("a.html").read_text(encoding="utf-8"),
        dict(openpyxl.load_workbook("a.xlsx", data_only=True)["Summary"].values),
    )
    assert all(fault in Path(name).read_text(encoding="utf-8") for name in ("a.html", "b.html", "a.json", "a.csv"))
    assert ("passed the verifier" in page, "not valid" in Path("a.svg").read_text(encoding="utf-8")) == (False, True)
    assert (summary["status"], summary["check"] != "ok", fault in summary["faults"]) == ("invalid", True, True)
    line = malbp.read("chain.csv", fix="E=1" if "fix" in flags else None)
    assert fault in malbp.Result.from_dict(json.loads(Path("a.json").read_text()), line).violations[0]


def test_the_page_is_for_the_wall(cli):
    times = [{"WM600 (s)": 30, "WM800 (s)": 50}, {"WM600 (s)": 40, "WM800 (s)": 20}]
    tasks = [
        Task(11 + at, name="Attach", times=own, machine="Manual" if at else "press", std=2)
        for at, own in enumerate(times)
    ]
    malbp.save(Instance(tasks, models={"WM600 (s)": 1, "WM800 (s)": 1}, time_unit="s"), "line.json")
    assert "--max-overload" in cli("malbp solve line.json --workers 4 -o a.html")[1]
    text = " ".join(re.sub("(?s)<style.*?</style>|<[^>]*>", " ", Path("a.html").read_text(encoding="utf-8")).split())
    assert not re.search(r"\(s\) \(s\)|--[a-z]|`malbp|× Manual", text)
    assert "1. Attach 11 press" in text


@pytest.mark.parametrize(("header", "place"), [("fixed stations", 4), ("Fixed at", 3)])
def test_the_column_that_we_save_counts_along_the_line(cli, header, place):
    write_today(["1", "2", "4", "5"])
    Path("fixed.csv").write_text(f"id,time,pred,{header}\nA,5,,\nB,5,A,\nC,9,B,4\nD,9,C,\nE,9,D,\n")
    assert malbp.read("fixed.csv", baseline="today.csv").tasks[2].stations == (place, place)
