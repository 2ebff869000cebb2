"""Changing the tasks, the rules, the people and the line on the page."""

import io
import json
import random
import re
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from app_page import LAMP, Page

import malbp
from malbp.app.checks import verdict_of
from malbp.app.store import key_of
from malbp.results.verdict import to_plan
from malbp.schema.station import numbers_of

NAME, TIME, PREDECESSORS, MACHINE = 1, 2, 3, 4


def tasks_of(page):
    return [(task.id, task.time, "".join(task.predecessors)) for task in page.state.instance.tasks]


def test_a_line_is_typed_with_no_file(page):
    assert "No tasks yet" in page.do("new_project")
    page.do("add_task", texts=["", "Fit", "8"])
    page.do("add_task", texts=["", "Glue", "4,5", "1"])
    assert "has no time" in page.do("add_task", texts=["", "Check"])
    assert "there is a task '1' already" in page.do("add_task", texts=["1", "", "2"]).lower().replace("  ", " ")
    assert tasks_of(page) == [("1", 8, ""), ("2", Fraction(9, 2), "1")]
    assert "Cycle time 8 " in page.do("balance", {"workers": "2", "max_per_station": "1"})


@pytest.mark.parametrize(
    "rows",
    [
        "a\tFit\t8\t\r\nb\tGlue\t4\ta\r\n",
        "a\t8\nb\t4\ta",
        "Task\tTime (s)\tPredecessors\na\t8\t\nb\t4\ta\n",
        "a,Fit,8,\nb,Glue,4,a",
        "b\tGlue\t4\ta\na\tFit\t8\n",
    ],
)
def test_rows_are_pasted(page, rows):
    page.do("paste", text=rows, name="projects")
    assert sorted(tasks_of(page)) == [("a", 8, ""), ("b", 4, "a")]


def test_pasted_cells_fill_the_grid_and_pasted_rows_update_their_tasks(page):
    page.balanced()
    page.do("paste", of="b", column=TIME, text="5\n1 min\n")
    page.do("paste", text="id\ttime (min)\nd\t0.5\ne\t1\n", name="tasks")
    assert tasks_of(page) == [("a", 8, ""), ("b", 5, "a"), ("c", 60, "b"), ("d", 30, "c"), ("e", 60, "")]
    assert "Row 2" in page.do("paste", text="f\tx\t1\ng\ty\tsoon\n", name="tasks")
    assert len(tasks_of(page)) == 5


def test_a_machine_time_is_pasted_and_shown(page):
    page.do("paste", text="id\ttime (s)\tauto time (s)\tpredecessors\na\t8\t\t\nb\t4\t20\ta\n", name="projects")
    shown = page.do("balance", {"workers": "2", "max_per_station": "1"})
    for part in ("Cycle time 24 ", "4 + 20 auto", "sets the pace"):
        assert part in shown


def test_an_edit_times_the_line_again_and_keeps_it(page):
    assert "Cycle time 10 s" in page.balanced()
    assert re.search("Cycle time 14 s.*From the best [+]", page.do("cell", of="a", column=TIME, text="12"))
    assert page.line == [(1, "ab"), (2, "cd")]
    assert "e is at station 2 for now" in page.do("add_task", texts=["e", "Pack", "10", "c"])
    assert "Cycle time 15 s" in page.look()
    page.do("cell", of="c", column=0, text="C")
    page.do("remove_task", of="b")
    assert (page.line, tasks_of(page)[1:3]) == ([(1, "a"), (2, "Cde")], [("C", 17, "a"), ("d", 3, "C")])


def test_a_loop_is_refused_and_pointed_at(page):
    page.balanced()
    page.look("tasks")
    assert re.search("loop|cycle", page.do("cell", of="b", column=PREDECESSORS, text="a, d"))
    assert (page.html.count("<g "), page.html.count("class=loop"), page.html.count("arc loop")) == (4, 3, 3)
    assert tasks_of(page)[1] == ("b", 2, "a")


