"""What the reports say of a U."""

from dataclasses import replace
from fractions import Fraction

import pytest

import malbp
from malbp import Instance, Task
from malbp.reports import cards, u_lines
from malbp.reports.drawing import precedence
from malbp.results.result import Alternative

CHAIN = Instance([Task("A", 2, name="<i>"), Task("B", 4, ["A"]), Task("C", 2, ["B"])], max_per_station=1)


@pytest.fixture(scope="module")
def plan():
    return malbp.solve(CHAIN, 2, layout="u", explain=True)


@pytest.mark.parametrize(
    ("status", "straight", "said"),
    [
        ("optimal", ("optimal", 6), "The U gains 50.00% in output: the best straight line has a cycle time of 6."),
        ("feasible", ("optimal", 6), "The U gains at least 50.00%"),
        ("optimal", ("feasible", 6), "is not proven the best straight line"),
        ("optimal", ("feasible", 4), "The U gains nothing"),
        ("feasible", ("optimal", 4), "No gain was found from the U, though there may be one"),
        ("feasible", ("optimal", 3), "This is not the best U"),
        ("optimal", ("infeasible", None), "Only a U is possible"),
    ],
)
def test_the_gain_claims_no_more_than_is_proven(plan, status, straight, said):
    other = replace(plan.straight_line, status=straight[0], cycle_time=straight[1] and Fraction(straight[1]))
    assert said in u_lines.summary(
        replace(plan, status=status, alternatives=(Alternative("straight_line", other),)), str
    )


def test_the_gain_in_workers():
    assert "The U gains 1 worker" in u_lines.summary(malbp.solve(CHAIN, cycle_time=4, layout="u", explain=True), str)


def test_the_page_has_the_u_and_each_leg(plan, tmp_path):
    assert [card.legs for card in cards.cards(plan)] == [{0: "Way in: 2", 1: "Way out: 2"}, {0: "Way in: 4"}]
    assert [column.tasks for column in precedence.columns_of(plan)] == [("A",), ("B",), ("C",)]
    malbp.save(plan, path := tmp_path / "plan.html")
    page = path.read_text(encoding="utf-8")
    assert (page.count('class="station in out'), page.count('class="station in slowest'), "<i>" in page) == (
        1,
        1,
        False,
    )
