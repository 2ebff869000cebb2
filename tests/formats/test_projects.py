"""A project in the place of a task file."""

import json
from fractions import Fraction

import pytest
from paths import DATA

import compare
import malbp
from malbp.formats import projects

PROJECT = DATA / "project-v1.json"


def test_version_1_opens_whole():
    saved_again = json.loads(projects.to_bytes(projects.from_bytes(PROJECT.read_bytes())))
    assert saved_again == json.loads(PROJECT.read_bytes()) | {"version": 2}


@pytest.mark.parametrize(
    "flags, workers, cycle_time",
    [([], 2, 20), (["--scenario", "today"], 3, 10), (["--scenario", "today", "--workers", "2"], 2, 20)],
)
def test_solve_asks_the_scenarios_question_unless_a_flag_does(cli, flags, workers, cycle_time):
    status, output, _ = cli("malbp solve --json", PROJECT, *flags)
    assert (status, json.loads(output)["workers"], json.loads(output)["cycle_time"]) == (0, workers, cycle_time)


@pytest.mark.parametrize(
    "command",
    [
        "malbp inspect",
        "malbp verify",
        "malbp bounds",
        "malbp sweep --workers 2-3",
        "malbp simulate --cv 0.1",
        "compare --solvers native --instance",
    ],
)
def test_every_command_reads_it_and_leaves_it(cli, command):
    before = PROJECT.read_bytes()
    assert cli(command, PROJECT, "--scenario", "today")[0] == 0
    status, _, errors = cli(command, PROJECT, "--scenario", "todai")
    assert (status, "'today'" in errors, PROJECT.read_bytes()) == (2, True, before)


def test_no_output_replaces_it(cli, tmp_path):
    (tmp_path / "p.json").write_bytes(before := PROJECT.read_bytes())
    for command in (
        "malbp solve p.json -o p.json",
        "malbp solve kettle --workers 3 -o p.json",
        "malbp inspect kettle -o p.json",
    ):
        assert cli(command)[0] == 2, command
    assert (tmp_path / "p.json").read_bytes() == before


def test_a_scenario_is_only_for_a_project(cli):
    status, _, errors = cli("malbp solve kettle --workers 3 --scenario today")
    assert status == 2 and "project" in errors


def test_python_reads_a_scenario_with_its_rules_its_pins_and_its_people():
    today, staffed = (malbp.read(PROJECT, scenario=name) for name in ("today", "with people"))
    assert (today.rules.apart, today.tasks[0].stations) == ((("a", "d"),), (1, 1))
    assert staffed.people[0].efficiency == Fraction(4, 5)
    assert {name for station in malbp.solve(staffed).stations for name in station.people} == {"P1", "P2"}


def test_a_suite_picks_scenarios_and_otherwise_passes_over_that_column(tmp_path):
    (tmp_path / "p.json").write_bytes(PROJECT.read_bytes())
    for rows, values in (("p.json,today,\np.json,one absent,", [10, 20]), ("jackson,first try,2", [23])):
        (suite := tmp_path / "suite.csv").write_text(f"instance,scenario,workers\n{rows}\n")
        assert [result.cycle_time for result in compare.run_suite(suite, solvers="native").results] == values