def test_undo_and_redo_cover_every_edit(page):
    page.balanced(LAMP + "e,Label,1,\n")
    files = [page.path.read_bytes()]
    for action, about in [
        ("cell", {"of": "a", "column": MACHINE, "text": "press"}),
        ("ask", {"form": {"stock": "press=1"}}),
        ("add_task", {"texts": ["f", "", "1"]}),
        ("add_group", {"name": "apart", "text": "a, d"}),
        ("remove_group", {"name": "apart", "of": repr(("a", "d"))}),
        ("earlier", {"of": "f"}),
        ("open_station", {"station": 2}),
        ("more", {"station": 3}),
        ("move", {"of": "d", "station": 3}),
        ("pin", {"of": "a"}),
        ("as_today", {}),
        ("add_scenario", {"text": "next"}),
        ("rename_scenario", {"of": "next", "text": "later"}),
        ("remove_task", {"of": "e"}),
        ("about", {"name": "name", "text": "Lamp 2"}),
        ("add_person", {"text": "P1"}),
        ("add_person", {"text": "P2"}),
        ("speed", {"of": "P1", "text": "80%"}),
        ("skill", {"of": "P2", "name": key_of("a"), "text": ""}),
        ("absent", {"of": "P1"}),
        ("remove_scenario", {"of": "later"}),
    ]:
        page.do(action, **about)
        assert not page.state.problems and page.path.read_bytes() != files[-1], action
        files.append(page.path.read_bytes())
    for action, steps in (("undo", files[-2::-1]), ("redo", files[1:])):
        for wanted in steps:
            page.do(action)
            assert page.path.read_bytes() == wanted


def test_steps_are_ordered_within_a_station(page):
    page.balanced("id,time,predecessors\na,1,\nb,1,a\nc,1,\n", workers="1")
    page.do("move", of="c", station=1, onto="a")
    assert "'a' must come before 'b'" in page.do("earlier", of="b")
    page.do("later", of="c")
    assert json.loads(page.download("plan", "json"))["stations"][0]["tasks"] == ["a", "c", "b"]


@pytest.mark.parametrize("sample", ["kettle", "shirt", "bikes"])
@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
def test_the_tasks_are_downloaded_and_read_again(page, sample, suffix):
    page.do("sample", name=sample)
    page.do("cell", of=page.state.instance.tasks[0].id, column=NAME, text="=1+1")
    other = Page()
    other.upload(f"tasks.{suffix}", page.download("tasks", suffix))
    assert other.state.instance.tasks == page.state.instance.tasks


def test_a_changed_file_times_the_old_line_again(page):
    page.balanced()
    shown = page.upload("lamp.csv", LAMP.replace("Fit,8", "Fit,18"))
    assert "Cycle time 20 s" in shown and "optimal" not in shown and 'class="figures open"' in page.html
    shown = page.upload("lamp.csv", LAMP.replace("Fit,8", "Fit,soon"))
    assert "the tasks and the line are still the earlier ones" in shown


def test_balance_keeps_pins_and_shows_before_and_after(page):
    page.upload("a.csv", "id,time,predecessors,station\na,4,,1\nb,4,a,1\nc,2,b,2\nd,2,,1\n")
    assert "From the best +66.7%" in page.do("table_stations")
    assert page.state.scenario.question == {"workers": "2", "max_per_station": "1"}
    page.do("pin", of="b")
    shown = page.do("balance")
    assert all(text in shown for text in ("With 1 pinned task", "Before and after", "What to change"))
    assert page.line == [(1, "ab"), (1, "cd")]
    page.do("unpin_all")
    assert "Before (today's line): 10 with 2 workers. After: 6 with 2 workers" in page.do("balance")


