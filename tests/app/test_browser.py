"""The installed `malbp app` in a real Chromium. `.ci/run` runs this on the built wheel too."""

import json
import re
import shutil
import signal

import pytest
from in_browser import MARKS, chromium, downloaded, drop, enter, hard_table, paste, press, running, start_a_long_search
from playwright.sync_api import expect

import malbp

MARKUP = "<img src=x onerror=alert(1)>"
TABLE = f"""id,name,old (s),new (s),predecessors
a,{MARKUP},9,8,
b,Carry,3,2,a
c,Glue,20,17,b
d,Check,4,3,x
"""

pytestmark = MARKS
browser = pytest.fixture(chromium, scope="module", name="browser")


def test_from_a_file_to_a_printed_plan(browser, tmp_path):
    with running(browser, tmp_path) as page:
        figures, verdict, faults, main = map(page.locator, ("#figures", "#verdict", "#faults", "main"))

        def task(label):
            return page.locator(".task", has_text=label)

        def station(number):
            return page.get_by_role("region", name=f"Station {number}")

        drop(page, "lamp.csv", TABLE)
        page.locator(".asked").get_by_label("Times").select_option(label="D: new (s)")
        expect(page.locator("tr.broken")).to_contain_text("Check")
        expect(page.locator("tr.fault")).to_contain_text("'x', which is an unknown task")
        drop(page, "lamp.csv", TABLE.replace(",x\n", ",c\n"))
        expect(main).to_contain_text("4 tasks, total time 30 s")
        expect(page.locator("mark")).to_have_text(["Ids", "Names", "Times", "Predecessors"])

        press(page, "Next: the line")
        page.get_by_label("Workers", exact=True).fill("3")
        page.get_by_label("Most workers at a station").fill("2")
        press(page, "Balance")
        expect(figures).to_contain_text("Cycle time 10 s")
        expect(verdict).to_contain_text("No line with 3 workers is faster")
        expect(station(1)).to_contain_text(MARKUP)
        assert json.loads(downloaded(page, "Proof of the bound")[1])["format"] == "malbp-proof"

        task("Carry").drag_to(station(2))
        expect(figures).to_contain_text(re.compile(r"Cycle time 11 s.*From the best \+10.0%"))
        task("Check").press("ArrowLeft")
        expect(faults).to_contain_text("Task 'd' is at station 1, before its predecessor 'c'")
        expect(task("Check")).to_be_focused()
        page.keyboard.press("Control+z")
        expect(station(2)).to_contain_text("Check")
        task("Glue").press("-")
        expect(faults).to_contain_text("The line has 2 workers, where 3 are to be placed")
        press(page, "Undo")
        expect(station(2)).to_contain_text("2 workers")

        task("Carry").press("p")
        expect(page.get_by_label("Pin b")).to_have_attribute("aria-pressed", "true")
        with page.expect_response(re.compile("/do")):
            page.get_by_label("Most tasks to move").fill("1")
        page.reload()
        expect(page.get_by_label("Most tasks to move")).to_have_value("1")
        press(page, "Balance")
        expect(verdict).to_contain_text("With 1 pinned task: No line")
        expect(station(2)).to_contain_text("Carry")

        name, data = downloaded(page, "JSON")
        assert (name, json.loads(data)["cycle_time"]) == ("lamp-main-plan.json", 11)
        assert downloaded(page, "Workbook")[1].startswith(b"PK")
        assert b"A card for each station" in downloaded(page, "Page to print")[1]

        page.click("#tab-sweep")
        page.click("#sweep")
        expect(main).to_contain_text("All cycle times are proven optimal")
        press(page, "Simulation")
        page.get_by_label("Variation of the times").fill("0.2")
        press(page, "Simulate")
        expect(main).to_contain_text("The real bottleneck is station 2")
        assert json.loads(downloaded(page, "JSON")[1])["cycle_time"] > 11
        assert page.locator("img").count() == 0


