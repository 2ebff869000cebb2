import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from compare.cli.app import make_app as compare_app
from malbp.cli.app import make_app as malbp_app


def python(code, folder, *flags):
    return subprocess.run([sys.executable, *flags, "-c", code], cwd=folder, capture_output=True, encoding="utf-8")


def test_solve_verify_and_bounds_work_together(cli):
    status, output, _ = cli("malbp solve kilbridge --workers 20 --solver hga -o plan.json")
    assert status == 0
    assert "20 workers" in output
    assert cli("malbp verify kilbridge plan.json")[0] == 0
    status, output, _ = cli("malbp verify kilbridge plan.json --workers 19 --json")
    assert (status, json.loads(output)["violations"]) == (1, ["the line has 20 workers, more than the 19 available"])

    plan = json.loads(Path("plan.json").read_text())
    report = json.loads(cli("malbp bounds kilbridge --solution plan.json --json")[1])
    assert (report["binding"], report["lower_bound_exact"]) == ("capacity rounding", "83/3")
    assert report["bounds"][0]["gap"] == pytest.approx(plan["cycle_time"] / 27.6 - 1)
    assert "capacity rounding binds" in cli("malbp bounds kilbridge --solution plan.json")[1]


def test_a_plain_solve_says_the_answer_its_proof_and_the_line(cli):
    _, output, errors = cli("malbp solve kettle --workers 12")
    assert "Proven optimal" in output and output.rstrip().endswith("manual")
    assert "Read" not in errors


@pytest.mark.parametrize(
    ("table", "is_said"),
    [
        ("id,time,predecessors\nA,1,\nB,2,A\n", False),
        ("id,time,predecessors,remark\nA,1,,x\nB,2,A,y\n", True),
        ("id,xyz,predecessors\nA,11,\nB,12.5,A\n", True),
    ],
)
def test_a_reading_is_said_only_if_something_was_chosen_or_skipped(cli, table, is_said):
    Path("tasks.csv").write_text(table)
    status, _, errors = cli("malbp solve tasks.csv --workers 2")
    assert (status, "Read tasks" in errors) == (0, is_said)


def test_inspect_and_listings(cli):
    figures = json.loads(cli("malbp inspect kilbridge --json")[1])
    assert (figures["tasks"], figures["total_time"], figures["arcs"]) == (45, 552, 62)
    assert "552" in cli("malbp inspect kilbridge")[1]
    assert "Kilbridge and Wester" in cli("malbp instances")[1]
    assert "mutation_rate=0.2" in cli("malbp solvers")[1]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("malbp solve kilbrige", "did you mean 'kilbridge'"),
        ("compare --instance kilbrige", "did you mean 'kilbridge'"),
        ("compare --instance jackson --solvers hga,higs", "did you mean 'highs'"),
        ("compare --instance jackson --runs 0", "runs is 0"),
        ("malbp solve loop.csv --workers 2", "loop.csv: row 2; row 3: the precedence has a loop: a -> b -> a"),
        ("malbp solve good.csv", "--workers"),
        ("malbp solve jackson --workers 0", "workers is 0"),
        ("malbp solve jackson -o missing/plan.json", "cannot be written"),
        ("malbp solve jackson -o plan.doc", "extension"),
        ("malbp solve good.json --workers 1 -o good.json", "also an input"),
        ("malbp verify jackson absent.json", "there is no file 'absent.json'"),
        ("malbp verify jackson good.csv", "'task' and 'station'"),
    ],
)
def test_bad_input_exits_2_with_one_message(cli, command, message):
    Path("loop.csv").write_text("id,time,predecessors\na,1,b\nb,1,a\n")
    Path("good.csv").write_text("id,time,predecessors\na,1,\n")
    Path("good.json").write_text('{"tasks": [{"id": "a", "time": 1}]}')
    status, output, errors = cli(command)
    assert (status, output, errors.partition("This is how malbp sees it")[0].strip().count("\n")) == (2, "", 0)
    assert message in errors


def test_an_infeasible_question_exits_1(cli):
    status, output, _ = cli("malbp solve jackson --cycle-time 2 --json")
    assert (status, json.loads(output)["status"]) == (1, "infeasible")


def test_users_text_stays_text_in_the_terminal(cli):
    tasks = [{"id": "[red]a[/]", "time": 1, "name": "\x1b[2J:smile:"}]
    Path("a.json").write_text(json.dumps({"name": "[/bold]", "time_unit": "[s]", "workers": 1, "tasks": tasks}))
    status, output, _ = cli("malbp solve a.json")
    assert status == 0
    assert all(text in output for text in ("[/bold]", "([s])", r"[red]a[/] \x1b[2J:smile:"))


@pytest.mark.parametrize("module", ["malbp.__main__", "compare.__main__"])
def test_help_imports_no_solver(tmp_path, module):
    code = f"import atexit, sys, {module} as m; atexit.register(lambda: print(*sys.modules))"
    ran = python(f"{code}; sys.argv[1:] = ['--help']; m.main()", tmp_path)
    assert "Usage" in ran.stdout
    heavy = {"numba", "numpy", "pyomo", "ortools", "highspy", "heuristics", "exact", "matplotlib"}
    assert heavy.isdisjoint(ran.stdout.splitlines()[-1].split())


def test_common_names_in_the_working_folder(tmp_path):
    for name in ("heuristics.py", "compare.py", "exact.py"):
        (tmp_path / name).write_text("raise SystemExit('someone else')")
    (tmp_path / "instances").mkdir()
    command = "import sys, compare.__main__ as c; sys.argv[1:] = '--instance jackson --solvers hga'.split(); c.main()"
    assert "hga     optimal" in python(command, tmp_path, "-P").stdout
    assert subprocess.run([sys.executable, "-m", "malbp", "solve", "jackson"], cwd=tmp_path).returncode == 0
    library = python("import malbp; malbp.solve(malbp.read('jackson'))", tmp_path)
    assert f"{tmp_path / 'heuristics.py'}: this shadows" in library.stderr


@pytest.mark.long
def test_each_commands_help_has_an_example_that_runs(cli):
    commands = {f"malbp {name}": inner for name, inner in typer.main.get_command(malbp_app()).commands.items()}
    for name, command in (commands | {"compare": typer.main.get_command(compare_app())}).items():
        examples = command.help.partition("For example:")[2].strip().split("\n\n")
        assert any(example.startswith(name) for example in examples), name
        for words in map(shlex.split, examples if name != "malbp app" else ()):
            assert cli(*words)[0] == 0, words