def test_half_typed_demands_are_no_error(page):
    page.upload("m.csv", "id,x (s),y (s),predecessors\na,8,6,\nb,2,2,a\n")
    page.ask("/do", json.dumps({"do": "note", "form": {"model:x (s)": "3"}}))
    page.look()
    assert "wrong" not in page.html
    page.do("demands", {"model:y (s)": "1"})
    page.look("line")
    for form in ({"goal": "demand"}, {"demand": "420"}, {"available": "1 h"}):
        page.do("ask", form)
        assert "wrong" not in page.html
    assert "Workers 2" in page.do("balance")
    page.do("demand", of="y (s)", text="5")
    assert list(page.state.instance.models.values()) == [3, 5]


def test_stations_open_and_close(page):
    page.upload("a.csv", "id,time,predecessors,station\na,4,,1\nb,4,a,1\nc,2,b,2\n")
    page.do("table_stations")
    assert "Station 1a is empty" in page.do("open_station", station=1)
    assert "needs a worker" in page.do("fewer", station=1)
    assert "Plan for 3 workers" in page.do("move", of="b", station=2)
    assert "Gap optimal" in page.do("adopt")
    page.do("move", of="c", station=2)
    page.do("fewer", station=3)
    assert page.line == [(1, "a"), (1, "bc")]
    assert "'c' is missing" in page.upload("plan.csv", "task,station\na,1\nb,1\n", "plan")


@pytest.mark.parametrize(
    "suffix, kind", [("json", "plan"), ("xlsx", "plan"), ("csv", "plan"), ("json", "tasks"), ("xlsx", "anew")]
)
def test_a_saved_plan_brings_its_question_its_rules_and_its_pins(page, cli, suffix, kind):
    Path("lamp.csv").write_text(LAMP)
    Path("apart.csv").write_text("a,b\n")
    asked = "--workers 3 --max-per-station 2 --apart apart.csv --fix c=2 --max-stations 2"
    assert cli(f"malbp solve lamp.csv {asked} -o plan.{suffix}")[0] == 0
    page.upload("lamp.csv", LAMP)
    shown = page.upload(f"plan.{suffix}", Path(f"plan.{suffix}").read_bytes(), kind)
    assert "Cycle time 11 s" in shown and "Gap optimal" in shown
    assert (page.state.scenario.pins, page.state.instance.rules.apart) == ({"c"}, (("a", "b"),))
    assert page.state.scenario.question == {"workers": "3", "max_per_station": "2", "max_stations": "2"}


def test_times_that_were_edited_in_a_plans_workbook_are_taken(page):
    page.balanced()
    book, saved = openpyxl.load_workbook(io.BytesIO(page.download("plan", "xlsx"))), io.BytesIO()
    (cell,) = [cell for row in book["Tasks"].iter_rows() for cell in row if cell.value == 17]
    cell.value = 27
    book.save(saved)
    assert "Cycle time 15 s" in page.upload("plan.xlsx", saved.getvalue(), "plan")
    assert tasks_of(page)[2] == ("c", 27, "b")


STAFFED = {
    "format": "malbp-instance",
    "version": 1,
    "tasks": [{"id": "A", "time": 12}, {"id": "B", "time": 30, "predecessors": ["A"]}, {"id": "C", "time": 6}],
    "people": [{"name": "<b>P1", "efficiency": 0.5}, {"name": "P2", "cannot": ["A"]}, {"name": "P3", "efficiency": 2}],
}


def test_edits_keep_the_people_and_their_own_times(page):
    assert "<b>P1; P2; P3" in page.upload("line.json", json.dumps(STAFFED))
    stations = [{"people": ["<b>P1"], "tasks": ["A"]}, {"people": ["P2", "P3"], "tasks": ["B", "C"]}]
    shown = page.upload(
        "plan.json", json.dumps({"format": "malbp-solution", "version": 1, "stations": stations}), "plan"
    )
    assert all(text in shown for text in ("Cycle time 24 ", "<b>P1 A 24 ", "P2; P3 B 20 ")) and "<b>P1" not in page.html
    assert "Cycle time 36 " in page.do("move", of="C", station=1)
    assert "in the tab People" in page.do("more", station=2)
    assert "'P2', who cannot do task 'A'" in page.do("move", of="A", station=2)
    page.do("place", of="P2", text="0")
    page.do("move", of="C", station=2)
    assert "Cycle time 24 " in page.do("fewer", station=1)
    assert [station["people"] for station in json.loads(page.download("plan", "json"))["stations"]] == [["P3"]]


