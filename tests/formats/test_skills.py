"""Skill matrices as people write them down."""

import io
import random
from fractions import Fraction
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skill_forms import own_times, random_line, write_random

import malbp
from compare.inputs.suites import read_suite
from malbp import InputError, Instance, Task
from malbp.basics.shipped import shipped
from malbp.formats import spreadsheets

TASKS = "id,name,time (s),machine,predecessors\nT1,Fold,10,press,\nT2,Set zip,20,oven,T1\nT3,Pack,30,press,T2\n"
LINE = malbp.read(io.StringIO(TASKS))
HEAD = "name,Fold,Set zip,Pack\n"
MARKED = "Al 10 20 30, Bo - 20 -"
TIMED = "Al 20 20 24, Bo - 25 -"


def read(skills, line=LINE, **hints):
    return malbp.read(line, skills=io.BytesIO(skills.encode() if isinstance(skills, str) else skills), **hints)


def brief(instance):
    """'Al 10 - 30': each person's time for each task."""
    return ", ".join(
        " ".join([name, *(f"{float(own[task.id]):g}" if task.id in own else "-" for task in instance.tasks)])
        for name, own in own_times(instance).items()
    )


@settings(max_examples=150)
@given(st.integers(0, 10**9))
def test_a_random_matrix_is_read_as_it_was_meant(seed):
    rng = random.Random(seed)
    line = random_line(rng)
    text, hints, expected = write_random(rng, line)
    assert own_times(read(text, line, **hints)) == expected


