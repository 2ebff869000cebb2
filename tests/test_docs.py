"""The docs' examples run, and their links lead somewhere."""

import io
import re
from pathlib import Path

import pytest
from paths import ROOT

import malbp

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.S)
    names = {}
    exec("\n".join(examples), names)
    assert names["document"]["workers"] == 20


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_examples_of_files_read():
    pages = [(ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8") for name in ("tables", "rules", "formats")]
    examples = [
        text
        for page in pages
        for text in re.findall(r"```(?:csv|json)\n(.*?)```", page, re.S)
        if "stations" not in text
    ]
    assert [len(malbp.read(io.StringIO(text)).tasks) for text in examples] == [3, 3, 2, 2]


def test_ci_runs_the_readmes_test_command():
    [command] = re.findall(r"^python3 .*pytest$", (ROOT / "README.md").read_text(encoding="utf-8"), re.M)
    assert command in (ROOT / ".ci/run").read_text()


@pytest.mark.parametrize("page", ["walkthrough.md", "models.md", "simulation.md"])
def test_a_guide_prints_what_it_shows(cli, page):
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S)
    output = ""
    for kind, block in blocks:
        if kind == "csv" and not Path(name := "today.csv" if "station" in block else "tasks.csv").exists():
            Path(name).write_text(block)
        elif kind == "sh":
            outcomes = [cli(command) for command in block.splitlines()]
            assert [status for status, _, _ in outcomes] == [0] * len(outcomes)
            output = "".join(printed for _, printed, _ in outcomes)
        elif kind == "text":
            assert [line for line in block.splitlines() if line not in output] == []
