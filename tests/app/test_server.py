"""The app without a browser: what it refuses, and that its commands give what it shows."""

import json
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest
from app_page import LAMP, Page
from hypothesis import settings
from paths import DATA

import malbp
from malbp.app import fields
from malbp.app.actions import ACTIONS
from malbp.app.server import make_app
from malbp.app.state import AppState
from malbp.app.store import Folder
from malbp.basics import limits
from malbp.formats import projects as project_files
from malbp.formats.options import READING
from malbp.schema.question import PARAMETERS


@pytest.mark.parametrize("path", ["/", "/view", "/do", "/static/app.js", "/download/plan/json", "/upload/tasks", "/x"])
def test_only_its_own_page_is_answered(page, path):
    def status(token="secret", host="127.0.0.1:8000", **headers):
        asked = {"query_string": {"token": token}, "base_url": f"http://{host}", "headers": headers}
        return {page.client.open(path, method=method, **asked).status_code for method in ("GET", "POST", "OPTIONS")}

    assert 403 not in status() | status(Origin="http://127.0.0.1:8000")
    refused = [status(token) for token in ("", "secre", "sécret")]
    refused += [status(host=host) for host in ("localhost:8000", "other.test:8000", "127.0.0.1:8001", "127.0.0.1")]
    refused += [status(Origin=origin) for origin in ("null", "http://other.test", "http://127.0.0.1:8001")]
    assert refused == [{403}] * 10


def test_no_text_from_the_browser_is_taken_for_a_path(page, cli, projects):
    Path("own.csv").write_text("A,B\n")
    Path("own.json").write_bytes((DATA / "project-v1.json").read_bytes())
    Path("mine.py").write_text("open('ran', 'w')\ndef solve(problem, run): pass")
    assert "no sample" in page.do("sample", name="own.csv")
    for name in ("own.json", str(Path("own.json").resolve())):
        assert "no longer there" in page.do("open_project", of=name)
        assert "no longer there" in page.do("open_project", key=name)
    page.upload("../../a.csv", "id,time,predecessors\nA,1,\nB,2,A\n")
    assert "No solver 'mine.py:solve' is installed" in page.do("balance", {"workers": "2", "solver": "mine.py:solve"})
    page.do("balance", {"solver": "native", "precedence": "own.csv", "baseline": "own.csv", "skills": "own.csv"})
    assert page.state.scenario.question == {"workers": "2"}
    page.do("add_scenario", text="../up")
    page.upload("..\\CON.json", page.download("project", "json"))
    assert sorted(path.name for path in Path().iterdir()) == ["mine.py", "own.csv", "own.json"]
    assert sorted(path.name.partition("-")[0] for path in projects.glob("*.json")) == ["CON", "a"]
    assert {page.ask(f"/download/plan/{what}").status_code for what in ("..", "own.csv", "png", "9")} == {404}


@pytest.mark.parametrize("field", ["read_with", "question", "settings"])
def test_a_project_from_elsewhere_cannot_name_a_file_to_read_or_run(page, cli, field):
    Path("own.csv").write_text("before,after\nd,a\n")
    Path("mine.py").write_text("open('ran', 'w')\ndef solve(problem, run): pass")
    page.balanced()
    document = json.loads(page.download("project", "json"))
    named = {"precedence": "own.csv", "skills": "own.csv", "baseline": "own.csv", "solver": "mine.py:solve"}
    (document if field == "settings" else document["scenarios"][0])[field] = named
    words = [page.upload("p.json", json.dumps(document)), page.upload("lamp.csv", LAMP), page.do("balance")]
    assert not Path("ran").exists() and len(page.state.instance.arcs) == 3
    assert "loop" not in " ".join(words)


