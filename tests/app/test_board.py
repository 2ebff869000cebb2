"""In a real Chromium: no edit is lost or doubled, the page does not mislead, and a long line can be read."""

import json
import random
import re

import pytest
from in_browser import (
    MARKS,
    chromium,
    downloaded,
    drop,
    enter,
    hard_table,
    paste,
    press,
    running,
    start_a_long_search,
)
from playwright.sync_api import expect

pytestmark = MARKS
browser = pytest.fixture(chromium, scope="module", name="browser")

LAMP = "id,name,time,predecessors\na,Fit,8,\nb,Carry,2,a\nc,Glue,15,b\nd,Check,5,c\n"
MODELS = "id,name,x (s),y (s),predecessors\na,Fit,8,4,\nb,Glue,2,6,a\n"
SKILLS = "name,a,b,c,d\nAnn,80%,100%,,120%\nBo,100%,,90%,100%\n"


@pytest.fixture(scope="module")
def app(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("board")
    with running(browser, folder, MALBP_PROJECTS=str(folder / "projects")) as page:
        yield page


@pytest.fixture
def tab(app):
    """On the first page, where a file starts a project."""
    go(app, "Projects")
    return app


def go(page, name):
    page.click(f"#tab-{name.lower()}")
    expect(page.locator(f"#tab-{name.lower()}")).to_have_attribute("aria-current", "page")


def start(page, name, text):
    drop(page, name, text)
    expect(page.locator("#tab-table")).to_have_attribute("aria-current", "page")


def said(page, words):
    expect(page.locator("#news")).to_contain_text(words)


def field(page, label):
    return page.get_by_label(label, exact=True)


def balance(page, workers, most="1"):
    go(page, "Line")
    field(page, "Most workers at a station").fill(most)
    enter(page, "Workers", workers)
    said(page, "balanced")


def with_models(page):
    start(page, "two.csv", MODELS)
    page.get_by_text("More columns, and models").click()
    for model in ("x (s)", "y (s)"):
        field(page, model).fill("1")
    press(page, "Use these demands")
    expect(page.locator("main")).to_contain_text("2 models")
    go(page, "Line")


def test_settings_outlive_a_changed_file(tab):
    start(tab, "lamp.csv", LAMP)
    go(tab, "Tasks")
    enter(tab, "Name of the line", "Desk lamp")
    tab.locator("[data-name=unit]").select_option("min")
    enter(tab, "Predecessors of d", "a")
    said(tab, "Changed 'd'")
    drop(tab, "lamp.csv", LAMP.replace("Fit,8", "Fit,9"))
    said(tab, "Task a Fit takes 9 min, where it took 8 min")
    go(tab, "Tasks")
    expect(field(tab, "Name of the line")).to_have_value("Desk lamp")
    expect(field(tab, "Predecessors of d")).to_have_value("a")


def test_demands_outlive_a_changed_file(tab):
    with_models(tab)
    field(tab, "Demand of x (s)").fill("3")
    tab.keyboard.press("Tab")  # Enter would also balance, whose answer takes the place of this one
    said(tab, "is now 3")
    drop(tab, "two.csv", MODELS.replace("Fit,8", "Fit,12"))
    said(tab, "takes 10 s on average")


def test_a_column_and_a_row_are_inserted(tab):
    start(tab, "rows.csv", "no,name,old (s),new (s),predecessors\n1,Fit,9,8,\n2,Glue,20,15,1\n3,Check,4,5,2\n")
    tab.locator(".asked").get_by_label("Times").select_option(label="D: new (s)")
    balance(tab, "3")
    drop(
        tab,
        "rows.csv",
        "no,name,x,old (s),new (s),predecessors\n1,Fit,,9,8,\n2,Oil,,1,1,1\n3,Glue,,20,15,2\n4,Check,,4,5,3",
    )
    said(tab, "matched by their names. Task 2 Oil is new.")
    expect(tab.locator(".bench ul")).to_have_text(
        [re.compile(own, re.S) for own in ("Fit.*Oil", "3 Glue 15", "4 Check")]
    )


def test_typing_takes_the_place_of_a_time(tab):
    start(tab, "lamp.csv", LAMP)
    go(tab, "Tasks")
    field(tab, "Time of c").click(position={"x": 3, "y": 5})
    tab.keyboard.type("18\n")
    said(tab, "Changed 'c'")
    tab.keyboard.type("7\n")  # in the next row, after its answer has come
    expect(tab.locator("#size")).to_contain_text("total time 35")


def test_what_is_refused_stays_with_its_reason(tab):
    start(tab, "lamp.csv", LAMP)
    go(tab, "Tasks")
    enter(tab, "Time of b", "2x3")
    enter(tab, "Name of d", "Test")
    said(tab, "Changed 'd'")
    expect(field(tab, "Time of b")).to_have_value("2x3")
    expect(field(tab, "Time of b")).to_have_attribute("aria-invalid", "true")
    expect(tab.locator("td:has([aria-invalid]) .refusal")).to_contain_text("the time of task 'b' is '2x3'")
    expect(tab.locator(".refusal")).to_be_in_viewport(ratio=0.99)
    enter(tab, "Time of b", "6")
    expect(tab.locator(".refusal, [aria-invalid]")).to_have_count(0)


@pytest.mark.parametrize("pause", [0, 200])
def test_a_double_click_acts_once(tab, pause):
    def twice(button):
        button.hover()
        for count in (1, 2):
            tab.mouse.down(click_count=count)
            tab.mouse.up(click_count=count)
            tab.wait_for_timeout(pause)

    start(tab, "lamp.csv", LAMP)
    go(tab, "Tasks")
    field(tab, "Time of a new task").fill("3")
    twice(tab.locator("#new-task button"))
    twice(field(tab, "Remove b"))
    balance(tab, "2")
    expect(tab.locator(".task")).to_have_count(4)
    twice(tab.locator("#open-1"))
    go(tab, "Scenarios")
    field(tab, "Its name").fill("next")
    twice(tab.get_by_role("button", name="Add the scenario"))
    said(tab, "new scenario")
    assert [tab.locator(own).count() for own in (".bench", "#scenario option", "#problems")] == [3, 2, 0]


def test_tasks_are_given_to_all_without_the_demands(tab):
    with_models(tab)
    go(tab, "Scenarios")
    enter(tab, "Its name", "more x")
    enter(tab, "Demand of x (s)", "3")
    go(tab, "Tasks")
    enter(tab, "Name of a", "Mount")
    go(tab, "Scenarios")
    press(tab, "Give them to all")
    press(tab, "Open main")
    go(tab, "Line")
    expect(field(tab, "Demand of x (s)")).to_have_value("1")
    go(tab, "Tasks")
    expect(field(tab, "Name of a")).to_have_value("Mount")


def test_each_tab_keeps_its_own_project(tab, browser):
    start(tab, "hard.csv", hard_table())
    start_a_long_search(tab)
    expect(tab.locator("#stop")).to_be_visible()
    second = browser.new_page()
    second.goto(tab.url)
    go(second, "Projects")
    press(second, "kettle")
    expect(second.locator("#saved")).to_contain_text("kettle")
    tab.reload()
    expect(tab.locator("#saved")).to_contain_text("hard")
    tab.click("#stop")
    said(tab, "balanced")
    second.close()


def test_the_table_follows_undo_and_its_scenario(tab):
    start(tab, "lamp.csv", LAMP)
    drop(tab, "lamp.csv", LAMP.replace("Carry", "Lift"))
    expect(tab.locator("main")).to_contain_text("Lift")
    press(tab, "Undo")
    expect(tab.locator("main")).to_contain_text("Carry")
    drop(tab, "other.csv", LAMP.replace("Carry", "Roll"))
    expect(tab.locator("main")).to_contain_text("Roll")
    go(tab, "Scenarios")
    enter(tab, "Name of the scenario main", "first")
    enter(tab, "Name of the scenario other", "main")
    expect(tab.locator("#scenario option")).to_have_text(["first", "main"])
    go(tab, "Table")
    expect(tab.locator("main")).to_contain_text("Roll")


def test_downloads_name_their_scenario_and_a_line_is_taken_from_the_sweep(tab):
    start(tab, "lamp.csv", LAMP)
    balance(tab, "2")
    go(tab, "Scenarios")
    enter(tab, "Its name", "rush job")
    said(tab, "new scenario")
    name, data = downloaded(tab, "Page to print")
    assert (name, b"Line plan: lamp (rush job)" in data) == ("lamp-rush-job-plan.html", True)
    go(tab, "Sweep")
    tab.click("#sweep")
    assert json.loads(downloaded(tab, "JSON")[1])["instance"] == "lamp (rush job)"
    press(tab, "Take the line for 3 workers")
    expect(tab.locator("#figures")).to_contain_text("Cycle time 15")
    expect(field(tab, "Workers")).to_have_value("3")
    go(tab, "Sweep")
    expect(tab.locator("#downloads pre")).to_have_count(0)  # its command would sweep another scenario now


def test_skills_are_shown_and_edited(tab):
    start(tab, "lamp.csv", LAMP)
    go(tab, "People")
    drop(tab, "skills.csv", SKILLS)
    expect(field(tab, "Ann at a")).to_have_value("80")
    expect(field(tab, "Usual speed of Bo")).to_have_value("94%")
    expect(tab.locator("td.alone")).to_have_count(2)
    enter(tab, "Ann at c", "50")
    enter(tab, "Bo at a", "")
    press(tab, "Balance")
    expect(tab.locator("#figures")).to_contain_text("Cycle time 21.7")
    press(tab, "Find out")
    expect(tab.locator("#advice")).to_contain_text("Who cannot be spared")
    go(tab, "People")
    expect(tab.locator("#people tbody tr").first).to_contain_text(re.compile("55%.*a, b"))


def test_operations_are_shared(tab):
    start(tab, "lamp.csv", LAMP.replace("Fit,8", "Fit,4"))
    balance(tab, "2")
    field(tab, "Shape of the line").select_option("shared")
    field(tab, "Most tasks for each worker").fill("3")
    press(tab, "Balance")
    expect(tab.locator("#figures")).to_contain_text("Cycle time 13")
    for task, people in (("a Fit", "1"), ("b Carry", "1"), ("d Check", "1"), ("c Glue", "2 80%; 3")):
        enter(tab, f"People of {task}", people)
    expect(field(tab, "People of c Glue")).to_have_value("2 80%; 3 20%")
    enter(tab, "People of c Glue", "2 80%; 3 30%")
    expect(tab.locator(".refusal")).to_contain_text("add up to 110%")
    tab.locator(".task", has_text="20%").drag_to(tab.locator(".bar").nth(1))
    expect(tab.locator("#operations tr.slowest")).to_contain_text("c Glue")
    expect(tab.locator(".bench")).to_have_count(2)
    tab.reload()
    assert json.loads(downloaded(tab, "JSON")[1])["stations"][1]["portions"] == {"c": "1"}


def test_the_least_change_and_no_flag_in_a_message(tab):
    start(tab, "lamp.csv", "id,time (s),predecessors,station\na,8,,1\nb,2,a,2\nc,9,b,2\nd,2,c,3\n")
    go(tab, "Line")
    press(tab, "Use the table's stations")
    field(tab, "I know the").select_option("cycle_time")
    field(tab, "Cycle time").fill("10")
    field(tab, "Meet it with the least change").select_option("yes")
    press(tab, "Balance")
    expect(tab.locator("#verdict")).to_contain_text("with fewer than 1 move")
    field(tab, "Shape of the line").select_option("shared")
    field(tab, "Most tasks for each worker").fill("1")
    press(tab, "Balance")
    expect(tab.locator("#problems")).to_contain_text("raise “Most tasks for each worker”")
    assert "--" not in tab.locator("#status").inner_text()


def test_projects_are_renamed_copied_deleted_and_restored(tab):
    start(tab, "shelf.csv", LAMP)
    go(tab, "Projects")
    tab.get_by_label(re.compile("^Rename shelf")).click()
    tab.get_by_label(re.compile("^New name of shelf")).fill("../Line 4")
    tab.keyboard.press("Enter")
    expect(tab.locator("#saved")).to_contain_text("Line-4.json")
    press(tab, "Copy Line-4")
    press(tab, "Delete Line-4")
    expect(tab.locator("#saved")).to_have_count(0)
    press(tab, "Restore Line-4")
    for name in ("Line-4-copy", "Line-4"):
        press(tab, name)
        expect(field(tab, "Time of c")).to_have_value("15")
        go(tab, "Projects")


def test_rows_with_a_title_are_pasted(tab):
    title = "Lamp, line 4\t\t\nChecked on\t2026\t\n\nid\tname\ttime\tpredecessors\n"
    paste(tab.locator("main"), f"{title}a\tFit\t8\t\nb\tGlue\t2\ta\n\tTotal\t10\t\n")
    expect(tab.locator("main")).to_contain_text("2 tasks, total time 10")
    go(tab, "Tasks")
    paste(tab.locator("main"), f"{title}b\tGlue\t3\ta\nc\tPack\t4\tb\n\tTotal\t7\t\n")
    expect(tab.locator("#size")).to_contain_text("3 tasks, total time 15")


def test_a_long_line_can_be_read_on_a_laptop(tab):
    rng = random.Random(0)
    rows = (f"t{at},Fit the left-hand drum bearing {at},{rng.randint(5, 9)},,ST{at // 5 + 1:03}" for at in range(130))
    start(
        tab, "long.csv", "\n".join(["id,name,time,predecessors,station", *rows]).replace(",,ST001\nt2", ",t0,ST001\nt2")
    )
    go(tab, "Line")
    press(tab, "Use the table's stations")
    expect(tab.locator(".bar > span")).to_have_text([f"ST{at:03}" for at in range(1, 27)])
    chart, main = (tab.locator(own).bounding_box() for own in (".chart", "main"))
    assert chart["height"] >= 180 and chart["width"] > 0.9 * main["width"] and tab.locator(".tick").count() > 3
    tab.locator(".bar").nth(20).click()
    sought = tab.get_by_role("region", name="Station ST021")
    expect(sought).to_be_in_viewport(ratio=0.99)
    assert sought.locator(".task bdi").evaluate_all("all => all.every((own) => own.scrollWidth <= own.clientWidth)")
    sought.locator(".task").first.drag_to(tab.locator(".bar").nth(1), target_position={"x": 5, "y": 5})
    said(tab, "Moved t100 from station ST021 to ST002")
    expect(tab.locator(".bar.slowest > span")).to_have_text(["ST002"])