def test_whoever_is_ticked_as_absent_is_not_placed(page, cli):
    page.upload("line.json", json.dumps(STAFFED))
    page.do("balance")
    assert "absent" in page.do("absent", of="P3") and 'id="faults"' in page.html
    assert all(text in page.do("balance") for text in ("Cycle time 36 ", "Absent: P3."))
    downloaded, written = page.run_its_command(cli, "plan")
    assert downloaded["stations"] == written["stations"] and written["stations"][0]["people"] == ["<b>P1"]


def test_a_skill_matrix_is_opened(page):
    page.upload("lamp.csv", LAMP)
    page.look("people")
    assert "“What its cells are”" in page.upload("skills.csv", "name,a,b,c,d\nP1,1,2,3,1\nP2,,2,1,3\n", "matrix")
    assert "Read 2 people" in page.do("read_matrix", {"skill_values": "1=50%,2=75%,3=100%"})
    assert page.state.instance.people[1].cannot == ("a",)


@pytest.mark.parametrize(
    "form, asked",
    [
        ({"layout": "u"}, {"layout": "u"}),
        ({"stock": "press=1"}, {"stock": {"press": 1}}),
        ({"prefer": "few-machines"}, {"prefer": "few-machines"}),
    ],
)
def test_it_answers_as_the_library_does(page, form, asked):
    table = "id,time,predecessors,machine\na,2,,press\nb,4,a,\nc,2,b,press\n"
    page.balanced(table, workers="2", max_per_station="1", **form)
    wanted = malbp.solve(page.state.instance, 2, max_per_station=1, **asked)
    plan = json.loads(page.download("plan", "json"))
    assert (plan["cycle_time"], plan["question"]) == (wanted.cycle_time, wanted.to_dict()["question"])


def test_a_new_station_is_opened_between_todays(page):
    page.upload("a.csv", "id,time,predecessors,station\na,4,,ST10\nb,4,a,ST10\nc,4,b,ST20\n")
    page.do("table_stations")
    assert "Cycle time 4 " in page.do("balance", {"workers": "3", "max_moves": "1", "new_stations": "1"})
    assert {"ST10", "ST20"} < {station.label for station in page.state.scenario.stations}


def test_the_proof_that_is_downloaded_is_checked(page, cli):
    page.do("sample", name="kettle")
    page.do("balance", {"workers": "12"})
    Path("proof.json").write_bytes(page.download("proof", "json"))
    status, output, _ = cli("malbp verify --proof proof.json --json", page.path)
    assert (status, json.loads(output)["optimal"]) == (0, True)


def test_two_scenarios_side_by_side(page):
    page.balanced()
    page.do("add_scenario", text="<one> absent")
    page.do("balance", {"workers": "2", "max_per_station": "1"})
    page.do("cell", of="d", column=TIME, text="4")
    assert "already" in page.do("add_scenario", text="main")
    shown = page.look("scenarios")
    assert re.search("Cycle time.* 10 .* 21 ", shown) and "What to change" in shown
    printed = page.download("change", "html").decode()
    assert "&lt;one&gt; absent" in printed and "<one>" not in printed + page.html
    assert "Cycle time 10 s" in page.do("scenario", of="main") + page.look("line")
    assert tasks_of(page)[3] == ("d", 3, "c")


