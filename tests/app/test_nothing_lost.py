"""Nothing is lost: not by ending the app, a full disk, a second app, a second tab or a damaged file."""

import errno
import json
import os
from pathlib import Path

import pytest
from app_page import LAMP, Page

import malbp
from malbp.app import launching
from malbp.app.store import Document, Folder


def started(source=None, project=None, scenario=None):
    page = Page()
    launching.open_at_start(page.state, source, project and Path(project), scenario)
    page.project = list(page.first.all)[-1]
    page.seen = page.state.revision
    return page


def time_of(path, id):
    return next(task.time for task in malbp.read(path).tasks if task.id == id)


def test_each_change_is_there_for_the_next_app(page):
    page.balanced()
    page.do("cell", of="c", column=2, text="21")
    page.do("pin", of="a")
    page.do("add_scenario", text="two absent")
    before = page.look("line")

    later = Page()
    assert page.path.stem in later.look()
    assert "Cycle time 12 s" in later.do("open_project", of=str(page.path))
    assert later.look("line").partition("Today's line")[0] == before.partition("Today's line")[0]
    assert (later.line, later.state.scenario.pins, later.state.project.current) == (page.line, {"a"}, "two absent")


def test_a_named_project_is_started_from_a_file_and_then_opened_in_its_place(cli):
    Path("lamp.csv").write_text(LAMP)
    started("lamp.csv", "p.json").do("cell", of="a", column=2, text="9")
    for again in (started("lamp.csv", "p.json"), started("p.json"), started(None, "p.json", "main")):
        assert (again.path, again.state.instance.tasks[0].time) == (Path("p.json").resolve(), 9)
    assert "p.json" in Page().look()
    assert Path("lamp.csv").read_text() == LAMP
    assert "No tasks yet" in started(None, "empty.json").look() and Path("empty.json").exists()


@pytest.mark.parametrize("failing", ["fsync", "replace"])
def test_a_full_disk_keeps_what_was_saved_and_says_so(page, monkeypatch, failing):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    page.balanced()
    saved = page.path.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(os, failing, full)
        shown = page.do("cell", of="c", column=2, text="21")
        assert "NOT saved" in shown and "no space left" in shown
        assert "so it stays open" in page.do("sample", name="kettle")
        assert b"21" in page.download("project", "json")
    assert page.path.read_bytes() == saved and [path.name for path in page.path.parent.glob("*.json*")] == [
        page.path.name
    ]
    assert "NOT saved" not in page.do("save")
    assert time_of(page.path, "c") == 21


def test_two_apps_on_one_file_keep_the_work_of_both(page):
    page.balanced()
    other = started(None, page.path)
    page.do("cell", of="a", column=2, text="9")
    assert "Another app has changed this project" in other.do("cell", of="b", column=2, text="5")
    assert other.was_outdated and time_of(page.path, "b") == 2
    other.do("cell", of="b", column=2, text="5")
    assert [time_of(page.path, id) for id in "ab"] == [9, 5]
    page.look()
    page.do("undo")
    assert [time_of(page.path, id) for id in "ab"] == [9, 5]


def test_a_change_that_crosses_another_apps_goes_to_another_file(page):
    page.balanced()
    path, slower = page.path, Document(Folder(), page.path)
    page.do("cell", of="a", column=2, text="9")
    slower.take(slower.project.changing(slower.project.scenario()))
    assert (time_of(path, "a"), time_of(slower.path, "a")) == (9, 8)
    assert str(slower.path) in slower.notice


def test_a_file_that_is_damaged_while_it_is_open_is_left(page):
    page.balanced()
    (path := page.path).write_text("{")
    assert "is left as it is" in page.do("cell", of="a", column=2, text="9")
    assert (path.read_text(), time_of(page.path, "a")) == ("{", 9)


def test_an_outdated_tab_is_refused_and_brought_up_to_date(page):
    page.balanced()
    second = Page(beside=page)
    second.look("line")
    page.do("about", name="name", text="kettle")
    saved = page.path.read_bytes()
    for attempt in (
        lambda: second.do("balance", {"workers": "2"}),
        lambda: second.upload("lamp.csv", LAMP),
        lambda: second.shown(second.ask("/download/tasks/csv")),
    ):
        second.seen = 0
        assert "kettle" in attempt() and second.was_outdated
    assert page.path.read_bytes() == saved
    assert "Workers 2" in second.do("balance", {"workers": "2"})


def _with(**changes):
    return lambda text: json.dumps(json.loads(text) | changes)


def _with_scenario(**changes):
    return lambda text: _with(scenarios=[json.loads(text)["scenarios"][0] | changes])(text)


@pytest.mark.parametrize(
    "damage, message",
    [
        (lambda text: text[: len(text) // 2], "JSON"),
        (lambda text: "", "empty"),
        (lambda text: "[]", "no project"),
        (lambda text: text.replace('"malbp-project"', '"malbp-instance"'), "no project"),
        (_with(version=3), "version 3"),
        (_with(extra=1), "`extra`"),
        (_with(scenarios=[]), "scenarios"),
        (_with(scenarios=3), "`scenarios`"),
        (_with(current="tomorrow"), "no scenario 'tomorrow'"),
        (_with(instances=[{}]), "instance 0"),
        (_with_scenario(instance_number=1), "no instance 1"),
        (_with_scenario(question={"workers": "many"}), "'many'"),
        (_with_scenario(question={"workers": []}), "question"),
        (_with_scenario(stations=[{"workers": 1, "tasks": ["a"]}]), "'b' is at no station"),
        (_with_scenario(pins=["z"]), "'z'"),
    ],
)
def test_a_damaged_project_is_reported_and_left(page, cli, damage, message):
    page.balanced()
    page.path.write_text(text := damage(page.path.read_text()))
    status, _, errors = cli("malbp app --no-browser --project", page.path)
    assert (status, page.path.name in errors, message in errors, "left as it is" in errors) == (2, True, True, True)
    assert "left as it is" in Page().do("open_project", of=str(page.path))
    assert page.path.read_text() == text
