"""What a user gives is used, refused or remarked on. It is never dropped in silence."""

import json
from pathlib import Path

import pytest
import typer

import compare.cli.app
import malbp
import malbp.cli.app

COMMANDS = {f"malbp {name}": own for name, own in typer.main.get_command(malbp.cli.app.make_app()).commands.items()}
COMMANDS["compare"] = typer.main.get_command(compare.cli.app.make_app())
LISTS = {"--fix", "--apart", "--together", "--precedence", "--model", "--observations", "--solvers", "--buffer"}
LINE = "id,time,predecessors\nA,5,\nB,5,\nC,5,\nD,5,\n"


def options_of(command):
    return [own for own in command.params if own.param_type_name == "option" and not own.is_flag]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_adds_up_or_refuses_a_second_value(cli, name):
    for option in options_of(COMMANDS[name]):
        flag = option.opts[0]
        assert option.multiple or flag not in LISTS
        if not option.multiple:
            status, output, errors = cli(f"{name} kettle {flag} 1 {flag}=2")
            assert (status, output) == (2, "")
            assert f"{flag} is given as '1' and '2', but takes one value" in errors


@pytest.mark.parametrize(
    "name", [name for name, own in COMMANDS.items() if "--fix" in str([o.opts for o in own.params])]
)
@pytest.mark.parametrize("flag", ["--fix", "--apart", "--together", "--precedence"])
def test_every_command_reads_the_first_of_a_repeated_list(cli, name, flag):
    Path("line.csv").write_text(LINE)
    Path("good.csv").write_text("A,B\n")
    Path("bad.csv").write_text("C,D\nD,nowhere\n")
    first, second = ("nowhere=1", "A=1") if flag == "--fix" else ("bad.csv", "good.csv")
    start = "--instance line.csv" if name == "compare" else "line.csv"
    plan = "plan.json" if name in ("malbp verify", "malbp simulate") else "-o a.lp" * (name == "malbp export")
    workers = "--workers 2" * (name != "malbp inspect")
    status, _, errors = cli(f"{name} {start} {plan} {workers} {flag} {first} {flag} {second}")
    assert (status, "nowhere" in errors) == (2, True), errors


def test_lists_add_up(cli):
    Path("line.csv").write_text(LINE)
    for name, rows in {"ab": "A,B", "cd": "C,D", "ac": "from,to\nA,C", "bd": "from,to\nB,D"}.items():
        Path(f"{name}.csv").write_text(f"{rows}\n")
    flags = "--apart ab.csv --apart cd.csv --precedence ac.csv --precedence bd.csv --fix A=1-3 --fix B=2 --fix A=3-4"
    assert cli(f"malbp inspect line.csv {flags} -o read.json")[0] == 0
    line = malbp.read("read.json")
    assert line.rules.apart == (("A", "B"), ("C", "D"))
    assert [task.predecessors for task in line.tasks] == [(), (), ("A",), ("B",)]
    assert [task.stations for task in line.tasks] == [(3, 3), (2, 2), None, None]


def test_solvers_workforces_and_buffers_add_up(cli):
    compared = json.loads(cli("compare --instance jackson --solvers native --solvers hga:generations=2 --json")[1])
    assert [result["solver"].partition(":")[0] for result in compared["results"]] == ["native", "hga"]
    swept = json.loads(cli("malbp sweep jackson --workers 2 --workers 4-5 --json")[1])
    assert [result["question"]["workers"] for result in swept["results"]] == [2, 4, 5]
    cli("malbp solve jackson -o plan.json")
    simulated = json.loads(cli("malbp simulate jackson plan.json --cv 0 --buffer 0 --buffer 3 --json")[1])
    assert [run["buffer"] for run in simulated["buffers"]] == [0, 3]


