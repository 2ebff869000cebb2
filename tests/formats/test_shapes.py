"""Tables of other shapes, what stands beside them, and files that are none."""

import io
import json
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from distracting_forms import merged_workbook
from table_forms import workbook
from test_tables import brief, read

import malbp
from malbp import InputError

TIMES = "id,time\n1,5\n2,6\n3,7\n4,8"
DIAMOND = "1=5 2=6<1 3=7<1 4=8<2+3"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Line 3\nTask,A,B,C\nTime,5,6,7", "A=5 B=6<A C=7<B"),
        ("Op,Station 1,Station 2\ncut,5,0\nglue,6,0\npack,0,7\nTotal,11,7", "cut=5 glue=6<cut pack=7<glue"),
        ('Op,VA (s),NVA (s)\ncut,5,1\nglue,"6,5",\npack,,7', "cut=6 glue=6.5<cut pack=7<glue"),
        ("No,Op,Time,\n,,Value,Waste\n1,cut,5,1\n2,glue,,6", "cut=6 glue=6<cut"),
        (",,Time,\nNo,Op,Value,Waste\n1,cut,5,1\n2,glue,,6", "cut=6 glue=6<cut"),
        ("Station 1,Time,Station 2,Time\ncut,5,pack,7\nglue,6,,", "cut=5 glue=6<cut pack=7<glue"),
        ("Op,Time,Op,Time\n1,5,3,7\n2,6,,", "1=5 2=6<1 3=7<2"),
        ("Task ID Task Time\nA 5\nB 6\nC 7", "A=5 B=6<A C=7<B"),
        ("id,time,next station\n1,5,2\n2,6,3\n3,7,", "1=5 2=6<1 3=7<2"),
        ('{"names": ["a", "b"], "durations": [5, 6], "takt": 9}', "a=5 b=6<a"),
        ('{"line": {"jobs": {"a": {"dur": 5}, "b": {"dur": 6}}}}', "a=5 b=6<a"),
        (merged_workbook([["No", "Time", ""], ["", "(s)", ""], [1, 5], [2, 6]], [(1, 1, 2, 1)]), "1=5 2=6<1"),
        (merged_workbook([["id", "time"], [1, 5], [], [2, 6], []], [(2, 1, 3, 1), (2, 2, 3, 2)]), "1=5 2=6<1"),
    ],
    ids=range(13),
)
def test_shapes(content, expected):
    line = read(content, order="listed")
    assert (brief(line), [task.machine for task in line.tasks if task.machine]) == (expected, [])


def test_a_task_that_is_merged_over_the_rows_of_its_predecessors():
    rows = [["id", "time", "pred"], [1, 5], [2, 6, 1], [3, 7, 1], [4, 8, 2], ["", "", 3]]
    assert brief(read(merged_workbook(rows, [(5, 1, 6, 1), (5, 2, 6, 2)]))) == DIAMOND
    with pytest.raises(InputError, match="row 4: its time is merged"):
        read(merged_workbook(rows[:5], [(3, 2, 4, 2)]))


def test_merged_cells_in_ods():
    plain = zipfile.ZipFile(io.BytesIO(workbook({"a": [["id", "time", "pred"], [1, 5], [2, 6, "1x"], [3, 7]]}, "ods")))
    with zipfile.ZipFile(merged := io.BytesIO(), "w") as archive:
        for name in plain.namelist():
            cell = b'office:string-value="1x"'
            archive.writestr(
                name, plain.read(name).replace(cell, cell + b' table:number-rows-spanned="2"').replace(b"1x", b"1")
            )
    assert brief(read(merged.getvalue())) == "1=5 2=6<1 3=7<1"


@pytest.mark.parametrize(("code", "error"), [(7, "#DIV/0!"), (15, "#VALUE!"), (23, "#REF!"), (42, "#N/A")])
def test_an_error_in_xls_is_refused_only_where_it_is_read(code, error):
    def with_error(column):
        sheet = (book := xlwt.Workbook()).add_sheet("a")
        for number, row in enumerate([["id", "time", "pred", "cost"], [1, 5], [2, 6, 1], [3, 7]]):
            for at, value in enumerate(row):
                sheet.write(number, at, value)
        sheet.row(3).set_cell_error(column, code)
        book.save(file := io.BytesIO())
        return file.getvalue()

    assert brief(read(with_error(3))) == "1=5 2=6<1 3=7"
    with pytest.raises(InputError, match=f"row 4.*the error {re.escape(error)}"):
        read(with_error(2))


