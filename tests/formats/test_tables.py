import csv
import datetime
import io
import json
import random
import sys
import zipfile
from fractions import Fraction
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from answering import answers_to
from hypothesis import given, settings
from hypothesis import strategies as st
from paths import DATA
from table_forms import workbook, write_random

import malbp
from malbp import InputError, Instance, Task
from malbp.basics import limits

SAMPLES = DATA / "tables"


def read(content, **hints):
    return malbp.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **hints)


def brief(instance):
    """'a=5 b=2<a': each task's time and predecessors."""
    return " ".join(
        f"{t.id}={float(t.time):g}" + ("<" + "+".join(t.predecessors) if t.predecessors else "") for t in instance.tasks
    )


@pytest.mark.parametrize(
    "row", list(csv.DictReader((SAMPLES / "expected.csv").read_text().splitlines())), ids=lambda row: row["file"]
)
def test_the_samples(cli, row):
    status, output, errors = cli("malbp inspect --json", SAMPLES / row["file"])
    if row["message_names"]:
        assert status == 2
        assert all(word in errors for word in row["message_names"].split(" & "))
    else:
        figures = json.loads(output)
        assert [figures[name] for name in ("tasks", "total_time", "arcs")] == [
            float(row[name]) for name in ("tasks", "total_time", "arcs")
        ]


@settings(max_examples=3 * settings().max_examples)
@given(seed=st.integers(0, 2**32))
def test_a_random_line_in_a_random_form_reads_back(tmp_path, seed):
    line, source, hints = write_random(random.Random(seed), tmp_path)
    try:
        assert malbp.read(source, **hints).tasks == line.tasks
    except InputError as error:  # under an unknown header, single numbers could as well be counts
        [answer] = [own for own in answers_to(error) if "predecessor_column" in own]
        assert malbp.read(source, **hints | answer).tasks == line.tasks


PIECES = [
    "id",
    "time",
    "predecessors",
    "Total",
    ",",
    ",",
    ";",
    "\t",
    "\n",
    "\n",
    '"',
    " ",
    "1",
    "2",
    "0",
    "-",
    "a",
    ".",
    ":",
]
PIECES += ["s", "[", "]", "{", "}", "<task times>\n", "<end>", "->", "é", "²", "٣", "e9", "from", "to", "min", "|", "'"]


@settings(max_examples=10 * settings().max_examples)
@given(st.one_of(st.binary(), st.lists(st.sampled_from(PIECES), max_size=60).map("".join)), st.booleans())
def test_arbitrary_bytes_give_an_instance_or_our_own_error(content, as_links):
    try:
        links = io.BytesIO(content.encode() if isinstance(content, str) else content)
        outcome = read("id,time\n1,5\n2,6\na,7", precedence=links) if as_links else read(content, order="free")
    except InputError as error:
        outcome = error
    assert outcome.tasks if isinstance(outcome, Instance) else str(outcome)


@settings(max_examples=3 * settings().max_examples)
@given(st.sampled_from(sorted(SAMPLES.iterdir())), st.integers(0, 2**32))
def test_a_damaged_file_gives_an_instance_or_our_own_error(path, seed):
    data, rng = bytearray(path.read_bytes()), random.Random(seed)
    for _ in range(rng.randint(1, 6)):
        at = rng.randrange(len(data))
        data[at : at + rng.randint(0, 5)] = rng.choice([rng.randbytes(2), rng.choice(PIECES).encode()])
    try:
        outcome = read(bytes(data))
    except InputError as error:
        outcome = error
    assert outcome.tasks if isinstance(outcome, Instance) else str(outcome)


