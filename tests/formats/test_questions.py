"""A header only proposes, and a doubt is a question whose answers work."""

import io
import json
import random
import re
import shlex
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from answering import answers_to, outcome
from distracting_forms import write_distracting
from hypothesis import given, settings
from hypothesis import strategies as st
from misleading_forms import KINDS, write_misleading
from ordinary_forms import write_ordinary
from table_forms import workbook

import malbp


def read(text, **hints):
    return malbp.read(io.StringIO(text.replace("|", "\n")), **hints)


def outcomes(write):
    found = Counter()

    @settings(max_examples=3 * settings().max_examples)
    @given(st.integers(0, 2**32))
    def check(seed):
        case = write(random.Random(seed))
        own = outcome(*case)
        assert own != "misread", case
        found[own] += 1

    check()
    return {name: count / found.total() for name, count in found.items()}


def test_under_misleading_headers_a_table_is_right_or_one_question_leads_to_it():
    assert "stuck" not in outcomes(lambda rng: write_misleading(rng, rng.choice(KINDS)))


def test_among_distracting_columns_too():
    shares = outcomes(write_distracting)
    assert (shares["right"] > 0.7, shares.get("stuck", 0) < 0.02) == (True, True)


def test_an_ordinary_table_needs_no_flag():
    assert outcomes(write_ordinary)["right"] >= 0.98


LISTED = {"order": "listed"}
STUDY = "Nr,Hatua,Sekunde|1,Chukua,5|2,Chukua,7|3,Bonyeza,12|4,Bonyeza,14|5,Weka,3|6,Weka,5"
PHASES = "WBS,Name,Duration|1,Frame,30|1.1,Cut,12|1.2,Weld,18|2,Door,17|2.1,Hang,9|2.2,Seal,8"
QUESTIONS = [  # the table, what it needs anyway, words of the question, and the total times that its answers give
    (STUDY, LISTED, "'Hatua' repeat", {23, 46}),
    ("product,id,time|Desk,D1,30|Desk,D2,44|Chair,C1,25|Chair,C2,1", LISTED, "--where product=Desk", {74, 26, 100}),
    ("Modell,Nr,Zeit,Vorgänger|A,1,6,|A,2,8,1|B,1,7,|B,2,20,1", {}, "--where Modell=A", {14, 27}),
    (PHASES, LISTED, "sum of the rows below", {47, 94}),
    ("No,Operation,SMV|A,Collar,|1,Run,4|2,Turn,3|B,Cuff,|3,Hem,5|4,Attach,1", LISTED, "has no time", {13}),
    ("No,Operation,SMV|1,Run,4|2,Turn,3|3,(choose),|4,(choose),", LISTED, "has no time", {7}),
    ("No,Operation,SMV|1,Run,4|,Trim,2|2,Turn,3|3,Hem,1", LISTED, "no id or no name", {8, 10}),
    ("No,Op,SAM|1,Run,4|2,Turn,3||Style B|No,Op,SAM|1,Hem,1|2,Bind,1", LISTED, "second header", {7, 9}),
    ("Task,Time|Weigh,3|Mix,2|Fill,7|Balance,4|Pack,1", LISTED, "'Mix' is named like a figure", {11, 17}),
    ("id,time,Resource|1,2,operator|2,60,machine|3,5,operator", LISTED, "may need no worker", {7, 67}),
    ("id;time;pred;Ilość|A;30;;1|B;2;A;12|C;12;B;", {}, "multiplied", {44, 66}),
    ("id;Zeit;pred;Häufigkeit|A;30;;0,5|B;8;A;1/4|C;4;B;3x", {}, "multiplied", {42, 29}),
    ("id,time,No. of times|1,4,2|2,3,8", LISTED, "multiplied", {7, 32}),
    ("id,time,Take rate|1,4,100%|2,10,30%", LISTED, "multiplied", {14, 7}),
    ("Job,Time A,Cost,Time B|x,4,1,5|y,3,7,9", LISTED, "'Cost'", {7, 8, 14, 21}),
    ("id,Min,Max|1,2,9|2,3,8|3,1,4", LISTED, "'Min'", {6, 21}),
    ("Operation,S.A.M.|Run,31|Turn,12|Hem,48", LISTED, "--time-unit s", {91}),
    ("No,Op,SMV|1,Run,0.45|2,Turn,45|3,Hem,0.3|4,Bind,0.25", LISTED, "row 3: the time 45", {46}),
]


@pytest.mark.parametrize(("table", "needed", "words", "totals"), QUESTIONS, ids=[case[0][:30] for case in QUESTIONS])
def test_each_reading_is_offered_and_none_is_taken(table, needed, words, totals):
    with pytest.raises(malbp.InputError, match=words) as asked:
        read(table, **needed)
    found = set()
    for answer in answers_to(asked.value):
        with suppress(malbp.InputError):
            found.add(read(table, **needed | answer).total_time)
    assert totals <= found