@pytest.mark.parametrize("error", ["#N/A", "#SPILL!", "#CALC!", "#ERROR!"])
def test_an_error_in_xlsx_keeps_its_name(error):
    book = openpyxl.Workbook()
    for row in [["id", "time", "pred"], [1, 5], [2, 6, 1], [3, 7, error]]:
        book.active.append(row)
    book.active["C4"].data_type = "e"
    book.save(file := io.BytesIO())
    with pytest.raises(InputError, match=f"row 4.*the error {re.escape(error)}"):
        read(file.getvalue())


def test_a_formula_counts_if_its_writer_has_stored_values():
    def with_values(*values):
        with xlsxwriter.Workbook(file := io.BytesIO()) as book:
            (sheet := book.add_worksheet()).write_row(0, 0, ["id", "time"])
            for row, value in enumerate(values, 1):
                sheet.write(row, 0, row), sheet.write_formula(row, 1, "=2*3", None, value)
        return file.getvalue()

    assert brief(read(with_values(6, 0), order="free")) == "1=6 2=0"
    with pytest.raises(InputError, match="never calculated"):
        read(with_values(0, 0), order="free")


@pytest.mark.parametrize(
    "links",
    [
        "(1,2),(1,3),\n(2,4),(3,4)",
        "{(1, 2), (1, 3), (2, 4), (3, 4)}",
        "[[1, 2], [1, 3], [2, 4], [3, 4]]",
        '{"edges": [{"from": 1, "to": 2}, {"from": 1, "to": 3}, {"from": 2, "to": 4}, {"from": 3, "to": 4}]}',
        "1-2, 1-3, 2-4\n3-4",
        "1,2 1,3\n2,4 3,4",
        "1,2; 1,3; 2,4; 3,4",
        "1->2; 1->3\n2->4; 3->4",
        "1->2, 1->3, 2->4, 3->4",
        "1 -> 2 -> 4\n1 -> 3 -> 4",
        "digraph { 1 -> {2 3} -> 4 }",
        'strict digraph "a b" {\n rankdir=LR; node [shape=box]\n 1 [label="x -> ]"] // 4 -> 1\n'
        ' "1" -> {2 3}\n 2->4 3->4 }',
        "/* made */ digraph g {\n subgraph cluster_0 { label=2; 1 -> 2; 1 -> 3 }\n 2:e -> 4:w [color=red];\n"
        " 4 -> 3 [dir=back]; 2 -> 3 [style=invis]\n}",
    ],
)
def test_arcs(links):
    assert brief(read(TIMES, precedence=io.StringIO(links))) == DIAMOND


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ("graph { 1 -- 2 }", "with a direction"),
        ("digraph { 1 -> 2", "no whole"),
        ("0,1\n0,2\n1,3", "'0', which is an unknown task"),
        ("Incompatible tasks\n1,2", "pass it as --apart"),
    ],
)
def test_arcs_in_doubt(links, message):
    with pytest.raises(InputError, match=message):
        read(TIMES, precedence=io.StringIO(links))


@pytest.mark.parametrize(
    ("rows", "groups"),
    [
        ([[1, 2], [3, 4]], "12 34"),
        ([["Task 1", "Task 2", "Why"], [1, 2, "dust"], [3, 4, "heat"]], "12 34"),
        ([["Task", "Not with"], [1, "2; 3"], [4]], "12 13"),
        ([["Group", "Task"], [1, 2], [1, 3], [1, 4]], "234"),
        ([[1, 2, 3]], "123"),
    ],
)
def test_tasks_to_keep_apart(rows, groups):
    tasks = [["id", "time"], [1, 5], [2, 6], [3, 7], [4, 8]]
    lines = [
        read(TIMES, order="free", apart=rows),
        read(workbook({"Tasks": tasks, "Incompatible": rows}), order="free"),
        read(workbook({"Tasks": tasks, "Zones": rows}), order="free", apart="Zones"),
        read(json.dumps(read(TIMES, order="free").to_dict()), apart=rows),
    ]
    for line in lines:
        assert (" ".join(map("".join, line.rules.apart)), line.arcs, "apart from" in str(line.reading)) == (
            groups,
            (),
            True,
        )