HEADER = "id,time,predecessors\n"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (HEADER + '1,1,\n2,1,\n3,1,"1,2"\n4,1,1-3', "1=1 2=1 3=1<1+2 4=1<1+2+3"),
        (HEADER + '1,1,\n2,1,\n1-2,1,\n4,1,"1-2, 2"', "1=1 2=1 1-2=1 4=1<1-2+2"),
        (HEADER + "A,1,\nB,1,\nC,1,\nD,1,B and C\nE,1,\nF,1,D & E", "A=1 B=1 C=1 D=1<B+C E=1 F=1<D+E"),
        (HEADER + "A,1,\nB,1,\nC,1,\nD,1,a to c", "A=1 B=1 C=1 D=1<A+B+C"),
        (HEADER + "0,.19,\n1,0,0", "0=0.19 1=0<0"),
        (HEADER + "1.0,5.0,\n2.0,6.0,1.0", "1=5 2=6<1"),
        (HEADER + "1.1,5,\n1.10,6,1.1\n1.2,1,1.10", "1.1=5 1.10=6<1.1 1.2=1<1.10"),
        (HEADER + '"cut, fold",5,\nglue,2,\npack,1,"cut, fold, Glue"', "cut, fold=5 glue=2 pack=1<cut, fold+glue"),
        (HEADER + "a,1:30,\nb,0:05.5,a\nc,1 min 2 s,b\nd,1:00:00,", "a=90 b=5.5<a c=62<b d=3600"),
        (HEADER + 'a,"1,234.5",\nb,"1,200",a\nc,１２,', "a=1234.5 b=1200<a c=12"),
        ("id;time;predecessors\na;1.234,5;\nb;1.200;a\nc;1 200;", "a=1234.5 b=1200<a c=1200"),
        ("sep=|\nid|time|predecessors\na|1|\nb|2|a", "a=1 b=2<a"),
        ("```\n| id | time | after |\n|---|---|---|\n| a | 1 | |\n| b | 2 | a |\n```", "a=1 b=2<a"),
        ("id time predecessors\na 1\nb 2\nc 3 a b", "a=1 b=2 c=3<a+b"),
        ("id,time,unit,pred\n1,5,s,\n2,1,min,1", "1=5 2=60<1"),
        ("x,y,z\ncut,5,\nglue,6,cut\npack,3,glue\nJumla,14,", "cut=5 glue=6<cut pack=3<glue"),
        ("No,Op,SMV,pred\n,COLLAR,,\n1,Run it,4,\n2,Turn,3,1\n,Sub total,7,\n,Total,7,\n,Operators,2,", "1=4 2=3<1"),
        ("A,5,\nB,7,A\nC,2,B", "A=5 B=7<A C=2<B"),
        ("Details,Values,\nid,time,predecessors\n,s,\na,1,\nb,2,a", "a=1 b=2<a"),
        ("Operation,Time,Predecessors\ncut,5,\nglue,6,1\npack,2,1;2", "1=5 2=6<1 3=2<1+2"),
        ("No,Operation,Time,Predecessors\n1,cut,5,\n2,glue,6,cut", "cut=5 glue=6<cut"),
        ("id,Time (min),Time (s),pred\na,0.33,20,\nb,1.5,90,a", "a=20 b=90<a"),
        ("id,time,time,pred\na,1,1,\nb,2,2,a", "a=1 b=2<a"),
        ("id,time,Pred 1,Pred 2\na,1,,\nb,2,,\nc,3,a,b", "a=1 b=2 c=3<a+b"),
        ("id,time,a,b,s\na,1,0,1,1\nb,2,0,0,0\ns,3,0,0,0", "a=1 b=2<a s=3<a"),
        (HEADER + "Collar,,\n1,2,\n2,3,1\n,5,\nCuff,,\n3,4,2\nTotal,9,\nEfficiency,85%,", "1=2 2=3<1 3=4<2"),
        (HEADER + "1,2,\n2,3,1\n3,4,2\nJumla,9,", "1=2 2=3<1 3=4<2"),
        (HEADER + "cut,2,\nsum,3,cut\nTotal inspection,4,", "cut=2 sum=3<cut Total inspection=4"),
        (HEADER + "1,2,\n2,3,1\n3,5,", "1=2 2=3<1 3=5"),
        (HEADER + "1,2,\n" + HEADER + "2,3,1", "1=2 2=3<1"),
        ("x,y,z,w\n1,Fit base,5,\n2,Fit arm,6,1\n3,Test it,7,1 2", "1=5 2=6<1 3=7<1+2"),
        ('[{"id": "a", "time": 1}, {"id": "b", "time": 2, "predecessors": ["a"]}]', "a=1 b=2<a"),
    ],
)
def test_forms(content, expected):
    assert brief(read(content)) == expected


