import copy
from fractions import Fraction

import pytest

import malbp
from malbp import InputError, Instance, Solution, Station

LAMP = Instance.from_times({"A": 0.1, "B": 0.2, "C": 0.7}, [("A", "B"), ("B", "C")], workers=4)
GOOD = {
    "status": "optimal",
    "cycle_time": 0.3,
    "cycle_time_exact": "3/10",
    "lower_bound_exact": "3/10",
    "gap": 0.0,
    "workers": 4,
    "spare_workers": 0,
    "utilization_std": 0.1111,
    "stations": [
        {"workers": 1, "tasks": ["A", "B"], "load": 0.3, "utilization": 1.0},
        {"workers": 3, "tasks": ["C"], "load": 0.7, "utilization": 0.78},
    ],
}


def violations(*stations, **limits):
    return malbp.verify(LAMP, Solution([Station(crew, list(ids)) for crew, ids in stations]), **limits).violations


def test_a_right_solution_passes_with_rounded_figures():
    verdict = malbp.verify(LAMP, GOOD)
    assert verdict.violations == ()
    assert (verdict.cycle_time, verdict.loads) == (Fraction(3, 10), (Fraction(3, 10), Fraction(7, 10)))
    assert verdict.utilization_std == pytest.approx(1 / 9)


def test_every_violation_is_listed():
    assert violations((4, "BX"), (0, "AA"), (1, "")) == (
        "station 1 has task 'X', which is not in the instance",
        "task 'A' is assigned 2 times, at stations 2, 2",
        "task 'B' is at station 1, before its predecessor 'A' at station 2",
        "task 'C' is missing: it is at no station",
        "station 1 has 4 workers, more than the 3 allowed at a station",
        "station 2 has 0 workers, and needs at least 1",
        "station 3 is empty: it has no tasks",
        "the line has 5 workers, more than the 4 available",
    )


def test_all_workers_are_placed_where_they_can_be():
    assert violations((3, "ABC")) == ("the line has 3 workers, where 4 are to be placed",)
    assert violations((3, "A"), (3, "B"), (3, "C"), workers=20) == ()


def test_the_cycle_time_is_held_exactly():
    assert violations((3, "ABC"), cycle_time="1/3") == ()
    assert "slower than" in violations((3, "ABC"), cycle_time="0.333333333")[0]


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("cycle_time", 0.29),
        ("cycle_time", "fast"),
        ("cycle_time_exact", "30001/100000"),
        ("workers", 3),
        ("spare_workers", 1),
        ("utilization_std", 0.0),
        ("gap", 0.05),
        ("lower_bound", 0.2),
        ("lower_bound_exact", "1/4"),
        ("lower_bound_exact", "1/2"),
        ("status", "infeasible"),
    ],
)
def test_a_false_figure_is_found(name, claim):
    assert "the solution claims" in malbp.verify(LAMP, GOOD | {name: claim}).violations[0]


@pytest.mark.parametrize(("name", "claim"), [("load", 0.71), ("utilization", 0.8), ("load", float("nan"))])
def test_a_false_figure_of_a_station_is_found(name, claim):
    document = copy.deepcopy(GOOD)
    document["stations"][1][name] = claim
    [violation] = malbp.verify(LAMP, document).violations
    assert violation.startswith(f"station 2 claims {name} = {claim}")


def test_limits_come_from_arguments_then_the_solution_then_the_instance():
    document = {"stations": [{"workers": 5, "tasks": ["A", "B", "C"]}]}
    asked = document | {"question": {"workers": 5, "max_per_station": 5}}
    assert not malbp.verify(LAMP, document)
    assert malbp.verify(LAMP, asked)
    assert not malbp.verify(LAMP, asked, max_per_station=4)
    assert malbp.verify(LAMP, document | {"question": {"workers": 5}}).question.max_per_station == 3
    assert malbp.verify(LAMP, document | {"question": {"max_per_station": 5}}).question.workers == 4


@pytest.mark.parametrize(
    "document",
    [
        {},
        {"stations": [3]},
        {"stations": [{"workers": 1.5, "tasks": []}]},
        {"stations": [{"workers": 1, "tasks": "A"}]},
    ],
)
def test_a_malformed_solution_is_bad_input(document):
    with pytest.raises(InputError, match="station"):
        malbp.verify(LAMP, document)