@pytest.mark.parametrize(
    ("table", "total"),
    [
        ("id,Min,Avg|1,12,14|2,3,8|3,1,4", 26),
        ("Op,Min time,Avg time,Max time|1,2,4,9|2,3,5,8", 9),
        ("Op,Cycle time (s),UPH|Run,36,100|Turn,18,200|Hem,72,50", 126),
        ("Kazi,Dakika,Kasi|Shona,10,100%|Weka,20,90%|Funga,10,110%", 40),
        ("Nr,Zeit,Anzahl Werker,No. of machines|1,30,2,2|2,20,1,1", 50),
        ("code,hours|I,0|R1,3|R2,5|II,0|R3,2", 10),
        ("Element,Observed time,Rating,Standard time|Run,10,90%,11|Turn,20,110%,25", 36),
        ("Station,Task,Time|Station 1,,|,Run,12|,Turn,13|Station 1 total,,25|Station 2,,|,Hem,20|,Bind,7", 52),
    ],
)
def test_no_needless_question(table, total):
    assert read(table, **LISTED).total_time == total


def test_a_dash_is_asked_about_unless_commas_part_the_lists():
    table = "id,time,pred|1,3,|2,4,|3,5,|4,6,1-3"
    with pytest.raises(malbp.InputError, match="'1-3' may be a range"):
        read(table)
    assert [len(read(table, dashes=dashes).arcs) for dashes in ("range", "list")] == [3, 2]
    assert len(read(f'{table}|5,1,"1,4"').arcs) == 5


@settings(max_examples=2 * settings().max_examples)
@given(st.integers(0, 2**32), st.sampled_from(["csv", "csv", "csv", "xlsx"]))
def test_a_line_that_we_saved_is_read_back_with_no_question(tmp_path, seed, suffix):
    rng = random.Random(seed)
    ids = rng.choice([range(1, 10), "ABYDEFGHI", ["1", "2", "3", "1-3", "5", "6", "7", "8", "9"]])[: rng.randint(1, 9)]
    names = rng.choice([["Check"], ["Mix", "Balance", "Station test", "Line"], ["", "Fit"], ["12", "3"]])
    times = rng.choice([[1, 2, 3, 6], [0, 0.35, 0.4, 0.45, 35], [9, 48]])
    tasks = [
        malbp.Task(id, rng.choice(times), [own for own in ids[:at] if rng.random() < 0.15], rng.choice(names))
        for at, id in enumerate(ids)
    ]
    malbp.save(line := malbp.Instance(tasks, time_unit=rng.choice(["", "min"])), tmp_path / f"a.{suffix}")
    assert malbp.read(tmp_path / f"a.{suffix}").tasks == line.tasks


def test_no_answer_stands_beside_a_doubt(cli):
    Path("t.csv").write_text("id,time,pred,qty\nA,3,,1\nB,2,A,8\n")
    status, output, errors = cli("malbp solve t.csv --workers 2 -o plan.html")
    assert (status, output, Path("plan.html").exists()) == (2, "", False)
    assert re.search(r"(?s)--quantity-column D for 'qty'.*--quantity-column none.*sees it:\n +A +B", errors)
    for flag in re.findall(r"--quantity-column \w+", errors):
        assert cli("malbp solve t.csv --workers 2", *shlex.split(flag))[0] == 0


def test_station_labels_that_differ_only_in_case(cli):
    Path("t.csv").write_text("id,time,pred,station\nA,3,,ws1\nB,2,A,WS1\nC,2,B,WS2\n")
    assert json.loads(cli("malbp verify t.csv t.csv --json")[1])["workers"] == 2
    assert json.loads(cli("malbp verify t.csv t.csv --station-case keep --json")[1])["workers"] == 3


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Parameter,Value|Cycle time,60|Shifts per day,2", "one row for each task"),
        ("Taktzeit;60|Schichten;2|Mitarbeiter;12", "settings"),
        ("Name,Badge,Cut,Sew,Press|P1,4711,x,,x|P2,3520,,x,x|P3,8841,x,x,", "skill matrix"),
        ("Wer;Stanzen;Löten;Prüfen|P1;100%;0%;50%|P2;0%;100%;25%|P3;50%;75%;100%", "skill matrix"),
        ("Step,Time|Load,12 ± 1.5|Weld,20 ± 3", "standard deviation"),
        ("Task A takes 5 minutes.|Task B takes 6 minutes and follows A.|Task C takes 2 minutes.", "no table"),
        ("NumTasks 4|CycleTime 10|1 5|2 6|3 2|4 7|Arcs|1 2|2 3", "no table"),
        ("No Operation SAM Machine|1 Join side 0.42 OL|2 Hem front 0.38 FL|3 Set pocket 0.66 SN", "tabs"),
    ],
)
def test_what_is_refused(table, words):
    with pytest.raises(malbp.InputError, match=words):
        read(table, **LISTED)


