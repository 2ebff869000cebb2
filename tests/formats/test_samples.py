"""Tables that are easily misread: each is read rightly, or is asked about. Their folders have the cases."""

import csv
import json
import shutil

import pytest
from paths import DATA

CASES = [
    case | {"folder": DATA / folder}
    for folder in ("doubtful", "untidy", "ordinary", "skills")
    for case in csv.DictReader((DATA / folder / "cases.csv").read_text(encoding="utf-8").splitlines())
]


def has_all(words, text):
    return bool(words) and all(word.lower() in text.lower() for word in words.split(" & "))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"].partition(" ")[2])
def test_a_case(cli, case):
    shutil.copytree(case["folder"], ".", dirs_exist_ok=True)
    status, output, errors = cli(f"{case['command']} --json")
    if status == 2:
        assert has_all(case["or_names"], errors), errors
        return
    notes = " ".join(json.loads(output)["reading"]["notes"]) if " inspect " in case["command"] else errors
    if has_all(case.get("or_note"), notes):
        return
    assert case["gives"]
    for path, _, expected in (field.partition("=") for field in case["gives"].split()):
        value = json.loads(output)
        for step in path.split("."):
            value = value[int(step)] if step.isdigit() else value.get(step, [])
        assert value == json.loads(expected), path