@pytest.mark.parametrize(
    ("skills", "values", "expected"),
    [
        (HEAD + "Al,✓,✓,✓\nBo,✗,✔️,✗", None, MARKED),
        (HEAD + "Al,○,○,○\nBo,×,○,×", None, MARKED),
        (HEAD + "Al,Yes,Y,yes\nBo,No,YES,n/a", None, MARKED),
        (HEAD + "Al,3,2,1\nBo,0,4,", "marks", MARKED),
        (HEAD + "Al,✓,✓,✓\nBo,x,✓,", "✓=100%,x=0", MARKED),
        (HEAD + "Al,◔,●,★\nBo,○,◕,", {"○": 0, "◔": 0.5, "◕": "80%", "●": 1, "★": 1.25}, TIMED),
        (HEAD + "Al,50%,100,125%\nBo,,80%,0%", None, TIMED),
        (HEAD + "Al,0:20,20 s,0.4 min\nBo,,25,", None, TIMED),
        (HEAD + "Al,1/3,1/3,0.4\nBo,,5/12,", "min", TIMED),
        ("name;Fold;Set zip;Pack\nAl;0,5;1;1,25\nBo;;0,8;", "factor", TIMED),
        ("Efficiency in %\n" + HEAD + "Al,50,100,125\nBo,,80,", "percent", TIMED),
        (HEAD + "Al,x,x,x\nJob,,x,", None, "Al 10 20 30, Job - 20 -"),
        ("name,T1,T2,T3,Rating\nAl,x,x,x,50%", None, "Al 20 40 60"),
        ("name,Fold (s),Set zip (s),Pack (min)\nAl,20,20,0.4\nBo,,25,", None, TIMED),
        ("task,Al (%),Bo (%)\nT1,50,\nT2,100,80\nT3,125,", None, TIMED),
        ("task,Al\nT1,x\nT2,\nT3,x", None, "Al 10 - 30"),
        ("Al,task,Bo\nx,T1,\nx,T2,x\nx,T3,", None, MARKED),
        ("Al,Bo,task\n20,,T1\n20,25,T2\n24,,T3", "times", TIMED),
        ("task,Al,Bo,Best,Risk\nT1,20,NaN,20,high\nT2,20,25,20,low\nT3,24,,24,high", "times", TIMED),
        ("Nimi,Vuoro,Fold,Set zip,Pack\nAl,1,x,x,x\nBo,2,,x,", None, MARKED),
        (HEAD + "Op 1,x,x,x\nMax,,x,", None, "Op 1 10 20 30, Max - 20 -"),
        (HEAD + "Al,1,3,4\nBo,,2,\nMin,1,2,4\nMax,1,3,4\n\nLevel,Meaning\n5,150%", "1=50%,2=80%,3=1,4=125%", TIMED),
        (",Al,Bo\nT1,x,\nT2,x,x\nT3,x,", None, MARKED),
        (",T1,T2,T3\nAl,x,x,x\nBo,,x,", None, MARKED),
        (",,101,102\n,,Red,Red\nid,name,Al,Bo\nT1,Fold,x,\nT2,Set zip,x,x\nT3,Pack,x,", None, MARKED),
        (
            "id,time,machine,predecessors,Al,Bo,Qualified\nT1,10,press,,x,,1\nT2,20,oven,T1,x,x,2\nT3,30,press,T2,x,,1",
            None,
            MARKED,
        ),
        ("No,Name,1,2,3\n,,Fold,Set zip,Pack\n,Machine,press,oven,press\n1,Al,x,x,x\n2,Bo,,x,", None, MARKED),
        (
            ",,Fold,Set zip,Pack,\nID,Name,press,oven,press,Efficiency\nE1,Al,x,x,x,100%\nE2,Bo,,x,,80%",
            None,
            "Al 10 20 30, Bo - 25 -",
        ),
        (HEAD + "Shift A\nAl,x,x,x\n" + HEAD + "Shift B\nBo,,x,\n,1,2,1\n\nx,can do it", None, MARKED),
        ("name,Current task,Fold,Set zip,Pack,Remarks\nAl,Fold,x,x,x,\nBo,Set zip,,x,,new here", None, MARKED),
        ("name,Fold,Set zip,Pack,Efficiency\nAl,50%,100%,125%,92%\nBo,,80%,,80%", None, TIMED),
        ("name,press,oven,Pack\nAl,50%,100%,125%\nBo,,80%,", None, TIMED),
        ("First name,Surname,T1,T2,T3\nAl,One,x,x,x\nAl,Two,,x,", None, "Al One 10 20 30, Al Two - 20 -"),
        ("Badge,name,T1,T2,T3\n7,Al,x,x,x\n8,Al,,x,", None, "Al (7) 10 20 30, Al (8) - 20 -"),
        ("Employee no,Shift,T1,T2,T3\n007,A,x,x,x\n008,B,,x,", None, "007 10 20 30, 008 - 20 -"),
        (HEAD + "P01,x,x,x\nP02,,,\nP03,-,-,-", None, "P01 10 20 30, P02 - - -, P03 - - -"),
        ("Al,T1,50%\nAl,T2,100%\nAl,T3,125%\nBo,T2,80%", None, TIMED),
        ("name,task,SMV,time\nAl,T1,10,20\n,T2,20,20\n,T3,30,24\nBo,T2,20,25", None, TIMED),
        ("task,name,level,efficiency\nT1,Al,1,0.5\nT2,Al,3,1\n,Bo,2,0.8\nT3,al,4,1.25", None, TIMED),
        (
            "name,id,task,machine\nAl,T1,Fold,press\nAl,T2,Set zip,oven\nBo,T2,Set zip,oven\nAl,T3,Pack,press",
            None,
            MARKED,
        ),
        ('task,trained operators\nT1,Al\nT2,"Al, Bo"\nT3,Al', None, MARKED),
        ("name,skill 1,skill 2,skill 3\nAl,Fold,Pack,Set zip\nBo,Set zip,-,", None, MARKED),
        ("name,op 1,eff 1,op 2,eff 2,op 3,eff 3\nAl,T1,50%,T2,100%,T3,125%\nBo,T2,80%,,,,", None, TIMED),
        ('name,skills\nAl,"Fold (50%), Set zip: 100%, Pack 125%"\nBo,Set zip (80%)', None, TIMED),
        ("name,skills,in training\nAl,T1 T2 T3,\nBo,T2,T1", None, MARKED),
        ("name,skills,cannot do\nAl,press / oven,Pack\nBo,oven,", None, "Al 10 20 -, Bo - 20 -"),
        ("name,grade,efficiency\nAl,A,1\nBo,B,0.5", None, "Al 10 20 30, Bo 20 40 60"),
        ("Сотрудник;Смена;T1;T2;T3\nAl;1;да;да;да\nBo;2;нет;да;нет\nИтого;;1;2;1".encode("cp1251"), None, MARKED),
    ],
)
def test_the_shapes_of_a_matrix(skills, values, expected):
    assert brief(read(skills, skill_values=values)) == expected