def test_the_stated_limits_apply(page, monkeypatch):
    page.do("sample", name="kettle")
    assert "1,000,000" in page.do("balance", {"workers": "1000001"})
    assert "above 0" in page.do("balance", {"workers": "3", "time_limit": "nan"})
    assert "2,000" in page.do("sweep", {"workforces": "1-999999999", "time_limit": "1"})
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    assert "Big.csv: it is over the limit" in page.upload("big.csv", "id,time\nA,1\nB,2\n")
    assert [page.ask("/do", body).status_code for body in ("[", '{"do": "x"}', " " * 6_000_000)] == [400, 400, 413]


def test_all_that_the_commands_can_ask_has_a_field():
    assert {*READING, *PARAMETERS} <= set(fields.LABELS)


@pytest.mark.parametrize("folder", ["tables", "doubtful"])
def test_no_question_of_the_reader_names_a_flag(page, folder):
    paths = [path for path in (DATA / folder).glob("*.csv") if path.stem not in ("expected", "cases")]
    assert len(paths) > 5
    for path in paths:
        assert not re.search(r" --[a-z]", page.upload(path.name, path.read_bytes(), "anew")), path


def test_each_command_gives_what_is_downloaded(page, cli):
    def same(kind, *names):
        ours, theirs = page.run_its_command(cli, kind)
        assert [ours[name] for name in names] == [theirs[name] for name in names]
        return ours

    table = 'id,x (s),y (s),predecessors\n"a, 1",8,6,\nb,2,2,"[""a, 1""]"\nc,17,9,b\nd,3,5,c\ne,4,4,\n'
    assert "the times are not certain" in page.upload("my line.csv", table)
    page.do("demands", {"model:x (s)": "3", "model:y (s)": "1"})
    page.do("add_group", name="apart", text="b, c")
    page.do("balance", {"workers": "4", "max_per_station": "2", "max_overload": "30%"})
    line = "question", "stations", "status"
    assert len(same("plan", *line)["stations"][0]["model_loads"]) == 2

    page.do("pin", of="a, 1")
    assert "With 1 pinned task" in page.do("balance", {"workers": "3", "max_moves": "1"})
    assert same("plan", *line)["workers"] == 3
    page.do("move", of="e", station=1 + ("e" in page.line[0][1]))
    same("plan", "stations")

    page.look("sweep")
    page.do("sweep", {"workforces": "2-4"})
    same("sweep", "no_gain", "proven_no_gain")
    page.look("simulation")
    page.do("simulate", {"cv": "0.1", "buffer": "1"})
    same("simulation", "cycle_time", "stations")


def test_a_simulation_without_an_estimate_names_the_field_that_helps(page, monkeypatch):
    monkeypatch.setattr("malbp.simulation.simulator.estimate", lambda *_, **__: None)
    page.balanced()
    page.look("simulation")
    assert "had filled; allow a longer time with “Seconds to search”" in page.do("simulate", {"cv": "0.1"})


TEXTS = [
    "",
    "",
    "1",
    "2",
    "3",
    "12",
    "0",
    "x",
    "1, 2",
    "2, 3",
    "1=2",
    "50%",
    "60",
    "8 h",
    "demand",
    "u",
    "shared",
    "yes",
    "1 50%; 2",
    "x\t5\t1",
    "<i>",
]
NAMES = ["", "0", "together", "apart", "efficiency", "cannot", "name", "unit", "tasks", "jackson"]
TABS = ["projects", "table", "tasks", "people", "line", "line", "scenarios", "sweep", "simulation"]