@pytest.mark.parametrize(
    ("content", "message", "hints", "expected"),
    [
        ("op,sam\ncut,1\ncut,2", "--order", {"order": "listed"}, "1=1 2=2<1"),
        ("op,sam\ncut,1\nsew,2", "--order", {"order": "free"}, "cut=1 sew=2"),
        ("id,time,time,pred\na,1,2,", "--time-column", {"time_column": "C"}, "a=2"),
        ("id,time (s),time (min),pred\na,10,2,", "--time-column", {"time_column": 3}, "a=2"),
        (HEADER + 'a,"1,200",', "--decimal", {"decimal": ","}, "a=1.2"),
        (HEADER + "a,2 min,\nb,30,a", "--time-unit", {"time_unit": "s"}, "a=120 b=30<a"),
        ("x,y,z\na,5,b\nb,6,c\nc,7,", "--successor-column", {"successor_column": "z"}, "a=5 b=6<a c=7<b"),
        ("x,y,p,q\na,5,,\nb,6,a,a\nc,7,b,a", "--predecessor-column", {"predecessor_column": "q"}, "a=5 b=6<a c=7<a"),
        ("id,time,after\na,5,b\nb,6,", "--successor-column", {"successor_column": "after"}, "a=5 b=6<a"),
        ("id,time,Screws\n1,5,0\n2,6,1\n3,7,2\n4,3,2", "--order free", {"order": "free"}, "1=5 2=6 3=7 4=3"),
        (
            "x,y,z\n1,2,\n2,3,1\n3,1,2\n4,4,2",
            "--predecessor-column C",
            {"predecessor_column": 3},
            "1=2 2=3<1 3=1<2 4=4<2",
        ),
        ("No,Task,time,pred\n1,2,5,\n2,1,6,\n3,3,7,1", "--id-column", {"id_column": "no"}, "1=5 2=6 3=7<1"),
        (
            workbook({m: [["id", "time"], ["a", t]] for m, t in (("M1", 1), ("M2", 2))}),
            "--sheet M1 or --sheet M2",
            {"sheet": "m2"},
            "a=2",
        ),
    ],
    ids=range(13),
)
def test_a_doubt_is_said_with_the_option_that_settles_it(content, message, hints, expected):
    with pytest.raises(InputError, match=message):
        read(content)
    assert brief(read(content, **hints)) == expected


@pytest.mark.parametrize(
    "links",
    [
        "1,2\n1,3\n-1,-1",
        "1;2\n1;3",
        "1 -> 2\n1 → 3",
        "1 2\n1 3",
        "(1,2)\n(1,3)",
        "to,from\n2,1\n3,1",
        "Task,Predecessors\n1,\n2,1\n3,1",
        'Task,Successors\n1,"2,3"',
        "i,j\n1,2\n1,3",
        "Kutoka,Hadi\n1,2\n1,3",
        ",1,2,3\n1,,x,x\n2,,,\n3,,,",
        "0 1 1\n0 0 0\n0 0 0",
    ],
)
def test_precedence_from_another_file(links):
    for times in ("id,time\n1,5\n2,6\n3,7", "5\n6\n7", "3\n5\n6\n7"):
        assert brief(read(times, precedence=io.StringIO(links))) == "1=5 2=6<1 3=7<1"


@pytest.mark.parametrize(
    ("header", "cell", "hints", "unit"),
    [
        ("Time [min]", "1", {}, "min"),
        ("SMV", "1", {}, "min"),
        ("Zeit in Sek.", "1", {}, "s"),
        ("time", "1 s", {}, "s"),
        ("time (min)", "0:01", {}, "s"),
        ("time", "1", {"time_unit": "minutes"}, "min"),
        ("time", "60 s", {"time_unit": "min"}, "min"),
        ("time", "1", {}, ""),
    ],
)
def test_units(header, cell, hints, unit):
    instance = read(f"id,{header}\na,{cell}", **hints)
    assert (instance.time_unit, instance.total_time) == (unit, 1)


def test_noise_is_rounded_and_said():
    instance = read(workbook({"a": [["id", "time", "pred"], [1, 0.1 + 0.2], [2, 2**0.5, 1]]}))
    assert [task.time for task in instance.tasks] == [Fraction("0.3"), Fraction("1.414214")]
    assert "to 6 decimals" in str(instance.reading)


def test_all_errors_come_at_once_with_their_rows():
    rows = [
        ["id", "time", "pred"],
        [1, "x", 9],
        [2, 3, datetime.date(2026, 3, 6)],
        [None, 4],
        [3, "#DIV/0!", "#REF!"],
        [4, 1, "=A2"],
    ]
    with pytest.raises(InputError) as caught:
        read(workbook({"Line": rows}))
    found = [problem.removeprefix("sheet 'Line', row ") for problem in caught.value.problems]
    expected = [
        ("2", "'x'"),
        ("2", "'9'"),
        ("3", "date"),
        ("4", "no id"),
        ("5", "#DIV/0!"),
        ("5", "#REF!"),
        ("6", "never calculated"),
    ]
    assert [pair for pair in expected if not any(p.startswith(pair[0]) and pair[1] in p for p in found)] == []