def test_a_mistyped_task_to_keep_apart_is_refused():
    for rows in ([[1, 9], [2, 3]], [[8, 9], [2, 3]], [[8, 9]], [[1]]):
        with pytest.raises(InputError, match="row 1"):
            read(TIMES, order="free", apart=rows)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("id,time,setup time\n1,5,1\n2,6,4", "skipped 'setup time'"),
        ("id,time,operators\n1,5,1\n2,6,2", "today's workers"),
        ("id,time,side\n1,5,L\n2,6,L", "skipped 'side'"),
        ("id,name,time,side seam\n1,Sew,5,yes\n2,Hem,6,no", "skipped 'side seam'"),
    ],
)
def test_a_column_that_is_not_used_is_mentioned(content, said):
    assert said in str(read(content, order="free").reading)


@pytest.mark.parametrize("header", ["side", "Task Side", "L/R", "Direction", "Seite"])
@pytest.mark.parametrize("sides", [("L", "R", "E"), ("left", "right", "either"), (1, 2, 0)])
def test_a_two_sided_line_is_not_taken_for_one_sided(header, sides):
    content = "id,time,{}\nA,5,{}\nB,6,{}\nC,1,{}".format(header, *sides)
    with pytest.raises(InputError, match="two-sided lines are not solved") as refused:
        read(content, order="free")
    [problem] = refused.value.problems
    assert dict(problem.choices) == {"sides": "ignore"}
    line = read(content, order="free", sides="ignore", apart=[("A", "B")])
    assert (line.total_time, line.rules.apart) == (12, (("A", "B"),))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("task,Worker 1,Worker 2\na,5,6\nb,7,9\nc,4,3", "a time for each worker"),
        ("<task times>\n1 5\n<task directions>\n1 L\n<end>", "two-sided"),
        ("n = 3;\ntimes = [5, 6, 7];", "no table"),
        ('{"cost": [3, 4], "arcs": [[1, 2]]}', "not certain"),
        ("digraph { a -> b }", "--precedence"),
        ("%PDF-1.4\n\0", "no table"),
        ("Dear colleague,\nplease find the times attached.\nRegards", "no column holds times"),
    ],
)
def test_what_is_no_task_table_is_told_with_the_plain_form(content, message):
    with pytest.raises(InputError, match=message) as refused:
        read(content)
    assert "one row for each task" in str(refused.value)


@pytest.mark.parametrize(
    ("content", "message", "hints", "expected"),
    [
        ("id,Manual time,Walk time\n1,5,1\n2,6,2", r"--time-column B\+C", {"time_column": "B+C"}, "1=6 2=8"),
        ("Op,Time,Op,Time\ncut,5,cut,6\nsew,1,sew,2", "--time-column D", {"time_column": "D"}, "cut=6 sew=2"),
        ("id,Machine (s),time\n1,2.5,5\n2,1.5,6", "--time-unit s", {"time_unit": "s"}, "1=5 2=6"),
        (
            "id,time,Sous-ensemble\n1,5,2\n2,6,2\n3,7,1",
            "--together-column none",
            {"together_column": "none"},
            "1=5 2=6 3=7",
        ),
    ],
)
def test_remedies(content, message, hints, expected):
    with pytest.raises(InputError, match=message):
        read(content, order="free")
    line = read(content, order="free", **hints)
    assert (brief(line), bool(line.rules)) == (expected, False)


def test_the_largest_crew_in_alb(tmp_path):
    malbp.save(malbp.Instance.from_times([1, 2], max_per_station=2), tmp_path / "a.alb")
    assert malbp.read(tmp_path / "a.alb").max_per_station == 2
