import json
from fractions import Fraction

import pytest
from paths import DATA

import malbp
from malbp import InputError

ALB = """<number of tasks>
3
<number of stations>
2
<order strength>
0,667
<task times>
1 4
2 2,5
3 0
<precedence relations>
1,2
1,3
<end>
"""
IN2 = "3\n4\n2.5\n0\n1,2\n1,3\n"


def read(tmp_path, name, content):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return malbp.read(path)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.alb", ALB),
        ("alb.txt", ALB.replace("\n", "\r\n")),
        ("a.IN2", IN2),
        ("in2.txt", (IN2 + "-1,-1\n2,3\ngel").encode() + b"\x94scht\n\x1a"),
        ("a.csv", "id,time,predecessors\n1,4,\n2,2.5,1\n3,0,1\n"),
        ("a.csv", " Predecessors ;ID;Time\n;1;4\n\n1;2;2.5\n1;3;0".encode("utf-16")),
        (
            "a",
            '{"tasks": [{"id": 1, "time": 4}, {"id": 2, "time": 2.5, "predecessors": [1]},'
            '{"id": 3, "time": 0, "predecessors": [1]}]}',
        ),
    ],
)
def test_each_format_gives_the_same_tasks(tmp_path, name, content):
    assert read(tmp_path, name, content).tasks == malbp.Instance.from_times([4, 2.5, 0], [(1, 2), (1, 3)]).tasks


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "", "empty"),
        (
            "a.csv",
            "id,time,predecessors\na,1,\nb,-2,c\na,x,\n",
            "(?s)4 problems.*row 3.*negative.*row 4.*repeated.*row 3.*unknown",
        ),
        ("a.csv", "id,time,predecessors\n1,1,\n2,1,\n3,1,1,2\n", "row 4.*more cells"),
        ("a.IN2", "4\n1\n2\n3\n1,2\n", "line 5.*announces 4 tasks"),
        ("a.IN2", "2\n1\n2\n3\n1,2\n", "line 4.*not an arc"),
        ("a.IN2", IN2 + "1,7\n", "line 7.*successor of '1' is '7', which is an unknown"),
        ("a.alb", ALB.replace("<end>", "<sequence dependent time increments>\n1,2:4\n<end>"), "not supported"),
        ("a.alb", ALB.replace("<end>", ""), "cut short"),
        ("a.alb", ALB.replace("3 0\n", ""), "announces 3 tasks"),
        ("a.json", '{"tasks": [}', "line 1, column 12"),
        ("a.json", '{"tasks": [{"id": "a", "time": NaN}]}', "not finite"),
        ("a.json", '{"tasks": [{"id": "a", "time": 1, "time": 2}]}', "'time' is given twice in task 'a'"),
        ("a.json", '{"tasks": [{"id": "a", "time": 1, "predecesors": []}]}', "did you mean 'predecessors'"),
        ("a.json", '{"format": "malbp-instance", "version": 99, "tasks": []}', "upgrade malbp"),
        ("a.json", '{"format": "malbp-solution"}', "malbp-instance file is needed"),
        ("a.json", "[" * 10_000, "nested"),
    ],
)
def test_bad_files_name_the_file_and_the_place(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read(tmp_path, name, content)
    assert str(caught.value).startswith(str(tmp_path / name))


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("jackson", (11, 46, 13, 3)),
        ("mitchell", (21, 105, 27, 6)),
        ("heskia", (28, 1024, 39, 7)),
        ("kilbridge", (45, 552, 62, 12)),
        ("tonge", (70, 3510, 86, 18)),
    ],
)
def test_shipped_lines(name, figures):
    line = malbp.read(name)
    assert (len(line.tasks), line.total_time, len(line.arcs), line.workers) == figures


def test_stored_files_of_version_1_open_whole():
    instance = malbp.read(DATA / "instance-v1.json")
    assert instance.to_dict() == json.loads((DATA / "instance-v1.json").read_text())
    verdict = malbp.verify(instance, malbp.read_solution(DATA / "solution-v1.json"))
    assert (verdict.violations, verdict.cycle_time) == ((), Fraction(85, 6))


def test_the_public_benchmark_files_read(shared):
    paths = [*(shared / "benchmarks/scholl").iterdir(), *shared.glob("benchmarks/otto/*1.*")]
    sizes = {path.stem: len(malbp.read(path).tasks) for path in paths}
    assert (len(sizes), sizes["ARC111"], sizes["instance_n=1000_1"]) == (len(paths), 111, 1000)
    assert malbp.read(shared / "benchmarks/scholl/KILBRID.IN2").tasks == malbp.read("kilbridge").tasks


@pytest.mark.parametrize(
    "document",
    [
        {"tasks": [0] * 5000},
        {"format": "malbp-instance", "tasks": [{"id": "a", "time": 1}], **{f"field {n}": 0 for n in range(5000)}},
        {"tasks": [{"id": "a", "time": 1, "predecessors": list(range(5000))}]},
        {"tasks": [{"id": "a", "time": 1}], "rules": {"apart": [list(range(5000))]}},
    ],
)
def test_the_search_for_problems_ends(tmp_path, document):
    with pytest.raises(InputError, match="at least 1000 problems"):
        read(tmp_path, "a.json", json.dumps(document))