def test_from_no_file_to_scenarios_that_outlive_a_kill(browser, tmp_path):
    with running(browser, tmp_path, ends_with=signal.SIGKILL) as page:
        figures = page.locator("#figures")
        press(page, "Start with no file")
        page.get_by_label("Name of a new task").fill(MARKUP)
        enter(page, "Time of a new task", "8")
        expect(page.get_by_label("Id of a new task")).to_be_focused()
        paste(page.locator("main"), "2\tCarry\t2\t1\r\n3\tGlue\t17\t2\r\n4\tCheck\t3\t3\r\n")
        expect(page.locator(".graph g")).to_have_count(4)
        enter(page, "Predecessors of 2", "4")
        expect(page.locator(".graph g.loop")).to_have_count(3)
        page.get_by_label("Predecessors of 2").press("Escape")
        expect(page.get_by_label("Predecessors of 2")).to_have_value("1")

        press(page, "Line")
        page.get_by_label("Most workers at a station").fill("2")
        enter(page, "Workers", "3")
        expect(figures).to_contain_text("Cycle time 10 ")
        press(page, "Tasks")
        page.get_by_label("Time of 2", exact=True).fill("4")
        page.keyboard.press("Enter")
        page.keyboard.type("23")  # in the next row, while the first answer is on its way
        expect(figures).to_contain_text("Cycle time 12 ")
        page.keyboard.press("Tab")
        expect(figures).to_contain_text("Cycle time 13 ")
        expect(page.get_by_label("Predecessors of 3")).to_be_focused()
        page.keyboard.press("Control+z")
        expect(page.get_by_label("Time of 3", exact=True)).to_have_value("17")
        paste(page.get_by_label("Time of 1", exact=True), "7\n3\n")
        expect(figures).to_contain_text("Cycle time 10 ")

        press(page, "People")
        for name in ("P1", "P2", "P3"):
            enter(page, "Add a person", name)
            expect(page.get_by_label(f"{name} is absent")).to_be_visible()
        press(page, "Balance")
        expect(page.locator("#news")).to_contain_text("balanced")
        press(page, "Scenarios")
        enter(page, "Its name", "one absent")
        expect(page.locator("#news")).to_contain_text("new scenario")
        press(page, "People")
        page.get_by_label("P3 is absent").check()
        expect(page.locator("#faults")).to_contain_text("absent")
        press(page, "Balance")
        expect(figures).to_contain_text("Cycle time 15 ")
        expect(page.locator("#news")).to_contain_text("balanced")  # until then, the figures are those of the search

    with running(browser, tmp_path) as page:
        page.locator("[data-do=open_project]").click()
        expect(page.locator("#figures")).to_contain_text("Cycle time 15 ")
        press(page, "Scenarios")
        expect(page.locator("#comparison")).to_contain_text("+50.0%")
        assert b"one absent" in downloaded(page, "Before and after, to print")[1]

        second = browser.new_page()
        second.goto(page.url)
        press(page, "Open main")
        expect(page.locator("tr.current input")).to_have_value("main")
        press(second, "Delete main")
        expect(second.locator("#outdated")).to_be_visible()
        expect(second.locator("tr.current input")).to_have_value("main")
        second.close()


def test_a_long_search_shows_its_line_and_stops(browser, tmp_path):
    (tmp_path / "hard.csv").write_text(hard_table())
    with running(browser, tmp_path, "hard.csv") as page:
        start_a_long_search(page)
        expect(page.locator("#figures")).to_contain_text(re.compile("Gap.*%"))
        press(page, "Stop")
        assert json.loads(downloaded(page, "JSON")[1])["interrupted"]
        press(page, "Balance")
        expect(page.get_by_role("button", name="Stop")).to_be_visible()  # and Ctrl-C comes in mid-search


@pytest.mark.parametrize("ending", ["SIGHUP", "SIGKILL"])
def test_closing_the_terminal_keeps_the_best_line_so_far(browser, tmp_path, ending):
    (tmp_path / "hard.csv").write_text(hard_table())
    with running(browser, tmp_path, "hard.csv", "--project", "p.json", ends_with=getattr(signal, ending)) as page:
        start_a_long_search(page)
        expect(page.locator("#figures")).to_contain_text("Cycle time")
        while ending == "SIGKILL" and '"stations"' not in (tmp_path / "p.json").read_text():
            page.wait_for_timeout(100)
    assert malbp.verify(malbp.read(tmp_path / "p.json"), malbp.read_solution(tmp_path / "p.json")).workers == 47


def test_refusals_and_the_first_line(browser, tmp_path):
    with running(browser, tmp_path, "kettle", NUMBA_CACHE_DIR=str(tmp_path / "cache")) as page:
        other, address = browser.new_page(), page.url
        foreign = address.replace("127.0.0.1", "other.test")
        assert [
            other.goto(url).status for url in (address.partition("?")[0], address.replace("token=", "token=x"), foreign)
        ] == [403] * 3
        other.goto("about:blank")  # a page of another origin, which knows the token
        other.set_content(f'<form method=post action="{address.replace("/?", "/upload/tasks?")}"><button>Send</button>')
        with other.expect_response(re.compile("/upload")) as answer:
            other.click("button")
        assert answer.value.status == 403
        other.close()
        page.reload()
        expect(page.locator("main")).to_contain_text("kettle: 24 tasks")
        page.click("#next")
        page.fill("#field-workers", "12")
        page.click("#balance")
        expect(page.locator("#verdict")).to_contain_text("No line with 12 workers is faster")
        shutil.rmtree(tmp_path / "cache", ignore_errors=True)  # which ends the compile in the background