@pytest.mark.parametrize(
    ("skills", "values", "message"),
    [
        ("name,Fold,Set zi,Pack\nAl,x,x,x", None, "column C: 'Set zi' is no task.*did you mean 'Set zip'"),
        ("name,Fodl,Set zip,Pack\nAl,x,x,x", None, "column B: 'Fodl'.*did you mean 'Fold'"),
        ("task,Al,Bo\nFold,x,x\nSet zip,x,\nPakc,,x", None, "row 4: 'Pakc'.*did you mean 'Pack'"),
        ("task,Al,Bo\nFodl,x,x\nSet zip,x,\nPack,,x", None, "row 2: 'Fodl'.*did you mean 'Fold'"),
        ("name,skills\nAl,press / ovn\nBo,oven", None, "row 2: 'ovn'.*did you mean 'oven'"),
        ("name,press,oven,lathe\nAl,x,x,x", None, "'lathe' is no task or machine.*--other-skills skip"),
        ("name,lathe,mill\nAl,x,x", None, "no row or column names the work of the line"),
        (HEAD + "Al,1,2,3", None, "levels, which are never guessed; pass --skill-values"),
        ("name,task,status\nAl,T1,qualified\nAl,T2,expired\nBo,T2,qualified", None, "'expired' and 'qualified' may"),
        ("task,efficiency\nT1,80\nT1,90\nT2,80\nT2,90", None, "no row or column has the people's names"),
        (HEAD + "Al,I,L,U", None, "never guessed"),
        (HEAD + "Al,○,●,●", None, "never guessed"),
        ("Efficiency\n" + HEAD + "Al,1,2,3", None, "never guessed"),
        (HEAD + "Al,50,75,100", None, "may be efficiencies, times or levels"),
        ("Takt time 45 s\n" + HEAD + "Al,50,75,100", None, "may be efficiencies, times or levels"),
        (HEAD + "Al,0.5,0.75,1", "percent", "may be a factor"),
        (HEAD + "Al,50,75,100", "factor", "row 2, column B.*from 0.01 to 10"),
        (HEAD + "Al,50%,1,100%", None, "column C: '1' may be a factor"),
        (HEAD + "Al,50%,x,100%", None, "column C: the efficiency is 'x'"),
        (HEAD + "Al,50%,#REF!,100%", None, "column C.*mend its formula"),
        (HEAD + "Al,0.2,0.3,0.5", "times", "name their unit"),
        (HEAD + "Al,1,2,3", "1=50%,2=75%", "column D: '3' is none of the levels"),
        (HEAD + "Al,1,2,3", "1=50,2=75", "level '1'.*85% or 0.85"),
        (HEAD + "Al,1,2,3", "percnt", "did you mean 'percent'"),
        (HEAD + "Al,✓,x,", None, "may mean 'can' or 'cannot'"),
        (HEAD + "Al,x,x,x\nAl,x,,x", None, "'Al' comes 2 times"),
        ("name,task,time\nAl,T1,9\nAl,T1,8\nAl,T2,9\nAl,T3,9", None, "row 3, column C: 'Al' has '8' here"),
        ("name,skills,efficiency\nAl,press / oven,\nBo,oven,90%", None, "row 2: 'Al' has no efficiency"),
        ("Times in seconds\n" + HEAD + "Al,12,22,33", None, "--skill-values times"),
        (HEAD + "Al,x,x,x\n,x,,x\nBo,x,x,x", None, "row 3: these skills have no name"),
        (HEAD + "Al,x,x,x\nname,Pack,Fold,Set zip\nBo,x,,", None, "row 3: other headers start here"),
        (HEAD + '"Al; Bo",x,x,x', None, "row 2: the name 'Al; Bo'"),
        (HEAD, None, "no row or column has the people's names"),
        ("name,press,oven\nAl,10,20", "times", "a time is for one task"),
    ],
)
def test_a_matrix_that_is_refused(skills, values, message):
    with pytest.raises(InputError, match=message):
        read(skills, skill_values=values)


