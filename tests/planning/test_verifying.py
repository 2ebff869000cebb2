import json
from fractions import Fraction
from pathlib import Path

import pytest

import malbp
from malbp import Solution, Station

JACKSON = malbp.read("jackson")
SLOW = Solution([Station(1, range(1, 7)), Station(2, range(7, 12))])  # its cycle time is 23


def idle(problem, run):
    """It finds nothing, and proves nothing."""


def test_an_optimal_line_is_confirmed():
    stations = Solution(malbp.solve(JACKSON, 5).stations)
    verdict = malbp.verify(JACKSON, stations, workers=5, optimal=True)
    assert (verdict.optimal, verdict.gap, verdict.better, verdict.lower_bound) == (True, 0, None, verdict.cycle_time)
    assert malbp.verify(JACKSON, stations, workers=5).optimal is None


def test_a_claim_of_optimality_is_not_believed():
    claimed = SLOW.to_dict() | {"status": "optimal", "lower_bound_exact": "23"}
    verdict = malbp.verify(JACKSON, claimed, optimal=True)
    assert (verdict.valid, verdict.optimal, verdict.better.cycle_time) == (True, False, Fraction(46, 3))
    assert malbp.verify(JACKSON, verdict.better, optimal=True).optimal


def test_the_question_may_be_for_the_fewest_workers():
    assert malbp.verify(JACKSON, SLOW, cycle_time=26, optimal=True).better.workers == 2
    assert malbp.verify(JACKSON, malbp.solve(JACKSON, cycle_time=26), optimal=True).optimal


def test_without_a_proof_it_gives_the_gap():
    verdict = malbp.verify(JACKSON, SLOW, optimal=True, solver=idle)
    assert (verdict.optimal, verdict.lower_bound, verdict.gap) == (None, Fraction(46, 3), 0.5)


def test_an_invalid_line_is_not_optimal():
    assert malbp.verify(JACKSON, Solution([Station(3, [1])]), optimal=True).optimal is False


def test_the_command(cli):
    Path("slow.json").write_text(json.dumps(SLOW.to_dict()))
    status, output, _ = cli("malbp verify jackson slow.json --optimal -o better.csv")
    assert (status, "It is not optimal: a better line has 15.333" in output, "Utilization" in output) == (1, True, True)
    status, output, _ = cli("malbp verify jackson better.csv --optimal --time-limit 5 --json")
    assert (status, json.loads(output)["optimal"]) == (0, True)
    assert json.loads(cli("malbp verify jackson better.csv --json")[1])["optimal"] is None
    Path("idle.py").write_text("def solve(problem, run): pass")
    status, output, _ = cli("malbp verify jackson slow.json --optimal --solver idle.py:solve")
    assert (status, "Undecided" in output, "50.00%" in output) == (0, True, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--time-limit 5", "add --optimal"),
        ("--optimal --time-limit 0", "above 0"),
        ("--optimal --workers 3 --cycle-time 30", "not both"),
        ("--optimal --cycle-time 30 --solver hga", "cannot tell"),
        ("--optimal -o slow.json", "also an input"),
    ],
)
def test_bad_input(cli, flags, message):
    Path("slow.json").write_text(json.dumps(SLOW.to_dict()))
    status, output, errors = cli(f"malbp verify jackson slow.json {flags}")
    assert (status, output, message in errors) == (2, "", True)