@pytest.mark.parametrize("sample", ["jackson", "shirt", "bikes"])
def test_no_run_of_actions_breaks_the_page_or_the_file(page, sample):
    """After each, the file holds what is shown, and the library takes its line."""
    rare = ("sweep", "simulate", "sample", "new_project", "open_project", "explain")
    actions = [*(name for name in ACTIONS if name not in rare), *["move", "cell", "pin", "ask", "undo"] * 3]
    asked = [*fields.LIMITS, *fields.OF_THE_GOALS, "goal", "time_unit", "model:city"]
    for seed in range(settings().max_examples // 32):
        page, rng = Page(), random.Random(f"{sample}{seed}")
        page.do("sample", name=sample)
        assert "Cycle time" in page.do("balance", {"workers": "9", "time_limit": "0.05"})
        for _ in range(50):
            scenario, page.tab = page.state.scenario, rng.choice(TABS)
            tasks, people = (scenario.instance.tasks, scenario.instance.people) if scenario.instance else ((), ())
            known = [*(task.id for task in tasks), *(person.name for person in people), "main", "city", "x"]
            form = {rng.choice(asked): rng.choice(TEXTS)} if rng.random() < 0.3 else {}
            where = {"of": rng.choice(known), "onto": rng.choice([None, *known]), "station": rng.randint(0, 5)}
            where["origin"] = rng.randint(0, 5)
            what = {"text": rng.choice([*TEXTS, *known[:3]]), "name": rng.choice(NAMES), "column": rng.randint(-1, 8)}
            assert "malbp failed" not in page.do(rng.choice(actions), form, **where, **what)
            assert "<i>" not in re.sub("<i>[^<]*</i>", "", page.html)
            saved = page.path.read_bytes()
            assert project_files.to_bytes(project_files.from_bytes(saved)) == saved == page.download("project", "json")
            if page.state.scenario.stations:
                verdict = malbp.verify(malbp.read(page.path), malbp.read_solution(page.path))
                assert verdict.workers == sum(workers for workers, _ in page.line)
            page.state.typed.clear() if page.state.problems else None


def test_no_other_command_imports_it():
    code = "import sys, malbp.cli.app, compare.cli.app; sys.exit(any(n in sys.modules for n in ('flask', 'malbp.app')))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_bad_input_on_the_command_line(cli):
    for flags, message in (("nothing.xlsx", "there is no file"), ("--port 70000", "65,535")):
        status, output, errors = cli(f"malbp app --no-browser {flags}")
        assert (status, output, message in errors) == (2, "", True)


def test_each_answer_to_a_question_is_a_button(page):
    table = "style,code,time,qty\nVest,N1,6,1\nVest,N2,8,2\n<b>,N1,7,1\n<b>,N2,5,1\n"
    offered = page.upload("s.csv", table)
    assert all(words in offered for words in ("Only the rows with: style=Vest", "Quantities: qty", "Order: listed"))
    assert ("style=<b>" in page.html, "--" in offered, page.state.scenario.instance) == (False, False, None)
    for choice in (("where", "style=Vest"), ("order", "listed"), ("quantity_column", "qty")):
        page.do("choose", of=repr(choice))
    assert "Cycle time 11 " in page.do("balance", {"workers": "2"})


def test_each_part_of_the_question_has_a_field(page):
    page.do("sample", name="shirt")
    page.do("balance", {"workers": "20", "max_moves": ""})
    shown = ""
    for goal in fields.GOALS:
        page.do("ask", {"goal": goal, "max_moves": "3"})
        shown += page.html
    page.do("sample", name="kettle")
    page.do("ask", {"layout": "shared"})
    page.look("line")
    shown += page.html
    assert {name for name in PARAMETERS if f'id="field-{name}"' not in shown} == {"max_overload", "absent"}


def test_the_empty_workbook_can_be_downloaded_and_dropped(page):
    assert "there are no tasks" in page.upload("t.xlsx", page.download("template", "xlsx"))
    assert "malbp template" not in page.html


@pytest.mark.parametrize(
    ("port", "host", "status"), [(80, "127.0.0.1", 200), (80, "localhost", 403), (8000, "127.0.0.1", 403)]
)
def test_a_browser_leaves_out_port_80(port, host, status):
    client = make_app(AppState(Folder()), "secret", port).test_client()
    assert client.get("/?token=secret", headers={"Host": host, "Origin": f"http://{host}"}).status_code == status