def test_tasks_that_the_matrix_does_not_mention():
    skills = "name,Fold,Pack\nAl,x,x"
    with pytest.raises(InputError, match="do not mention 'T2'; pass --unlisted-tasks anyone"):
        read(skills)
    assert brief(read(skills, unlisted_tasks="nobody")) == "Al 10 - 30"
    assert brief(read(skills, unlisted_tasks="anyone")) == "Al 10 20 30"
    line = Instance([Task("a", 1, machine="press"), Task("b", 2), Task("c", 3, machine="oven")])
    assert brief(read("name,press,oven\nAl,x,", line)) == "Al 1 2 -"
    assert brief(read("name,press,oven,Manual\nAl,x,x,", line)) == "Al 1 - 3"


def test_a_person_who_comes_twice_counts_once_when_asked():
    assert brief(read(HEAD + "Al,x,x,x\nAl,x,x,x", doubtful_rows="skip")) == "Al 10 20 30"


def test_an_id_tells_tasks_of_one_name_apart():
    line = Instance([Task("1", 10, name="Check"), Task("2", 20, name="Sew"), Task("3", 30, name="Check")])
    assert brief(read("id,name,Al,Bo\n1,Check,x,\n2,Sew,x,x\n3,Check,,x", line)) == "Al 10 20 -, Bo - 20 30"


def test_work_of_other_lines_is_skipped_when_asked():
    line = read("name,press,lathe,oven\nAl,x,x,", other_skills="skip")
    assert (brief(line), line.reading.skipped) == ("Al 10 - 30", ("'lathe' of the skills",))
    with pytest.raises(InputError, match="add --skills"):
        malbp.read(LINE, skill_values="marks")


def test_numbered_tasks_and_numbered_people():
    line = Instance.from_times([10, 20, 30])
    assert brief(read("worker,1,2,3\n1,x,x,x\n2,,x,\n3,x,,", line)) == "1 10 20 30, 2 - 20 -, 3 10 - -"
    assert brief(read("task,1,2,3\n1,x,x,x\n2,,x,\n3,x,,", line)) == "1 10 - 30, 2 10 20 -, 3 10 - -"
    assert brief(read("name,Task 1,Task 2,Task 3\nAl,x,x,x\nBo,,x,", line)) == MARKED
    with pytest.raises(InputError, match="both the rows and the columns"):
        read(",1,2,3\n1,x,x,x\n2,,x,\n3,x,,", line)


def test_many_efficiencies_stay_exact():
    percents = [53, 59, 61, 67, 71, 73, 79, 83, 89, 97]
    skills = "task,Al\n" + "".join(f"{task},{percent}%\n" for task, percent in enumerate(percents, 1))
    line = read(skills, Instance.from_times([10] * len(percents)))
    assert line.people[0].times["1"] == Fraction(1000, 53)
    assert malbp.solve(line).cycle_time == sum(line.people[0].times.values())


