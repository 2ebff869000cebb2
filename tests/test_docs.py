"""The docs' examples run and print what they show, and their links lead somewhere."""

import re
import shlex
from itertools import pairwise
from pathlib import Path

import pytest
from paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```", re.S | re.M)
IN_A_KERNEL = "research.md"  # by test_notebook.py
SLOW = ("comparing.md", "people.md")
TESTED_ELSEWHERE = ("malbp app", "--scheduler", "--suite paper")


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.long] * (page.name in SLOW))
        for page in PAGES
        if blocks(page) and page.name != IN_A_KERNEL
    ],
)
def test_the_examples(cli, page):
    output, names = "", {"__name__": "__main__"}
    for (language, file, block), (following, *_) in pairwise([*blocks(page), ("",)]):
        if file:
            Path(file).write_text(block, encoding="utf-8")
        if language == "python":
            exec(block, names)
        elif language == "sh":
            lines = re.findall(r"^(?:malbp|compare) .*", block, re.M)
            outcomes = {line: cli(*shlex.split(line)) for line in lines if not any(t in line for t in TESTED_ELSEWHERE)}
            failures = {line: errors for line, (status, _, errors) in outcomes.items() if status}
            assert bool(failures) == (following == "error"), failures
            texts = failures.values() or (printed for _, printed, _ in outcomes.values())
            output = " ".join(" ".join(texts).split())
        elif language in ("text", "error"):
            assert [line for line in block.splitlines() if " ".join(line.split()) not in output] == [], output
        else:
            assert file or language not in ("csv", "json"), "name its file, and give it to a command"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_index_leads_to_every_page():
    index = ROOT / "docs/index.md"
    links = re.findall(r"\]\(([^)#]*)", index.read_text(encoding="utf-8"))
    assert {index.parent / link for link in links} >= set(PAGES[1:]) - {index}


def test_the_manual_stays_short():
    assert sum(len(BLOCK.sub("", page.read_text(encoding="utf-8")).split()) for page in PAGES) <= 24_000


def test_ci_runs_the_readmes_test_command():
    [command] = re.findall(r"^python3 .*pytest$", PAGES[0].read_text(encoding="utf-8"), re.M)
    assert command in (ROOT / ".ci/run").read_text()