def test_what_is_skipped_is_said(cli):
    status, output, errors = cli("malbp solve --workers 6", SAMPLES / "form.xlsx")
    assert (status, errors.count("Read form")) == (0, 1)
    assert all(word in errors for word in ("sheet 'Line'", "'Temps (min)'", "'Ancien'", "row 17 ('Total')"))
    assert " min" in output.splitlines()[1]
    assert "row 17 ('Total')" in cli("malbp inspect", SAMPLES / "form.xlsx")[1]


def test_inspect_counts_what_is_too_much_to_list(cli):
    fields = {f"field {number}": 0 for number in range(1_200)}
    Path("a.json").write_text(json.dumps({"tasks": [{"id": "a", "time": 1}], **fields}))
    output = cli("malbp inspect a.json")[1]
    assert output.count("the field") == 1_000
    assert "and 200 more, which --json lists" in output
    assert len(json.loads(cli("malbp inspect a.json --json")[1])["reading"]["skipped"]) == 1_200


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((SAMPLES / "clock.xlsx").read_bytes())))
    assert json.loads(cli("malbp inspect - --json")[1])["total_time"] == 511


def test_python_values():
    frame = pd.DataFrame(
        {"time": pd.to_timedelta([5, 6, 7], "s"), "pred": [None, 1, [1, 2]]}, pd.Index([1, 2, 3], name="id")
    )
    assert brief(malbp.read(frame)) == "1=5 2=6<1 3=7<1+2"
    assert brief(malbp.read(pd.read_csv(io.StringIO(HEADER + "1,5,\n2,6,1")))) == "1=5 2=6<1"
    assert brief(malbp.read([{"id": "a", "time": 1}, {"id": "b", "time": 2}], precedence=[("b", "a")])) == "a=1<b b=2"


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "alb"])
def test_inspect_saves_what_reads_back(cli, suffix):
    assert cli(f"malbp inspect -o saved.{suffix}", SAMPLES / "german.csv")[0] == 0
    original, saved = malbp.read(SAMPLES / "german.csv"), malbp.read(f"saved.{suffix}")
    assert brief(saved) == brief(original)
    assert suffix == "alb" or (saved.tasks, saved.time_unit) == (original.tasks, "min")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_awkward_text_survives_saving(cli, suffix):
    ids = ["=1+1", "-a", "@b", "'+c", "x, y", "<r>z</r>", "0"]
    line = Instance(Task(id, 1, ids[:n][-2:], "=cmd()") for n, id in enumerate(ids))
    Path("a.json").write_text(json.dumps(line.to_dict()))
    assert cli(f"malbp inspect a.json -o b.{suffix}")[0] == 0
    assert malbp.read(f"b.{suffix}").tasks == line.tasks
    if suffix == "csv":
        assert not any(
            cell[:1] in "=+-@" for row in csv.reader(Path("b.csv").read_text().splitlines()) for cell in row if cell
        )
    else:
        assert all(cell.data_type != "f" for row in openpyxl.load_workbook("b.xlsx").active for cell in row)


@pytest.mark.long
def test_a_long_chain_overflows_no_stack():
    rows = "".join(f"{n},1,{n - 1 or ''}\n" for n in range(20_000, 0, -1))
    instance = read(HEADER + rows)
    assert malbp.solve(instance, workers=100).cycle_time == 200
    with pytest.raises(InputError, match=r"loop: 20000 -> 1 -> .*more"):
        read(HEADER + rows.replace("\n1,1,\n", "\n1,1,20000\n"))


def far_cell():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "id", 1
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def zip_bomb():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(limits.MAX_UNPACKED_BYTES + 1))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: bytes(limits.MAX_FILE_BYTES + 1), "50 MB"),
        (zip_bomb, "200 MB"),
        (far_cell, "5,000,000 cells"),
        (lambda: "a,b\n" + "," * 6_000_000, "5,000,000 cells"),
        (lambda: HEADER + "1,1,\n" * 200_000, "50,000 tasks"),
        (
            lambda: HEADER + "".join(f"{n},1,{f'1-{n - 1}' if n > 2 else ''}\n" for n in range(1, 3000)),
            "1,000,000 arcs",
        ),
        (lambda: HEADER + "a,1e10,", "1,000,000,000"),
    ],
    ids=range(7),
)
def test_limits(make, message):
    with pytest.raises(InputError, match=f"limit of {message}"):
        read(make())
