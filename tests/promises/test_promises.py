"""Programs written against a release keep working, and what it stored opens whole."""

import csv
import json
import shutil
from pathlib import Path

import interface
import openpyxl
import pytest
from paths import DATA

import malbp

STORED = DATA / "a815b93"
COMMANDS = (STORED / "commands.txt").read_text().splitlines()
INPUTS = ("tasks.csv", "today.csv", "suite.csv")


def stored(name):
    return json.loads((STORED / name).read_text())


def test_no_released_name_argument_or_flag_is_gone():
    released = Path(__file__).with_name("released.txt").read_text().splitlines()
    assert len(released) > 500
    now = set(interface.promises())
    assert [promise for promise in released if promise not in now and not is_only_eased(promise, now)] == []


def is_only_eased(promise, now):
    """An argument that was needed may become optional."""
    subject, needs, needed = promise.removesuffix(")").partition(" needs only (")
    if needs:
        found = (other.removesuffix(")").partition(needs)[2] for other in now if other.startswith(subject + needs))
        return any(set(own.split(", ")) <= {"", *needed.split(", ")} for own in found)
    return promise.endswith("=)") and any(other.startswith(promise[:-1]) for other in now)


def fields(value, path=""):
    """The path and the kind of every value in a JSON document."""
    if isinstance(value, dict):
        return {path}.union(*(fields(inner, f"{path}.{name}") for name, inner in value.items()))
    if isinstance(value, list):
        return {path}.union(*(fields(inner, f"{path}[]") for inner in value))
    return {path} | (set() if value is None else {f"{path}: {type(value).__name__.replace('int', 'float')}"})


def fields_of(path):
    if path.suffix == ".json":
        return fields(json.loads(path.read_text()))
    if path.suffix == ".csv":
        return set(next(csv.reader(path.read_text().splitlines())))
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        headers = {(sheet.title, cell.value) for sheet in book for cell in sheet[1]}
        return headers | {row[0].value for sheet in book if sheet.title == "Summary" for row in sheet}
    return set()


def test_no_released_field_or_column_is_gone(cli):
    """The commands that wrote the stored files are run again."""
    for name in INPUTS:
        shutil.copy(STORED / name, name)
    for line in COMMANDS:
        command, _, printed_to = line.partition(" > ")
        output = cli(command)[1]
        if printed_to:
            Path(printed_to).write_text(output)
    names = [path.relative_to(STORED) for path in STORED.rglob("*.*") if path.name != "commands.txt"]
    assert len(names) > 30
    assert {name: gone for name in names if (gone := fields_of(STORED / name) - fields_of(name))} == {}


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_stored_instance_opens_whole(suffix):
    instance, table = malbp.read(STORED / f"instance.{suffix}"), malbp.read(STORED / "tasks.csv")
    assert (instance.tasks, instance.time_unit, instance.rules.together) == (table.tasks, "s", (("B", "C"),))
    assert list(map(set, instance.rules.apart)) == [{"C", "D"}]


def test_a_stored_alb_file_opens_whole():
    instance = malbp.read(STORED / "instance.alb")
    assert (instance.total_time, len(instance.arcs), instance.rules) == (73.5, 5, malbp.Rules([[2, 3]], [[4, 3]]))


@pytest.mark.parametrize("name", ["solution.json", "plan.csv", "plan.xlsx", "fewest.json", "fewest.csv", "fewest.xlsx"])
def test_a_stored_solution_or_plan_opens_whole(name):
    document = stored("fewest.json" if name.startswith("fewest") else "solution.json")
    verdict = malbp.verify(malbp.read(STORED / "tasks.csv"), malbp.read_solution(STORED / name)).to_dict()
    assert verdict["violations"] == []
    assert all(verdict[field] == document[field] for field in ("question", "cycle_time_exact", "workers"))


@pytest.mark.parametrize("name", ["sweep.json", "comparison.json", "study.json"])
def test_each_line_in_a_stored_document_verifies(name):
    lines = {"tasks": malbp.read(STORED / "tasks.csv"), "jackson": malbp.read("jackson")}
    solutions = [result for result in stored(name)["results"] if result["stations"]]
    assert {malbp.verify(lines[solution["instance"]], solution).violations for solution in solutions} == {()}


def test_a_stored_result_folder_resumes_whole(cli):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    status, _, errors = cli(COMMANDS[-1])
    assert (status, "6 stored, 0 to make" in errors) == (0, True)
    now = json.loads(Path("study.json").read_text())["results"]
    assert is_within(stored("study.json")["results"], now)


def is_within(old, new):
    """Whether two JSON values are equal, but for fields that the new one adds."""
    if isinstance(old, dict):
        return all(name in new and is_within(value, new[name]) for name, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return old == new
