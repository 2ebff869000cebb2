"""An engineer's own table of people and operations, and the plans that malbp saves of such lines."""

from fractions import Fraction

import pytest
from shared_lines import shared_case

import malbp
from malbp import InputError, Instance, Person, Task

TASKS = [Task("1", 30, name="Hem"), Task("2", 30, ["1"], "Join"), Task("3", 20, ["2"], "Tack")]
EQUAL = Instance(TASKS, time_unit="s")
STAFFED = Instance(TASKS, time_unit="s", people=[Person("Ann"), Person("Bo")])
TABLES = [
    "person,operation,share\nAnn,1,1\nAnn,3,0.65\nBo,2,1\nBo,3,0.35",
    "Operator;Operation;Share\nAnn;Hem;100%\nAnn;Tack;65%\nBo;Join;100%\nBo;Tack;35%",
    "Line 4, today\n\nOPERATOR;OP;PORTION\nAnn;1;1\nBo;2;1\n;;\nBo;3;0,35\nAnn;3;0,65",
    "worker,task,share (%)\nAnn,1,100\nAnn,3,65\nBo,2,100\nBo,3,35",
    "worker,task,portion\nAnn,1,\nAnn,3,13/20\nBo,2,\nBo,3,",
    "worker,task,share\nAnn,1,1\nAnn,3,0.5\nAnn,3,0.15\nBo,2,1\nBo,3,0.35",
    "Operator,Operation,Pieces an hour\nAnn,1,80\nAnn,3,52\nBo,2,80\nBo,3,28",
    "Operator,Operation,Capacity/hr,Pcs/hr\nAnn,1,120,83.7\nAnn,3,180,54.4\nBo,2,120,83.7\nBo,3,180,29.3",
    "Station,Operator,Operation,Load %,Share\n1,Ann,1,70,100\n3,Ann,3,30,65\n2,Bo,2,70,100\n3,Bo,3,16,35",
    "person,operation,share\nAnn,1,1\nAnn,3,0.65\nBo,2,1\nBo,3,0.35\nTotal,,3.00",
    "station,task,share\n1,1,1\n1,3,0.65\n2,2,1\n2,3,0.35",
]


def read(tmp_path, text, line=EQUAL):
    (tmp_path / "plan.csv").write_text(text)
    return malbp.read_solution(tmp_path / "plan.csv", line)


@pytest.mark.parametrize("text", TABLES)
@pytest.mark.parametrize("line", [EQUAL, STAFFED], ids=["equal", "people"])
def test_each_form_gives_the_same_line(text, line, tmp_path):
    if line is STAFFED and "Ann" not in text:
        text = text.replace("station", "employee").replace("\n1,", "\nann,").replace("\n2,", "\nBO,")
    verdict = malbp.verify(line, read(tmp_path, text, line))
    assert (verdict.violations, verdict.loads) == ((), (43, 37))
    assert verdict.stations[0].portions == {"1": 1, "3": Fraction(13, 20)}


def test_operators_may_be_numbers(tmp_path):
    solution = read(tmp_path, "Operator,Operation,Share\n1,Hem,100%\n1,Tack,65%\n2,Join,100%\n2,Tack,35%")
    assert malbp.verify(EQUAL, solution).loads == (43, 37)


def test_without_shares_those_on_an_operation_share_it_equally(tmp_path):
    solution = read(tmp_path, "Operation,Operator\nHem,Ann\nJoin,Bo\nTack,Ann; Bo", STAFFED)
    verdict = malbp.verify(STAFFED, solution, layout="shared")
    assert (verdict.valid, verdict.loads, "share equally" in verdict.notes[0]) == (True, (40, 40), True)
    assert "add --layout shared" in " ".join(malbp.verify(STAFFED, solution).notes)


def test_rounded_thirds_are_thirds(tmp_path):
    solution = read(tmp_path, "worker,task,share\na,1,33%\nb,1,33%\nc,1,33%\nd,2,100%\ne,3,100%")
    verdict = malbp.verify(EQUAL, solution)
    assert (verdict.valid, verdict.loads) == (True, (10, 10, 10, 30, 20))


def test_shares_that_do_not_add_up_are_not_mended(tmp_path):
    solution = read(tmp_path, "worker,task,share\nAnn,1,1\nAnn,3,0.6\nBo,2,1\nBo,3,0.35")
    assert "add up to 95%" in malbp.verify(EQUAL, solution).violations[0]


def test_a_bad_share_is_refused_with_its_row(tmp_path):
    with pytest.raises(InputError, match=r"row 3: the share is '165%'"):
        read(tmp_path, "worker,task,share\nAnn,1,100%\nAnn,3,165%\nBo,2,100%\nBo,3,35%")


def test_a_column_of_shares_does_not_make_a_plain_plan_a_shared_one(tmp_path):
    verdict = malbp.verify(EQUAL, read(tmp_path, "station,task,share\n1,1,38%\n2,2,38%\n2,3,25%"))
    assert (verdict.valid, verdict.loads, verdict.question.layout) == (True, (30, 50), None)


@pytest.mark.parametrize("seed", range(12))
def test_what_is_saved_reads_back(seed, tmp_path):
    line, question = shared_case(seed, 5)
    result = malbp.solve(line, time_limit=0.2, threads=1, **question | {"max_tasks_each": 3, "max_moves": None})
    for suffix in ("json", "csv", "xlsx") if result.stations else ():
        malbp.save(result, tmp_path / f"plan.{suffix}")
        verdict = malbp.verify(line, malbp.read_solution(tmp_path / f"plan.{suffix}", line))
        assert (verdict.violations, verdict.question.max_tasks_each) == ((), 3)
        assert [own.portions for own in verdict.stations] == [own.portions for own in result.stations]
    assert result.stations or result.status == "infeasible"