def test_a_data_frame():
    frame = pd.DataFrame({"T1": [0.5, None], "T2": [1, 0.8], "T3": [1.25, None]}, index=["Al", "Bo"])
    assert brief(malbp.read(LINE, skills=frame, skill_values="factor")) == TIMED


def test_a_sheet_in_percent_beside_the_tasks(cli):
    book = openpyxl.Workbook()
    for row in TASKS.splitlines():
        book.active.append(row.split(","))
    sheet = book.create_sheet("Skills")
    for row in [("name", "T1", "T2", "T3"), ("Al", 0.5, 1, 1.25), ("Bo", None, 0.8, 0)]:
        sheet.append(row)
    for number, row in enumerate(sheet["B2:D3"]):
        for cell in row:
            cell.number_format = ("0%", "0.0 %")[number]
    book.save("line.xlsx")
    assert brief(malbp.read("line.xlsx", skills="Skills")) == TIMED
    assert brief(malbp.read(LINE, skills="line.xlsx", skill_values="percent")) == TIMED
    assert not malbp.read("line.xlsx", sheet=1).people
    assert "did you mean 'Skills'" in cli("malbp inspect line.xlsx --sheet 1 --skills Skils")[2]


def test_the_shipped_matrix_and_what_is_said_of_it(cli):
    status, output, _ = cli("malbp inspect shirt --skills shirt-skills -o a.json -o a.csv -o a.alb")
    assert status == 0
    assert "P15: 6 of 24 tasks" in output
    assert "with the cells as percent" in " ".join(output.split())
    line = malbp.read("shirt", skills="shirt-skills")
    assert malbp.read("a.json") == line
    able = [sum(task.id not in person.cannot for person in line.people) for task in line.tasks]
    assert (min(able), able.count(1)) == (1, 2)
    assert "shirt-skills" not in shipped()


def test_a_suite_names_its_matrix(cli):
    Path("folder").mkdir()
    Path("folder/tasks.csv").write_text(TASKS)
    Path("folder/skills.csv").write_text(HEAD + "Al,1,2,2\nBo,,1,\nCy,2,2,2")
    Path("folder/suite.csv").write_text("instance,skills,skill_values,absent\ntasks.csv,skills.csv,1=50%;2=100%,Cy")
    [case] = read_suite(Path("folder/suite.csv"), {}, {}).cases
    assert (brief(case.instance), case.question.absent) == ("Al 20 20 30, Bo - 40 -, Cy 10 20 30", ("Cy",))


def test_the_corner_may_head_the_people_beside_it():
    line = malbp.Instance([malbp.Task(id, 10) for id in ("cut", "sew", "fold")])
    matrix = io.StringIO("operator,Ana,Ben\ncut,100%,\nsew,50%,100%\nfold,,100%\n")
    people = malbp.read(line, skills=matrix).people
    assert [(person.name, person.cannot) for person in people] == [("Ana", ("fold",)), ("Ben", ("cut",))]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_matrix_past_the_limit_is_refused_before_its_cells_are_read(monkeypatch, tmp_path, suffix):
    monkeypatch.setattr("malbp.basics.limits.MAX_SKILL_CELLS", 100)
    rows = [["person", *range(1, 31)], *([f"P{number}", *["x"] * 30] for number in range(6))]
    spreadsheets.save(tmp_path / f"skills.{suffix}", {"Skills": rows})
    with pytest.raises(malbp.InputError, match=r"limit o.*cells"):
        malbp.read(malbp.Instance.from_times([1] * 30), skills=tmp_path / f"skills.{suffix}")


def test_a_matrix_that_was_pasted_from_a_chat():
    matrix = io.StringIO("```csv\nperson,cut,sew\nAna\xa0Lee,x,\nBen,,x\n```\n")
    people = malbp.read(malbp.Instance([malbp.Task("cut", 1), malbp.Task("sew", 1)]), skills=matrix).people
    assert [person.name for person in people] == ["Ana Lee", "Ben"]