@pytest.mark.parametrize("names", [("1", "2", "3", "4"), ("ST010", "ST020", "ST030", "ST040")])
@pytest.mark.parametrize("seed", range(3))
def test_a_station_keeps_its_name_through_any_edits(page, names, seed):
    """So pins stay where they were set, and the list of changes has just the tasks that are elsewhere."""
    rng = random.Random(seed)
    today = {id: names[at // 2] for at, id in enumerate("abcdefgh")}
    rows = "".join(f"{id},{rng.randint(10, 19)},,{name}\n" for id, name in today.items())
    page.upload("a.csv", f"id,time,predecessors,station\n{rows}")
    page.do("table_stations")
    page.do("ask", {"max_moves": rng.choice(["", "8"]), "workers": "5"})

    def places():
        return {id: station.name for station in verdict_of(page.state.scenario).stations for id in station.tasks}

    for _ in range(25):
        before, scenario = places(), page.state.scenario
        number = rng.choice(numbers_of(scenario.stations))
        action = rng.choice(["open_station", "move", "move", "pin", "close", "balance"])
        moved = {rng.choice("abcdefgh")}
        if action == "close":
            moved = set(scenario.stations[numbers_of(scenario.stations).index(number)].tasks)
            for id in sorted(moved):
                page.do("move", of=id, station=numbers_of(scenario.stations)[0])
            page.do("fewer", station=number)
        else:
            page.do(action, of=min(moved), station=number)
        may_move = {"move": moved, "close": moved, "balance": today.keys()}.get(action, set()) - scenario.pins
        assert {id for id in today if places()[id] != before[id]} <= may_move, action
        listed = to_plan(verdict_of(page.state.scenario)).changes.tasks
        assert {move.task: move.new_name for move in listed} == dict(places().items() - today.items())
        assert "is fixed to" not in page.look("line")


def test_two_scenarios_are_compared_in_their_own_units(page):
    page.upload("a.csv", "id,time (min),predecessors\na,2,\n")
    page.do("balance", {"workers": "1"})
    page.upload("b.csv", "id,time (s),predecessors\na,60,\n")
    page.do("balance", {"workers": "1"})
    shown = page.look("scenarios")
    assert "Before (main): 2 min with 1 worker" in shown
    assert "Cycle time (s) 120 60 -50.0%" in shown
    assert "takes 60 s, where it took 2 min" in shown


def numbered_rows(rows="Fit,8\nGlue,15\nCheck,5"):
    return "no,name,time (s)\n" + "".join(f"{number},{row}\n" for number, row in enumerate(rows.split("\n"), 1))


@pytest.mark.parametrize(
    ("rows", "stations"),
    [
        ("Fit,8\nCheck,5", ["Fit", "", "Check"]),
        ("Check,5\nFit,8\nGlue,15", ["Fit", "Glue", "Check"]),
        ("Fit,8\nGlue on,15\nCheck,5", ["Fit", "Glue on", "Check"]),
        ("Oil,1\nFit,8\nGlue,16\nCheck,5", ["FitOil", "Glue", "Check"]),
    ],
)
def test_numbered_rows_keep_their_stations(page, rows, stations):
    page.upload("rows.csv", numbered_rows())
    page.do("choose", of=repr(("order", "listed")))
    page.do("balance", {"workers": "3", "max_per_station": "1"})
    page.do("cell", of="3", column=MACHINE, text="gauge")
    page.upload("rows.csv", numbered_rows(rows))
    tasks = {task.id: task for task in page.state.instance.tasks}
    assert ["".join(sorted(tasks[id].name for id in own.tasks)) for own in page.state.scenario.stations] == stations
    assert [task.name for task in tasks.values() if task.machine] == ["Check"]


def test_a_precedence_file_outlives_the_app_and_a_changed_table(page):
    page.upload("rows.csv", numbered_rows())
    page.upload("arcs.csv", "before,after\n1,3\n", "precedence")
    later = Page()
    later.do("open_project", of=str(page.path))
    later.upload("rows.csv", numbered_rows("Oil,1\nFit,8\nGlue,15\nCheck,5"))
    assert later.state.instance.arcs == (("2", "4"),)


def test_the_file_wins_where_both_have_changed(page):
    page.balanced()
    for id, time in (("a", "9"), ("b", "4")):
        page.do("cell", of=id, column=TIME, text=time)
    page.do("add_task", texts=["e", "Pack", "1", "d"])
    page.do("remove_task", of="c")
    assert "stays, unless the file has changed it too" in page.upload("lamp.csv", LAMP.replace("Fit,8", "Fit,7"))
    assert tasks_of(page) == [("a", 7, ""), ("b", 4, "a"), ("d", 3, "b"), ("e", 1, "d")]


def test_a_column_that_was_chosen_by_its_letter_is_asked_for_again_once_it_may_have_moved(page):
    page.upload("t.csv", "id,time,time,predecessors\na,1,5,\nb,2,6,a\n")
    page.do("read", {"time_column": "C"})
    assert "total time 12" in page.upload("t.csv", "id,time,time,predecessors\na,1,6,\nb,2,6,a\n")
    assert "cannot be read yet" in page.upload("t.csv", "id,x,time,time,predecessors\na,,1,6,\nb,,2,6,a\n")


def test_a_project_of_the_last_release_keeps_what_its_table_lacks(page):
    page.balanced()
    page.do("cell", of="a", column=MACHINE, text="press")
    page.do("about", name="name", text="Desk lamp")
    document = json.loads(page.download("project", "json")) | {"version": 1}
    del document["scenarios"][0]["as_read_number"]
    page.upload("p.json", json.dumps(document))
    page.upload("lamp.csv", LAMP.replace("Fit,8", "Fit,7"))
    first = page.state.instance.tasks[0]
    assert (page.state.instance.name, first.machine, first.time) == ("Desk lamp", "press", 7)


def test_all_projects_are_listed_and_one_elsewhere_only_leaves_the_list(page, projects, tmp_path):
    page.balanced()
    for number in range(40):
        (projects / f"p{number}.json").write_bytes(page.path.read_bytes())
    (own := tmp_path / "own.json").write_bytes(page.path.read_bytes())
    page.state.folder.remember(own)
    assert page.look("projects").count("Rename") == 42
    assert "already" in page.do("rename_project", of=str(projects / "p1.json"), text="p2")
    page.do("rename_project", of=str(own), text="mine")
    assert page.do("delete_project", of=str(tmp_path / "mine.json")).count("Rename") == 41
    assert [path.name for path in tmp_path.glob("*.json")] == ["mine.json"]
    assert "mine.json" in page.do("restore_project", of="mine.link.deleted")


def test_the_stock_is_taken_from_a_sheet_of_the_workbook(page, tmp_path):
    def workbook(presses):
        book = openpyxl.Workbook()
        for row in (("id", "time", "machine", "predecessors"), ("a", 4, "press"), ("b", 2, "press", "a")):
            book.active.append(row)
        for row in (("machine", "stock"), ("press", presses)):
            (book["Machines"] if "Machines" in book else book.create_sheet("Machines")).append(row)
        book.save(tmp_path / "t.xlsx")
        return (tmp_path / "t.xlsx").read_bytes()

    page.upload("t.xlsx", workbook(2))
    page.do("read", {"stock_sheet": str(tmp_path / "t.xlsx")})
    assert "stock" not in page.state.scenario.question
    page.do("read", {"stock_sheet": "Machines"})
    assert page.state.scenario.question["stock"] == "press=2"
    page.do("ask", {"stock": "press=1"})
    for presses, stock in ((2, "press=1"), (3, "press=3")):
        page.upload("t.xlsx", workbook(presses))
        assert page.state.scenario.question["stock"] == stock


@pytest.mark.parametrize("typed", ["Over lock=1", "overlock=1", "OVER  LOCK=1"])
def test_a_stock_outlasts_an_edit_in_any_spelling(page, typed):
    page.upload("t.csv", b"id,time,machine,predecessors\na,4,Over lock,\nb,2,press,a\n")
    page.do("ask", {"stock": typed})
    page.do("cell", of="b", column=TIME, text="3")
    assert page.state.scenario.question["stock"] == typed