def test_a_refusal_shows_no_control_characters():
    with pytest.raises(malbp.InputError, match="--order listed") as refused:
        malbp.read(pd.DataFrame({"task": ["\x1b[31mA", "B"], "time": [1, 2]}))
    assert (len(refused.value.problems), "\x1b" in str(refused.value)) == (1, False)


def test_a_typo_is_not_mended_by_another_guess():
    for table in ("id,name,time,pred|A,Fit,1,|B,Glue,2,A|C,Box,3,X", "id,time,pred,succ|A,1,,B|B,2,A,C|C,3,B,A"):
        with pytest.raises(malbp.InputError, match=r"unknown task|loop"):
            read(table)


@pytest.mark.parametrize("cells", ["C3:E6", "$C$3:$E$6", "c3:e", "Data!C3:E6", "E6:C3"])
def test_cells_cut_the_table_out_and_keep_its_letters(cells):
    rows = [
        ["Study", 1, 2],
        ["x", 5],
        ["a", 9, "Job", "Muda", "Pred", "t"],
        *(["b", 7, *row, 3] for row in ("A1", "B2A", "C3B")),
    ]
    rows[3].insert(4, None)
    data = workbook({"Data": rows, "Other": [["id", "time"], ["Z", 1]]})
    line = malbp.read(io.BytesIO(data), cells=cells, time_column="D", sheet=None if "!" in cells else "Data")
    assert (line.total_time, line.arcs) == (6, (("A", "B"), ("B", "C")))


def test_the_precedence_passes_through_the_rows_that_are_left_out():
    table = "id,time,pred,option|A,3,,all|B,4,A,lux|C,1,B,lux|D,5,C,all|E,2,D,eco"
    assert read(table, where="option=all").arcs == (("A", "D"),)
    assert read(table, where=["option=all", "option=ECO"]).arcs == (("A", "D"), ("D", "E"))
    assert read(table, where={"option": "lux"}).total_time == read(table, where="option!=all; D!=eco").total_time == 5
    tasks, arcs = "id,time,option|A,3,all|B,4,lux|C,5,all", [("A", "B"), ("B", "C")]
    assert read(tasks, where="option=all", precedence=arcs).arcs == (("A", "C"),)
    with pytest.raises(malbp.InputError, match="row 7: 'option' is empty"):
        read(f"{table}|F,1,E,", where="option=all")
    with pytest.raises(malbp.InputError, match="did you mean 'all'"):
        read(table, where="option=al")


def test_a_quantity_scales_all_that_goes_with_a_time():
    [task] = read("id,time,std,qty|A,3,0.5,4", quantity_column="qty").tasks
    assert (task.time, task.std) == (12, 2)
    [task] = read("id,a,b,qty|A,3,5,0.5", quantity_column="qty", model="a=1,b=1").tasks
    assert task.times == {"a": Fraction(3, 2), "b": Fraction(5, 2)}
    assert read("id,time,qty|A,3,4", quantity_column="none").total_time == 3
    with pytest.raises(malbp.InputError, match="row 2: the quantity of task 'A'"):
        read("id,time,qty|A,3,many", quantity_column="qty")


def test_a_sheet_of_settings_is_no_rival():
    tasks = [["Kazi", "Muda", "Kabla"], ["A", 12, None], ["B", 30, "A"], ["C", 9, "A, B"]]
    for other in ([["Kigezo", "Thamani"], ["Zamu", 2], ["Saa", 7.5]], [["Setting", "Value"], ["Takt", 55], ["Gap", 3]]):
        assert malbp.read(io.BytesIO(workbook({"First": other, "Second": tasks}))).total_time == 51


def test_brackets_capitals_and_what_stands_around_a_matrix():
    assert len(read("id,time（s）,pred|1,3,（）|2,4,（1）|3,5,【1、2】").arcs) == 3
    assert read('id,"Basic Time（s）， Demand 60","B time, demand 40"|A,1,2').models == {"Basic": 60, "B": 40}
    matrix = ",A,B,C,Total,Remark|A,,1,1,2,first|B,,,1,1,|C,,,,0,last|Sum,0,1,2,,|checked on Monday"
    assert len(read("id,time|A,1|B,2|C,3", precedence=io.StringIO(matrix.replace("|", "\n"))).arcs) == 3
    with pytest.raises(malbp.InputError, match="'Bx', which is an unknown task"):
        read("id,time|A,1|B,2|C,3", precedence=io.StringIO(",A,B,C\nA,,1,1\nBx,,,1\nC,,,"))


