"""The workbook's formulas, recalculated by LibreOffice, against their stored values and against the verifier."""

import random
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest
from hypothesis import settings
from lines import WHOLE, random_mixed_case, random_ruled_case, with_machine_time
from paths import DATA

import malbp
from malbp import Instance, Solution, Station, Task

KETTLE = malbp.read("kettle")
AWKWARD = ["=1+1", "*", "?", ">5", "1", "01", "1e0", "TRUE", "a", "A", 'say "no"', "底座"]


def values(path):
    book = openpyxl.load_workbook(path, data_only=True)
    return {sheet.title: [list(row) for row in sheet.values if any(row)] for sheet in book}


def records(rows):
    return [dict(zip((name.split(" (")[0] for name in rows[0]), row, strict=True)) for row in rows[1:]]


def summary(sheets):
    return {label.split(" (")[0]: value for label, value in sheets["Summary"]}


def edit(path, change):
    """As another program saves it: with the formulas, but without their values."""
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(edited := path.with_stem(f"{path.stem}-edited"))
    return edited


def put(book, sheet, key, column, value):
    at = [cell.value.split(" (")[0] for cell in book[sheet][1]].index(column)
    next(row for row in book[sheet] if row[0].value == key)[at].value = value


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    office, folder = shutil.which("soffice"), tmp_path_factory.mktemp("office")
    if not office:
        pytest.skip("LibreOffice is not installed")

    def recalculate(*paths):
        command = [office, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
        command += ["--convert-to", "xlsx", "--outdir", folder, *paths]
        subprocess.run(command, capture_output=True, timeout=200, check=True)
        return [folder / path.name for path in paths]

    return recalculate


def plans():
    yield malbp.solve(KETTLE, 12, demand=600, available="8h", performance="95%")
    yield malbp.solve(malbp.read("shirt"), 20, max_machine_types=2)
    yield malbp.solve(malbp.read("bikes"), 8, max_overload=0.25)
    for seed in range(6):
        line, question = with_machine_time((random_mixed_case if seed % 2 else random_ruled_case)(seed, 7, WHOLE), seed)
        if (result := malbp.solve(line, **question)).cycle_time:
            yield result
    tasks = [Task(id, 3 + at, AWKWARD[:at][-1:], id, machine=AWKWARD[at % 5]) for at, id in enumerate(AWKWARD)]
    yield malbp.solve(Instance([replace(task, category=task.machine) for task in tasks], name="=A1"), 7)
    for machines in (["", ""], ["a", "b"]):  # too long for the chart to name the tasks
        yield malbp.solve(Instance(Task(at, 1 + at % 7, machine=machines[at % 2]) for at in range(90)), 9)
    for seed in range(1, settings().max_examples // 4):
        line, question = (random_mixed_case if seed % 2 else random_ruled_case)(seed, 7, WHOLE)
        if (result := malbp.solve(line, **question)).cycle_time:
            yield result


def at_random(result, rng):
    """A change to the workbook, and the line that it makes."""
    at = {id: number for number, station in enumerate(result.stations, 1) for id in station.tasks}
    crews = [station.workers for station in result.stations]
    at[rng.choice(list(at))] = rng.randint(1, len(crews))
    crews[rng.randrange(len(crews))] = rng.randint(1, 3) if rng.random() < 0.4 else crews[0]

    def change(book):
        for id, number in at.items():
            put(book, "Tasks", id, "station", number)
        for number, crew in enumerate(crews, 1):
            put(book, "Stations", number, "workers", crew)
        if result.question.cycle_time is None:
            next(row for row in book["Summary"] if row[0].value.startswith("overloaded"))[1].value = 1e20

    return change, Solution([Station(crew, [id for id in at if at[id] == n]) for n, crew in enumerate(crews, 1)])


@pytest.mark.long
def test_the_legs_of_a_u_are_live(recalculated, tmp_path):
    chain = Instance([Task("A", 2), Task("B", 4, ["A"]), Task("C", 2, ["B"])])
    edits = {"same": ("C", "out"), "other": ("B", "out"), "early": ("C", "in"), "none": ("B", None)}
    paths = []
    for name, (task, leg) in edits.items():
        malbp.save(malbp.solve(chain, 2, max_per_station=1, layout="u"), path := tmp_path / f"{name}.xlsx")
        paths.append(edit(path, lambda book, task=task, leg=leg: put(book, "Tasks", task, "leg", leg)))
    books = [values(path) for path in recalculated(*paths)]
    assert [[row["check"] for row in records(book["Tasks"]) if row["check"] != "ok"] for book in books] == [
        [],
        [],
        ["before its predecessor B", "after its successor C"],
        ["its leg is not 'in' or 'out'"],
    ]
    assert [summary(book)["status"] for book in books[:3]] == ["optimal", "edited", "edited"]
    assert [malbp.verify(chain, malbp.read_solution(path)).valid for path in paths] == [True, True, False, True]


@pytest.mark.long
def test_named_stations_the_stock_and_faults_are_live(recalculated, tmp_path):
    names = ["ST010", "4", "a*", "ab", "007"]
    tasks = [Task(f"t{at}", 10 + at, [f"t{at - 1}"] * bool(at), machine=("press", "manual")[at % 2]) for at in range(7)]
    line = Instance(tasks, rules=malbp.Rules(apart=[["t1", "t6"]]))
    today = Solution(
        [
            Station(1, ids.split(), label=name)
            for name, ids in zip(names, ["t0", "t1 t2 t3", "t4", "t5", "t6"], strict=True)
        ]
    )
    asked = {"baseline": today, "max_moves": 1, "new_stations": 1, "max_per_station": 1, "stock": {"press": 4}}
    broken = Solution(
        [Station(2, ["t0", "t1", "t6"], label="north"), Station(2, ["t2", "t3", "t4", "t5"], label="south")]
    )
    malbp.save(result := malbp.solve(line, 6, **asked), good := tmp_path / "good.xlsx")
    malbp.save(malbp.verify(line, broken, stock={"press": 3}, cycle_time=20), bad := tmp_path / "bad.xlsx")
    moved = edit(
        Path(shutil.copy(good, tmp_path / "moved.xlsx")), lambda book: put(book, "Tasks", "t4", "station", "ab")
    )
    *fresh, moved = recalculated(edit(good, id), edit(bad, id), moved)
    for stored, again in zip((good, bad), fresh, strict=True):
        for name, rows in values(stored).items():
            assert values(again)[name] == [[pytest.approx(cell, abs=1e-6) for cell in row] for row in rows], (
                stored,
                name,
            )
    assert [summary(values(path))["check"] == "ok" for path in (good, bad, moved)] == [True, False, False]
    loads = {row["station"]: row["load"] for row in records(values(moved)["Stations"])}
    assert (loads["a*"], loads["ab"], summary(values(moved))["moves made"]) == (0, 29, 2)
    assert [(s.label, s.number) for s in malbp.read_solution(fresh[0]).stations] == [
        (s.label, s.number) for s in result.stations
    ]


@pytest.mark.long
def test_the_formulas_agree_with_their_stored_values_and_with_the_verifier(recalculated, tmp_path):
    rng, saved, changed = random.Random(1), [], []
    for number, result in enumerate(plans()):
        malbp.save(result, path := tmp_path / f"{number}.xlsx")
        saved += [(values(path), edit(path, lambda book: None))] if number < 6 else []
        change, line = at_random(result, rng)
        changed.append((result, line, edit(Path(shutil.copy(path, path.with_stem(f"other{number}"))), change)))
    again = recalculated(*(path for *_, path in saved + changed))

    for (stored, _), path in zip(saved, again, strict=False):
        fresh = values(path)
        for name, rows in stored.items():
            assert fresh[name] == [[pytest.approx(cell, abs=1e-6) for cell in row] for row in rows], (path, name)

    outcomes = set()
    for (result, line, _), path in zip(changed, again[len(saved) :], strict=True):
        sheets, asked = values(path), {name: vars(result.question)[name] for name in ("workers", "cycle_time")}
        verdict = malbp.verify(result.instance, malbp.read_solution(path), **asked)
        figures, stations = summary(sheets), records(sheets["Stations"])
        assert [set(s.tasks) for s in malbp.read_solution(path).stations] == [set(s.tasks) for s in line.stations]
        assert [station["load"] for station in stations] == pytest.approx(verdict.loads)
        assert (figures["cycle time"], figures["placed"]) == pytest.approx((verdict.cycle_time, verdict.workers))
        assert (figures["check"] == "ok") == verdict.valid, (path, verdict.violations)
        assert (figures["status"] == "edited") == bool(verdict.changes), path
        end = -1 if "busiest machine" in sheets["Chart"][0] else None
        bars = [sum(row[5:end]) for row in sheets["Chart"][1:-1]]
        assert bars == pytest.approx([station["load"] / station["workers"] for station in stations])
        outcomes.add(verdict.valid)
    assert outcomes == {True, False}


@pytest.mark.long
def test_what_a_planner_does(recalculated, tmp_path):
    line = Instance.from_times({"a": 8, "b": 2, "c": 17, "d": 3}, pairwise("abcd"), time_unit="s")
    result = malbp.solve(line, 3, max_per_station=2)

    def sort_and_move(book):
        rows = [[cell.value for cell in row] for row in book["Tasks"]][1:]
        for row, cells in zip(book["Tasks"].iter_rows(min_row=2), reversed(rows), strict=True):
            for cell, value in zip(row, cells, strict=True):
                cell.value = cell.value if cell.data_type == "f" else value
        put(book, "Tasks", "d", "station", 1)

    changes = [
        lambda book: put(book, "Tasks", "c", "time", 21),
        sort_and_move,
        lambda book: put(book, "Tasks", "d", "station", 3),
    ]
    for number in range(len(changes)):
        malbp.save(result, tmp_path / f"p{number}.xlsx")
    paths = recalculated(*(edit(tmp_path / f"p{number}.xlsx", change) for number, change in enumerate(changes)))
    slower, broken, astray = map(values, paths)

    assert [summary(slower)[name] for name in ("cycle time", "output per hour", "status")] == [12, 300, "edited"]
    assert [station["check"] for station in records(slower["Stations"])] == ["ok", "overloaded"]
    verdict = malbp.verify(line, malbp.read_solution(paths[0]))
    assert verdict.cycle_time == 10
    assert "Task 'c' has a time of 21 s in the plan, but 17 s in the task table." in verdict.notes

    checks = {task["task"]: task["check"] for task in records(broken["Tasks"])}
    assert checks == {"d": "before its predecessor c", "c": "after its successor d", "b": "ok", "a": "ok"}
    assert "copy a row" in records(astray["Tasks"])[3]["check"]


def test_no_name_is_in_a_formula(tmp_path):
    tasks = [Task(f"=id{at}", 5, name="=name()", machine="=machine", category="=category") for at in range(4)]
    malbp.save(malbp.solve(Instance(tasks, name="=line", time_unit="=unit"), 4), tmp_path / "a.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet for cell in row]
    formulas = " ".join(cell.value for cell in cells if cell.data_type == "f")
    assert not re.search(r"=(id|name|machine|category|line|unit)", formulas)
    assert set(re.findall(r"([A-Z]+)\(", formulas)) <= {
        *("ABS", "AVERAGE", "COUNT", "COUNTIF", "COUNTIFS", "DEVSQ", "IF", "IFERROR", "INDEX", "MATCH", "MAX"),
        *("MID", "MIN", "N", "OR", "SQRT", "SUM", "SUMIF", "SUMIFS"),
    }


def test_it_is_set_up_to_be_read_and_printed(tmp_path):
    malbp.save(malbp.solve(KETTLE, 12), path := tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    shown = [sheet for sheet in book if sheet.sheet_state == "visible"]
    assert [sheet.title for sheet in shown] == ["Summary", "Stations", "Tasks"]
    assert all(sheet.freeze_panes and sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in shown)
    assert {row[0].value: row[1].number_format for row in book["Summary"]}["efficiency"] == "0.0%"
    parts = zipfile.ZipFile(path).namelist()
    assert ("xl/charts/chart1.xml" in parts, any("vba" in part for part in parts)) == (True, False)


@pytest.mark.parametrize(("tasks", "said"), [(300, "does not name them"), (2001, "formulas would be too slow")])
def test_a_large_workbook_says_what_it_leaves_out(tmp_path, tasks, said):
    line = Instance.from_times([1] * tasks)
    ids = [task.id for task in line.tasks]
    malbp.save(malbp.verify(line, Solution([Station(1, ids[at::50]) for at in range(50)])), tmp_path / "a.xlsx")
    assert said in summary(values(tmp_path / "a.xlsx"))["left out"]
    assert malbp.verify(line, malbp.read_solution(tmp_path / "a.xlsx")).valid


def test_a_stored_workbook_with_formulas_opens_whole():
    verdict = malbp.verify(KETTLE, malbp.read_solution(DATA / "plan-v1-formulas.xlsx"))
    assert (verdict.valid, verdict.changes, verdict.notes) == (True, (), ())
    assert (verdict.cycle_time, verdict.question.workers) == (Fraction(167, 3), 12)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("name", "header"), [("P&G", "P&amp;&amp;&amp;U&amp;UG"), ("a&[Picture]", "U[Picture]")])
def test_a_name_is_never_a_picture_in_the_header(name, header, tmp_path):
    malbp.save(malbp.solve(malbp.Instance([malbp.Task("a", 1)], name=name), 1), tmp_path / "plan.xlsx")
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        assert header in book.read("xl/worksheets/sheet1.xml").decode()


@pytest.mark.long
def test_machine_times_and_places_are_live(recalculated, tmp_path):
    line = Instance([Task("A", 20), Task("B", 12, ["A"], machine="tester", machine_time=44), Task("C", 18, ["B"])])
    paths = []
    for task, column, value in [("B", "places", 2), ("A", "machine time", 50)]:
        malbp.save(malbp.solve(line, 2, max_per_station=1), path := tmp_path / f"{task}.xlsx")
        paths.append(edit(path, lambda book, cell=(task, column, value): put(book, "Tasks", *cell)))
    books = [summary(values(path)) for path in recalculated(*paths)]
    assert [(book["cycle time"], book["status"]) for book in books] == [(30, "edited"), (70, "edited")]
    notes = malbp.verify(line, malbp.read_solution(paths[0])).notes
    assert "Task 'B' has '2' under 'places' in the plan, but 1 in the task table." in notes


@pytest.mark.long
def test_shares_and_people_are_live(recalculated, tmp_path):
    tasks = [Task("*", 30, machine="oven", machine_time=20), Task("1", 30), Task("01", 20, machine="oven")]
    people = [malbp.Person("Ann", 0.8), malbp.Person("?", cannot=["*"]), malbp.Person("Cy", 1.25)]
    line = Instance(tasks, time_unit="s", people=people)
    result = malbp.solve(line, 2, layout="shared")
    malbp.save(result, path := tmp_path / "plan.xlsx")

    def change(book):
        rows = [("Ann", "*", 0.5), ("Cy", "*", 0.5), ("?", 1, 1), ("Ann", "01", 0.75), ("Cy", "01", 0.25)]
        for row, cells in zip(book["Plan"].iter_rows(min_row=2), rows + [(None,) * 3] * 4, strict=False):
            for cell, value in zip(row, cells, strict=False):
                cell.value = value

    def spoil(book):
        book["Plan"]["A2"], book["Plan"]["B2"] = "?", "*"

    unchanged = edit(path, bool).rename(tmp_path / "same.xlsx")
    spoilt = edit(path, spoil).rename(tmp_path / "spoilt.xlsx")
    same, spoilt, edited = recalculated(unchanged, spoilt, edit(path, change))
    for name in ("Plan", "People", "Operations"):
        for stored, again in zip(values(path)[name], values(same)[name], strict=True):
            assert [cell or None for cell in again] == pytest.approx([cell or None for cell in stored])
    assert (summary(values(same))["check"], values(spoilt)["Plan"][1][7]) == ("ok", "they cannot do it")
    assert summary(values(spoilt))["check"].startswith("a row is marked")
    verdict = malbp.verify(line, malbp.read_solution(edited, line), workers=3)
    assert (verdict.violations, verdict.cycle_time) == ((), Fraction(95, 2))
    assert (summary(values(edited))["cycle time"], summary(values(edited))["check"]) == (47.5, "ok")