def test_a_plan_is_held_against_every_fix(cli):
    cli("malbp solve kettle --workers 12 -o plan.json")
    status, output, _ = cli("malbp verify kettle plan.json --fix K24=1 --fix K01=1")
    assert (status, "K24" in output) == (1, True)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("malbp solve kettle --fix K01=1 --fix K01=2", "'K01' is fixed to 1 and also to 2"),
        ("malbp solve kettle --fix K01=1-2,K01=4", "'K01' is fixed to 1-2 and also to 4"),
        ("malbp solve bikes --model city=1 --model city=2", "city"),
        ("malbp solve jackson --solver hga:population=4:population=6", "two values for 'population'"),
        ("compare --suite paper --suite-column workers=A --suite-column workers=B", "keep one"),
    ],
)
def test_contradictions_are_refused(cli, command, message):
    status, _, errors = cli(command)
    assert (status, message in errors) == (2, True), errors


def test_the_same_value_twice_is_no_contradiction(cli):
    assert cli("malbp bounds kettle --workers 12 --workers 12 --fix K01=1 --fix K01=1")[0] == 0


@pytest.mark.parametrize("kind", ["apart", "together"])
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("task,group\nA,heat\nB,haet\nC,dust\nD,dust", "row 3: no other task has the label 'haet'"),
        ("task,group\nA,1\nB,1\nC,7", "row 4: no other task has the label '7'"),
        ("A,B\nC,C", "row 2: task 'C' is only paired with itself"),
    ],
)
def test_a_group_of_one_is_refused(cli, kind, rows, message):
    Path("line.csv").write_text(LINE)
    Path("groups.csv").write_text(rows)
    status, _, errors = cli(f"malbp inspect line.csv --{kind} groups.csv")
    assert (status, message in errors, "groups.csv" in errors) == (2, True, True), errors


@pytest.mark.parametrize(
    "command",
    [
        "malbp solve shirt --baseline today.json",
        "malbp solve shirt --workers 21 --start today.json",
        "malbp sweep shirt --workers 20-21 --baseline today.json --max-moves 2",
        "malbp bounds shirt --workers 20 --baseline today.json --max-moves 2",
        "compare --instance shirt --solvers native --workers 20 --baseline today.json --max-moves 2",
    ],
)
def test_the_rules_that_a_plan_records_are_named_unless_they_are_given_again(cli, command):
    rules = "--max-per-station 2 --max-machine-types 2"
    cli(f"malbp solve shirt --workers 20 {rules} -o today.json")
    errors = cli(command)[2]
    assert (errors.count("Not taken over from today.json"), f"add {rules}." in errors) == (1, True), errors
    assert "Not taken over" not in cli(f"{command} {rules}")[2]


@pytest.mark.parametrize(
    ("line", "typed", "remedy"),
    [("kettle", "7.5", "7.5 h"), ("kettle", "7:30", "7 h 30 min"), ("kettle", "450", "450 min"), ("shirt", "8", "8 h")],
)
def test_a_shift_without_its_unit_is_asked_about(cli, line, typed, remedy):
    status, _, errors = cli(f"malbp solve {line} --demand 420 --available {typed}")
    assert (status, "Were hours meant?" in errors, f"'{remedy}'" in errors) == (2, True, True), errors
    status, _, errors = cli(f"malbp bounds {line} --demand 420 --available", remedy)
    assert (status, "hours" in errors) == (0, False)


@pytest.mark.parametrize(("line", "typed"), [("kettle", "27000"), ("shirt", "450"), ("kettle", "7:30:00")])
def test_a_shift_in_the_tasks_unit_is_taken(cli, line, typed):
    status, _, errors = cli(f"malbp bounds {line} --demand 420 --available {typed}")
    assert (status, "hours" in errors) == (0, False)


@pytest.mark.parametrize(("cells", "is_asked"), [(("1-2", 1, 1), True), ((1, 2, 2), False), (("in", "out", ""), False)])
def test_a_column_named_stations_is_todays_line_unless_it_has_ranges(cli, cells, is_asked):
    Path("line.csv").write_text("id,time,predecessors,stations\nA,12,,{}\nB,30,A,{}\nC,8,B,{}\n".format(*cells))
    status, _, errors = cli("malbp solve line.csv --workers 4")
    assert (status, "--stations-column D" in errors) == (2 * is_asked, is_asked)


def test_some_of_the_models_may_be_named(cli):
    status, output, _ = cli("malbp solve bikes --workers 10 --model city=60 --model touring=40 --json")
    assert (status, set(json.loads(output)["stations"][0]["model_loads"])) == (0, {"city", "touring"})