@pytest.mark.parametrize("name", ["shirt", "bikes"])
def test_what_we_saved_is_recognised_wherever_it_is_given(cli, name):
    cli(f"malbp solve {name} --workers 20 --time-limit 0.2 -o plan.xlsx -o plan.csv")
    cli("malbp sweep jackson --workers 2-3 -o sweep.xlsx")
    line, saved = malbp.read(name), malbp.read("plan.xlsx", time_column="C")
    assert (set(saved.arcs), "a plan that malbp saved" in saved.reading.notes[0]) == (set(line.arcs), True)
    assert float(saved.total_time) == pytest.approx(float(line.total_time))
    assert set(malbp.read(name, precedence="plan.xlsx").arcs) == set(line.arcs)
    for command in (
        "malbp inspect plan.csv",
        f"malbp inspect {name} --apart plan.xlsx",
        "compare --suite plan.xlsx",
        "malbp inspect sweep.xlsx --order listed",
        "malbp verify jackson sweep.xlsx",
    ):
        status, _, errors = cli(command)
        assert (status, "that malbp saved" in errors) == (2, True), command


def test_a_saved_plan_keeps_its_rules_as_a_task_table(tmp_path):
    line = malbp.read("shirt", fix="S06=1", stock={"lockstitch": 14})
    plan = malbp.solve(line, 20, max_per_station=2, max_machine_types=2, max_stations=18)
    malbp.save(plan, tmp_path / "plan.xlsx")
    saved = malbp.read(tmp_path / "plan.xlsx")
    again = malbp.solve(saved, 20)
    assert (again.status, again.cycle_time, again.question) == ("optimal", plan.cycle_time, plan.question)
    for kind in ("together", "apart"):
        assert (
            set(map(frozenset, getattr(saved.rules, kind))) == set(map(frozenset, getattr(line.rules, kind))) != set()
        )
    assert {(task.id, task.stations, task.max_workers) for task in saved.tasks} == {
        (task.id, task.stations, task.max_workers) for task in line.tasks
    }
    assert not saved.reading.skipped


def test_a_saved_plan_asks_for_the_demands_of_its_models(tmp_path):
    line = malbp.read("bikes")
    malbp.save(malbp.solve(line, 10), tmp_path / "plan.xlsx")
    with pytest.raises(malbp.InputError, match="lacks its models' demands"):
        malbp.read(tmp_path / "plan.xlsx")
    saved = malbp.read(tmp_path / "plan.xlsx", model=line.models)
    assert {task.id: task.times for task in saved.tasks} == {task.id: task.times for task in line.tasks}


def test_a_saved_plan_asks_for_the_skills_of_its_people(tmp_path):
    skills = [{"person": "Al", "A": "50%", "B": "100%"}, {"person": "Bo", "A": "100%", "B": "80%"}]
    line = read("id,time,predecessors|A,4,|B,6,A", skills=skills)
    malbp.save(malbp.solve(line), tmp_path / "plan.xlsx")
    with pytest.raises(malbp.InputError, match="lacks its people's skills"):
        malbp.read(tmp_path / "plan.xlsx")
    assert malbp.read(tmp_path / "plan.xlsx", skills=skills).people == line.people


def test_a_saved_plan_with_shortened_predecessors_is_no_task_table(tmp_path):
    line = malbp.Instance([*(malbp.Task(id, 1) for id in range(40)), malbp.Task("last", 1, range(40))])
    malbp.save(malbp.solve(line, 2), tmp_path / "plan.xlsx")
    with pytest.raises(malbp.InputError, match="lacks some precedence"):
        malbp.read(tmp_path / "plan.xlsx")


def test_the_template_reads_once_it_is_filled_in(cli):
    assert [cli("malbp template t.xlsx")[0], cli("malbp template t.csv")[0]] == [0, 0]
    assert "there are no tasks" in cli("malbp inspect t.xlsx")[2]
    book = openpyxl.load_workbook("t.xlsx")
    headers = [cell.value for cell in book["Tasks"][1]]
    explained = {row[0]: row[3] for row in book["Help"].iter_rows(min_row=2, values_only=True) if row[0]}
    assert headers == list(explained) == Path("t.csv").read_text().strip().split(",")
    for row in (["A", None, 3, None, None, None, "gluing"], ["B", None, 4, *[None] * 4, "dust"], explained.values()):
        book["Tasks"].append(list(row))
    book.save("t.xlsx")
    line = malbp.read("t.xlsx")
    more = {"max_workers": 1, "stations": (2, 4), "std": 1.2, "category": "waste", "machine_time": 44, "places": 2}
    assert line.tasks[2] == malbp.Task("C", 8.5, ["A", "B"], "Wire lamp", machine="press", **more)
    assert (line.rules, line.time_unit) == (malbp.Rules([["A", "C"]], [["B", "C"]]), "s")
    assert (cli("malbp template t.xlsx")[0], malbp.read("t.xlsx")) == (2, line)
